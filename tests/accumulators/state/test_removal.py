"""A removal warns when it leaves under six digits, and not long before."""

import warnings
from itertools import pairwise

import numpy as np
import pytest

import symmoments as sm
from symmoments.oracle.digits import correct_digits
from symmoments.oracle.reference import reference
from tests.accumulators.truth import skewed, snapshot, worst_digits


def warns(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return any(warning.category is sm.PrecisionWarning for warning in caught)


@pytest.mark.parametrize("order", [2, 4, 6])
@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
@pytest.mark.parametrize("heavy", [False, True], ids=["far", "heavy"])
def test_the_warning_follows_the_real_loss(order, scale, heavy):
    outcomes = set()
    for seed, size in enumerate(np.logspace(0, 16, 49)):
        x, w = skewed(12, seed)
        x = x * scale
        point = ([3 * scale], [size]) if heavy else ([(-1) ** seed * size * scale], [0.7])
        m = sm.moments(x, order, w).update(*point)
        warned = warns(lambda m=m, point=point: m.remove(*point))
        truth = reference(x, order, w)
        digits = min(
            correct_digits(m.std(), truth.moment(2) ** 0.5),
            correct_digits(m.standardized(order), truth.standardized(order)),
        )
        assert warned or digits >= 6
        assert not warned or digits < 11
        outcomes.add(warned)
    assert outcomes == {True, False}


@pytest.mark.parametrize("order", [7, 20])
def test_no_moment_loses_its_digits_in_silence(order):
    """The top one may be odd, and the shift to the new mean has a cancellation of its own."""
    random, quiet = np.random.default_rng(order), 0
    for _ in range(200):
        x, w = random.integers(0, 4, 12) + random.random(12) / 8, 10 ** random.uniform(-9, 0, 12)
        m = sm.moments(x, order, w)
        if not warns(lambda m=m, x=x, w=w: m.remove(x[:6], w[:6])):
            quiet += 1
            assert worst_digits(m, x[6:], w[6:]) >= 6
    assert 20 < quiet < 200


def test_losses_add_up_over_removals_and_merges():
    x, outliers = skewed(20)[0], [3.0**k for k in range(20, 1, -1)]
    m = sm.moments(x).update(outliers)
    warned = [warns(lambda value=value: m.remove([value])) for value in outliers]
    assert not warned[0]
    assert warned[-1]
    assert warns(lambda: (m + sm.moments(x)).remove(x[:1]))


@pytest.mark.parametrize("walk", [False, True], ids=["steady", "random walk"])
def test_a_sliding_window_does_not_cry_wolf(walk):
    noise = np.random.default_rng(0).normal(size=20_000)
    x = 1e9 + (noise.cumsum() if walk else noise)
    m = sm.moments(x[:200])
    for start in range(200, len(x), 20):
        m.update(x[start : start + 20]).remove(x[start - 200 : start - 180])
    assert worst_digits(m, x[-200:]) >= 9


def test_a_window_that_drifts_far_warns_in_time():
    x = np.arange(200) * 100 + skewed(200)[0]
    parts = [value + skewed(5, 1)[0] for value in x]
    m = sm.moments(parts[0])
    for old, new in pairwise(parts):
        if warns(lambda old=old, new=new: m.update(new).remove(old)):
            return
        assert worst_digits(m, new) >= 6
    pytest.fail("the digits lasted, so this data tests nothing")


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("size", [1, 7, 40])
def test_removing_everything_leaves_a_clean_state(exact, size):
    x, w = skewed(40)
    m = sm.moments(x + 1e9, 4, w, exact=exact)
    for start in range(0, 40, size):
        m.remove(x[start : start + size] + 1e9, w[start : start + size])
    assert (m.count, m.weight, np.isnan(m.mean())) == (0, 0, True)
    with pytest.raises(ValueError, match="holds 0"):
        m.remove([1.0])
    assert snapshot(m.update(x)) == snapshot(sm.moments(x, exact=exact))


def test_one_series_can_empty_while_another_stays():
    x = np.array([[1.0, 5.0], [2.0, 6.0], [4.0, 9.0]])
    m = sm.moments(x).remove(x, [[1, 0], [1, 0], [1, 1]])
    assert m.count.tolist() == [0, 2]
    np.testing.assert_allclose(m.push([7, 7]).var(), [0, 2 / 3])


def test_a_single_point_that_is_left_has_no_spread():
    m = sm.moments([0.1, 0.7, 2.3]).remove([0.1, 2.3])
    assert (m.var(), m.moment(3), np.isnan(m.skew())) == (0, 0, True)
    assert m.mean() == pytest.approx(0.7, rel=1e-14)


@pytest.mark.parametrize("exact", [False, True])
def test_weights_are_repeats_in_a_removal_too(exact):
    m = sm.moments([1, 2, 6], 4, [3, 1, 1], exact=exact).remove([1, 1])
    assert worst_digits(m, [1, 2, 6]) >= 14
    assert sm.moments([1, 1], exact=exact).remove([1], [2]).count == 0


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("gone", [[1, 1, 9], [1, 2, 4, 4], [1, 1, 2, 2]])
def test_values_that_were_never_added_are_refused(gone, exact):
    with pytest.raises(ValueError, match="cannot all have been added"):
        sm.moments([1, 2, 4, 9], exact=exact).remove(gone)


def test_a_warning_made_an_error_changes_nothing():
    m = sm.moments([0.3, 7e11, 1.1, 2.6])
    before = snapshot(m)
    with pytest.raises(sm.PrecisionWarning):
        m.remove([7e11])
    assert snapshot(m) == before
    with pytest.warns(sm.PrecisionWarning) as caught:
        m -= sm.moments([7e11])
    assert caught[0].filename == __file__
