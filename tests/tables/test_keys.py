"""Every format gives the group of each value, and of each row that it skips."""

from datetime import date

import numpy as np
import pyarrow as pa
import pytest

from symmoments.errors import InputError
from tests.tables.formats import arrow, json_lines, npy, parquet, xlsx

COLUMNS = {
    "town": ["Zoë", "NA", None, "Zoë ", "NA"],
    "year": [2021, 2020, 2020, 2021, None],
    "x": [1, 2, 3, None, 5],
}
ROWS = [list(COLUMNS), *zip(*COLUMNS.values(), strict=True)]
TEXT = "town,year,x\nZoë,2021,1\nNA,2020,2\n,2020,3\nZoë ,2021,\nNA,,5\n"
RECORDS = [(town or "", year or np.nan, x or np.nan) for town, year, x in ROWS[1:]]
FORMATS = {
    "text": lambda: TEXT,
    "cp1252": lambda: TEXT.encode("cp1252"),
    "json lines": lambda: json_lines(COLUMNS),
    "json lines of mixed types": lambda: json_lines(COLUMNS | {"other": [1, "a", 1, 1, 1]}),
    "xlsx": lambda: xlsx(One=ROWS),
    "parquet": lambda: parquet(COLUMNS),
    "dictionary": lambda: parquet(
        COLUMNS | {"town": pa.array(COLUMNS["town"]).dictionary_encode()}
    ),
    "arrow": lambda: arrow(COLUMNS | {"year": pa.array(COLUMNS["year"], pa.float32())}),
    "npy": lambda: npy(np.array(RECORDS, [("town", "U4"), ("year", "f8"), ("x", "f8")])),
}


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_keys_come_as_text_in_order_of_arrival(read, make):
    table = read(make(), keys=("Town", "2"))
    labels = [("Zoë", "2021"), ("NA", "2020"), (None, "2020"), ("NA", None)]
    assert (table.columns, table.labels) == ({"x": [1, 2, 3, 5]}, labels)
    assert (table.groups, table.gaps) == ({"x": labels}, {"x": labels[:1]})


def test_key_may_be_summarised_too_and_have_its_own_missing_mark(read):
    table = read("k,w\n01,1\n2,\n?,3\n7,1\n", keys=("k",), columns=("k",), weights="w", missing="7")
    assert table.groups == {"k": [("01",)]}
    assert table.gaps == {"k": [("2",), ("?",), (None,)]}


def test_dates_are_spelt_alike_in_every_format(read):
    for content in (
        json_lines({"day": ["2020-01-02"], "x": [1]}),
        parquet({"day": [date(2020, 1, 2)], "x": [1]}),
        xlsx(One=[["day", "x"], [date(2020, 1, 2), 1]]),
    ):
        assert read(content, keys=("day",)).labels == [("2020-01-02",)]


def test_group_of_a_skipped_row_does_not_arrive(read):
    assert read(parquet({"k": ["a", "b"], "x": [1, 2]}), keys=("k",), skip_rows=1).labels == [
        ("b",)
    ]


def test_list_is_no_key(read):
    with pytest.raises(InputError, match="cannot be a key"):
        read(parquet({"k": [[1]], "x": [1]}), keys=("k",))
