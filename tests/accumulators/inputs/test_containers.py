"""One data set gives one result through every container. What is not data is refused."""

import datetime
import io
import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import symmoments as sm
from symmoments.errors import InputError, InputTypeError
from symmoments.oracle.reference import reference

TABLE = np.array([[0, 1.0], [0, 2], [3, 6]])
FRAME = pd.DataFrame(TABLE, columns=["a", "b"])


def named(frame):
    return xr.DataArray(frame, dims=("row", "column"))


# These keep the index, so their weights may come in any order.
INDEXED = [
    lambda f: f,
    lambda f: f.convert_dtypes(),
    lambda f: f.convert_dtypes(dtype_backend="pyarrow"),
    lambda f: f.astype(object),
    lambda f: f.astype("category"),
    lambda f: f.astype(np.longdouble),
    lambda f: f.astype(pd.SparseDtype(float, 0)),
    named,
    lambda f: named(f).chunk(2),
]
NAMED = [
    pl.from_pandas,
    lambda f: pl.from_pandas(f).to_struct(),
    lambda f: pl.from_pandas(f).cast(pl.Int128),
    lambda f: pa.table(f.to_dict("list")),
    lambda f: pa.record_batch(f.to_dict("list")),
    lambda f: pa.array(f.to_dict("records")),
    lambda f: f.to_records(index=False),
    lambda f: (row for _, row in f.iterrows()),
]
BARE = [np.asarray, np.ma.array, lambda a: a.tolist(), sparse.csr_array, sparse.csc_matrix]


@settings(max_examples=8, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.integers(1, 4), st.sampled_from([0, 10**12]), st.booleans())
@pytest.mark.filterwarnings("error::UserWarning")
def test_every_container_in_any_order_gives_one_result(seed, width, offset, weighted):
    rng = np.random.default_rng(seed)
    containers = [*INDEXED, *NAMED, *BARE]
    values = offset + rng.geometric(0.3, (3 * len(containers), width)) - 1.0
    frame = pd.DataFrame(values, columns=list("pqrs"[:width])).rename(index="row {}".format)
    weights = pd.Series(rng.random(len(frame)) if weighted else 1.0, frame.index)
    pieces = rng.permutation(len(frame)).reshape(-1, 3)
    fed, parts = sm.moments(frame[:0]), []
    for container, rows in zip(containers, pieces, strict=True):
        piece, w = frame.iloc[rows], weights.iloc[rows]
        piece = piece.to_numpy() if container in BARE else piece.iloc[:, rng.permutation(width)]
        w = (
            None
            if not weighted
            else w.iloc[rng.permutation(3)]
            if container in INDEXED
            else w.array
        )
        fed.update(container(piece), w)
        parts.append(sm.moments(container(piece), weights=w))
    for m in (fed, sum(parts, sm.moments(frame[:0]))):
        assert m.labels == tuple(frame.columns)
        assert m.count.tolist() == [len(frame)] * width
        for place, name in enumerate(m.labels):
            truth = reference(frame[name].to_numpy(), 4, weights.to_numpy())
            assert m.mean()[place] == pytest.approx(float(truth.mean), rel=1e-14)
            for k in (2, 3, 4):
                assert m.moment(k)[place] == pytest.approx(float(truth.moment(k)), rel=1e-12)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    "kind", [sparse.csr_array, sparse.csr_matrix, sparse.dok_array, sparse.dia_array]
)
def test_a_sparse_matrix_is_a_table(kind, exact):
    m = sm.moments(kind(TABLE), exact=exact)
    assert m.count.tolist() == [3, 3]
    assert m.var().astype(float) == pytest.approx([2, 14 / 3])


@pytest.mark.parametrize("axis", [0, 1, (0, 2), None])
def test_sparse_arrays_agree_with_dense_ones(axis):
    rng = np.random.default_rng(0)
    x, y = (sparse.random_array((7, 5, 3), density=0.3, rng=rng) for _ in "xy")
    for weights in (None, y, lambda v, *_: v + 1):
        dense = y.toarray() if weights is y else weights
        ours, theirs = sm.moments(x, 4, weights, axis), sm.moments(x.toarray(), 4, dense, axis)
        np.testing.assert_array_equal(ours.count, theirs.count)
        np.testing.assert_allclose(ours.moment(4), theirs.moment(4), 1e-12)
    pairs = [sm.CoMoments().update(*p, axis=axis) for p in ((x, y), (x.toarray(), y.toarray()))]
    np.testing.assert_allclose(pairs[0].cov(), pairs[1].cov(), 1e-12)


def test_odd_sparse_arrays():
    twice = sparse.coo_array(([1.0, 2.0], ([0, 0],)), shape=(3,))
    assert (sm.moments(twice).var(), twice.nnz) == (2, 2)
    assert sm.PiecewiseMoments().update(twice).mean() == 1
    assert sm.moments(sparse.csr_array((4, 2))).var().tolist() == [0, 0]
    assert sm.moments(pd.Series([1, None, 3], dtype="Sparse[float]")).var() == 1
    assert sm.moments(TABLE).metric("x", sparse.csr_array(TABLE)).value == pytest.approx([1, 3])


@pytest.mark.parametrize(("shape", "weighted"), [((10**7, 10**4), False), ((20_000, 800), True)])
def test_sparse_input_is_never_dense_at_once(shape, weighted):
    x = sparse.random_array(shape, density=10**4 / shape[0] / shape[1], rng=0)
    weights = np.full(shape[0], 2.0) if weighted else None
    sm.moments(x.tocsc()[:, :50], weights=weights)  # so that nothing is still to be imported
    tracemalloc.start()
    try:
        m = sm.moments(x, weights=weights)
        assert tracemalloc.get_traced_memory()[1] < 80e6
    finally:
        tracemalloc.stop()
    np.testing.assert_allclose(m.mean(), x.mean(axis=0), 1e-12)
    with pytest.raises(InputError, match="weights as an array"):
        sm.moments(x, weights=abs)


def test_polars_integers_of_128_bits():
    column = pl.Series("n", [2**100 + 1, 2**100 + 2, None, 2**100 + 6], pl.Int128)
    assert sm.moments(column).var() == pytest.approx(14 / 3)
    assert sm.moments(column.to_frame(), exact=True).var() == [Fraction(14, 3)]


class Stream:
    def __arrow_c_stream__(self, requested_schema=None):
        return pa.table(FRAME).__arrow_c_stream__()


@pytest.mark.parametrize(
    "make",
    [
        lambda: pd.read_csv(io.StringIO(FRAME.to_csv(index=False)), chunksize=2),
        lambda: pa.table(FRAME).to_reader(1),
        lambda: list(FRAME.to_records(index=False)),
        lambda: type("Mine", (pd.DataFrame,), {})(FRAME),
        Stream,
    ],
)
def test_readers_and_other_tables(make):
    m = sm.moments(make())
    assert (m.labels, m.var()) == (("a", "b"), pytest.approx([2, 14 / 3]))


class Lazy:
    """It has a shape and arithmetic, and no way to its values."""

    shape = (3,)
    __add__ = __sub__ = __mul__ = lambda self, other: self


class Hidden:
    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("detach it")


def test_a_shape_is_never_taken_for_one_number():
    assert sm.moments(mpmath.matrix(TABLE.tolist())).count.tolist() == [3, 3]
    assert sm.moments(list(sparse.csr_array(TABLE))).count.tolist() == [3, 3]
    for scalars in (list(xr.DataArray([1.0, 2, 6])), list(pa.array([1, 2, None, 6]))):
        assert sm.moments(scalars).var() == pytest.approx(14 / 3)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (FRAME.groupby("a").b, "SeriesGroupBy.*GroupedMoments"),
        (pl.from_pandas(FRAME).group_by("a"), "GroupedMoments"),
        (FRAME.b.rolling(1), r"rolling\(\)"),
        (pl.from_pandas(FRAME).lazy(), r"collect\(\)"),
        (pl.col("a"), "Expr"),
        (FRAME.to_xarray(), "to_dataarray"),
        (Lazy(), "Lazy"),
        ([Lazy(), Lazy()], "Lazy"),
        (Hidden(), "detach it"),
        (pd.Series([[1, 2], [3, 4]]), "np.stack"),
        (FRAME.assign(town=list("xyz")), "Column 'town'.*'x'"),
        (pl.DataFrame({"n": [1], "town": ["x"]}), "Column 'town'.*'x'"),
        (pa.table({"town": ["x"]}), "Column 'town'.*'x'"),
        (FRAME.assign(lag=pd.Timedelta(1, "s")), "Column 'lag'.*total_seconds"),
        (np.array([1], "m8[ns]"), "timedelta64"),
        ([pd.Timedelta(1)], "total_seconds"),
        (pl.Series([datetime.timedelta(1)]), "total_seconds"),
        (pd.Series(pd.date_range("2020", periods=2, tz="UTC")), "Subtract a start"),
    ],
    ids=lambda item: type(item).__name__,
)
def test_what_is_not_data_is_refused_with_a_way_out(data, words):
    with pytest.raises(InputTypeError, match=words):
        sm.moments(data)


@pytest.mark.parametrize("axis", [(0, 1), (2, 0), (-1,), (0, 1, 2)])
def test_several_axes_are_as_in_numpy(axis):
    x = np.random.default_rng(0).random((3, 3, 4))
    np.testing.assert_allclose(sm.moments(x, axis=axis).var(), x.var(axis))
    along = np.random.default_rng(1).random([x.shape[place] for place in axis])
    for weights in (along, x):
        np.testing.assert_allclose(
            sm.moments(x, 2, weights, axis).mean(), np.average(x, axis, weights)
        )
    by_function = sm.moments(x, 2, lambda v: v if v.ndim < 3 else None, axis)
    np.testing.assert_allclose(by_function.mean(), np.average(x, axis, x))
    with pytest.raises(InputError, match="each axis once"):
        sm.moments(x, axis=(*axis, axis[0]))
