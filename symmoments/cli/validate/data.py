"""`symmoments validate DATA`: the correct digits of three methods, order by order."""

from typing import Any

import mpmath
import numpy as np

import symmoments
from symmoments.cli.output import print_json, print_table, print_text
from symmoments.cli.reading import read_columns
from symmoments.cli.validate.columns import Column, as_lists, batches, check_columns
from symmoments.cli.validate.text import as_floats, digits_text, heading, number_text
from symmoments.codegen.kernels.cache import standalone
from symmoments.oracle.digits import correct_digits
from symmoments.oracle.numbers import GUARD_BITS, rounded
from symmoments.oracle.streaming import ExactSums
from symmoments.oracle.textbook import TextbookSums
from symmoments.tables.options import Options, Stretch

METHODS = ("stable", "paper", "textbook")


class Comparison:
    """One column in the oracle and in each of the methods."""

    def __init__(self, order: int, batch: int) -> None:
        self._order, self._batch = order, batch
        self.exact = ExactSums(max(order, 4))
        self._stable = symmoments.Moments(order)
        self._paper = standalone(order, "paper")
        self._paper_state = self._paper.empty()
        self._textbook = TextbookSums(order)

    def update(self, part: Stretch) -> None:
        self.exact.update(*as_lists(part))
        for values, weights in batches(part, self._batch):
            self._stable.update(values, weights)
            floats = values.astype(np.float64)
            self._paper_state = self._paper.update(self._paper_state, floats, weights)
            self._textbook.update(floats, weights)

    def orders(self) -> list[dict[str, Any]]:
        """For the mean and each central moment, its true value and each method's digits."""
        higher = range(2, self._order + 1)
        truths = [self.exact.mean, *map(self.exact.moment, higher)]
        stable = [self._stable.mean(), *map(self._stable.moment, higher)]
        results = stable, self._paper.moments(self._paper_state)[1:], self._textbook.moments()
        rows = []
        for k, (truth, *values) in enumerate(zip(truths, *results, strict=True), start=1):
            # An odd order can cancel to zero, so it is set against the size of its terms, for
            # which the even order below it is a lower bound.
            even = max(2, k - k % 2)
            scale = max(abs(rounded(truth)), mpmath.root(rounded(truths[even - 1]), even) ** k)
            row = {"order": k, "true": rounded(truth), "scale": scale}
            for method, value in zip(METHODS, values, strict=True):
                row[method] = correct_digits(value, truth, scale)
            rows.append(row)
        return rows


def validate_data(path: str, options: Options, order: int, batch: int, as_json: bool) -> float:
    """Print the report on each column, and return the fewest digits of the stable form."""
    with np.errstate(all="ignore"):  # A method that overflows scores 0, and that says it all.
        columns = check_columns(read_columns(path, options), lambda: Comparison(order, batch))
        reports = [_report(column) for column in columns]
    if as_json:
        print_json(as_floats(reports))
    else:
        for report in reports:
            _print_report(report)
        print_text(f"The last three columns are correct digits, with a batch size of {batch}.")
        if any(_cancels(row) for report in reports for row in report["orders"]):
            print_text("* It cancels to near zero, so digits are counted in units of the spread.")
    worst: float = min(row["stable"] for report in reports for row in report["orders"])
    return worst


def _report(column: Column[Comparison]) -> dict[str, Any]:
    exact = column.check.exact
    with mpmath.workprec(GUARD_BITS):
        return {
            "column": column.name,
            "count": exact.count,
            "skipped": column.skipped,
            "weight": rounded(exact.weight),
            **exact.statistics(),
            "orders": column.check.orders(),
        }


def _cancels(row: dict[str, Any]) -> bool:
    """Whether the scale flatters the scores by a digit or more."""
    return bool(row["scale"] > 10 * abs(row["true"]))


def _print_report(report: dict[str, Any]) -> None:
    print_text(heading(report))
    names = ("mean", "var", "skew", "kurtosis")
    print_text(", ".join(f"{name} {number_text(report[name])}" for name in names) + "\n")
    rows = [
        [
            (f"M{row['order']}" if row["order"] > 1 else "mean") + "*" * _cancels(row),
            number_text(row["true"]),
            *(digits_text(row[method]) for method in METHODS),
        ]
        for row in report["orders"]
    ]
    print_table(("moment", "true value", *METHODS), rows)
    print_text("")
