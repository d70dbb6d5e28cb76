"""Parses a block of regular lines with PyArrow.

It gives what the careful parser would give, or declines. It never guesses and never refuses, and
handles only those kinds of line and spelling that have been met, and reported, before.
"""

import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from symmoments.tables.arrow import key_column, to_numpy
from symmoments.tables.columns import Selection
from symmoments.tables.options import SPACES
from symmoments.tables.slabs import EXACT_FLOATS, Slab
from symmoments.tables.text import blocks
from symmoments.tables.text.careful import CarefulParser
from symmoments.tables.text.outline import Outline
from symmoments.tables.text.rows import COMMENT, EMPTY_ROW, RowPicker

ARROW_TASKS, ARROW_BLOCK_BYTES, ARROW_COLUMN_BYTES = 8, 1 << 20, 1 << 10
BARE_FORMS = {"0": False, "+0": False, "-0": True}


class Parsed(NamedTuple):
    """The needed columns of the start of a block, and how many bytes and lines that is."""

    slab: Slab
    size: int
    lines: int


class FastParser:
    """Uses what the careful parser has learnt so far."""

    def __init__(
        self, outline: Outline, selection: Selection, rows: RowPicker, careful: CarefulParser
    ) -> None:
        self._selection, self._rows, self._careful = selection, rows, careful
        self._delimiter, self._places = outline.delimiter, selection.needed
        self._names = [str(place) for place in range(outline.width)]
        marks = [mark.encode(errors="replace") for mark in outline.comment]
        self._initials = bytes(mark[0] for mark in marks)
        self._commented = rb"[ \t]*(?:%b)" % (b"|".join(map(re.escape, marks)) or b"(?!)")
        self._blank = rb"[ \t%b]*" % re.escape(outline.delimiter.encode())
        self._void = b' \t"' + outline.delimiter.encode()
        self._empty = rb"[%b]*\r?\n" % re.escape(self._void)
        self._integers: dict[int, str] = {}
        # The columns that are read as text first, and those whose first number is yet to come.
        self._spelt = {place for place in self._places if self._is_spelt(place)}
        self._waiting = [n for n, p in enumerate(self._places) if not careful.units.has_begun(p)]

    def parse(self, block: bytes) -> Parsed | None:
        """Parse whole lines, or return None if one of them needs care."""
        if blocks.LF not in block:
            block = block.replace(b"\r", b"\n")
        lines = blocks.count_lines(block)
        if slab := self._regular(block, lines):
            return Parsed(slab, len(block), lines)
        return self._tidied(block)

    def _is_spelt(self, place: int) -> bool:
        careful = self._careful
        dressed = place in careful.notations or place in careful.units.forms
        return dressed or bool(careful.shared.group) or place in self._selection.keys

    def _tidied(self, block: bytes) -> Parsed | None:
        text = blocks.unwrapped(block, self._delimiter)
        size, counts = len(text), {}
        patterns = {EMPTY_ROW: self._blank, COMMENT: self._commented + rb" [^\r\n]*"}
        for kind in patterns.keys() & self._rows.left_out.keys():
            text, counts[kind] = blocks.without_lines(patterns[kind], text)
        if text == block or not (slab := self._regular(text, blocks.count_lines(text))):
            return None
        self._rows.left_out.update(counts)
        return Parsed(slab, size, blocks.count_lines(block[:size]))

    def _regular(self, block: bytes, lines: int) -> Slab | None:
        """The needed columns, if each line is one row of data."""
        marked = any(initial in block for initial in self._initials)
        if marked and blocks.has_line(self._commented, b" \t" + self._initials, block):
            return None
        if self._delimiter == SPACES:
            block = blocks.squeezed(block)
        if self._spelt or self._selection.keys:
            block = blocks.recoded(block)
        if blocks.ends_in_quotes(block, self._delimiter):
            return None
        try:
            slab, full = self._slab(block)
        except pa.ArrowInvalid:
            return None
        if slab.rows != lines or np.nan_to_num(slab.floats[self._waiting]).any():
            return None
        if not full and blocks.has_line(self._empty, self._void + b"\r\n", block):
            return None
        if any(text.lstrip()[:1] == '"' for key in slab.keys for text in key.texts):
            return None  # PyArrow does not open a quote that follows a space.
        return slab if self._selection.bad_weight(self._selection.masked(slab)) is None else None

    def _slab(self, block: bytes) -> tuple[Slab, bool]:
        """The slab, and whether some column has no gap. Raises `ArrowInvalid` to decline."""
        floats = dict.fromkeys(self._places, "float64")
        # Columns that needed integers last time are tried so. Arrow would take 0x10 for one.
        known = self._integers if b"x" not in block and b"X" not in block else {}
        try:
            columns, keys = self._read(block, floats | known)
        except pa.ArrowInvalid:
            if not known:
                raise
            self._integers, known = {}, {}
            columns, keys = self._read(block, floats)
        exact = {place: to_numpy(columns[place], kind)[0] for place, kind in known.items()}
        columns |= {place: columns[place].cast("float64", safe=False) for place in known}
        slab = Slab(self._places, _matrix(list(columns.values())), exact, keys)
        gaps = [column.null_count for column in columns.values()]
        if np.count_nonzero(np.isnan(slab.floats)) != sum(gaps) or self._shows_mark(block, slab):
            raise pa.ArrowInvalid("there is a NaN or a decimal mark to report")
        low, high = np.fmin.reduce(slab.floats, axis=1), np.fmax.reduce(slab.floats, axis=1)
        for line in np.flatnonzero(np.fmax(-low, high) >= EXACT_FLOATS).tolist():
            if self._places[line] not in exact:
                self._add_integers(block, slab, line, "int64" if low[line] < 0 else "uint64")
        return slab, 0 in gaps

    def _add_integers(self, block: bytes, slab: Slab, line: int, kind: str) -> None:
        place = slab.places[line]
        try:
            slab.exact[place] = to_numpy(self._read(block, {place: kind})[0][place], kind)[0]
            self._integers[place] = kind
        except pa.ArrowInvalid:
            if np.isinf(slab.floats[line]).any() or place not in self._careful.rounded:
                raise

    def _shows_mark(self, block: bytes, slab: Slab) -> bool:
        """The first fraction decides the decimal mark, and between semicolons even 1.000 does."""
        if self._careful.shared.decimal is not None or b"." not in block:
            return False
        lines = [line for line, place in enumerate(slab.places) if place not in self._spelt]
        if self._delimiter == ";" and lines:
            self._read(block, {slab.places[line]: "int64" for line in lines})
        return bool((np.abs(slab.floats[lines] - np.rint(slab.floats[lines])) > 0).any())

    def _read(self, block: bytes, kinds: dict[int, str]) -> tuple[dict[int, Any], list[Any]]:
        """The columns as Arrow arrays of those types, and the keys."""
        names, keys, marks = self._names, self._selection.keys, self._careful.marks
        text, number = pa.string(), {kind: pa.type_for_alias(kind) for kind in set(kinds.values())}
        types = {names[p]: text if p in self._spelt else number[kind] for p, kind in kinds.items()}
        types |= {names[place]: text for place in keys}
        share = max(len(block) // ARROW_TASKS, ARROW_BLOCK_BYTES, ARROW_COLUMN_BYTES * len(types))
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=names, block_size=share),
            pyarrow.csv.ParseOptions(delimiter=self._delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=list(marks),
                decimal_point=self._careful.shared.decimal or ".",
            ),
        )
        columns = dict(zip(kinds, table.columns, strict=False))
        for place in self._spelt.intersection(kinds):
            columns[place] = self._plain(columns[place], place).cast(kinds[place])
        return columns, [key_column(table[names[place]]) for place in keys]

    def _plain(self, texts: Any, place: int) -> Any:
        from symmoments.tables.text.strings import plain_texts

        careful = self._careful
        forms = {form: bool(d.minus) for form, d in careful.units.forms.get(place, {}).items()}
        if forms and careful.units.allows_bare(place):
            forms |= BARE_FORMS
        return plain_texts(
            texts, careful.notations.get(place, careful.shared), forms, careful.marks
        )


def _matrix(columns: list[Any]) -> Any:
    """Columns of floats as the lines of one array, with NaN for null."""
    table = pa.Table.from_arrays(columns, [""] * len(columns))
    floats, start = np.empty((len(columns), table.num_rows)), 0
    for batch in filter(len, table.to_batches()):
        tensor = batch.to_tensor(null_to_nan=True, row_major=False)
        floats[:, start : start + len(batch)] = tensor.to_numpy().T
        start += len(batch)
    return floats
