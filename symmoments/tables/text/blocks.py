"""Tidies a block of lines, as bytes, so that each line is one row that PyArrow can split."""

import csv
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symmoments.tables.text.encoding import decoded

SPACE, LF, CR, QUOTE = b' \n\r"'


def count_lines(block: bytes) -> int:
    """The number of line feeds. `bytes.count` takes several times as long."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == LF))


def has_line(pattern: bytes, initials: bytes, block: bytes) -> bool:
    """Whether some line begins with the pattern, whose first byte is one of `initials`."""
    if re.match(pattern, block):
        return True
    # Looking at the first bytes costs a fraction of the search, and usually settles it.
    text = np.frombuffer(block, np.uint8)
    firsts = text[np.flatnonzero(text[:-1] == LF) + 1].tobytes()
    return any(byte in firsts for byte in initials) and bool(re.search(b"\n" + pattern, block))


def without_lines(pattern: bytes, block: bytes) -> tuple[bytes, int]:
    """The block without the lines that match in full, and their number."""
    kept, count = re.subn(rb"\n%b\r?(?=\n)" % pattern, b"", b"\n" + block)
    return kept[1:], count


def recoded(block: bytes) -> bytes:
    """The block in valid UTF-8."""
    try:
        block.decode()
    except UnicodeDecodeError:
        return "".join(map(decoded, block.splitlines(keepends=True))).encode()
    return block


def squeezed(block: bytes) -> bytes:
    """Aligned columns with one space between cells, and none at either end of a line."""
    text: NDArray[Any] = np.frombuffer(b"\n" + block.replace(b"\t", b" "), np.uint8)
    extra = (text[1:] == SPACE) & ((text[:-1] == SPACE) | (text[:-1] == LF))
    text = text[1:][~extra] if extra.any() else text[1:]
    extra = (text[:-1] == SPACE) & ((text[1:] == LF) | (text[1:] == CR))
    return (text[np.append(~extra, True)] if extra.any() else text).tobytes()


def unwrapped(block: bytes, delimiter: str) -> bytes:
    """The whole rows at the start of a block, with a space for each line feed within quotes.

    Quotes can be paired by counting only if each stands at the edge of a cell, or is doubled.
    If one does not, the block comes back as it was.
    """
    text = np.frombuffer(b"\n" + block + b"\n", np.uint8).copy()
    quotes = np.flatnonzero(text == QUOTE)
    beside = np.concatenate([text[quotes[::2] - 1], text[quotes[1::2] + 1]])
    if not len(quotes) or not np.isin(beside, [ord(delimiter), QUOTE, LF, CR]).all():
        return block
    ends = np.flatnonzero(text[:-1] == LF)
    within = np.searchsorted(quotes, ends) % 2 == 1
    text[ends[within]] = SPACE
    return text[1 : ends[~within][-1] + 1].tobytes()


def ends_in_quotes(block: bytes, delimiter: str) -> bool:
    """Whether the last line may leave a quote open, which PyArrow would close in silence."""
    last = block[block.rfind(b"\n", 0, -1) + 1 :].decode(errors="replace")
    try:
        list(csv.reader([last], delimiter=delimiter, strict=True))
    except csv.Error:
        return True
    return False
