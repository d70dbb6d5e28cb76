"""Streams the numeric fields of JSON lines: an object on each line.

Any line may bring a new field, or text in a field of numbers. So the file is parsed once, in
blocks, into a temporary file, and the columns are chosen when all of it has been seen.
"""

import json
import pickle
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from tempfile import TemporaryFile
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from symmoments.errors import InputError, shown
from symmoments.tables.arrow import arrow_slab, is_numeric
from symmoments.tables.columns import Selection
from symmoments.tables.options import MAX_COLUMNS, Note, Options, Progress, Stretch
from symmoments.tables.slabs import EXACT_FLOATS, Slab
from symmoments.tables.text.blocks import count_lines
from symmoments.tables.text.encoding import decoded
from symmoments.tables.text.lines import Lines
from symmoments.tables.text.spelling import Spelling
from symmoments.tables.typed import select, typed_stretches

BLOCK_BYTES = 1 << 22
ADVICE = (
    "Mend it, or give --skip-rows or --skip-footer. For an array of objects, `jq -c '.[]'` puts "
    "each on a line."
)


def read_json_lines(
    lines: Lines, options: Options, note: Note, progress: Progress
) -> Iterator[Stretch]:
    """The stretches of the fields. `progress` is told after each block that is parsed."""
    with TemporaryFile() as spool:
        fields = _Fields(spool, options)
        while (block := lines.peek(BLOCK_BYTES)) and len(fields.places) <= MAX_COLUMNS:
            fields.add(*(_by_arrow(block) or _by_line(block, lines.line)))
            lines.advance(len(block), count_lines(block))
            progress(None)
        selection = select(list(fields.places), fields.others(), options, note)
        yield from typed_stretches(fields.slabs(selection), sum(fields.sizes), selection, progress)


class _Fields:
    """The fields that have been met, with their values in a temporary file."""

    def __init__(self, spool: IO[bytes], options: Options) -> None:
        self.places: dict[str, int] = {}
        self.sizes: list[int] = []
        self._spool, self._spelling, self._keyed = spool, Spelling(options), bool(options.keys)
        self._others: dict[int, str] = {}
        self._filled: set[int] = set()

    def add(self, rows: int, fields: dict[str, Any]) -> None:
        arrays = {self.places.setdefault(name, len(self.places)): a for name, a in fields.items()}
        self._filled |= {place for place, array in arrays.items() if array.null_count < rows}
        numbers = {p: _numbers(arrays[p], self._spelling) for p in arrays.keys() - self._others}
        self._others |= {place: kind for place, kind in numbers.items() if isinstance(kind, str)}
        pickle.dump((numbers, arrays if self._keyed else {}), self._spool)
        self.sizes.append(rows)

    def others(self) -> dict[int, str]:
        """What each field holds that is not numeric. A null may stand for an object."""
        outer = {name[:n] for name in self.places for n, c in enumerate(name) if c == "."}
        objects = {self.places[name] for name in outer & self.places.keys()} - self._filled
        return dict(sorted((self._others | dict.fromkeys(objects, "objects")).items()))

    def slabs(self, selection: Selection) -> Iterator[Slab]:
        self._spool.seek(0)
        for rows in self.sizes:
            nulls = partial(pa.nulls, rows)
            numbers, keys = (defaultdict(nulls, arrays) for arrays in pickle.load(self._spool))
            yield arrow_slab(numbers.__getitem__, keys.__getitem__, rows, selection)


def _by_arrow(block: bytes) -> tuple[int, dict[str, Any]] | None:
    """The rows and the fields of a block, if PyArrow can parse it and rounds no integer."""
    try:
        table = pyarrow.json.read_json(pa.BufferReader(block))
        if (plain := pa.schema(map(_undated, table.schema))) != table.schema:
            parsing = pyarrow.json.ParseOptions(explicit_schema=plain)
            table = pyarrow.json.read_json(pa.BufferReader(block), parse_options=parsing)
        while any(map(pa.types.is_struct, table.schema.types)):
            table = table.flatten()
        fields = dict(zip(table.column_names, table.columns, strict=True))
        for column in fields.values():
            if pa.types.is_string(column.type):
                column.validate(full=True)
    except (pa.ArrowException, UnicodeError):
        return None
    floats = (column for column in fields.values() if pa.types.is_floating(column.type))
    if any(EXACT_FLOATS <= (pc.max(pc.abs(column)).as_py() or 0) <= 2.0**64 for column in floats):
        return None
    return (table.num_rows, fields) if len(fields) == table.num_columns else None


def _undated(field: Any) -> Any:
    """A field with text where PyArrow saw a time, which it would spell in another way."""
    if pa.types.is_struct(field.type):
        return field.with_type(pa.struct(list(map(_undated, field.type))))
    return field.with_type(pa.string()) if pa.types.is_timestamp(field.type) else field


def _by_line(block: bytes, first: int) -> tuple[int, dict[str, Any]]:
    """The same with every value as text, for fields of mixed types. It names a line at fault."""
    rows = []
    for number, line in enumerate(map(decoded, block.splitlines()), first):
        if line.strip():
            try:
                rows.append(dict(_leaves(json.loads(line).items())))
            except (ValueError, AttributeError, RecursionError):
                raise InputError(
                    f"line {number}, {shown(line)}, is not a whole JSON object. {ADVICE}"
                ) from None
    names = dict.fromkeys(name for row in rows for name in row)
    return len(rows), {n: pa.array([row.get(n) for row in rows], pa.string()) for n in names}


def _leaves(items: Any, outer: str = "") -> Iterator[tuple[str, str | None]]:
    for key, value in items:
        if isinstance(value, dict):
            yield from _leaves(value.items(), f"{outer}{key}.")
        elif value is None or isinstance(value, str):
            yield outer + key, value and value.encode(errors="replace").decode()
        else:
            yield outer + key, json.dumps(value).removesuffix(".0")


def _numbers(array: Any, spelling: Spelling) -> Any:
    """A field as numbers, though they be in quotes, or else a text that says what it holds."""
    if not pa.types.is_string(array.type):
        return array if is_numeric(array.type) else str(array.type).partition("<")[0]
    odd = pc.invert(pc.match_substring_regex(array, r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"))
    for text in map(str, pc.unique(array.filter(odd))):
        if spelling.is_missing(text):
            array = pc.if_else(pc.equal(array, text), None, array)
        elif text.lstrip("-") != "Infinity":
            return f"text such as {shown(text, 24)}"
    for kind in ("int64", "uint64"):
        with suppress(pa.ArrowInvalid):
            return array.cast(kind)
    return array.cast("float64")
