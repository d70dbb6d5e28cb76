"""`symmoments validate --function`: the correct digits of the user's code on hard data."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import symmoments
from symmoments.cli.output import note, print_json, print_table, print_text
from symmoments.cli.usercode import diverted_output
from symmoments.cli.validate.plot import check_plot, plot
from symmoments.cli.validate.text import digits_text
from symmoments.errors import InputError, shown
from symmoments.oracle.validation import Report, Score


def validate_function(
    spec: str,
    statistic: str | None,
    without: tuple[str, ...],
    described: dict[str, Any],
    picture: Path | None,
    as_json: bool,
) -> float:
    """Print the report on a function or a class, and return its fewest digits."""
    if ":" not in spec:
        raise InputError(f"{shown(spec, 200)} names nothing. Write FILE.py:FUNCTION or FILE:Class.")
    if picture:
        check_plot(picture)
    with diverted_output():
        report = symmoments.validate(spec, statistic, without=without, **described)
    if report.convention is None:
        note(
            f"Even on easy data, {spec} follows no known convention of {report.statistic}, so it "
            "is judged by the default of NumPy and SciPy. Without --statistic, all four are tried."
        )
    if as_json:
        print_json(
            {"function": spec, **asdict(report), "worst": report.worst, "summary": report.summary}
        )
    else:
        _print_report(spec, report)
    if picture:
        plot(_curves(spec, report), picture)
        note(f"Wrote {picture}.")
    return report.worst


def _print_report(spec: str, report: Report) -> None:
    print_text(f"{spec} as {report.statistic} ({report.convention or 'convention not known'})\n")
    if (operations := _by_operation(report)) is None:
        header = ("case", "condition", "true value", "returned", "digits")
        print_table(header, map(_row, report.cases))
    else:
        _print_operations(operations)
    problems: dict[str, list[str]] = {}
    for case in report.cases:
        if case.problem:
            problems.setdefault(case.problem, []).append(case.name)
    for problem, names in problems.items():
        where = "every case" if len(names) == len(report.cases) else ", ".join(names)
        print_text(f"\nIn {where}, it {problem}")
    worst = min(report.cases, key=lambda case: case.digits)
    print_text("")
    columns = operations or {"digits": report}
    rows = (
        (group, *(_digits(part.summary.get(group)) for part in columns.values()))
        for group in report.summary
    )
    print_table(("fewest digits on", *columns), rows)
    print_text(f"\nWorst: {digits_text(worst.digits)} digits ({worst.name})")


def _by_operation(report: Report) -> dict[str, Report] | None:
    """A report for each operation of a class, with the plain names of the cases."""
    parts: dict[str, list[Score]] = {}
    for case in report.cases:
        if case.operation:
            name = case.name.removeprefix(f"{case.operation}: ")
            parts.setdefault(case.operation, []).append(replace(case, name=name))
    return {op: replace(report, cases=tuple(cases)) for op, cases in parts.items()} or None


def _print_operations(operations: dict[str, Report]) -> None:
    columns = [{case.name: case for case in part.cases} for part in operations.values()]
    rows = (
        (name, f"{case.condition:.2g}", *(_cell(column.get(name)) for column in columns))
        for name, case in {name: x for column in columns for name, x in column.items()}.items()
    )
    print_table(("case", "condition", *operations), rows)


def _cell(case: Score | None) -> str:
    return "error" if case and case.problem else _digits(case.digits if case else None)


def _digits(digits: float | None) -> str:
    return "" if digits is None else digits_text(digits)


def _curves(spec: str, report: Report) -> dict[str, Report]:
    """The reports to draw, with ours, on the cases that they share."""
    name = report.statistic
    ours = symmoments.validate(lambda x: getattr(symmoments.moments(x), name)(), name)
    reports = {"symmoments": ours, **(_by_operation(report) or {spec: report})}
    shared = set.intersection(*({case.name for case in part.cases} for part in reports.values()))
    return {
        label: replace(part, cases=tuple(case for case in part.cases if case.name in shared))
        for label, part in reports.items()
    }


def _row(case: Score) -> tuple[str, ...]:
    returned = "error" if case.problem else repr(case.value)
    return case.name, f"{case.condition:.2g}", repr(case.truth), returned, digits_text(case.digits)
