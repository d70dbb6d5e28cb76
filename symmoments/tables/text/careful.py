"""Turns rows into numbers cell by cell. It settles what is in doubt, and names what is wrong."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symmoments.errors import InputError, shown
from symmoments.tables.columns import WEIGHT_RULE, Selection
from symmoments.tables.names import listed
from symmoments.tables.slabs import EXACT_FLOATS, KeyColumn, Slab
from symmoments.tables.text.census import ColumnCensus
from symmoments.tables.text.lines import Row
from symmoments.tables.text.notation import MARK_NAMES, Notation, poll
from symmoments.tables.text.spelling import LOOK_ALIKES, Spelling, simple_floats
from symmoments.tables.text.units import BARE, UnitLedger

MAX_MARKS = 100
WHOLE = re.compile(r"[+-]?\d+(\.0*)?")
NOT_A_NUMBER = (
    "is not a number. Mend the line, name it as a mark with --missing, or leave it out with "
    "--column, --skip-rows or --skip-footer."
)

Transposed = list[Sequence[str]]


class BadCell(InputError):
    """A cell that cannot be read. Its arguments are its row, its place and the complaint."""


class CarefulParser:
    """Learns the marks of decimals, thousands, units and missing values, for the fast parser too.

    Plain columns share one notation. A column with a unit has its own, in `notations`, so that a
    guess about it never changes how the others are read.
    """

    def __init__(self, selection: Selection, delimiter: str) -> None:
        options = selection.options
        self.shared = Notation(options.decimal or {",": ".", ".": ","}.get(options.thousands or ""))
        self.notations: dict[int, Notation] = {}
        self.marks = {""}
        self.rounded: set[int] = set()
        self.units = UnitLedger(options.strip_marks)
        self._selection, self._delimiter, self._spelling = selection, delimiter, Spelling(options)
        self._census = ColumnCensus(selection)
        self._given = {"", *(mark.strip() for mark in options.missing)}
        self._said = {"grouping"} if options.thousands else set()

    def parse(self, rows: list[Row]) -> Slab:
        """The needed columns of rows that all have the table's width."""
        try:
            return self._slab(rows, list(zip(*(row.cells for row in rows), strict=True)))
        except BadCell as bad:
            row, place, complaint = bad.args
            column, cell = shown(self._selection.names[place]), shown(row.cells[place].strip())
            raise InputError(f"line {row.line}, column {column}: {cell} {complaint}") from None

    def report(self) -> None:
        """Say what was taken as a unit or a missing value, once the text has ended."""
        selection = self._selection
        for message in self.units.notes({p: selection.names[p] for p in selection.needed}):
            selection.note(message)
        if marks := sorted({mark.strip() for mark in self.marks} - self._given):
            selection.note(f"skipped {listed(map(shown, marks))} as missing (--strict-missing).")

    def _slab(self, rows: list[Row], columns: Transposed) -> Slab:
        selection, census = self._selection, self._census
        simple = {place: simple_floats(columns[place]) for place in selection.needed}
        census.take(columns, simple)
        plain = [place for place in selection.needed if place not in census.dressed]
        self._learn(self.shared, rows, columns, plain)
        lines, faults = {}, []
        for place in selection.needed:
            try:
                lines[place] = self._floats(rows, columns, place, simple[place])
            except BadCell as bad:
                if place not in census.doubtful:
                    raise
                faults.append(bad)
        if faults and len(faults) == len(selection.chosen):
            raise faults[0]
        selection.leave_out({bad.args[1]: _reason(*bad.args) for bad in faults})
        floats = np.array(list(lines.values())).reshape(len(lines), len(rows))
        keys = [_key_column(columns[place]) for place in selection.keys]
        slab = Slab(list(lines), floats, {}, keys)
        for line in np.flatnonzero((np.abs(floats) >= EXACT_FLOATS).any(axis=1)):
            if (exact := self._integers(rows, slab.places[line], floats[line])) is not None:
                slab.exact[slab.places[line]] = exact
        index = selection.bad_weight(selection.masked(slab))
        if index is not None:
            raise BadCell(rows[index], selection.weights, f"is refused: {WEIGHT_RULE}.")
        return slab

    def _learn(
        self, notation: Notation, rows: list[Row], columns: Transposed, places: list[int]
    ) -> None:
        if notation.decimal is not None:
            return
        delimiter, spelling = self._delimiter, self._spelling
        votes, doubts = poll(((place, columns[place]) for place in places), delimiter, spelling)
        ambiguous = "," in doubts or (bool(doubts) and delimiter == ";")
        for dressed_too in (False, True) if ambiguous else (False,):
            if doubts and not votes:
                numeric = (
                    c for c in enumerate(columns) if self._census.is_numeric(c[1], dressed_too)
                )
                votes, _ = poll(numeric, delimiter, spelling)
                if dressed_too and "," not in doubts:
                    del votes["."]  # No note would tell of this reading, so it needs firmer proof.
        if votes:
            notation.decimal = max(".,", key=votes.__getitem__)
        elif ambiguous:
            mark = "," if "," in doubts else "."
            (place, index), name = doubts[mark], MARK_NAMES[mark]
            raise BadCell(
                rows[index],
                place,
                f"is ambiguous, and no other number shows what its {name} means. "
                f"Give --decimal {name} or --thousands {name}.",
            )
        elif doubts:
            notation.decimal = "."
        if notation.decimal == ",":
            self._once("decimal", "the decimal mark is a comma (--decimal).")

    def _floats(
        self, rows: list[Row], columns: Transposed, place: int, simple: list[float] | None
    ) -> list[float]:
        if place in self._census.dressed:
            notation = self.notations.setdefault(place, replace(self.shared, group=""))
            self._learn(notation, rows, columns, [place])
        elif simple and (self.shared.decimal != "," or "." not in "".join(columns[place])):
            cell = columns[place][0].strip()
            if not self.units.objection(place, BARE, cell, rows[0].line):
                return simple
        return [float(self._plain(row, place)) for row in rows]

    def _plain(self, row: Row, place: int) -> str:
        """A cell as `float` reads it."""
        cell, spelling = row.cells[place].strip(), self._spelling
        notation = self.notations.get(place, self.shared)
        number, dress, decimal = cell, BARE, notation.decimal or "."
        text = None if cell in self._given else spelling.plain(cell, decimal)
        if text is None:
            if spelling.is_missing(cell):
                if len(self.marks) < MAX_MARKS:
                    self.marks.add(row.cells[place])
                return "nan"
            number, dress = spelling.undressed(cell) or (cell, BARE)
            if (text := spelling.plain(number, decimal)) is None:
                raise BadCell(row, place, _complaint(spelling.is_number(number), decimal))
        zero = dress is BARE and not text.strip("0.")  # It is the same in every unit.
        if not zero and (objection := self.units.objection(place, dress, cell, row.line)):
            raise BadCell(row, place, objection)
        if len(text) < len(number) and (mark := spelling.grouping(number, decimal)):
            notation.group = mark
            name, reading = MARK_NAMES[mark.translate(LOOK_ALIKES)], f"line {row.line} is {text}"
            self._once(
                "grouping", f"{name}s group thousands: {shown(cell)} in {reading} (--thousands)."
            )
        return f"-{text}" if dress.minus else text

    def _integers(self, rows: list[Row], place: int, floats: NDArray[Any]) -> NDArray[Any] | None:
        """The column as 64-bit integers, if it can be, since floats would round it."""
        texts = [self._plain(row, place) for row in rows]
        for index in np.flatnonzero(np.isinf(floats)):
            if "inf" not in texts[index]:
                raise BadCell(rows[index], place, "is too large for a 64-bit float.")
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
        return None

    def _once(self, topic: str, message: str) -> None:
        if topic not in self._said:
            self._said.add(topic)
            self._selection.note(message)


def _complaint(is_number: bool, decimal: str) -> str:
    if not is_number:
        return NOT_A_NUMBER
    return (
        f"is not a number with the decimal {MARK_NAMES[decimal]} that is in use. "
        "Mend the line, or give --decimal."
    )


def _reason(row: Row, place: int, complaint: str) -> str:
    cell = f"{shown(row.cells[place].strip(), 24)} in line {row.line}"
    return f"text such as {cell}" if complaint == NOT_A_NUMBER else f"{cell} {complaint[:-1]}"


def _key_column(cells: Sequence[str]) -> KeyColumn:
    texts: dict[str, int] = {}
    return KeyColumn(np.array([texts.setdefault(cell, len(texts)) for cell in cells]), list(texts))
