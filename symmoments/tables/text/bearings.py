"""Finds where the table lies in a text that holds more: directives, a log, or another table."""

import re
from collections import Counter
from itertools import groupby, pairwise, takewhile

from symmoments.tables.options import SPACES, Options
from symmoments.tables.text.encoding import decoded
from symmoments.tables.text.header import Glimpse
from symmoments.tables.text.lines import Row, split
from symmoments.tables.text.spelling import Spelling
from symmoments.tables.text.words import FIGURES

LOG_BYTES, TINY = 1 << 19, 20
DIRECTIVES = re.compile(rb"(?:\s*+[#%].*+)*+(?:\s*+@.*+(?:\s*+[#%].*+)*+){2,}+\s*+[-+.]?\d")
TWO_ROWS = re.compile(rf"\n({FIGURES})\r?\n{FIGURES}\r?$".encode(), re.MULTILINE)
ONE_ROW = re.compile(FIGURES)
FOOTNOTES = re.compile(rb'\n"?Footnotes:?[",;\s]*\n"?1\b')
LAST_CELL_A_NUMBER = re.compile(rb'[,;\t]"?-?\d[\d.]*+"?\r?$', re.MULTILINE)


def has_directives(text: bytes) -> bool:
    """Whether the text opens with lines that begin with `@`, above a row of numbers."""
    return DIRECTIVES.match(text) is not None


def log_lines(text: bytes, comment: tuple[str, ...]) -> list[str]:
    """The lines of a log that lie above its table, or none if the text is not a log.

    The table is the first rows that hold only figures, with a row of as many names above them.
    The log ends with its last line that has a number in it, which could be taken for data.
    """
    if not (found := TWO_ROWS.search(text, 0, LOG_BYTES)):
        return []
    first, lines = decoded(found[1]), list(map(decoded, text[: found.start()].splitlines()))
    delimiter = next((mark for mark in "\t;|," if mark in first.strip()), SPACES)
    width, spelling = len(split(first, delimiter)), Spelling(Options())
    rows = [
        Row(number, line, [cell.strip() for cell in split(line, delimiter)], False)
        for number, line in enumerate(lines, 1)
        if line.strip() and not line.lstrip().startswith(comment)
    ]
    if len(rows) < 2:
        return []
    # A first table may have only one row.
    rows = list(takewhile(lambda r: len(r.cells) != width or not ONE_ROW.fullmatch(r.text), rows))
    end = next((row.line for row in rows[::-1] if any(map(spelling.is_number, row.cells))), 0)
    log, names = [row for row in rows if row.line <= end], [row for row in rows if row.line > end]
    named = any(len(row.cells) == width and all(map(spelling.is_text, row.cells)) for row in names)
    return lines[:end] if log and named and not _is_table(log, width, spelling) else []


def first_run(text: bytes) -> bytes:
    """A log up to the end of its first rows of figures, so that the rest of it has no say."""
    size, words = 0, None
    for line in text[:LOG_BYTES].splitlines(keepends=True):
        if ONE_ROW.fullmatch(decoded(line).rstrip("\r\n")):
            words = len(line.split())
        elif words and len(line.split()) not in (0, words):
            return text[:size]
        size += len(line)
    return text


def without_footnotes(text: bytes) -> bytes:
    """A text up to the numbered footnotes under its table, which may outnumber the rows."""
    found = FOOTNOTES.search(text, 0, LOG_BYTES)
    above = text[: found.start() + 1] if found else b""
    return above if LAST_CELL_A_NUMBER.search(above) else text


def _is_table(rows: list[Row], width: int, spelling: Spelling) -> bool:
    """Whether what was taken for a log may be rows of the table, or another table."""
    [(usual, count)] = Counter(len(row.cells) for row in rows).most_common(1)
    top = next(row for row in rows if len(row.cells) == usual)
    headed = usual > 1 and not any(map(spelling.is_number, top.cells))
    return count > max(len(rows) * 2 / 3, 1) and (usual == width or (headed and count > 2))


def earlier_table(sample: Glimpse, options: Options) -> int | None:
    """The last line of a table among the titles: names, and rows with numbers in like places.

    One that is tiny beside the table below it only describes that, and is left among the titles.
    """
    is_number = Spelling(options).is_number

    def shape(row: Row) -> list[bool]:
        return [is_number(cell.strip()) for cell in row.cells[: row.length]]

    top = sample.header or next(iter(sample.data), None)
    titles = [row for row in sample.rows if top and row.line < top.line]
    runs = [(numbers, list(rows)) for numbers, rows in groupby(titles, shape)]
    for (names, _), (numbers, rows) in pairwise(runs):
        if len(names) == len(numbers) and not any(names) and min(sum(numbers), len(rows)) > 1:
            return rows[-1].line if len(rows) * TINY > len(sample.data) else None
    return None
