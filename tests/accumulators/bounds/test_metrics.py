"""`Moments.metric`."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import symmoments as sm
from symmoments.formulas.expressions import FUNCTIONS
from symmoments.oracle.reference import mean_of
from tests.accumulators.bounds.streams import holds, true_mean

X = np.random.default_rng(0).random(300)


def test_sixteen_moments_bound_a_smooth_function_to_ten_digits():
    estimate = sm.Moments(16).update(X).metric("exp(x)*cos(x)")
    assert holds(estimate, true_mean("exp(x)*cos(x)", X))
    assert estimate.error < 1e-10 * estimate.value
    value, error = sm.Moments(16).update(np.tile(X, 800)).metric("exp(x)*cos(x)")
    assert abs(value - estimate.value) <= error < 1e-10 * value


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"min", "max"}))
def test_each_function_is_bounded_closely(name):
    x, function = 0.4 + X[:20] / 10, getattr(mpmath, name, abs)
    estimate = sm.Moments(8).update(x).metric(f"{name}(x^2 + x/3)")
    assert holds(estimate, mean_of(lambda x: function(x**2 + x / 3), x))
    assert estimate.error < 1e-6


@pytest.mark.parametrize("g", ["1/(x - 0.5)", "log(x - 0.1)", "tan(2*x)", "sqrt(0.5 - x)"])
def test_a_singularity_in_the_range_is_refused(g):
    with pytest.raises(sm.ConvergenceError, match=r"pole.*PiecewiseMoments"):
        sm.Moments(8).update(X).metric(g)


def test_it_converges_inside_the_radius_whatever_the_coefficients_sum_to():
    value, error = sm.Moments(16).update([-0.25, 0.25]).metric("1/(1 - 2*x)")
    assert abs(value - 4 / 3) <= error < 1e-4
    with pytest.raises(sm.ConvergenceError):
        sm.Moments(16).update([-3, 3]).metric("1/(1 - x/2)")


def test_the_rounding_of_the_mean_costs_nothing_at_a_large_offset():
    estimate = sm.Moments(16).update(1e12 + X).metric("sin(x)")
    assert holds(estimate, true_mean("sin(x)", 1e12 + X))
    assert estimate.error < 1e-11


def test_a_new_batch_is_evaluated_directly_and_not_stored():
    m = sm.Moments(16).update(2 + X)
    new, weights = [1e-9, 1e9, np.nan], [2, 3, 0]
    estimate = m.metric("log(x)", new, weights)
    assert holds(estimate, true_mean("log(x)", [*(2 + X), *new], [1] * len(X) + weights))
    assert estimate.error < 1e-10
    assert m.count == len(X)
    assert sm.Moments().metric("x^2", [1, 2]).value == pytest.approx(2.5, rel=1e-14)
    with pytest.raises(sm.ConvergenceError, match="at -1 in the new data"):
        m.metric("log(x)", [1, -1])


def test_without_a_range_only_some_functions_are_bounded():
    published = (len(X), X.mean(), *(np.mean((X - X.mean()) ** k) for k in range(2, 9)))
    m = sm.Moments.from_moments(*published)
    for g in ("x^3 - 2*x", "sin(x)"):
        assert holds(m.metric(g), true_mean(g, X))
        assert m.metric(g).error < 1e-7
    with pytest.raises(sm.ConvergenceError, match="range of the data is not known"):
        m.metric("exp(x)*cos(x)")
    estimate = sm.Moments.from_moments(*published, low=0, high=1).metric("exp(x)*cos(x)")
    assert holds(estimate, true_mean("exp(x)*cos(x)", X))


def test_decay_and_exact_numbers():
    m = sm.Moments(8).update(X[:100]).decay(0.25).update(X[100:])
    assert holds(m.metric("sin(x)"), true_mean("sin(x)", X, [0.25] * 100 + [1] * 200))
    for x in ([Fraction(1, 3), Fraction(2, 7)], [2**62 + 1, 2**62 + 4]):
        assert holds(sm.Moments(8).update(x).metric("sin(x)"), true_mean("sin(x)", x))


def test_each_series_has_its_own_estimate():
    x = np.column_stack([X, 2 * X, np.append(X[1:], np.nan)])
    value, error = sm.Moments(8).update(x).metric(sympy.sin(sympy.Symbol("t")))
    assert all(holds((value[i], error[i]), true_mean("sin(x)", x[:, i])) for i in range(2))
    assert np.isnan([value[2], error[2]]).all()


def test_no_data_gives_nan_but_a_bad_function_is_still_refused():
    assert np.isnan(sm.Moments().metric("x")).all()
    with pytest.raises(ValueError, match="unknown"):
        sm.Moments().metric("y")
