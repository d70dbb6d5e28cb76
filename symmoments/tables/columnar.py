"""Streams the numeric columns of Parquet and Arrow IPC files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import pyarrow as pa

from symmoments.errors import InputError, shown
from symmoments.tables.arrow import arrow_slab, is_numeric
from symmoments.tables.columns import Selection
from symmoments.tables.options import Note, Options, Progress, Stretch
from symmoments.tables.slabs import Slab
from symmoments.tables.typed import batch_rows, select, typed_stretches

LEAST_ROWS = 1024
END_OF_STREAM = b"\xff\xff\xff\xff\0\0\0\0"


def read_parquet(
    file: IO[bytes], options: Options, note: Note, progress: Progress
) -> Iterator[Stretch]:
    """The stretches of a Parquet file. Each page that has a checksum must match it."""
    import pyarrow.parquet

    with _reading("Parquet"):
        parquet = pyarrow.parquet.ParquetFile(
            file, buffer_size=1 << 16, pre_buffer=False, page_checksum_verification=True
        )
        selection = _selection(parquet.schema_arrow, options, note)
        slabs = _parquet_slabs(parquet, selection)
        yield from typed_stretches(slabs, parquet.metadata.num_rows, selection, progress)


def read_arrow(
    file: IO[bytes], options: Options, note: Note, progress: Progress
) -> Iterator[Stretch]:
    """The stretches of an Arrow IPC file or stream. Feather is the first of these."""
    with _reading("Arrow"):
        schema, batches = _arrow_batches(file)
        selection = _selection(schema, options, note)
        rows = sum(batch.num_rows for batch in batches)
        slabs = _arrow_slabs(_arrow_batches(file)[1], selection)
        yield from typed_stretches(slabs, rows, selection, progress)


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(
            f"this {kind} file cannot be read, and may be damaged or cut short: "
            f"{shown(str(error).strip(), 200)}."
        ) from None


def _selection(schema: Any, options: Options, note: Note) -> Selection:
    others = {place: str(kind) for place, kind in enumerate(schema.types) if not is_numeric(kind)}
    return select(schema.names, others, options, note)


def _parquet_slabs(parquet: Any, selection: Selection) -> Iterator[Slab]:
    names, places = parquet.schema_arrow.names, sorted({*selection.needed, *selection.keys})
    # Columns are fetched by name, so a file that repeats a name is read in full.
    by_name = len(set(names)) == len(names)
    wanted = [names[place] for place in places] if by_name else None
    size = max(batch_rows(len(wanted or names)), LEAST_ROWS)
    # One reader for the whole file would keep every row group that it has passed.
    for group in range(parquet.num_row_groups):
        for batch in parquet.iter_batches(size, [group], wanted, use_threads=False):
            columns = {place: batch.column(names[place] if by_name else place) for place in places}
            yield arrow_slab(columns.__getitem__, columns.__getitem__, batch.num_rows, selection)


def _arrow_batches(file: IO[bytes]) -> tuple[Any, Iterator[Any]]:
    file.seek(0)
    if file.read(6) == b"ARROW1":
        reader = pa.ipc.open_file(file)
        return reader.schema, map(reader.get_batch, range(reader.num_record_batches))
    file.seek(0)
    reader = pa.ipc.open_stream(file)
    return reader.schema, _to_the_end(reader, file)


def _to_the_end(reader: Any, file: IO[bytes]) -> Iterator[Any]:
    """PyArrow takes a stream that stops between two batches for a whole one."""
    yield from reader
    file.seek(-len(END_OF_STREAM), os.SEEK_CUR)
    if file.read(len(END_OF_STREAM) + 1) != END_OF_STREAM:
        raise InputError(
            "this Arrow stream does not finish with its end mark, so it is cut short or joined "
            "to another. Write it again, and close the writer."
        )


def _arrow_slabs(batches: Iterator[Any], selection: Selection) -> Iterator[Slab]:
    size = max(batch_rows(len(selection.needed)), LEAST_ROWS)
    for whole in batches:
        whole.validate(full=True)
        for start in range(0, whole.num_rows, size):
            batch = whole.slice(start, size)
            yield arrow_slab(batch.column, batch.column, batch.num_rows, selection)
