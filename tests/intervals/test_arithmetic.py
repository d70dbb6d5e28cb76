"""Interval arithmetic holds the exact result, on NumPy and in plain Python."""

import math
import operator
from fractions import Fraction
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

from symmoments.codegen.embedding import embedded

SPECIAL = (0.0, 1.0, -1.0, 0.5, 3.0, 0.1, 5e-324, 1e-170, 1e170, 1.7e308, math.pi, math.pi / 2)
UNARY = "exp expm1 log log1p sin cos tan asin acos atan sinh cosh tanh sign"


@pytest.fixture(scope="module", params=["arrays", "scalars"])
def iv(request):
    names = {"math": math, "np": np}
    exec(embedded(request.param, "arithmetic", "elementary"), names)
    with np.errstate(all="ignore"):
        yield SimpleNamespace(**names)


def draws(iv, seed, count=300):
    """Intervals of every size, each with a number that it holds."""
    rng = np.random.default_rng(seed)

    def number():
        size = (
            rng.choice(SPECIAL) if rng.random() < 0.3 else 10 ** rng.normal(0, rng.choice([1, 60]))
        )
        return float(size * rng.choice([-1, 1]))

    for _ in range(count):
        a = number()
        b = a if rng.random() < 0.3 else number() if rng.random() < 0.5 else a + rng.normal()
        low, high = sorted([a, float(b)])
        inside = min(max(low / 2 + high / 2, low), high)
        yield iv.Interval(low, high), float(rng.choice([low, high, inside]))


def check(results):
    """Each known interval holds its truth, and enough of them are known."""
    known = [(found, truth) for found, truth in results if not math.isnan(found.low)]
    with mpmath.workprec(1200):
        for found, truth in known:
            assert float(found.low) <= truth() <= float(found.high)  # a complex one raises
    assert len(known) >= 30


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic(iv, operation):
    check(
        (operation(a, b), lambda x=x, y=y: operation(Fraction(x), Fraction(y)))
        for (a, x), (b, y) in zip(draws(iv, 1, 1000), draws(iv, 2, 1000), strict=True)
    )


@pytest.mark.parametrize("name", UNARY.split())
def test_functions(iv, name):
    ours, theirs = getattr(iv, name), getattr(mpmath, name)
    check((ours(a), lambda x=x: theirs(x)) for a, x in draws(iv, 3))


@pytest.mark.parametrize("exponent", [0, 2, 3, -1, -4, 1001, 0.5, -1.5, 7.3])
def test_powers(iv, exponent):
    check((iv.power(a, exponent), lambda x=x: mpmath.mpf(x) ** exponent) for a, x in draws(iv, 4))


def test_exact_results_are_not_widened(iv):
    edge = iv.power(4 - iv.power(iv.exact(-2.0), 2), 0.5)
    assert (edge.low, edge.high) == (0, 0)
    third = iv.ratio(1, 3)
    assert third.low < Fraction(1, 3) < third.high == math.nextafter(third.low, 1)


def test_what_may_not_exist_is_unknown(iv):
    around_zero, from_zero = iv.Interval(-1.0, 1.0), iv.Interval(0.0, 1.0)
    unknown = [1 / from_zero, iv.log(from_zero), iv.power(around_zero, 0.5), iv.spike(from_zero)]
    unknown += [iv.tan(iv.Interval(1.0, 2.0)), iv.asin(2 * from_zero), iv.ramp(around_zero, -0.5)]
    unknown += [f(unknown[0]) for f in (iv.sin, iv.sign, abs, lambda a: 0 * a, iv.exp)]
    assert all(math.isnan(each.low) and math.isnan(each.high) for each in unknown)
