"""Chooses the columns of a table."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from symmoments.errors import InputError, shown
from symmoments.tables.names import folded, listed, same_name, tidied
from symmoments.tables.options import MAX_COLUMNS, Note, Options
from symmoments.tables.slabs import EXACT_FLOATS, Slab

WEIGHT_RULE = "a weight must be finite and not negative"


class Selection:
    """The columns that are read, by their position from 0.

    With no column asked for, each is a candidate until it shows a number or is left out as text.
    """

    def __init__(self, header: Sequence[str], options: Options, note: Note) -> None:
        if len(header) > MAX_COLUMNS:
            raise InputError(f"there are more columns than the limit of {MAX_COLUMNS}.")
        self._header = [tidied(name) for name in header]
        self.options, self.note = options, note
        self.names = _distinct(self._header)
        self.weights = None if options.weights is None else self._find(options.weights)
        self.keys = list(dict.fromkeys(map(self._find, options.keys)))
        self.chosen = list(dict.fromkeys(map(self._find, options.columns)))
        self.ranks = {place: rank for rank, place in enumerate(self.chosen)}
        if not options.columns:
            self.chosen = [p for p in range(len(header)) if p not in (self.weights, *self.keys)]
        self.candidates = set(self.chosen) - set(self.ranks)
        self._stored = set(map(folded, options.stored or ()))
        self._sentinels = _numbers_among(options.missing)

    @property
    def needed(self) -> list[int]:
        """The positions that a slab must hold."""
        return sorted({*self.chosen} if self.weights is None else {*self.chosen, self.weights})

    def is_required(self, place: int) -> bool:
        """Whether the user or the state asks for the column, so that no guess may leave it out."""
        asked = place in self.ranks or place == self.weights
        return asked or folded(self.names[place]) in self._stored

    def leave_out(self, reasons: dict[int, str], why: str = "as not numeric") -> None:
        """Give up columns, each for a reason of its own."""
        if not reasons:
            return
        self.chosen = [place for place in self.chosen if place not in reasons]
        self.candidates -= reasons.keys()
        names = listed(f"{shown(self.names[place])} ({each})" for place, each in reasons.items())
        self.note(f"left out {why}: {names} (--column).")

    def masked(self, slab: Slab) -> Slab:
        """Mark the numbers that stand for a missing value as missing."""
        for sentinel in self._sentinels:
            found = slab.floats == sentinel
            for place, values in slab.exact.items():
                line = slab.places.index(place)
                found[line] &= (values == sentinel) | (abs(sentinel) < EXACT_FLOATS)
            slab.floats[found] = np.nan
        return slab

    def bad_weight(self, slab: Slab) -> int | None:
        """The first row whose weight is negative or infinite."""
        if self.weights is None:
            return None
        weights = slab.column(self.weights)
        bad = (weights < 0) | np.isinf(weights)
        return int(bad.argmax()) if bad.any() else None

    def reported(self) -> list[int]:
        """The columns that count in the end: all but those with neither a number nor a name."""
        kept = [p for p in self.chosen if p not in self.candidates or self._header[p]]
        if not kept:
            raise InputError(
                "no column of numbers was found. Name one with --column to see what stops it."
            )
        return kept

    def _find(self, wanted: str) -> int:
        found = [p for p, name in enumerate(self._header) if name == wanted]
        found = found or [p for p, name in enumerate(self._header) if same_name(name, wanted)]
        if len(found) > 1:
            positions = listed(str(position + 1) for position in found)
            raise InputError(f"columns {positions} are all {shown(wanted)}. Give a position.")
        digits = wanted.strip()
        number = int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 9 else 0
        in_range = 1 <= number <= len(self.names)
        if found and in_range and found[0] != number - 1:
            self.note(f"{shown(wanted)} is taken as the name of column {found[0] + 1}.")
        if found or in_range:
            return found[0] if found else number - 1
        if wanted in self.names:
            return self.names.index(wanted)
        known = f"one of {listed(map(shown, self.names))}, or " if any(self._header) else ""
        raise InputError(
            f"there is no column {shown(wanted)}. {self._suggestion(wanted)}"
            f"Give {known}a position from 1 to {len(self.names)}."
        )

    def _suggestion(self, wanted: str) -> str:
        from difflib import get_close_matches

        names = {folded(name): name for name in self._header}
        close = get_close_matches(folded(wanted), names, n=1)
        return f"Did you mean {shown(names[close[0]])}? " if close else ""


def _distinct(header: Sequence[str]) -> list[str]:
    """A column with no name goes by its position, and one with a shared name by both."""
    names = [name or str(place) for place, name in enumerate(header, 1)]
    while len(uses := Counter(map(folded, names))) < len(names):
        names = [
            name if uses[folded(name)] == 1 else f"{name} ({place})"
            for place, name in enumerate(names, 1)
        ]
    return names


def _numbers_among(marks: Iterable[str]) -> list[float]:
    numbers: list[float] = []
    for mark in marks:
        with suppress(ValueError):
            # An int compares exactly with 64-bit integers, where a float would match neighbours.
            numbers.append(int(mark) if mark.isdigit() and len(mark) < 21 else float(mark))
    return numbers
