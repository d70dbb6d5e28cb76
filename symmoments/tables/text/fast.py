"""Parses a block of regular lines with PyArrow.

It gives what the careful parser would give, or declines. It never guesses and never refuses, and
handles only those kinds of line and spelling that have been met, and reported, before.
"""

import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from symmoments.tables.arrow import to_numpy, ungrouped
from symmoments.tables.columns import Numbers, Selection, Slab
from symmoments.tables.options import SPACES
from symmoments.tables.text import blocks
from symmoments.tables.text.careful import EXACT_FLOATS, CarefulParser
from symmoments.tables.text.outline import Outline
from symmoments.tables.text.rows import COMMENT, EMPTY_ROW, RowPicker

ARROW_TASKS, ARROW_BLOCK_BYTES = 8, 1 << 20


class Parsed(NamedTuple):
    """The needed columns of the start of a block, and how many bytes and lines that is."""

    batch: Slab
    size: int
    lines: int


class FastParser:
    """Uses what the careful parser has learnt so far."""

    def __init__(
        self, outline: Outline, selection: Selection, rows: RowPicker, careful: CarefulParser
    ) -> None:
        self._selection, self._rows, self._careful = selection, rows, careful
        self._delimiter = outline.delimiter
        self._names = [str(place) for place in range(outline.width)]
        self._comment = outline.comment.encode(errors="replace")
        self._commented = rb"[ \t]*" + re.escape(self._comment)
        self._blank = rb"[ \t%b]*" % re.escape(outline.delimiter.encode())
        self._void = b' \t"' + outline.delimiter.encode()
        self._empty = rb"[%b]*\r?\n" % re.escape(self._void)
        self._integers: dict[int, str] = {}

    def parse(self, block: bytes) -> Parsed | None:
        """Parse whole lines, or return None if one of them needs care."""
        if blocks.LF not in block:
            block = block.replace(b"\r", b"\n")
        lines = blocks.count_lines(block)
        if batch := self._regular(block, lines):
            return Parsed(batch, len(block), lines)
        return self._tidied(block)

    def _tidied(self, block: bytes) -> Parsed | None:
        text = blocks.unwrapped(block, self._delimiter)
        size, counts = len(text), {}
        patterns = {EMPTY_ROW: self._blank, COMMENT: self._commented + rb" [^\r\n]*"}
        for kind in patterns.keys() & self._rows.left_out.keys():
            text, counts[kind] = blocks.without_lines(patterns[kind], text)
        if text == block or not (batch := self._regular(text, blocks.count_lines(text))):
            return None
        self._rows.left_out.update(counts)
        return Parsed(batch, size, blocks.count_lines(block[:size]))

    def _regular(self, block: bytes, lines: int) -> Slab | None:
        """The needed columns, if each line is one row of data."""
        mark = self._comment[:1]
        if mark and mark in block and blocks.has_line(self._commented, b" \t" + mark, block):
            return None
        if self._delimiter == SPACES:
            block = blocks.squeezed(block)
        if blocks.ends_in_quotes(block, self._delimiter) or not (batch := self._numbers(block)):
            return None
        if any(len(values) != lines for values, _ in batch.values()):
            return None
        full = any(present.all() for _, present in batch.values())
        if not full and blocks.has_line(self._empty, self._void + b"\r\n", block):
            return None
        batch = {place: self._selection.cells(*cells) for place, cells in batch.items()}
        return batch if self._selection.bad_weight(batch) is None else None

    def _numbers(self, block: bytes) -> Slab | None:
        floats = dict.fromkeys(self._selection.needed, "float64")
        # Columns that needed integers last time are tried so. Arrow would take 0x10 for one.
        known = self._integers if b"x" not in block and b"X" not in block else {}
        batch = self._read(block, floats | known)
        if not batch and known:
            self._integers = {}
            batch = self._read(block, floats)
        if not batch or self._shows_decimal_mark(block, batch):
            return None
        for place, (values, _) in batch.items():
            if (
                values.dtype.kind != "f"
                or (largest := max(values.max(), -values.min())) < EXACT_FLOATS
            ):
                continue
            kind = {place: "int64" if values.min() < 0 else "uint64"}
            if exact := self._read(block, kind):
                batch |= exact
                self._integers |= kind
            elif not np.isfinite(largest) or place not in self._careful.rounded:
                return None
        return batch

    def _shows_decimal_mark(self, block: bytes, batch: Slab) -> bool:
        """The first fraction decides the decimal mark, and between semicolons even 1.000 does."""
        if self._careful.decimal is not None or b"." not in block:
            return False
        if self._delimiter == ";":
            return not self._read(block, dict.fromkeys(batch, "int64"))
        return any((values != np.rint(values)).any() for values, _ in batch.values())

    def _read(self, block: bytes, kinds: dict[int, str]) -> Slab | None:
        decimal, group = self._careful.decimal or ".", self._careful.group
        types = {self._names[place]: "string" if group else kind for place, kind in kinds.items()}
        share = max(len(block) // ARROW_TASKS, ARROW_BLOCK_BYTES)
        try:
            columns: list[Any] = pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(column_names=self._names, block_size=share),
                pyarrow.csv.ParseOptions(delimiter=self._delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=list(self._careful.marks),
                    strings_can_be_null=True,
                    decimal_point=decimal,
                ),
            ).columns
            batch = {}
            for (place, kind), column in zip(kinds.items(), columns, strict=True):
                numbers = ungrouped(column, decimal, group).cast(kind) if group else column
                batch[place] = Numbers(*to_numpy(numbers.chunks, kind))
        except pa.ArrowInvalid:
            return None
        return batch
