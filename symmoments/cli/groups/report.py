"""The report on groups: a table for each column with a row for each group, or JSON."""

import json
import math
import sys
from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from symmoments.cli.output import table_text
from symmoments.errors import printable

ON_SCREEN, KEY_WIDTH = 40, 30  # the groups, and the letters of a key, that a terminal shows
ROWS = 4096  # turned into Python's numbers at a time
FORMATS = {"count": "d", "skipped": "d", "weight": ".10g", "mean": ".13g"}


class ColumnOfGroups(NamedTuple):
    name: str | None
    by: tuple[str, ...]  # the names of the key columns, if they are known
    keys: list[Any]
    statistics: dict[str, Any]  # arrays in the order of the keys; "moments" is a dict of them

    def entries(self) -> Iterator[dict[str, Any]]:
        flat = self.statistics | self.statistics["moments"]
        del flat["moments"]
        for start in range(0, len(self.keys), ROWS):
            keys = self.keys[start : start + ROWS]
            lists = (
                _listed(np.broadcast_to(a, len(self.keys))[start:][:ROWS]) for a in flat.values()
            )
            for key, *numbers in zip(keys, *lists, strict=True):
                entry = dict(zip(flat, numbers, strict=True))
                moments = {k: entry.pop(k) for k in self.statistics["moments"]}
                yield {"group": _texts(key), "column": self.name, **entry, "moments": moments}

    def table(self, on_screen: bool) -> str:
        """It leaves out what says nothing new. JSON has every statistic, to the last digit."""
        s, shown = self.statistics, slice(ON_SCREEN if on_screen else None)
        wanted = {"count": True, "skipped": s["skipped"].any()}
        wanted |= {"weight": (s["weight"] != s["count"]).any(), "mean": True, "std": True}
        wanted |= {"skew": "3" in s["moments"], "kurtosis": "4" in s["moments"]}
        columns = {name: s[name] for name in wanted if wanted[name]}
        columns |= {f"M{k}": values for k, values in s["moments"].items() if int(k) > 4}
        cells = [
            [format(value, FORMATS.get(name, ".6g")) for value in values[shown].tolist()]
            for name, values in columns.items()
        ]
        keys = ([_cell(text, on_screen) for text in _texts(key)] for key in self.keys[shown])
        keys = (key if len(key) == len(self.by) else [", ".join(key)] for key in keys)
        header = self.by or ("group",)
        rows = ((*key, *row) for key, *row in zip(keys, *cells, strict=True))
        lines = [] if self.name is None else [printable(self.name)]
        lines.append(table_text([*header, *columns], rows, len(header)))
        if (more := len(self.keys) - len(cells[0])) > 0:
            lines.append(f"... and {more:,} more groups. A pipe, a file or --json gets them all.")
        return "\n".join(lines)


class GroupReport(NamedTuple):
    columns: list[ColumnOfGroups]

    def print(self, as_json: bool) -> None:
        if not as_json:
            for place, column in enumerate(self.columns):
                print("\n" * bool(place) + column.table(sys.stdout.isatty()), flush=True)
            return
        each = [column.entries() for column in self.columns]
        alike = all(column.keys == self.columns[0].keys for column in self.columns)
        lines = map(json.dumps, chain.from_iterable(zip(*each, strict=True) if alike else each))
        separator = "["
        while some := list(islice(lines, ROWS)):
            print(separator + "\n  " + ",\n  ".join(some), end="")
            separator = ","
        print("\n]" if separator == "," else "[]", flush=True)


def columns_of(
    grouped: Any, statistics: dict[str, Any], name: str | None, by: tuple[str, ...], skipped: Any
) -> Iterator[ColumnOfGroups]:
    """One for each series that the groups have. `skipped` maps a key to a count."""
    keys, labels = grouped.keys, grouped.labels
    gaps = np.array([skipped.get(key, 0) for key in keys], int)
    for index in np.ndindex(statistics["count"].shape[1:]):
        own = str(labels[index[0]] if isinstance(labels, tuple) else list(index)) if index else name
        yield ColumnOfGroups(own, by, keys, _series(statistics, index) | {"skipped": gaps})


def _series(value: Any, index: tuple[int, ...]) -> Any:
    if isinstance(value, Mapping):
        return {key: _series(item, index) for key, item in value.items()}
    return value[:, *index] if np.ndim(value) else value


def _listed(values: Any) -> list[Any]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _texts(key: Any) -> list[str | None]:
    return [k if k is None else str(k) for k in (key if isinstance(key, tuple) else [key])]


def _cell(text: str | None, short: bool) -> str:
    if text is None:
        return "(missing)"
    return f"{text[: KEY_WIDTH - 3]}..." if short and len(text) > KEY_WIDTH else text
