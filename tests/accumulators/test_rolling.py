"""`rolling` gives each window what `moments` gives it, to 13 digits."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

import symmoments as sm
from symmoments.accumulators.batch import lanes, sliding
from tests.accumulators.hard_series import (
    assert_reads_as,
    awkward_data,
    digits,
    hard_series,
    readings,
)


@pytest.mark.parametrize(
    ("window", "length", "step"),
    [
        (50, 300, 9),
        pytest.param(3, 600, 1, marks=pytest.mark.slow),
        pytest.param(50, 600, 1, marks=pytest.mark.slow),
        pytest.param(10_000, 40_000, 2999, marks=pytest.mark.slow),
    ],
)
def test_windows_keep_13_digits(backend, window, length, step):
    for name, x in hard_series(length).items():
        r = sm.rolling(x, window)
        var, kurtosis = r.var(), r.kurtosis(fisher=False)
        for end in range(window - 1, length, step):
            assert digits(var[end], kurtosis[end], x[end + 1 - window : end + 1]) >= 13, (name, end)


@given(awkward_data(), st.integers(1, 7))
def test_each_window_reads_as_moments_do(backend, data, window):
    x, weights, policy = data
    found = readings(sm.rolling(x, window, weights=weights, min_count=0, nan_policy=policy))
    for end in range(len(x)):
        own = slice(max(0, end + 1 - window), end + 1)
        assert_reads_as(found, sm.moments(x[own], 4, weights and weights[own], 0, policy), end)


@pytest.mark.parametrize("window", [32, 33, 200, 257, 703])
def test_long_windows_across_tiles(backend, window, monkeypatch):
    monkeypatch.setattr(lanes, "TILE", 1000)
    monkeypatch.setattr(sliding, "MERGED", 3000)
    random = np.random.default_rng(window)
    x, weights = 1e9 + random.lognormal(size=20_000), random.integers(0, 3, 20_000) / 3
    x[[900, 19_000]], weights[[900, 19_000]], weights[3000:4000] = [np.nan, np.inf], 1, 0
    r = sm.rolling(x, window, weights=weights, min_count=0)
    views = [sliding_window_view(array, window)[::37] for array in (x, weights)]
    m = sm.moments(views[0], weights=views[1], axis=1)
    for read in ("count", "weight"):
        np.testing.assert_allclose(getattr(r, read)[window - 1 :: 37], getattr(m, read), 1e-13)
    for read in (lambda m: m.mean(), lambda m: m.var(1, "reliability"), lambda m: m.moment(4)):
        np.testing.assert_allclose(read(r)[window - 1 :: 37], read(m), 1e-12)


def test_a_nan_or_a_spike_touches_only_the_windows_that_hold_it(backend):
    x = np.random.default_rng(0).normal(size=2000)
    clean, holding = sm.rolling(x, 300).kurtosis(), np.arange(700, 1000)
    for odd in (np.nan, 1e30):
        x[700] = odd
        found = sm.rolling(x, 300).kurtosis()
        np.testing.assert_array_equal(np.delete(found, holding), np.delete(clean, holding))
        assert not (found[holding] < 290).any()


def test_constant_windows_are_exact(backend):
    x, weights = [1e9, *[0.1] * 400], np.random.default_rng(0).uniform(0.1, 9, 401)
    for window in (7, 300):
        r = sm.rolling(x, window, weights=weights)
        assert (r.var()[window:] == 0).all()
        assert (r.mean()[window:] == 0.1).all()
        assert np.isnan(r.skew()[window:]).all()


def test_min_count_is_as_in_pandas():
    x = pd.Series([1.0, 4, np.nan, 9, 2, 7, 8, np.nan, np.nan, np.nan, 3])
    for least in (None, 1, 2):
        ours = sm.rolling(x, 3, min_count=least, nan_policy="omit")
        np.testing.assert_allclose(ours.var(1), x.rolling(3, min_periods=least).var(), 1e-14)
        assert ours.count.tolist() == x.rolling(3, min_periods=0).count().tolist()


def test_any_axis_of_any_shape(backend):
    x = np.random.default_rng(0).normal(size=(3, 9, 2))
    for axis in (0, 1, -1):
        r = sm.rolling(x, 2, axis=axis, weights=np.arange(x.shape[axis]) + 1)
        expected = np.apply_along_axis(
            lambda row: sm.rolling(row, 2, weights=np.arange(len(row)) + 1).var(), axis, x
        )
        np.testing.assert_array_equal(r.var(), expected)
        assert repr(r) == "<Rolling window=2, order=4, shape=(3, 9, 2)>"
    for shape in ((0, 3), (3, 0)):
        assert sm.rolling(np.empty(shape), 5).skew().shape == shape
    assert sm.rolling([1, 2, 6], 10**15, min_count=1).mean().tolist() == [1, 1.5, 3]


def test_timestamps_keep_their_nanoseconds():
    x = 1_700_000_000 * 10**9 + np.cumsum(np.tile([1, 2, 3 * 10**13 + 1], 1000))
    assert sm.rolling(x, 2).var()[1::3].tolist() == [1.0] * 1000


def test_later_changes_to_the_data_do_not_show():
    x = np.arange(5.0)
    r = sm.rolling(x, 2)
    x[:] = 0
    assert r.var()[-1] == 0.25


@pytest.mark.slow
def test_a_high_order_is_right_or_warns():
    x = np.random.default_rng(0).normal(size=200)
    expected = sm.moments(sliding_window_view(x, 40), order=16, axis=1).moment(16)
    np.testing.assert_allclose(sm.rolling(x, 40, order=16).moment(16)[39:], expected, 1e-10)
    with pytest.warns(sm.PrecisionWarning) as caught:
        sm.rolling(np.tile([1.0] * 7 + [-1.0] * 9, 9) + x[:144] / 99, 32, order=64).moment(64)
    assert caught[0].filename == __file__


def test_memory_is_a_copy_and_the_result(backend, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    peaks = []
    for length in (300_000, 300_000, 900_000):
        x = np.arange(float(length))
        tracemalloc.start()
        sm.rolling(x, 200).var()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert (peaks[2] - peaks[1]) / 600_000 < 3 * 8


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sm.rolling([1.0], 0), "window must be an integer from 1"),
        (lambda: sm.rolling([1.0], "3D"), "It counts observations"),
        (lambda: sm.rolling([1.0], 2, min_count=3), "min_count must be an integer from 0 to 2"),
        (lambda: sm.rolling([1.0], 2, axis=None), "along one axis"),
        (lambda: sm.rolling([np.nan], 2, nan_policy="raise"), "holds NaN"),
        (lambda: sm.rolling(np.append(np.ones(10**6), np.nan), 2, nan_policy="raise"), "holds NaN"),
        (lambda: sm.rolling([1.0], 2, weights=[-1]), "not negative"),
        (lambda: sm.rolling([1j], 2), "floats and integers"),
        (lambda: sm.rolling([1.0], 2, order=2).skew(), r"rolling\(x, window, order=3\)"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sm.SymmomentsError, match=message):
        call()
