"""A slab is the needed columns of some rows, as one matrix, so that a wide table costs no more."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

EXACT_FLOATS = 2.0**53
# Short slabs are joined until they have this many rows, or this many values.
ENOUGH_ROWS, ENOUGH_VALUES = 1 << 12, 1 << 22

# The values of a column, and where they are not null. None stands for everywhere.
Nullable = tuple[NDArray[Any], NDArray[np.bool_] | None]


class KeyColumn(NamedTuple):
    """For each row, the position of its text among `texts`. A missing key is an empty text."""

    codes: NDArray[Any]
    texts: list[str]


class Slab(NamedTuple):
    """`floats` has a line for each of `places`, with NaN for a missing value.

    `exact` repeats, by place, the columns that float64 would round: as 64-bit integers or long
    doubles. Where the float is NaN, the exact value means nothing.
    """

    places: list[int]
    floats: NDArray[np.float64]
    exact: dict[int, NDArray[Any]]
    keys: Sequence[KeyColumn] = ()

    @property
    def rows(self) -> int:
        """The number of rows."""
        return int(self.floats.shape[1])

    def column(self, place: int) -> NDArray[np.float64]:
        """The floats of one column."""
        line: NDArray[np.float64] = self.floats[self.places.index(place)]
        return line

    def cut(self, rows: slice) -> "Slab":
        """Some of the rows."""
        exact = {place: values[rows] for place, values in self.exact.items()}
        keys = [KeyColumn(codes[rows], texts) for codes, texts in self.keys]
        return Slab(self.places, self.floats[:, rows], exact, keys)


def slab_of(columns: Mapping[int, Nullable], rows: int, keys: Sequence[KeyColumn]) -> Slab:
    """Gather columns of any real type."""
    floats, exact = np.empty((len(columns), rows)), {}
    with np.errstate(over="ignore", invalid="ignore"):
        for line, (place, (values, present)) in zip(floats, columns.items(), strict=True):
            line[:] = values
            large = values.dtype.kind != "f" and np.abs(line).max(initial=0) >= EXACT_FLOATS
            if large or values.dtype.itemsize > 8:
                exact[place] = values.astype(values.dtype.newbyteorder("="))
            if present is not None:
                line[~present] = np.nan
    return Slab(list(columns), floats, exact, keys)


def lengthened(slabs: Iterable[Slab]) -> Iterator[Slab]:
    """Join short slabs, since each column of each slab has a fixed cost to its reader."""
    held: list[Slab] = []
    rows = 0
    for slab in slabs:
        if held and (slab.rows >= ENOUGH_ROWS or _form(slab) != _form(held[0])):
            yield _joined(held)
            held, rows = [], 0
        held.append(slab)
        rows += slab.rows
        if rows >= ENOUGH_ROWS or rows * len(slab.places) >= ENOUGH_VALUES:
            yield _joined(held)
            held, rows = [], 0
    if held:
        yield _joined(held)


def _form(slab: Slab) -> tuple[list[int], dict[int, Any]]:
    return slab.places, {place: values.dtype for place, values in slab.exact.items()}


def _joined(slabs: list[Slab]) -> Slab:
    if len(slabs) == 1:
        return slabs[0]
    exact = {p: np.concatenate([slab.exact[p] for slab in slabs]) for p in slabs[0].exact}
    keys = [_joined_keys(pieces) for pieces in zip(*(slab.keys for slab in slabs), strict=True)]
    return Slab(slabs[0].places, np.hstack([slab.floats for slab in slabs]), exact, keys)


def _joined_keys(pieces: Iterable[KeyColumn]) -> KeyColumn:
    codes: list[NDArray[Any]] = []
    texts: list[str] = []
    for piece in pieces:
        codes.append(piece.codes + len(texts))
        texts += piece.texts
    return KeyColumn(np.concatenate(codes), texts)
