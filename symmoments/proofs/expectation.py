"""The expected value of a statistic of n independent draws, as a rational function of n.

It uses two facts. The draws are alike, so a sum over them is n times its first term. And the first
draw is independent of the other n - 1. The estimators are derived the other way round, from
tuples of distinct points, and share nothing with this.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product
from math import comb, prod

from sympy import ZZ, ring, symbols
from sympy.polys.rings import PolyElement

from symmoments.proofs.algebra import UndefinedError

# How often the moment or the sum of each order is a factor.
Powers = tuple[int, ...]


def expected(
    statistic: Mapping[Powers, PolyElement],
    n: PolyElement,
    inverse: PolyElement,
    population: Sequence[PolyElement],
) -> PolyElement:
    """`statistic` has the coefficient of each product of the sample's central moments m2, m3, ...

    `inverse` is 1 / n, and `population` has the moments of order 1 and up about the true mean.
    """
    total = n.ring.zero
    for powers, coefficient in statistic.items():
        degree = sum(j * power for j, power in enumerate(powers, 2))
        if degree > min(len(population), len(powers) + 1):
            raise UndefinedError(
                "the statistic is of a higher order than the sample or the population"
            )
        scale, mean = degree + sum(powers), n.ring.zero
        for (exponent, *repeats), number in _of_moments(powers).iterterms():
            moments = (moment**r for moment, r in zip(population, repeats, strict=False) if r)
            size = n ** max(exponent - scale, 0) * inverse ** max(scale - exponent, 0)
            mean += prod(moments, start=int(number) * size)
        total += coefficient * mean
    return total


@cache
def _generators(order: int) -> tuple[PolyElement, ...]:
    """n, and a symbol for each order: a sample's raw power sum, or a population's moment."""
    return tuple(ring(symbols(f"n s1:{order + 1}"), ZZ)[1:])


@cache
def _of_moments(powers: Powers) -> PolyElement:
    """The expected product of factors n^(j+1) m_j: the sums of (n x - the sum of x)^j."""
    sums = _generators(len(powers) + 1)
    n = sums[0]
    statistic = n.ring.one
    for j, power in enumerate(powers, 2):
        terms = (comb(j, i) * n**i * sums[i] * (-sums[1]) ** (j - i) for i in range(j + 1))
        statistic *= sum(terms) ** power
    total = n.ring.zero
    for (exponent, *repeats), number in statistic.iterterms():
        total += _of_sums(tuple(repeats), 0) * (number * n**exponent)
    return total


@cache
def _of_sums(powers: Powers, gone: int) -> PolyElement:
    """The expected product of raw power sums of order 1, 2, ..., over n - gone draws.

    One factor is a sum of terms that are alike, so keep only that of the first draw, x. Each other
    factor is a power of x, plus the same sum over the remaining draws.
    """
    n, _, *higher = _generators(len(powers))
    if not any(powers):
        return n.ring.one
    moments = [1, 0, *higher]
    first = max(j for j, power in enumerate(powers, 1) if power)
    others = [power - (j == first) for j, power in enumerate(powers, 1)]
    total = n.ring.zero
    for taken in product(*(range(power + 1) for power in others)):
        moment = moments[first + sum(j * count for j, count in enumerate(taken, 1))]
        left = tuple(power - count for power, count in zip(others, taken, strict=True))
        total += _of_sums(left, gone + 1) * (prod(map(comb, others, taken)) * moment)
    return (n - gone) * total
