"""One pass over a batch: its power sums about a given centre, and its range.

The batch is cut into pieces that depend on its shape alone, and their sums are added in order.
So the result is the same, bit for bit, on any number of threads.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from symmoments.accumulators.arrays import Array
from symmoments.accumulators.backend import in_order, jitted, thread_count
from symmoments.accumulators.intake import Batch
from symmoments.accumulators.layout import Layout
from symmoments.codegen.kernels.cache import generated

BLOCK = 2**14  # values in one NumPy call: its temporaries stay in the cache
PIECE = 2**20  # values in one task that reads the caller's array in place
COPIED_PIECE = 2**16  # the values in one that must copy; at most COPYING_THREADS run at once
COPYING_THREADS = 8

Tile = tuple[slice, slice]  # observations, series


class Found(NamedTuple):
    """Arrays whose last axis runs over the series."""

    sums: Array
    low: Array
    high: Array
    squares: Array  # of the weights
    least_weight: Array


def measure(layout: Layout, batch: Batch, centre: Array, compiled: bool) -> Found:
    """`centre` has a row for each variable, and a column for each series."""
    work: Callable[[Layout, Batch, Array], Array]
    if not compiled:
        work, size, threads = _numpy_piece, PIECE, 1
    elif all(map(_in_place, _arrays(batch))):
        work, size, threads = _rows_piece, PIECE, thread_count()
    elif _interleaved(batch):
        work, size, threads = _columns_piece, PIECE, thread_count()
    else:
        work, size, threads = _rows_piece, COPIED_PIECE, min(thread_count(), COPYING_THREADS)
    found = _tiled(work, layout, batch, centre, size, threads)
    sums, extremes = len(layout.indices), layout.variables
    squares = found[0] if batch.weights is None else found[-2]
    low, high = found[sums : sums + extremes], found[sums + extremes : -2]
    return Found(found[:sums], low, high, squares, found[-1])


def _tiled(
    work: Callable[[Layout, Batch, Array], Array],
    layout: Layout,
    batch: Batch,
    centre: Array,
    size: int,
    threads: int = 1,
) -> Array:
    """Cut the batch into tiles of about `size` values, work on each, and combine the results."""
    values = batch.values[0]
    if values.size <= size:
        return work(layout, batch, centre)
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

    def on_tile(tile: Tile) -> Array:
        return work(layout, batch.cut(*tile), centre[:, tile[1]])

    found = _blank(layout, series)
    for tile, part in zip(tiles, in_order(on_tile, tiles, threads), strict=True):
        into = found[:, tile[1]]
        for fields, combine in _combiners(layout):
            combine(into[fields], part[fields], out=into[fields])
    return found


@cache
def _combiners(layout: Layout) -> list[tuple[slice, np.ufunc]]:
    """A result holds the sums, the lows, the highs, the squares and the least weight."""
    low = len(layout.indices)
    high = low + layout.variables
    return [
        (slice(low), np.add),
        (slice(low, high), np.minimum),
        (slice(high, -2), np.maximum),
        (slice(-2, -1), np.add),
        (slice(-1, None), np.minimum),
    ]


def _blank(layout: Layout, series: int) -> Array:
    extremes = [math.inf] * layout.variables + [-math.inf] * layout.variables
    fields = [0.0] * len(layout.indices) + extremes + [0.0, math.inf]
    return np.array(fields)[:, None].repeat(series, axis=1)


def _numpy_piece(layout: Layout, batch: Batch, centre: Array) -> Array:
    return _tiled(_numpy_block, layout, batch, centre, BLOCK)


def _numpy_block(layout: Layout, batch: Batch, centre: Array) -> Array:
    # NumPy sums pairwise along a contiguous axis. A short axis is quicker left as it lies.
    order: Any = "C" if batch.length > 64 else "K"
    values = [np.asarray(array, float, order=order) for array in batch.values]
    weights = None if batch.weights is None else np.asarray(batch.weights, float, order=order)
    fields = [*layout.kernels.power_sums(*values, weights, *centre)]
    fields += [array.min(axis=-1) for array in values] + [array.max(axis=-1) for array in values]
    fields += [0, 1] if weights is None else [(weights * weights).sum(-1), weights.min(axis=-1)]
    found = np.empty((len(fields), centre.shape[1]))
    for position, field in enumerate(fields):
        found[position] = field
    return found


def _rows_piece(layout: Layout, batch: Batch, centre: Array) -> Array:
    arrays = [a if _in_place(a) else a.astype(float, order="C") for a in _arrays(batch)]
    found = _blank(layout, centre.shape[1])
    rows = _loop(layout, "rows_unit" if batch.weights is None else "rows", len(arrays) + 1)
    rows(*arrays, np.ascontiguousarray(centre), found)
    return found


def _columns_piece(layout: Layout, batch: Batch, centre: Array) -> Array:
    """Read series that lie interleaved in place. A few of them are repeated across the lanes."""
    data, lanes = batch.values[0].T, _module(layout).LANES
    length, series = data.shape
    repeats = max(1, lanes // 2 // series)
    used = length - length % (4 * repeats)
    if not data.flags.c_contiguous or not used:
        return _rows_piece(layout, batch, centre)
    found = _rows_piece(layout, batch.cut(slice(used, None)), centre)
    data, centres = data[:used].reshape(-1, repeats * series), np.tile(centre[0], repeats)
    for first in range(0, len(centres), lanes):
        width = min(lanes, len(centres) - first)
        table = _blank(layout, lanes)
        table[-2, :width] = centres[first : first + width]
        _loop(layout, "columns", 1)(data, first, width, table.ravel())
        part = table[:, :width].reshape(len(table), repeats, -1).transpose(0, 2, 1).copy()
        into = found[:, first : first + width]
        for fields, combine in _combiners(layout)[:3]:
            combine(into[fields], combine.reduce(part[fields], axis=-1), out=into[fields])
    return found


@cache
def _loop(layout: Layout, name: str, inputs: int) -> Callable[..., None]:
    from numba import float64, intp, types

    given = [types.Array(float64, 2, "C", readonly=True)] * inputs
    rest = [intp, intp, float64[::1]] if name == "columns" else [float64[:, ::1]]
    return jitted(_module(layout), name, (*given, *rest))


def _module(layout: Layout) -> Any:
    return generated("loops.compiled", *layout)


def _arrays(batch: Batch) -> Iterable[Array]:
    return batch.values if batch.weights is None else (*batch.values, batch.weights)


def _in_place(array: Array) -> bool:
    return array.dtype == float and array.flags.c_contiguous and array.flags.aligned


def _interleaved(batch: Batch) -> bool:
    values, *others = _arrays(batch)
    # A piece holds whole observations, or it would not be contiguous.
    return not others and 1 < len(values) <= PIECE // 64 and _in_place(values.T)
