"""One call of one method on the symbols of a scenario, with its result set beside the claim."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from symmoments.verification.engine import cases
from symmoments.verification.engine.batches import AnyBatch, Population, batch_variables
from symmoments.verification.engine.cases import Contract, Portion, Scenario
from symmoments.verification.engine.identity import is_lost, same
from symmoments.verification.engine.invariant import Invariant, Outcome, Remnant
from symmoments.verification.engine.paths import Halt, Path
from symmoments.verification.engine.specimen import CallError, Failure, Fields
from symmoments.verification.engine.statistics import Truth
from symmoments.verification.engine.survey import probes
from symmoments.verification.engine.usage import (
    Usage,
    plain,
)
from symmoments.verification.engine.values import Value, lifted

SMALL = 4  # The weight up to which a reader may decline: many ask for two, three or four values.
OTHER = "other's "
_SECOND = {"number": "", "batch": "the batch", "state": "the other", None: ""}


@dataclass(frozen=True)
class Experiment:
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
        start, end = ends(usage, a, b, union)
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
        return observe(invariant, usage, path, receiver, arguments, end)[1]

    def may_decline(self) -> bool:
        """Whether published formulas are silent here. A first value is no such case."""
        no_a, no_b = (part.weight == 0 for part in (self.case.a, self.case.b))
        op = self.usage.op
        return op != "empty" and (no_b or (no_a and op in ("merge", "remove")))

    def may_be_lost(self) -> bool:
        """Whether a quiet division by zero counts as declining. It does if no data is spoilt."""
        no_a, no_b = (part.weight == 0 for part in (self.case.a, self.case.b))
        return self.may_decline() and no_b and (no_a or self.usage.takes == "batch")


def trials(invariant: Invariant, usage: Usage, remnants: list[Remnant]) -> Iterator[Experiment]:
    """Calls that cover all data and every remnant, the most general first."""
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
            yield Experiment(usage, Scenario(contract, a, b, 2, tuple(extras.items()), sides), pair)


def _seconds(usage: Usage, kinds: tuple[Portion, ...]) -> tuple[Portion, ...]:
    if usage.takes is None:
        return (cases.EMPTY,)
    if usage.takes != "number":
        return kinds if usage.weighted or usage.takes == "state" else cases.COUNTED
    if not usage.weighted:
        return (cases.UNIT_POINT,)
    weighted = (cases.WEIGHTED_POINT, cases.WEIGHTLESS_POINT)
    return cases.WHOLE_POINTS if kinds == cases.COUNTED else weighted


def ends(usage: Usage, a: Any, b: Any, union: Any) -> tuple[Any, Any]:
    """The data of the receiver before the call, and after it."""
    return (union, a) if usage.op == "remove" else (a, b if usage.op == "empty" else union)


def observe(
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
