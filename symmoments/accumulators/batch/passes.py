"""One pass over a batch: its power sums about a given centre, and its range.

The batch is cut into pieces that depend on its shape alone, and their sums are added in order.
So the result is the same, bit for bit, on any number of threads. Points that are missing or have
no weight are skipped, and so is NaN if it is to be omitted.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from symmoments.accumulators.batch.backend import compiled, in_order, thread_count, use_numba
from symmoments.accumulators.inputs.batches import Batch
from symmoments.accumulators.state.basis import Array, Basis
from symmoments.codegen.kernels import TILE
from symmoments.codegen.kernels.cache import generated
from symmoments.codegen.kernels.dots import long_dot

PIECE = 2**20  # values in one task that reads the caller's array in place
COPIED_PIECE = 2**16  # the values in one that must copy; at most COPYING_THREADS run at once
COPYING_THREADS = 8
LANES_FILLED = 64  # a few columns are repeated across this many lanes

# A result has a column for each series. Its rows are the sums, the lows, the highs, and these.
KEPT, SQUARES, LEAST_WEIGHT = range(-3, 0)

Work = Callable[[Basis, bool, Batch, Array], Array]


def measure(basis: Basis, batch: Batch, centre: Array, omit: bool, size: int) -> Array:
    """`centre` has a row for each variable. `size` is that of all the data that this is part of."""
    work: Work
    values, arrays = batch.values[0], batch.arrays
    unit = batch.weights is None and batch.missing is None
    # A piece must hold whole observations, or it would not be contiguous.
    columns = unit and len(arrays) == 1 and 1 < len(values) <= PIECE // 64 and _in_place(values.T)
    if not use_numba(size, bool(basis.loops)):
        work, piece, threads = partial(_tiled, _numpy_block, TILE, 1), PIECE, 1
    elif batch.missing is None and all(map(_in_place, arrays)):
        work, piece, threads = _rows_piece, PIECE, 0
    elif columns:
        work, piece, threads = _columns_piece, PIECE, 0
    else:
        work, piece, threads = _rows_piece, COPIED_PIECE, COPYING_THREADS
    found = _tiled(work, piece, threads, basis, omit, batch, centre)
    if unit:
        found[KEPT], found[SQUARES], found[LEAST_WEIGHT] = found[0], found[0], 1.0
    return found


def skipping(batch: Batch, centre: Array, omit: bool) -> tuple[list[Array], Any, Any]:
    """For NumPy: values and weights as floats, with each skipped point at the centre and of no
    weight; and which points are kept, or None for all."""
    order: Any = "C" if batch.length > 64 else "K"  # a short axis is quicker left as it lies
    batch = batch.unmasked()
    values = [np.asarray(array, float, order=order) for array in batch.values]
    weights = None if batch.weights is None else np.asarray(batch.weights, float, order=order)
    kept = None if weights is None or weights.all() else weights != 0
    for array in values if omit else ():
        if not (present := array == array).all():
            present |= False if weights is None else ~((weights >= 0) & (weights < np.inf))
            kept = present if kept is None else kept & present
    if kept is not None:
        values = [np.where(kept, x, c[:, None]) for x, c in zip(values, centre, strict=True)]
        weights = kept.astype(float) if weights is None else np.where(kept, weights, 0.0)
    return values, weights, kept


def steps_of(size: int) -> int:
    """The merges in a row that a state counts for a batch of this many values."""
    return 1 + 2 * size // COPIED_PIECE


def running_pairs(basis: Basis, weights: Array) -> Any:
    """The sum over pairs of weights with no subtraction, as if they were pushed in turn."""
    before = np.cumsum(weights[..., :-1], axis=-1)
    return basis.kernels.pairs_merged(before, 0, weights[..., 1:], 0).sum(axis=-1)


def loop(basis: Basis, name: str, unit: bool, omit: bool) -> Any:
    if (key := (name, unit, omit)) not in basis.loops:
        basis.loops[key] = compiled(_module(basis), name + "_unit" * unit + "_omit" * omit)
    return basis.loops[key]


@cache
def _blank(basis: Basis) -> Array:
    ends = [math.inf] * basis.variables + [-math.inf] * basis.variables
    return np.array([*[0.0] * len(basis.indices), *ends, 0.0, 0.0, math.inf])[:, None]


def _tiled(
    work: Work, size: int, threads: int, basis: Basis, omit: bool, batch: Batch, centre: Array
) -> Array:
    """Work on tiles of about `size` values, on at most so many threads if that is not 0."""
    values = batch.values[0]
    if values.size <= size:
        return work(basis, omit, batch, centre)
    series, length = values.shape
    # A tile is long in the direction in which the values lie next to each other.
    across = abs(values.strides[0]) < abs(values.strides[1])
    width = min(series, max(size // 64 if across else 1, size // length))
    step = min(length, size // width)
    tiles = [
        (slice(start, start + step), slice(first, first + width))
        for first in range(0, series, width)
        for start in range(0, length, step)
    ]

    def on_tile(tile: tuple[slice, slice]) -> Array:
        return work(basis, omit, batch.cut(*tile), centre[:, tile[1]])

    found = _blank(basis).repeat(series, axis=1)
    parts = in_order(on_tile, tiles, min(thread_count(), threads or len(tiles)))
    for tile, part in zip(tiles, parts, strict=True):
        into = found[:, tile[1]]
        for fields, combine in _combiners(basis):
            combine(into[fields], part[fields], out=into[fields])
    return found


@cache
def _combiners(basis: Basis) -> list[tuple[slice, np.ufunc]]:
    low, high = len(basis.indices), basis.size
    ends = (0, low, high, KEPT, LEAST_WEIGHT, None)
    combiners = (np.add, np.minimum, np.maximum, np.add, np.minimum)
    return [(slice(*ends[i : i + 2]), combine) for i, combine in enumerate(combiners)]


def _numpy_block(basis: Basis, omit: bool, batch: Batch, centre: Array) -> Array:
    values, weights, kept = skipping(batch, centre, omit)
    if batch.length > 64:
        fields = [*basis.kernels.product_sums(*values, weights, *centre[..., None], long_dot)]
    else:
        fields = [*basis.kernels.power_sums(*values, weights, *centre)]
    for end, extreme in ((np.inf, np.minimum.reduce), (-np.inf, np.maximum.reduce)):
        fields += [extreme(x if kept is None else np.where(kept, x, end), -1) for x in values]
    if batch.weights is not None or batch.missing is not None:
        fields.append(batch.length if kept is None else kept.sum(axis=-1))
        fields.append(basis.kernels.sum_of_squares(weights, long_dot))
        fields.append((weights if kept is None else np.where(kept, weights, np.inf)).min(axis=-1))
    found = np.zeros((len(_blank(basis)), centre.shape[1]))
    for position, field in enumerate(fields):
        found[position] = field
    return found


def _rows_piece(basis: Basis, omit: bool, batch: Batch, centre: Array) -> Array:
    batch = batch.unmasked()
    arrays = [a if _in_place(a) else a.astype(float, order="C") for a in batch.arrays]
    found = _blank(basis).repeat(centre.shape[1], axis=1)
    rows = loop(basis, "rows", batch.weights is None, omit)
    rows(*arrays, np.ascontiguousarray(centre), found)
    return found


def _columns_piece(basis: Basis, omit: bool, batch: Batch, centre: Array) -> Array:
    """Read series that lie interleaved in place."""
    data, lanes = batch.values[0].T, _module(basis).LANES
    length, series = data.shape
    repeats = max(1, min(LANES_FILLED // series, length // 4))
    used = length - length % (4 * repeats)
    if not data.flags.c_contiguous or not used:
        return _rows_piece(basis, omit, batch, centre)
    found = _rows_piece(basis, omit, batch.cut(slice(used, None)), centre)
    data, centres = data[:used].reshape(-1, repeats * series), np.tile(centre[0], repeats)
    for first in range(0, len(centres), lanes):
        width = min(lanes, len(centres) - first)
        table = _blank(basis).repeat(lanes, axis=1)
        table[KEPT, :width] = centres[first : first + width]
        loop(basis, "columns", False, omit)(data, first, width, table.ravel())
        part = table[:, :width].reshape(len(table), repeats, -1).transpose(0, 2, 1).copy()
        into = found[:, first : first + width]
        for fields, combine in _combiners(basis)[:3]:
            combine(into[fields], combine.reduce(part[fields], axis=-1), out=into[fields])
    return found


def _module(basis: Basis) -> Any:
    return generated("loops.compiled", basis.order, basis.variables)


def _in_place(array: Array) -> bool:
    return array.dtype == float and array.flags.c_contiguous and array.flags.aligned
