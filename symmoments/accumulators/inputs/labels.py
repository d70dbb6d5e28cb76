"""What a container calls its axes and their entries, and how two that have names line up."""

import datetime
from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from symmoments.accumulators.state.basis import Array
from symmoments.errors import InputError, shown, warn


class Axis(NamedTuple):
    name: Any = None  # of a dimension of xarray
    labels: Any = None  # a pandas index, or a tuple of plain labels


Axes = tuple[Axis, ...]

TIMES = (datetime.date, datetime.time, datetime.datetime, datetime.timedelta)
STORABLE = {str, bytes, bool, int, float, Decimal, np.datetime64, np.timedelta64, *TIMES}


def matched(
    arrays: list[Any], theirs: Axes, ours: Axes, observed: Collection[int] = ()
) -> list[Any]:
    """Arrays whose axes are `theirs`, in the order of `ours`. An array may be None.

    Named dimensions go to their places, and those that are absent get a length of 1. Labels that
    differ stay in their positions, with a warning unless they are rows: a first axis, `observed`.
    """
    names = [axis.name for axis in ours]
    if named := within(theirs, ours):
        places = [names.index(axis.name) for axis in theirs]
    else:
        places = list(range(len(ours)) if len(theirs) == len(ours) else observed)
        if len(places) != len(theirs):
            return arrays
    for axis, place in zip(theirs, places, strict=True):
        if axis.name is not None and axis.name in names and axis.name != names[place]:
            raise InputError(
                f"The dimensions {shown(names)} and {shown([a.name for a in theirs])} do not go "
                f"together: {shown(axis.name)} would pair with {shown(names[place])}. Rename them."
            )
    for position, (axis, place) in enumerate(zip(theirs, places, strict=True)):
        own = ours[place]
        renamed = None not in (own.name, axis.name) and own.name != axis.name
        if renamed:
            _warn("dimensions", own.name, axis.name)
        rows = place == 0 and place in observed
        if (order := _order(own.labels, axis.labels, not (rows or renamed))) is not None:
            arrays = [a if a is None else _taken(a, order, position) for a in arrays]
    if not named or places == list(range(len(ours))):
        return arrays
    wider = tuple(slice(None) if place in places else None for place in range(len(ours)))
    return [a if a is None else a.transpose(np.argsort(places).tolist())[wider] for a in arrays]


def within(theirs: Axes | None, ours: Axes | None) -> bool:
    """Whether each of their axes is one of our named dimensions."""
    if not theirs or not ours or theirs[0].name is None:
        return False
    return {axis.name for axis in theirs} <= {axis.name for axis in ours} - {None}


def same_series(theirs: Axes, ours: Axes | None) -> bool:
    """Whether two that were `kept` differ at most in their order."""
    a, b = (Counter((n, frozenset(Counter(i).items())) for n, i in x) for x in (theirs, ours or ()))
    return a == b


def completed(ours: Axes | None, theirs: Axes) -> Axes:
    """With their labels for an axis that had none, so that later data can be matched to them."""
    if ours is None or len(ours) != len(theirs):
        return theirs
    if within(theirs, ours):
        theirs = tuple({axis.name: axis for axis in theirs}[axis.name] for axis in ours)
    both = zip(ours, theirs, strict=True)
    return tuple(Axis(b.name if a.name is None else a.name, a.labels or b.labels) for a, b in both)


def row_order(data: Any, other: Any) -> Array | None:
    """The positions to take from `other` to line it up with the rows of `data`, if it is not."""
    return _order(_row_labels(data), _row_labels(other), False)


def lined_up_with_keys(weights: Any, x: Any, by: Any) -> Any:
    """Where x has no labels for the weights to follow, they follow those of the keys."""
    order = row_order(by, weights) if _row_labels(x) is None else None
    return weights if order is None else getattr(weights, "iloc", weights)[order]


def kept(axes: Axes) -> Axes | None:
    """The axes as an accumulator holds them, in plain values; None if they say nothing."""
    if all(name is None and labels is None for name, labels in axes):
        return None
    return tuple(Axis(plain(name), None if a is None else plain_labels(a)) for name, a in axes)


def public(axes: Axes | None) -> Any:
    if axes is None or len(axes) == 1:
        return axes and axes[0].labels
    return {place if name is None else name: labels for place, (name, labels) in enumerate(axes)}


def plain_labels(labels: Any) -> tuple[Any, ...]:
    items = labels.tolist() if hasattr(labels, "tolist") else labels
    return tuple(items if set(map(type, items)) <= {str, int} else map(plain, items))


def plain(label: Any) -> Any:
    """A label as a value that a state file can hold. One of an unusual type becomes its text."""
    label = plain_key(label)
    if isinstance(label, tuple):
        return tuple(map(plain, label))
    if label is None or type(label) in STORABLE:
        return label
    return int(label) if isinstance(label, int) else str(label)


def plain_key(key: Any) -> Any:
    """A built-in value where one is equal, so that all libraries agree. None for a missing key."""
    kind = type(key)
    if kind is str or kind is int:
        return key
    if kind.__name__ in ("NAType", "NaTType"):
        return None
    if kind is tuple:
        return tuple(map(plain_key, key))
    if kind.__module__.startswith("pandas") and isinstance(key, datetime.date | datetime.timedelta):
        if getattr(key, "tzinfo", None) is not None:
            return key if key.nanosecond else key.to_pydatetime()  # type: ignore[union-attr]
        key = key.to_numpy()  # type: ignore[union-attr]
    if isinstance(key, np.datetime64 | np.timedelta64):
        coarse = key.astype(f"{key.dtype.kind}8[us]") if type(key.item()) is int else key
        return key if coarse != key and key == key else coarse.item()
    key = key.item() if isinstance(key, np.generic) else key
    return key if key == key else None


def _taken(array: Any, order: Array, axis: int) -> Any:
    """Dask's arrays have no `take`."""
    return array.take(order, axis) if hasattr(array, "take") else np.take(array, order, axis)


def _row_labels(data: Any) -> Any:
    if hasattr(type(data), "indexes") and hasattr(type(data), "dims"):
        return data.indexes.get(next(iter(data.dims), None))
    return data.index if hasattr(getattr(data, "index", None), "get_indexer") else None


def _order(ours: Any, theirs: Any, warn: bool) -> Array | None:
    """Where each of our labels is among theirs, if they are the same ones in another order."""
    if ours is None or theirs is None or ours is theirs or len(ours) != len(theirs):
        return None  # lengths that differ are refused with the shapes
    if getattr(ours, "nlevels", 0) == getattr(theirs, "nlevels", -1):  # pandas is far quicker
        if ours.nlevels > 1 and set(ours.names) == set(theirs.names) - {None}:
            theirs = theirs.reorder_levels(ours.names)
        if ours.is_(theirs) or ours.equals(theirs):
            return None
        if theirs.is_unique and "interval" not in str(theirs.dtype):  # which match what is inside
            order: Array = theirs.get_indexer(ours)
            if order.min() >= 0 and ours.is_unique:
                return order
            if not warn:
                return None
        elif not warn and not theirs.isin(ours).all():
            return None
    ours, theirs = plain_labels(ours), plain_labels(theirs)
    if ours == theirs:
        return None
    if Counter(ours) != Counter(theirs):
        if warn:
            _warn("labels", list(ours), list(theirs))
        return None
    places = {label: place for place, label in enumerate(theirs)}
    if len(places) < len(theirs):
        raise InputError(
            f"The same labels come in two orders, and {shown(Counter(ours).most_common(1)[0][0])} "
            "is there more than once, so they cannot be matched. Make the labels unique, or pass "
            "to_numpy() of one side to pair by position."
        )
    return np.array([places[label] for label in ours])


def _warn(what: str, ours: Any, theirs: Any) -> None:
    warn(
        f"The {what} differ, {shown(ours)} and {shown(theirs)}, so they are paired by "
        "position. If that is meant, rename them, or pass to_numpy() of the data.",
        UserWarning,
    )
