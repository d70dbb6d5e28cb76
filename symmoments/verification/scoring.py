"""Counts the correct digits of a class: by each way that it has to take data, on real floats."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from symmoments.errors import InputError, InputTypeError, checked_choice
from symmoments.oracle import validation
from symmoments.oracle.cases import SHORT, Case, multiplied, suite
from symmoments.oracle.conventions import STATISTICS
from symmoments.oracle.validation import Report
from symmoments.verification.engine.invariant import Invariant
from symmoments.verification.engine.readers import readouts
from symmoments.verification.engine.roles import Audition
from symmoments.verification.engine.specimen import CallError, DoubtError, Request, Specimen
from symmoments.verification.engine.survey import Survey
from symmoments.verification.engine.usage import Usage
from symmoments.verification.python.loading import load
from symmoments.verification.verification import is_foreign, request_of, specimens_of

BATCH = 100  # Values in each batch, in each part of a merge, and in a removal.


def validate(
    function: Callable[[Any], Any] | str,
    statistic: str | None = None,
    *,
    without: Iterable[str] = (),
    **options: Any,
) -> Report:
    """Run a function or a class on a fixed suite of hard data, and count its correct digits.

    A function takes a NumPy array. A class, or "FILE:Class", is taken as `verify` takes it, with
    the same `options`, and each of its operations is scored.

    `statistic` is "var", "std", "skew" or "kurtosis". The convention (ddof, bias, excess) is
    recognised on easy data, and so is a function's statistic if it is not given. A case whose name
    holds a word of `without` is left out. An exception scores 0 digits.
    """
    request, target = request_of(**options), function
    if isinstance(target, str) and ":" in target and not is_foreign(target):
        target = load(target, request.sources)
    if not isinstance(target, type) and not is_foreign(target):
        for name in options:
            raise InputTypeError(f"{name} describes a class, and does not go with a function.")
        return validation.validate(target, statistic, without=without)  # type: ignore[arg-type]
    if statistic is not None:
        checked_choice("statistic", statistic, STATISTICS)
    return _Course(_surveyed(target, request), statistic).report(without)  # type: ignore[arg-type]


def _surveyed(target: type | str, request: Request) -> Survey:
    """Code that cannot be followed on exact numbers, as compiled code cannot, is run on floats."""
    for exact in (True, False):
        survey = Survey(specimens_of(target, request, exact)[0], request, exact)
        if survey.feeder and Audition(survey).cast.weight:
            return survey
    if survey.feeder is None:
        raise InputError(
            f"No method of {survey.specimen.name} was found that adds data. Name it with --push "
            "or --update, and give the constructor's arguments with --arg."
        )
    return survey


@dataclass
class _Course:
    """The ways into one class, and the way out."""

    survey: Survey
    statistic: str | None

    def __post_init__(self) -> None:
        survey = self.survey
        assert survey.feeder
        self.specimen: Specimen = survey.specimen
        self.feeder, self.cast = survey.feeder, Audition(survey).cast
        self.usages: dict[str, Usage] = {}
        found = [*survey.operations(self.cast.weight), self.feeder]
        for usage in sorted(found, key=lambda usage: (usage.weighted, usage.takes == "state")):
            self.usages.setdefault(usage.op, usage)
        self.statistic, self.read = self._reader(self.statistic)
        self.specimen.release()

    def report(self, without: Iterable[str]) -> Report:
        routes = dict(self._routes())
        convention, known = validation.recognise(next(iter(routes.values())), self.statistic)
        jobs = []
        for op, route in routes.items():
            # Each value is a float64 already, and pushes are too slow for the long cases.
            cases = [c for c in suite() if len(c.values) <= 2 * SHORT]
            jobs += [(op, case, route) for case in cases if case.group != "float32"]
        for case in multiplied() if "merge" in routes else ():
            jobs.append(("merge", case, partial(self._multiplied, case)))
        cases = validation.chosen([_renamed(op, case) for op, case, _ in jobs], without)
        scores = tuple(
            replace(validation.score(route, case, convention), name=name, operation=op)
            for op, case, route in jobs
            if (name := f"{op}: {case.name}") in {case.name for case in cases}
        )
        return Report(convention.statistic, convention.name if known else None, scores)

    def _reader(self, wanted: str | None) -> tuple[str, Callable[[Any], Any]]:
        """A method that gives the statistic, or else a field that holds it."""
        specimen, cast = self.specimen, self.cast
        ways: dict[str, Callable[[Any], Any]] = {}
        for readout in readouts(
            self.survey, Invariant(specimen, self.feeder, cast, True), as_fed=True
        ):
            nearest = readout.nearest()
            if family := readout.family or (nearest and nearest.family):
                ways.setdefault(family, partial(readout.usage.read, specimen))
        for name, role in cast.statistics.items():
            ways.setdefault(role.family, partial(self._field, name, None))
        for name in (n for n, role in cast.statistics.items() if role.name == "S2" and cast.weight):
            ways.setdefault("var", partial(self._field, name, cast.weight))
        offered = [statistic for statistic in STATISTICS if statistic in ways]
        if not offered or wanted not in (None, *offered):
            raise InputError(
                f"{specimen.name} has no method or field that gives {wanted or 'a spread'}."
                + (f" It gives: {', '.join(offered)}." if offered else "")
            )
        return wanted or offered[0], ways[wanted or offered[0]]

    def _field(self, name: str, divisor: str | None, instance: Any) -> Any:
        fields = self.specimen.fields(instance)
        return fields[name] / fields[divisor] if divisor else fields[name]

    def _routes(self) -> Iterator[tuple[str, Callable[[Any], Any]]]:
        builders = {"push": self._added, "update": self._added}
        builders |= {"merge": self._merged, "remove": self._removed}
        for op, build in builders.items():
            if op in self.usages:
                yield op, partial(self._result, partial(build, self.usages[op]))

    def _result(self, build: Callable[[list[float]], Any], values: Any) -> Any:
        try:
            return self.read(build(values.tolist()))
        except CallError as error:
            raise validation.ProblemError(error.failure.wording) from error
        except DoubtError as error:
            raise validation.ProblemError(f"is not followed: {error}") from error

    def _pass(self, usage: Usage, instance: Any, values: list[float]) -> Any:
        """Give values to any operation: singly, in batches, or as states."""
        size = 1 if usage.takes == "number" else BATCH
        for start in range(0, len(values), size):
            part = values[start : start + size]
            if usage.takes == "state":
                arguments = [self._added(self.feeder, part)]
            else:
                arguments = usage.arguments([(x, 1.0) for x in part])
            instance = usage.apply(self.specimen, instance, arguments)
        return instance

    def _added(self, usage: Usage, values: list[float]) -> Any:
        return self._pass(usage, self.specimen.new(None), values)

    def _merged(self, usage: Usage, values: list[float]) -> Any:
        first = min(BATCH, len(values) // 2)
        return self._pass(usage, self._added(self.feeder, values[:first]), values[first:])

    def _removed(self, usage: Usage, values: list[float]) -> Any:
        """Some of the values come twice, and leave once, as they would leave a window."""
        spare = values[1:-1][:BATCH]
        return self._pass(usage, self._added(self.feeder, spare + values), spare)

    def _multiplied(self, case: Case, values: Any) -> Any:
        """Merge two halves into each other in turn, so that their counts grow as Fibonacci's."""

        def build(values: list[float]) -> Any:
            half = len(values) // 2
            a, b = (self._added(self.feeder, part) for part in (values[:half], values[half:]))
            for _ in range(case.merges):
                a, b = b, self.usages["merge"].apply(self.specimen, a, [b])
            return b

        return self._result(build, values)


def _renamed(op: str, case: Case) -> Case:
    return replace(case, name=f"{op}: {case.name}")
