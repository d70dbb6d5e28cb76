"""Tells what follows the data: a remark, a footer, the rest of a log, or a second table."""

import re
from collections.abc import Iterable

from symmoments.errors import InputError
from symmoments.tables.options import SPACES, Options
from symmoments.tables.text.lines import Row
from symmoments.tables.text.outline import Outline
from symmoments.tables.text.spelling import Spelling
from symmoments.tables.text.words import CREDIT, FIGURES, NOTE_MARK, RULE, TOTAL, WORD

ROWS_IN_A_HEADER = 4


class FooterRules:
    """Judges rows against the outline of the table. It keeps nothing of the rows it has seen."""

    def __init__(self, outline: Outline, options: Options) -> None:
        self._outline, self._options, self._spelling = outline, options, Spelling(options)
        self._numeric = sorted(outline.numeric)
        # Where every row begins with a number, a line of words is no row.
        self._among_prose = outline.delimiter == SPACES and 0 in outline.numeric

    def is_footer(self, row: Row, set_off: bool) -> bool:
        """Whether the row may be left out if no data follows. A gap or a footer sets it off."""
        outline, cells = self._outline, row.filled
        if self._options.skip_footer is not None:
            return False
        if set_off and outline.in_log and self._is_log_line(row) and not self._fits(row):
            return True
        if set_off and self._is_footnote(row):
            return True
        if self._is_value(cells[0], 0):
            return False
        if CREDIT.match(cells[0]) or (TOTAL.fullmatch(cells[0]) and len(cells) > 1):
            return True
        if self._spelling.is_missing(cells[0]) and not (set_off and RULE.fullmatch(row.text)):
            return False
        if self._is_log_line(row) and (set_off or len(cells) != outline.width):
            return len(WORD.findall(row.text)) >= (1 if set_off else 2)
        if self._has_value(row):
            return False
        if RULE.fullmatch(row.text) or (set_off and 2 * len(cells) < outline.width):
            return True
        labelled = len(row.cells) == outline.width and 0 not in outline.numeric
        tabular = labelled or not (row.is_prose or outline.delimiter == SPACES)
        if len(cells) > 1 and tabular and not self._is_annotation(row):
            return False
        least = 1 if set_off or NOTE_MARK.match(cells[0]) else 3 if outline.width > 1 else 4
        return len(WORD.findall(row.text)) >= least

    def has_no_data(self, row: Row) -> bool:
        """Whether the row has words in place of the numbers, as the top of another table has."""
        if self._has_value(row):
            return False
        cells = (cell for _, cell in self._over_numbers(row))
        return len(row.cells) != self._outline.width or any(map(self._spelling.is_text, cells))

    def has_remark(self, row: Row) -> bool:
        """Whether a row that is too long is a whole row, and then words."""
        first = next(cell for cell in map(str.strip, row.cells[self._outline.width :]) if cell)
        is_text = self._spelling.is_text
        if not is_text(first) or re.match(r"\W*\d", first):
            return False
        cells = self._over_numbers(row)
        return self._has_value(row) and not any(
            is_text(cell) and not self._spelling.undressed(cell) for _, cell in cells
        )

    def header_above(self, row: Row, held: list[Row], end: int) -> Row | None:
        """The header of another table, if the row is its first. Line `end` ended the last."""
        numbers = [p for p, cell in enumerate(row.cells) if self._is_figure(cell.strip())]
        if not numbers or TOTAL.fullmatch(row.filled[0]) or self._is_footnote(row):
            return None
        if self._outline.in_log and self._is_log_line(row):
            return None
        for above in held[-ROWS_IN_A_HEADER:]:
            names = [cell.strip() for cell in above.cells]
            if len(names) != len(row.cells) or any(map(self._spelling.is_number, names)):
                continue
            # One word amid the rows is a bad cell, and a sentence is a note.
            sentence = len(names) == 1 and above.text.count(" ") > 1
            stray = len(numbers) == 1 and (above.line == end + 1 or sentence)
            named = sum(self._spelling.is_text(names[place]) for place in numbers)
            # One word under every number, such as ND, marks them as missing.
            alike = len(numbers) > 1 and len({names[place] for place in numbers}) == 1
            if not (stray or alike) and named and named >= len(numbers) - (not names[0]):
                return above
        return None

    def two_tables(self, end: int, header: Row, first: Row, rest: Iterable[Row]) -> InputError:
        """The refusal, with the flags that pick each table. It reads the text to its end."""
        options, last, total, ended = self._options, first.line, first.line, False
        for row in rest:
            if row.text.strip() or options.skip_footer:
                total = row.line + "".join(row.cells).count("\n")
            if not ended and row.filled and not row.commented:
                ended = not self._continues(first, row)
                last = last if ended else total
        total += options.skip_footer or 0
        above = self._outline.first_line - 1 if self._outline.in_log else options.skip_rows
        one, other = _flags(above, total - end), _flags(header.line - 1, total - last)
        more = f" For what follows them, give --skip-rows {last}." if ended else ""
        return InputError(
            f"there is more than one table: lines {self._outline.first_line} to {end}, and lines "
            f"{header.line} to {last}. Give {one} for the first, or {other} for the second.{more}"
        )

    def _continues(self, first: Row, row: Row) -> bool:
        """Whether a row is of the table that begins with `first`."""
        if self._is_log_line(row) and not self._is_log_line(first):
            return False
        return len(row.cells) == len(first.cells) and any(map(self._is_figure, row.filled))

    def _is_footnote(self, row: Row) -> bool:
        """Whether the row is a short mark or number, and a sentence where no row has one."""
        if len(row.cells) < 2 or len(row.cells[0].strip()) > 2 or not _is_sentence(row.cells[1]):
            return False
        misplaced = 1 in self._numeric or len(row.cells) < self._outline.used
        return misplaced and not any(self._is_figure(cell.strip()) for cell in row.cells[2:])

    def _is_annotation(self, row: Row) -> bool:
        """Whether the row has no label, and only sentences under the columns."""
        return not row.cells[0].strip() and all(map(_is_sentence, row.filled))

    def _is_log_line(self, row: Row) -> bool:
        return self._among_prose and not re.fullmatch(FIGURES, row.text)

    def _fits(self, row: Row) -> bool:
        cells = [cell for _, cell in self._over_numbers(row)]
        return len(row.cells) >= self._outline.width and not any(map(self._spelling.is_text, cells))

    def _over_numbers(self, row: Row) -> Iterable[tuple[int, str]]:
        return ((p, row.cells[p].strip()) for p in self._numeric if p < len(row.cells))

    def _has_value(self, row: Row) -> bool:
        return any(self._is_value(cell, place) for place, cell in self._over_numbers(row))

    def _is_value(self, cell: str, place: int) -> bool:
        """Whether a cell is a number. `(3 rows)` is one only in a column that has a unit."""
        if self._spelling.is_number(cell):
            return True
        found = self._spelling.undressed(cell)
        return found is not None and (len(found[1].unit) < 4 or place in self._outline.dressed)

    def _is_figure(self, cell: str) -> bool:
        return self._is_value(cell, -1)


def _is_sentence(cell: str) -> bool:
    return len(WORD.findall(cell)) > 2 and " " in cell.strip()


def _flags(rows: int, footer: int) -> str:
    counts = {"--skip-rows": rows, "--skip-footer": footer}
    return " ".join(f"{flag} {count}" for flag, count in counts.items() if count)
