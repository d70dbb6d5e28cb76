"""`rolling`: the moments of each window along a series."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from symmoments.accumulators.batch.backend import in_order, thread_count
from symmoments.accumulators.batch.sliding import Slide, Track
from symmoments.accumulators.inputs.arguments import checked_correction
from symmoments.accumulators.inputs.batches import SLAB, batch_of
from symmoments.accumulators.inputs.counting import counted
from symmoments.accumulators.readout import statistics
from symmoments.accumulators.readout.queries import Statistics, warn_of_loss
from symmoments.accumulators.readout.readings import RowsReading
from symmoments.accumulators.readout.results import read
from symmoments.accumulators.state.basis import Array, basis_of
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.tally import COUNT, stray_mean
from symmoments.errors import InputError, checked_integer


class Rolling(Statistics):
    """What `rolling` returns. It keeps a copy of the data, and finds a statistic when asked."""

    _MAKER = "rolling(x, window, order={})"

    def __init__(
        self,
        x: Any,
        window: int,
        order: int = 4,
        weights: Any = None,
        axis: int = 0,
        min_count: int | None = None,
        nan_policy: str = "propagate",
    ) -> None:
        super().__init__(order, nan_policy)
        self.window = checked_integer("window", window, 1, sys.maxsize, "It counts observations.")
        least = window if min_count is None else min_count
        self.min_count = checked_integer("min_count", least, 0, window)
        if axis is None or isinstance(axis, tuple | list):
            raise InputError(f"A window slides along one axis, not {axis}. Flatten x first.")
        batch = batch_of([x], weights, axis)
        self._axis = x.dims.index(axis) if isinstance(axis, str) else axis
        self._shape = (*batch.shape, batch.length)
        # The series lie end to end, each after enough blanks to fill its first window.
        self._blanks = blanks = max(0, min(self.window, batch.length) - 1)
        room = math.prod(batch.shape), blanks + batch.length
        values = np.zeros(room, batch.values[0].dtype)
        shares = np.zeros(room, bool if batch.weights is None else float)
        step = max(1, SLAB // max(1, room[0]))

        def fill(start: int) -> None:
            there = np.s_[:, blanks + start : blanks + start + step]
            slab = batch.cut(slice(start, start + step))
            values[there], shares[there] = counted(slab, nan_policy)

        list(in_order(fill, range(0, batch.length if values.size else 0, step), thread_count()))
        self._track = Track(values.ravel(), shares.ravel())

    @property
    def count(self) -> Any:
        """How many points each window has, not counting dropped ones."""
        return self._each(2, lambda r: r.count, lambda s: s.tally[COUNT], 0).astype(np.int64)

    @property
    def weight(self) -> Any:
        """The total weight of each window."""
        return self._each(2, lambda r: r.weight, lambda state: state.weight(), 0)

    def var(self, ddof: float = 0, weighting: str = "frequency") -> Any:
        return self._read(2, statistics.second, (2,), *checked_correction(ddof, weighting))

    def __repr__(self) -> str:
        shape = list(self._shape[:-1])
        shape.insert(self._axis % len(self._shape), self._shape[-1])
        return f"<Rolling window={self.window}, order={self.order}, shape={tuple(shape)}>"

    def _mean(self, axis: int) -> Any:
        def of_state(state: AnyState) -> Any:
            return read(state, statistics.mean, 0, stray=stray_mean(state.tally))

        return self._each(2, lambda r: r.mean(0), of_state, self.min_count, signed=True)

    def _read(self, order: int, statistic: Callable[..., Any], *given: Any) -> Any:
        lost = []

        def of_state(state: AnyState) -> Any:
            lost.append(state.has_lost(order))
            return read(state, statistic, *given)

        found = self._each(max(order, 2), lambda r: statistic(r, *given), of_state, self.min_count)
        if any(lost):
            warn_of_loss()
        return found

    def _each(
        self, order: int, of_reading: Any, of_state: Any, least: int, signed: bool = False
    ) -> Array:
        """A window with under `least` points gives NaN. Only the sums that are needed are formed,
        up to an even order, so that fewer loops are compiled."""
        basis = basis_of(min(order + order % 2, self._order), 1)

        def from_rows(rows: Array, origin: float) -> Any:
            reading = RowsReading(basis, rows, origin)
            return reading.given(reading.count >= least, of_reading(reading))

        def from_state(state: AnyState) -> Array:
            return np.where(state.tally[COUNT] >= least, of_state(state), np.nan)

        out = np.empty(len(self._track.values))
        if len(out):
            slide = Slide(basis, self._blanks + 1, from_rows, from_state, signed)
            slide.over(self._track, out[: len(out) - self._blanks])
        *series, length = self._shape
        return np.moveaxis(
            out.reshape(*series, self._blanks + length)[..., :length], -1, self._axis
        )


def rolling(
    x: Any,
    window: int,
    order: int = 4,
    weights: Any = None,
    axis: int = 0,
    min_count: int | None = None,
    nan_policy: str = "propagate",
) -> Rolling:
    """The statistics of `Moments`, for the `window` observations that end at each position of `x`.

    Each has the shape of `x`, and is NaN where `count` is under `min_count`, by default `window`.

    >>> rolling([1e12 + 1, 1e12 + 2, 1e12 + 4, 1e12 + 8], 2).var().tolist()
    [nan, 0.25, 1.0, 4.0]
    """
    return Rolling(x, window, order, weights, axis, min_count, nan_policy)
