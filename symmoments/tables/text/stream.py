"""Streams the numbers of a text: fast where its lines are regular, and with care elsewhere."""

from collections.abc import Iterator

from symmoments.tables.columns import Selection, Slab
from symmoments.tables.options import Note, Options, Progress, Stretch
from symmoments.tables.source import Source
from symmoments.tables.text.careful import CarefulParser
from symmoments.tables.text.encoding import as_utf8
from symmoments.tables.text.lines import Lines, without_last
from symmoments.tables.text.outline import Outline, find_outline
from symmoments.tables.text.rows import RowPicker

SMALL_BLOCK, LARGE_BLOCK = 1 << 15, 1 << 23
WIDE_TABLE = 100
# The first rows show which columns are numeric, and the last bytes may be a footer.
FIRST_ROWS, LAST_BYTES = 20, 1 << 14


def read_text(
    source: Source, options: Options, note: Note, progress: Progress
) -> Iterator[Stretch]:
    """The parts of delimited text."""
    chunks = as_utf8(source, options, note)
    lines = Lines(without_last(chunks, options.skip_footer) if options.skip_footer else chunks)
    while lines.line <= options.skip_rows and lines.next_line() is not None:
        pass
    outline = find_outline(lines, options, note)
    selection = Selection(outline.header, options, note)
    for batch in _batches(lines, outline, selection, options, note):
        yield from selection.parts(batch)
        progress(source.share_read())
    yield from selection.finish()


def _batches(
    lines: Lines, outline: Outline, selection: Selection, options: Options, note: Note
) -> Iterator[Slab]:
    rows = RowPicker(lines, outline, options)
    careful = CarefulParser(selection, outline.delimiter, options, note)
    records = rows.take(SMALL_BLOCK, FIRST_ROWS)
    if not records:
        note("there are no rows of data.")
    while records:
        yield careful.parse(records)
        if not selection.chosen:
            return
        if not rows.held and lines.has(SMALL_BLOCK + LAST_BYTES):
            yield from _regular_batches(lines, outline, selection, rows, careful)
        records = rows.take(SMALL_BLOCK, 1)
    careful.report()
    rows.report(note)


def _regular_batches(
    lines: Lines, outline: Outline, selection: Selection, rows: RowPicker, careful: CarefulParser
) -> Iterator[Slab]:
    """Blocks grow while they parse, and then shrink to close in on the line that stopped them."""
    from symmoments.tables.text.fast import FastParser

    fast = FastParser(outline, selection, rows, careful)
    size, growth = SMALL_BLOCK, 4
    # Each column of a block has a fixed cost, which a wide table spreads over a larger block.
    largest = LARGE_BLOCK * min(1 + len(selection.needed) // WIDE_TABLE, 4)
    while size >= SMALL_BLOCK:
        block = lines.peek(size) if lines.has(size + LAST_BYTES) else None
        if block and (parsed := fast.parse(block)):
            lines.advance(parsed.size, parsed.lines)
            yield parsed.batch
            size = min(size * growth, largest)
        else:
            size, growth = size // 4, 1
