"""Spreadsheets."""

import io
import sys
from datetime import date

import pytest

from symmoments.errors import InputError
from tests.tables.formats import ods, xlsx, zipped

ROWS = [["day", "x"], ["Mon", 1], ["Tue", 0.1 + 0.7], ["Wed", 1.234]]


@pytest.mark.parametrize("write", [ods, lambda rows: xlsx(One=rows)], ids=["ods", "xlsx"])
@pytest.mark.parametrize("decimal", [None, ","])
def test_numbers_keep_their_bits(read, write, decimal):
    table = read(write(ROWS), decimal=decimal)
    assert table.columns == {"x": [1, 0.1 + 0.7, 1.234]}


def test_large_float_is_not_taken_for_the_integer_that_it_prints_as(read):
    assert read(ods([["x"], [2.0**60], [2.0**70]])).columns == {"x": [2**60, 2**70]}


def test_sheet_is_laid_out_as_a_text_is(read):
    rows = [
        ["Sales by day"],
        [],
        [None, "#", "day", "open", "net\nprice", 2020, 2021],
        [None, 1, date(2020, 1, 1), True, 1, "$1.00", 5],
        [None, 2, date(2020, 1, 2), False, "#DIV/0!", "$2.00", 6],
        [None, 3, date(2020, 1, 3), True, "6", "$6.00", 7],
        [None, "Total", None, None, 7, None, 18],
    ]
    table = read(xlsx(One=rows))
    assert table.columns == {
        "#": [1, 2, 3],
        "net price": [1, 6],
        "2020": [1, 2, 6],
        "2021": [5, 6, 7],
    }
    assert "footer from line 7" in table.notes


def test_sheet_is_chosen_by_name(read):
    book = xlsx(One=[["x"], [1]], Two=[["y"], [2]])
    first = read(book)
    assert first.columns == {"x": [1]}
    assert "the first sheet, 'One', and not 'Two' (--sheet)" in first.notes
    assert read(book, sheet="two").columns == {"y": [2]}
    with pytest.raises(InputError, match=r"no sheet 'Three'\. Give one of 'One', 'Two'"):
        read(book, sheet="Three")


def test_front_matter_is_passed_over(read):
    contents = [["Sheet", "Title", "Series"], ["Data", "Oil", 1]]
    book = xlsx(Blank=[], Contents=contents, Data=[["x"], [2]], More=[["y"], [3], [4]])
    table = read(book)
    assert table.columns == {"x": [2]}
    assert "sheet of data, 'Data', and not 'Blank', 'Contents', 'More' (--sheet)" in table.notes
    assert read(book, sheet="contents").columns == read(xlsx(Notes=contents)).columns
    assert read(xlsx(Index=[["x"], [1], [2]], Data=[["y"], [3]])).columns == {"x": [1, 2]}
    assert read(xlsx(June=[["x"]], May=[["x"], [3]])).columns == {"x": []}


def test_chart_is_no_sheet_of_data(read):
    openpyxl = pytest.importorskip("openpyxl")
    book, file = openpyxl.load_workbook(io.BytesIO(xlsx(One=[["x"], [1]]))), io.BytesIO()
    book.create_chartsheet("Plot", 0).add_chart(openpyxl.chart.BarChart())
    book.save(file)
    table = read(file.getvalue())
    assert (table.columns, table.notes) == ({"x": [1]}, "")


def test_error_names_the_row(read):
    with pytest.raises(InputError, match="line 5, column 'x': 'oops'"):
        read(xlsx(One=[[], ["a\nb", "x"], ["c", 1], ["d", 2], ["e", "oops"], ["f", 3]]))


def test_missing_extra_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(InputError, match=r"symmoments\[excel\]"):
        read(zipped({"mimetype": "", "content.xml": ""}))
