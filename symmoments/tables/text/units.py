"""Sees that the numbers of a column all have the same unit, and says how they were read."""

from collections import defaultdict
from collections.abc import Iterator

from symmoments.errors import shown
from symmoments.tables.names import listed
from symmoments.tables.text.dress import Dress

MAX_FORMS = 100
BARE = Dress("0")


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
