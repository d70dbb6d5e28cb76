"""`symmoments validate DATA` for a real order or a metric: each bound beside the true error."""

import pickle
import tempfile
from collections.abc import Callable
from fractions import Fraction
from typing import IO, Any, NamedTuple

import mpmath

import symmoments as sm
from symmoments.cli.output import print_json, print_table, print_text
from symmoments.cli.reading import ProgressBar, read_columns
from symmoments.cli.validate.columns import Column, as_lists, batches, check_columns
from symmoments.cli.validate.text import as_floats, heading, number_text
from symmoments.errors import SymmomentsError
from symmoments.oracle.expressions import as_function
from symmoments.oracle.numbers import Real, rounded
from symmoments.oracle.streaming import ExactSums, RunningMean, power_about
from symmoments.tables.options import Options, Stretch

ORACLE_BATCH = 1 << 13  # Small enough that the progress bar moves while mpmath works.


class Method(NamedTuple):
    """How to make an accumulator, and how to ask it for its `Estimate`."""

    new: Callable[[], Any]
    estimate: Callable[[Any], Any]


class Quantity(NamedTuple):
    """What is estimated. Given the data's mean, `term` gives the function that is averaged."""

    name: str
    methods: dict[str, Method]
    term: Callable[[Fraction], Callable[[Real], Real]]


def real_order(p: float, kind: str, terms: int) -> Quantity:
    methods = {
        "FractionalMoment": Method(
            lambda: sm.FractionalMoment(p, kind, terms), lambda f: f.estimate()
        ),
        "PiecewiseMoments": Method(sm.PiecewiseMoments, lambda cells: cells.moment(p, kind)),
    }
    return Quantity(
        f"{kind} moment of order {p:.15g}", methods, lambda mean: power_about(mean, p, kind)
    )


def metric(text: str, order: int) -> Quantity:
    from symmoments.formulas.expressions import parse

    parse(text)  # only to refuse bad text: the oracle must read it for itself
    function = as_function(text)
    methods = {
        "Moments.metric": Method(lambda: sm.Moments(order), lambda whole: whole.metric(text)),
        "PiecewiseMoments": Method(sm.PiecewiseMoments, lambda cells: cells.metric(text)),
    }
    return Quantity(f"mean of {text}", methods, lambda mean: function)


class Trial:
    """One column in each of the methods. Its parts go to a spool, where the oracle finds them."""

    def __init__(self, methods: dict[str, Method], batch: int, spool: IO[bytes]) -> None:
        self._methods, self._batch, self._spool = methods, batch, spool
        self._accumulators = {name: method.new() for name, method in methods.items()}
        self._refusals: dict[str, str] = {}
        self._places: list[int] = []
        self.exact = ExactSums(1)

    def update(self, part: Stretch) -> None:
        self.exact.update(*as_lists(part))
        self._places.append(self._spool.tell())
        pickle.dump(part, self._spool)
        for name in self._accumulators.keys() - self._refusals.keys():
            try:
                for values, weights in batches(part, self._batch):
                    self._accumulators[name].update(values, weights)
            except SymmomentsError as error:
                self._refusals[name] = str(error)

    def estimates(self) -> dict[str, Any]:
        """Each method's `Estimate`, or the text of its refusal."""
        results: dict[str, Any] = {}
        for name, accumulator in self._accumulators.items():
            try:
                results[name] = self._refusals.get(name) or self._methods[name].estimate(
                    accumulator
                )
            except SymmomentsError as error:
                results[name] = str(error)
        return results

    def mean_of(self, term: Callable[[Real], Real], bar: ProgressBar) -> Real:
        """The true mean of a function over the column, from the spool."""
        mean, done = RunningMean(term), 0
        for place in self._places:
            self._spool.seek(place)
            for values, weights in batches(pickle.load(self._spool), ORACLE_BATCH):
                mean.update(values.tolist(), None if weights is None else weights.tolist())
                done += len(values)
                bar.advance(done / self.exact.count)
        return mean.value


def validate_bounds(
    path: str, options: Options, quantity: Quantity, batch: int, as_json: bool
) -> bool:
    """Print the report on each column, and return whether every bound holds."""
    with tempfile.TemporaryFile() as spool:
        columns = check_columns(
            read_columns(path, options), lambda: Trial(quantity.methods, batch, spool)
        )
        reports = [_report(column, quantity) for column in columns]
    if as_json:
        print_json(as_floats(reports))
    else:
        for position, report in enumerate(reports):
            print_text("\n" * (position > 0) + heading(report))
            _print_report(report)
    return all(row["holds"] is not False for report in reports for row in report["methods"])


def _report(column: Column[Trial], quantity: Quantity) -> dict[str, Any]:
    exact, estimates = column.check.exact, column.check.estimates()
    truth = None
    # Where every method refuses, the mean may not exist, or may be too large to evaluate.
    if not all(isinstance(estimate, str) for estimate in estimates.values()):
        bar = ProgressBar(f"true value of {column.name}")
        try:
            truth = column.check.mean_of(quantity.term(exact.mean), bar)
        except ZeroDivisionError:
            truth = mpmath.nan
        finally:
            bar.hide()
    return {
        "column": column.name,
        "count": exact.count,
        "skipped": column.skipped,
        "weight": rounded(exact.weight),
        "quantity": quantity.name,
        "true": truth,
        "methods": [_judge(name, estimate, truth) for name, estimate in estimates.items()],
    }


def _judge(name: str, estimate: Any, truth: Real) -> dict[str, Any]:
    row = {"method": name, **dict.fromkeys(("value", "bound", "error", "holds", "refusal"))}
    if isinstance(estimate, str):
        return row | {"refusal": estimate}
    error = abs(truth - estimate.value)
    holds = bool(error <= estimate.error)
    return row | {"value": estimate.value, "bound": estimate.error, "error": error, "holds": holds}


def _print_report(report: dict[str, Any]) -> None:
    if report["true"] is not None:
        print_text(f"{report['quantity']}: {number_text(report['true'])}\n")
        rows = [
            (
                row["method"],
                number_text(row["value"]),
                *(f"{float(row[key]):.1e}" for key in ("bound", "error")),
                "holds" if row["holds"] else "MISSES",
            )
            for row in report["methods"]
            if not row["refusal"]
        ]
        print_table(("method", "value", "bound", "true error", "verdict"), rows)
    for row in report["methods"]:
        if row["refusal"]:
            print_text(f"\n{row['method']} refuses: {row['refusal']}")
