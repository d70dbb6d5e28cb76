"""What `Moments` and `CoMoments` share: the settings, the state, and how it changes.

Pushed floats wait in a list until they are needed. Appending to it takes no lock; all else does.
"""

import math
import struct
from collections.abc import Callable, Sequence
from itertools import islice, repeat
from threading import RLock
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from symmoments.accumulators.base import Mergeable
from symmoments.accumulators.batch.states import empty_state, rearranged, state_of
from symmoments.accumulators.inputs.arguments import checked_factor, checked_flag, plain_float
from symmoments.accumulators.inputs.batches import SLAB, AxisLike, Batch, batch_of
from symmoments.accumulators.inputs.containers import is_reader
from symmoments.accumulators.inputs.labels import Axes, completed, matched, public, same_series
from symmoments.accumulators.inputs.screening import NAN_POLICIES
from symmoments.accumulators.readout.queries import LOST, Readable
from symmoments.accumulators.state.basis import Array, basis_of
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.scalars import ScalarState, narrowed
from symmoments.errors import InputError, checked_choice, checked_integer, shown, warn

PENDING = 16384  # pushed points that may wait, to be summed as one batch
UNIT = 1  # the default weight, which is known by its identity


class Labelled(NamedTuple):
    """A state whose series have names."""

    state: AnyState
    axes: Axes


class PowerSums(Readable, Mergeable):
    _VARIABLES: ClassVar[int]
    _MAX_ORDER: ClassVar[int]
    # Yields the pending list as often as an unchecked float may join it: the quickest countdown.
    _room: Any = ()
    _axes: Axes | None = None

    def __init__(self, order: int, nan_policy: str, exact: bool) -> None:
        if order.__class__ is not int or not 2 <= order <= self._MAX_ORDER:
            order = checked_integer("order", order, 2, self._MAX_ORDER)
        if nan_policy.__class__ is not str or nan_policy not in NAN_POLICIES:
            checked_choice("nan_policy", nan_policy, NAN_POLICIES)
        self._nan_policy, self._exact = (
            nan_policy,
            exact is not False and checked_flag("exact", exact),
        )
        self._order = order
        self._state = empty_state(basis_of(order, self._VARIABLES), self._exact)
        self._pending: list[Any] = []
        self._lock = RLock()

    @property
    def exact(self) -> bool:
        return self._exact

    @property
    def labels(self) -> Any:
        """The names of the series, in the order of the statistics; None if the data had none.

        A tuple; or if the series have several axes, a dict with a tuple for each dimension.
        """
        return public(self._axes)

    def decay(self, factor: float) -> Self:
        """Multiply every weight so far by `factor`. Returns the accumulator."""
        if factor.__class__ is not float or not 0.0 < factor < math.inf:
            factor = checked_factor(factor)
        with self._lock:
            state = self._current()
            if not factor:
                self._state = empty_state(state.basis, self._exact, state.shape)
            elif not state.is_empty:
                self._state = state.decayed(factor)
        return self

    def __isub__(self, other: Self) -> Self:
        return self._without(self._compatible(other))

    def __sub__(self, other: Self) -> Self:
        return self.copy()._without(self._compatible(other))

    def copy(self) -> Self:
        twin = self._blank()
        twin._state = self._current()
        if twin._state.shape:
            with self._lock:
                twin._state, twin._axes = self._state, self._axes
        return twin

    def _current(self) -> AnyState:
        """The state, with the pending points in it."""
        if pending := self._pending:
            with self._lock:
                old, points = self._state, pending[:]
                new = old.pushed(points) or narrowed(old.merged(self._state_of_points(points)))
                if self._state is old:  # unless a signal's handler has just read it too
                    # No interruption can come between these two stores.
                    self._state, pending[: len(points)] = new, ()
        return self._state

    def _change(self, step: Callable[[AnyState], AnyState], axes: Axes | None = None) -> Self:
        """The state changes at once or not at all, so a call that raises changes nothing."""
        with self._lock:
            new = step(self._current())
            if not new.takes_floats(self._exact):
                self._room = ()
                new = step(self._current()) if self._pending else new  # another thread's pushes
            if axes is None and self._axes is not None and new.shape == self._state.shape:
                axes = self._axes
            self._state, self._axes = narrowed(new), axes
        return self

    def _push(self, point: tuple[Any, ...], weight: Any) -> Self:
        """Add one observation that has not taken the shortest path."""
        floats = tuple(map(plain_float, (*point, weight)))
        w = -1.0 if floats[-1] is None else floats[-1]
        with self._lock:
            if 0.0 <= w < math.inf and None not in floats and self._state.takes_floats(self._exact):
                if len(self._pending) >= PENDING:
                    self._current()
                if w:
                    self._pending.append(floats[0] if w == 1.0 and len(point) == 1 else floats)
                if self._nan_policy != "raise":
                    self._room = repeat(self._pending, PENDING - len(self._pending))
                return self
            if new := self._current().with_row(point, w):
                self._state = new
                return self
        weights = weight if callable(weight) else None if weight is UNIT else [weight]
        return self._with(self._state_of([[value] for value in point], weights, 0))

    def _state_of_points(self, points: list[Any]) -> Any:
        try:  # packing is twice as fast as np.array
            return self._state_of([np.frombuffer(struct.pack(f"{len(points)}d", *points))], None, 0)
        except struct.error:
            *values, weights = np.array([(p, 1.0) if p.__class__ is float else p for p in points]).T
        return self._state_of(values, None if (weights == 1).all() else weights, 0)

    def _state_of(self, data: Sequence[Any], weights: Any, axis: AxisLike) -> AnyState | Labelled:
        if hasattr(data[0], "__next__") and len(data) == 1 and weights is None and axis == 0:
            total, rows = self._blank(), data[0]
            for chunk in rows if is_reader(rows) else iter(lambda: list(islice(rows, SLAB)), []):
                total._with(self._state_of([chunk], None, 0))
            return self._compatible(total)
        state, batch = self._state, batch_of(data, weights, axis, self._exact, True)
        state = state_of(state.basis, batch, self._nan_policy, self._exact, state.is_ring)
        return state if batch.axes is None else Labelled(state, batch.axes)

    def _batch_like(self, x: Any, weights: Any, axis: AxisLike) -> Batch:
        """A batch with its series in the order of those that are held."""
        batch = batch_of([x], weights, axis, sparse=True)
        order = self._places(batch.axes, batch.shape)
        return batch if order is None else batch.rearranged(order)

    def _places(self, axes: Axes | None, shape: tuple[int, ...]) -> Array | None:
        """Where each of our series is among those with these axes, unless that is by position."""
        ours = self._axes
        if axes is None or ours is None or axes == ours:
            return None
        if sorted(shape) != sorted(self._state.shape):
            return None
        order: Array = matched([np.arange(math.prod(shape)).reshape(shape)], axes, ours)[0]
        return order

    def _lined_up(self, part: Labelled) -> tuple[AnyState, Axes | None]:
        """The state in our order, and the axes that we take with it, if any."""
        (state, axes), held = part, self._current()
        if held.is_empty and not same_series(axes, self._axes):
            return state, None if state.is_empty and held.shape else axes
        if state.is_empty:
            return state, None
        order = self._places(axes, state.shape)
        return state if order is None else rearranged(state, order), completed(self._axes, axes)

    def _with(self, added: AnyState | Labelled) -> Self:
        if isinstance(added, ScalarState):
            with self._lock:
                if isinstance(self._state, ScalarState):  # no label or waiting float is at stake
                    self._state = narrowed(self._current().merged(added))
                    return self
        if added.__class__ is not Labelled:
            return self._change(lambda state: state.merged(added))  # type: ignore[arg-type]
        with self._lock:
            more, axes = self._lined_up(added)
            return self._change(lambda state: state.merged(more), axes)

    def _without(self, part: AnyState | Labelled) -> Self:
        def step(state: AnyState) -> AnyState:
            left, lost = state.removed(
                self._lined_up(part)[0] if isinstance(part, Labelled) else part
            )
            if lost:
                words = "This removal leaves", "what was removed dominated the sums"
                warn(LOST.format(*words))
                self._warned_of = left
            return left

        return self._change(step)

    def _absorb(self, other: Self) -> None:
        self._with(self._compatible(other))

    def _compatible(self, other: Self) -> AnyState | Labelled:
        state = self._same_kind(other)._current()
        if state.basis is not self._state.basis:
            raise InputError(
                f"The orders differ: {self.order} and {other.order}. "
                "Make both accumulators with the same order."
            )
        if other._exact != self._exact:
            if state.is_empty:
                return empty_state(state.basis, self._exact)
            raise InputError(
                f"One accumulator has exact={self.exact} and the other exact={other.exact}. "
                "Make both alike: rounded sums cannot become exact ones."
            )
        if other._axes is None:
            return state
        twin = other.copy()
        return twin._state if twin._axes is None else Labelled(twin._state, twin._axes)

    def _described(self, *names: str) -> str:
        m = self.copy()
        state = m._warned_of = m._state
        facts: dict[str, Any] = {"order": m.order}
        facts |= {"exact": True} if m.exact else {}
        facts |= {"nan_policy": m.nan_policy} if m.nan_policy != "propagate" else {}
        facts |= {"shape": state.shape} if state.shape else {"count": m.count}
        text = [f"{name}={value!r}" for name, value in facts.items()]
        text += [f"labels={shown(m.labels)}"] if m.labels else []
        if not state.shape and m.count != 0:
            text += [f"weight={_brief(lambda: m.weight)}"] * bool(m.weight != m.count)
            text += [f"{name}={_brief(getattr(m, name))}" for name in names]
        return f"<{type(m).__name__} {', '.join(text)}>"

    def _blank(self) -> Self:
        return type(self)(self._state.basis.order, self._nan_policy, self._exact)

    def _fields(self) -> dict[str, Any]:
        from symmoments.accumulators.storage.fields import fields_of, fields_of_axes

        settings = {"order": self.order, "nan_policy": self.nan_policy, "exact": self.exact}
        m = self.copy()
        return settings | fields_of(m._state) | fields_of_axes(m._axes)

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        from symmoments.accumulators.storage.fields import axes_from, state_from

        new = cls(fields["order"], fields["nan_policy"], fields["exact"])
        state = state_from(new._state.basis, fields)
        new._state = empty_state(state.basis, new.exact, state.shape) if state.is_empty else state
        new._axes = axes_from(fields, state.shape)
        return new


def _brief(statistic: Callable[[], Any]) -> str:
    try:
        value = statistic()
    except (TypeError, ValueError):
        return "undefined"
    return f"{value:.6g}" if isinstance(value, float | complex) else shown(value, 40)
