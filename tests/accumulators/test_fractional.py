"""`FractionalMoment`: where the generalised binomial series converges, and where it does not."""

import numpy as np
import pytest

import symmoments as sm
from symmoments.oracle.reference import fractional_moment
from tests.accumulators.bounds.streams import KINDS, holds


def fed(*batches, order=2.5, **settings):
    f = sm.FractionalMoment(order, **settings)
    for batch in batches:
        f.update(batch)
    return f


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e12, 1), (0, 1e-150), (0, 1e150)])
@pytest.mark.parametrize("kind", KINDS)
def test_data_with_a_gap_is_bounded_to_ten_digits(kind, offset, scale):
    rng = np.random.default_rng(0)
    x = offset + scale * (rng.choice([-1, -1, 2], 600) + rng.uniform(-0.2, 0.2, 600))
    w = rng.random(600)
    f = sm.FractionalMoment(1.5, kind)
    for part in np.split(np.arange(600), 3):
        f.update(x[part], w[part])
    truth = fractional_moment(x, 1.5, kind, w)
    assert holds(f.estimate(), truth)
    assert f.estimate().error < 1e-10 * abs(truth)


def test_a_long_stream_keeps_ten_digits():
    rng = np.random.default_rng(1)
    x = rng.choice([-1, 1], 200_000) + rng.uniform(-0.5, 0.5, 200_000)
    value, error = fed(*np.split(x, 20)).estimate()
    assert abs(value - np.mean(abs(x - x.mean()) ** 2.5)) <= error < 1e-10 * value


def test_the_principal_value_is_that_of_the_corrected_series():
    value, _ = fed([0, 1, 5, 6], [4], kind="principal", terms=11).estimate()
    assert value == pytest.approx(3.607635753 + 5.099349801j, abs=1e-9)


@pytest.mark.parametrize("batches", [([0, 4], [14]), ([0.001, 0.002, 0.0031], [0.004])])
@pytest.mark.parametrize("kind", KINDS)
def test_a_shift_beyond_the_nearest_point_is_refused_at_any_scale(batches, kind):
    with pytest.raises(sm.ConvergenceError, match=r"diverges.*PiecewiseMoments"):
        fed(*batches, kind=kind).estimate()


def test_small_deviations_are_no_obstacle():
    x = [0, 0.01, 0.05, 0.06, 0.04]
    estimate = fed(x[:4], x[4:]).estimate()
    assert holds(estimate, fractional_moment(x, 2.5, "absolute"))
    assert estimate.error < 1e-10 * estimate.value


def test_small_steps_that_add_up_are_refused_until_the_mean_comes_back():
    x = [-1] * 10 + [10, 10]
    f = fed(x[:-1], [10])
    assert holds(f.estimate(), fractional_moment(x, 2.5, "absolute"))
    for _ in range(3):
        with pytest.raises(sm.ConvergenceError, match="diverges"):
            f.update([10]).estimate()
    f.update([-1] * 40)
    assert holds(f.estimate(), fractional_moment(x + [10] * 3 + [-1] * 40, 2.5, "absolute"))


def test_an_overflow_is_refused():
    with pytest.raises(sm.ConvergenceError, match="overflows"):
        fed([-1e150, 1e150]).estimate()


def test_it_does_not_merge():
    with pytest.raises(TypeError, match="PiecewiseMoments"):
        fed([1, 2]) + fed([3])


@pytest.mark.parametrize(
    "settings",
    [{"order": 0}, {"order": 65}, {"order": "2.5"}, {"kind": "odd"}, {"terms": 0}, {"terms": 501}],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(sm.SymmomentsError, match="must be"):
        fed(**settings)
