"""Writes a worksheet out as text, since its titles, headers and footnotes are those of a text."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO, Any

from symmoments.errors import InputError, shown
from symmoments.tables.names import listed, same_name
from symmoments.tables.options import Note, Options
from symmoments.tables.slabs import EXACT_FLOATS

ROWS_IN_A_CHUNK = 1000
COVER = re.compile(
    r"about|(table of )?contents?|cover|disclaimer|index|info|inhalt|intro|metadata|notes|read ?me",
    re.IGNORECASE,
)

Rows = list[list[Any]]


def sheet_text(file: IO[bytes], options: Options, note: Note) -> tuple[Iterator[bytes], Options]:
    """A line for each row of the chosen sheet, and the options that describe that text."""
    try:
        from python_calamine import CalamineWorkbook, SheetTypeEnum
    except ImportError:
        raise InputError(
            "a spreadsheet needs python-calamine. Run pip install 'symmoments[excel]', "
            "or save it as CSV."
        ) from None
    try:
        book = CalamineWorkbook.from_filelike(file)
        rows = _chosen(
            [sheet.name for sheet in book.sheets_metadata if sheet.typ != SheetTypeEnum.ChartSheet],
            lambda name: book.get_sheet_by_name(name).to_python(skip_empty_area=False),
            options.sheet,
            note,
        )
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in the library is not an Exception.
        raise InputError(
            f"this spreadsheet cannot be read: {shown(str(error), 200)}. Save it again, "
            "with no password, or as CSV."
        ) from None
    decimal = options.decimal or ("," if options.thousands == "." else ".")
    described = replace(options, delimiter="\t", decimal=decimal, comment=options.comment or ())
    return _chunks(rows, decimal), described


def _chosen(names: list[str], load: Callable[[str], Rows], wanted: str | None, note: Note) -> Rows:
    if wanted is None:
        tables = ((name, rows) for name in names if not _is_cover(name, rows := load(name)))
        name, rows = next(tables, None) or (names[0], load(names[0]))
        if others := listed(shown(other) for other in names if other != name):
            which = "the first sheet" if name == names[0] else "the first sheet of data"
            note(f"reading {which}, {shown(name)}, and not {others} (--sheet).")
        return rows
    if found := [name for name in names if same_name(name, wanted)]:
        return load(wanted if wanted in found else found[0])
    raise InputError(f"there is no sheet {shown(wanted)}. Give one of {listed(map(shown, names))}.")


def _is_cover(name: str, rows: Rows) -> bool:
    """Whether a sheet is empty, or is named as front matter and has few numbers."""
    cells = (cell for row in rows for cell in row if cell != "")
    if not COVER.fullmatch(name.strip()):
        return next(cells, None) is None
    numeric = [isinstance(cell, int | float) for cell in cells]
    return 4 * sum(numeric) <= len(numeric)


def _chunks(rows: Rows, decimal: str) -> Iterator[bytes]:
    for start in range(0, len(rows), ROWS_IN_A_CHUNK):
        text = io.StringIO()
        cells = ([_cell(v, decimal) for v in row] for row in rows[start : start + ROWS_IN_A_CHUNK])
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(cells)
        yield text.getvalue().encode()


def _cell(value: Any, decimal: str) -> str:
    if not isinstance(value, float):
        return " ".join(str(value).split())
    # The shortest text of a large float, read as an integer, would be another number.
    text = repr(value) if abs(value) < EXACT_FLOATS else f"{value:.17e}"
    return text.removesuffix(".0").replace(".", decimal)
