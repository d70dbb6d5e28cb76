"""Streams the numeric columns of a file of any supported kind, in constant memory."""

from collections.abc import Iterator

from symmoments.errors import InputError
from symmoments.tables.options import Note, Options, Progress, Stretch
from symmoments.tables.source import opened
from symmoments.tables.text.stream import read_text


def read_parts(path: str, options: Options, note: Note, progress: Progress) -> Iterator[Stretch]:
    """Yield each column of a file, or of standard input for `-`, in one or more parts.

    `note` hears what was inferred or left out, and `progress` the share that has been read.
    """
    label = label_of(path)

    def labelled(message: str) -> None:
        note(f"{label}: {message}")

    try:
        with opened(path) as source:
            is_npy = source.head.startswith(b"\x93NUMPY")
            # A header may begin with PAR1 as well, but goes on as text.
            if is_npy or (source.head.startswith(b"PAR1") and 0 in source.head[:256]):
                from symmoments.tables.binary import read_npy, read_parquet

                with source.seekable() as file:
                    read = read_npy if is_npy else read_parquet
                    yield from read(file, options, labelled, progress)
            else:
                yield from read_text(source, options, labelled, progress)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def label_of(path: str) -> str:
    """What messages call a source of data."""
    return "standard input" if path == "-" else path
