"""Parquet, Arrow and .npy files."""

import gzip
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

from symmoments.errors import InputError
from symmoments.tables import typed
from tests.tables.formats import arrow, npy, parquet

MATRIX = np.arange(30.0).reshape(10, 3)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(typed, "BATCH_VALUES", 12)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f8", ">f4", "f2", "i1", ">u8", np.longdouble])
def test_matrix_is_read_by_columns(read, dtype, order):
    table = read(npy(MATRIX.astype(dtype, order=order)), columns=("3", "1"), weights="2")
    assert table.columns == {"3": MATRIX[:, 2].tolist(), "1": MATRIX[:, 0].tolist()}
    assert table.weights["1"] == MATRIX[:, 1].tolist()


def test_vector_skips_nan_and_may_be_compressed(read):
    table = read(gzip.compress(npy([1, np.nan, 3])))
    assert (table.columns, table.skipped) == ({"1": [1, 3]}, {"1": 1})


def test_record_array_has_names(read):
    records = np.array([("a", 2**60 + 1)], [("who", "U1"), ("価格", "i8")])
    table = read(npy(records, (3, 0)))
    assert table.columns == {"価格": [2**60 + 1]}
    assert "'who'" in table.notes


def test_rows_are_skipped_at_both_ends(read):
    assert read(npy(np.arange(40)), skip_rows=15, skip_footer=22).columns == {"1": [15, 16, 17]}


WRITERS = {
    "parquet": parquet,
    "arrow": arrow,
    "feather": lambda columns: arrow(columns, compression="lz4"),
    "arrow stream": lambda columns: arrow(columns, pa.ipc.new_stream),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_arrow_types(read, write):
    decimals = ["0.1", "1234567.89012345678", "0.3"]
    table = read(
        write(
            {
                "who": ["a", "b", "c"],
                "a.b": pa.array([1.5, None, np.nan], pa.float32()),
                "big": pa.array([2**64 - 1, None, 2**64 - 2], pa.uint64()),
                "money": list(map(Decimal, decimals)),
                "whole": [Decimal(10**18 + n) for n in range(3)],
                "coded": pa.array([7, 8, 7]).dictionary_encode(),
                "flag": [True, False, True],
            }
        )
    )
    assert table.columns == {
        "a.b": [1.5],
        "big": [2**64 - 1, 2**64 - 2],
        "money": list(map(float, decimals)),
        "whole": [10**18 + n for n in range(3)],
        "coded": [7, 8, 7],
    }
    assert (table.skipped["a.b"], table.skipped["big"]) == (2, 1)
    assert "'who' (string), 'flag' (bool)" in table.notes


def test_long_doubles_are_not_rounded(read):
    values = np.longdouble(2**60) + np.array([1, 2, np.nan, 6], np.longdouble)
    assert read(npy(values)).columns == {"1": list(values[[0, 1, 3]])}


def test_second_array_of_a_file_is_not_passed_over_in_silence(read):
    assert "bytes after the first array" in read(npy([1, 2]) + npy([3])).notes


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_index_of_pandas_is_left_out_unless_it_is_asked_for(read, write):
    index = "__index_level_0__"
    content = write(pytest.importorskip("pandas").DataFrame({"x": [1, 2, 6]}, index=[7, 3, 9]))
    table = read(content)
    assert table.columns == {"x": [1, 2, 6]}
    assert f"'{index}' (the index of a pandas frame)" in table.notes
    assert read(content, columns=(index,)).columns == {index: [7, 3, 9]}
    assert list(read(content, stored=("x", index)).columns) == ["x", index]


def test_text_whose_header_begins_like_parquet(read):
    assert read("PAR1,PAR2\n1,2\n").columns == {"PAR1": [1], "PAR2": [2]}


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: npy(MATRIX)[:-1], {}, "cut short"),
        (lambda: npy(MATRIX)[:40], {}, "damaged"),
        (lambda: npy(np.zeros((2, 2, 2))), {}, r"shape \(2, 2, 2\) is not a table"),
        (lambda: npy(np.array([{}], object)), {}, "pickled objects"),
        (lambda: npy([1j]), {}, "no column of numbers"),
        (lambda: npy(np.zeros((0, 10**9))), {}, "limit of 65536"),
        (lambda: npy(20 - MATRIX), {"weights": "1"}, "row 8, column '1': -1.0 is refused"),
        (lambda: parquet({"x": [1, 2, 3]})[:-9], {}, "Parquet file cannot be read"),
        (lambda: arrow({"x": [1, 2, 3]})[:-9], {}, "Arrow file cannot be read"),
        (lambda: arrow({"x": [1, 2, 3]}, pa.ipc.new_stream)[:-8], {}, "end mark"),
        (lambda: arrow({"x": [1, 2, 3]}, pa.ipc.new_stream) * 2, {}, "joined to another"),
        (lambda: parquet({"x": ["a"]}), {"columns": ("x",)}, "column 'x' holds string"),
        (lambda: parquet({"x": [1, 2, 3], "w": [1, 1, -1]}), {"weights": "w"}, "row 3"),
    ],
)
def test_refusals(read, make, options, message):
    with pytest.raises(InputError, match=message):
        read(make(), **options)
