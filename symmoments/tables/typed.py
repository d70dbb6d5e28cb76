"""What the formats share whose columns have types, so that nothing need be guessed."""

import re
from collections.abc import Iterable, Iterator

from symmoments.errors import InputError, shown
from symmoments.tables.columns import WEIGHT_RULE, Selection
from symmoments.tables.options import Note, Options, Progress, Stretch
from symmoments.tables.slabs import Slab
from symmoments.tables.stretches import stretches

BATCH_VALUES = 1 << 20
PANDAS_INDEX = re.compile(r"__index_level_\d+__")


def batch_rows(width: int) -> int:
    """How many rows of that many values to read at once."""
    return max(BATCH_VALUES // max(width, 1), 1)


def select(names: list[str], others: dict[int, str], options: Options, note: Note) -> Selection:
    """Choose among the columns, of which `others` hold something other than numbers."""
    selection = Selection(names, options, note)
    selection.leave_out({p: kind for p, kind in others.items() if p in selection.candidates})
    indexes = [p for p in selection.chosen if PANDAS_INDEX.fullmatch(names[p])]
    unasked = [place for place in indexes if not selection.is_required(place)]
    selection.leave_out(dict.fromkeys(unasked, "the index of a pandas frame"), "as not data")
    for place in selection.needed:
        if place in others:
            raise InputError(
                f"column {shown(selection.names[place])} holds {others[place]}, not real numbers. "
                "Choose another column."
            )
    return selection


def typed_stretches(
    slabs: Iterable[Slab], rows: int, selection: Selection, progress: Progress
) -> Iterator[Stretch]:
    """The stretches of a table that says it has that many rows."""
    return stretches(_checked(slabs, rows, selection, progress), selection)


def _checked(
    slabs: Iterable[Slab], rows: int, selection: Selection, progress: Progress
) -> Iterator[Slab]:
    if not selection.chosen:
        return
    options, done = selection.options, 0
    end = max(rows - (options.skip_footer or 0), 0)
    for whole in slabs:
        kept = slice(max(options.skip_rows - done, 0), max(end - done, 0))
        slab = selection.masked(whole.cut(kept))
        index, weights = selection.bad_weight(slab), selection.weights
        if index is not None and weights is not None:
            raise InputError(
                f"row {done + kept.start + index + 1}, column {shown(selection.names[weights])}: "
                f"{shown(slab.column(weights)[index])} is refused: {WEIGHT_RULE}."
            )
        yield slab
        done += whole.rows
        progress(done / max(rows, done, 1))
    if done != rows:
        raise InputError(f"this file is damaged: it should hold {rows} rows, and has {done}.")
