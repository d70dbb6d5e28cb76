"""Weight that rounding hides, and one weight that dominates the rest."""

import math
import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest

import symmoments as sm
from tests.accumulators.bounds.streams import holds


@pytest.mark.parametrize("kept", [lambda m: m, lambda m: pickle.loads(pickle.dumps(m))])
def test_weight_that_a_removal_rounds_away_is_in_every_later_bound(kept):
    with pytest.warns(sm.PrecisionWarning):
        m = kept(sm.moments([5.0, 1, 2, 3], weights=[1e-17, 1, 1, 1]).remove([1.0, 2, 3]))
    assert holds(m.metric("x"), 5)
    assert holds(m.metric("x", [1.0], [1e-17]), 3)
    assert holds(m.update([1.0], [1e-17]).metric("x"), 3)
    with pytest.warns(sm.PrecisionWarning):
        m.mean()
    assert m.update([1.0, 2.0]).var() == pytest.approx(0.25)


def test_the_same_when_parts_of_a_point_have_used_up_the_count():
    m = sm.moments([5.0, 1.0], weights=[1e-17, 2])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sm.PrecisionWarning)
        m.remove([1.0]).remove([1.0])
    assert holds(m.update([1.0], [1e-17]).metric("x"), 3)


def test_a_point_that_has_decayed_is_still_counted():
    with pytest.warns(sm.PrecisionWarning):
        m = sm.moments([5.0]).decay(1e-17).update([1.0, 2, 3]).remove([1.0, 2, 3])
    assert m.count == 1
    assert m.remove([5.0], [1e-17]).count == 0


def test_a_valid_removal_is_not_refused():
    with pytest.warns(sm.PrecisionWarning):
        assert sm.moments([1.0, 5], weights=[1, 1e-17]).remove([1.0], [1.0]).count == 1


@pytest.mark.parametrize("count", [None, 3])
def test_a_published_mean_was_rounded(count):
    ends = {"low": 1e12, "high": 1e12 + 1}
    m = sm.Moments.from_moments(3, 1e12 + 1 / 3, 2 / 9, count=count, **ends)
    assert holds(m.metric("x - 1e12"), Fraction(1, 3))
    assert m.metric("x - 1e12").error < 1e-3
    # Beside other data, the rounding reaches the variance too.
    assert holds(m.update([1e12 - 9] * 3).metric("(x - 1e12)^2"), Fraction(244, 6))


@pytest.mark.parametrize("light", [1e-3, 1e-11, 1e-40, 1e-200])
def test_reliability_weights_need_no_subtraction(backend, light):
    x, w = [4.0, 7.0], [light, 1.0]
    columns = sm.moments(np.array([x, x]).T, 2, w).var(1, "reliability")
    pushed = sm.Moments().push(4.0, light).push(7.0).decay(0.3)
    for m in (sm.moments(x, 2, w), pushed, sm.moments(x, 2, w, exact=True)):
        assert m.var(1, "reliability") == pytest.approx(4.5, rel=1e-12)
    assert columns == pytest.approx([4.5, 4.5], rel=1e-12)


def test_pairs_that_a_removal_has_cancelled_give_nan():
    m = sm.moments([1.0, 2.0, 3.0, 3.0], 2, [0.1, 0.3, 1e7 / 3, 1e7 / 7])
    assert math.isnan(m.remove([3.0, 3.0], [1e7 / 3, 1e7 / 7]).var(1, "reliability"))


@pytest.mark.parametrize("factor", [Fraction(1, 10**400), Fraction(10**400), Fraction(1, 10**320)])
def test_a_factor_that_float64_cannot_hold_is_refused(factor):
    m = sm.moments([1.0, 2.0])
    with pytest.raises(sm.SymmomentsError, match="range of float64"):
        m.decay(factor)
    assert m.weight == 2
    assert holds(sm.moments([1.0, 2.0], exact=True).decay(factor).metric("x"), 1.5)
