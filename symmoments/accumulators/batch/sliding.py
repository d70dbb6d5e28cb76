"""A series becomes a statistic of each of its windows, a tile at a time.

Plain data takes the generated loop. A tile of an extreme scale, and any above the safe order, is
merged as states of arrays, which know how to scale and what they have lost.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from symmoments.accumulators.batch.backend import worth_a_loop
from symmoments.accumulators.batch.lanes import Lanes, spans
from symmoments.accumulators.batch.states import state_of
from symmoments.accumulators.inputs.arrays import would_round
from symmoments.accumulators.inputs.batches import Batch
from symmoments.accumulators.state.basis import SAFE_ORDER, Array, Basis, quietly
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.series import taken

MERGED = 2**13  # windows that are merged as states at a time, unless one is longer
# Plain data has top moments within 2^±800, and weights whose ratio leaves the centre near the mean.
MOMENT_BITS, HEAVIEST = 800, 2.0**45


class Track(NamedTuple):
    """Values in a row. One that does not count is 0 and has no weight. A weight of True is 1."""

    values: Array
    weights: Array

    def cut(self, start: int, length: int) -> "Track":
        return Track(self.values[start : start + length], self.weights[start : start + length])


class Slide(NamedTuple):
    """What to find for each window: from the loop's rows and their origin, or from a state."""

    basis: Basis
    window: int
    of_rows: Callable[[Array, float], Array]
    of_state: Callable[[AnyState], Array]
    signed: bool  # whether an infinity may give anything but NaN, as it does for a mean

    @quietly
    def over(self, track: Track, out: Array) -> None:
        """`out[i]` is for the window that starts at i."""
        if self.basis.order > SAFE_ORDER:
            return self._merged(track, out)
        if exact := _from_origin(track):
            return self._looped(track, *exact, out)
        if track.values.dtype.kind not in "iu" or (half := len(out) // 2) < max(self.window, 64):
            return self._merged(track, out)
        for start, part in ((0, out[:half]), (half, out[half:])):  # each may have an origin
            self.over(track.cut(start, len(part) + self.window - 1), part)
        return None

    def _looped(self, track: Track, floats: Array, origin: float, out: Array) -> None:
        lanes = Lanes(self.basis, self.window, floats, track.weights, worth_a_loop(len(out)))

        def on_tile(start: int) -> None:
            into, length = out[start : start + lanes.tile], lanes.tile + self.window - 1
            if self._is_plain(Track(floats, track.weights).cut(start, length)):
                found = self.of_rows(lanes.rows(start, len(into)), origin)
                into[:] = lanes.in_line(found)[: len(into)]
            else:
                self._merged(track.cut(start, length), into)

        lanes.spread(on_tile, range(0, len(out), lanes.tile))

    def _merged(self, track: Track, out: Array) -> None:
        for start in range(0, len(out), step := max(MERGED, self.window)):
            values, weights = track.cut(start, step + self.window - 1)
            each = Batch((values[:, None],), weights[:, None], None, values.shape)
            points, into = state_of(self.basis, each, "propagate", False, False), out[start:][:step]
            into[:] = self.of_state(spans(points, len(into), self.window, taken, AnyState.merged))

    def _is_plain(self, track: Track) -> bool:
        """Whether no window can overflow or underflow. NaN spoils just its own windows."""
        (values, weights), reach = track, 2.0 ** (MOMENT_BITS / self.basis.order)
        if weights.dtype != bool and (
            weights.max() > HEAVIEST or ((weights > 0) & (weights < 1 / HEAVIEST)).any()
        ):
            return False
        sizes = abs(values)
        if (small := sizes < 2.0**53 / reach).any():  # only these can be too close together
            tiny = np.unique(np.append(values[small & (sizes > 0)], 0.0))
            if (np.diff(tiny) < 1 / reach).any():
                return False
        huge = sizes[sizes > reach]
        return not (huge.size if self.signed else np.isfinite(huge).any())


def _from_origin(track: Track) -> tuple[Array, float] | None:
    """The values less an origin, and that, both as floats; or None if floats would round them."""
    if not would_round(values := track.values):
        return values.astype(float, copy=False), 0.0
    if values.dtype.kind not in "iu":
        return None
    kept = values[track.weights > 0]
    nearest = min(max(0, int(kept.min())), int(kept.max()))  # to zero, so that no mean cancels
    origin = abs(nearest) // 2048 * (2048 if nearest > 0 else -2048)
    floats = (distances := np.where(track.weights, values - origin, 0)).astype(float)
    exact = floats.max() < 2.0**63 and (floats.astype(values.dtype) == distances).all()
    return (floats, float(origin)) if exact else None
