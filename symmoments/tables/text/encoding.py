"""Brings text of any encoding to UTF-8.

Digits and delimiters are the same bytes in every legacy code page, so a wrong guess of the page
can spoil a column's name but not its numbers.
"""

import codecs
import re
from collections.abc import Iterator

from symmoments.errors import InputError, shown
from symmoments.tables.names import folded
from symmoments.tables.options import Note, Options
from symmoments.tables.source import Source

FALLBACK = "cp1252"
CODE_PAGES = (FALLBACK, "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "cp932", "cp949", "cp950")
CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]")
# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_utf8(source: Source, options: Options, note: Note) -> Iterator[bytes]:
    """The chunks of a text, with no byte-order mark. Stray bytes are left for `decoded`."""
    chunks: Iterator[bytes] = source.chunks
    encoding = options.encoding or _guess(source.head[: 1 << 16], options)
    if encoding and not options.encoding:
        note(f"reading the text as {encoding} (--encoding).")
    if options.encoding or encoding not in (None, FALLBACK):
        chunks = _recoded(chunks, str(encoding))
    yield next(chunks).removeprefix(codecs.BOM_UTF8)
    yield from chunks


def decoded(line: bytes) -> str:
    """One line as text. A file that was edited on two systems may mix UTF-8 with a code page."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode(FALLBACK, "replace")


def _guess(head: bytes, options: Options) -> str | None:
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte that goes with each digit.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        if 0 in head or len(CONTROL.findall(head)) > len(head) / 100:
            raise InputError(
                "this is not text or a known format, or it is damaged. If it is text, name its "
                "--encoding."
            ) from None
        return _page_with(head, [name for name in options.wanted if not name.isascii()])
    return None


def _page_with(head: bytes, names: list[str]) -> str:
    """The code page in which the text holds the columns that were asked for."""
    for page in CODE_PAGES:
        if all(folded(name) in folded(head.decode(page, "replace")) for name in names):
            return page
    return FALLBACK


def _recoded(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        "a".encode(encoding)  # Refuses the codecs that are not for text, such as "hex".
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        for chunk in chunks:
            yield decoder.decode(chunk).encode(errors="replace")
        yield decoder.decode(b"", final=True).encode(errors="replace")
    except (LookupError, UnicodeError) as error:
        raise InputError(
            f"the text cannot be read as {shown(encoding)}: {error}. "
            "Give an --encoding such as utf-8, utf-16-le or cp1252."
        ) from None
