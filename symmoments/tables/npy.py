"""Streams the numeric columns of a .npy file."""

import os
from collections.abc import Iterator
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from symmoments.errors import InputError, shown
from symmoments.tables.options import MAX_COLUMNS, Note, Options, Progress, Stretch
from symmoments.tables.slabs import KeyColumn, Slab, slab_of
from symmoments.tables.typed import batch_rows, select, typed_stretches


def read_npy(
    file: IO[bytes], options: Options, note: Note, progress: Progress
) -> Iterator[Stretch]:
    """The stretches of a vector, a matrix with a column for each series, or a record array."""
    shape, by_column, dtype = _npy_header(file)
    rows, width = shape[0], shape[1] if len(shape) > 1 else 1
    names = list(dtype.names or [""] * min(width, MAX_COLUMNS + 1))
    kinds = [dtype[name] for name in dtype.names] if dtype.names else [dtype] * len(names)
    others = {place: str(kind) for place, kind in enumerate(kinds) if kind.kind not in "iuf"}
    selection = select(names, others, options, note)
    start, step = file.tell(), batch_rows(width * dtype.itemsize // 8)
    spare = file.seek(0, os.SEEK_END) - start - rows * width * dtype.itemsize
    if spare < 0:
        raise InputError(f"this .npy file is cut short: it should hold {rows} rows.")
    if spare:
        note(f"left out {spare} bytes after the first array. Save each array in its own file.")

    def read(first: int, count: int) -> NDArray[Any]:
        file.seek(start + first * dtype.itemsize)
        return np.frombuffer(file.read(count * dtype.itemsize), dtype)

    def slab(first: int) -> Slab:
        count, places = min(step, rows - first), {*selection.needed, *selection.keys}
        if by_column and width > 1:
            arrays = {place: read(place * rows + first, count) for place in places}
        else:
            block = read(first * width, count * width)
            arrays = {p: block[names[p]] if dtype.names else block[p::width] for p in places}
        numbers = {place: (arrays[place], None) for place in selection.needed}
        return slab_of(numbers, count, [_key(arrays[place]) for place in selection.keys])

    yield from typed_stretches(map(slab, range(0, rows, step)), rows, selection, progress)


def _key(values: NDArray[Any]) -> KeyColumn:
    if values.ndim > 1 or values.dtype.kind == "V":
        raise InputError("a field that holds arrays or records cannot be a key. Choose another.")
    distinct, codes = np.unique(values, return_inverse=True)
    return KeyColumn(codes, list(map(_label, distinct)))


def _label(value: Any) -> str:
    """A key as the other formats spell it: 2.0 is 2, and True is true."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, np.floating | np.bool_):
        return "" if np.isnan(value) else str(value).removesuffix(".0").lower()
    return str(value) if value == value else ""


def _npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        major, _ = npy.read_magic(file)
        read = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        shape, by_column, dtype = read(file, max_header_size=1 << 22)
        if major == 3 and dtype.names:  # The same as version 2, but in UTF-8.
            dtype.names = tuple(name.encode("latin-1").decode() for name in dtype.names)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError) as error:
        raise InputError(f"this .npy file is damaged: {shown(str(error))}.") from None
    if dtype.hasobject:
        raise InputError("this .npy file holds pickled objects. Save an array of numbers.")
    if not 1 <= len(shape) <= (1 if dtype.names else 2) or min(shape) < 0:
        raise InputError(
            f"an array of shape {shape} is not a table. Save a vector, or rows by columns."
        )
    return shape, by_column, dtype
