"""Streams the numeric columns of a file of any supported kind."""

import re
from collections.abc import Iterator
from dataclasses import replace

from symmoments.errors import InputError
from symmoments.tables.npy import read_npy
from symmoments.tables.options import Note, Options, Progress, Stretch
from symmoments.tables.sheets import sheet_text
from symmoments.tables.source import Source, opened
from symmoments.tables.text.encoding import as_utf8
from symmoments.tables.text.lines import Lines, trimmed
from symmoments.tables.text.stream import read_text

# An object, or an array, which must not be split at its commas as if it were a table.
JSON = re.compile(rb'\s*(\{\s*("[^"\n]*"\s*:|\})|\[\s*([\[{]|[-\d.eE\s]+,[-+\d.eE,\s]+\]\s*$))')
PREAMBLE = re.compile(rb"\A(?:\s*+(?:#|//|```).*+)++\s*")


def read_parts(path: str, options: Options, note: Note, progress: Progress) -> Iterator[Stretch]:
    """Yield each column of a file, or of standard input for `-`, in one or more stretches.

    `note` hears what was inferred or left out, and `progress` the share that has been read.
    """
    label = label_of(path)
    try:
        with opened(path) as source:
            yield from _read(source, options, lambda text: note(f"{label}: {text}"), progress)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def label_of(path: str) -> str:
    """What messages call a source of data."""
    return "standard input" if path == "-" else path


def _read(source: Source, options: Options, note: Note, progress: Progress) -> Iterator[Stretch]:
    if source.kind == "workbook":
        chunks, options = sheet_text(source.seekable(), options, note)
        return read_text(trimmed(chunks, options), options, note, lambda share: progress(None))
    if options.sheet is not None:
        note("this is not a spreadsheet, so --sheet has no effect.")
    if source.kind is None:
        lines = trimmed(as_utf8(source, options, note), options)
        return _read_lines(lines, options, note, lambda share: progress(source.share_read()))
    if source.kind == "npy":
        return read_npy(source.seekable(), options, note, progress)
    from symmoments.tables.columnar import read_arrow, read_parquet

    read = read_arrow if source.kind == "arrow" else read_parquet
    return read(source.seekable(), options, note, progress)


def _read_lines(
    lines: Lines, options: Options, note: Note, progress: Progress
) -> Iterator[Stretch]:
    start = PREAMBLE.sub(b"", lines.peek(1 << 12))
    if options.delimiter or not (JSON.match(start) or JSON.match(start.partition(b"\n")[0])):
        return read_text(lines, options, note, progress)
    from symmoments.tables.json_lines import read_json_lines

    return read_json_lines(lines, replace(options, skip_rows=0, skip_footer=0), note, progress)
