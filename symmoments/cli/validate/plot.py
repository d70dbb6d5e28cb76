"""Draws the correct digits of several functions, against the condition number and case by case."""

import math
from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from symmoments.errors import InputError, printable, shown
from symmoments.oracle.digits import MAX_DIGITS
from symmoments.oracle.validation import Report, Score

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

FORMATS = (".png", ".svg", ".pdf")
MARKERS = "os^vD<>P"
DIGITS_RANGE = (-0.5, MAX_DIGITS + 0.5)


def check_plot(path: Path) -> None:
    """Refuse, before the work starts, a plot that could not be written."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"--plot {shown(str(path), 200)} must end in {', '.join(FORMATS)}.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {shown(str(path.parent), 200)} for the plot.")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError(
            '--plot needs Matplotlib. In the project\'s folder, run: pip install ".[plot]"'
        ) from None


def plot(reports: Mapping[str, Report], path: Path) -> None:
    """Write one picture of reports on the same statistic and cases, keyed by their labels."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 6), layout="constrained")
    curves, rows = figure.subplots(1, 2, width_ratios=(5, 4))
    handles = []
    for position, (report, marker) in enumerate(zip(reports.values(), cycle(MARKERS))):
        colour = f"C{position}"
        handles.append(_draw_curve(curves, report, colour, marker))
        # Each function has its own lane within a case's row, so that equal scores all show.
        lane = 0.6 * ((position + 0.5) / len(reports) - 0.5)
        digits = [case.digits for case in report.cases]
        rows.plot(digits, [row + lane for row in range(len(digits))], marker, color=colour, ms=4)

    first = next(iter(reports.values()))
    curves.set(xscale="log", ylim=DIGITS_RANGE, ylabel="correct digits")
    curves.set(xlabel="condition number (root mean square / standard deviation)")
    curves.set_title("Lines: one sample at growing offsets. Dots: the other cases.", size=10)
    curves.grid(alpha=0.3)
    rows.set_yticks(range(len(first.cases)), [case.name for case in first.cases], size=9)
    rows.set(xlim=DIGITS_RANGE, ylim=(len(first.cases) - 0.5, -0.5), xlabel="correct digits")
    rows.set_title("Every case", size=10)
    for row in range(0, len(first.cases), 2):
        rows.axhspan(row - 0.5, row + 0.5, color="0.94", zorder=0)
    # Matplotlib reads text between dollar signs as mathematics.
    labels = [printable(label).replace("$", r"\$") for label in reports]
    figure.legend(handles, labels, loc="outside lower center", ncols=8, frameon=False)
    figure.suptitle(f"Correct digits of {first.statistic}")
    figure.savefig(path, dpi=100)


def _draw_curve(axes: "Axes", report: Report, colour: str, marker: str) -> "Line2D":
    offsets = [case for case in report.cases if case.name.startswith("offset")]
    others = [case for case in report.cases if case not in offsets and case.condition < math.inf]
    axes.plot(*_points(others), ".", color=colour, alpha=0.5)
    return axes.plot(*_points(offsets), marker=marker, color=colour, fillstyle="none")[0]


def _points(cases: list[Score]) -> tuple[list[float], list[float]]:
    return [case.condition for case in cases], [case.digits for case in cases]
