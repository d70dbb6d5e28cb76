"""`symmoments validate --function`: the correct digits of the user's function on hard data."""

from dataclasses import asdict
from pathlib import Path

import symmoments
from symmoments.cli.output import note, print_json, print_table, print_text
from symmoments.cli.usercode import diverted_output
from symmoments.cli.validate.plot import check_plot, plot
from symmoments.cli.validate.text import digits_text
from symmoments.oracle.validation import Report, Score, validate
from symmoments.verification.python.loading import load


def validate_function(
    spec: str, statistic: str | None, without: tuple[str, ...], picture: Path | None, as_json: bool
) -> float:
    """Print the report on a function, and return its fewest digits."""
    if picture:
        check_plot(picture)
    with diverted_output():
        report = validate(load(spec), statistic, without=without)
    if report.convention is None:
        note(
            f"Even on easy data, {spec} follows no known convention of {report.statistic}, so it "
            "is judged by the default of NumPy and SciPy. Without --statistic, all four are tried."
        )
    if as_json:
        print_json({"function": spec, **asdict(report), "worst": report.worst})
    else:
        _print_report(spec, report)
    if picture:
        name = report.statistic
        ours = validate(lambda x: getattr(symmoments.moments(x), name)(), name, without=without)
        plot({"symmoments": ours, spec: report}, picture)
        note(f"Wrote {picture}.")
    return report.worst


def _print_report(spec: str, report: Report) -> None:
    print_text(f"{spec} as {report.statistic} ({report.convention or 'convention not known'})\n")
    print_table(("case", "condition", "true value", "returned", "digits"), map(_row, report.cases))
    problems: dict[str, list[str]] = {}
    for case in report.cases:
        if case.problem:
            problems.setdefault(case.problem, []).append(case.name)
    for problem, names in problems.items():
        where = "every case" if len(names) == len(report.cases) else ", ".join(names)
        print_text(f"\nIn {where}, it {problem}")
    worst = min(report.cases, key=lambda case: case.digits)
    print_text(f"\nWorst: {digits_text(worst.digits)} digits ({worst.name})")


def _row(case: Score) -> tuple[str, ...]:
    returned = "error" if case.problem else repr(case.value)
    return case.name, f"{case.condition:.2g}", repr(case.truth), returned, digits_text(case.digits)
