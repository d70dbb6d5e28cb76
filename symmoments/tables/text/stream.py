"""Streams the numbers of a text: fast where its lines are regular, and with care elsewhere."""

from collections.abc import Iterator

from symmoments.tables.columns import Selection
from symmoments.tables.options import Note, Options, Progress, Stretch
from symmoments.tables.slabs import Slab
from symmoments.tables.stretches import stretches
from symmoments.tables.text.careful import CarefulParser
from symmoments.tables.text.lines import Lines
from symmoments.tables.text.outline import Outline, find_outline
from symmoments.tables.text.rows import RowPicker

SMALL_BLOCK, LARGE_BLOCK = 1 << 15, 1 << 23
WIDE_TABLE = 100
# The first rows show which columns are numeric, and the last bytes may be a footer.
FIRST_ROWS, LAST_BYTES = 20, 1 << 14


def read_text(lines: Lines, options: Options, note: Note, progress: Progress) -> Iterator[Stretch]:
    """The stretches of delimited text. `progress` is told after each block."""
    outline = find_outline(lines, options, note)
    selection = Selection(outline.header, options, note)

    def watched() -> Iterator[Slab]:
        for slab in _slabs(lines, outline, selection):
            yield slab
            progress(None)

    return stretches(watched(), selection)


def _slabs(lines: Lines, outline: Outline, selection: Selection) -> Iterator[Slab]:
    rows = RowPicker(lines, outline, selection.options)
    careful = CarefulParser(selection, outline.delimiter)
    records = rows.take(SMALL_BLOCK, FIRST_ROWS)
    if not records:
        selection.note("there are no rows of data.")
    while records:
        yield careful.parse(records)
        if not selection.chosen:
            return
        if not rows.held and lines.has(SMALL_BLOCK + LAST_BYTES):
            yield from _regular_slabs(lines, outline, selection, rows, careful)
        records = rows.take(SMALL_BLOCK, 1)
    careful.report()
    rows.report(selection.note)


def _regular_slabs(
    lines: Lines, outline: Outline, selection: Selection, rows: RowPicker, careful: CarefulParser
) -> Iterator[Slab]:
    """Blocks grow while they parse, and then shrink to close in on the line that stopped them."""
    from symmoments.tables.text.fast import FastParser

    fast = FastParser(outline, selection, rows, careful)
    # Each column of a block has a fixed cost, which a wide table spreads over a larger block.
    breadth = 1 + len(selection.needed) // WIDE_TABLE
    largest, growth = LARGE_BLOCK * min(breadth, 4), 4
    size = min(SMALL_BLOCK * breadth**2, largest)
    while (size := lines.ahead(size + LAST_BYTES) - LAST_BYTES) >= SMALL_BLOCK:
        block = lines.peek(size)
        if lines.has(len(block) + LAST_BYTES) and (parsed := fast.parse(block)):
            lines.advance(parsed.size, parsed.lines)
            rows.passed()
            yield parsed.slab
            size = min(size * growth, largest)
        else:
            size, growth = size // 4, 1
