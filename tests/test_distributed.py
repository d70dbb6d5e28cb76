"""`accumulate` on Dask's local schedulers, and on a real cluster of two processes."""

import os
from functools import partial

import numpy as np
import pytest

import symmoments as sm
from symmoments.accumulators.storage.document import serialized
from symmoments.errors import InputError, InputTypeError
from symmoments.oracle.digits import correct_digits
from symmoments.oracle.reference import reference

da = pytest.importorskip("dask.array")
dd = pytest.importorskip("dask.dataframe")
pd = pytest.importorskip("pandas")
distributed = pytest.importorskip("distributed")

from symmoments.distributed import accumulate  # noqa: E402

CHUNKS = (0, 1, 700, 0, 0, 3, 1296, *[37] * 20, 260, 0)
X = 1e10 + np.sort(np.random.default_rng(0).gamma(2, size=sum(CHUNKS)))
W = np.random.default_rng(1).random(len(X))


def assert_right(m, x=X, weights=W):
    truth = reference(x, 6, weights)
    assert m.count == len(x)
    assert correct_digits(m.mean(), truth.mean) >= 13
    assert min(correct_digits(m.moment(k), truth.moment(k)) for k in range(2, 7)) >= 13


def chunked():
    return da.from_array(X, chunks=(CHUNKS,))


@pytest.mark.parametrize("weights", [W, W.tolist(), da.from_array(W, chunks=999)], ids=type)
def test_weights_are_cut_like_the_data(weights):
    assert_right(accumulate(sm.Moments(6), chunked(), weights).compute())


def test_weights_may_be_a_function():
    assert_right(accumulate(sm.Moments(6), chunked(), lambda x: x - 1e10).compute(), X, X - 1e10)


@pytest.mark.parametrize("chunks", [1, 10, 50])
@pytest.mark.parametrize(
    "function",
    [
        lambda v: v / v.sum(),
        lambda v: v / v.max(),
        lambda v: v >= v.mean(),
        lambda v: np.arange(1, len(v) + 1),
        np.cumsum,
    ],
)
def test_a_weight_function_must_be_elementwise(function, chunks):
    x = np.arange(1.0, 101)
    with pytest.raises(InputError, match="not elementwise"):
        accumulate(sm.Moments(), da.from_array(x, chunks), function).compute(scheduler="sync")
    whole = accumulate(sm.Moments(), da.from_array(x), function).compute()
    assert whole.mean() == pytest.approx(np.average(x, weights=function(x)))


@pytest.mark.parametrize(
    "function", [lambda row: row.sum(axis=-1), np.sqrt, lambda r: 1.0 if r[0].item() > 0.5 else 2.0]
)
def test_an_elementwise_function_passes_on_rows_with_gaps(function):
    table = np.where(W[:90] > 0.9, np.nan, W[:90]).reshape(30, 3)[:, 1:]
    blank = sm.Moments(nan_policy="omit")
    m = accumulate(blank, da.from_array(table, ((1, 0, 29), 1)), function).compute()
    expected = blank.copy().update(table[:1], function).update(table[1:], function)
    np.testing.assert_allclose(m.var(), expected.var())


@pytest.mark.parametrize("function", [np.gradient, lambda v: v / v.max(), lambda v: v - v[1] + 9])
def test_a_slight_or_a_local_dependence_is_refused_too(function):
    with pytest.raises(InputError, match="not elementwise"):
        accumulate(sm.Moments(), 1e8 + da.arange(40.0, chunks=10), function).compute()


def test_labels_of_a_frame():
    frame = pd.DataFrame({"h": [1.0, 3], "k": [100.0, 300]})
    m = accumulate(sm.moments(frame), dd.from_pandas(frame[["k", "h"]], npartitions=2)).compute()
    assert (m.labels, m.mean().tolist()) == (("h", "k"), [2, 200])
    assert sm.moments(dd.from_pandas(frame, npartitions=2)).labels == ("h", "k")


@pytest.mark.parametrize("dims", [["time"], ["lon"], ["lon", "time"]])
def test_named_dimensions(dims):
    xr = pytest.importorskip("xarray")
    grid = xr.DataArray(W[:9].reshape(3, 3), {"time": [0, 1, 2], "lon": list("xyz")})
    weights = grid.T.max(set(grid.dims) - set(dims)).sortby(dims, ascending=False)
    for given in (weights, weights.chunk(2)):
        m = accumulate(sm.Moments(), grid.chunk(2), given).compute()
        assert m.labels == ("x", "y", "z")
        np.testing.assert_allclose(m.var(), grid.weighted(weights).var("time"))


def test_nothing_runs_until_compute():
    def fail(chunk):
        raise ZeroDivisionError

    lazy = accumulate(sm.Moments(), chunked().map_blocks(fail, meta=X[:0]))
    with pytest.raises(ZeroDivisionError):
        lazy.compute()


def test_earlier_data_counts_once_and_the_accumulator_is_left_alone():
    m = sm.moments(X[:10], order=6)
    lazy = accumulate(m, da.from_array(X[10:], chunks=100))
    m.push(0.0)
    assert_right(lazy.compute(), X, None)
    assert (lazy.compute().count, m.count) == (len(X), 11)


def test_chunks_of_unknown_length():
    x, w = chunked(), da.from_array(W, chunks=(CHUNKS,))
    m = accumulate(sm.Moments(6), x[w > 0.5], w[w > 0.5]).compute()
    assert_right(m, X[W > 0.5], W[W > 0.5])


@pytest.mark.parametrize("weights", [None, W[:100], W[:600].reshape(100, 6)], ids=np.shape)
def test_other_axes_are_series(weights):
    table = np.ma.masked_greater(W[-600:].reshape(100, 6), 0.9)
    m = accumulate(sm.Moments(), da.from_array(table, ((0, 30, 70), 4)), weights).compute()
    np.testing.assert_allclose(m.kurtosis(), sm.moments(table, weights=weights).kurtosis(), 1e-12)


def test_series_with_nulls_and_empty_partitions():
    frame = pd.DataFrame({"x": pd.array([*X, None], "Float64"), "w": [*W, 1.0]})
    lazy = dd.from_pandas(frame.reset_index(names="row"), npartitions=11)
    lazy = lazy[lazy.row >= 700]
    assert_right(accumulate(sm.Moments(6), lazy.x, lazy.w).compute(), X[700:], W[700:])


def test_pair_for_comoments():
    c = accumulate(sm.CoMoments(), (chunked(), da.from_array(W, chunks=500)), W).compute()
    assert c.cov() == pytest.approx(sm.CoMoments().update(X, W, W).cov(), rel=1e-12)


def test_piecewise_moments():
    p = accumulate(sm.PiecewiseMoments(), da.from_array(W, chunks=((0, 1000, 2000),))).compute()
    estimate = p.moment(1.5)
    assert abs(estimate.value - np.mean(abs(W - W.mean()) ** 1.5)) <= estimate.error < 1e-6


def test_misuse_is_refused_at_once():
    series = dd.from_pandas(pd.Series(X), npartitions=2)
    for error, message, arguments in [
        (InputTypeError, "merges", (sm.Moments, chunked())),
        (InputTypeError, "Dask array or series", (sm.Moments(), X)),
        (InputTypeError, "pair", (sm.CoMoments(), chunked())),
        (InputTypeError, "pair", (sm.Moments(), (chunked(), chunked()))),
        (InputTypeError, "to_dask_array", (sm.Moments(), series, W)),
        (InputError, "shape", (sm.Moments(), chunked(), W[1:])),
        (
            InputError,
            "partitioned alike",
            (sm.Moments(), series, series.repartition(npartitions=3)),
        ),
    ]:
        with pytest.raises(error, match=message):
            accumulate(*arguments)


@pytest.fixture
def client(tmp_path):
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    )
    with cluster, distributed.Client(cluster) as client:
        yield client


def test_cluster_is_right_even_when_a_worker_is_killed(client, tmp_path):
    local = accumulate(sm.Moments(6), chunked(), W).compute(scheduler="synchronous")
    remote = accumulate(sm.Moments(6), chunked(), W).compute()
    assert_right(remote)
    assert serialized(remote) == serialized(local)
    held = accumulate(sm.Moments(6), chunked().persist(), W)
    assert len(client.futures) >= len(CHUNKS)  # The result keeps the persisted chunks alive.
    assert serialized(held.compute()) == serialized(local)
    del held

    def die_once(folder, chunk):
        """Kill this worker once it holds some states, which must then be made again."""
        (folder / f"{os.getpid()}-{os.urandom(4).hex()}.seen").touch()
        if len(list(folder.glob(f"{os.getpid()}-*"))) >= 5:
            try:
                (folder / "died").touch(exist_ok=False)
            except FileExistsError:
                return chunk
            os.kill(os.getpid(), 9)
        return chunk

    fragile = chunked().map_blocks(partial(die_once, tmp_path), meta=X[:0])
    survivor = accumulate(sm.Moments(6), fragile, W).compute()
    assert (tmp_path / "died").exists()
    assert len(list(tmp_path.glob("*.seen"))) > len(CHUNKS)
    assert serialized(survivor) == serialized(local)

    def bytes_received(dask_worker):
        return sum(entry["total"] for entry in dask_worker.transfer_incoming_log)

    # 32 MB of data and weights are made on the workers, and stay there.
    client.wait_for_workers(2)
    x, w = (da.random.default_rng(n).random(2_000_000, chunks=100_000) for n in (0, 1))
    assert accumulate(sm.Moments(), x, w).compute().count == 2_000_000
    assert sum(client.run(bytes_received).values()) < 400_000
