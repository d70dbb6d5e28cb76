"""Labelled things are matched by label, wherever two of them meet."""

import copy
import datetime
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import symmoments as sm
from symmoments.errors import InputError
from tests.accumulators.truth import snapshot

pytestmark = pytest.mark.filterwarnings("error")

FRAME = pd.DataFrame({"h": [1.0, 3], "k": [100.0, 300]})
SWAPPED = FRAME[["k", "h"]]
X = pd.Series([10.0, 20, 60], index=list("abc"))
W = pd.Series([7, 2, 1], index=list("cba"))
GRID = xr.DataArray([[1.0, 2], [5, 9]], dims=("lat", "lon"))
CUBE = xr.DataArray(
    np.random.default_rng(0).gamma(2, size=(5, 3, 3)),
    {"time": range(5), "lat": [10.5, 20.5, 30.5], "lon": list("xyz")},
)


def test_weights_are_matched_to_the_data():
    assert sm.moments(X, weights=W).mean() == 47
    assert sm.moments(X, weights=W, exact=True).mean() == 47
    assert sm.moments(X.to_frame(), weights=W).mean() == [47]
    assert sm.moments(X.to_frame().T, weights=W, axis=1).mean() == [47]
    assert sm.moments(X.to_xarray(), weights=W).mean() == 47
    assert sm.moments(X, weights=lambda _: W).mean() == 47
    assert sm.moments(X, weights=W.astype("Int64").mask(W == 7)).mean() == pytest.approx(50 / 3)
    assert sm.moments(X).update(X, W).remove(X, W).mean() == pytest.approx(30)
    assert sm.Moments().metric("x", X, W).value == pytest.approx(47)
    assert sm.PiecewiseMoments().update(X, W).mean() == pytest.approx(47)
    assert sm.FractionalMoment(2.5).update(X, W).mean() == pytest.approx(47)


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020", periods=3, tz="UTC"),
        pd.period_range("2020", periods=3, freq="M"),
        pd.interval_range(0, 3),
        pd.CategoricalIndex(list("abc")),
        pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]),
        pd.Index([1.5, np.nan, 0]),
        pd.Index([None, "a", 2]),
        pd.to_timedelta([1, 2, 3], "h"),
        pd.to_datetime([1, 2, 3], unit="ns"),
        pd.Index([datetime.date(2020, 1, 1), Decimal("0.1"), b"x"]),
        pd.RangeIndex(3),
    ],
    ids=lambda index: str(index.dtype),
)
def test_any_kind_of_label_matches_and_is_saved(index, tmp_path):
    x, w = X.set_axis(index), W.set_axis(index[::-1])
    assert sm.moments(x, weights=w).mean() == 47
    m = sm.Moments().push(x)
    m.save(tmp_path / "m.json")
    for twin in (sm.load(tmp_path / "m.json"), pickle.loads(pickle.dumps(m)), copy.deepcopy(m)):
        assert twin.labels == m.labels
        assert twin.push(x.iloc[[2, 0, 1]]).var().tolist() == [0, 0, 0]


def test_levels_are_matched_by_name():
    x = X.set_axis(pd.MultiIndex.from_tuples([(0, 1), (1, 0), (1, 1)], names=["i", "j"]))
    assert sm.CoMoments().update(x, x.swaplevel()[::-1]).slope() == 1


def test_other_rows_pair_by_position_in_silence():
    assert sm.moments(X, weights=W.reset_index(drop=True)).mean() == 17
    assert sm.CoMoments().update(X[1:], X[:-1]).slope() == 0.25
    repeated = X.set_axis(list("aab"))
    assert sm.moments(repeated, weights=W.set_axis(list("aab"))).mean() == 17
    assert sm.moments(repeated, weights=W.set_axis(list("abb"))).mean() == 17
    with pytest.raises(InputError, match="'a' is there more than once"):
        sm.moments(repeated, weights=W.set_axis(list("aba")))


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    "table", [lambda f: f, pl.from_pandas, pa.table, lambda f: f.to_records(index=False)]
)
def test_columns_are_matched_to_the_accumulator(table, exact):
    a, b = (sm.moments(table(frame), exact=exact) for frame in (FRAME, SWAPPED))
    assert (a.labels, b.labels, (b + a).labels) == (("h", "k"), ("k", "h"), ("k", "h"))
    for m in (a + b, sum([a, b]), a + a + b - b, a.copy().update(table(SWAPPED))):
        assert (m.mean().tolist(), m.var().tolist()) == ([2, 200], [1, 10000])
    assert a.metric("x", table(SWAPPED)).value == pytest.approx([2, 200])
    assert a.copy().push(SWAPPED.mean()).mean().tolist() == [2, 200]
    assert a.remove(table(SWAPPED[:1])).mean().tolist() == [3, 300]


def test_a_state_of_any_form_is_rearranged_whole():
    frame = pd.DataFrame({"a": [2**62, 2**62 + 2, 5], "b": [1e20, 3e20, np.inf], "c": [1, 2, 9]})
    a, b = (sm.moments(f[:2]).update(f[:1]).remove(f[:1]) for f in (frame, frame[["b", "c", "a"]]))
    assert (a + b).std() == pytest.approx([1, 1e20, 0.5])


def test_rows_and_their_weights_are_matched():
    rows, weights = [FRAME.iloc[0], SWAPPED.iloc[1]], pd.Series({"k": 1.0, "h": 3.0})
    for data in (rows, iter(rows)):
        m = sm.moments(data)
        assert (m.labels, m.mean().tolist()) == (("h", "k"), [2, 200])
    assert sm.Moments().push(rows[0], weights).push(rows[1]).weight.tolist() == [4, 2]
    assert sm.moments(FRAME, weights=SWAPPED[::-1]).mean().tolist() == [2.5, 250]


def test_x_and_y_are_matched():
    assert sm.CoMoments().update(X, 2 * X[::-1], W).slope() == pytest.approx(2)
    c = sm.CoMoments().update(FRAME, 2 * SWAPPED[::-1]).push(SWAPPED.iloc[0], 2 * FRAME.iloc[0])
    assert (c.labels, c.slope()) == (("h", "k"), pytest.approx([2, 2]))
    assert sm.CoMoments().update(CUBE, CUBE.T.sortby("lat", False)).slope() == pytest.approx(1)


def test_published_moments_are_matched():
    m = sm.Moments.from_moments(2, FRAME.mean(), SWAPPED.var(ddof=0))
    assert (m.labels, m.update(SWAPPED).var().tolist()) == (("h", "k"), [1, 10000])


def test_other_columns_pair_by_position_with_a_warning():
    m, other = sm.moments(FRAME), FRAME.set_axis(["k", "z"], axis=1)
    with pytest.warns(UserWarning, match=r"\['h', 'k'\] and \['k', 'z'\]") as caught:
        total = m + sm.moments(other)
    assert (total.labels, total.mean().tolist()) == (("h", "k"), [2, 200])
    assert [warning.filename for warning in caught] == [__file__]
    before = snapshot(m)
    for call in (m.update, m.remove, lambda f: m.update(FRAME, f), lambda f: m.metric("x", f)):
        with pytest.raises(UserWarning):
            call(other)
    assert snapshot(m) == before


def test_labels_come_from_the_first_data_that_has_them():
    m = sm.moments(FRAME.to_numpy())
    assert (m.labels, sm.moments(X).labels, sm.PiecewiseMoments().labels) == (None, None, None)
    m.update(FRAME).update(FRAME.to_numpy()).push(np.array([2.0, 200])).update(SWAPPED)
    assert (m.labels, m.mean().tolist()) == (("h", "k"), [2, 200])
    assert "labels=('h', 'k')" in repr(m)
    assert m.decay(0).update(SWAPPED).labels == ("h", "k")
    assert m.decay(0).update(FRAME.add_prefix("_")).labels == ("_h", "_k")
    assert m.decay(0).update([1.0]).labels is None
    assert sm.moments(FRAME[:0]).update(SWAPPED).mean().tolist() == [2, 200]
    late = sm.moments(CUBE.drop_vars("lon")).update(CUBE).update(CUBE.sortby("lon", False))
    np.testing.assert_allclose(late.mean(), CUBE.mean("time"))


def test_weights_go_along_their_named_dimension():
    assert sm.moments(GRID, weights=xr.DataArray([1.0, 3], dims="lon")).mean().tolist() == [3, 5.5]


@pytest.mark.parametrize("axis", ["time", "lon", ("lon", "lat"), ("time", "lat", "lon")])
@pytest.mark.parametrize("dims", [["lat"], ["lon", "time"], ["lon", "lat", "time"]])
def test_named_dimensions_agree_with_xarray(axis, dims):
    weights = CUBE.max([d for d in CUBE.dims if d not in dims]).transpose(*dims)
    weights = weights.sortby(dims, ascending=False)
    m = sm.moments(CUBE, weights=weights, axis=axis)
    np.testing.assert_allclose(m.var(), CUBE.weighted(weights).var(axis), 1e-13)


def test_series_on_several_dimensions(tmp_path):
    sm.moments(CUBE[:2]).save(tmp_path / "m.json")
    m = sm.load(tmp_path / "m.json").update(CUBE[2:4].T.sortby("lat", False), axis="time")
    m.push(CUBE[4].T)
    assert m.labels == {"lat": (10.5, 20.5, 30.5), "lon": ("x", "y", "z")}
    np.testing.assert_allclose(m.var(), CUBE.var("time"), 1e-13)


def test_dimensions_that_do_not_agree():
    with pytest.warns(UserWarning, match="'lon' and 'lat'"):
        sm.moments(GRID).update(GRID.T)
    with pytest.warns(UserWarning, match="'lat' and 'latitude'"):
        sm.moments(GRID, weights=xr.DataArray([1, 3], dims="latitude"))
    with pytest.warns(UserWarning, match="labels differ"):
        sm.moments(CUBE, weights=CUBE.lat.assign_coords(lat=[30, 20, 10]), axis="lat")
    with pytest.raises(InputError, match="'lat' would pair with 'lon'"):
        sm.moments(GRID, weights=GRID.rename(lat="depth", lon="lat"))
    with pytest.raises(InputError, match=r"among \['lat', 'lon'\], not 'time'"):
        sm.moments(GRID, axis="time")


@pytest.mark.parametrize("labels", [[[None, ["h"]]], [], [[None, "hk"]]])
def test_saved_labels_must_fit(labels):
    with pytest.raises(ValueError, match=r"fit|zip"):
        sm.Moments._from_fields(sm.moments(FRAME)._fields() | {"labels": labels})
