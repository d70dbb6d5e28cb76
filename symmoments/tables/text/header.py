"""Finds the header and the first row of data among the first rows of a text."""

import re
from collections import Counter
from itertools import pairwise, takewhile
from operator import attrgetter

from symmoments.tables.names import folded, same_name
from symmoments.tables.options import SPACES, Options
from symmoments.tables.text.lines import Row
from symmoments.tables.text.spelling import Spelling
from symmoments.tables.text.units import undressed_rows
from symmoments.tables.text.words import (
    COLUMN_FORMS,
    DATE,
    LABEL,
    RULE,
    UNIT_SIGN,
    YEAR,
    names_units,
)

OTHER_COMMENTS = ("%", "//", "!", ";")
MAX_ROWS_UNDER_HEADER = 6
# What stands for a missing name, or follows a shared one.
POSITION = re.compile(r"^\d+$| \(\d+\)$")
UNIT_LABEL = re.compile(r"units?\b", re.IGNORECASE)

_length = attrgetter("length")


class Glimpse:
    """The first rows of a text as one delimiter splits them, without comments and empty rows.

    Its numbers are undressed, so that `$5` counts as one. `dressed` are the columns with a unit.
    """

    def __init__(self, rows: list[Row], delimiter: str, options: Options) -> None:
        self.delimiter, self._options, self._spelling = delimiter, options, Spelling(options)
        rows, self.dressed = undressed_rows(rows, self._spelling)
        self.rows = rows
        with_numbers = [row for row in rows if self._has_number(row)]
        # With no row of numbers, the header is the widest of the titles.
        widths = Counter(len(row.cells) for row in with_numbers or sorted(rows, key=_length)[::-1])
        self.width = self._without_remarks(with_numbers, widths.most_common(1)[0][0])
        self.body = [row for row in with_numbers if len(row.cells) == self.width]
        self.numeric = {place for place in range(self.width) if self._mostly_numbers(place)}
        self.used = max(map(_length, self.body), default=self.width)
        self.header = self._header()
        self.data = self._data()

    def score(self) -> tuple[float, bool, bool, int]:
        """How well the delimiter explains the rows. One that reveals no number counts half."""
        fitting = sum(len(row.cells) == self.width for row in self.data) + bool(self.header)
        found = len(self.numeric)
        return fitting * (1 if self.body else 0.5), bool(self.header), found == self.width, found

    def lacks_row_names(self, header: Row) -> bool:
        """Whether it is as R writes it: all in quotes, and with no name above the row names."""
        quoted = all(row.text.startswith('"') for row in [header, *self.body])
        stored = self._options.stored
        by_position = stored is not None and all(map(str.isdigit, stored))
        return (
            quoted
            and not by_position
            and header.text.count('"') == 2 * (self.width - 1) == 2 * len(header.cells)
        )

    def _without_remarks(self, rows: list[Row], usual: int) -> int:
        """The width of the header and of a row, if the rows of the usual width only add words."""
        if not rows:
            return usual
        is_text = self._spelling.is_text
        top = next((len(row.cells) for row in self.rows[::-1] if row.line < rows[0].line), 0)
        bare = any(len(row.cells) == top and not any(map(is_text, row.filled)) for row in rows)
        wider = (row.cells[top].strip() for row in rows if len(row.cells) > top)
        return top if 1 < top < usual and bare and all(map(is_text, wider)) else usual

    def _has_number(self, row: Row) -> bool:
        cells, is_number = row.filled, self._spelling.is_number
        # Splitting `2 Jan 2024,7` at its spaces finds a number, but not the table.
        if self.delimiter == SPACES and any(
            re.search("[,;]", cell) and not is_number(cell) and '"' not in row.text
            for cell in cells
        ):
            return False
        return any(map(is_number, cells))

    def _mostly_numbers(self, place: int) -> bool:
        cells = [row.cells[place].strip() for row in self.body[:50]]
        numbers = sum(map(self._spelling.is_number, cells))
        if 2 * numbers > len(cells):
            return True
        return numbers >= max(sum(map(self._spelling.is_text, cells)), 1)

    def _over_numbers(self, row: Row) -> list[str]:
        """The cells of a row that stand in the numeric columns."""
        places = self.numeric or range(self.width)
        return [row.cells[place].strip() for place in places if place < len(row.cells)]

    def _header(self) -> Row | None:
        if self._options.header is not None:
            return self.rows[0] if self._options.header else None
        first = next((row for row in self.body if not self._is_detail(row)), None)
        above = self.rows[: self.rows.index(first)] if first else self.rows
        if named := [row for row in self.rows if self._names_wanted(row, first)]:
            return max(named, key=lambda row: len(row.filled))
        if texts := [row for row in above if self._could_name(row)]:
            return self._likeliest(self._above_units(texts))
        if first and self._has_numbers_for_names(first):
            return first
        # A header of the wrong width is still one: the rows below it are then refused.
        if above and self.lacks_row_names(above[-1]):
            return above[-1]
        if above and self.delimiter != SPACES and not above[-1].is_prose:
            cells = above[-1].filled
            if len(cells) > 1 and all(map(self._spelling.is_text, cells)):
                return above[-1]
        return None

    def _is_detail(self, row: Row) -> bool:
        """Whether the row may be a line such as `Year:,2024` above the table."""
        cells = row.filled
        if not self._spelling.is_text(cells[0]):
            return False
        below = next((other for other in self.rows if other.line > row.line), row)
        over_words = 0 in self.numeric and all(map(self._spelling.is_text, below.filled))
        return len(cells) <= 2 < self.used or cells[0].endswith(":") or over_words

    def _fits(self, row: Row) -> bool:
        return row.length <= self.width and len(row.cells) >= self.used

    def _names_wanted(self, row: Row, first: Row | None) -> bool:
        names = [name for name in self._options.wanted if self._spelling.is_text(name)]
        if not names:
            return False
        cells = self._over_numbers(row) if first and row.line >= first.line else row.cells
        return self._fits(row) and any(same_name(cell, name) for name in names for cell in cells)

    def _could_name(self, row: Row) -> bool:
        return (
            self._fits(row)
            and 2 * len(row.filled) >= self.used
            and any(map(self._spelling.is_text, self._over_numbers(row)))
            and not any(map(self._spelling.is_number, self._over_numbers(row)))
            and re.search(r"[^\W\d]|[%$]", row.text[:4096]) is not None
            and not row.text.startswith("```")
            and not (self.delimiter == SPACES and row.filled[0] in OTHER_COMMENTS)
        )

    def _undated(self, rows: list[Row]) -> list[Row]:
        """The rows above a time series, which is a table whose rows begin with a date."""
        dated = [DATE.match(row.cells[0].strip()) is not None for row in rows]
        start = dated.index(True) if any(dated) and self.width > 1 else 0
        return rows[:start] if 2 * sum(dated) > len(rows) - start else []

    def _above_units(self, rows: list[Row]) -> list[Row]:
        """The names of a time series stand above its row `Unit`, unless a state has others."""
        top = self._undated(self.rows)
        above = list(takewhile(lambda r: r not in top or not UNIT_LABEL.match(r.cells[0]), rows))
        if len(above) in (0, len(rows)):
            return rows
        names = {"", *(folded(cell) for row in above for cell in row.filled)}
        stored = {folded(POSITION.sub("", name)) for name in self._options.stored or ()}
        return above if stored <= names else rows

    def _legend(self, rows: list[Row]) -> int:
        """How many rows such as `Source,ONS` open a time series.

        A few may have numbers, as `Multiplier,1000` does, if a row of words follows them.
        """
        count = numbered = 0
        for place, row in enumerate(self._undated(rows)):
            if self._has_number(row):
                continue
            if place == count or any(map(self._spelling.is_text, self._over_numbers(row))):
                count, numbered = place + 1, numbered + place - count
        return count if 2 * numbered < count else 0

    def _likeliest(self, rows: list[Row]) -> Row:
        """The fullest row. Of equals the first, so that a stray word below it is refused."""
        most = max(len(row.filled) for row in rows)
        fullest = [row for row in rows if len(row.filled) == most]
        units = [names_units(self._over_numbers(row)) for row in fullest]
        if True in units and units.index(True) > 1:
            return fullest[units.index(True) - 1]
        for row, below in pairwise(fullest):
            if self._is_units(below, marked=True) or not self._is_title(row, below):
                return row
        return fullest[-1]

    def _is_title(self, row: Row, below: Row) -> bool:
        if self.width == 1:
            prose = " " in row.text.strip() and not re.search("[0-9]", below.text)
        else:
            prose = row.is_prose and not below.is_prose
        groups = len(set(row.filled)) < len(set(below.filled))
        return prose or groups or row.line + 1 < below.line

    def _has_numbers_for_names(self, row: Row) -> bool:
        """Whether a row with numbers is a header: mostly words, or years, or pandas' 0, 1, 2."""
        cells = self._over_numbers(row)
        numbers = [cell for cell in row.filled if self._spelling.is_number(cell)]
        words = sum(map(self._spelling.is_text, cells))
        if words > len(numbers):
            return True
        below = [cell for other in self.body[1:] for cell in self._over_numbers(other)]
        counting = not words and row.filled == [str(n) for n in range(len(numbers))]
        if counting and below and (row.cells[0], self.body[1].cells[0]) == ("", "0"):
            return True
        if not below:
            return False
        years = sum(bool(YEAR.fullmatch(cell)) for cell in below)
        if len(numbers) + words < 2:
            return bool(numbers and YEAR.fullmatch(numbers[0])) and not years and self._labels(row)
        if all(map(YEAR.fullmatch, numbers)):
            steps = {int(later) - int(year) for year, later in pairwise(numbers)}
            if min(steps, default=1) > 0 or (steps == {-1} and not years):
                return 2 * years < len(below)
        return counting and all("." in cell for cell in self.body[1].filled)

    def _labels(self, row: Row) -> bool:
        """Whether the first cell is a name for those below it, and not one more of them."""
        first, *others = (each.cells[0].strip() for each in [row, *self.body[1:]])
        if 0 in self.numeric or len(others) < 2:
            return False
        lower = first.islower() and not any(map(str.islower, others))
        return lower or bool(LABEL.fullmatch(first))

    def _data(self) -> list[Row]:
        if self._options.header is False:
            return self.rows
        if self.header is None:
            start = next((n for n, row in enumerate(self.rows) if self._is_data(row)), 0)
            return self.rows[start:]
        rows = self.rows[self.rows.index(self.header) + 1 :]
        if self._options.header is None and (legend := self._legend(rows)):
            return rows[legend:]
        for count, row in enumerate(rows[:MAX_ROWS_UNDER_HEADER]):
            describes = self._options.header is None and self._describes(row, count > 0)
            if not (describes or RULE.fullmatch(row.text)):
                return rows[count:]
        return rows[MAX_ROWS_UNDER_HEADER:]

    def _describes(self, row: Row, after_another: bool) -> bool:
        """Whether a row under the header says more about the columns, and holds no data."""
        if COLUMN_FORMS.fullmatch(row.text):
            return True
        cells = self._over_numbers(row)
        if any(map(self._spelling.is_number, cells)) or not any(map(self._spelling.is_text, cells)):
            return False
        unlabelled = after_another and not row.cells[0].strip()
        return self._is_units(row) or (bool(self.numeric) and (unlabelled or names_units(cells)))

    def _is_data(self, row: Row) -> bool:
        if all(map(self._spelling.is_number, row.filled)):
            return True
        if len(row.cells) != self.width or row.text.startswith("```") or RULE.fullmatch(row.text):
            return False
        if self.width == 1:
            return not re.search(r"[^\W\d]{2}", row.text) or self._spelling.is_missing(row.text)
        return any(cell and not self._spelling.is_text(cell) for cell in self._over_numbers(row))

    def _is_units(self, row: Row, marked: bool = False) -> bool:
        """Whether the row has only the signs of units or, unless `marked`, only words."""
        cells = self._over_numbers(row)
        words = [cell for cell in cells if not self._spelling.is_missing(cell)]
        if not (self.numeric and words) or any(map(self._spelling.is_number, words)):
            return False
        if all(map(UNIT_SIGN.fullmatch, words)):
            return True
        return not marked and len(words) > 1 and not any(re.match(r"\W?\d", w) for w in words)
