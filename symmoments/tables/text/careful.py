"""Turns rows into numbers cell by cell. It settles what is in doubt, and names what is wrong."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symmoments.errors import InputError, shown
from symmoments.tables.columns import WEIGHT_RULE, Numbers, Selection, Slab
from symmoments.tables.names import listed
from symmoments.tables.options import Note, Options
from symmoments.tables.text.lines import Row
from symmoments.tables.text.spelling import LOOK_ALIKES, Spelling

EXACT_FLOATS = 2.0**53
MAX_MARKS = 100
WHOLE = re.compile(r"[+-]?\d+(\.0*)?")
DRESSED = re.compile(r"[-(]?[$\u20ac\xa3\xa5]? ?(-?\d[\d.,]*) ?(?:[-)%$\u20ac]|[^\W\d]{1,3})?")
MARK_NAMES = {".": "point", ",": "comma", " ": "space", "'": "apostrophe"}


class CarefulParser:
    """Learns the marks of decimals, thousands and missing values, for the fast parser too."""

    def __init__(self, selection: Selection, delimiter: str, options: Options, note: Note) -> None:
        self.decimal = options.decimal or {",": ".", ".": ","}.get(options.thousands or "")
        self.group = ""
        self.marks = {""}
        self.rounded: set[int] = set()
        self._selection, self._delimiter, self._note = selection, delimiter, note
        self._spelling = Spelling(options)
        self._given = {"", *(mark.strip() for mark in options.missing)}
        self._said = {"grouping"} if options.thousands else set()

    def parse(self, rows: list[Row]) -> Slab:
        """The needed columns of rows that all have the table's width."""
        self._leave_out_text(rows)
        if self.decimal is None:
            self._learn_decimal(rows)
        batch = {place: self._column(rows, place) for place in self._selection.needed}
        index, weights = self._selection.bad_weight(batch), self._selection.weights
        if index is not None and weights is not None:
            raise self._error(rows[index], weights, f"is refused: {WEIGHT_RULE}.")
        return batch

    def report(self) -> None:
        """Say which marks were taken as missing values, once the text has ended."""
        if marks := sorted({mark.strip() for mark in self.marks} - self._given):
            self._note(f"skipped {listed(map(shown, marks))} as missing (--strict-missing).")

    def _leave_out_text(self, rows: list[Row]) -> None:
        reasons = {}
        for place in self._selection.candidates:
            numbers, texts = self._census(rows, place)
            if len(texts) > numbers:
                among = f", though {numbers} of its first cells are numbers" if numbers else ""
                reasons[place] = f"text such as {shown(texts[0], 24)}{among}"
        self._selection.leave_out(reasons)

    def _census(self, rows: list[Row], place: int) -> tuple[int, list[str]]:
        cells = [row.cells[place].strip() for row in rows]
        others = [cell for cell in cells if not self._spelling.is_number(cell)]
        return len(cells) - len(others), [c for c in others if not self._spelling.is_missing(c)]

    def _learn_decimal(self, rows: list[Row]) -> None:
        votes, doubts = self._votes(rows, self._selection.needed)
        if doubts and not votes:
            census = {place: self._census(rows, place) for place in range(len(rows[0].cells))}
            numeric = [place for place, (count, texts) in census.items() if count > len(texts)]
            votes, _ = self._votes(rows, numeric)
        if votes:
            self.decimal = max(".,", key=votes.__getitem__)
        elif "," in doubts or (doubts and self._delimiter == ";"):
            mark = "," if "," in doubts else "."
            name = MARK_NAMES[mark]
            raise self._error(
                *doubts[mark],
                f"is ambiguous, and no other number shows what its {name} means. "
                f"Give --decimal {name} or --thousands {name}.",
            )
        elif doubts:
            self.decimal = "."
        if self.decimal == ",":
            self._note("the decimal mark is a comma (--decimal).")

    def _votes(
        self, rows: list[Row], places: Iterable[int]
    ) -> tuple[Counter[str], dict[str, tuple[Row, int]]]:
        """Count the cells that allow only one decimal mark, and find those that allow both."""
        votes: Counter[str] = Counter()
        doubts: dict[str, tuple[Row, int]] = {}
        for place in places:
            for row in rows:
                cell = row.cells[place].strip()
                point, comma = self._spelling.plain(cell, "."), self._spelling.plain(cell, ",")
                if point == comma or self._spelling.is_missing(cell):
                    continue
                # Between commas, 1.234 is not in doubt.
                if not comma or (point and "." in point and self._delimiter == ","):
                    votes["."] += 1
                elif not point:
                    votes[","] += 1
                else:
                    doubts.setdefault("." if "." in point else ",", (row, place))
        return votes, doubts

    def _column(self, rows: list[Row], place: int) -> Numbers:
        texts = [self._plain(row, place) for row in rows]
        values = np.array(list(map(float, texts)))
        for index in np.flatnonzero(np.isinf(values)):
            if "inf" not in texts[index]:
                raise self._error(rows[index], place, "is too large for a 64-bit float.")
        present = ~np.isnan(values)
        if (np.abs(values) >= EXACT_FLOATS).any():
            values = self._integers(texts, values, place)
        return self._selection.cells(values, present)

    def _plain(self, row: Row, place: int) -> str:
        cell, decimal = row.cells[place].strip(), self.decimal or "."
        if cell.isdigit() and cell.isascii() and cell not in self._given:
            return cell
        text = None if cell in self._given else self._spelling.plain(cell, decimal)
        if text is None:
            if not self._spelling.is_missing(cell):
                raise self._error(row, place, self._complaint(cell, decimal))
            if len(self.marks) < MAX_MARKS:
                self.marks.add(row.cells[place])
            return "nan"
        if len(text) < len(cell) and (mark := self._spelling.grouping(cell, decimal)):
            self.group = mark
            name, reading = MARK_NAMES[mark.translate(LOOK_ALIKES)], f"line {row.line} is {text}"
            self._once(
                "grouping", f"{name}s group thousands: {shown(cell)} in {reading} (--thousands)."
            )
        return text

    def _complaint(self, cell: str, decimal: str) -> str:
        if self._spelling.is_number(cell):
            return (
                f"is not a number with the decimal {MARK_NAMES[decimal]} that is in use. "
                "Mend the line, or give --decimal."
            )
        if (match := DRESSED.fullmatch(cell)) and self._spelling.is_number(match[1]):
            return (
                "is not a number: units, currency signs and accountants' negatives are not read. "
                "Save the column as plain numbers."
            )
        return (
            "is not a number. Mend the line, name it as a mark with --missing, or leave it out "
            "with --column, --skip-rows or --skip-footer."
        )

    def _integers(self, texts: list[str], floats: NDArray[Any], place: int) -> NDArray[Any]:
        """The column as 64-bit integers, if it can be, since floats would round it."""
        wholes = [int(Decimal(text)) if WHOLE.fullmatch(text) else None for text in texts]
        if all(n is not None or text == "nan" for n, text in zip(wholes, texts, strict=True)):
            numbers = [whole or 0 for whole in wholes]
            for kind in (np.int64, np.uint64):
                if np.iinfo(kind).min <= min(numbers) and max(numbers) <= np.iinfo(kind).max:
                    return np.array(numbers, kind)
        self.rounded.add(place)
        if any(whole is not None and whole != float(whole) for whole in wholes):
            name = shown(self._selection.names[place])
            self._once(
                name,
                f"integers above 2^53 in column {name} are rounded to floats, "
                "because its numbers do not all fit one type of 64-bit integer.",
            )
        return floats

    def _once(self, topic: str, message: str) -> None:
        if topic not in self._said:
            self._said.add(topic)
            self._note(message)

    def _error(self, row: Row, place: int, complaint: str) -> InputError:
        column, cell = shown(self._selection.names[place]), shown(row.cells[place].strip())
        return InputError(f"line {row.line}, column {column}: {cell} {complaint}")
