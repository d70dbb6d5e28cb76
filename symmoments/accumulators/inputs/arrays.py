"""Turns what users pass into a NumPy array and a mask of its missing entries."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from symmoments.accumulators.state.basis import EXACT_INTEGERS, Array
from symmoments.errors import InputError, InputTypeError, shown

Masked = tuple[Array, Array | None]

_REAL = (int, float, np.integer, np.floating, np.bool_)


def as_array(data: Any, name: str) -> Masked:
    """An array of a numeric dtype, or of objects where such a dtype would lose something.

    A missing entry is marked in the mask, and holds some number. The data is never changed.
    """
    values, missing = (data, None) if type(data) is np.ndarray else _unwrapped(data, name)
    if values.dtype.names:  # a record is a row of independent series
        fields = [as_array(values[field], name) for field in values.dtype.names]
        return _side_by_side(fields)
    if values.dtype.kind == "O":
        values, missing = _from_objects(values, missing, name)
    elif values.dtype.kind not in "biufc" and values.size:
        raise _not_a_number(str(values.flat[0]), name)
    elif values.dtype.kind not in "biufc":
        values = np.empty(values.shape)
    return values, missing if missing is not None and missing.any() else None


def is_real(values: Array) -> bool:
    """Whether the entries are floats and integers, which are accumulated in float64."""
    if values.dtype.kind == "O":
        return all(issubclass(kind, _REAL) for kind in set(map(type, values.flat)))
    return values.dtype.kind != "c"


def objects(items: Iterable[Any]) -> Array:
    """One axis of objects, whatever they are."""
    return np.fromiter(items, dtype=object)


def _unwrapped(data: Any, name: str) -> Masked:
    library = type(data).__module__.partition(".")[0]
    if "numpy.ma" in sys.modules and isinstance(data, np.ma.MaskedArray):
        if data.dtype.names:
            return _side_by_side([as_array(data[field], name) for field in data.dtype.names])
        return np.asarray(data.data), np.ma.getmaskarray(data)
    if library == "pandas" and hasattr(data, "ndim"):
        return _from_pandas(data, name)
    if library == "polars" and hasattr(data, "to_arrow"):
        return _from_arrow(data.to_arrow(), name)
    if library == "pyarrow":
        return _from_arrow(data, name)
    if isinstance(data, str | bytes | Mapping) and not _is_element(data):
        raise _not_a_number(data, name)
    if hasattr(data, "__array__") or isinstance(data, memoryview):
        return np.asarray(data), None
    if isinstance(data, Iterable) and not _is_element(data):
        return _from_items(data if isinstance(data, list | tuple) else list(data), name)
    return objects([data]).reshape(()), None


def _from_items(items: Sequence[Any], name: str) -> Masked:
    kinds = set(map(type, items))
    if kinds <= {float}:
        return np.array(items, dtype=float), None
    if all(issubclass(kind, list | tuple) and not hasattr(kind, "__sub__") for kind in kinds):
        if len(lengths := set(map(len, items))) > 1:
            raise _ragged(name, f"lengths {min(lengths)} and {max(lengths)}")
        values, missing = as_array([item for row in items for item in row], name)
        shape = (len(items), len(items[0]), *values.shape[1:])
        return values.reshape(shape), None if missing is None else missing.reshape(shape)
    if not all(issubclass(kind, _REAL) for kind in kinds) and any(map(_is_container, items)):
        rows = [as_array(item, name) for item in items]
        if len(shapes := sorted({values.shape for values, _ in rows})) > 1:
            raise _ragged(name, f"shapes {shapes[0]} and {shapes[-1]}")
        return _side_by_side(rows, axis=0)
    return objects(items), None


def _is_element(item: Any) -> bool:
    """Whether this is one number of some ring, even if it can be iterated over."""
    return all(hasattr(type(item), method) for method in ("__add__", "__sub__", "__mul__"))


def _is_container(item: Any) -> bool:
    if hasattr(item, "__array__"):
        return getattr(item, "ndim", 1) > 0
    return isinstance(item, list | tuple | range) and not _is_element(item)


def _from_objects(values: Array, missing: Array | None, name: str) -> Masked:
    flat = values.ravel()
    kinds = set(map(type, flat))
    nulls = {kind for kind in kinds if kind.__name__ in ("NoneType", "NAType", "MaskedConstant")}
    if nulls or missing is not None:
        absent = np.fromiter((type(item) in nulls for item in flat), bool, flat.size)
        absent = absent if missing is None else absent | missing.ravel()
        flat = np.where(absent, flat[~absent][:1] if not absent.all() else 0, flat)
        missing, kinds = absent.reshape(values.shape), set(map(type, flat))
    if any(issubclass(kind, np.generic | np.ndarray) for kind in kinds):
        flat = objects(_builtin(item, name) for item in flat)
        kinds = set(map(type, flat))
    if not all(issubclass(kind, _REAL) for kind in kinds):
        for item in flat:
            if not _is_element(item) or type(item).__module__ == "datetime":
                raise _not_a_number(item, name)
    return _narrowed(flat, kinds).reshape(values.shape), missing


def _builtin(item: Any, name: str) -> Any:
    if not isinstance(item, np.generic | np.ndarray):
        return item
    if item.ndim:
        raise _ragged(name, f"an entry of shape {item.shape}")
    if item.dtype.kind in "mM":
        raise _not_a_number(str(item), name)
    return item.item()


def _narrowed(flat: Array, kinds: set[type]) -> Array:
    """Give objects a numeric dtype, if it holds them all exactly."""
    if all(issubclass(kind, int) for kind in kinds):
        try:
            return flat.astype(np.int64)
        except OverflowError:
            return flat
    if not all(issubclass(kind, (*_REAL, complex)) for kind in kinds):
        return flat
    if any(isinstance(item, int) and abs(item) > EXACT_INTEGERS for item in flat):
        return flat
    return flat.astype(complex if any(issubclass(kind, complex) for kind in kinds) else float)


def _from_pandas(data: Any, name: str) -> Masked:
    if data.ndim == 2:
        if len(set(data.dtypes)) > 1 or not all(isinstance(t, np.dtype) for t in data.dtypes):
            return _side_by_side([as_array(column, name) for _, column in data.items()])
        return data.to_numpy(), None
    if isinstance(data.dtype, np.dtype):  # here NaN is a value, and goes by nan_policy
        return data.to_numpy(), None
    missing = np.asarray(data.isna())
    dtype = getattr(data.dtype, "numpy_dtype", np.dtype(object))
    if dtype.kind in "biuf":
        return data.to_numpy(dtype=dtype, na_value=dtype.type(0)), missing
    return np.asarray(data.astype(object)), missing


def _from_arrow(data: Any, name: str) -> Masked:
    import pyarrow as pa

    if isinstance(data, pa.Table | pa.RecordBatch):
        return _side_by_side([as_array(column, name) for column in data.columns])
    if isinstance(data, pa.Scalar):
        return as_array(data.as_py(), name)
    if not isinstance(data, pa.Array | pa.ChunkedArray):
        raise _not_a_number(data, name)
    if not (pa.types.is_integer(data.type) or pa.types.is_floating(data.type)):
        return _from_items(data.to_pylist(), name)
    if not data.null_count:
        return np.asarray(data), None
    filled = data if pa.types.is_floating(data.type) else data.fill_null(0)
    return np.asarray(filled), np.asarray(data.is_null())


def _side_by_side(columns: list[Masked], axis: int = -1) -> Masked:
    if not columns:
        return np.empty((0, 0)), None
    arrays = [values for values, _ in columns]
    if np.result_type(*arrays).kind == "f" and any(map(has_big_integers, arrays)):
        arrays = [values.astype(object) for values in arrays]
    masks = [np.zeros(v.shape, bool) if mask is None else mask for v, mask in columns]
    missing = np.stack(masks, axis)
    return np.stack(arrays, axis), missing if missing.any() else None


def has_big_integers(values: Array) -> bool:
    """Whether an array of integers has any that float64 might round."""
    if values.dtype.kind not in "iu" or values.itemsize < 8 or not values.size:
        return False
    return max(-int(values.min()), int(values.max())) > EXACT_INTEGERS


def _not_a_number(item: Any, name: str) -> InputTypeError:
    return InputTypeError(
        f"{name} must hold numbers, but {shown(item)} is not one. "
        "Convert it first, or use None for a missing value."
    )


def _ragged(name: str, found: str) -> InputError:
    return InputError(
        f"The rows of {name} must have one shape, but it has {found}. Pad them with None."
    )
