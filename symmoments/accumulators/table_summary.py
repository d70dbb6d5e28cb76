"""The moments of a table's columns, by name: what `symmoments summarize` keeps."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np

from symmoments.accumulators.base import Mergeable
from symmoments.accumulators.grouped import GroupedMoments
from symmoments.accumulators.moments import Moments
from symmoments.errors import InputError, shown

MAX_GROUPS, MAX_SERIES = 1_000_000, 5_000_000  # the second is of groups times columns


class Summary(Mergeable, Mapping[str, Any]):
    """Maps each column's name to its `Moments`. `skipped` counts each column's missing values.

    With key columns `by`, it is a `GroupedMoments`, and `skipped` has a `Counter` of its keys.
    Summaries merge if they have the same order, weights, keys and columns. The order of the
    columns, the letter case of their names, and a column that never held a number do not matter.
    """

    def __init__(self, order: int, weights: str | None = None, by: tuple[str, ...] = ()) -> None:
        self.order, self.weights, self.by = order, weights, by
        self.skipped: dict[str, Any] = {}
        self._columns: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        by = f", by={list(self.by)}" if self.by else ""
        return f"<Summary order={self.order}, columns={list(self)}{by}>"

    def __getattr__(self, name: str) -> Any:
        advice = ""
        if hasattr(Moments, name) and not name.startswith("_") and self:
            advice = f" Choose a column first: summary[{next(iter(self))!r}].{name}"
        raise AttributeError(f"A Summary has no attribute {name!r}.{advice}")

    def _put(self, name: str, moments: Any, skipped: Any) -> None:
        self._columns[name], self.skipped[name] = moments, skipped

    def _absorb(self, other: Self) -> None:
        self._check(other)
        theirs = {name.casefold(): name for name in other}
        merged = self._blank()
        for name, moments in self.items():
            if (twin := theirs.get(name.casefold())) is not None:
                merged._put(name, moments + other[twin], self.skipped[name] + other.skipped[twin])
        if self.by:
            check_groups(max(map(len, merged.values())), len(merged))
        self._columns, self.skipped = merged._columns, merged.skipped

    def _check(self, other: Self) -> None:
        both = (self, other)
        if self.order != other.order:
            raise InputError(f"The orders differ: {self.order} and {other.order}.")
        if (self.weights or "").casefold() != (other.weights or "").casefold():
            ours, theirs = (shown(each.weights) if each.weights else "none" for each in both)
            raise InputError(f"The weights differ: {ours} and {theirs}. Give the same --weights.")
        if [name.casefold() for name in self.by] != [name.casefold() for name in other.by]:
            ours, theirs = (shown(list(each.by)) if each.by else "none" for each in both)
            raise InputError(f"The key columns differ: {ours} and {theirs}. Give the same --by.")
        common = set(map(str.casefold, self)) & set(map(str.casefold, other))
        unmatched = (each[name] for each in both for name in each if name.casefold() not in common)
        if not common or any(np.any(moments.count) for moments in unmatched):
            ours, theirs = (shown(list(each), 200) for each in both)
            raise InputError(
                f"The columns differ: {ours} and {theirs}. Choose the same ones with --column."
            )

    def _blank(self) -> Self:
        return type(self)(self.order, self.weights, self.by)

    def _fields(self) -> dict[str, Any]:
        columns = [
            {"name": name, "skipped": self.skipped[name], "moments": moments._fields()}
            for name, moments in self.items()
        ]
        fields = {"order": self.order, "weights": self.weights, "columns": columns}
        for column in columns if self.by else ():
            column["skipped"] = [column["skipped"][key] for key in column["moments"]["keys"]]
        return fields | {"by": self.by} if self.by else fields

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        summary = cls(fields["order"], fields["weights"], tuple(fields.get("by", ())))
        for column in fields["columns"]:
            name, skipped = column["name"], column["skipped"]
            moments: Any = (GroupedMoments if summary.by else Moments)._from_fields(
                column["moments"]
            )
            counts = set(map(type, skipped if summary.by else [skipped]))
            if (type(name), counts | {int}, moments.order) != (str, {int}, summary.order):
                raise ValueError("a column does not fit the summary")
            if summary.by:
                skipped = +Counter(dict(zip(moments.keys, skipped, strict=True)))
            summary._put(name, moments, skipped)
        if not isinstance(summary.weights, str | None) or set(map(type, summary.by)) - {str}:
            raise TypeError("the weights or the keys are not names")
        return summary


def check_groups(groups: int, columns: int) -> None:
    if groups > MAX_GROUPS:
        raise InputError(
            f"There are more than {MAX_GROUPS:,} groups, which is the limit. Check that --by names "
            "a key and not a measurement, or split the data by key."
        )
    if groups * columns > MAX_SERIES:
        raise InputError(
            f"{groups:,} groups in each of {columns:,} columns are past the limit of "
            f"{MAX_SERIES:,} in all. Choose fewer columns with --column."
        )
