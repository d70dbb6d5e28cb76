"""Opens a file or standard input, and finds its format. Content decides, never the name."""

import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import IO

from symmoments.errors import InputError
from symmoments.tables import compression

CHUNK_BYTES = 1 << 20
MAX_LAYERS = 4

SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\0",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "npy": rb"\x93NUMPY",
    # A header may begin with PAR1 as well, but goes on as text.
    "parquet": rb"PAR1(\x15|.{0,251}\0)",
    "arrow": rb"ARROW1\0|\xff{4}",
    "workbook": rb"\xd0\xcf\x11\xe0",
}
FOREIGN = {
    "an HDF5 file": rb"\x89HDF",
    "a netCDF file": rb"CDF[\x01\x02\x05]",
    "a tar archive": rb".{257}ustar(\0|  \0)",
    "a PDF document": rb"%PDF-",
    "a database": rb"SQLite format 3\0",
}
# A file that stops within its signature would pass for a header with no rows.
STUMPS = (b"BZh91AY&S", b"PAR1", b"PK\x03", b"ARROW1", b"\x1f", b"\xfd7zXZ", b"\x28\xb5\x2f")
DECOMPRESSORS = {
    "gzip": compression.gunzipped,
    "bzip2": compression.bunzipped,
    "xz": compression.unxzed,
    "zstd": compression.unzstded,
}


class Source:
    """The uncompressed bytes of a stream that may be a pipe: all in `chunks`, the first in `head`.

    `kind` is "npy", "parquet", "arrow", "workbook", or None for text.
    """

    kind: str | None

    def __init__(self, stream: IO[bytes], stack: ExitStack) -> None:
        self._stream, self._stack, self._size = stream, stack, _regular_size(stream)
        self._begin(iter(lambda: stream.read(CHUNK_BYTES), b""))
        self._file = stream if self._size else None
        for _ in range(MAX_LAYERS):
            if self.kind in DECOMPRESSORS:
                self._begin(DECOMPRESSORS[self.kind](self.chunks))
            elif self.kind == "zip" and (member := compression.unzipped(self.seekable())):
                self._begin(member)
            else:
                self.kind = "workbook" if self.kind == "zip" else self.kind
                return
        raise InputError(f"this is compressed {MAX_LAYERS} times or more. Unpack it first.")

    def share_read(self) -> float | None:
        """How much of the file has been read, or None for a pipe."""
        return self._stream.tell() / self._size if self._size else None

    def seekable(self) -> IO[bytes]:
        """The bytes as a file with random access: a temporary copy, if the stream has none."""
        if self._file is None:
            from tempfile import TemporaryFile

            self._file = self._stack.enter_context(TemporaryFile())  # noqa: SIM115
            self._file.writelines(self.chunks)
        self._file.seek(0)
        return self._file

    def _begin(self, chunks: Iterator[bytes]) -> None:
        head = bytearray()
        while len(head) < CHUNK_BYTES and (chunk := next(chunks, None)) is not None:
            head += chunk
        self.head, self._file = bytes(head), None
        self.chunks: Iterator[bytes] = chain([self.head], chunks)
        self.kind = _by_signature(self.head, SIGNATURES)
        if not self.kind and (foreign := _by_signature(self.head, FOREIGN)):
            raise InputError(f"this is {foreign}. Unpack it, or save it as CSV, Parquet or .npy.")
        start = re.sub(rb"^BZh\d", b"BZh9", self.head[:16])
        if start and any(stump.startswith(start) for stump in STUMPS):
            raise InputError("this file is cut short. Fetch or write it again.")


@contextmanager
def opened(path: str) -> Iterator[Source]:
    """Open a path, or standard input for `-`."""
    with ExitStack() as stack:
        if path == "-" and sys.stdin is None:
            raise InputError("it is closed. Pipe the data in, or name a file.")
        stream = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        yield Source(stream, stack)


def _by_signature(head: bytes, kinds: dict[str, bytes]) -> str | None:
    return next((kind for kind, start in kinds.items() if re.match(start, head, re.DOTALL)), None)


def _regular_size(stream: IO[bytes]) -> int:
    try:
        status = os.fstat(stream.fileno())
    except OSError:
        return 0
    return status.st_size if stat.S_ISREG(status.st_mode) else 0
