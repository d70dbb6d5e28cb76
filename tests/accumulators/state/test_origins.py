"""States that are measured from an exact origin meet other states."""

from fractions import Fraction

import pytest

import symmoments as sm


@pytest.mark.parametrize("size", [10**200, 10**300], ids=["1e200", "1e300"])
def test_single_values_of_any_size_merge(size):
    m = sm.Moments().push(size).push(2 * size).push(6 * size)
    assert m.std() == pytest.approx(size * (14 / 3) ** 0.5, rel=1e-14)


def test_large_integers_keep_their_spread_when_a_fraction_joins_them():
    m = sm.moments([2**60 + 1, 2**60 + 2]).push(Fraction(2**60 + 6))
    assert m.var() == pytest.approx(14 / 3)
