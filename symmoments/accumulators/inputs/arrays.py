"""Turns what users pass into a NumPy array, a mask of its missing entries, and its labels."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from symmoments.accumulators.inputs.containers import (
    NamedColumns,
    Opened,
    has_shape,
    is_element,
    is_null,
    library_of,
    not_a_number,
    opened,
)
from symmoments.accumulators.inputs.labels import Axis, matched
from symmoments.accumulators.inputs.sparse import Scattered
from symmoments.accumulators.state.basis import EXACT_INTEGERS, Array, quietly
from symmoments.errors import InputError, shown

Masked = tuple[Array, Array | None]

_REAL = (int, float, np.integer, np.floating, np.bool_)
_LONG = {np.longdouble, np.clongdouble}


def as_array(data: Any, name: str) -> Masked:
    return converted(data, name)[:2]


def converted(data: Any, name: str, sparse: bool = False) -> Opened:
    """An array of a numeric dtype, or of objects where such a dtype would lose something.

    A missing entry is marked in the mask, and holds some number. The data is never changed.
    With `sparse`, either array may be a `Scattered`.
    """
    if data.__class__ is np.ndarray and data.dtype.char in "dflqi":
        return data, None, None
    values, missing, axes = opened(data, name)
    if values.__class__ is not np.ndarray:
        if isinstance(values, NamedColumns):
            return _from_frame(values, name)
        if not isinstance(values, Scattered):
            return _from_items(values, name)
        if sparse and values.size and values.dtype.kind in "biuf":
            return values, missing, axes
        values, missing = np.asarray(values), None if missing is None else np.asarray(missing)
    if values.dtype.kind == "O":
        values, missing = _from_objects(values, missing, name)
    elif values.dtype.kind not in "biufc":
        if values.size:
            raise not_a_number(values.flat[0], name)
        values = np.empty(values.shape)
    if values.dtype.char in "gG":
        values = _shortened(values)
    return values, missing if missing is not None and missing.any() else None, axes


def is_real(values: Array) -> bool:
    """Whether the entries are floats and integers, which are accumulated in float64."""
    if values.dtype.kind == "O":
        return all(issubclass(kind, _REAL) for kind in set(map(type, values.flat)))
    return values.dtype.kind != "c"


def has_big_integers(values: Array) -> bool:
    """Whether an array of integers has any that float64 might round."""
    if values.dtype.kind not in "iu" or values.itemsize < 8 or not values.size:
        return False
    return max(-int(values.min()), int(values.max())) > EXACT_INTEGERS


def would_round(values: Array) -> bool:
    """Whether float64 might change some entry of a converted array."""
    return values.dtype.char in "OgG" or has_big_integers(values)


def objects(items: Iterable[Any]) -> Array:
    """One axis of objects, whatever they are."""
    return np.fromiter(items, dtype=object)


@quietly
def _shortened(values: Array) -> Array:
    """Long doubles as doubles, if that changes none."""
    short = values.astype(float if values.dtype.kind == "f" else complex)
    return short if np.array_equal(short, values, equal_nan=True) else values


def _from_frame(frame: NamedColumns, name: str) -> Opened:
    labels = tuple(label for label, _ in frame.columns)
    columns = [as_array(c, f"Column {shown(label)} of {name}") for label, c in frame.columns]
    values, missing = _side_by_side(columns, -1, f"columns of {name}")
    inner = [Axis()] * (values.ndim - 2)
    rows = [Axis(None, frame.rows)] if values.ndim > 1 else []
    return values, missing, (*rows, *inner, Axis(None, labels))


def _from_items(items: Sequence[Any], name: str) -> Opened:
    kinds = set(map(type, items))
    if kinds <= {float}:
        return np.array(items, dtype=float), None, None
    if all(issubclass(kind, list | tuple) and not hasattr(kind, "__sub__") for kind in kinds):
        if len(lengths := set(map(len, items))) > 1:
            raise _ragged(f"rows of {name}", f"lengths {min(lengths)} and {max(lengths)}")
        values, missing, axes = converted([item for row in items for item in row], name)
        shape = (len(items), len(items[0]), *values.shape[1:])
        missing = None if missing is None else missing.reshape(shape)
        return values.reshape(shape), missing, axes and (Axis(), *axes)
    if all(issubclass(kind, _REAL) for kind in kinds) or not any(map(_is_container, items)):
        return converted(objects(items), name)
    rows = [converted(item, name) for item in items]
    first = next((axes for _, _, axes in rows if axes), None)
    lined = [matched(row, axes, first) if first and axes else row for *row, axes in rows]
    return *_side_by_side(lined, 0, f"rows of {name}"), first and (Axis(), *first)


def _is_container(item: Any) -> bool:
    if hasattr(item, "__array__"):
        return getattr(item, "ndim", 1) > 0 or isinstance(item, np.void)
    return has_shape(item) or (isinstance(item, list | tuple | range) and not is_element(item))


def _from_objects(values: Array, missing: Array | None, name: str) -> Masked:
    flat = values.ravel()
    kinds = set(map(type, flat))
    if boxes := set(filter(_is_box, kinds)):
        hidden = np.zeros(flat.size, bool) if missing is None else missing.ravel()
        both = zip(flat, hidden, strict=True)
        flat = objects(_unboxed(x, name) if type(x) in boxes and not h else x for x, h in both)
        kinds = set(map(type, flat))
    nulls = set(filter(is_null, kinds))
    if nulls or missing is not None:
        absent = np.fromiter((type(item) in nulls for item in flat), bool, flat.size)
        absent = absent if missing is None else absent | missing.ravel()
        flat = np.where(absent, flat[~absent][:1] if not absent.all() else 0, flat)
        missing, kinds = absent.reshape(values.shape), set(map(type, flat))
    if not all(issubclass(kind, _REAL) for kind in kinds):
        for item in {type(item): item for item in flat[::-1]}.values():
            if not is_element(item):
                raise not_a_number(item, name)
    return _narrowed(flat, kinds).reshape(values.shape), missing


def _is_box(kind: type) -> bool:
    """Whether this is an array's type, which may wrap a single number. One with units stays."""
    return library_of(kind) == "pyarrow" or (
        hasattr(kind, "__array__") and not hasattr(kind, "units")
    )


def _unboxed(item: Any, name: str) -> Any:
    if isinstance(item, np.number) and not isinstance(item, np.timedelta64):
        return item.item()
    values, missing = as_array(item, name)
    if values.ndim:
        raise not_a_number(item, name)
    return values.item() if missing is None else None


def _narrowed(flat: Array, kinds: set[type]) -> Array:
    """Give objects a numeric dtype, if it holds them all exactly."""
    if all(issubclass(kind, int) for kind in kinds):
        try:
            return flat.astype(np.int64)
        except OverflowError:
            return flat
    if not all(issubclass(kind, (*_REAL, complex, np.clongdouble)) for kind in kinds):
        return flat
    if any(isinstance(item, int) and abs(item) > EXACT_INTEGERS for item in flat):
        return flat
    real = all(issubclass(kind, _REAL) for kind in kinds)
    return flat.astype(("g" if real else "G") if kinds & _LONG else (float if real else complex))


def _side_by_side(parts: Sequence[Any], axis: int, what: str) -> Masked:
    if not parts:
        return np.empty((0, 0)), None
    arrays = [values for values, _ in parts]
    if len(shapes := sorted({values.shape for values in arrays})) > 1:
        raise _ragged(what, f"shapes {shapes[0]} and {shapes[-1]}")
    if np.result_type(*{a.dtype for a in arrays}).kind in "fc" and any(
        map(has_big_integers, arrays)
    ):
        arrays = [values.astype(object) for values in arrays]
    if all(mask is None for _, mask in parts):
        return np.stack(arrays, axis), None
    masks = [np.zeros(shapes[0], bool) if mask is None else mask for _, mask in parts]
    return np.stack(arrays, axis), np.stack(masks, axis)


def _ragged(what: str, found: str) -> InputError:
    return InputError(f"The {what} must have one shape, but they have {found}. Pad them with None.")
