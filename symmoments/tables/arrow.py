"""Turns Arrow columns into NumPy arrays, without the import of pandas that PyArrow would make."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike

from symmoments.errors import InputError
from symmoments.tables.columns import Selection
from symmoments.tables.slabs import KeyColumn, Nullable, Slab, slab_of

Lookup = Callable[[int], Any]


def is_numeric(kind: Any) -> bool:
    """Whether an Arrow type holds real numbers, or nothing at all."""
    types = pa.types
    kind = kind.value_type if types.is_dictionary(kind) else kind
    tests = (types.is_integer, types.is_floating, types.is_decimal, types.is_null)
    return any(test(kind) for test in tests)


def arrow_slab(column: Lookup, key: Lookup, rows: int, selection: Selection) -> Slab:
    """The slab of the Arrow arrays that `column` and `key` give for each place."""
    numbers = {place: _numbers(column(place)) for place in selection.needed}
    return slab_of(numbers, rows, [key_column(key(place)) for place in selection.keys])


def to_numpy(array: Any, kind: DTypeLike) -> Nullable:
    """The values of an array of that type, with zero for null, and where they are not null."""
    if isinstance(array, pa.ChunkedArray):
        array = pa.concat_arrays(array.chunks)
    if not len(array):
        return np.empty(0, kind), None
    own = slice(array.offset, array.offset + len(array))
    validity, data = array.buffers()
    values = np.frombuffer(data, kind, own.stop)[own]
    if not array.null_count:
        return values, None
    present = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[own].view(bool)
    return np.where(present, values, 0), present


def key_column(array: Any) -> KeyColumn:
    """An array of any plain type as text. A dictionary is read by its codes."""
    if isinstance(array, pa.ChunkedArray):
        array = pa.concat_arrays(array.chunks)
    try:
        coded = array if pa.types.is_dictionary(array.type) else array.dictionary_encode()
        texts = coded.dictionary.cast("large_string").to_pylist()
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        raise InputError(f"a column of {array.type} cannot be a key. Choose another.") from None
    void = (None, "nan") if pa.types.is_floating(coded.dictionary.type) else (None,)
    codes, present = to_numpy(coded.indices.cast("int64"), "int64")
    codes = codes if present is None else np.where(present, codes, len(texts))
    return KeyColumn(codes, [*("" if text in void else text for text in texts), ""])


def _numbers(array: Any) -> Nullable:
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    kind = "int64" if pa.types.is_signed_integer(array.type) else "float64"
    kind = "uint64" if pa.types.is_unsigned_integer(array.type) else kind
    if pa.types.is_decimal(array.type):
        try:
            array, kind = array.cast("int64"), "int64"
        except pa.ArrowInvalid:
            array = array.cast("string")  # Only the cast from text rounds correctly.
    return to_numpy(array if array.type == kind else array.cast(kind), kind)
