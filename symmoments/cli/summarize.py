"""`symmoments summarize`: the moments of a file's columns, added to a saved state if asked."""

import os
from collections import Counter, defaultdict
from dataclasses import replace

import click
import numpy as np

from symmoments.accumulators.moments import Moments
from symmoments.accumulators.storage import load
from symmoments.accumulators.storage.disk import writable_target
from symmoments.accumulators.storage.document import serialized
from symmoments.accumulators.table_summary import Summary
from symmoments.cli.groups.reading import read_groups
from symmoments.cli.output import json_option, single_option
from symmoments.cli.reading import by_option, read_columns, reading_options
from symmoments.cli.repeats import Repeats
from symmoments.cli.report import ddof_option, print_report, report
from symmoments.cli.states import combined, locked_state, state_writer
from symmoments.errors import MAX_ORDER, InputError, checked_integer, shown
from symmoments.tables.options import Options
from symmoments.tables.reader import label_of

DEFAULT_ORDER = 4


@click.command()
@click.argument("data", nargs=-1, required=True)
@single_option(
    "--order", type=int, metavar="N", help="The highest moment. [default: the state's, or 4]"
)
@by_option
@ddof_option
@single_option(
    "--state", metavar="FILE", help="Add the data to this state file, and report the total."
)
@json_option
@reading_options
def summarize(
    data: tuple[str, ...],
    order: int | None,
    ddof: float,
    state: str | None,
    as_json: bool,
    options: Options,
) -> None:
    """Report the moments of the columns of DATA, in constant memory.

    DATA is CSV or other text, JSON lines, a spreadsheet, Parquet, Arrow or .npy, compressed or
    not; - is standard input. Several files count as one table. What is guessed or left out is
    said on standard error, with the flag that overrules it.

    \b
    Examples:
      symmoments summarize sales.csv
      symmoments summarize counties.csv --column rate --weights population
      symmoments summarize sales.csv --by region --by year
      symmoments summarize today.csv.gz --order 6 --state totals.json
      seq 100 | symmoments summarize - --json
    """
    if order is not None:
        checked_integer("--order", order, 2, MAX_ORDER)
    if state is not None:
        # A state that would be refused is refused before the long work.
        writable_target(state)
        if (stored := _stored(state, order)) is not None:
            order, options = stored.order, replace(options, stored=tuple(stored))
            if len(stored.by) != len(options.keys):
                keys = f"is grouped by {shown(list(stored.by))}" if stored.by else "has no groups"
                raise InputError(f"{state} {keys}. Give the same --by, or another --state.")
    total = _read_all(data, order or DEFAULT_ORDER, options)
    if state is None:
        print_report(report(total, ddof), as_json)
        return
    _check_finite(total, state)
    with state_writer(state) as write:
        with locked_state(state):
            if (stored := _stored(state, total.order)) is not None:
                total = combined(stored, state, total, label_of(data[0]))
            result = report(total, ddof)
            write(serialized(total))
        print_report(result, as_json)


def _read_all(data: tuple[str, ...], order: int, options: Options) -> Summary:
    total, repeats = _read(data[0], order, options), Repeats()
    if len(data) > 1:
        repeats.check(label_of(data[0]), total)
    for path in data[1:]:
        summary = _read(path, order, options)
        repeats.check(label_of(path), summary)
        total = combined(total, label_of(data[0]), summary, label_of(path))
    return total


def _read(path: str, order: int, options: Options) -> Summary:
    if options.keys:
        return read_groups(path, order, options)
    columns: dict[tuple[int, str], Moments] = defaultdict(lambda: Moments(order))
    skipped: Counter[str] = Counter()
    weights = None
    for part in read_columns(path, options):
        columns[part.position, part.name].update(part.values, weights=part.weights)
        skipped[part.name] += part.skipped
        weights = part.weights_name
        if part.withdrawn:
            del columns[part.position, part.name]
    summary = Summary(order, weights)
    for position, name in sorted(columns):
        summary._put(name, columns[position, name], skipped[name])
    return summary


def _stored(state: str, order: int | None) -> Summary | None:
    if not os.path.exists(state):
        return None
    stored = load(state)
    if not isinstance(stored, Summary):
        raise InputError(
            f"{state} holds a {type(stored).__name__} that was saved from Python, with no named "
            "columns. Update it from Python, or give --state another file."
        )
    if order not in (None, stored.order):
        raise InputError(
            f"{state} is of order {stored.order}, not {order}. "
            "Leave out --order, or give --state another file."
        )
    return stored


def _check_finite(summary: Summary, state: str) -> None:
    for name, moments in summary.items():
        if np.any((moments.count > 0) & ~np.isfinite(moments.mean())):
            raise InputError(
                f"column {shown(name)} holds an infinity, which would leave {state} with no "
                "moments for ever. Mend the data, or give --missing inf --missing -inf."
            )
