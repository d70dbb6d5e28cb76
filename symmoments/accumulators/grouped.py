"""`GroupedMoments`: the moments of each group of the data, by key."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from threading import RLock
from typing import Any, Self

import numpy as np

from symmoments.accumulators.base import Mergeable
from symmoments.accumulators.batch.backend import worth_a_loop
from symmoments.accumulators.batch.groups import by_group, keyed, numbering
from symmoments.accumulators.batch.states import rearranged
from symmoments.accumulators.inputs.batches import batch_of
from symmoments.accumulators.inputs.counting import check_real
from symmoments.accumulators.inputs.keys import key_columns
from symmoments.accumulators.inputs.labels import (
    Axes,
    lined_up_with_keys,
    matched,
    plain_key,
    public,
    row_order,
)
from symmoments.accumulators.moments import Moments
from symmoments.accumulators.readout.queries import Statistics
from symmoments.accumulators.state.arrays import ArrayState, blank
from symmoments.accumulators.state.basis import basis_of
from symmoments.accumulators.state.scalars import narrowed
from symmoments.accumulators.state.series import place, taken
from symmoments.errors import InputError, shown

LOOPED_SLAB, SORTED_SLAB = 2**21, 2**18  # values grouped at a time, with Numba and without
ROWS_EACH = 16  # or this many rows for each group, if that is more: a merge costs as much
OVERHEAD = 64  # a waiting batch takes about the memory of this many groups


class Groups:
    """Distinct keys, and a state with a series for each along its first axis. It never changes."""

    def __init__(self, keys: list[Any], state: ArrayState) -> None:
        self.keys, self.state = keys, state

    @cached_property
    def places(self) -> dict[Any, int]:
        return {key: place for place, key in enumerate(self.keys)}


class GroupedMoments(Statistics, Mergeable):
    """The statistics of `Moments` for each key, as arrays in the order of `keys`.

    >>> g = GroupedMoments().update([1, 10, 3, 7], by=["north", "south", "north", None])
    >>> g.keys, g.mean().tolist(), g["north"].var()
    (['north', 'south', None], [2.0, 10.0, 7.0], 1.0)
    """

    _MAKER = "GroupedMoments(order={})"

    def __init__(self, order: int = 4, nan_policy: str = "propagate") -> None:
        super().__init__(order, nan_policy)
        self._lock = RLock()
        # Batches wait behind the total until they outweigh it, so each costs what it holds.
        self._parts: tuple[Groups, ...] = (Groups([], blank(basis_of(self._order, 1), (0,))),)
        self._waiting, self._axes = 0, public(None)

    @property
    def keys(self) -> list[Any]:
        """In their order of first arrival. The missing key is None."""
        return list(self._total().keys)

    @property
    def labels(self) -> Any:
        """As for `Moments`: the names of the series of each group, if the data had them."""
        return public(self._axes)

    def update(self, x: Any, by: Any, weights: Any = None) -> Self:
        """Add a batch, with a key in `by` for each observation. Returns the accumulator.

        A key is anything hashable. A table of keys gives a tuple for each row.
        """
        batch = batch_of([x], lined_up_with_keys(weights, x, by), 0)
        total, order = self._blank(), row_order(x, by)
        columns, tuples = key_columns(by, batch.length)
        check_real(batch)
        numba = worth_a_loop(batch.values[0].size)
        step = max(1, (LOOPED_SLAB if numba else SORTED_SLAB) // max(1, len(batch.values[0])))
        start, basis = 0, basis_of(self._order, 1)
        while start < batch.length and batch.values[0].size:
            rows = slice(start, start + step)
            own = [c[rows] if order is None else c.take(order[rows]) for c in columns]
            codes, firsts = numbering(own, numba)
            if ROWS_EACH * len(firsts) > step and rows.stop < batch.length:
                step = 2 * ROWS_EACH * len(firsts)
                continue
            codes, keys = keyed(own, tuples, codes, firsts)
            state = by_group(basis, batch.cut(rows), codes, len(keys), self._nan_policy, numba)
            total._add([Groups(keys, state)], None)
            start = rows.stop
        self._add([total._total()], batch.axes)
        return self

    def __getitem__(self, key: Any) -> Moments:
        """A copy of one group."""
        with self._lock:
            total, axes = self._total(), self._axes
        if (found := total.places.get(plain_key(key))) is None:
            raise KeyError(key)
        group = Moments(self._order, self._nan_policy)
        group._state, group._axes = narrowed(taken(total.state, found)), axes
        return group

    def __contains__(self, key: Any) -> bool:
        return plain_key(key) in self._total().places

    def __iter__(self) -> Iterator[Any]:
        return iter(self._total().keys)

    def __len__(self) -> int:
        return len(self._total().keys)

    def __repr__(self) -> str:
        keys = self._total().keys
        return f"<GroupedMoments order={self.order}, groups={len(keys)}, keys={shown(keys[:20])}>"

    def copy(self) -> Self:
        twin = self._blank()
        with self._lock:
            twin._parts, twin._axes = (self._total(),), self._axes
        return twin

    def _renamed(self, keys: list[Any]) -> Self:
        """A copy with a group for each key in this list. Our own keys are places in it."""
        total, new = self._total(), self._blank()
        place(
            state := blank(total.state.basis, (len(keys),)), np.array(total.keys, int), total.state
        )
        new._parts = (Groups(keys, state),)
        return new

    def _current(self) -> ArrayState:
        return self._total().state

    def _total(self) -> Groups:
        with self._lock:
            if len(self._parts) > 1:
                self._parts, self._waiting = (_joined(self._parts),), 0
            return self._parts[0]

    def _add(self, parts: Sequence[Groups], axes: Axes | None) -> None:
        """The accumulator changes at once or not at all."""
        if not (parts := [part for part in parts if part.keys]):
            return
        with self._lock:
            held, waiting = self._parts[0], self._waiting
            if held.keys:
                parts = [*self._parts, *(self._lined_up(part, axes) for part in parts)]
                waiting += len(parts[-1].keys) + OVERHEAD
            if waiting > len(held.keys):
                parts, waiting = [_joined(parts)], 0
            self._parts, self._waiting, self._axes = tuple(parts), waiting, self._axes or axes

    def _lined_up(self, part: Groups, axes: Axes | None) -> Groups:
        """With the series of each group in our order."""
        state, ours = part.state, self._parts[0].state.shape[1:]
        if axes and self._axes and axes != self._axes and sorted(state.shape[1:]) == sorted(ours):
            series = np.arange(size := math.prod(ours)).reshape(state.shape[1:])
            [order] = matched([series], axes, self._axes)
            firsts = np.arange(len(part.keys)) * size
            state = rearranged(state, np.add.outer(firsts, order))  # type: ignore[assignment]
        if state.shape[1:] != ours:
            raise InputError(
                f"Each group holds series of shape {ours}, and this data has shape "
                f"{state.shape[1:]}. The first axis of x runs over the observations."
            )
        return Groups(part.keys, state)

    def _absorb(self, other: Self) -> None:
        if other.order != self.order:
            raise InputError(
                f"The orders differ: {self.order} and {other.order}. "
                "Make both accumulators with the same order."
            )
        twin = other.copy()
        self._add(twin._parts, twin._axes)

    def _blank(self) -> Self:
        return type(self)(self._order, self._nan_policy)

    def _fields(self) -> dict[str, Any]:
        from symmoments.accumulators.storage.fields import fields_of, fields_of_axes

        twin = self.copy()
        settings = {"order": self.order, "nan_policy": self.nan_policy, "keys": twin.keys}
        return settings | fields_of(twin._current()) | fields_of_axes(twin._axes)

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        from symmoments.accumulators.storage.fields import axes_from, state_from
        from symmoments.accumulators.storage.values import as_tuples

        new = cls(fields["order"], fields["nan_policy"])
        keys, state = (
            list(map(as_tuples, fields["keys"])),
            state_from(basis_of(new.order, 1), fields),
        )
        if not isinstance(state, ArrayState) or not state.shape[0] == len(keys) == len(set(keys)):
            raise ValueError("the keys do not fit the sums")
        new._parts, new._axes = (Groups(keys, state),), axes_from(fields, state.shape[1:])
        return new


def _joined(parts: Sequence[Groups]) -> Groups:
    first, *others = parts
    places = dict(first.places)
    indices = [np.array([places.setdefault(k, len(places)) for k in p.keys]) for p in others]
    state = blank(first.state.basis, (len(places), *first.state.shape[1:]))
    place(state, slice(len(first.keys)), first.state)
    for part, index in zip(others, indices, strict=True):
        place(state, index, taken(state, index).merged(part.state))
    total = Groups(list(places), state)
    total.places = places
    return total
