"""Compressed and checksummed files are read to their last byte, or refused."""

import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile

import pytest

from symmoments.errors import InputError
from symmoments.tables import compression, source
from tests.tables.formats import ods, parquet, xlsx, zipped, zstd

FIRST, SECOND = b"x\n1\n2\n", b"100\n200\n"
PACKERS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zstd": zstd}

VALUES = [round(value, 3) for value in map(random.Random(0).gauss, range(60), [9] * 60)]
TEXT = "".join(f"{value}\n" for value in ["x", *VALUES]).encode()
ROWS = [[value] for value in ["x", *VALUES]]
# Each is the streams of one file.
CHECKSUMMED = {
    **{name: lambda p=pack: [p(TEXT[:200]), p(TEXT[200:])] for name, pack in PACKERS.items()},
    "stored gzip": lambda: [gzip.compress(TEXT, 0)],
    "zip": lambda: [zipped({"x.csv": TEXT})],
    "stored zip": lambda: [zipped({"x.csv": TEXT}, zipfile.ZIP_STORED)],
    "xlsx": lambda: [xlsx(One=ROWS)],
    "ods": lambda: [ods(ROWS)],
    "parquet": lambda: [parquet({"x": VALUES}, 40, write_page_checksum=True)],
    "plain parquet": lambda: [
        parquet(
            {"x": VALUES}, 40, write_page_checksum=True, use_dictionary=False, compression="none"
        )
    ],
}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_every_stream_is_read(read, pack):
    assert read(pack(FIRST) + pack(b"") + pack(SECOND)).columns == {"x": [1, 2, 100, 200]}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_streams_may_straddle_chunks(read, monkeypatch, pack):
    monkeypatch.setattr(source, "CHUNK_BYTES", 17)
    monkeypatch.setattr(compression, "PIECE_BYTES", 5)
    assert read(pack(TEXT[:200]) + pack(TEXT[200:])).columns == {"x": VALUES}


def test_xz_streams_with_padding_between(read):
    content = lzma.compress(FIRST) + bytes(4) + lzma.compress(SECOND) + bytes(8)
    assert read(content).columns == {"x": [1, 2, 100, 200]}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
@pytest.mark.parametrize("spoil", [lambda b: b[:1] + b"?" + b[2:], lambda b: SECOND])
def test_damage_at_the_start_of_a_later_stream_is_refused(read, pack, spoil):
    with pytest.raises(InputError, match="damaged"):
        read(pack(FIRST) + spoil(pack(SECOND)))


@pytest.mark.parametrize("level", range(1, 10))
def test_bzip2_at_every_level(read, level):
    assert read(bz2.compress(FIRST, level)).columns == {"x": [1, 2]}


def test_zstd_may_begin_with_a_frame_to_skip(read):
    assert read(b"\x50\x2a\x4d\x18\x02\0\0\0ab" + zstd(FIRST)).columns == {"x": [1, 2]}


def test_parquet_page_that_fails_its_checksum(read):
    [content] = CHECKSUMMED["plain parquet"]()
    with pytest.raises(InputError, match="checksum"):
        read(content[:200] + bytes([content[200] ^ 64]) + content[201:])


def test_zip_of_one_file(read):
    litter = {"data/": "", "__MACOSX/data/._x.csv": "\0", "data/.DS_Store": "\0"}
    assert read(zipped(litter | {"data/x.csv": FIRST})).columns == {"x": [1, 2]}
    assert read(zipped({"x.gz": gzip.compress(parquet({"x": [1, 2]}))})).columns == {"x": [1, 2]}


def test_archives_of_several_files_are_refused(read):
    with pytest.raises(InputError, match=r"holds 2 files.*'a.csv', 'b.csv'.*unzip -p"):
        read(zipped({"a.csv": FIRST, "b.csv": FIRST}))
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    with pytest.raises(InputError, match="a tar archive"):
        read(file.getvalue())


def damaged(streams, trials):
    """The file cut short, or with a bit, a byte or a run of bytes changed."""
    content, generator = b"".join(streams), random.Random(len(streams))
    places = range(1, len(content))
    for place in generator.sample(places, min(trials, len(places))):
        if place != len(streams[0]):  # That would be a whole file of one stream.
            yield content[:place]
        for at in (place, place % 8):
            flipped = bytes([content[at] ^ 1 << generator.randrange(8)])
            for new in (flipped, generator.randbytes(1), generator.randbytes(6)):
                yield content[:at] + new + content[at + len(new) :]


@pytest.mark.parametrize("trials", [20, pytest.param(1000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("make", CHECKSUMMED.values(), ids=CHECKSUMMED)
def test_damage_never_gives_other_numbers(read, make, trials):
    streams, refused = make(), 0
    assert read(b"".join(streams)).columns == {"x": VALUES}
    for content in damaged(streams, trials):
        try:
            assert list(read(content).columns.values()) == [VALUES], content
        except InputError:
            refused += 1
    assert refused > 40
