"""Opens the containers of other libraries, and refuses what is not data."""

import datetime
import sys
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from symmoments.accumulators.inputs.labels import Axes, Axis
from symmoments.accumulators.inputs.sparse import scattered, scattered_columns
from symmoments.errors import InputTypeError, printable, shown

LIBRARIES = ("pandas", "polars", "pyarrow", "xarray", "dask", "scipy", "sparse")
ADVICE = {
    "GroupBy": "For each group's moments use GroupedMoments, or pass one group at a time.",
    "Resampler": "For each period's moments use GroupedMoments, or pass one period at a time.",
    "Rolling": "For each window's moments use rolling().",
    "LazyFrame": "Call collect() first.",
    "Expr": "Select it from its frame first.",
    "Dataset": "Pass one of its variables, or call to_dataarray() or to_dataframe().",
}


class NamedColumns(NamedTuple):
    """Columns that are still to be converted, each with its name."""

    columns: list[tuple[Any, Any]]
    rows: Any = None


# An array, a `Scattered`, a list or `NamedColumns`; where it has gaps; and any named axes.
Opened = tuple[Any, Any, Axes | None]


def opened(data: Any, name: str) -> Opened:
    if data.__class__ is list:
        return data, None, None
    library = library_of(kind := data.__class__)
    if library == "pandas" and hasattr(kind, "isna") and hasattr(kind, "shape"):
        return _from_pandas_frame(data) if data.ndim == 2 else _from_pandas_column(data)
    if library == "polars" and hasattr(data, "to_arrow") and hasattr(data, "shape"):
        return _from_polars(data, name)
    if library == "pyarrow":
        return _from_arrow(data, name)
    if library == "xarray" and hasattr(kind, "dtype") and hasattr(data, "dims"):
        return *opened(data.data, name)[:2], dimensions(data)
    if library == "dask" and hasattr(kind, "shape"):
        return opened(data.compute(), name)
    if library in ("scipy", "sparse") and hasattr(data, "nnz"):
        return scattered(data), None, None
    if hasattr(kind, "to_native"):  # of Narwhals
        return opened(data.to_native(), name)
    if is_null(kind):
        return np.zeros(()), np.ones((), bool), None
    if library or (isinstance(data, str | bytes | Mapping) and not is_element(data)):
        raise not_a_number(data, name)
    if hasattr(data, "__array__") or isinstance(data, memoryview):
        return _from_array(data, name)
    if hasattr(data, "__arrow_c_stream__"):
        import pyarrow as pa

        return _from_arrow(pa.chunked_array(data), name)
    if is_element(data) or not (has_shape(data) or isinstance(data, Iterable)):
        return np.fromiter([data], object).reshape(()), None, None
    if has_shape(data):
        if not hasattr(data, "tolist"):
            raise not_a_number(data, name)
        data = data.tolist()
    return data if isinstance(data, list | tuple) else list(data), None, None


@lru_cache(256)
def library_of(kind: type) -> str | None:
    """That of a class or of its bases."""
    homes = (str(base.__module__).partition(".")[0] for base in kind.__mro__)
    return next((home for home in homes if home in LIBRARIES), None)


def dimensions(data: Any) -> Axes:
    """Those of an array of xarray."""
    indexes = getattr(data, "indexes", {})
    return tuple(Axis(dimension, indexes.get(dimension)) for dimension in data.dims)


def is_null(kind: type) -> bool:
    return kind.__name__ in ("NoneType", "NAType")


def is_reader(data: Any) -> bool:
    """Whether this iterator gives the chunks of a table, and not its rows."""
    return library_of(data.__class__) in ("pandas", "pyarrow", "polars")


def has_shape(item: Any) -> bool:
    return bool(getattr(item, "shape", ())) or (hasattr(item, "tolist") and hasattr(item, "rows"))


def is_element(item: Any) -> bool:
    """Whether this is one number of some ring, even if it can be iterated over."""
    kind: type = type(item)
    if library_of(kind) or isinstance(item, datetime.timedelta) or has_shape(item):
        return False
    return hasattr(kind, "__add__") and hasattr(kind, "__sub__") and hasattr(kind, "__mul__")


def not_a_number(item: Any, name: str) -> InputTypeError:
    kind, advice = type(item).__name__, "Convert it first, or use None for a missing value."
    found = shown(str(item) if isinstance(item, np.generic) else item)
    if isinstance(item, datetime.timedelta | np.timedelta64):
        advice = 'Divide time spans by a unit, as in x / np.timedelta64(1, "s"), or call '
        advice += "dt.total_seconds() on a column."
    elif isinstance(item, datetime.date | np.datetime64):
        advice = 'Subtract a start and divide by a unit: (x - x.min()) / np.timedelta64(1, "s").'
    elif isinstance(item, list | np.ndarray):
        advice = "If the entries are rows, join them with np.stack()."
    elif library_of(item.__class__) or has_shape(item):
        found = f"this {printable(kind)}"
        advice = next((ADVICE[word] for word in ADVICE if word in kind), "Convert it first.")
    return InputTypeError(f"{name} must hold numbers, but {found} is not one. {advice}")


def _from_array(data: Any, name: str) -> Opened:
    try:
        array = np.asanyarray(data)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputTypeError(
            f"{name} is a {printable(type(data).__name__)} that does not become a NumPy array: "
            f"{shown(str(error), 200)}. Convert it first."
        ) from error
    if array.dtype.names:  # a record is a row of independent series
        return NamedColumns([(field, array[field]) for field in array.dtype.names]), None, None
    if "numpy.ma" in sys.modules and isinstance(array, np.ma.MaskedArray):
        return np.asarray(array.data), np.ma.getmaskarray(array), None
    if array.ndim == 2 and len(names := getattr(data, "columns", ())) == array.shape[1]:
        return np.asarray(array), None, (Axis(), Axis(None, tuple(names)))  # another kind of frame
    return np.asarray(array), None, None


def _from_pandas_frame(data: Any) -> Opened:
    dtypes, axes = set(data.dtypes.tolist()), (Axis(None, data.index), Axis(None, data.columns))
    if len(dtypes) < 2 and all(isinstance(t, np.dtype) and t.kind in "biufc" for t in dtypes):
        return data.to_numpy(), None, axes
    columns = list(data.items())
    if len(dtypes) == 1 and (sparse := scattered_columns([c.array for _, c in columns])):
        return *sparse, axes
    return NamedColumns(columns, data.index), None, None


def _from_pandas_column(data: Any) -> Opened:
    """A series, an index or an array of pandas."""
    rows, dtype = getattr(data, "index", None), data.dtype
    axis = None if rows is None else (Axis(None, rows),)
    if isinstance(dtype, np.dtype):  # here NaN is a value, and goes by nan_policy
        return np.asarray(data) if rows is None else data.values, None, axis
    if sparse := scattered_columns([getattr(data, "array", data)]):
        return sparse[0].reshape(len(data)), sparse[1] and sparse[1].reshape(len(data)), axis
    gaps, dtype = np.asarray(data.isna()), getattr(dtype, "numpy_dtype", np.dtype(object))
    if dtype.kind in "biuf":
        return data.to_numpy(dtype=dtype, na_value=dtype.type(0)), gaps, axis
    return np.asarray(data.astype(object)), gaps, axis


def _from_polars(data: Any, name: str) -> Opened:
    if len(data.shape) == 1 and str(data.dtype).startswith("Struct"):
        data = data.struct.unnest()
    if len(data.shape) == 2:
        return NamedColumns([(column.name, column) for column in data.get_columns()]), None, None
    if "Int128" in (dtype := str(data.dtype)) or "Object" in dtype:  # Arrow has no such types
        return data.to_list(), None, None
    return _from_arrow(data.to_arrow(), name)


def _from_arrow(data: Any, name: str) -> Opened:
    import pyarrow as pa

    data = data.read_all() if isinstance(data, pa.RecordBatchReader) else data
    if isinstance(data, pa.Table | pa.RecordBatch):
        return NamedColumns(list(zip(data.schema.names, data.columns, strict=True))), None, None
    if isinstance(data, pa.Scalar):
        return opened(data.as_py(), name)
    if not isinstance(data, pa.Array | pa.ChunkedArray):
        raise not_a_number(data, name)
    if pa.types.is_struct(data.type):
        names = [field.name for field in data.type]
        return NamedColumns(list(zip(names, data.flatten(), strict=True))), None, None
    data = data.cast(pa.uint8()) if pa.types.is_boolean(data.type) else data
    if not (pa.types.is_integer(data.type) or pa.types.is_floating(data.type)):
        return data.to_pylist(), None, None
    if not data.null_count:
        return np.asarray(data), None, None
    filled = data if pa.types.is_floating(data.type) else data.fill_null(0)
    return np.asarray(filled), np.asarray(data.is_null()), None
