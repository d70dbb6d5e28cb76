"""Runs the generated loop over windows: lays out its lanes, and finds the cores that it needs."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from symmoments.accumulators.batch.backend import aligned, compiled, in_order, thread_count
from symmoments.accumulators.state.basis import Array, Basis, quietly
from symmoments.codegen.kernels.cache import generated

TILE = 2**15  # windows worked on at a time, unless one is longer

Items = TypeVar("Items")


def spans(
    items: Items, count: int, length: int, take: Callable[[Items, Any], Items], merge: Any
) -> Items:
    """The merges of `length` items in a row, from the first `count` places. Each costs at most 5.

    Two neighbours of an odd length share all but one item, and what they share is a span of pairs.
    """
    if length == 1:
        return take(items, slice(count))
    if length % 2 == 0:
        own = slice(length - 1, length - 1 + count)
        shared = spans(items, count, length - 1, take, merge)
    else:
        starts, end = np.arange(count), (count - 1) // 2 * 2 + length
        own = starts + starts % 2 * (length - 1)  # type: ignore[assignment]
        pairs = merge(take(items, slice(1, end, 2)), take(items, slice(2, end, 2)))
        shared = take(spans(pairs, (count + 1) // 2, length // 2, take, merge), starts // 2)
    return merge(shared, take(items, own))  # type: ignore[no-any-return]


class Lanes:
    """The loop, set up for one series. A point of weight zero is skipped."""

    def __init__(self, basis: Basis, window: int, xs: Array, ws: Array, numba: bool) -> None:
        module = generated("sliding.sliding", basis.order, "numba" if numba else "numpy")
        self._loop = partial(compiled if numba else getattr, module)
        self._basis, self._window, self._data, self._numba = basis, window, (xs, ws), numba
        self._block = block = window // -(-window // module.LONGEST)
        self._lanes = lanes = module.LANES if numba else min(module.LANES, -(-len(xs) // block))
        self._run = lanes * block  # the points of one block in each lane
        self.tile = -(-max(TILE, window) // self._run) * self._run
        self._cores = self._shared(window // block - 1)

    def rows(self, start: int, count: int) -> Array:
        """The central moments, count and pairs of the windows from the start of a tile.

        Each has three axes, and `in_line` puts them, or what is made of them, in order.
        """
        runs, fields = -(-count // self._run), len(self._cores)
        own = _padded(self._cores.T[start // self._block :], runs * self._lanes)
        cores = aligned(runs, fields, self._lanes)
        cores[:] = own.reshape(runs, self._lanes, fields).swapaxes(1, 2)
        rows: Array = aligned(runs, self._block, fields, self._lanes)
        scratch = aligned(fields, self._lanes), aligned(2, self._lanes)
        length = runs * self._run + self._window
        self._call("slide", start, length, self._window, cores, *scratch, rows)
        return np.moveaxis(rows, 2, 0)[:-1]

    def spread(self, work: Callable[[int], None], tasks: range) -> None:
        """Do the tasks on threads, if the loop lets them run."""
        list(in_order(work, tasks, thread_count() if self._numba else 1))

    @staticmethod
    def in_line(found: Array) -> Array:
        return found.swapaxes(1, 2).ravel()

    def _call(self, name: str, start: int, length: int, size: int, *arrays: Array) -> None:
        xs, ws = (_padded(array[start:], length) for array in self._data)
        flat = (a.reshape(*a.shape[:-2], -1) if self._numba else a for a in arrays)
        self._loop(name)(xs, ws, size, *flat)

    @quietly
    def _shared(self, blocks: int) -> Array:
        """For each block, the state of so many blocks after it."""
        fields, count = self._basis.size + 2, len(self._data[0]) // self._block - 1
        if not blocks:
            return np.empty((fields, 0))
        totals = aligned(-(-count // self._lanes), fields, self._lanes, make=np.zeros)
        step = TILE // self._run + 1

        def on_runs(first: int) -> None:
            some, start = totals[first : first + step], self._block + first * self._run
            scratch = aligned(2, self._lanes)
            self._call("total", start, len(some) * self._run, self._block, scratch, some)

        self.spread(on_runs, range(0, len(totals), step))
        states = totals.swapaxes(0, 1).reshape(fields, -1)
        return spans(states, count - blocks + 1, blocks, _columns, self._merged)

    def _merged(self, a: Array, b: Array) -> Array:
        kernels = self._basis.kernels
        others = a[-2] + b[-2], kernels.pairs_merged(a[0], a[-1], b[0], b[-1])
        both = np.array([*kernels.merge(a[:-2], b[:-2]), *others])
        empty = np.flatnonzero(a[0] == 0)
        both[:, empty] = b[:, empty]
        return both


def _padded(array: Array, length: int) -> Array:
    """So many floats: its first ones, and then zeros."""
    if len(array) >= length:
        return array[:length].astype(float, copy=False)
    padded = np.zeros((length, *array.shape[1:]))
    padded[: len(array)] = array
    return padded


def _columns(table: Array, index: Any) -> Array:
    return table[:, index] if isinstance(index, slice) else table.take(index, 1)
