"""Feeds each column of a file to a check of its own: the oracle, and the methods that it judges."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from symmoments.cli.output import note
from symmoments.errors import InputError, shown
from symmoments.tables.options import Stretch


class Check(Protocol):
    def update(self, part: Stretch) -> None: ...


C = TypeVar("C", bound=Check)


class Column(NamedTuple, Generic[C]):
    name: str
    skipped: int
    check: C


def check_columns(parts: Iterable[Stretch], new_check: Callable[[], C]) -> list[Column[C]]:
    """The columns that have a point of positive weight, in order, each with its finished check."""
    names: dict[int, str] = {}
    skipped: dict[int, int] = {}
    checks: dict[int, C] = {}
    for part in map(_usable, parts):
        if part.withdrawn:
            names.pop(part.position, None)
            checks.pop(part.position, None)
            continue
        names[part.position] = part.name
        skipped[part.position] = skipped.get(part.position, 0) + part.skipped
        if len(part.values):
            if part.position not in checks:
                checks[part.position] = new_check()
            checks[part.position].update(part)
    if not checks:
        raise InputError("There is nothing to validate: every value is missing or has weight 0.")
    for position in sorted(names.keys() - checks.keys()):
        note(f"Left out column {shown(names[position])}: every value is missing or has weight 0.")
    return [Column(names[i], skipped[i], checks[i]) for i in sorted(checks)]


def batches(part: Stretch, size: int) -> Iterator[tuple[Any, Any]]:
    """The values and weights of a part, as the methods get them."""
    for start in range(0, len(part.values), size):
        rows = slice(start, start + size)
        yield part.values[rows], None if part.weights is None else part.weights[rows]


def as_lists(part: Stretch) -> tuple[list[Any], list[float] | None]:
    """The values and weights of a part, as the oracle gets them."""
    return part.values.tolist(), None if part.weights is None else part.weights.tolist()


def _usable(part: Stretch) -> Stretch:
    if part.weights is not None:
        kept = part.weights != 0
        part = part._replace(values=part.values[kept], weights=part.weights[kept])
    if len(bad := part.values[~np.isfinite(part.values)]):
        raise InputError(
            f"Column {shown(part.name)} holds {bad[0]}, so it has no true moments. Choose another "
            "with --column, or skip such cells with --missing."
        )
    return part
