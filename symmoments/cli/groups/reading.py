"""A file becomes a `Summary` of groups. They go by the reader's numbers until it ends."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from symmoments.accumulators.grouped import ROWS_EACH, GroupedMoments
from symmoments.accumulators.table_summary import Summary, check_groups
from symmoments.cli.reading import read_columns
from symmoments.tables.options import Options, RowGroups, Stretch


class Collector:
    """Holds one column's stretches back until they have several rows for each group."""

    def __init__(self, order: int) -> None:
        self._grouped, self._skipped = GroupedMoments(order), Counter[int]()
        self._waiting: list[tuple[Any, ...]] = []
        self._rows = 0

    def add(self, part: Stretch, groups: RowGroups) -> None:
        if self._waiting and self._waiting[0][0].dtype != part.values.dtype:
            self._flush()
        self._waiting.append((part.values, groups.codes, part.weights))
        self._skipped.update(groups.skipped.tolist())
        self._rows += len(part.values)
        if self._rows >= ROWS_EACH // 2 * len(groups.labels):
            self._flush()

    def finished(self, keys: list[Any]) -> tuple[GroupedMoments, Counter[Any]]:
        self._flush()
        skipped = Counter({keys[code]: count for code, count in self._skipped.items()})
        return self._grouped._renamed(keys), skipped

    def _flush(self) -> None:
        if self._waiting:
            each = zip(*self._waiting, strict=True)
            values, codes, weights = (a[0] if a[0] is None else np.concatenate(a) for a in each)
            self._waiting, self._rows = [], 0
            self._grouped.update(values, codes, weights)


def read_groups(path: str, order: int, options: Options) -> Summary:
    columns: dict[tuple[int, str], Collector] = defaultdict(lambda: Collector(order))
    summary, labels = Summary(order, None, options.keys), []
    for part in read_columns(path, options):
        column = columns[part.position, part.name]
        if part.withdrawn:
            del columns[part.position, part.name]
        elif (groups := part.groups) is not None:
            summary.weights, summary.by, labels = part.weights_name, groups.names, groups.labels
            check_groups(len(labels), len(columns))
            column.add(part, groups)
    keys = [label if len(label) > 1 else label[0] for label in labels]
    for position, name in sorted(columns):
        summary._put(name, *columns.pop((position, name)).finished(keys))
    return summary
