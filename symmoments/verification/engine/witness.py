"""Seeks a small data set that takes a given path. What it finds is checked by replay.

A part is a fixed shape, stretched, weighted and moved, with further weight at its mean. Every
variable is then a function of those few dials, so a condition can be solved for one of them.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, TypeAlias

from sympy import QQ
from sympy.polys.fields import FracField

from symmoments.verification.engine.cases import EMPTY, Portion, Scenario
from symmoments.verification.engine.quotients import Polynomial, evaluate
from symmoments.verification.engine.regions import LEAST_COUNT, Condition

Points: TypeAlias = list[tuple[Fraction, Fraction]]  # Each is a value and its weight.

_LINE = FracField("t", QQ)
# Deviations from the mean, so each sums to zero.
_SHAPES = ((-1, 1), (-1, -1, 2), (-2, -1, 3), (-3, 1, 2), (-1, 0, 1), (-3, -1, 1, 3), (-4, 0, 1, 3))


@dataclass(frozen=True)
class Witness:
    """Data for a case.

    Both sides share the dials "mean", "delta" and "weights", a factor of every free weight. Each
    has its own "unit" (the weight of a point), "extra" (at the mean) and "scale".
    """

    case: Scenario
    shapes: tuple[tuple[int, ...], ...]
    dials: dict[tuple[str, int], Any]

    def point(self) -> list[Any]:
        """The value of each variable of the case."""
        case, dials = self.case, self.dials
        found = {case.name("mean", 0): dials["mean", 0], "delta": dials["delta", 0]}
        for side, shape in enumerate(self.shapes):
            unit, extra, scale = self._side(side)
            own = {"n": unit * len(shape) + extra, "d": scale}
            share = unit / own["n"] if case.claim.normalized and shape[1:] else unit
            for k in range(2, case.claim.order + 1):
                own[f"S{k}"] = share * scale**k * sum(e**k for e in shape)
            # A point has no sums of its own, so the first part keeps the names that they share.
            found = {case.name(stem, side): value for stem, value in own.items()} | found
        return [found.get(name, 0) for name in case.variables]

    def parts(self) -> list[Points]:
        case = self.case
        mean = Fraction(0) if case.a == EMPTY else self.dials["mean", 0]
        parts = []
        for side, centre in enumerate((mean, mean + self.dials["delta", 0])):
            unit, extra, scale = self._side(side)
            points = [(centre + scale * e, Fraction(unit)) for e in self.shapes[side]]
            if side and case.claim.op != "merge":
                points = [(centre, Fraction(unit * len(points) + extra))]
            elif unit == 1 and extra in range(6):
                points += [(centre, Fraction(1))] * int(extra)
            elif extra:
                points.append((centre, extra))
            parts.append(sorted(points))
        return parts

    def turned(self, dial: tuple[str, int], value: Any) -> "Witness":
        return replace(self, dials=self.dials | {dial: value})

    def _side(self, side: int) -> tuple[Any, Any, Any]:
        get = self.dials.get
        shared = self.dials["weights", 0] if ("unit", side) in self.dials else 1
        unit, extra = shared * get(("unit", side), 1), shared * get(("extra", side), 0)
        return unit, extra, get(("scale", side), 1)

    def _is_valid(self) -> bool:
        for side, part in enumerate((self.case.a, self.case.b)):
            unit, extra, scale = self._side(side)
            if unit <= 0 or extra < 0 or scale <= 0:
                return False
            if part.weight == "count" and (
                extra % 1 or len(self.shapes[side]) + extra < LEAST_COUNT
            ):
                return False
        return True

    def score(self, conditions: list[Condition]) -> int:
        """How many of the conditions hold, or -1 if this is no data of the case."""
        if not self._is_valid():
            return -1
        point = self.point()
        values = ((evaluate(left, point), signs) for left, signs in conditions)
        return sum((value > 0) - (value < 0) in signs for value, signs in values)


def samples(case: Scenario, conditions: list[Condition], attempts: int) -> Iterator[Witness]:
    """Data that meets the conditions, the plainest first. The sequence is always the same."""
    chance = random.Random(0)
    for attempt in range(attempts):
        sample = _drawn(case, chance, attempt)
        for dial in chance.sample(list(sample.dials), len(sample.dials)):
            if sample.score(conditions) == len(conditions):
                break
            options = [sample.turned(dial, value) for value in _settings(sample, dial, conditions)]
            sample = max([sample, *options], key=lambda option: option.score(conditions))
        if sample.score(conditions) == len(conditions):
            yield sample


def _drawn(case: Scenario, chance: random.Random, attempt: int) -> Witness:
    """Early attempts have unit weights and small whole numbers."""
    reach = 1 + attempt // 4
    grain = chance.randint(1, reach) if reach > 2 else 1
    dials: dict[tuple[str, int], Fraction | int] = {("delta", 0): 3}
    dials["mean", 0] = 3 + chance.randint(-reach, reach)
    if attempt:
        dials["delta", 0] = Fraction(chance.randint(-3 - reach, 3 + reach), grain)
    shapes = []
    for side, part in enumerate((case.a, case.b)):
        shape = _shape(part, chance.choice(_SHAPES) if attempt else _SHAPES[side])
        if part.weight == "real":
            dials["unit", side], dials["weights", 0] = chance.randint(1, reach), 1
        if isinstance(part.weight, str):
            least = LEAST_COUNT - len(shape) if part.weight == "count" else 0
            dials["extra", side] = max(least, chance.randrange(reach))
        if part.spread != "none":
            dials["scale", side] = Fraction(chance.randint(1, reach), grain)
        shapes.append(tuple(-e for e in shape) if attempt % 4 == 3 else shape)
    return Witness(case, tuple(shapes), {dial: Fraction(value) for dial, value in dials.items()})


def _shape(part: Portion, free: tuple[int, ...]) -> tuple[int, ...]:
    if part.spread == "none":
        return (0,) * (part.weight if isinstance(part.weight, int) else 1)
    return free if part.spread == "any" else _SHAPES[0]


def _settings(
    sample: Witness, dial: tuple[str, int], conditions: list[Condition]
) -> list[Fraction]:
    """Values of one dial at, beside and between those where a condition changes, plainest first."""
    # Only normalized sums need the field, which is much slower than its ring.
    line = _LINE if sample.case.claim.normalized else _LINE.ring
    dials = {key: line(QQ(v.numerator, v.denominator)) for key, v in sample.dials.items()}
    point = replace(sample, dials=dials | {dial: line.gens[0]}).point()
    roots = {Fraction(0)}
    for left, _ in conditions:
        roots.update(_roots(_LINE(evaluate(left, point)).numer))
    values = roots | {(low + high) / 2 for low, high in pairwise(sorted(roots))}
    values |= {Fraction(n) for root in roots for n in (math.floor(root) + 1, math.ceil(root) - 1)}
    return sorted(values, key=lambda value: (value.denominator, abs(value), value))


def _roots(polynomial: Polynomial) -> Iterator[Fraction]:
    """Each rational root, and a close fraction on both sides of each other real root."""
    for factor, _ in polynomial.factor_list()[1]:
        if factor.degree() == 1:
            ends = [(-factor.const() / factor.LC,)]
        else:
            ends = factor.ring.dup_isolate_real_roots_sqf(factor, eps=QQ(1, 10**6))
        yield from (Fraction(int(x.numerator), int(x.denominator)) for x in chain(*ends))
