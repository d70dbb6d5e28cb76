"""A sparse array of any library, which becomes dense only a slice at a time."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from symmoments.accumulators.state.basis import Array


@dataclass(eq=False)
class Scattered:
    """Has as much of NumPy's interface as a `Batch` needs. Anything else makes it dense."""

    places: Array  # of the stored entries, in C order, each once
    entries: Array
    shape: tuple[int, ...]
    fill: Any = 0

    @property
    def dtype(self) -> Any:
        return self.entries.dtype

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        dense = np.full(self.size, self.fill, dtype or self.dtype)
        dense[self.places] = self.entries
        return dense.reshape(self.shape)

    def __getitem__(self, key: Any) -> Array:
        """Slices of the series and of the observations."""
        if self.ndim != 2 or len(key) != 2:
            return np.asarray(self)[key]  # type: ignore[no-any-return]
        rows, columns = (range(n)[part] for n, part in zip(self.shape, key, strict=True))
        row, column, entries = self._by_observation
        span = slice(*np.searchsorted(column, [columns.start, columns.stop]))
        row, column = row[span] - rows.start, column[span] - columns.start
        inside = (row >= 0) & (row < len(rows))
        dense = np.full((len(rows), len(columns)), self.fill, self.dtype)
        dense[row[inside], column[inside]] = entries[span][inside]
        return dense

    def reshape(self, *shape: int) -> Self:
        return replace(self, shape=shape)

    def transpose(self, axes: list[int]) -> Self:
        return self._at([self._coordinates[a] for a in axes], tuple(self.shape[a] for a in axes))

    def take(self, order: Array, axis: int) -> Self:
        """`order` is a permutation."""
        coordinates = list(self._coordinates)
        coordinates[axis] = np.argsort(order)[coordinates[axis]]
        return self._at(coordinates, self.shape)

    def packed(self) -> tuple[Self, int]:
        """With the entries of each row first; and the column from which there are none."""
        row, _ = self._coordinates
        order = np.argsort(row, kind="stable")
        column = np.empty_like(row)
        column[order] = np.arange(len(row)) - np.searchsorted(row[order], row[order])
        return self._at([row, column], self.shape), int(column.max(initial=-1)) + 1

    def _at(self, coordinates: list[Array], shape: tuple[int, ...]) -> Self:
        return replace(self, places=np.ravel_multi_index(coordinates, shape), shape=shape)

    @cached_property
    def _coordinates(self) -> tuple[Array, ...]:
        return np.unravel_index(self.places, self.shape)

    @cached_property
    def _by_observation(self) -> tuple[Array, Array, Array]:
        row, column = np.divmod(self.places, self.shape[1])
        order = np.argsort(column, kind="stable")
        return row[order], column[order], self.entries[order]


def scattered(data: Any) -> Scattered:
    """Of SciPy's arrays and matrices, or those of the package `sparse`."""
    if hasattr(data, "fill_value"):
        coo = data.asformat("coo")
    else:
        coo = data.tocoo(copy=True)
        coo.sum_duplicates()
    places = np.ravel_multi_index(tuple(coo.coords), coo.shape)
    return Scattered(places, coo.data, coo.shape, getattr(data, "fill_value", 0))


def scattered_columns(columns: list[Any]) -> tuple[Scattered, Scattered | None] | None:
    """The values and the gaps of pandas' arrays of one dtype, if that is sparse."""
    dtype, width = columns[0].dtype, len(columns)
    if not hasattr(columns[0], "sp_index") or dtype.subtype.kind not in "biuf":
        return None
    rows = (column.sp_index.to_int_index().indices.astype(np.intp) for column in columns)
    places = np.concatenate([row * width + place for place, row in enumerate(rows)])
    entries = np.concatenate([column.sp_values for column in columns])
    shape, unknown = (len(columns[0]), width), (dtype.fill_value == dtype.fill_value) is False
    if dtype.subtype.kind != "f" and unknown:
        return None
    gaps = entries != entries
    missing = Scattered(places, gaps, shape, unknown) if unknown or gaps.any() else None
    return Scattered(places, entries, shape, dtype.fill_value), missing
