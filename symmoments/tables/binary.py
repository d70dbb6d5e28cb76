"""Streams the numeric columns of Parquet and .npy files."""

import os
from collections.abc import Iterable, Iterator
from tokenize import TokenError
from typing import IO, Any

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy
from numpy.typing import NDArray

from symmoments.errors import InputError, shown
from symmoments.tables.arrow import to_numpy
from symmoments.tables.columns import WEIGHT_RULE, Selection
from symmoments.tables.options import MAX_COLUMNS, Note, Options, Progress, Stretch

BATCH_VALUES = 1 << 20

# The values of each needed column in a batch of rows, and where they are not null.
Arrays = dict[int, tuple[NDArray[Any], NDArray[np.bool_]]]


def read_parquet(
    file: IO[bytes], options: Options, note: Note, progress: Progress
) -> Iterator[Stretch]:
    """The parts of a Parquet file."""
    import pyarrow.parquet

    try:
        parquet = pyarrow.parquet.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
        schema = parquet.schema_arrow
        others = {
            place: str(field.type) for place, field in enumerate(schema) if not _is_numeric(field)
        }
        selection = _select(schema.names, others, options, note)
        batches = _parquet_batches(parquet, selection.needed)
        yield from _parts(batches, parquet.metadata.num_rows, selection, options, progress)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"this Parquet file cannot be read: {error}") from None


def read_npy(
    file: IO[bytes], options: Options, note: Note, progress: Progress
) -> Iterator[Stretch]:
    """The parts of a vector, a matrix with a column for each series, or a record array."""
    shape, by_column, dtype = _npy_header(file)
    rows, width = shape[0], shape[1] if len(shape) > 1 else 1
    names = list(dtype.names or [""] * min(width, MAX_COLUMNS + 1))
    kinds = [dtype[name] for name in dtype.names] if dtype.names else [dtype] * len(names)
    others = {place: str(kind) for place, kind in enumerate(kinds) if kind.kind not in "iuf"}
    selection = _select(names, others, options, note)
    start, step = file.tell(), max(8 * BATCH_VALUES // max(width * dtype.itemsize, 1), 1)
    if file.seek(0, os.SEEK_END) - start < rows * width * dtype.itemsize:
        raise InputError(f"this .npy file is cut short: it should hold {rows} rows.")

    def read(first: int, count: int) -> NDArray[Any]:
        file.seek(start + first * dtype.itemsize)
        return np.frombuffer(file.read(count * dtype.itemsize), dtype)

    def batch(first: int) -> Arrays:
        count, places = min(step, rows - first), selection.needed
        if by_column and width > 1:
            return {place: _widened(read(place * rows + first, count)) for place in places}
        block = read(first * width, count * width)
        return {p: _widened(block[names[p]] if dtype.names else block[p::width]) for p in places}

    yield from _parts(map(batch, range(0, rows, step)), rows, selection, options, progress)


def _select(names: list[str], others: dict[int, str], options: Options, note: Note) -> Selection:
    selection = Selection(names, options, note)
    selection.leave_out({p: kind for p, kind in others.items() if p in selection.candidates})
    for place in selection.needed:
        if place in others:
            raise InputError(
                f"column {shown(selection.names[place])} holds {others[place]}, not real numbers. "
                "Choose another column."
            )
    return selection


def _parts(
    batches: Iterable[Arrays], rows: int, selection: Selection, options: Options, progress: Progress
) -> Iterator[Stretch]:
    done, end = 0, max(rows - (options.skip_footer or 0), 0)
    for arrays in batches if selection.chosen else ():
        kept = slice(max(options.skip_rows - done, 0), max(end - done, 0))
        batch = {
            place: selection.cells(values[kept], present[kept])
            for place, (values, present) in arrays.items()
        }
        index, weights = selection.bad_weight(batch), selection.weights
        if index is not None and weights is not None:
            raise InputError(
                f"row {done + kept.start + index + 1}, column {shown(selection.names[weights])}: "
                f"{shown(batch[weights].values[index])} is refused: {WEIGHT_RULE}."
            )
        yield from selection.parts(batch)
        done += len(arrays[selection.chosen[0]][0])
        progress(done / rows)
    yield from selection.finish()


def _is_numeric(field: Any) -> bool:
    types = pa.types
    kind = field.type.value_type if types.is_dictionary(field.type) else field.type
    tests = (types.is_integer, types.is_floating, types.is_decimal, types.is_null)
    return any(test(kind) for test in tests)


def _parquet_batches(parquet: Any, places: list[int]) -> Iterator[Arrays]:
    names = parquet.schema_arrow.names
    # Columns are fetched by name, so a file that repeats a name is read in full.
    by_name = len(set(names)) == len(names)
    wanted = [names[place] for place in places] if by_name else None
    size = max(BATCH_VALUES // len(wanted or names), 1024)
    # One reader for the whole file would keep every row group that it has passed.
    for group in range(parquet.num_row_groups):
        for batch in parquet.iter_batches(size, [group], wanted, use_threads=False):
            yield {p: _from_arrow(batch.column(names[p] if by_name else p)) for p in places}


def _from_arrow(array: Any) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    kind = "int64" if pa.types.is_signed_integer(array.type) else "float64"
    kind = "uint64" if pa.types.is_unsigned_integer(array.type) else kind
    if pa.types.is_decimal(array.type):
        try:
            array, kind = array.cast("int64"), "int64"
        except pa.ArrowInvalid:
            array = array.cast("string")  # Only the cast from text rounds correctly.
    return to_numpy([array.cast(kind)], kind)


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


def _widened(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    return values.astype(f"{values.dtype.kind}8"), np.ones(len(values), np.bool_)
