"""Shapes, axes, dtypes, containers and kinds of weight."""

import array
import math

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import symmoments as sm
from tests.accumulators.truth import skewed, worst_digits

INTEGERS = [3, 4, 8, 17, 100]
BIG = [2**62 + k for k in INTEGERS]


def direct(x, k, weights=None, axis=0):
    mean = np.average(x, axis, weights, keepdims=True)
    return np.average((x - mean) ** k, axis, weights)


@pytest.mark.parametrize("axis", [0, 1, 2, -1, None])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("weighting", ["none", "along", "each"])
def test_any_axis(backend, axis, order, weighting):
    x, w = (np.asarray(a.reshape(5, 6, 7), order=order) for a in skewed(210))
    if weighting == "along" and axis is not None:
        w = skewed(x.shape[axis], 1)[1]
    weights = None if weighting == "none" else w
    m = sm.moments(x, 4, weights, axis)
    assert np.shape(m.count) == np.shape(direct(x, 2, weights, axis))
    np.testing.assert_allclose(m.moment(4), direct(x, 4, weights, axis), rtol=1e-13)


@pytest.mark.parametrize("shape", [(600_001,), (200_003, 3), (703, 1100), (9, 70_001)])
@pytest.mark.parametrize("order", "CF")
def test_batches_of_many_pieces(backend, shape, order):
    x = np.asarray(skewed(math.prod(shape))[0].reshape(shape), order=order)
    w = skewed(shape[0], 1)[1]
    spoiled = np.concatenate([x, np.full((1, *shape[1:]), np.nan)])
    narrow = x.astype(np.float32)
    for m, data, weights in [
        (sm.moments(x), x, None),
        (sm.moments(x, 4, w), x, w),
        (sm.moments(narrow[::-1]), narrow.astype(float), None),
        (sm.moments(spoiled, nan_policy="omit"), x, None),
    ]:
        np.testing.assert_allclose(m.moment(4), direct(np.asfortranarray(data), 4, weights), 1e-12)
        floats = m._fields()["floats"]
        np.testing.assert_equal([floats["low"][0], floats["high"][0]], [data.min(0), data.max(0)])


@pytest.mark.parametrize("dtype", ["f2", "f4", ">f8", ">f4", "g", "i1", "u1", ">i8", "u8", "?"])
def test_any_dtype_is_accumulated_in_float64(backend, dtype):
    x = np.array([0, *INTEGERS] * 50).astype(dtype)
    w = np.array([100, 120] * 150).astype(dtype)
    assert worst_digits(sm.moments(x, 4, w), x.astype(float), w.astype(float)) >= 14


def test_big_integers_in_the_other_byte_order():
    assert worst_digits(sm.moments(np.array(BIG, ">i8")), BIG) >= 14


def test_the_callers_arrays_are_not_changed(backend):
    x, w = np.array([1e200, np.nan, 3e200]), np.array([1e-200, 0, 1e-200])
    x.flags.writeable = w.flags.writeable = False
    assert sm.moments(x, 4, w).mean() == 2e200
    assert sm.moments(x[::2], 4, lambda x: np.divide(x, x, out=x)).mean() == 2e200


@pytest.mark.parametrize(
    "container",
    [
        tuple,
        set,
        iter,
        lambda x: (value for value in x),
        lambda x: dict(enumerate(x)).values(),
        lambda x: array.array("q", x),
        lambda x: list(np.array(x)),
        pd.Series,
        pd.Index,
        pd.Categorical,
        pl.Series,
        pa.array,
    ],
)
@pytest.mark.parametrize("values", [INTEGERS, BIG], ids=["small", "big"])
def test_containers(container, values):
    assert worst_digits(sm.moments(container(values)), values) >= 14


WITH_GAPS = [
    list,
    lambda x: np.array(x, object),
    lambda x: np.ma.array([v or -1 for v in x], mask=[v is None for v in x]),
    lambda x: list(np.ma.array([v or -1 for v in x], mask=[v is None for v in x])),
    lambda x: pd.array(x, "Int64"),
    lambda x: pd.Series(x, dtype="UInt64"),
    lambda x: pd.Series(x, dtype="int64[pyarrow]"),
    lambda x: list(pd.array(x, "Int64")),
    pl.Series,
    pa.array,
    lambda x: pa.chunked_array([x[:2], x[2:]]),
    lambda x: pa.array(x).dictionary_encode(),
]


@pytest.mark.parametrize("container", WITH_GAPS)
@pytest.mark.parametrize("values", [INTEGERS, BIG], ids=["small", "big"])
def test_missing_entries_are_omitted(container, values):
    gaps = [None, *values[:2], None, *values[2:]]
    m = sm.moments(container(gaps), nan_policy="raise")
    assert m.count == 5
    assert worst_digits(m, values) >= 14
    weighted = sm.moments([7, *INTEGERS[:2], 7, *INTEGERS[2:]], 4, container(gaps))
    assert worst_digits(weighted, INTEGERS, values) >= 14


@pytest.mark.parametrize("column", [pl.Series, pa.array, lambda x: pd.array(x, "Float64")])
def test_a_null_is_not_a_nan(column):
    assert sm.moments(column([1.0, None, 2.0])).mean() == 1.5


@pytest.mark.parametrize(
    "table", [lambda d: pd.DataFrame(d).convert_dtypes(), pl.DataFrame, pa.table]
)
def test_each_column_of_a_table_is_a_series(table):
    m = sm.moments(table({"big": BIG, "gaps": [0.5, None, 1.5, None, 2.5], "yes": [True] * 5}))
    assert m.count.tolist() == [5, 3, 5]
    np.testing.assert_allclose(m.var(), [np.var(INTEGERS), 2 / 3, 0], rtol=1e-14)


def test_a_text_column_is_named():
    with pytest.raises(TypeError, match="'north'"):
        sm.moments(pd.DataFrame({"x": [1.0], "region": ["north"]}))


@pytest.mark.parametrize(
    "function", [np.sqrt, math.sqrt, lambda x: x**0.5 if x > 0 else 0, lambda x: (x * x) ** 0.25]
)
def test_weights_as_a_function(function):
    x = np.array(INTEGERS, np.uint8)
    assert worst_digits(sm.moments(x, 4, function), INTEGERS, np.sqrt(INTEGERS)) >= 14
    m = sm.moments([None, *INTEGERS, math.nan], 4, function, nan_policy="omit")
    assert worst_digits(m, INTEGERS, np.sqrt(INTEGERS)) >= 14


@pytest.mark.parametrize("function", [lambda row: row.sum(), lambda rows: rows.sum(axis=-1)])
def test_a_function_may_give_one_weight_for_a_whole_observation(function):
    x = skewed(12)[0].reshape(4, 3)
    np.testing.assert_allclose(sm.moments(x, 2, function).var(), direct(x, 2, x.sum(axis=1)))


def test_push_takes_one_array_with_one_weight_or_many():
    x, w = (a.reshape(4, 2, 3) for a in skewed(24))
    one, many = sm.Moments(), sm.Moments()
    for observation, weights in zip(x, w, strict=True):
        one.push(observation, weights[0, 0])
        many.push(observation, weights)
    np.testing.assert_allclose(one.var(), direct(x, 2, w[:, 0, 0]))
    np.testing.assert_allclose(many.var(), direct(x, 2, w))


def test_pushed_values_of_every_type_count_once():
    x, w = skewed(10_000)
    m = sm.Moments()
    for value, weight in zip(x.tolist(), w, strict=True):
        m.push(value).push(np.float32(2), weight).push(3)
    values = np.concatenate([x, [2] * len(x), [3] * len(x)])
    assert m.count == 30_000
    assert worst_digits(m, values, np.concatenate([w / w, w, w / w])) >= 13
