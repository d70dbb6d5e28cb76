"""Picks the rows of data out of a text, and says what else it met."""

import re
from collections import Counter
from collections.abc import Iterator

from symmoments.errors import InputError, shown
from symmoments.tables.options import SPACES, Note, Options
from symmoments.tables.text.footer import FooterRules
from symmoments.tables.text.lines import Lines, Row
from symmoments.tables.text.outline import Outline
from symmoments.tables.text.spelling import Spelling
from symmoments.tables.text.words import LOG_MESSAGE

MAX_FOOTER_ROWS, MAX_LOG_ROWS = 200, 20_000
EMPTY_ROW, COMMENT, REMARK = "empty row", "comment", "remark"
# What follows a number and may change it is no remark.
SUFFIX = re.compile(r"[^\s#*]{1,3}|(?i:thousand|[bm]illion)s?")


class RowPicker:
    """Holds back each row that is not plainly data, until it is known whether data follows."""

    def __init__(self, lines: Lines, outline: Outline, options: Options) -> None:
        self.held: list[Row] = []
        self.left_out: Counter[str] = Counter()
        self._lines, self._outline, self._options = lines, outline, options
        self._records = lines.records(outline.delimiter, outline.comment)
        self._spelling, self._rules = Spelling(options), FooterRules(outline, options)
        self._names = [name for name in outline.header if name]
        self._most = MAX_LOG_ROWS if outline.in_log else MAX_FOOTER_ROWS
        self._gap = self._last_data = 0
        # How many of the held rows cannot be left out as a footer.
        self._owed = 0
        self._first_lines: dict[str, int] = {}

    def take(self, size: int, least: int) -> list[Row]:
        """The rows of data in the next `size` bytes, and more if they are fewer than `least`."""
        stop = self._lines.bytes_passed + size
        rows: list[Row] = []
        for record in self._records:
            rows.extend(map(self._checked, self._sorted(record)))
            if self._lines.bytes_passed >= stop and len(rows) >= least:
                return rows
        owed, self.held, self._owed = self.held[: self._owed], self.held[self._owed :], 0
        return [*rows, *map(self._checked, owed)]

    def passed(self) -> None:
        """Learn that the lines up to the cursor were read as data by another parser."""
        self._last_data = self._lines.line - 1

    def report(self, note: Note) -> None:
        """Say what was left out, once the text has ended."""
        for kind, line in self._first_lines.items():
            count = self.left_out[kind]
            plural, first = ("s", ", the first") if count > 1 else ("", "")
            flag = " (--comment)" if kind == COMMENT else ""
            where = "after the row in" if kind == REMARK else "in"
            note(f"left out {count} {kind}{plural}{first} {where} line {line}{flag}.")
        if self.held:
            first_row, more = self.held[0], len(self.held) - 1
            rows = f"{shown(first_row.text)}{f' and {more} more' if more else ''}"
            note(f"left out the footer from line {first_row.line}: {rows} (--skip-footer).")

    def _sorted(self, record: Row) -> Iterator[Row]:
        cells, held, room = record.filled, self.held, len(self.held) < self._most
        set_off = len(held) > self._owed or self._gap == record.line - 1
        repeats = cells == self._names and not all(map(self._spelling.is_number, cells))
        if not cells and (self._outline.width > 1 or '"' not in record.text):
            self._gap = record.line
            self._count(EMPTY_ROW, record)
        elif record.commented and not self._is_tagged(record):
            self._count(COMMENT, record)
        elif repeats and not held:
            self._count("repeated header", record)
        elif self._outline.in_log and not held and LOG_MESSAGE.match(record.text):
            self._count("message", record)
        elif cells and room and (repeats or self._rules.is_footer(record, set_off)):
            self._check_one_table(record)
            held.append(record)
        elif cells and room and self._rules.has_no_data(record):
            held.append(record)
            self._owed = len(held)
        else:
            self._check_one_table(record)
            self.held, self._owed, self._last_data = [], 0, self._lines.line - 1
            yield from held
            yield record

    def _check_one_table(self, record: Row) -> None:
        end = self._last_data
        header = self._rules.header_above(record, self.held, end) if self.held and end else None
        # A row of words above the very last row is more likely a bad row.
        if header and (self._lines.peek(1 << 8).strip() or self._lines.has(1 << 8)):
            raise self._rules.two_tables(end, header, record, self._records)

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

    def _checked(self, record: Row) -> Row:
        width, cells = self._outline.width, record.cells
        if len(cells) == width:
            return record
        if len(cells) >= self._outline.used and record.length <= width:
            return record._replace(cells=(cells + [""] * width)[:width])
        if len(cells) > width and self._rules.has_remark(record):
            if self._outline.delimiter == SPACES and SUFFIX.fullmatch(cells[width]):
                return record._replace(cells=[*cells[: width - 1], " ".join(cells[width - 1 :])])
            self._count(REMARK, record)
            return record._replace(cells=cells[:width])
        raise InputError(
            f"line {record.line}, {shown(record.text)}, has {len(cells)} "
            f"column{'s' * (len(cells) != 1)} where the table has {width}. Mend the line, or give "
            "--delimiter, --skip-rows or --skip-footer."
        )
