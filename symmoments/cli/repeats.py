"""Warns where the inputs of one run seem to hold the same data twice."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import iadd
from typing import Any

import numpy as np

from symmoments.accumulators.storage import load
from symmoments.accumulators.storage.document import serialized
from symmoments.cli.output import note


class Repeats:
    """Knows an input by its sums, so a copy under another name or in another format is seen too."""

    def __init__(self) -> None:
        self._names: dict[bytes, str] = {}

    def check(self, name: str, accumulator: Any) -> None:
        """Warn if an earlier input had the very same data."""
        if not any(np.any(each.count) for each in _members(accumulator)):
            return
        digest = hashlib.sha256(serialized(accumulator)).digest()
        if digest in self._names:
            first = self._names[digest]
            twice = f"{name} is given twice" if first == name else f"{name} is the same as {first}"
            note(f"Warning: {twice}, so its data counts twice.")
        self._names.setdefault(digest, name)


def check_output(output: str, states: Sequence[str]) -> None:
    """Warn if the output is among the states and is already the sum of those older than itself.

    That is what `merge *.json -o all.json` meets when it is run again.
    """
    if not os.path.exists(output):
        return
    others = [path for path in states if not os.path.samefile(path, output)]
    older = [path for path in others if os.path.getmtime(path) <= os.path.getmtime(output)]
    for paths in (others, older) if len(others) < len(states) else ():
        if len(paths) > 1 and _alike(load(output), reduce(iadd, map(load, paths))):
            note(
                f"Warning: {output} seems to hold the data of {paths[0]} and {len(paths) - 1} more "
                "already, which now counts twice. To start afresh, leave it out of the states and "
                "give --force."
            )
            return


def _members(accumulator: Any) -> list[Any]:
    if not isinstance(accumulator, Mapping):
        return [accumulator]
    return [m for key in sorted(accumulator, key=str) for m in _members(accumulator[key])]


def _alike(first: Any, second: Any) -> bool:
    """Whether the means and the spreads agree, which they do however often the data was added."""
    ours, theirs = map(_profile, (first, second))
    return ours.shape == theirs.shape and np.allclose(ours, theirs, 1e-12, 0, equal_nan=True)


def _profile(accumulator: Any) -> Any:
    readers = (
        getattr(m, name, None) for m in _members(accumulator) for name in ("mean", "var", "cov")
    )
    return np.concatenate([np.ravel(read()) for read in readers if read]).astype(complex)
