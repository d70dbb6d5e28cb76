"""Cuts data into cells, and merges cells to keep within a budget.

A cell is a block of floats whose bits agree but for the last few, so it is a dyadic interval and
never spans zero. Its width is at most 2^-fineness of its distance from zero and from the mean, as
that was when it was made. Overlap is harmless, for each value is in just one cell.
"""

from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from symmoments.accumulators.batch.backend import compiled, use_numba
from symmoments.accumulators.state.basis import Array, basis_of
from symmoments.codegen.kernels.cache import generated
from symmoments.errors import InputError
from symmoments.intervals.arithmetic import Interval
from symmoments.intervals.cell import ROUNDINGS_PER_ORDER, moved, width

FRACTION_BITS, SIGN_BIT = 52, 63
FINEST = FRACTION_BITS  # each distinct value has a cell
COARSEST = -SIGN_BIT  # each sign has a cell
STRIDE = 16
RUN = 1024  # values summed at a time, which limits the rounding error


class Cells(NamedTuple):
    """A column of `table` is a cell: its least value, its greatest, and its sums from order 0."""

    table: Array
    fineness: int = FINEST
    count_of_values: int = 0
    roundings: int = 0  # the most that any sum has taken
    weighted: bool = False  # if not, the weights of the cells are exact

    @property
    def order(self) -> int:
        return len(self.table) - 3

    @property
    def size(self) -> int:
        return int(self.table.shape[1])

    @property
    def weight(self) -> float:
        return float(self.table[2].sum())

    @property
    def kernels(self) -> ModuleType:
        return basis_of(self.order, 1).kernels

    def rough_mean(self) -> float:
        """Good enough to choose cells by."""
        low, high, weights, firsts = self.table[:4]
        return _weighted_mean(low + (high - low) * (firsts / weights), weights)


def with_values(cells: Cells, slabs: Sequence[tuple[Array, Array | None]], budget: int) -> Cells:
    """The cells with slabs of finite values added. All have weights, or none has."""
    xs, ws = np.concatenate([values for values, _ in slabs]), None
    if not len(xs):
        return cells
    if weighed := [weights for _, weights in slabs if weights is not None]:
        ranks = np.argsort(xs)
        xs, ws = xs[ranks], np.concatenate(weighed)[ranks]
    else:
        xs.sort()
    xs[np.searchsorted(xs, 0.0) : np.searchsorted(xs, 0.0, "right")] = 0.0  # never -0.0
    mean = _weighted_mean(xs, ws)
    if cells.size:
        weights = np.array([cells.weight, len(xs) if ws is None else ws.sum()])
        mean = _weighted_mean(np.array([cells.rough_mean(), mean]), weights)
    starts, fineness = _runs(xs, mean, cells.fineness, budget)
    lengths = np.diff(starts, append=len(xs))
    lows, highs = xs[starts], xs[starts + lengths - 1]
    order, widths = cells.order, width(lows, highs)
    if use_numba(cells.count_of_values + len(xs)):
        loop = compiled(generated("bounds.compiled_runs", order), "run_sums")
        sums = loop(xs, np.empty(0) if ws is None else ws, starts, lows, widths)
    else:
        us = (xs - lows.repeat(lengths)) / widths.repeat(lengths)
        sums = generated("bounds.runs", order).power_sums(us, ws, 0.0, starts)
    roundings = int(lengths.max()) + ROUNDINGS_PER_ORDER * order
    new = Cells(np.vstack([lows, highs, sums]), fineness, len(xs), roundings, ws is not None)
    return joined(cells, new, budget)


def joined(a: Cells, b: Cells, budget: int) -> Cells:
    """The cells of both, merged if they are too many."""
    cells = Cells(
        np.hstack([a.table, b.table]),
        min(a.fineness, b.fineness),
        a.count_of_values + b.count_of_values,
        max(a.roundings, b.roundings),
        a.weighted or b.weighted,
    )
    if not cells.weight < 2.0**1023:
        raise weight_overflow()
    return _coarsened(cells, budget) if cells.size > budget else cells


def weight_overflow() -> InputError:
    return InputError("The total weight is beyond the range of float64. Scale the weights down.")


def _weighted_mean(xs: Array, ws: Array | None) -> float:
    """Always finite. A poor mean makes the bounds wider, and never wrong."""
    shares = None if ws is None else ws / ws.sum()
    return float(np.nan_to_num(generated("bounds.pooled").pooled_mean(xs, shares)))


def _free_bits(xs: Array, mean: float) -> Array:
    """How many last bits may differ in a cell at each value, if the fineness is 0."""
    size, distance = (np.abs(v).view(np.int64) >> FRACTION_BITS for v in (xs, xs - mean))
    free: Array = FRACTION_BITS + np.minimum(distance - size, 0)
    return np.maximum(free, 0, out=free)


def _differing(a: Array, b: Array) -> Array:
    """How many last bits must be dropped for two floats to agree: 64 if the signs differ."""
    bits = a.view(np.uint64) ^ b.view(np.uint64)
    bits &= ~(bits >> np.uint64(1))  # keeps the leading bit, and stops it from rounding up
    length: Array = (bits.astype(float).view(np.int64) >> FRACTION_BITS) - 1022
    return np.maximum(length, 0, out=length)


def _joins(a: Array, b: Array, mean: float) -> Array:
    """The greatest fineness at which two values share a cell."""
    differing = _differing(a, b)
    joins = _free_bits(b, mean) - differing
    joins[differing == 0] = FINEST
    joins[differing > SIGN_BIT] = COARSEST - 1
    return joins


def _runs(xs: Array, mean: float, fineness: int, budget: int) -> tuple[Array, int]:
    """Where each cell starts in sorted values, at the best fineness that the budget allows."""
    # Most strides lie within one cell. Only the others are searched.
    marks = np.append(xs[::STRIDE], xs[-1])
    strides = np.flatnonzero(_joins(marks[:-1], marks[1:], mean) < fineness)
    places = (STRIDE * strides[:, None] + np.arange(1, STRIDE + 1)).ravel()
    places = places[places < len(xs)]
    joins = _joins(xs[places - 1], xs[places], mean)
    if np.count_nonzero(joins < fineness) >= budget:
        fineness = int(np.partition(joins, budget - 1)[budget - 1])
    cuts = places[(joins < fineness) & (places % RUN != 0)]
    return np.sort(np.append(cuts, np.arange(0, len(xs), RUN))), fineness


def _coarsened(cells: Cells, budget: int) -> Cells:
    """Merge the cells that share a block. Room is left, so that small updates seldom come here."""
    low, high = cells.table[:2]
    mean, own = cells.rough_mean(), _differing(low, high)
    free = _free_bits(np.clip(mean, low, high), mean)
    bits = low.view(np.uint64)
    for fineness in range(cells.fineness, COARSEST - 1, -1):
        dropped = np.clip(free - fineness, own, SIGN_BIT).astype(np.uint64)
        names = dropped.astype(np.uint8), bits >> dropped << dropped  # a block's size and start
        ranks = np.lexsort(names)
        changes = [np.diff(name[ranks]) != 0 for name in names]
        starts = np.flatnonzero(np.concatenate([[True], changes[0] | changes[1]]))
        if len(starts) <= budget - budget // 8:
            break
    return _merged(cells._replace(table=cells.table[:, ranks], fineness=fineness), starts)


def _merged(cells: Cells, starts: Array) -> Cells:
    """One cell for each run of cells."""
    low, high, *sums = cells.table
    lengths = np.diff(starts, append=cells.size)
    ends: Any = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
    wider = Interval(*(end.repeat(lengths) for end in ends))
    parts = moved(cells.kernels.shift, sums, Interval(low, high), wider)
    table = np.vstack([*ends, np.add.reduceat(np.array(parts), starts, axis=1)])
    roundings = cells.roundings + int(lengths.max()) + ROUNDINGS_PER_ORDER * cells.order
    return cells._replace(table=table, roundings=roundings)
