"""The statistics that `summarize` and `show` print for an accumulator."""

import math
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from symmoments.accumulators.grouped import GroupedMoments
from symmoments.accumulators.moments import Moments
from symmoments.accumulators.table_summary import Summary
from symmoments.cli.groups.report import GroupReport, columns_of
from symmoments.cli.output import note, print_json, single_option, table_text
from symmoments.errors import ConvergenceError

Entry = dict[str, Any]

COLUMNS_ABREAST = 3

ddof_option = single_option(
    "--ddof",
    type=click.FloatRange(min=0),
    default=0.0,
    metavar="D",
    help="var and std divide by the total weight minus D. [default: 0]",
)


def report(accumulator: Any, ddof: float) -> list[Entry] | GroupReport:
    """What `print_report` takes."""
    if isinstance(accumulator, GroupedMoments):
        return GroupReport([*columns_of(accumulator, _statistics(accumulator, ddof), None, (), {})])
    if not (isinstance(accumulator, Summary) and accumulator.by):
        return _entries(accumulator, ddof)
    columns = (
        columns_of(
            grouped, _statistics(grouped, ddof), name, accumulator.by, accumulator.skipped[name]
        )
        for name, grouped in accumulator.items()
    )
    return GroupReport([column for some in columns for column in some])


def _entries(accumulator: Any, ddof: float) -> list[Entry]:
    """An entry of plain numbers for each column, or for each series of an array."""
    if isinstance(accumulator, Summary):
        return [
            entry | {"column": name + (entry["column"] or ""), "skipped": accumulator.skipped[name]}
            for name, moments in accumulator.items()
            for entry in _entries(moments, ddof)
        ]
    statistics = _statistics(accumulator, ddof)
    count = statistics["count"]
    return [
        {"column": str(list(index)) if index else None} | _picked(statistics, index)
        for index in ([()] if type(count) is int else np.ndindex(np.shape(count)))
    ]


def _statistics(accumulator: Any, ddof: float) -> Entry:
    sizes = {"count": accumulator.count, "skipped": 0, "weight": accumulator.weight}
    return sizes | READERS[type(accumulator).__name__](accumulator, ddof)


def print_report(entries: list[Entry] | GroupReport, as_json: bool) -> None:
    """Print the entries as JSON, or side by side with a statistic on each line."""
    if isinstance(entries, GroupReport):
        entries.print(as_json)
        return
    if as_json:
        print_json(entries)
        return
    tables = []
    for start in range(0, len(entries), COLUMNS_ABREAST):
        group = [_flat(entry) for entry in entries[start : start + COLUMNS_ABREAST]]
        header, *rows = zip(group[0], *(map(_text, e.values()) for e in group), strict=True)
        tables.append(table_text(header, rows))
    print("\n\n".join(tables), flush=True)


def _of_moments(m: Moments, ddof: float) -> Entry:
    mean = m.mean()
    real = isinstance(mean, float) or not np.iscomplexobj(mean)
    return {
        "mean": mean,
        "var": m.var(ddof) if real else math.nan,
        "std": m.std(ddof) if real else math.nan,
        "skew": m.skew() if real and m.order >= 3 else math.nan,
        "kurtosis": m.kurtosis() if real and m.order >= 4 else math.nan,
        "moments": {str(k): m.moment(k) for k in range(2, m.order + 1)},
    }


def _of_comoments(c: Any, ddof: float) -> Entry:
    pairs = [(i, total - i) for total in range(2, c.order + 1) for i in range(total, -1, -1)]
    return {
        "cov": c.cov(ddof),
        "corr": c.corr(),
        "slope": c.slope(),
        "intercept": c.intercept(),
        "moments": {f"{i},{j}": c.moment(i, j) for i, j in pairs},
    }


def _of_fractional(f: Any, ddof: float) -> Entry:
    try:
        estimate = f.estimate()
    except ConvergenceError as error:
        note(str(error))
        return {"mean": f.mean(), "estimate": math.nan, "error": math.nan}
    return {"mean": f.mean(), "estimate": estimate.value, "error": estimate.error}


READERS: dict[str, Callable[[Any, float], Entry]] = {
    "Moments": _of_moments,
    "GroupedMoments": _of_moments,
    "Window": _of_moments,
    "CoMoments": _of_comoments,
    "FractionalMoment": _of_fractional,
    "PiecewiseMoments": lambda p, ddof: {"mean": p.mean()},
}


def _picked(value: Any, index: tuple[int, ...]) -> Any:
    """One series' share of a statistic, as JSON can hold it: a complex number is a pair."""
    if type(value) in (float, int):
        return value
    if isinstance(value, dict):
        return {key: _picked(item, index) for key, item in value.items()}
    number = value[index] if np.ndim(value) else value
    if isinstance(number, int | np.integer):
        return int(number)
    try:
        plain = complex(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
    return [plain.real, plain.imag] if np.iscomplexobj(number) or plain.imag else plain.real


def _flat(entry: Entry) -> Entry:
    moments = {f"M{order}": value for order, value in entry.get("moments", {}).items()}
    return {key: value for key, value in entry.items() if key != "moments"} | moments


def _text(value: Any) -> str:
    if isinstance(value, list):
        value = complex(*value)
    if isinstance(value, float | complex):
        return f"{value:.15g}"
    return "-" if value is None else str(value)
