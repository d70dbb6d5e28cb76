"""Splits all valid data into a few cases, and gives each its symbolic input and right result.

Every operation has two parts, a and b. Push adds the point b to a, and remove takes it from their
union. A state is not just any tuple: one value has no spread, and two have no skew. The cases
carry those facts, so that a branch is judged on the states that can reach it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, Literal, TypeAlias

from symmoments.verification.engine.quotients import Quotient, Ring, ring_of
from symmoments.verification.engine.regions import Domain

State: TypeAlias = tuple[Quotient, ...]


@dataclass(frozen=True)
class Portion:
    """A kind of data set. Its weight is a number, any positive real, or any large count."""

    weight: int | Literal["real", "count"]
    spread: Literal["none", "pair", "any"]
    wording: str = ""


EMPTY, ONE = Portion(0, "none", "is empty"), Portion(1, "none", "holds one value")
WEIGHTED = (Portion("real", "any"), Portion("real", "none", "has no spread"), EMPTY)
COUNTED = (
    Portion("count", "any"),
    Portion("count", "none", "has no spread"),
    Portion(2, "pair", "holds the two values mean - d and mean + d"),
    Portion(2, "none", "holds two equal values"),
    ONE,
    EMPTY,
)
UNIT_POINT, WEIGHTED_POINT, WEIGHTLESS_POINT = (
    Portion(1, "none"),
    Portion("real", "none"),
    Portion(0, "none"),
)
WHOLE_POINTS = (Portion("count", "none"), Portion(2, "none"), UNIT_POINT, WEIGHTLESS_POINT)


@dataclass(frozen=True)
class Contract:
    """What a function is said to do. `arities` are the numbers of arguments it is called with."""

    op: str
    order: int
    normalized: bool
    arities: tuple[int, ...]
    only: Literal["", "unit weights", "parts of equal size"] = ""
    counts: bool = False  # Whether the weights are whole numbers.

    @property
    def outputs(self) -> list[str]:
        return ["weight", "mean", *(f"S{k}" for k in range(2, self.order + 1))]

    @property
    def is_weighted(self) -> bool:
        return self.op == "merge" or 3 in self.arities

    def arguments(self, a: Sequence[Any], b: Sequence[Any], union: Sequence[Any]) -> list[Any]:
        """The function's longest list of arguments, from the states of the parts and the union."""
        if self.op == "merge":
            return [a, b]
        return [a if self.op == "push" else union, b[1], b[0]]


@dataclass(frozen=True)
class Scenario:
    """One kind of input. Its variables are the weights, the sums, a's mean and b's offset."""

    claim: Contract
    a: Portion
    b: Portion
    arity: int
    extras: tuple[tuple[str, str], ...] = ()  # More variables, which the data does not fix.
    sides: tuple[str, str] | None = None  # What to call the parts.

    @property
    def is_edge(self) -> bool:
        """Whether a part has no weight. Published formulas are silent there."""
        return 0 in (self.a.weight, self.b.weight)

    @property
    def wording(self) -> str:
        """What sets this case apart, or nothing for the general one."""
        first = {"merge": "a", "push": "the state", "remove": "what remains"}[self.claim.op]
        sides = zip(self.sides or (first, "b"), (self.a, self.b), strict=True)
        facts = [f"{name} {part.wording}" for name, part in sides if name and part.wording]
        if self.b == WEIGHTLESS_POINT:
            facts.append("w is 0")
        if self.arity < max(self.claim.arities):
            facts.append("w is left out")
        return " and ".join(facts)

    def name(self, stem: str, side: int) -> str:
        """The variable for the weight `n`, the half-distance `d` or a sum `Sk` of one part."""
        if self.claim.op != "merge":
            return "w" if side and stem == "n" else stem
        shared = stem == "n" and self.claim.only == "parts of equal size"
        return f"{stem}_{'a' if shared else 'ab'[side]}"

    @cached_property
    def variables(self) -> dict[str, str]:
        """Each variable's name, and whether it is "free", "positive" or a "count"."""
        found = {self.name("mean", 0): "free", "delta": "free"}
        for side, part in enumerate((self.a, self.b)):
            if isinstance(part.weight, str):
                found[self.name("n", side)] = "count" if part.weight == "count" else "positive"
            if part.spread == "pair":
                found[self.name("d", side)] = "positive"
            if part.spread == "any":
                for k in range(2, self.claim.order + 1):
                    found[self.name(f"S{k}", side)] = "free" if k % 2 else "positive"
        return found | dict(self.extras)

    @cached_property
    def ring(self) -> Ring:
        return ring_of(tuple(self.variables))

    @cached_property
    def domain(self) -> Domain:
        kinds = list(enumerate(self.variables.values()))
        positive, counts = (frozenset(i for i, k in kinds if k == w) for w in ("positive", "count"))
        return Domain(positive, counts)

    @cached_property
    def arguments(self) -> list[Any]:
        return self.claim.arguments(*self.states)[: self.arity]

    @cached_property
    def expected(self) -> list[Quotient | None]:
        """The right result. None stands where any value will do, as for the mean of no data."""
        state = self.states[0 if self.claim.op == "remove" else 2]
        if state[0].top:
            return list(state)
        return [state[0], None, *(None if self.claim.normalized else s for s in state[2:])]

    @cached_property
    def positives(self) -> State:
        """The union's even sums, if they must be positive. Their terms alone do not show it."""
        return self.states[2][2::2] if {self.a.spread, self.b.spread} != {"none"} else ()

    @cached_property
    def states(self) -> list[State]:
        """Those of a, b and their union."""
        zero = self._number(0)
        mean_a = zero if self.a == EMPTY else self.variable(self.name("mean", 0))
        mean_b = zero if self.b == EMPTY else mean_a + self.variable("delta")
        a, b = self._sums(self.a, 0), self._sums(self.b, 1)
        mean, union = zero, a
        if (weight := a[0] + b[0]).top:
            mean = ((a[0] * mean_a + b[0] * mean_b) * weight.inverse()).cancelled()
            about = self._about(a, mean_a - mean), self._about(b, mean_b - mean)
            union = [left + right for left, right in zip(*about, strict=True)]
        return [self._state(*pair) for pair in ((a, mean_a), (b, mean_b), (union, mean))]

    def _sums(self, part: Portion, side: int) -> list[Quotient]:
        """The sums of w (x - mean)^k over a part, from k = 0."""
        fixed = part.weight
        weight = (
            self._number(fixed) if isinstance(fixed, int) else self.variable(self.name("n", side))
        )
        sums = [weight, *[self._number(0)] * self.claim.order]
        for k in range(2, self.claim.order + 1):
            if part.spread == "pair":
                d = self.variable(self.name("d", side)).top
                sums[k] = Quotient(d**k + (-d) ** k)
            elif part.spread == "any":
                sums[k] = self.variable(self.name(f"S{k}", side))
                sums[k] *= weight if self.claim.normalized else self._number(1)
        return sums

    def _about(self, sums: list[Quotient], shift: Quotient) -> list[Quotient]:
        """The definition: expand (u + shift)^k, and sum each power of u over the part."""
        u, d = ring_of(("u", "d")).gens
        powers, result = [self._number(1)], []
        for k in range(len(sums)):
            terms = (self._number(c) * sums[i] * powers[j] for (i, j), c in ((u + d) ** k).items())
            result.append(sum(terms, self._number(0)))
            powers.append(powers[-1] * shift)
        return result

    def _state(self, sums: list[Quotient], mean: Quotient) -> State:
        if self.claim.normalized and sums[0].top:
            return (sums[0], mean, *((s * sums[0].inverse()).cancelled() for s in sums[2:]))
        return (sums[0], mean, *sums[2:])

    def _number(self, value: int) -> Quotient:
        return Quotient(self.ring(value))

    def variable(self, name: str) -> Quotient:
        return Quotient(self.ring.gens[list(self.variables).index(name)])


@lru_cache(maxsize=16)
def cases_of(claim: Contract) -> list[Scenario]:
    """Cases that cover all data, the most general first."""
    unit = claim.only == "unit weights"
    if claim.op == "merge":
        kinds = COUNTED if unit or claim.counts else WEIGHTED
        pairs = product(kinds, kinds)
        equal = claim.only == "parts of equal size"
        return [Scenario(claim, a, b, 2) for a, b in pairs if not equal or a.weight == b.weight]
    cases = []
    for arity in claim.arities:
        if arity == 2 or unit:
            cases += [Scenario(claim, a, UNIT_POINT, arity) for a in COUNTED]
        elif claim.counts:
            cases += [Scenario(claim, a, b, arity) for b, a in product(WHOLE_POINTS, COUNTED)]
        else:
            points = (WEIGHTED_POINT, WEIGHTLESS_POINT)
            cases += [Scenario(claim, a, b, arity) for b, a in product(points, WEIGHTED)]
    return cases
