"""The way in: data, weights and an axis become a `Batch` of series by observations."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from symmoments.accumulators.inputs.arrays import converted
from symmoments.accumulators.inputs.functions import called
from symmoments.accumulators.inputs.labels import Axes, kept, matched, within
from symmoments.accumulators.inputs.limits import check_sizes
from symmoments.accumulators.inputs.sparse import Scattered
from symmoments.accumulators.state.basis import Array, quietly
from symmoments.errors import InputError, InputTypeError, checked_integer, shown

SLAB = 2**17  # values copied at a time
TINY = 2.0**-1022  # below this, float64 has fewer digits

AxisLike = Hashable | Sequence[Hashable]  # a position or a dimension's name, several, or None


class Batch(NamedTuple):
    """Each array has a row for each series. One row of weights may serve them all."""

    values: tuple[Array, ...]  # one array for each variable
    weights: Array | None
    missing: Array | None
    shape: tuple[int, ...]  # of the series
    axes: Axes | None = None  # of the series, if they have names

    @property
    def length(self) -> int:
        return int(self.values[0].shape[1])

    @property
    def arrays(self) -> tuple[Array, ...]:
        """The values, and then the weights if there are any."""
        return self.values if self.weights is None else (*self.values, self.weights)

    def cut(self, observations: slice, series: slice = slice(None)) -> "Batch":
        def part(array: Array) -> Array:
            return array[series if len(array) > 1 else slice(None), observations]

        weights, missing = (a if a is None else part(a) for a in (self.weights, self.missing))
        return Batch(tuple(map(part, self.values)), weights, missing, self.shape)

    def unmasked(self) -> "Batch":
        """The same points, with a weight of zero for each that is missing."""
        if self.missing is None:
            return self
        weights = np.where(self.missing, 0.0, 1.0 if self.weights is None else self.weights)
        return Batch(self.values, weights, None, self.shape)

    def slabs(self) -> Iterator["Batch"]:
        step = max(16, SLAB // max(1, math.prod(self.shape)))
        return (self.cut(slice(start, start + step)) for start in range(0, self.length, step))

    def rearranged(self, order: Array) -> "Batch":
        """With the series that were at these positions, in their shape."""

        def part(array: Any) -> Any:
            return array if array is None or len(array) == 1 else array.take(order.ravel(), 0)

        values = tuple(map(part, self.values))
        return Batch(values, part(self.weights), part(self.missing), order.shape)


def batch_of(
    data: Sequence[Any], weights: Any, axis: AxisLike, exact: bool = False, sparse: bool = False
) -> Batch:
    """Check one or two variables and their weights, and line them up. Copies little.

    With `sparse`, the batch may hold a `Scattered`, and then only its slices are arrays.
    """
    x = values, missing, axes = converted(data[0], "x", sparse)
    first = axis.__class__ is int and axis == 0
    if first and weights is None and len(data) == 1 and _is_plain(values, missing):
        return Batch((values[None],), None, None, ())
    variables = [x, *(converted(y, "y", sparse) for y in data[1:])]
    axes = axes or variables[-1][2]
    shape = values.shape or (1,)
    observed = (0,) if first else _observed(axis, len(shape), axes)
    arrays, masks = [], []
    for name, (array, mask, own) in zip("xy", variables, strict=False):
        check_sizes(array, name)
        if own and axes and own is not axes and len(own) == len(axes):
            array, mask = matched([array, mask], own, axes, observed)
        if array.shape != values.shape:
            raise InputError(
                f"x and y must have one shape, but they have {values.shape} and {array.shape}. "
                "Give one y for each x."
            )
        arrays.append(array if array.ndim else array.reshape(1))
        masks += [] if mask is None else [mask.reshape(*shape)]
    if callable(weights):
        weights = called(weights, arrays, masks, observed, exact)
    if weights is not None:
        *both, own = converted(weights, "weights", sparse)
        check_sizes(both[0], "weights")
        both = matched(both, own, axes, observed) if own and axes else both
        weights, absent = both
        weights = _spread(weights, shape, observed, named := within(own, axes))
        masks += [] if absent is None else [_spread(absent, shape, observed, named)]
    if observed == (0,) and len(shape) == 1 and not masks:
        weights = None if weights is None else weights.reshape(1, *shape)
        return Batch(tuple([a.reshape(1, *shape) for a in arrays]), weights, None, ())
    others = [place for place in range(len(shape)) if place not in observed]
    series, length = tuple(shape[i] for i in others), math.prod(shape[i] for i in observed)

    def rows(array: Any) -> Any:
        moved = array.transpose([*others, *observed])
        return moved.reshape(math.prod(moved.shape[: len(others)]), length)

    missing = None
    for mask in map(rows, masks):
        missing = mask if missing is None else np.logical_or(missing, mask)
    weights = None if weights is None else rows(weights)
    axes = kept(tuple(axes[place] for place in others)) if axes and others else None
    return Batch(tuple(map(rows, arrays)), weights, missing, series, axes)


def is_sparse(batch: Batch) -> bool:
    return any(isinstance(array, Scattered) for array in batch.arrays)


def as_floats(array: Array, name: str, least: float = TINY) -> Array:
    """Rounded to float64. Refuses what overflows, and what is under `least` and would change."""
    if array.dtype.char not in "Og":
        return np.asarray(array, float, order="C")
    try:
        return _in_range(array, least)
    except OverflowError:
        raise InputError(
            f"{name} holds a number beyond the range of float64. Scale it, or use exact=True."
        ) from None
    except TypeError:
        raise InputTypeError(
            f"{name} must be real numbers here, not {shown(array.flat[0])}. Convert them first."
        ) from None


@quietly
def _in_range(array: Array, least: float) -> Array:
    floats = np.asarray(array, float, order="C")
    ends = np.isinf(floats) | (abs(floats) < least)
    if any(a != b for a, b in zip(array[ends], floats[ends].tolist(), strict=True)):
        raise OverflowError
    return floats


def _is_plain(values: Any, missing: Any) -> bool:
    whole = values.__class__ is np.ndarray and missing is None
    return whole and values.ndim == 1 and values.dtype.kind != "O"


def _observed(axis: Any, ndim: int, axes: Axes | None) -> tuple[int, ...]:
    """The places of the axes that run over observations."""
    if axis is None:
        return tuple(range(ndim))
    names, places = [own.name for own in axes or () if own.name is not None], []
    for each in axis if isinstance(axis, tuple | list) else [axis]:
        if isinstance(each, str) and names:
            if each not in names:
                raise InputError(f"axis must be among {shown(names)}, not {shown(each)}.")
            each = [own.name for own in axes or ()].index(each)
        places.append(checked_integer("axis", each, -ndim, ndim - 1) % ndim)
    if len(set(places)) < len(places):
        raise InputError(f"axis must name each axis once, but it is {shown(axis)}.")
    return tuple(places)


def _spread(weights: Any, shape: tuple[int, ...], observed: tuple[int, ...], named: bool) -> Any:
    """Weights with the axes of the data. If all series share them, they are there once."""
    if weights.shape == shape:
        return weights
    along = tuple(shape[place] for place in observed)
    shared = tuple(n if place in observed else 1 for place, n in enumerate(shape))
    if weights.shape == along and not named:
        return weights.transpose(np.argsort(observed).tolist()).reshape(*shared)
    least = [1] * len(shape) if named else shared
    fits = weights.ndim == len(shape) and all(
        n in allowed for n, *allowed in zip(weights.shape, least, shape, strict=True)
    )
    if fits or weights.ndim == 0:
        once = np.broadcast_shapes(weights.shape, shared) == shared
        return np.broadcast_to(weights, shared if once else shape)
    wanted = f"{along} or {shape}" if along != shape else f"{shape}"
    raise InputError(
        f"weights must have shape {wanted} to match the data, but they have {weights.shape}. "
        "Give one weight for each observation."
    )
