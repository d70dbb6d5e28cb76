"""A state as a tree of plain values, for pickles and saved files. The names are a format."""

import math
import operator
from typing import Any

import numpy as np

from symmoments.accumulators.inputs.labels import Axes, Axis, plain
from symmoments.accumulators.inputs.limits import MOST_STORED_DIGITS, checked_size
from symmoments.accumulators.state.arrays import ArrayState, blank
from symmoments.accumulators.state.basis import Array, Basis
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.ledger import DEGREES
from symmoments.accumulators.state.rounding import SAMPLES
from symmoments.accumulators.state.scalars import ScalarState, narrowed
from symmoments.accumulators.storage.migrations import floats_of_version_1, series_of_version_1
from symmoments.accumulators.storage.values import as_tuples

MANY_ERRORS = 2**16  # of more simulated errors than this, only the first 16 bits of each are kept


def fields_of(state: AnyState) -> dict[str, Any]:
    fields: dict[str, Any] = {"tally": state.tally, "floats": None, "series": None}
    state = state.widened() if isinstance(state, ScalarState) else state
    if state.is_empty:
        return fields
    if not isinstance(state, ArrayState):
        return fields | {"series": [s and _checked(s.plain()) for s in state.series]}  # type: ignore[attr-defined]
    floats = {name: getattr(state, name) for name in ("table", "ledger", "low", "high", "steps")}
    origin, errors = None if state.origin is None else state.origin.ravel().tolist(), state.errors
    if errors is not None:
        errors = np.delete(errors, state.basis.centre, axis=0)
        if errors.size > MANY_ERRORS:
            errors = (errors.view(np.uint64) >> 48).astype(np.uint16)
    return fields | {"floats": floats | {"scale": state.scale, "origin": origin, "errors": errors}}


def state_from(basis: Basis, fields: dict[str, Any]) -> AnyState:
    shape = np.shape(fields["tally"])[1:]
    tally = _array(fields["tally"], 5, *shape)
    if fields["floats"] is not None:
        return narrowed(_floats(basis, tally, fields["floats"]))
    if fields["series"] is None:
        if tally.any():
            raise ValueError("there is a count, but there are no sums")
        return blank(basis, shape)
    from symmoments.accumulators.state.rings import RingState

    if len(fields["series"]) != math.prod(shape):
        raise ValueError(f"{len(fields['series'])} series do not make the shape {shape}")
    return RingState(basis, tally, tuple(s and _series(basis, s) for s in fields["series"]))


def fields_of_axes(axes: Axes | None) -> dict[str, Any]:
    return {} if axes is None else {"labels": [[name, labels] for name, labels in axes]}


def axes_from(fields: dict[str, Any], shape: tuple[int, ...]) -> Axes | None:
    if "labels" not in fields:
        return None
    axes = tuple(Axis(*axis) for axis in plain(as_tuples(fields["labels"])))
    for (_, labels), length in zip(axes, shape, strict=True):
        if labels is not None and (not isinstance(labels, tuple) or len(labels) != length):
            raise ValueError(f"the labels do not fit the shape {shape}")
    return axes or None


def _checked(tree: Any) -> Any:
    """Exact numbers, which must be within the limit both to be stored and to be read."""
    if not isinstance(tree, dict | list):
        return checked_size(tree, "The state", MOST_STORED_DIGITS)
    for item in tree.values() if isinstance(tree, dict) else tree:
        _checked(item)
    return tree


def _floats(basis: Basis, tally: Array, fields: dict[str, Any]) -> ArrayState:
    if "squares" in fields:
        fields = floats_of_version_1(basis, tally, fields)
    shape, each = tally.shape[1:], (basis.variables, *tally.shape[1:])
    scale, origin, errors = fields["scale"], fields["origin"], fields["errors"]
    if origin is not None and not all(hasattr(item, "denominator") for item in origin):
        raise TypeError("an origin is not a rational number")
    if origin is not None and not all(abs(item) < 2**1024 for item in _checked(origin)):
        raise ValueError("an origin is beyond the range of float64")
    if errors is not None:
        errors = (errors.astype(np.uint64) << 48).view(float) if errors.itemsize == 2 else errors
        errors = _array(errors, basis.size - basis.variables, SAMPLES, *shape)
        errors = np.insert(errors, [1] * basis.variables, 0, axis=0)
    return ArrayState(
        basis,
        tally,
        _array(fields["table"], basis.size, *shape),
        _array(fields["ledger"], len(DEGREES), *shape),
        _array(fields["low"], *each),
        _array(fields["high"], *each),
        operator.index(fields["steps"]),
        None if scale is None else _array(scale, 1 + basis.variables, *shape).astype(np.int64),
        None if origin is None else np.array(origin, object).reshape(each),
        errors,
    )


def _series(basis: Basis, fields: dict[str, Any]) -> Any:
    from symmoments.accumulators.state.rings import Series, tidied, weight_of

    if len(_checked(fields)["table"]) != basis.size:
        raise ValueError(f"a table has {len(fields['table'])} fields, not {basis.size}")
    fields = series_of_version_1(basis, fields) if "squares" in fields else fields
    pairs = None if fields["pairs"] is None else weight_of(fields["pairs"])
    return Series(tidied(fields["table"]), pairs, fields["low"], fields["high"], fields["peak"])


def _array(value: Any, *shape: int) -> Array:
    array = np.array(value, float)
    if array.shape != shape:
        raise ValueError(f"an array has shape {array.shape}, not {shape}")
    return array
