"""Calls a method on actual data: with every float exact, and as it really runs."""

import contextlib
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from symmoments.verification.engine.identity import is_lost
from symmoments.verification.engine.invariant import Invariant, Leftover, Outcome, Remnant
from symmoments.verification.engine.paths import Doubt, Path
from symmoments.verification.engine.specimen import CallError, Failure
from symmoments.verification.engine.statistics import Truth
from symmoments.verification.engine.trials import OTHER, ends, observe
from symmoments.verification.engine.usage import (
    Usage,
    attempt,
    exact_path,
    is_number,
    on,
    plain,
    rough,
)
from symmoments.verification.engine.witness import Points

MAX_FED = 60  # Values. A heavier state is set field by field.


@dataclass(eq=False)
class Rehearsal:
    """One call on the data of two parts. The states are built by feeding, where that is quick."""

    invariant: Invariant
    usage: Usage
    parts: list[Points]
    remnants: tuple[Remnant | None, Remnant | None] = (None, None)

    @cached_property
    def path(self) -> Path:
        return exact_path()

    @cached_property
    def outcome(self) -> Outcome | Failure | Doubt | None:
        """The result with every float exact."""
        return attempt(lambda path: self.perform(path, True)[1], self.path)

    def shown_wrong(self) -> list[str]:
        """The outputs that are wrong, and not merely unknown."""
        if not isinstance(outcome := self.outcome, Outcome):
            return []
        got = outcome.returned
        return [n for n in outcome.wrong if got.get(n) is None or plain(got[n]) is not None]

    def floats_agree(self) -> bool:
        """Whether the code, run as it is, gives the same up to its rounding."""
        exact = self.outcome
        actual = attempt(lambda path: self.perform(path, True)[1], None)
        if isinstance(exact, Failure) and isinstance(actual, Failure):
            return exact.kind == actual.kind
        if isinstance(exact, Failure) and isinstance(actual, Outcome):
            # Where Python's floats raise, NumPy's give infinity or NaN.
            lost = any(x is None or is_lost(x) for x in actual.returned.values())
            return lost and exact.kind in ("ZeroDivisionError", "no number")
        if not isinstance(exact, Outcome) or not isinstance(actual, Outcome):
            return isinstance(exact, Outcome) and not exact.expected
        names = self.shown_wrong() or exact.expected
        return all(self._is_close(n, actual.returned.get(n), exact.returned.get(n)) for n in names)

    def perform(self, path: Path | None, lingers: bool = False) -> tuple[Any, Outcome]:
        usage, (a, b) = self.usage, self.parts
        start, end = ends(usage, a, b, a + b)
        receiver = self._state(path, start, self.remnants[0])
        arguments = []
        if usage.takes == "state":
            arguments = [self._state(path, b, self.remnants[1])]
        elif usage.takes:
            if usage.takes == "batch" and not usage.weighted:
                b = [(x, Fraction(1)) for x, w in b for _ in range(int(w))]
            arguments = usage.arguments([(on(path, x), on(path, w)) for x, w in b])
        truth = self._truth(path, end)
        return observe(self.invariant, usage, path, receiver, arguments, truth, lingers)

    def _truth(self, path: Path | None, points: Points) -> Truth:
        truth = Truth.of(points or [(Fraction(0), Fraction(0))], self.invariant.order)
        if path is None:
            return truth
        return Truth(on(path, truth.mean), tuple(on(path, total) for total in truth.sums))

    def _state(self, path: Path | None, points: Points, remnant: Remnant | None) -> Any:
        invariant, specimen, feeder = self.invariant, self.invariant.specimen, self.invariant.feeder
        points = [(x, w) for x, w in points if w]
        source: Rehearsal | None = remnant.source if remnant else None
        countable = (
            all(w.denominator == 1 for _, w in points) and sum(w for _, w in points) <= MAX_FED
        )
        instance, is_fed = None, False
        if source and not (points and source.usage.method == feeder.method):
            instance, is_fed = source.perform(path)[0], not points
        elif (feeder.weighted or countable) and (points or not remnant or remnant.fresh):
            with contextlib.suppress(CallError):
                instance, is_fed = feeder.feed(specimen, path, specimen.new(path), points), True
        instance = invariant.template(path) if instance is None else instance
        truth = self._truth(path, points)
        if invariant.cast.centre:
            centre = plain(specimen.fields(instance).get(invariant.cast.centre))
            truth = truth.centred(on(path, centre) if isinstance(centre, Fraction) else truth.mean)
        fields = (
            {name: invariant.unknown(path, name) for name in invariant.cast.extras}
            if (path and not is_fed)
            else {}
        )
        fields |= invariant.roles(truth)
        for name, value in remnant.values if remnant else ():
            if not isinstance(value, Leftover):
                fields[name] = value
            elif name in invariant.cast.statistics:
                fields.pop(name, None)
        invariant.put(path, instance, fields)
        return instance

    def _is_close(self, name: str, actual: Any, exact: Any) -> bool:
        got, right = (rough(x) if is_number(x) else None for x in (actual, exact))
        if got is None or right is None or is_lost(right):
            return (got is None or is_lost(got)) and (right is None or is_lost(right))
        field = name.removeprefix(OTHER).removeprefix("own ")
        role = self.usage.statistic or self.invariant.cast.statistics.get(field)
        degree = role.degree if role else 1
        if role and role.family in ("std", "sem"):
            # A variance that rounds to just below zero has no root.
            got, right, degree = 0.0 if is_lost(got) else got * abs(got), right * abs(right), 2
        size = sum((1 + w) * (1 + 2 * abs(x)) ** degree for part in self.parts for x, w in part)
        return abs(got - right) <= 1e-4 * abs(right) + 1e-6 * min(1 + size, 10**300)
