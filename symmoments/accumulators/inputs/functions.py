"""Weights that are given as a function of the data."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from symmoments.accumulators.inputs.arrays import as_array
from symmoments.accumulators.inputs.sparse import Scattered
from symmoments.accumulators.state.basis import Array, quietly
from symmoments.errors import InputError

MOST_DENSE = 2**22  # values of a sparse array that a function may be given


def called(
    function: Callable[..., Any],
    arrays: list[Any],
    masks: list[Any],
    observed: tuple[int, ...],
    exact: bool,
) -> Any:
    """Call a weight function on the whole data, or failing that on each observation."""
    shape = arrays[0].shape
    if not arrays[0].size:
        return None
    if arrays[0].size > MOST_DENSE and any(isinstance(a, Scattered) for a in arrays):
        raise InputError(
            f"A weight function needs all the data at once, and this sparse array of shape {shape} "
            "is too large for that. Pass the weights as an array."
        )
    arrays, masks = [np.asarray(a) for a in arrays], [np.asarray(mask) for mask in masks]
    # It gets copies, in a type whose arithmetic does not wrap round, with the gaps filled.
    copies: list[Array] = [a.astype(object if exact else np.result_type(a, float)) for a in arrays]
    gaps = np.logical_or.reduce([*masks, *(a != a for a in arrays if a.dtype.kind in "fc")])
    if np.all(gaps):
        return None
    if np.any(gaps):
        copies = [np.where(gaps, copy[~gaps][:1], copy) for copy in copies]
    along, front = tuple(shape[axis] for axis in observed), tuple(range(len(observed)))
    with suppress(TypeError, ValueError, AttributeError):
        weights = function(*copies)
        if np.shape(weights) in (shape, along):
            return weights
    moved = (np.moveaxis(copy, observed, front) for copy in copies)
    rows = (copy.reshape(-1, *copy.shape[len(along) :]) for copy in moved)
    weights, _ = as_array(list(map(function, *rows)), "weights")
    weights = weights.reshape(*along, *weights.shape[1:])
    return np.moveaxis(weights, front, observed) if weights.ndim == len(shape) else weights


class Probe(NamedTuple):
    """A few observations, and the weights that a function gave them as part of their chunks."""

    function: Callable[..., Any]
    rows: list[Array]
    weights: Array


def watched(function: Callable[..., Any], ndim: int, probes: list[Probe]) -> Callable[..., Any]:
    """The function, which now leaves a probe if it is given a whole chunk."""

    def call(*arrays: Any) -> Any:
        weights = function(*(np.copy(a) if np.ndim(a) == ndim else a for a in arrays))
        if np.ndim(arrays[0]) == ndim and np.shape(weights) in (arrays[0].shape, (len(arrays[0]),)):
            floats = _rough(weights, len(arrays[0]))
            chosen = _telling(floats)
            probes[:] = [Probe(function, [a[chosen] for a in arrays], floats[chosen])]
        return weights

    return call


@quietly
def checked_probes(probes: list[Probe]) -> list[Probe]:
    """One probe for several, once it is clear that no weight depends on other observations."""
    if len(probes) < 2:
        return probes
    function = probes[0].function
    rows = [np.concatenate(parts) for parts in zip(*(p.rows for p in probes), strict=True)]
    weights = np.concatenate([probe.weights for probe in probes])
    alone = (slice(row, row + 1) for row in range(len(weights)))
    for part in (slice(None, None, -1), *alone):
        if not _gives(function, [a[part] for a in rows], weights[part]):
            raise InputError(
                "The weight function is not elementwise: the weight of an observation depends on "
                "the others, and each chunk sees only its own. Pass weights=function(data), so "
                "that Dask computes them from all the data."
            )
    chosen = _telling(weights)
    return [Probe(function, [a[chosen] for a in rows], weights[chosen])]


def _gives(function: Callable[..., Any], rows: list[Array], weights: Array) -> bool:
    """To within the rounding of float64, or of float32 if the weights may have been those."""
    tolerance = 1e-5 if (weights.astype(np.float32) == weights).all() else 1e-11
    try:
        again = _rough(called(function, rows, [], (0,), False), len(weights))
        return np.allclose(again, weights, tolerance, 0, equal_nan=True)
    except (TypeError, ValueError, LookupError):  # it needs neighbours, or a certain length
        return False


def _telling(weights: Array) -> list[Any]:
    """The rows at the ends, and those of the extreme weights."""
    return [0, -1, weights.max(axis=1).argmax(), weights.min(axis=1).argmin()]


def _rough(weights: Any, length: int) -> Array:
    values, missing = as_array(weights, "weights")
    values = values if missing is None else np.where(missing, 0, values)
    return values.real.astype(float).reshape(length, -1)
