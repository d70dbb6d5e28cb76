"""Cuts slabs into the stretches of each column, paired with their weights and their groups."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symmoments.tables.columns import Selection
from symmoments.tables.extremes import Extremes
from symmoments.tables.keys import GroupNumbers
from symmoments.tables.options import RowGroups, Stretch
from symmoments.tables.slabs import Slab, lengthened

STRETCH_VALUES = 1 << 17


def stretches(slabs: Iterable[Slab], selection: Selection) -> Iterator[Stretch]:
    """The numbers of each column, without the rows that lack the value or the weight.

    Each column that is reported has at least one stretch, though it may be empty.
    """
    cutter, extremes = _Cutter(selection), Extremes(len(selection.names))
    for slab in lengthened(_settling(slabs, selection)):
        extremes.watch(slab)
        for start in range(0, slab.rows, STRETCH_VALUES):
            yield from cutter.cut(slab.cut(slice(start, start + STRETCH_VALUES)))
    reported = selection.reported()
    for message in extremes.notes({place: selection.names[place] for place in reported}):
        selection.note(message)
    for place in sorted(cutter.begun.symmetric_difference(reported)):
        yield cutter.empty(place)._replace(withdrawn=place in cutter.begun)


def _settling(slabs: Iterable[Slab], selection: Selection) -> Iterator[Slab]:
    """A candidate is settled by its first number, before the next slab is parsed."""
    for slab in slabs:
        if selection.candidates:
            filled = ~np.isnan(slab.floats).all(axis=1)
            selection.candidates -= set(np.compress(filled, slab.places).tolist())
        yield slab


class _Cutter:
    def __init__(self, selection: Selection) -> None:
        self.begun: set[int] = set()
        self._selection, self._groups = selection, GroupNumbers(selection.options.missing)
        self._key_names = tuple(selection.names[place] for place in selection.keys)
        weights = selection.weights
        self._weights_name = None if weights is None else selection.names[weights]

    def cut(self, slab: Slab) -> Iterator[Stretch]:
        selection, chosen = self._selection, set(self._selection.chosen)
        weights = None if selection.weights is None else slab.column(selection.weights)
        codes = self._groups.of(slab.keys) if slab.keys else None
        absent = np.isnan(slab.floats)
        if weights is not None:
            absent |= np.isnan(weights)
        gaps = set(np.flatnonzero(absent.any(axis=1)).tolist())
        for line, place in enumerate(slab.places):
            if place in chosen:
                self.begun.add(place)
                values = slab.exact.get(place, slab.floats[line])
                yield self._stretch(
                    place, values, weights, codes, absent[line] if line in gaps else None
                )

    def empty(self, place: int) -> Stretch:
        weights = None if self._weights_name is None else np.empty(0)
        codes = np.empty(0, np.intp) if self._key_names else None
        return self._stretch(place, np.empty(0), weights, codes, None)

    def _stretch(
        self,
        place: int,
        values: NDArray[Any],
        weights: NDArray[Any] | None,
        codes: NDArray[np.intp] | None,
        absent: NDArray[np.bool_] | None,
    ) -> Stretch:
        kept, groups = slice(None) if absent is None else ~absent, None
        if codes is not None:
            skipped = codes[:0] if absent is None else codes[absent]
            groups = RowGroups(self._key_names, self._groups.labels, codes[kept], skipped)
        numbers = values[kept]
        return Stretch(
            self._selection.names[place],
            self._selection.ranks.get(place, place),
            numbers,
            None if weights is None else weights[kept],
            len(values) - len(numbers),
            self._weights_name,
            groups,
        )
