"""Chooses the columns of a table, and pairs their numbers with the weights."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symmoments.errors import InputError, shown
from symmoments.tables.names import folded, listed, same_name, tidied
from symmoments.tables.options import MAX_COLUMNS, Note, Options, Stretch

PART_VALUES = 1 << 17
WEIGHT_RULE = "a weight must be finite and not negative"


class Numbers(NamedTuple):
    """One column of a batch of rows. Where `present` is false, the value means nothing."""

    values: NDArray[Any]
    present: NDArray[np.bool_]


Slab = dict[int, Numbers]


class Selection:
    """The columns that are read, by their position from 0.

    With no column asked for, each is a candidate until it shows a number or is left out as text.
    """

    def __init__(self, header: Sequence[str], options: Options, note: Note) -> None:
        if len(header) > MAX_COLUMNS:
            raise InputError(f"there are more columns than the limit of {MAX_COLUMNS}.")
        self._header = [tidied(name) for name in header]
        self._note = note
        self.names = _distinct(self._header)
        self.weights = None if options.weights is None else self._find(options.weights)
        self.chosen = list(dict.fromkeys(map(self._find, options.columns)))
        self._order = {position: rank for rank, position in enumerate(self.chosen)}
        # The rows that each candidate has skipped so far.
        self.candidates: dict[int, int] = {}
        if not options.columns:
            self.chosen = [place for place in range(len(header)) if place != self.weights]
            self.candidates = dict.fromkeys(self.chosen, 0)
        self._sentinels = _numbers_among(options.missing)
        self._infinite: set[int] = set()

    @property
    def needed(self) -> list[int]:
        """The positions that a batch must hold."""
        return sorted({*self.chosen} if self.weights is None else {*self.chosen, self.weights})

    def leave_out(self, reasons: dict[int, str]) -> None:
        """Give up the candidates that hold something other than numbers."""
        if not reasons:
            return
        self.chosen = [position for position in self.chosen if position not in reasons]
        for position in reasons:
            del self.candidates[position]
        names = listed(f"{shown(self.names[place])} ({why})" for place, why in reasons.items())
        self._note(f"left out as not numeric: {names} (--column).")

    def cells(self, values: NDArray[Any], present: NDArray[np.bool_]) -> Numbers:
        """Mark NaN as missing too, and the numbers that stand for a missing value."""
        if values.dtype.kind == "f":
            present = present & ~np.isnan(values)
        for sentinel in self._sentinels:
            present = present & (values != sentinel)
        return Numbers(values, present)

    def bad_weight(self, batch: Slab) -> int | None:
        """The first row whose weight is negative or infinite."""
        if self.weights is None:
            return None
        values, present = batch[self.weights]
        bad = present & ((values < 0) | np.isinf(values))
        return int(bad.argmax()) if bad.any() else None

    def parts(self, batch: Slab) -> Iterator[Stretch]:
        """The numbers of each column, without the rows that lack the value or the weight."""
        weights = None if self.weights is None else batch[self.weights]
        for position in self.chosen:
            values, present = batch[position]
            if position in self.candidates and not present.any():
                self.candidates[position] += len(values)
                continue
            kept = present if weights is None else present & weights.present
            skipped = len(values) - int(np.count_nonzero(kept))
            rows = kept if skipped else slice(None)
            shares = None if weights is None else weights.values[rows].astype(float, copy=False)
            skipped += self.candidates.pop(position, 0)
            yield from self._cut(position, values[rows], shares, skipped)

    def finish(self) -> Iterator[Stretch]:
        """An empty part for each column, so that those with no number are reported as well."""
        kept = [p for p in self.chosen if p not in self.candidates or self._header[p]]
        if not kept:
            raise InputError(
                "no column of numbers was found. Name one with --column to see what stops it."
            )
        for position in kept:
            weights = None if self.weights is None else np.empty(0)
            yield from self._cut(position, np.empty(0), weights, self.candidates.get(position, 0))

    def _cut(
        self, position: int, values: NDArray[Any], weights: NDArray[Any] | None, skipped: int
    ) -> Iterator[Stretch]:
        name, rank = self.names[position], self._order.get(position, position)
        if position not in self._infinite and np.isinf(values).any():
            self._infinite.add(position)
            self._note(f"column {shown(name)} holds an infinity (--missing inf skips it).")
        weighted_by = None if self.weights is None else self.names[self.weights]
        for start in range(0, max(len(values), 1), PART_VALUES):
            rows = slice(start, start + PART_VALUES)
            shares = None if weights is None else weights[rows]
            yield Stretch(name, rank, values[rows], shares, 0 if start else skipped, weighted_by)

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
            self._note(f"{shown(wanted)} is taken as the name of column {found[0] + 1}.")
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
