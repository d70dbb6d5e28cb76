"""The keys of groups: from any column to an integer for each row, and to plain values."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

import numpy as np

from symmoments.accumulators.inputs.arrays import objects
from symmoments.accumulators.inputs.containers import library_of
from symmoments.accumulators.inputs.labels import plain_key
from symmoments.accumulators.state.basis import Array
from symmoments.errors import InputError, InputTypeError, shown

_PLAIN = {int, str, bool, bytes, type(None)}


def key_columns(by: Any, length: int) -> tuple[list[Any], bool]:
    """Arrays of NumPy, pandas or Arrow, and whether a key is a tuple with an entry from each."""
    columns, tuples = _columns(by)
    if (found := len(columns[0]) if columns else 0) != length:
        raise InputError(
            f"x has {length} observations, and by has {found} keys. Give one key for each. For "
            "several columns of keys, give a table of them, or a tuple for each observation."
        )
    return columns, tuples


def _columns(by: Any) -> tuple[list[Any], bool]:
    library = library_of(by.__class__)
    if library == "polars" and hasattr(by, "to_arrow"):
        if str(getattr(by, "dtype", "")) == "Object":
            return _columns(by.to_list())
        return _columns(by.to_arrow())
    if library == "pandas" and hasattr(by, "ndim"):
        if by.ndim == 2:
            return [_columns(column)[0][0] for _, column in by.items()], True
        return [
            by.to_numpy() if isinstance(by.dtype, np.dtype) else getattr(by, "array", by)
        ], False
    if library == "pyarrow" and hasattr(by, "take"):
        return (by.columns, True) if hasattr(by, "columns") else ([by], False)
    if np.ma.is_masked(by):
        return _columns(np.where(by.mask, None, by.data.astype(object)))
    if hasattr(by, "__array__") and (by := np.asarray(by)).ndim in (1, 2):
        if by.dtype.names:
            return [by[name] for name in by.dtype.names], True
        return (list(by.T), True) if by.ndim == 2 else ([by], False)
    if isinstance(by, Iterable) and not isinstance(by, str | bytes | Mapping | set | np.ndarray):
        return [objects(by)], False
    raise InputTypeError(f"by must hold a key for each observation, and is {shown(by)}.")


def identities(column: Any) -> Array:
    """Integers that are equal only where the keys are. A categorical gives its codes."""
    if isinstance(column, np.ndarray):
        if column.dtype.kind in "biufmM" and column.itemsize <= 8:
            return column.view(f"i{column.itemsize}")
        return _by_hash(column.tolist())
    if hasattr(column, "factorize"):  # of pandas
        return np.asarray(column.codes if hasattr(column, "codes") else column.factorize()[0])
    import pyarrow as pa

    column = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    if pa.types.is_integer(column.type) and not column.null_count:
        return identities(np.asarray(column))
    try:
        return np.asarray(column.dictionary_encode().indices.cast(pa.int32()).fill_null(-1))
    except pa.ArrowNotImplementedError:
        return _by_hash(column.to_pylist())


def keys_at(column: Any, rows: Array) -> list[Any]:
    if hasattr(column, "to_pylist"):
        viewed = str(column.type) == "string_view"  # Arrow cannot take from these
        keys = (column.cast("large_string") if viewed else column).take(rows).to_pylist()
    else:
        found = column.take(rows)
        keys = list(found) if found.dtype.kind in "mM" else found.tolist()
        if found.dtype.kind in "iu" and isinstance(found, np.ndarray):
            return keys
    return keys if set(map(type, keys)) <= _PLAIN else list(map(plain_key, keys))


def _by_hash(keys: list[Any]) -> Array:
    firsts: dict[Any, int] = {}
    try:
        return np.fromiter(map(firsts.setdefault, keys, count()), np.int64, len(keys))
    except TypeError as error:
        raise InputTypeError(
            f"A key must be hashable, and by holds an {error}. For several columns of keys, "
            "give a table of them, or a tuple for each observation."
        ) from None
