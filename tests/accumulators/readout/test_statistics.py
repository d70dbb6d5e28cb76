"""The estimators, `from_moments` and `CoMoments`, against other libraries and the oracle."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import stats
from statsmodels.stats.weightstats import DescrStatsW

import symmoments as sm
from symmoments.oracle.digits import correct_digits
from symmoments.oracle.reference import co_moment, reference
from tests.accumulators.truth import shape_digits, skewed, worst_digits


def close(value, expected, tolerance=1e-12):
    np.testing.assert_allclose(np.asarray(value, float), expected, rtol=tolerance)


@pytest.fixture(scope="module")
def census(shared_data):
    table = pd.read_csv(shared_data / "real" / "co-est2021-alldata.csv")
    return table.iloc[:, 7:], table["POPESTIMATE2021"]


@pytest.mark.parametrize("bias", [True, False])
def test_real_columns_agree_with_scipy(backend, census, bias):
    x = census[0].to_numpy(float)
    m = sm.moments(census[0])
    close(m.var(ddof=1 - bias), np.var(x, axis=0, ddof=1 - bias))
    close(m.skew(bias), stats.skew(x, bias=bias))
    for fisher in (True, False):
        close(m.kurtosis(fisher, bias), stats.kurtosis(x, fisher=fisher, bias=bias))


def test_real_weighted_columns_agree_with_statsmodels_and_the_oracle(census):
    table, w = census
    m, peer = sm.moments(table, 4, w), DescrStatsW(table.to_numpy(float), w, ddof=1)
    close(m.mean(), peer.mean)
    close(m.std(ddof=1), peer.std)
    for position, name in enumerate(table):
        truth = reference(table[name].to_numpy(), 4, w.to_numpy())
        for k in (2, 3, 4):
            assert correct_digits(m.moment(k)[position], truth.moment(k)) >= 13
    c = sm.CoMoments().update(table.iloc[:, :-1], table.iloc[:, 1:].to_numpy(), w)
    close(c.cov(ddof=1), np.diag(peer.cov, 1))
    close(c.corr(), np.diag(peer.corrcoef, 1))


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("ddof", [1, 1.5, 2])
def test_both_kinds_of_weight(exact, ddof):
    x, w = skewed(30)
    repeats = np.ceil(3 * w).astype(int)
    m, plain = sm.moments(x, 4, repeats, exact=exact), np.repeat(x, repeats)
    close(m.var(ddof), plain.var(ddof=ddof))
    close(m.skew(False), stats.skew(plain, bias=False))
    close(m.kurtosis(bias=False), stats.kurtosis(plain, bias=False))
    expected = np.cov(x, aweights=w, ddof=1)
    for scale in (1, 1e-250, 1e250):
        close(sm.moments(x, 2, w * scale, exact=exact).var(1, "reliability"), expected)
    close(sm.moments(x, 2, w, exact=exact).decay(1e-200).var(1, "reliability"), expected)


def test_cumulants_are_the_series_of_the_logarithm():
    x, t = [1, 2, 2, 5, 12], sp.Symbol("t")
    generating = sp.log(sum(sp.exp(t * value) for value in x))
    exact, rounded = sm.moments(x, 8, exact=True), sm.moments(np.array(x) * 2.0**-100, 8)
    for k in range(1, 9):
        generating = generating.diff(t)
        assert exact.cumulant(k) == generating.subs(t, 0)
        close(rounded.cumulant(k), float(generating.subs(t, 0)) * 2.0 ** (-100 * k))
    assert sm.moments(x, 2, exact=True).cumulant(2) == exact.var()


@pytest.mark.parametrize("exact", [False, True])
def test_standardized_moments(exact):
    x = skewed(40)[0] * 1e-60
    m, truth = sm.moments(x, 8, exact=exact), reference(x, 8)
    assert [m.moment(0), m.moment(1), *map(m.standardized, range(3))] == [1, 0, 1, 0, 1]
    assert min(correct_digits(m.standardized(k), truth.standardized(k)) for k in range(3, 9)) >= 14


@pytest.mark.parametrize("scale", [1, 1e-70, 1e70])
def test_published_moments_take_new_data(scale):
    x, w = skewed(60)
    x = x * scale
    old = reference(x[:50], 4, w[:50])
    given = map(float, (old.weight, old.mean, old.moment(2), old.moment(3), old.moment(4)))
    m = sm.Moments.from_moments(*given)
    assert math.isnan(m.count)
    assert worst_digits(m.update(x[50:], w[50:]), x, w) >= 13
    assert worst_digits(m.remove(x[:5], w[:5]), x[5:], w[5:]) >= 12
    with pytest.raises(ValueError, match="weight_squares"):
        m.var(1, "reliability")


def test_published_moments_of_other_kinds():
    many = sm.Moments.from_moments([2, 0], [1, math.nan], [1, math.nan], count=2, weight_squares=2)
    assert many.push([4, 4]).count.tolist() == [3, 1]
    np.testing.assert_equal(many.var(1, "reliability"), [4, math.nan])
    exact = sm.Moments.from_moments(2, 1, Fraction(1, 4))
    assert exact.push(Fraction(2)).var() == Fraction(7, 18)
    assert sm.Moments.from_moments(2, 1, 0.25, exact=True).push(2.0).var() == Fraction(7, 18)
    assert sm.Moments.from_moments(2, 1j, -1).push(1j).moment(2) == pytest.approx(-2 / 3)
    two_values = sm.moments([0, 0, 0, 0.7], 8)
    again = sm.Moments.from_moments(4, two_values.mean(), *map(two_values.moment, range(2, 9)))
    assert shape_digits(again, [0, 0, 0, 0.7]) >= 14


@pytest.mark.parametrize(
    ("given", "extras", "named"),
    [
        ((5, 0, -1), {}, "M2 is negative"),
        ((5, 0, Fraction(-1, 2)), {}, "M2 is negative"),
        ((5, 0, [1, -1]), {}, "M2 is negative"),
        ((5, 0, 1, 0, -1.2), {}, "M4 is negative"),
        ((5, 0, 1, 0, 0.9), {}, "M4 is too small"),
        ((5, 0, 1e-100, 2e-150, 4.9e-200), {}, "M4 is too small"),
        ((5, 0, 1, 0, 3, 0, 8), {}, "M6 is too small"),
        ((5, 0, 0, 1), {}, "constant"),
        ((-5, 0, 1), {}, "-5"),
        ((5, math.nan, 1), {}, "mean must be finite"),
        ((5, 0, math.inf), {}, "M2 must be finite"),
        ((5, 0, None), {}, "M2 is missing"),
        ((5, 0), {}, "variance"),
        ((5, [0, 0], [1, 1, 1]), {}, "shape"),
        ((5, 0, 1), {"low": 1}, "low"),
        ((5, 0, 1), {"low": -0.5, "high": 0.5}, "Widen"),
        ((5, 0, 1), {"count": 2.5}, "whole"),
    ],
)
def test_moments_that_no_data_has_are_refused(given, extras, named):
    with pytest.raises(ValueError, match=named):
        sm.Moments.from_moments(*given, **extras)


def pairs(size):
    x, w = skewed(size)
    return x, 3 * x + skewed(size, 1)[0], w


@pytest.mark.parametrize("offset", [0, 1e12])
def test_co_moments_against_the_oracle(backend, offset):
    x, y, w = pairs(150)
    x, y = x + offset, y - offset
    c = sum(sm.CoMoments(4).update(*(a[i : i + 37] for a in (x, y, w))) for i in range(0, 150, 37))
    c.push(x[0], y[0], 2).remove(x[:1], y[:1], [2])
    for i, j in np.ndindex(5, 5):
        if 2 <= i + j <= 4:
            assert correct_digits(c.moment(i, j), co_moment(x, y, i, j, w)) >= 13


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(("wide", "tall"), [(1, 1), (1e-170, 1e-160), (1e170, 1e-100), (1, 1e200)])
def test_the_least_squares_line(exact, wide, tall):
    x, y, _ = pairs(40)
    fit, c = stats.linregress(x, y), sm.CoMoments(exact=exact).update(x * wide, y * tall)
    close([c.corr(), c.r_squared()], [fit.rvalue, fit.rvalue**2])
    close([c.slope(), c.intercept()], [fit.slope * tall / wide, fit.intercept * tall])
    close(c.mean(), [x.mean() * wide, y.mean() * tall])
    assert isinstance(c.r_squared(), Fraction if exact else float)


def test_co_moment_policies():
    c = sm.CoMoments(nan_policy="omit").update([1, 2, None, 4, 5], [2, math.nan, 0, 8, 10])
    assert (c.count, c.corr(), c.r_squared()) == (3, 1, 1)
    close(c.cov(1, "reliability"), np.cov([1, 4, 5], [2, 8, 10])[0, 1])
    flat = sm.CoMoments().update([0.1, 0.2, 0.7], [0.7] * 3)
    assert (flat.cov(), flat.slope(), flat.intercept()) == (0, 0, 0.7)
    upright = sm.CoMoments().update([0.7] * 3, [1, 2, 3])
    assert np.isnan([flat.corr(), upright.slope(), upright.intercept(), sm.CoMoments().cov()]).all()
    assert math.isnan(sm.CoMoments().update([1, math.inf], [1, -math.inf]).cov())
    stamps = sm.CoMoments().update([2**62 + k for k in (0, 1, 5)], [0, 2, 10])
    close(stamps.slope(), 2)
    with pytest.raises(ValueError, match=r"\(2,\) and \(3,\)"):
        c.update([1, 2], [1, 2, 3])
    with pytest.raises(ValueError, match=r"i \+ j"):
        c.moment(2, 1)
