"""Works out how a text is laid out: its delimiter, its header, and where its data begins."""

import re
from dataclasses import dataclass

from symmoments.errors import InputError, shown
from symmoments.tables.names import folded
from symmoments.tables.options import DELIMITERS, ONE_COLUMN, SPACES, Note, Options
from symmoments.tables.text.bearings import (
    earlier_table,
    first_run,
    has_directives,
    log_lines,
    without_footnotes,
)
from symmoments.tables.text.header import Glimpse
from symmoments.tables.text.lines import Lines, Row, split
from symmoments.tables.text.spelling import Spelling
from symmoments.tables.text.words import names_units

HEAD_BYTES = 4 << 20
DIRECTIVE = "@"
SAMPLE_ROWS, SAMPLE_CHARACTERS = 300, 1 << 15
SEP_LINE = re.compile(r'"?sep=([^\w"\s]|[ \t])"?[,;\s]*', re.IGNORECASE)
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


@dataclass(frozen=True)
class Outline:
    """The shape of a table. A row has `width` cells, of which those after `used` may be absent.

    The `dressed` columns are the numeric ones that have a unit.
    """

    delimiter: str
    comment: tuple[str, ...]
    header: list[str]
    width: int
    used: int
    numeric: set[int]
    dressed: set[int]
    first_line: int
    in_log: bool


def find_outline(lines: Lines, options: Options, note: Note) -> Outline:
    """Inspect the start of a text, say what was inferred, and move on to the first row of data."""
    delimiter = _declared(lines, options, note)
    top, text = lines.line, lines.peek(HEAD_BYTES)
    comment = ("#",) if options.comment is None else tuple(filter(None, options.comment))
    if options.comment is None and has_directives(text):
        comment += (DIRECTIVE,)
        note(f"lines that begin with {DIRECTIVE} are taken as comments (--comment).")
    log = log_lines(text, comment) if options.header is None else []
    lines.skip_to(top + len(log))
    text = first_run(lines.peek(HEAD_BYTES)) if log else without_footnotes(text)
    head = _Head(text, lines.line, comment, options)
    sample = head.first_table(delimiter, note)
    names = head.names(sample, note)
    if not names and options.header is None:
        note("no header was found, so columns go by their positions (--header).")
    start = head.start(sample)
    _note_preamble(sample, start - top, log, note)
    lines.skip_to(start)
    used = sample.header.length if sample.header else sample.used
    width = sample.width
    if sample.header and not (used <= width and len(names) >= sample.used):
        width = len(names)
    header = [name.strip() for name in names[:width]] + [""] * (width - len(names))
    used = min(max(used, sample.used), width)
    first = sample.header.line if sample.header else start
    numeric = sample.numeric if width == sample.width else set()
    columns = numeric, sample.dressed & numeric
    return Outline(sample.delimiter, comment, header, width, used, *columns, first, bool(log))


class _Head:
    """The first lines of a text, which can be split again with each delimiter."""

    def __init__(self, text: bytes, line: int, comment: tuple[str, ...], options: Options) -> None:
        self._text, self._line, self._comment, self._options = text, line, comment, options
        self._records: dict[str, list[Row]] = {}

    def first_table(self, delimiter: str | None, note: Note) -> Glimpse:
        """The likeliest reading. A longer table does not turn one above it into titles."""
        notes: list[str] = []
        sample = self.sample(delimiter) if delimiter else _best(self, self._options, notes.append)
        if self._options.stored is None and (end := earlier_table(sample, self._options)):
            self._text = b"".join(self._text.splitlines(keepends=True)[: end - self._line + 1])
            sample = self.sample(sample.delimiter)
        for message in notes:
            note(message)
        return sample

    def sample(self, delimiter: str) -> Glimpse:
        records: list[Row] = []
        rows: list[Row] = []
        size = 0
        try:
            for row in Lines(iter([self._text]), self._line).records(delimiter, self._comment):
                records.append(row)
                if row.filled and not row.commented:
                    rows.append(row)
                    size += len(row.text)
                if len(rows) >= (SAMPLE_ROWS if size < SAMPLE_CHARACTERS else 10):
                    break
        except InputError:
            if not rows:  # Otherwise the fault is met again, if this delimiter is the right one.
                raise
        self._records[delimiter] = records
        if not rows:
            hint = " after the rows that were skipped" if self._line > 1 else ""
            comments = any(row.commented for row in records)
            raise InputError(f"there is no data{hint}{', only comments (--comment)' * comments}.")
        return Glimpse(rows, delimiter, self._options)

    def start(self, sample: Glimpse) -> int:
        """The line after the header and its units, or that of the first row if there is none."""
        above = [row for row in sample.rows if not sample.data or row.line < sample.data[0].line]
        if not sample.header:
            comments = [row for row in self._above(sample) if len(row.cells) == sample.width > 1]
            tagged = [row for row in comments if row.text[1:2].isalnum() and not above]
            return tagged[0].line if tagged and 0 not in sample.numeric else sample.data[0].line
        later = (row.line for row in self._records[sample.delimiter] if row.line > above[-1].line)
        return next(later, above[-1].line + 1 + "".join(above[-1].cells).count("\n"))

    def names(self, sample: Glimpse, note: Note) -> list[str]:
        """The header, or the one that `numpy.savetxt` and others write as the last comment."""
        if header := sample.header:
            row = next(row for row in self._records[sample.delimiter] if row.line == header.line)
            return [""] * sample.lacks_row_names(row) + row.cells
        above = self._above(sample)[-2:] if self._options.header is None else []
        names = self._names_in(above[-1], sample) if above else []
        before = self._names_in(above[0], sample) if len(above) > 1 else []
        stored = set(map(folded, self._options.stored or ())) - set(map(folded, before))
        units = names_units(names) and not stored.intersection(map(folded, names))
        if units and before and not names_units(before):
            above, names = above[:1], before
        if names:
            note(f"the comment in line {above[-1].line} is taken as the header (--no-header).")
        return names

    def _names_in(self, comment: Row, sample: Glimpse) -> list[str]:
        text = comment.text.strip()
        mark = max(filter(text.startswith, self._comment), key=len, default=DIRECTIVE)
        names = [name.strip() for name in split(text.removeprefix(mark), sample.delimiter)]
        if mark == DIRECTIVE or len(names) != sample.width or (len(names) == 1 and " " in names[0]):
            return []
        is_number = Spelling(self._options).is_number
        return names if re.search(r"\w", "".join(names)) and not any(map(is_number, names)) else []

    def _above(self, sample: Glimpse) -> list[Row]:
        records = self._records[sample.delimiter]
        return [row for row in records if row.commented and row.line < sample.data[0].line]


def _declared(lines: Lines, options: Options, note: Note) -> str | None:
    """The delimiter that the user gave, or that a `sep=` line gives."""
    match = SEP_LINE.fullmatch(lines.peek(1).rstrip(b"\r\n").decode("ascii", "ignore"))
    if match:
        lines.next_line()
        if not options.delimiter:
            note(f"the sep= line gives the delimiter {shown(match[1])} (--delimiter).")
    return options.delimiter or (match[1] if match else None)


def _best(head: _Head, options: Options, note: Note) -> Glimpse:
    samples, errors = {}, []
    for delimiter in DELIMITERS.values():
        try:
            samples[delimiter] = head.sample(delimiter)
        except InputError as error:
            errors.append(error)
    if errors and not any(each.body for each in samples.values()):
        raise errors[0]
    single = samples.get(ONE_COLUMN)
    several = [each for each in samples.values() if each.width > 1]
    if not several:
        return single or next(iter(samples.values()))
    best = max(several, key=Glimpse.score)
    if single and best.delimiter in ", " and _is_one_column(best, single, options, note):
        return single
    if best.delimiter != ",":
        name = next(name for name, mark in DELIMITERS.items() if mark == best.delimiter)
        note(f"columns are separated by {name}s (--delimiter).")
    return best


def _is_one_column(several: Glimpse, single: Glimpse, options: Options, note: Note) -> bool:
    """Whether the commas or spaces of rows such as `1,5` and `1 234` lie inside numbers."""
    if not several.body and single.body:
        return True
    if several.delimiter == SPACES and not several.body:
        return len(several.rows) == 1 or single.score() > several.score()
    if len(single.body) < len(several.body) or not single.body:
        return False
    if several.delimiter in (options.decimal, options.thousands):
        return not several.header or several.delimiter == SPACES
    if several.header or single.header:
        return not several.header
    if several.delimiter == SPACES:
        return False
    texts = [row.text.strip() for row in several.body]
    grouped = all(map(THOUSANDS.fullmatch, texts))
    if options.decimal:
        return grouped
    ways = "--delimiter comma for columns, --decimal comma for decimals"
    if grouped or any(re.search(r",0\d", text) for text in texts):
        raise InputError(
            f"line {several.body[0].line}: the comma in {shown(texts[0])} is ambiguous. "
            f"Give {ways} or --thousands comma for thousands."
        )
    note(f"{shown(texts[0])} is read as two columns ({ways}).")
    return False


def _note_preamble(sample: Glimpse, passed: int, log: list[str], note: Note) -> None:
    header, first = sample.header, sample.data[0].line if sample.data else None
    others = [row for row in sample.rows if row is not header and (not first or row.line < first)]
    below = [row for row in others if header and row.line > header.line]
    for row in below:
        note(f"left out line {row.line}, {shown(row.text)}, under the header (--header).")
    if header and header in sample.body:
        note(f"line {header.line} is taken as the header, though it has numbers (--no-header).")
    count = passed - len(below) - (1 + "".join(header.cells).count("\n") if header else 0)
    titles = [*filter(str.strip, log), *(row.text for row in others if row not in below)]
    if count > 0:
        lines = f"{count} line{'s' * (count > 1)} above the table"
        if titles:
            note(f"left out {lines}, from {shown(titles[0])} (--skip-rows, --header).")
        else:
            note(f"left out {lines}, empty or comments (--comment).")
