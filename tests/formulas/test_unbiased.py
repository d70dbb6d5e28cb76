"""`kstat` and `moment(bias=False)`, against SciPy and against every sample of a population."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symmoments as sm
from symmoments.formulas import readers, statistics, unbiased
from symmoments.formulas.program import Assign
from symmoments.proofs.programs import prove

POPULATION = {0: Fraction(1, 2), 1: Fraction(1, 3), 5: Fraction(1, 6)}  # each value's chance
X = np.random.default_rng(12).exponential(size=40)


def true_moment(k):
    mean = sum(p * x for x, p in POPULATION.items())
    return sum(p * (x - mean) ** k for x, p in POPULATION.items())


def true_cumulant(k):
    t = sp.Symbol("t")
    generating = sum(sp.Rational(p) * sp.exp(t * x) for x, p in POPULATION.items())
    return sp.log(generating).diff(t, k).subs(t, 0)


def samples(size):
    """Every sample drawn with replacement, as a count of each value, and its chance."""
    for drawn in combinations_with_replacement(POPULATION, size):
        counts = Counter(drawn)
        orders = math.factorial(size) // math.prod(map(math.factorial, counts.values()))
        yield counts, orders * math.prod(POPULATION[x] for x in drawn)


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_kstat_agrees_with_scipy(k):
    assert sm.moments(X).kstat(k) == pytest.approx(stats.kstat(X, k), rel=1e-12)
    both = np.column_stack([X, X**2])
    assert sm.moments(both).kstat(k) == pytest.approx(stats.kstat(both, k, axis=0), rel=1e-12)


@pytest.mark.parametrize("k", [*range(2, 9), pytest.param(12, marks=pytest.mark.slow)])
def test_the_mean_over_all_samples_is_exactly_the_true_value(k):
    for size in (k, k + 1, 13):
        found = [
            (sm.moments(list(counts.elements()), max(k, 8), exact=True), chance)
            for counts, chance in samples(size)
        ]
        assert sum(chance for _, chance in found) == 1
        assert sum(chance * m.kstat(k) for m, chance in found) == true_cumulant(k)
        assert sum(chance * m.moment(k, bias=False) for m, chance in found) == true_moment(k)
        assert sum(chance * m.moment(k) for m, chance in found) != true_moment(k)


@pytest.mark.parametrize("k", [2, 5, 8])
def test_weights_count_as_repeats(k):
    values, repeats = [1, 4, 9, 11], [3, 1, 4, 2]
    weighted = sm.moments(values, 8, weights=repeats, exact=True)
    plain = sm.moments(np.repeat(values, repeats).tolist(), 8, exact=True)
    assert weighted.kstat(k) == plain.kstat(k)
    assert weighted.moment(k, bias=False) == plain.moment(k, bias=False)


@pytest.mark.parametrize("k", [2, 3, 8])
def test_an_estimator_needs_as_many_values_as_its_order(k):
    few, enough = sm.moments(X[: k - 1], 8), sm.moments(X[:k], 8)
    assert np.isnan([few.kstat(k), few.moment(k, bias=False)]).all()
    assert np.isfinite([enough.kstat(k), enough.moment(k, bias=False)]).all()


def test_the_correction_vanishes_at_a_huge_weight():
    heavy = sm.moments(X, 8, weights=np.full(len(X), 1e300))
    assert heavy.kstat(8) == pytest.approx(heavy.cumulant(8), rel=1e-10)
    assert heavy.moment(8, bias=False) == pytest.approx(heavy.moment(8), rel=1e-14)


@pytest.mark.parametrize("size", [8, 40])
@pytest.mark.parametrize("offset", [0, 1e9])
def test_floats_keep_ten_digits_at_order_8(size, offset):
    values = X[:size] + offset
    rounded, exact = sm.moments(values, 8), sm.moments(list(map(Fraction, values)), 8, exact=True)
    assert rounded.kstat(8) == pytest.approx(float(exact.kstat(8)), rel=1e-10)
    assert rounded.moment(8, bias=False) == pytest.approx(float(exact.moment(8, False)), rel=1e-10)


def test_an_estimator_of_something_else_is_refuted():
    assert prove(replace(unbiased.kstat(4), claim=statistics.unbiased_moment(4))).failures
    assert not prove(replace(unbiased.kstat(3), claim=statistics.unbiased_moment(3))).failures


def test_an_estimator_that_is_right_at_one_sample_size_only_is_refuted():
    program = unbiased.kstat(2)
    steps = (Assign(unbiased.ESTIMATE, readers.M2 * 10 / 9),)
    assert prove(replace(program, steps=steps)).failures == ("bias",)


@pytest.mark.slow
@pytest.mark.parametrize("derive", [unbiased.kstat, unbiased.unbiased_moment])
def test_every_order_that_is_offered_is_proved(derive):
    assert {prove(derive(k)).status for k in range(2, 17)} == {"proved"}
