"""Keys of any kind, from any library, come out as the same plain values."""

import datetime as dt
import enum
import pickle
import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import symmoments as sm

DAY, NOON = dt.date(2020, 2, 29), dt.datetime(2020, 2, 29, 12)
ZONED = NOON.replace(tzinfo=dt.UTC)
# Two keys, to be laid out as a, b, missing, a.
PAIRS = {
    "text": ("north", "süd"),
    "integers": (5, -3),
    "wide integers": (2**62 + 1, -(2**62)),
    "floats": (0.5, 1e300),
    "flags": (True, False),
    "dates": (DAY, DAY.replace(day=1)),
    "times": (NOON, NOON.replace(microsecond=1)),
    "zoned times": (ZONED, ZONED.replace(hour=1)),
    "durations": (dt.timedelta(1), dt.timedelta(0, 5)),
    "bytes": (b"\xff", b""),
    "decimals": (Decimal("1.5"), Decimal("2.5")),
}
CONTAINERS = {
    "list": list,
    "iterator": iter,
    "objects": lambda keys: np.array(keys, object),
    "pandas": pd.array,
    "pandas categorical": lambda keys: pd.Series(pd.array(keys)).astype("category"),
    "pandas on arrow": lambda keys: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(keys))),
    "pandas subclass": lambda keys: type("Own", (pd.Series,), {})(pd.array(keys)),
    "polars": pl.Series,
    "polars subclass": type("Own", (pl.Series,), {}),
    "arrow": pa.array,
    "arrow in chunks": lambda keys: pa.chunked_array([keys[:1], keys[1:]]),
    "arrow dictionaries": lambda keys: pa.chunked_array(
        [pa.array(part).dictionary_encode() for part in (keys[:1], keys[1:])]
    ),
}


@pytest.mark.parametrize("base", [pd.DataFrame, pl.DataFrame])
def test_a_subclass_of_a_table_keeps_the_type_of_each_column_of_keys(base):
    by = type("Own", (base,), {})({"id": [2**60, 2**60 + 1, 2**60], "depth": [0.5] * 3})
    g = sm.GroupedMoments().update([1, 10, 3], by)
    assert (g.keys, g.mean().tolist()) == ([(2**60, 0.5), (2**60 + 1, 0.5)], [2, 10])


def grouped(by):
    g = sm.GroupedMoments().update([1.0, 2.0, 4.0, 8.0], by)
    assert g.mean().tolist() == [4.5, 2, 4]
    return g


@pytest.mark.parametrize("pair", PAIRS)
def test_every_container_gives_the_same_keys_and_a_file_keeps_them(pair, tmp_path):
    a, b = PAIRS[pair]
    for name, container in CONTAINERS.items():
        g = grouped(container([a, b, None, a]))
        g.save(tmp_path / "g")
        for keys in (g.keys, sm.load(tmp_path / "g").keys):
            assert (keys, type(keys[0])) == ([a, b, None], type(a)), name


@pytest.mark.parametrize(
    ("by", "keys"),
    [
        (np.array([0.0, 2, np.nan, -0.0], "f4"), [0, 2, None]),
        (np.array([2**64 - 1, 0, 7, 2**64 - 1], "u8"), [2**64 - 1, 0, 7]),
        (np.array([300, 1, 2, 300], ">i2"), [300, 1, 2]),
        (np.array(["b", "a", "", "b"]), ["b", "a", ""]),
        (np.ma.array([3, 4, 3, 3], mask=[0, 0, 1, 0]), [3, 4, None]),
        (np.array([NOON, DAY, None, NOON], "M8[ns]"), [NOON, NOON.replace(hour=0), None]),
        (np.array([DAY, "2021", None, DAY], "M8[D]"), [DAY, dt.date(2021, 1, 1), None]),
        (np.array([1, 2, "NaT", 1], "M8[ns]"), [*np.array([1, 2], "M8[ns]"), None]),
        ([np.nan, 1, "1", pd.NA], [None, 1, "1"]),
        (pd.Categorical(list("bacb"), categories=list("dcba")), list("bac")),
        (pd.Index(list("bacb")), list("bac")),
        (pl.Series(list("bacb"), dtype=pl.Categorical), list("bac")),
        (pl.Series(list("bacb"), dtype=pl.Enum(list("abcd"))), list("bac")),
        (pa.array(list("bacb"), pa.string_view()), list("bac")),
        (np.array([[1, 2], [2, 1], [1, 1], [1, 2]]), [(1, 2), (2, 1), (1, 1)]),
    ],
)
def test_other_columns(backend, by, keys, tmp_path):
    g = grouped(by)
    g.save(tmp_path / "g")
    assert g.keys == sm.load(tmp_path / "g").keys == keys
    assert [g[key].count for key in keys] == [2, 1, 1]


def test_a_table_of_keys_gives_tuples():
    columns = {"town": ["a", "a", None, "a"], "year": [1, 2, 1, 1]}
    tables = [make(columns) for make in (pd.DataFrame, pl.DataFrame, pa.table)]
    rows = list(zip(*columns.values(), strict=True))
    for by in (*tables, rows, pd.MultiIndex.from_tuples(rows)):
        assert grouped(by).keys == [("a", 1), ("a", 2), (None, 1)]


class Colour(enum.Enum):
    RED = 1


def test_a_key_that_a_file_cannot_hold_is_pickled(tmp_path):
    g = grouped([Colour.RED, frozenset("ab"), uuid.UUID(int=7), Colour.RED])
    assert pickle.loads(pickle.dumps(g)).keys == g.keys
    with pytest.raises(sm.SymmomentsError, match=r"type Colour.*pickle"):
        g.save(tmp_path / "g")
