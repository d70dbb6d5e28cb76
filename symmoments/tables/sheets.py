"""Writes a worksheet out as text, since its titles, headers and footnotes are those of a text."""

import csv
import io
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

from symmoments.errors import InputError, shown
from symmoments.tables.names import listed, same_name
from symmoments.tables.options import Note, Options
from symmoments.tables.slabs import EXACT_FLOATS

ROWS_IN_A_CHUNK = 1000


def sheet_text(file: IO[bytes], options: Options, note: Note) -> tuple[Iterator[bytes], Options]:
    """A line for each row of the chosen sheet, and the options that describe that text."""
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise InputError(
            "a spreadsheet needs python-calamine. Run pip install 'symmoments[excel]', "
            "or save it as CSV."
        ) from None
    try:
        book = CalamineWorkbook.from_filelike(file)
        name = _chosen(book.sheet_names, options.sheet, note)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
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


def _chosen(names: list[str], wanted: str | None, note: Note) -> str:
    if wanted is None:
        if len(names) > 1:
            others = listed(map(shown, names[1:]))
            note(f"reading the first sheet, {shown(names[0])}, and not {others} (--sheet).")
        return names[0]
    if found := [name for name in names if same_name(name, wanted)]:
        return wanted if wanted in found else found[0]
    raise InputError(f"there is no sheet {shown(wanted)}. Give one of {listed(map(shown, names))}.")


def _chunks(rows: list[list[Any]], decimal: str) -> Iterator[bytes]:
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
