"""A `Window` reads as `moments` of its last observations, however they came."""

import copy
import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symmoments as sm
from tests.accumulators.hard_series import (
    assert_reads_as,
    awkward_data,
    digits,
    hard_series,
    readings,
)
from tests.accumulators.truth import snapshot


@pytest.mark.parametrize(
    ("size", "length", "step"),
    [
        (50, 300, 9),
        pytest.param(50, 600, 1, marks=pytest.mark.slow),
        pytest.param(10_000, 40_000, 2999, marks=pytest.mark.slow),
    ],
)
def test_windows_keep_13_digits(size, length, step):
    for name, x in hard_series(length).items():
        w = sm.Window(size)
        for end, value in enumerate(x.tolist(), 1):
            w.push(value)
            if end >= size and end % step == 0:
                assert digits(w.var(), w.kurtosis(False), x[end - size : end]) >= 13, (name, end)


@given(awkward_data(), st.integers(1, 7))
def test_each_step_reads_as_moments_do(data, size):
    x, weights, policy = data
    w = sm.Window(size, nan_policy=policy)
    for end, value in enumerate(x):
        own = slice(max(0, end + 1 - size), end + 1)
        w.push(value, weights[end] if weights else 1)
        assert_reads_as(readings(w), sm.moments(x[own], 4, weights and weights[own], 0, policy))
    np.testing.assert_equal(readings(pickle.loads(pickle.dumps(w))), readings(w))


@pytest.mark.parametrize("size", [1, 128, 131, 500])
def test_the_bits_do_not_depend_on_how_it_was_fed_or_read(size):
    random = np.random.default_rng(size)
    x, weights = 1e6 + random.normal(size=2500), random.integers(0, 3, 2500)
    pushed, batched, end = sm.Window(size), sm.Window(size), 0
    for length in (1, 40, 3, 200, 1, 1, 1300, 7, 127, 500, 2, 318):
        start, end = end, end + length
        for value, weight in zip(x[start:end], weights[start:end], strict=True):
            pushed.push(value, weight).var()
        np.testing.assert_equal(
            readings(batched.update(x[start:end], weights[start:end])), readings(pushed)
        )
        own = slice(max(0, end - size), end)
        assert_reads_as(readings(pushed), sm.moments(x[own], weights=weights[own]))


def test_copies_pickles_and_files_go_on_alike(tmp_path):
    w = sm.Window(300, 5, "omit").update(np.sqrt(np.arange(1000)))
    w.update([2**62 + 1, None, np.nan, np.longdouble(1) / 3], [2, 1, 1, 0.5]).save(tmp_path / "w")
    twins = [w.copy(), copy.deepcopy(w), pickle.loads(pickle.dumps(w)), sm.load(tmp_path / "w")]
    for value in (3.0, 4.0):
        expected = readings(w.push(value))
        assert [readings(twin.push(value)) for twin in twins] == [expected] * 4
    assert repr(twins[-1]) == "<Window size=300, order=5, count=298>"


def test_memory_follows_the_size():
    w = sm.Window(10).push(1.0)
    w.var()
    tracemalloc.start()
    for value in range(20_000):
        w.push(float(value))
    assert tracemalloc.get_traced_memory()[1] < 20_000
    tracemalloc.stop()
    assert w.update(iter(range(200_000))).mean() == 199_994.5
    assert sm.Window(10**18).update([1, 2, 6]).mean() == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda w: w.push(np.nan), "holds NaN"),
        (lambda w: w.update([np.nan, *range(9)]), "holds NaN"),
        (lambda w: w.push(1.0, -1), "not negative"),
        (lambda w: w.push(10**400), "beyond the range"),
        (lambda w: w.push("7"), "must hold numbers"),
        (lambda w: w.push([1.0, 2.0]), "one series"),
        (lambda w: w.update([1j]), "floats and integers"),
        (lambda w: w.skew(), r"Window\(size, order=3\)"),
        (lambda w: sm.Window(0), "size must be an integer from 1"),
    ],
)
def test_a_refusal_changes_nothing(call, message):
    w = sm.Window(3, 2, "raise").update([1.0, 5.0])
    before = snapshot(w)
    with pytest.raises(sm.SymmomentsError, match=message):
        call(w)
    assert snapshot(w) == before


@pytest.mark.slow
def test_a_high_order_that_loses_its_digits_warns():
    w = sm.Window(32, order=64).update([0.0] * 5 + [1.0] * 16 + [-1.0] * 16)
    with pytest.warns(sm.PrecisionWarning):
        w.moment(64)
    assert w.var() == pytest.approx(1, 1e-14)
