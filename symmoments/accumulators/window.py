"""`Window`: the moments of the last observations of a stream.

The stream is cut into blocks. The windows that start in one block share the whole blocks after it,
so each is a suffix of that block, merged with that core and the newest points. Nothing is ever
subtracted, and the result depends on the points alone, not on when they were read.
"""

import math
import operator
import sys
from collections.abc import Iterable
from itertools import accumulate, islice
from threading import RLock
from typing import Any, NamedTuple, Self

import numpy as np

from symmoments.accumulators.base import Accumulator
from symmoments.accumulators.batch.backend import by_size_alone
from symmoments.accumulators.batch.states import state_of
from symmoments.accumulators.inputs.arguments import plain_float
from symmoments.accumulators.inputs.batches import SLAB, batch_of
from symmoments.accumulators.inputs.counting import counted
from symmoments.accumulators.power_sums import UNIT
from symmoments.accumulators.readout.queries import Statistics
from symmoments.accumulators.state.basis import basis_of
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.scalars import narrowed, nothing
from symmoments.errors import InputError, checked_integer

SHORTEST, LONGEST = 128, 4096  # between these, a block has about 4 sqrt(size) points

# A float of weight 1, a value and its weight, or None for one that does not count.
Point = float | tuple[Any, float] | None


class Progress(NamedTuple):
    """The states for the windows that start in one block. Positions count from the first point."""

    start: float  # of the block
    suffixes: list[AnyState]  # of its last 0, 1, 2, ... points, as far back as they were held
    blocks: dict[int, AnyState]  # those of the core, by their start


class Window(Statistics, Accumulator):
    """The statistics of `Moments`, for the last `size` observations.

    One that is missing, omitted or of weight zero takes up a place, but does not count.

    >>> w = Window(2).update([1e300, 1e12 + 1])
    >>> w.push(1e12 + 4).var()
    2.25
    """

    _MAKER = "Window(size, order={})"

    def __init__(self, size: int, order: int = 4, nan_policy: str = "propagate") -> None:
        super().__init__(order, nan_policy)
        self._size = size = checked_integer("size", size, 1, sys.maxsize, "It counts observations.")
        self._block = size // -(-size // min(max(SHORTEST, 4 * math.isqrt(size)), LONGEST))
        self._nothing, self._lock = nothing(basis_of(self._order, 1)), RLock()
        # Each of these is replaced in one step, so an interruption leaves it whole.
        self._kept: tuple[int, list[Point]] = 0, []  # the position of the first point, and all
        self._known = Progress(-math.inf, [], {}), 0, self._nothing, self._nothing

    @property
    def size(self) -> int:
        return self._size

    def push(self, x: Any, weight: Any = UNIT) -> Self:
        """Add one observation. If the window is full, its oldest leaves."""
        if x.__class__ is not float or weight is not UNIT or x != x:
            value, w = plain_float(x), plain_float(weight)
            if value is None or w is None or not 0.0 < w < math.inf:
                return self.update([x], weight if callable(weight) else [weight])
            x = value if w == 1.0 else (value, w)
        with self._lock:
            points = self._kept[1]
            if len(points) > 2 * self._size + SHORTEST:
                self._extend([x], 1)
            else:
                points.append(x)
        return self

    def update(self, xs: Any, weights: Any = None) -> Self:
        """Add observations, the oldest first. All are checked, and only the last are kept."""
        tail: list[Point] = []
        length, chunks = 0, [xs]
        if hasattr(xs, "__next__") and weights is None:
            chunks = iter(lambda: list(islice(xs, SLAB)), [])  # type: ignore[assignment]
        for chunk in chunks:
            batch = batch_of([chunk], weights, 0)
            if batch.shape:
                raise InputError(
                    f"A Window follows one series, and these rows have shape {batch.shape}. "
                    "Pass a single column, with a Window for each, or use rolling()."
                )
            left, length = batch.length, length + batch.length
            for slab in batch.slabs():
                values, shares = (array[0] for array in counted(slab, self._nan_policy))
                left -= slab.length
                if (wanted := self._size - left) > 0:
                    tail += _points(values[-wanted:], shares[-wanted:])
            del tail[: -self._size]
        with self._lock:
            self._extend(tail, length)
        return self

    def __repr__(self) -> str:
        return f"<Window size={self._size}, order={self.order}, count={self.count}>"

    def _extend(self, tail: list[Point], length: int) -> None:
        """Move on by `length` observations, of which these are the last."""
        first, points = self._kept
        if length == len(tail) and len(points) + length <= 2 * self._size + SHORTEST:
            points.extend(tail)
        else:
            last = (points + tail)[-self._size :]
            self._kept = first + len(points) + length - len(last), last

    def _current(self) -> AnyState:
        with self._lock:
            (first, points), (progress, reached, rest, state) = self._kept, self._known
            if (end := first + len(points)) == reached:
                return state
            start = end - self._size  # negative while the window fills
            if (place := start % self._block) != start - progress.start:
                progress, reached, rest = self._begun(start, start - place, progress.blocks)
            for point in self._between(reached, end):
                rest = self._with(rest, point)
            suffix = progress.suffixes[self._block - place if start >= 0 else 0]
            state = suffix._merged(rest) if rest.WIDTH == suffix.WIDTH == 0 else suffix.merged(rest)
            self._known = progress, end, rest, state
            return state

    def _begun(
        self, start: int, begin: int, known: dict[int, AnyState]
    ) -> tuple[Progress, int, AnyState]:
        """The states of a new block, and the end and the state of its core."""
        block, reached = self._block, begin + self._size // self._block * self._block
        blocks = {
            at: known.get(at) or self._state_of(self._between(at, at + block))
            for at in range(max(begin + block, 0), reached, block)
        }
        core = self._nothing
        for state in blocks.values():
            core = core.merged(state)
        backwards = self._between(start, begin + block)[::-1]
        suffixes = list(accumulate(backwards, self._with, initial=self._nothing))
        return Progress(begin, suffixes, blocks), reached, core

    def _between(self, start: int, stop: int) -> list[Point]:
        first, points = self._kept
        return points[max(start - first, 0) : max(stop - first, 0)]

    def _with(self, state: AnyState, point: Point) -> AnyState:
        if point is None:
            return state
        plain = point.__class__ is float or point[0].__class__ is float  # type: ignore[index]
        return (plain and state.pushed([point])) or narrowed(state.merged(self._state_of([point])))

    def _state_of(self, points: list[Point]) -> AnyState:
        with by_size_alone():
            batch = batch_of(*_columns(points), 0)
            return state_of(self._nothing.basis, batch, "propagate", False, False)

    def _fields(self) -> dict[str, Any]:
        with self._lock:
            first, points = self._kept
            seen, ([values], weights) = first + len(points), _columns(points[-self._size :])
        settings = {"size": self._size, "order": self.order, "nan_policy": self.nan_policy}
        return settings | {"seen": seen, "values": values, "weights": weights}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        new, seen = cls(fields["size"], fields["order"], fields["nan_policy"]), fields["seen"]
        points = new.update(fields["values"], fields["weights"])._kept[1]
        if len(fields["values"]) != min(operator.index(seen), new.size):
            raise ValueError(f"{len(points)} values are not the last of {seen}")
        new._kept = seen - len(points), points
        return new

    def _blank(self) -> Self:
        return type(self)(self._size, self._order, self._nan_policy)


def _points(values: Any, weights: Any) -> Iterable[Point]:
    if values.dtype.char in "df" and (weights == 1).all():
        return values.tolist()  # type: ignore[no-any-return]
    pairs = zip(map(_simplest, values.tolist()), map(float, weights.tolist()), strict=True)
    return (None if not w else x if w == 1 and x.__class__ is float else (x, w) for x, w in pairs)


def _simplest(value: Any) -> Any:
    """A float if that is exact."""
    rounded = plain_float(value)
    return value if rounded is None else rounded


def _columns(points: list[Point]) -> tuple[list[Any], Any]:
    """The data and the weights that `batch_of` takes."""
    if set(map(type, points)) <= {float}:
        return [np.array(points, float)], None
    pairs = [(p, 1.0) if isinstance(p, float) else p or (0.0, 0.0) for p in points]
    return [[x for x, _ in pairs]], [w for _, w in pairs]
