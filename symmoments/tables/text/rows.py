"""Picks the rows of data out of a text, and says what else it met."""

import re
from collections import Counter
from collections.abc import Iterator

from symmoments.errors import InputError, shown
from symmoments.tables.options import SPACES, Note, Options
from symmoments.tables.text.header import RULE, is_prose, length
from symmoments.tables.text.lines import Lines, Row
from symmoments.tables.text.outline import Outline
from symmoments.tables.text.spelling import Spelling

MAX_FOOTER_ROWS = 200
EMPTY_ROW, COMMENT = "empty row", "comment"
TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
CREDIT = re.compile(r"(data )?(sources?|(foot)?notes?|quelle)\b[\w ]{0,9}:|```|\xa9", re.IGNORECASE)
NOTE_MARK = re.compile(r"[*\u2020\u2021(\[]|[^\W\d][\w ]*: ")
WORD = re.compile(r"[^\W\d]+")


class RowPicker:
    """Holds back each row that looks like a footnote, until it is known whether data follows."""

    def __init__(self, lines: Lines, outline: Outline, options: Options) -> None:
        self.held: list[Row] = []
        self.left_out: Counter[str] = Counter()
        self._lines, self._outline, self._options = lines, outline, options
        self._records = lines.records(outline.delimiter, outline.comment)
        self._spelling = Spelling(options)
        self._names = [name for name in outline.header if name]
        self._gap = 0
        self._first_lines: dict[str, int] = {}

    def take(self, size: int, least: int) -> list[Row]:
        """The rows of data in the next `size` bytes, and more if they are fewer than `least`."""
        stop = self._lines.bytes_passed + size
        rows: list[Row] = []
        for record in self._records:
            rows.extend(map(self._checked, self._sorted(record)))
            if self._lines.bytes_passed >= stop and len(rows) >= least:
                break
        return rows

    def report(self, note: Note) -> None:
        """Say what was left out, once the text has ended."""
        for kind, line in self._first_lines.items():
            count = self.left_out[kind]
            plural, first = ("s", ", the first") if count > 1 else ("", "")
            flag = " (--comment)" if kind == COMMENT else ""
            note(f"left out {count} {kind}{plural}{first} in line {line}{flag}.")
        if self.held:
            first_row, more = self.held[0], len(self.held) - 1
            rows = f"{shown(first_row.text)}{f' and {more} more' if more else ''}"
            note(f"left out the footer from line {first_row.line}: {rows} (--skip-footer).")

    def _sorted(self, record: Row) -> Iterator[Row]:
        cells = record.filled
        if not cells and (self._outline.width > 1 or '"' not in record.text):
            self._gap = record.line
            self._count(EMPTY_ROW, record)
        elif record.commented and not self._is_tagged(record):
            self._count(COMMENT, record)
        elif cells == self._names and cells and not all(map(self._spelling.is_number, cells)):
            self._count("repeated header", record)
        elif cells and len(self.held) < MAX_FOOTER_ROWS and self._is_footer(record, cells):
            self.held.append(record)
        else:
            yield from self.held
            self.held = []
            yield record

    def _count(self, kind: str, record: Row) -> None:
        self.left_out[kind] += 1
        self._first_lines.setdefault(kind, record.line)

    def _is_tagged(self, record: Row) -> bool:
        """Whether a row is data whose first column is text such as `#ff0000`."""
        return (
            self._options.comment is None
            and len(record.cells) == self._outline.width > 1
            and 0 not in self._outline.numeric
            and record.text[1:2].isalnum()
        )

    def _is_footer(self, record: Row, cells: list[str]) -> bool:
        outline, spelling = self._outline, self._spelling
        if self._options.skip_footer is not None or spelling.is_number(cells[0]):
            return False
        if CREDIT.match(cells[0]) or (TOTAL.fullmatch(cells[0]) and len(cells) > 1):
            return True
        numeric = (record.cells[p].strip() for p in outline.numeric if p < len(record.cells))
        if any(map(spelling.is_number, numeric)) or spelling.is_missing(cells[0]):
            return False
        if RULE.fullmatch(record.text):
            return True
        labelled = len(record.cells) == outline.width and 0 not in outline.numeric
        if len(cells) > 1 and (labelled or not (is_prose(record) or outline.delimiter == SPACES)):
            return False
        words = len(WORD.findall(record.text))
        set_off = self.held or self._gap == record.line - 1 or NOTE_MARK.match(cells[0])
        return words >= (1 if set_off else 3 if outline.width > 1 else 4)

    def _checked(self, record: Row) -> Row:
        width, found = self._outline.width, len(record.cells)
        if found == width:
            return record
        if found < self._outline.used or length(record) > width:
            raise InputError(
                f"line {record.line}, {shown(record.text)}, has {found} column{'s' * (found != 1)} "
                f"where the table has {width}. Mend the line, or give --delimiter, --skip-rows "
                "or --skip-footer."
            )
        return record._replace(cells=(record.cells + [""] * width)[:width])
