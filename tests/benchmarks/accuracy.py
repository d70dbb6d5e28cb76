"""Scores symmoments and its peers on the hard cases, and rewrites docs/accuracy.md and its plot.

Run as `python -m tests.benchmarks.accuracy`, with the `dev` extra installed.
"""

from importlib.metadata import version

import cmomy
import dask.array
import dask.array.stats
import numpy as np
import pandas as pd
import polars as pl
import scipy.stats
from river import stats as river

import symmoments as sm
from symmoments.cli.validate.plot import plot
from symmoments.cli.validate.text import digits_text
from tests.benchmarks.timing import DOCS, rewrite


def chunked(x):
    return dask.array.from_array(x, chunks=-(-len(x) // 10))


def streamed(statistic, x):
    for value in x.tolist():
        statistic.update(value)
    return statistic.get()


def cmomy_kurtosis(x):
    _, _, second, _, fourth = cmomy.reduce_vals(x, mom=4, axis=0)
    return fourth / second**2 - 3


# Each library's variance and kurtosis, called as its manual shows, with its defaults.
LIBRARIES = {
    "symmoments": (lambda x: sm.moments(x).var(), lambda x: sm.moments(x).kurtosis()),
    "NumPy": (np.var, None),
    "SciPy": (lambda x: scipy.stats.moment(x, 2), scipy.stats.kurtosis),
    "pandas": (lambda x: pd.Series(x).var(), lambda x: pd.Series(x).kurt()),
    "Polars": (lambda x: pl.Series(x).var(), lambda x: pl.Series(x).kurtosis()),
    "Dask": (
        lambda x: chunked(x).var().compute(),
        lambda x: dask.array.stats.kurtosis(chunked(x)).compute(),
    ),
    "cmomy": (lambda x: cmomy.reduce_vals(x, mom=2, axis=0)[2], cmomy_kurtosis),
    "river": (lambda x: streamed(river.Var(), x), lambda x: streamed(river.Kurtosis(), x)),
}


def scores(statistic, position):
    reports = {
        name: sm.validate(functions[position], statistic)
        for name, functions in LIBRARIES.items()
        if functions[position]
    }
    for name, report in reports.items():
        if report.convention is None:
            raise SystemExit(f"The {statistic} of {name} follows no known convention.")
    return reports


def table(*statistics):
    """A row for each case. A cell has a score for each statistic, bold if at least ours."""
    rows = [["Case", *LIBRARIES], ["---", *["---:"] * len(LIBRARIES)]]
    tallies = {"above": 0, "equal": 0, "below": 0}
    for index, case in enumerate(statistics[0]["symmoments"].cases):
        cells = {name: [] for name in LIBRARIES}
        for reports in statistics:
            texts = {name: digits_text(r.cases[index].digits) for name, r in reports.items()}
            for name, cell in cells.items():
                text = texts.get(name, "-")
                if name in texts and name != "symmoments":
                    lead = float(text) - float(texts["symmoments"])
                    tallies["above" if lead > 0 else "below" if lead < 0 else "equal"] += 1
                    text = f"**{text}**" if lead >= 0 else text
                cell.append(text)
        rows.append([case.name, *map(" / ".join, cells.values())])
    worst = [
        " / ".join(
            digits_text(reports[name].worst) if name in reports else "-" for reports in statistics
        )
        for name in LIBRARIES
    ]
    rows.append(["Worst", *worst])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows), tallies


def main():
    variance, kurtosis = scores("var", 0), scores("kurtosis", 1)
    text, tallies = table(variance, kurtosis)
    versions = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    text += (
        f"\n\nOf the peers' {sum(tallies.values())} scores, {tallies['above']} are above ours, "
        f"{tallies['equal']} are equal and {tallies['below']} are below.\n\nVersions: {versions}."
    )
    rewrite("accuracy.md", "measured", text)
    plot(kurtosis, DOCS / "accuracy.png")
    print(text)


if __name__ == "__main__":
    main()
