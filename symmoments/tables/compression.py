"""Undoes compression. Input is read to its last byte and its checksums hold, or it is refused."""

import io
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from symmoments.errors import InputError, shown
from symmoments.tables.names import listed

PIECE_BYTES = 1 << 18
# What marks a zip archive as a workbook, and what an archiver adds of its own accord.
WORKBOOK_MEMBERS = {"[Content_Types].xml", "content.xml"}
LITTER = re.compile(r"__MACOSX/.*|.*/|(.*/)?\.DS_Store")

Chunks = Iterator[bytes]


def gunzipped(chunks: Chunks) -> Chunks:
    """The content of a gzip file."""
    import gzip

    with _undamaged(), gzip.open(_as_file(chunks)) as stream:
        yield from _pieces(stream)


def bunzipped(chunks: Chunks) -> Chunks:
    """The content of a bzip2 file."""
    from bz2 import BZ2Decompressor

    with _undamaged():
        yield from _streams(chunks, BZ2Decompressor)


def unxzed(chunks: Chunks) -> Chunks:
    """The content of an xz file."""
    import lzma

    with _undamaged(lzma.LZMAError):
        yield from _streams(chunks, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ))


def unzstded(chunks: Chunks) -> Chunks:
    """The content of a Zstandard file."""
    import pyarrow as pa

    with _undamaged(pa.ArrowException):
        yield from _pieces(pa.CompressedInputStream(_as_file(chunks), "zstd"))


def unzipped(file: IO[bytes]) -> Chunks | None:
    """The content of the one file in a zip archive, or None for a workbook that is undamaged."""
    import zipfile

    with _undamaged_zip():
        archive = zipfile.ZipFile(file)
        if _stated_members(file) not in (len(archive.namelist()), 0xFFFF):
            raise zipfile.BadZipFile("its list of files is incomplete")
        names = [name for name in archive.namelist() if not LITTER.fullmatch(name)]
        if len(names) > 1 and WORKBOOK_MEMBERS.intersection(names):
            if (damaged := archive.testzip()) is not None:
                raise zipfile.BadZipFile(f"{damaged} fails its check")
            return None
    if len(names) != 1:
        raise InputError(
            f"this zip archive holds {len(names)} files, and must hold one: "
            f"[{listed(map(shown, names))}]. Pipe one in, with unzip -p ARCHIVE NAME."
        )
    return _member(archive, names[0])


def _stated_members(file: IO[bytes]) -> int:
    """How many files the end record counts. `zipfile` passes over those that damage hides."""
    file.seek(max(file.seek(0, io.SEEK_END) - (1 << 17), 0))
    record = file.read().rpartition(b"PK\x05\x06")[2]
    return int.from_bytes(record[6:8], "little")


def _member(archive: Any, name: str) -> Chunks:
    if archive.getinfo(name).flag_bits & 1:
        raise InputError("this zip archive has a password. Pipe it in, with unzip -p ARCHIVE.")
    with _undamaged_zip(), archive.open(name) as stream:
        yield from _pieces(stream)


def _streams(chunks: Chunks, new_decompressor: Callable[[], Any]) -> Chunks:
    """Streams, one after another. Python's own readers stop in silence at a later one that is
    damaged, and at the zero bytes that may stand between two."""
    decompressor = None
    for data in chunks:
        while data or (decompressor and not decompressor.needs_input):
            if decompressor is None:
                if not (data := data.lstrip(b"\0")):
                    break
                decompressor = new_decompressor()
            yield decompressor.decompress(data, PIECE_BYTES)
            data = b""
            if decompressor.eof:
                data, decompressor = decompressor.unused_data, None
    if decompressor is not None:
        raise EOFError("it ends before its end mark")


def _pieces(stream: Any) -> Chunks:
    return iter(lambda: stream.read(PIECE_BYTES), b"")


@contextmanager
def _undamaged(*errors: type[Exception]) -> Iterator[None]:
    caught: tuple[type[Exception], ...] = (EOFError, OSError, zlib.error, *errors)
    try:
        yield
    except InputError:
        raise
    except caught as error:
        raise InputError(
            f"the compressed data is damaged or cut short: {shown(str(error), 100)}. "
            "Fetch or write the file again."
        ) from None


def _undamaged_zip() -> Any:
    from lzma import LZMAError
    from zipfile import BadZipFile

    return _undamaged(BadZipFile, LZMAError, RuntimeError, ValueError, OverflowError)


def _as_file(chunks: Chunks) -> IO[bytes]:
    return io.BufferedReader(_ChunkReader(chunks))


class _ChunkReader(io.RawIOBase):
    def __init__(self, chunks: Chunks) -> None:
        self._chunks, self._rest = filter(None, chunks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size
