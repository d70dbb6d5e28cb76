"""A cursor over a stream of text, which moves by lines, by records or by blocks of lines."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from symmoments.errors import InputError
from symmoments.tables.options import MAX_COLUMNS, MAX_LINE_BYTES, SPACES, Options
from symmoments.tables.text.encoding import decoded
from symmoments.tables.text.spelling import FAILED_FORMULA

LINE_END = re.compile(rb"\r\n?|\n")
# A byte-order mark survives where files were joined, and DOS ended a file with Ctrl-Z.
LEFTOVERS = "\r\n\ufeff\x1a"


class Row(NamedTuple):
    """A row, with the number and the text of its first line."""

    line: int
    text: str
    cells: list[str]
    commented: bool

    @property
    def filled(self) -> list[str]:
        """The cells that hold something, without their padding."""
        return [cell for cell in map(str.strip, self.cells) if cell]

    @property
    def length(self) -> int:
        """The number of cells up to the last that holds something."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1].strip()), 0)

    @property
    def is_prose(self) -> bool:
        """Whether a space follows each delimiter, as in a sentence."""
        return all(cell[:1] in ("", " ") for cell in self.cells[1:])


class Lines:
    """Holds only the bytes between the cursor and the furthest point that was looked at."""

    def __init__(self, chunks: Iterator[bytes], line: int = 1) -> None:
        self.line = line
        self.bytes_passed = 0
        self._chunks = chunks
        self._buffer = b""
        self._start = 0

    def has(self, size: int) -> bool:
        """Whether at least `size` bytes lie ahead."""
        ahead = len(self._buffer) - self._start
        pieces = []
        while ahead < size and (chunk := next(self._chunks, None)) is not None:
            pieces.append(chunk)
            ahead += len(chunk)
        if pieces:
            self._buffer = b"".join([memoryview(self._buffer)[self._start :], *pieces])
            self._start = 0
        return ahead >= size

    def ahead(self, most: int) -> int:
        """How many bytes lie ahead, up to `most`."""
        return most if self.has(most) else len(self._buffer) - self._start

    def skip_to(self, line: int) -> None:
        """Move to the start of a line, or to the end of a shorter text."""
        while self.line < line and self.next_line() is not None:
            pass

    def peek(self, size: int) -> bytes:
        """The whole lines within the next `size` bytes, or the next line if it is longer."""
        if self.has(size + 1):
            window = (self._start, self._start + size)
            end = self._buffer.rfind(b"\n", *window)
            end = max(end, self._buffer.rfind(b"\r", max(end, self._start), window[1]))
            size = self._line_end(max(end - self._start, 0))
        return self._buffer[self._start : self._start + size]

    def advance(self, size: int, lines: int) -> None:
        """Move past `size` bytes, which hold that many lines."""
        self._start += size
        self.bytes_passed += size
        self.line += lines

    def next_line(self) -> str | None:
        """The next line without its end, or None after the last."""
        size = self._line_end(0)
        if not size:
            return None
        line = self._buffer[self._start : self._start + size]
        self.advance(size, 1)
        return decoded(line).strip(LEFTOVERS)

    def records(self, delimiter: str, comment: tuple[str, ...]) -> Iterator[Row]:
        """The rows from here on. A quoted cell may run over several lines."""
        while (text := self.next_line()) is not None:
            line, start = self.line - 1, text.lstrip(" \t")
            commented = start.startswith(comment) and not FAILED_FORMULA.match(start)
            if '"' in text and not commented:
                cells = self._quoted(text, delimiter)
            else:
                cells = split(text, delimiter)
            if len(cells) > MAX_COLUMNS and not commented:
                raise InputError(f"line {line} has more columns than the limit of {MAX_COLUMNS}.")
            yield Row(line, text, cells, commented)

    def _line_end(self, offset: int) -> int:
        """How far ahead the first line end at or after `offset` finishes."""
        while True:
            ahead = len(self._buffer) - self._start
            match = LINE_END.search(self._buffer, self._start + offset)
            end = match.end() - self._start if match else ahead
            if end - offset > MAX_LINE_BYTES:
                raise InputError(
                    f"line {self.line} is longer than the limit of {MAX_LINE_BYTES >> 20} MiB."
                )
            # A line end at the very edge may be the first half of CR LF.
            if end < ahead or not self.has(ahead + 1):
                return end

    def _quoted(self, text: str, delimiter: str) -> list[str]:
        first, start, texts = self.line - 1, self.bytes_passed, [text]
        unclosed = InputError(f'line {first} opens a quote (") that is not closed. Mend that line.')

        def pull() -> Iterator[str]:
            yield text
            while self.bytes_passed - start < MAX_LINE_BYTES:
                if (more := self.next_line()) is None:
                    break
                texts.append(more)
                yield more
            raise unclosed

        try:
            cells = _unquoted(pull(), delimiter)
            # A stray quote would swallow the rows up to the next one, but rarely ends a cell there.
            return _unquoted(iter(texts), delimiter, strict=True) if len(texts) > 1 else cells
        except csv.Error:
            raise unclosed from None


def split(text: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    if '"' in text:
        return _unquoted(iter([text]), delimiter)
    if delimiter == SPACES:
        return [cell for cell in text.replace("\t", " ").split(" ") if cell]
    return text.split(delimiter)


def trimmed(chunks: Iterator[bytes], options: Options) -> Lines:
    """The lines of a text, without those that the user leaves out at either end."""
    lines = Lines(_without_last(chunks, options.skip_footer) if options.skip_footer else chunks)
    lines.skip_to(options.skip_rows + 1)
    return lines


def _without_last(chunks: Iterator[bytes], count: int) -> Iterator[bytes]:
    """A text without its last `count` lines. Blank lines at its very end do not count."""
    held = b""
    for chunk in chunks:
        text = held + chunk
        kept = b"".join(text.rstrip().splitlines(keepends=True)[:-count])
        held = text[len(kept) :]
        if len(held) > MAX_LINE_BYTES:
            raise InputError(f"the footer is longer than the limit of {MAX_LINE_BYTES >> 20} MiB.")
        yield kept


def _unquoted(texts: Iterator[str], delimiter: str, strict: bool = False) -> list[str]:
    csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_LINE_BYTES))
    if delimiter == SPACES:
        texts = (text.replace("\t", " ").strip(" ") for text in texts)
    ended = (text + "\n" for text in texts)
    return next(csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict))
