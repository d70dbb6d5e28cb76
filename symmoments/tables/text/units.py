"""Sees that the numbers of a column all have the same unit, and says how they were read."""

import re
from collections import defaultdict
from collections.abc import Iterator

from symmoments.errors import shown
from symmoments.tables.names import listed
from symmoments.tables.text.dress import Dress
from symmoments.tables.text.lines import Row
from symmoments.tables.text.spelling import Spelling

MAX_FORMS = 100
BARE = Dress("0")
PLAIN_LINE = re.compile(r"[-+0-9.,;| \teE]*+")
LOOSE_SIGN = re.compile(r"[-eE](?![-+0-9.])")


def undressed_rows(rows: list[Row], spelling: Spelling) -> tuple[list[Row], set[int]]:
    """Copies of the first rows with plain numbers, and the columns that have a unit.

    A unit comes off only where most of its column has one. Above others, `10m` is a name.
    """
    copies, dressed = [row._replace(cells=list(row.cells)) for row in rows], set()
    found: dict[int, list[tuple[Row, str, str]]] = defaultdict(list)
    for row in copies:
        if PLAIN_LINE.fullmatch(row.text) and not LOOSE_SIGN.search(row.text):
            continue
        for place, cell in enumerate(map(str.strip, row.cells)):
            if not spelling.is_number(cell) and (parts := spelling.undressed(cell)):
                found[place].append((row, parts[0], parts[1].unit))
    for place, cells in found.items():
        column = (row.cells[place].strip() for row in rows if place < len(row.cells))
        units = [unit for _, _, unit in cells if unit]
        if len(units) > sum(map(spelling.is_number, column)):
            dressed.add(place)
        odd_first = len(units) > 2 and units.count(units[0]) == 1 == len(set(units[1:]))
        for row, number, unit in cells:
            if not unit or (place in dressed and not (odd_first and row is copies[0])):
                row.cells[place] = number
    return copies, dressed


class UnitLedger:
    """`forms` has, for each column that is not all plain, the dresses that were let through."""

    def __init__(self, strip_marks: bool) -> None:
        self.forms: dict[int, dict[str, Dress]] = defaultdict(dict)
        self._strip_marks = strip_marks
        self._first: dict[int, tuple[Dress, str, int]] = {}
        self._examples: dict[tuple[int, str], str] = {}

    def allows_bare(self, place: int) -> bool:
        """Whether a number with no unit may stand in the column."""
        return self._strip_marks or not self._first.get(place, (BARE,))[0].unit

    def has_begun(self, place: int) -> bool:
        """Whether the column has shown its unit, or that it has none."""
        return self._strip_marks or place in self._first

    def objection(self, place: int, dress: Dress, cell: str, line: int) -> str | None:
        """Why a cell cannot stand in its column. If it can, it is entered."""
        if dress.may_multiply:
            return (
                "has a mark that could be a multiplier or a flag. If it is a flag, give "
                "--strip-marks. If not, save the column as plain numbers."
            )
        if dress.unit or not self._strip_marks:
            first, example, where = self._first.setdefault(place, (dress, cell, line))
            if dress.unit != first.unit:
                return (
                    f"is not in the unit of {shown(example)} in line {where}. Convert mixed "
                    "units to one, or give --strip-marks if what follows the numbers is only flags."
                )
        if dress is not BARE:
            if dress.minus not in ("", "-0"):
                self._examples.setdefault((place, dress.minus), f"{shown(cell)} in line {line}")
            if len(self.forms[place]) < MAX_FORMS:
                self.forms[place][dress.form] = dress
        return None

    def notes(self, names: dict[int, str]) -> Iterator[str]:
        """What was guessed in these columns."""
        units = [(p, d.unit) for p, (d, *_) in sorted(self._first.items()) if d.unit and p in names]
        if units:
            columns = listed(f"{shown(names[place])} in {shown(unit)}" for place, unit in units)
            yield f"read as written, without the unit: {columns} (--column)."
        negatives = {minus: at for (p, minus), at in reversed(self._examples.items()) if p in names}
        for example in reversed(negatives.values()):
            yield f"{example} is read as negative, and so are its like (--missing)."
        marks = {d.mark for p in names.keys() & self.forms.keys() for d in self.forms[p].values()}
        if marks := marks - {""}:
            yield f"dropped the marks after some numbers: {listed(map(shown, sorted(marks)))}."
