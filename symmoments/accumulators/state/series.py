"""Picks, places and merges the series of a state along its first axis, for windows and groups."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from symmoments.accumulators.state.arrays import ArrayState
from symmoments.accumulators.state.basis import Array
from symmoments.accumulators.state.interface import AnyState

# The arrays of a state, and how many axes of each come before those of the series.
ARRAYS = dict.fromkeys(("tally", "table", "ledger", "low", "high", "scale", "origin"), 1)
ARRAYS["errors"] = 2


def taken(state: AnyState, index: Any) -> ArrayState:
    """The series at an index, a slice or an array of indices."""
    parts: dict[str, Any] = {
        name: array[(slice(None),) * axis + (index,)]
        if isinstance(index, slice)
        else array.take(index, axis)
        for name, axis in ARRAYS.items()
        if (array := getattr(state, name)) is not None
    }
    for name in ("scale", "origin", "errors"):  # what the others needed must not slow these
        if name in parts and not np.count_nonzero(parts[name]):
            parts[name] = None
    return replace(cast(ArrayState, state), **parts)


def place(into: ArrayState, index: Array | slice, part: AnyState) -> None:
    """Overwrite some series of a state that is still being built, and that nothing has read."""
    for name, axis in ARRAYS.items():
        old, new = getattr(into, name), getattr(part, name)
        if old is None and new is not None:
            setattr(into, name, old := np.zeros(new.shape[:axis] + into.shape, new.dtype))
        if old is not None:
            old[(slice(None),) * axis + (index,)] = 0 if new is None else new
    into.steps = max(into.steps, cast(ArrayState, part).steps)
