"""The unbiased estimators of a cumulant and of a central moment. Weights count as repeats.

Either is a polynomial in the population's raw moments. Distinct points of a sample are independent,
so the mean of x1^a x2^b ... over all tuples of distinct points estimates the product of the raw
moments a, b, ... with no bias. Those means follow from the sample's own moments.
"""

from collections.abc import Callable
from functools import cache
from math import comb, prod

from sympy import ZZ, Expr, Mul, ring, symbols
from sympy.polys.rings import PolyElement

from symmoments.formulas import statistics
from symmoments.formulas.program import Assign, Claim, Program

WEIGHT, INVERSE, CORRECTION, ESTIMATE = symbols("weight inverse correction estimate")

Target = Callable[[list[PolyElement]], PolyElement]


def kstat(k: int) -> Program:
    """Fisher's k-statistic of order 2 or more, from the weight and m2 to mk."""
    return _estimator(f"kstat_{k}", k, _cumulant, statistics.unbiased_cumulant(k))


def unbiased_moment(k: int) -> Program:
    """Dwyer's h-statistic of order 2 or more, from the weight and m2 to mk."""
    return _estimator(f"unbiased_moment_{k}", k, _central, statistics.unbiased_moment(k))


def _cumulant(raw: list[PolyElement]) -> PolyElement:
    """The highest cumulant, from the raw moments of order 0 and up."""
    kappas: list[PolyElement] = []
    for k in range(1, len(raw)):
        lower = (comb(k - 1, j) * kappa * raw[k - 1 - j] for j, kappa in enumerate(kappas))
        kappas.append(raw[k] - sum(lower))
    return kappas[-1]


def _central(raw: list[PolyElement]) -> PolyElement:
    k = len(raw) - 1
    return sum(comb(k, j) * raw[j] * (-raw[1]) ** (k - j) for j in range(k + 1))


def _estimator(name: str, k: int, target: Target, claim: Claim) -> Program:
    """In powers of 1 / weight, so that a huge weight cannot overflow."""
    moments = symbols(f"m2:{k + 1}", seq=True)
    factors: dict[Expr, dict[int, int]] = {}
    for (power, *powers), number in _numerator(k, target).terms():
        product = Mul(*(m**p for m, p in zip(moments, powers, strict=True)))
        factors.setdefault(product, {})[power] = int(number)
    steps = [Assign(INVERSE, 1 / WEIGHT)] * any(max(f) for f in factors.values())
    for place, (product, numbers) in enumerate(factors.items()):
        term = product * _horner(numbers)
        steps.append(Assign(ESTIMATE, ESTIMATE + term if place else term))
    for j in range(1, k):
        steps += [
            Assign(CORRECTION, WEIGHT / (WEIGHT - j)),
            Assign(ESTIMATE, CORRECTION * ESTIMATE),
        ]
    return Program(name, (WEIGHT, *moments), tuple(steps), (ESTIMATE,), claim)


def _numerator(k: int, target: Target) -> PolyElement:
    """The estimator times (1 - u) (1 - 2 u) ... (1 - (k - 1) u), in u = 1 / weight and m2 to mk."""
    algebra, u, *central = ring([INVERSE, *symbols(f"m2:{k + 1}", seq=True)], ZZ)
    sample = [algebra.one, algebra.zero, *central]  # the estimator ignores a shift of the data

    @cache
    def distinct(orders: tuple[int, ...]) -> PolyElement:
        """The sum over tuples of distinct points, over weight to the power of their length."""
        if not orders:
            return algebra.one
        first, rest = orders[0], orders[1:]
        clashes = ((*rest[:i], a + first, *rest[i + 1 :]) for i, a in enumerate(rest))
        return sample[first] * distinct(rest) - u * sum(distinct(tuple(sorted(c))) for c in clashes)

    population, *raw = ring(symbols(f"r1:{k + 1}"), ZZ)
    total = algebra.zero
    for powers, number in target([population.one, *raw]).terms():
        orders = tuple(a for a, repeats in enumerate(powers, 1) for _ in range(repeats))
        total += number * distinct(orders) * prod(1 - j * u for j in range(len(orders), k))
    return total


def _horner(numbers: dict[int, int]) -> Expr:
    """The polynomial in 1 / weight that has these coefficients, by power."""
    value: Expr = 0
    for power in range(max(numbers), -1, -1):
        value = numbers.get(power, 0) + INVERSE * value
    return value
