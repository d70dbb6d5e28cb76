"""One call of one method: on the symbols of a scenario, or replayed on actual data."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

from symmoments.verification.engine import cases
from symmoments.verification.engine.batches import AnyBatch, Population, batch_variables
from symmoments.verification.engine.cases import Contract, Portion, Scenario
from symmoments.verification.engine.identity import is_lost, same
from symmoments.verification.engine.invariant import Invariant, Leftover, Outcome, Remnant
from symmoments.verification.engine.paths import Doubt, Halt, Path
from symmoments.verification.engine.specimen import CallError, Failure, Fields
from symmoments.verification.engine.statistics import Truth
from symmoments.verification.engine.survey import probes
from symmoments.verification.engine.usage import (
    Usage,
    attempt,
    exact_path,
    is_number,
    on,
    plain,
    rough,
)
from symmoments.verification.engine.values import Value, lifted
from symmoments.verification.engine.witness import Points

MAX_FED = 60  # Values. A heavier state is set field by field.
SMALL = 4  # The weight up to which a reader may decline: many ask for two, three or four values.
OTHER = "other's "
_SECOND = {"number": "", "batch": "the batch", "state": "the other", None: ""}


@dataclass(frozen=True)
class Trial:
    """A call on one kind of data. The remnants are those of the receiver and of its argument."""

    usage: Usage
    case: Scenario
    remnants: tuple[Remnant | None, Remnant | None]

    def run(self, invariant: Invariant, path: Path) -> Outcome:
        usage, zero = self.usage, lifted(path, 0)
        a, b, union = (
            Truth(mean, (weight, zero, *sums))
            for state in self.case.states
            for weight, mean, *sums in [[Value(path, quotient) for quotient in state]]
        )
        start, end = _ends(usage, a, b, union)
        receiver = invariant.symbolic(path, start, self.remnants[0], "a")
        arguments: list[Any] = []
        if usage.takes == "state":
            arguments = [invariant.symbolic(path, b, self.remnants[1], "b")]
        elif usage.takes == "batch" and "u" in self.case.variables:
            population = Population(
                path, start, b, None if usage.op == "remove" else end, usage.weighted
            )
            arguments = [
                AnyBatch(population, lambda pick, column=column: pick(column))  # type: ignore[misc]
                for column in population.point()[: 1 + usage.weighted]
            ]
        elif usage.takes == "batch":
            arguments = usage.arguments([(b.mean, lifted(path, 1))] * int(b.weight))
        elif usage.takes:
            arguments = usage.arguments([(b.mean, b.weight)])
        return _observe(invariant, usage, path, receiver, arguments, end)[1]

    def may_decline(self) -> bool:
        """Whether published formulas are silent here. A first value is no such case."""
        no_a, no_b = (part.weight == 0 for part in (self.case.a, self.case.b))
        op = self.usage.op
        return op != "empty" and (no_b or (no_a and op in ("merge", "remove")))

    def may_be_lost(self) -> bool:
        """Whether a quiet division by zero counts as declining. It does if no data is spoilt."""
        no_a, no_b = (part.weight == 0 for part in (self.case.a, self.case.b))
        return self.may_decline() and no_b and (no_a or self.usage.takes == "batch")


def trials(invariant: Invariant, usage: Usage, remnants: list[Remnant]) -> Iterator[Trial]:
    """Trials that cover all data and every remnant, the most general first."""
    kinds = cases.COUNTED if invariant.counts else cases.WEIGHTED
    op = "merge" if usage.takes != "number" else "push"
    contract = Contract(op, invariant.order, False, (2,))
    sides = ("what remains" if usage.op == "remove" else "the state", _SECOND[usage.takes])

    def options(*parts: Portion) -> list[Remnant | None]:
        weights = [part.weight for part in parts if isinstance(part.weight, int)]
        small = invariant.smallness(sum(weights)) if len(weights) == len(parts) else None
        return [None] if small is None else [r for r in remnants if r.weight == small]

    for b, a in product(_seconds(usage, kinds), kinds):
        firsts = options(a, b) if usage.op == "remove" else options(a)
        for pair in product(firsts, options(b) if usage.takes == "state" else [None]):
            extras = invariant.variables(pair[0], "a")
            if usage.takes == "state":
                extras |= invariant.variables(pair[1], "b")
            is_listed = b.weight == 0 or (b.weight in (1, 2) and b.spread == "none")
            if usage.takes == "batch" and (not is_listed or (b.weight == 2 and usage.weighted)):
                extras |= batch_variables(invariant.order, usage.weighted, invariant.counts)
            yield Trial(usage, Scenario(contract, a, b, 2, tuple(extras.items()), sides), pair)


def _seconds(usage: Usage, kinds: tuple[Portion, ...]) -> tuple[Portion, ...]:
    if usage.takes is None:
        return (cases.EMPTY,)
    if usage.takes != "number":
        return kinds if usage.weighted or usage.takes == "state" else cases.COUNTED
    if not usage.weighted:
        return (cases.UNIT_POINT,)
    weighted = (cases.WEIGHTED_POINT, cases.WEIGHTLESS_POINT)
    return cases.WHOLE_POINTS if kinds == cases.COUNTED else weighted


def _ends(usage: Usage, a: Any, b: Any, union: Any) -> tuple[Any, Any]:
    """The data of the receiver before the call, and after it."""
    return (union, a) if usage.op == "remove" else (a, b if usage.op == "empty" else union)


def _observe(
    invariant: Invariant,
    usage: Usage,
    path: Path | None,
    receiver: Any,
    arguments: list[Any],
    truth: Truth,
    lingers: bool = False,
) -> tuple[Any, Outcome]:
    """Make the call. On floats nothing is judged, and the outcome only holds what came back."""
    specimen = invariant.specimen
    if path:
        path.silent_divisions.clear()
    if usage.op == "read":
        return receiver, _read(invariant, usage, path, receiver, truth)
    bystanders = {OTHER: arguments[0]} if usage.takes == "state" else {}
    bystanders |= {"own ": receiver} if usage.anew else {}

    def spared() -> Fields:
        found = ((whose, specimen.fields(instance)) for whose, instance in bystanders.items())
        return {whose + name: x for whose, fields in found for name, x in fields.items()}

    before, result = spared(), usage.apply(specimen, receiver, arguments)
    outcome = invariant.check(path, result, truth) if path else Outcome(specimen.fields(result))
    if lingers and usage.takes == "state":
        # What the two now share would show when the result takes more data.
        bystanders.pop("own ", None)
        before = {name: x for name, x in before.items() if name.startswith(OTHER)}
        with contextlib.suppress(CallError):
            invariant.feeder.feed(specimen, path, result, probes(False)[2])
    after = spared()
    outcome.returned = outcome.returned | after
    for name in before if path else ():
        if path and not same(path, after.get(name), before[name]):
            outcome.expected[name] = before[name]
            outcome.wrong.append(name)
    return result, outcome


def _read(
    invariant: Invariant, usage: Usage, path: Path | None, receiver: Any, truth: Truth
) -> Outcome:
    assert usage.statistic
    specimen, label = invariant.specimen, "result"
    if path is None:
        return Outcome({label: usage.read(specimen, receiver)})
    before = specimen.fields(receiver)
    if invariant.cast.centre:
        truth = truth.centred(before.get(invariant.cast.centre))
    right, failure, got = usage.statistic.value(truth), None, None
    try:
        got = usage.read(specimen, receiver)
    except CallError as error:
        failure = error.failure
    except Halt:
        if right is not None or not path.doubt:
            raise
        failure, path.doubt = Failure("is not followed"), None
    outcome, after = Outcome({label: got}), specimen.fields(receiver)
    for name in {*before, *after} - invariant.cast.extras.keys():
        if name not in before or not same(path, after.get(name, ...), before[name]):
            outcome.oddity = f"it changes the field {name}, though it only seems to read"
    if not failure and (got is None or is_lost(got)):
        failure = Failure(f"returns {got}", None, "no number", True)
    if right is None:
        fixed = plain(got)
        shown = "another number" if fixed is None else fixed
        outcome.undefined = failure.wording if failure else f"returns {shown}"
    elif failure:
        raise CallError(replace(failure, excusable=failure.excusable and truth.weight <= SMALL))
    else:
        outcome.expected[label] = right
        outcome.wrong = [] if same(path, got, right) else [label]
    return outcome


@dataclass(eq=False)
class Replay:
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
        start, end = _ends(usage, a, b, a + b)
        receiver = self._state(path, start, self.remnants[0])
        arguments = []
        if usage.takes == "state":
            arguments = [self._state(path, b, self.remnants[1])]
        elif usage.takes:
            if usage.takes == "batch" and not usage.weighted:
                b = [(x, Fraction(1)) for x, w in b for _ in range(int(w))]
            arguments = usage.arguments([(on(path, x), on(path, w)) for x, w in b])
        truth = self._truth(path, end)
        return _observe(self.invariant, usage, path, receiver, arguments, truth, lingers)

    def _truth(self, path: Path | None, points: Points) -> Truth:
        truth = Truth.of(points or [(Fraction(0), Fraction(0))], self.invariant.order)
        if path is None:
            return truth
        return Truth(on(path, truth.mean), tuple(on(path, total) for total in truth.sums))

    def _state(self, path: Path | None, points: Points, remnant: Remnant | None) -> Any:
        invariant, specimen, feeder = self.invariant, self.invariant.specimen, self.invariant.feeder
        points = [(x, w) for x, w in points if w]
        source: Replay | None = remnant.source if remnant else None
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
