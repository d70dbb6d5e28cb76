"""Reasons about the signs of polynomials. Each rule is sound; together they are not complete."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

from symmoments.verification.engine.quotients import Polynomial, factors

Signs: TypeAlias = frozenset[int]
Condition: TypeAlias = tuple[Polynomial, Signs]

NEGATIVE, ZERO, POSITIVE = frozenset({-1}), frozenset({0}), frozenset({1})
NONZERO = NEGATIVE | POSITIVE
LEAST_COUNT = 3


@dataclass(frozen=True)
class Domain:
    """The variables, by index, that are positive, and those that count LEAST_COUNT or more."""

    positive: frozenset[int]
    counts: frozenset[int]

    def signs(self, polynomial: Polynomial) -> Signs:
        """The signs that a polynomial may take, judged term by term."""
        if not polynomial:
            return ZERO
        for index in self.counts:
            if polynomial.degree(index) > 0:
                count = polynomial.ring.gens[index]
                polynomial = polynomial.compose(count, count + LEAST_COUNT)
        signs = frozenset(1 if coefficient > 0 else -1 for coefficient in polynomial.values())
        odd = {index for powers in polynomial for index, k in enumerate(powers) if k % 2}
        if len(signs) > 1 or not odd <= self.positive | self.counts:
            return NONZERO | ZERO
        never_zero = any(
            all(index in self.positive for index, k in enumerate(powers) if k)
            for powers in polynomial
        )
        return signs if never_zero else signs | ZERO

    def vanishes(self, polynomial: Polynomial, conditions: Sequence[Condition]) -> bool:
        """Whether the polynomial is provably zero wherever all the conditions hold."""
        if not polynomial or self._contradict(conditions):
            return True
        equations = [left for left, signs in conditions if left and signs == ZERO]
        for equation in equations:
            roots = [part for part, _ in factors(equation) if 0 in self.signs(part)]
            unknowns = [self._unknown(root) for root in roots]
            if None not in unknowns:
                return all(
                    self._vanishes_on(root, index, polynomial, conditions)
                    for root, index in zip(roots, unknowns, strict=True)
                    if index is not None
                )
        return bool(equations) and not polynomial.rem(equations)

    def _contradict(self, conditions: Sequence[Condition]) -> bool:
        if any(not signs & self.signs(left) for left, signs in conditions):
            return True
        # No sum of positive quantities is at most zero. This finds that n > 9 excludes n < 5.
        positive = [
            left * min(signs) for left, signs in conditions if signs in (NEGATIVE, POSITIVE)
        ]
        return any(
            1 not in self.signs(p * abs(q.LC) + q * abs(p.LC)) for p, q in combinations(positive, 2)
        )

    def _unknown(self, equation: Polynomial) -> int | None:
        """A variable in which the equation is linear, with a slope of one sign; free if any is."""
        linear = [
            index
            for index, degree in enumerate(equation.degrees())
            if degree == 1 and 0 not in self.signs(equation.coeff_wrt(index, 1))
        ]
        return min(linear, key=lambda index: index in self.positive | self.counts, default=None)

    def _vanishes_on(
        self, root: Polynomial, index: int, polynomial: Polynomial, conditions: Sequence[Condition]
    ) -> bool:
        """Solve `root` = 0 for one variable, and go on without that variable."""
        root *= min(self.signs(root.coeff_wrt(index, 1)))
        top, bottom = -root.coeff_wrt(index, 0), root.coeff_wrt(index, 1)
        variable = root.ring.gens[index]
        if index in self.positive:
            conditions = [*conditions, (variable, POSITIVE)]
        if index in self.counts:
            if top.is_ground and bottom.is_ground and top.LC % bottom.LC:
                return True
            conditions = [*conditions, (variable - LEAST_COUNT, POSITIVE | ZERO)]
        return self.vanishes(
            _substituted(polynomial, index, top, bottom),
            [(_substituted(left, index, top, bottom), signs) for left, signs in conditions],
        )


def _substituted(
    polynomial: Polynomial, index: int, top: Polynomial, bottom: Polynomial
) -> Polynomial:
    """Put top/bottom for a variable, and clear the denominator: it is positive, so signs stay."""
    result, scale = polynomial.ring.zero, polynomial.ring.one
    for power in range(max(polynomial.degree(index), 0), -1, -1):
        result = result * top + polynomial.coeff_wrt(index, power) * scale
        scale *= bottom
    return result
