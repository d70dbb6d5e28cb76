"""The way in: data, weights and an axis become a `Batch` of series by observations."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from symmoments.accumulators.inputs.arrays import as_array
from symmoments.accumulators.state.basis import Array
from symmoments.errors import InputError, InputTypeError, checked_integer, shown

SLAB = 2**17  # values copied at a time


class Batch(NamedTuple):
    """Each array has a row for each series. One row of weights may serve them all."""

    values: tuple[Array, ...]  # one array for each variable
    weights: Array | None
    missing: Array | None
    shape: tuple[int, ...]  # of the series

    @property
    def length(self) -> int:
        return int(self.values[0].shape[1])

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


def batch_of(data: Sequence[Any], weights: Any, axis: int | None, exact: bool = False) -> Batch:
    """Check the shapes and types of one or two variables and their weights. Copies little."""
    if weights is None and len(data) == 1 and axis.__class__ is int and axis == 0:
        values, missing = as_array(data[0], "x")
        if values.ndim == 1 and missing is None:
            return Batch((values[None],), None, None, ())
        data = [values if missing is None else np.ma.array(values, mask=missing)]
    converted = [as_array(item, name) for item, name in zip(data, "xy", strict=False)]
    arrays = [np.atleast_1d(values) for values, _ in converted]
    masks = [
        mask.reshape(arrays[0].shape) for _, mask in _same_shape(converted) if mask is not None
    ]
    shape = arrays[0].shape
    if axis is not None:
        axis = checked_integer("axis", axis, -len(shape), len(shape) - 1) % len(shape)
    if callable(weights):
        weights = _called(weights, arrays, masks, axis, exact)
    if weights is not None:
        weights, absent = as_array(weights, "weights")
        weights = _spread(weights, shape, axis)
        masks += [] if absent is None else [_spread(absent, shape, axis)]
    series = () if axis is None else shape[:axis] + shape[axis + 1 :]
    length = math.prod(shape) if axis is None else shape[axis]

    def rows(array: Array) -> Array:
        if axis is None:
            return array.reshape(1, length)
        if array.ndim == 1:
            return array[None]
        return np.moveaxis(array, axis, -1).reshape(math.prod(series), length)

    missing = None
    for mask in map(rows, masks):
        missing = mask if missing is None else missing | mask
    return Batch(
        tuple(map(rows, arrays)), None if weights is None else rows(weights), missing, series
    )


def as_floats(array: Array, name: str) -> Array:
    try:
        return np.asarray(array, float, order="C")
    except OverflowError:
        raise InputError(
            f"{name} holds a number beyond the range of float64. Scale it, or use exact=True."
        ) from None
    except TypeError:
        raise InputTypeError(
            f"{name} must be real numbers here, not {shown(array.flat[0])}. Convert them first."
        ) from None


def _same_shape(converted: list[tuple[Array, Array | None]]) -> list[tuple[Array, Array | None]]:
    x, y = converted[0][0], converted[-1][0]
    if x.shape != y.shape:
        raise InputError(
            f"x and y must have one shape, but they have {x.shape} and {y.shape}. "
            "Give one y for each x."
        )
    return converted


def _spread(weights: Array, shape: tuple[int, ...], axis: int | None) -> Array:
    """Weights as one axis along the observations, or in the shape of the data."""
    along = shape if axis is None else (shape[axis],)
    if weights.ndim == 0:
        return np.broadcast_to(weights, along)
    if weights.shape in (along, shape):
        return weights
    fits = weights.ndim == len(shape) and all(
        n in (1, m) for n, m in zip(weights.shape, shape, strict=True)
    )
    if fits and axis is not None and weights.shape[axis] == shape[axis]:
        return np.broadcast_to(weights, shape)
    wanted = f"{along} or {shape}" if along != shape else f"{shape}"
    raise InputError(
        f"weights must have shape {wanted} to match the data, but they have {weights.shape}. "
        "Give one weight for each observation."
    )


def _called(
    function: Callable[..., Any],
    arrays: list[Array],
    masks: list[Array],
    axis: int | None,
    exact: bool,
) -> Any:
    """Call a weight function on the whole data, or failing that on each observation."""
    shape = arrays[0].shape
    if not arrays[0].size:
        return None
    # It gets copies, in a type whose arithmetic does not wrap round, with the gaps filled.
    copies: list[Array] = [
        a.astype(object if exact or a.dtype.kind == "O" else _wide(a)) for a in arrays
    ]
    gaps = np.logical_or.reduce([*masks, *(a != a for a in arrays if a.dtype.kind in "fc")])
    if np.any(gaps) and not np.all(gaps):
        copies = [np.where(gaps, copy[~gaps][:1], copy) for copy in copies]
    elif np.any(gaps):
        return None
    with suppress(TypeError, ValueError, AttributeError):
        weights = function(*copies)
        if np.shape(weights) in (shape, shape if axis is None else (shape[axis],)):
            return weights
    rows = (copy.ravel() if axis is None else np.moveaxis(copy, axis, 0) for copy in copies)
    weights, _ = as_array(list(map(function, *rows)), "weights")
    if axis is None:
        return weights.reshape(shape)
    return weights if weights.ndim == 1 else np.moveaxis(weights, 0, axis)


def _wide(array: Array) -> type:
    return complex if array.dtype.kind == "c" else float
