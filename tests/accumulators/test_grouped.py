"""`GroupedMoments` gives each group what `moments` gives it, and merges by key."""

import pickle
import tracemalloc
from fractions import Fraction

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symmoments as sm
from symmoments.accumulators import grouped
from symmoments.distributed import accumulate
from tests.accumulators.hard_series import (
    assert_reads_as,
    awkward_data,
    digits,
    hard_series,
    readings,
)
from tests.accumulators.truth import snapshot


@pytest.mark.parametrize(
    ("length", "groups"), [(1200, 4), pytest.param(150_000, 2, marks=pytest.mark.slow)]
)
def test_groups_keep_13_digits(backend, length, groups):
    by = np.arange(length) // 5 % groups
    for name, x in hard_series(length).items():
        g = sm.GroupedMoments().update(x, by)
        for key, var, kurtosis in zip(g.keys, g.var(), g.kurtosis(False), strict=True):
            assert digits(var, kurtosis, x[by == key]) >= 13, name


@given(awkward_data(), st.randoms())
def test_each_group_reads_as_moments_do(backend, data, random):
    x, weights, policy = data
    by, cut = random.choices(["a", 7, None], k=len(x)), random.randint(0, len(x))
    parts = (
        sm.GroupedMoments(4, policy).update(x[own], by[own], weights and weights[own])
        for own in (slice(cut), slice(cut, None))
    )
    g = sum(parts)
    assert g.keys == list(dict.fromkeys(by))
    for place, key in enumerate(g):
        own = [i for i in range(len(x)) if by[i] == key]
        m = sm.moments([x[i] for i in own], 4, weights and [weights[i] for i in own], 0, policy)
        assert_reads_as(readings(g), m, place)
        assert_reads_as(readings(g[key]), m)


def test_slabs_and_small_batches_agree_with_pandas(backend, monkeypatch):
    monkeypatch.setattr(grouped, "ROWS_EACH", 1)
    for name in ("LOOPED_SLAB", "SORTED_SLAB"):
        monkeypatch.setattr(grouped, name, 1000)
    random = np.random.default_rng(0)
    x, by = random.normal(size=5000), random.zipf(1.3, 5000)
    g = sm.GroupedMoments().update(x[:4000], by[:4000])
    for start in range(4000, 5000, 50):
        g.update(x[start : start + 50], by[start : start + 50])
    expected = pd.Series(x).groupby(by, sort=False).var()
    assert g.keys == expected.index.tolist()
    np.testing.assert_allclose(g.var(1), expected, 1e-12)


def test_constant_groups_are_exact(backend):
    g = sm.GroupedMoments().update([0.1, 1e300] * 300, [0, 1] * 300, np.arange(600) / 7)
    assert (g.var().tolist(), g.mean().tolist()) == ([0, 0], [0.1, 1e300])


@pytest.mark.parametrize("labelled", [pd.Series, lambda *a: pd.Series(*a).to_xarray()])
def test_weights_follow_the_labels_of_the_keys_where_the_data_has_none(labelled):
    by, weights = labelled(["x", "x", "y"], [0, 1, 2]), labelled([5, 1, 3], [2, 0, 1])
    g = sm.GroupedMoments().update([1.0, 5.0, 7.0], by, weights)
    assert (g.keys, g.weight.tolist(), g.mean().tolist()) == (["x", "y"], [4, 5], [4, 7])


def test_columns_keys_and_weights_are_matched_by_label(backend):
    table = pd.DataFrame({"a": [1.0, 2, 4], "b": [10.0, 20, 40]}, index=[5, 6, 7])
    by, weights = pd.Series(["y", "x", "x"], [7, 6, 5]), pd.Series([3, 1, 1], [6, 5, 7])
    g = sm.GroupedMoments().update(table, by, weights)
    g.update(table[["b", "a"]], by, weights)
    g += sm.GroupedMoments().update(table[["b", "a"]], by, weights)
    g = pickle.loads(pickle.dumps(g))
    assert (g.keys, g.labels, g["y"].labels) == (["x", "y"], ("a", "b"), ("a", "b"))
    assert g.mean().tolist() == [[1.75, 17.5], [4, 40]]


def test_a_group_is_a_moments_of_its_own():
    g = sm.GroupedMoments().update([1.0, 3.0, 9.0], ["a", "a", np.nan])
    assert g["a"].push(5.0).mean() == 3
    assert g["a"].metric("x**2").value == pytest.approx(5)
    assert (g.mean().tolist(), len(g), None in g, "b" in g) == ([2, 9], 2, True, False)
    assert g[np.nan].count == g[None].count == 1
    assert repr(g) == "<GroupedMoments order=4, groups=2, keys=['a', None]>"
    with pytest.raises(KeyError):
        g["b"]


@pytest.mark.parametrize("x", [[], [None, None], [1.5, 2**62 + 1], [np.inf, 1e-300]])
def test_copies_pickles_and_files_hold_it_all(x, tmp_path):
    g = sm.GroupedMoments(5).update(x, [("a", 1), None][: len(x)])
    g.save(tmp_path / "g")
    twins = [g.copy(), pickle.loads(pickle.dumps(g)), sm.load(tmp_path / "g")]
    g.update([7.0, 8.0], ["new", ("a", 1)])
    for twin in twins:
        assert "new" not in twin
        assert twin.update([7.0, 8.0], ["new", ("a", 1)]).keys == g.keys
        np.testing.assert_equal(readings(twin), readings(g))


def test_memory_does_not_follow_the_rows(backend, monkeypatch):
    for name in ("LOOPED_SLAB", "SORTED_SLAB"):
        monkeypatch.setattr(grouped, name, 2**14)
    peaks = []
    for length in (50_000, 50_000, 500_000):
        x, by = np.arange(float(length)), np.arange(length) % 100
        tracemalloc.start()
        sm.GroupedMoments().update(x, by).kurtosis()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: g.update([1.0, np.nan], ["new", "a"]), "holds NaN"),
        (lambda g: g.update([1.0, 2.0], ["new", "a"], [1, -1]), "not negative"),
        (lambda g: g.update([1.0, 2.0], ["a"]), "2 observations, and by has 1"),
        (lambda g: g.update([1.0], "a"), "a key for each observation"),
        (lambda g: g.update([1.0], [["a"]]), "must be hashable"),
        (lambda g: g.update([[1.0, 2.0]], ["a"]), "series of shape"),
        (lambda g: g.update([Fraction(1, 3)], ["a"]), "floats and integers"),
        (lambda g: g.__iadd__(sm.GroupedMoments(3)), "orders differ"),
        (lambda g: g + sm.Moments(), "only with another GroupedMoments"),
    ],
)
def test_a_refusal_changes_nothing(backend, call, message):
    g = sm.GroupedMoments(4, "raise").update([1.0], ["a"])
    before = snapshot(g)
    with pytest.raises(sm.SymmomentsError, match=message):
        call(g)
    assert snapshot(g) == before


@pytest.mark.slow
def test_a_high_order_that_loses_its_digits_warns():
    g = sm.GroupedMoments(64).update([0.0, 2.0] * 8 + [1.0, 5.0], [0] * 16 + [1, 1])
    assert g.moment(64).tolist() == [1, 2.0**64]
    g = sm.GroupedMoments(64).update([1.0] * 99 + [-1.0], [0] * 100).update([-1.0] * 98, [0] * 98)
    with pytest.warns(sm.PrecisionWarning):
        g.moment(64)


def test_groups_on_dask():
    random = np.random.default_rng(0)
    table = pd.DataFrame({"x": random.normal(size=400), "w": random.uniform(size=400)})
    table["n"], table["k"] = random.integers(0, 30, 400), random.choice(["a", "b", None], 400)
    frame, x, n = dd.from_pandas(table, 10), table.x.to_numpy(), table.n.to_numpy()
    cases = [
        ((frame.x, frame.k), frame.w, (table.x, table.k, table.w)),
        ((frame[["x", "w"]], frame[["k", "n"]]), None, (table[["x", "w"]], table[["k", "n"]])),
        ((da.from_array(x, 40), da.from_array(n, 70)), np.abs, (x, n, abs(x))),
    ]
    for data, weights, whole in cases:
        found = accumulate(sm.GroupedMoments(), data, weights).compute(scheduler="threads")
        expected = sm.GroupedMoments().update(*whole)
        assert (found.keys, found.labels) == (expected.keys, expected.labels)
        np.testing.assert_allclose(found.var(), expected.var(), 1e-12)
    with pytest.raises(sm.SymmomentsError, match=r"GroupedMoments \(x, by\)"):
        accumulate(sm.GroupedMoments(), frame.x)
