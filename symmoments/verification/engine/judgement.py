"""Judges a class as a whole: finds its methods and roles, and then proves or refutes each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from symmoments.verification.engine import names
from symmoments.verification.engine.findings import Dossier, Findings
from symmoments.verification.engine.induction import Induction
from symmoments.verification.engine.invariant import Invariant, Outcome
from symmoments.verification.engine.paths import Doubt, Path
from symmoments.verification.engine.readers import Readout, readouts
from symmoments.verification.engine.rehearsals import Rehearsal
from symmoments.verification.engine.roles import Audition
from symmoments.verification.engine.specimen import CallError, Failure, Request, Specimen
from symmoments.verification.engine.survey import (
    FITS,
    QUIET,
    Survey,
    is_mismatch,
    is_own_fault,
    probes,
)
from symmoments.verification.engine.usage import Usage, attempt, rough
from symmoments.verification.engine.witness import Points
from symmoments.verification.verdict import ClassVerdict, Operation

EXACT = 1e-12
_RANKS = ("proved", "undecided", "refuted")
_OPS = ("empty", "push", "update", "merge", "remove", "read")


def judge(specimens: Sequence[Specimen], request: Request) -> ClassVerdict:
    """The verdict on a class. Each specimen is one view of it, such as one series of an array."""
    verdict = _judged(Survey(specimens[0], request))
    for specimen in specimens[1:]:
        if any(o.status == "refuted" and o.op != "empty" for o in verdict.operations):
            return replace(
                verdict, notes=[*verdict.notes, "Other series and kinds of batch were not judged."]
            )
        verdict = _joined(verdict, _judged(Survey(specimen, request)))
    return verdict


def _joined(first: ClassVerdict, second: ClassVerdict) -> ClassVerdict:
    operations = {
        (operation.name, operation.statement): operation for operation in first.operations
    }
    for operation in second.operations:
        known = operations.setdefault(key := (operation.name, operation.statement), operation)
        operations[key] = max(known, operation, key=lambda found: _RANKS.index(found.status))
    limits = [verdict.max_count for verdict in (first, second) if verdict.max_count is not None]
    notes = list(dict.fromkeys((*first.notes, *second.notes)))
    return replace(
        first,
        operations=list(operations.values()),
        notes=notes,
        max_count=min(limits, default=None),
    )


def _judged(survey: Survey) -> ClassVerdict:
    if survey.feeder is None:
        operations = [_unfed(survey).verdict(True)]
        return ClassVerdict(survey.specimen.name, None, {}, operations, [*survey.specimen.remarks])
    return _Judgement(survey, survey.feeder).verdict()


def _unfed(survey: Survey) -> Dossier:
    """What stops every method from taking data."""
    specimen = survey.specimen
    dossier = Dossier(Usage(specimen.constructor, "empty", place=specimen.place))
    if isinstance(made := survey.run(specimen.new), Failure):
        reason = f"the constructor {made.wording}; give its arguments with --arg NAME=LITERAL"
        made = Doubt(reason, made.place)
    if isinstance(made, Doubt):
        dossier.suspect(made)
        return dossier
    for (usage, obstacle), anew in product(survey.obstacles, (False, True)):
        usage = replace(usage, anew=anew)
        if survey.hint(usage.method) and isinstance(obstacle, Failure) and not usage.weighted:
            points = probes(False)[0]
            for count in range(1, len(points) + 1):

                def work(path: Path | None, usage: Usage = usage, count: int = count) -> None:
                    fed = usage.feed(specimen, path, specimen.new(path), probes(False)[0][:count])
                    if survey.is_spoilt(path, fed):
                        raise CallError(Failure(QUIET, None, "ZeroDivisionError"))

                if isinstance(failure := attempt(work, None), Failure):
                    # What took some values and then fails was given the right kind of thing.
                    if failure.kind == obstacle.kind and (count > 1 or is_own_fault(failure)):
                        (dossier := Dossier(usage)).show({"added": points[:count]}, obstacle)
                        return dossier
                    break
    ranked = sorted(
        survey.obstacles,
        key=lambda pair: (
            not survey.hint(pair[0].method),
            type(pair[1]) is Failure,
            is_mismatch(pair[1]),
        ),
    )
    for usage, obstacle in ranked[:1]:
        if isinstance(obstacle, Doubt) or survey.hint(usage.method):
            dossier = Dossier(usage)
            dossier.suspect(obstacle if isinstance(obstacle, Doubt) else _untakeable(obstacle))
    reason = "no method was found that adds data; name it with --push or --update"
    dossier.suspect(Doubt(reason, None))
    return dossier


def _untakeable(failure: Failure) -> Doubt:
    return Doubt(f"no way to call it was found: it {failure.wording}", failure.place)


@dataclass
class _Judgement:
    survey: Survey
    feeder: Usage

    def __post_init__(self) -> None:
        self.specimen, self.request = self.survey.specimen, self.survey.request
        audition, self.findings = Audition(self.survey), Findings()
        self.cast, self.sample = audition.cast, audition.states[0]
        self.usages = self.survey.operations(self.cast.weight)
        self.usages += [self.feeder] * (self.feeder not in self.usages)
        counts = self.request.counts or not any(usage.weighted for usage in self.usages)
        removes = any(usage.op == "remove" for usage in self.usages)
        self.invariant = Invariant(self.specimen, self.feeder, self.cast, counts, removes)
        self.induction = Induction(self.invariant, self.usages, self.findings, self.request.strict)

    def verdict(self) -> ClassVerdict:
        cast, specimen = self.cast, self.specimen
        if cast.misfits:
            self._excuse_misfits()
            self._recast_misfits()
        if cast.weight and cast.order:
            self.usages += self._readers()
            self.usages.sort(key=lambda usage: (usage != self.feeder, _OPS.index(usage.op)))
            specimen.reservation()  # The survey passed arguments of the wrong kinds too.
            self.induction.conduct()
        for usage, obstacle in self.survey.refusals:
            self.findings[usage].suspect(_untakeable(obstacle))
        for doubt in self._doubts():
            self.findings[self.feeder].suspect(doubt)
        operations = [dossier.verdict(self.invariant.counts) for dossier in self.findings.values()]
        operations.sort(key=lambda operation: _OPS.index(operation.op))
        notes = [*specimen.remarks, *self._notes(operations)]
        verdict = ClassVerdict(specimen.name, cast.order, cast.words(), operations, notes)
        return specimen.review(verdict, self._retry)

    def _excuse_misfits(self) -> None:
        """A field that fits no role, yet is read rightly, holds something that we do not know."""
        found = [r for r in readouts(self.survey, self.invariant, as_fed=True) if r.nearest()]
        statistics = [statistic for r in found if (statistic := r.nearest())]
        if all(r.error(statistic) < EXACT for r, statistic in zip(found, statistics, strict=True)):
            orders = {statistic.order for statistic in statistics}
            for name in list(self.cast.misfits):
                order = self.cast.statistics[name].order
                if order in orders or (order <= 1 and max(orders, default=0) >= 2):
                    self.cast.dismiss(name)

    def _recast_misfits(self) -> None:
        """Give each misfit the role under which most of the class is right."""
        cast, (a, b, _) = self.cast, probes(self.feeder.weighted)

        def merit(name: str, index: int) -> int:
            cast.statistics[name], total = cast.misfits[name][index], 0
            for usage in self.usages:
                second = b if usage.takes == "state" else probes(usage.weighted)[1]
                parts = [a, second[: {"number": 1, None: 0}.get(usage.takes)]]
                if isinstance(outcome := Rehearsal(self.invariant, usage, parts).outcome, Outcome):
                    total += len(outcome.expected) - len(outcome.wrong)
            for readout in readouts(self.survey, self.invariant):
                total += bool((best := readout.nearest()) and readout.error(best) < EXACT)
            return total

        for name in sorted(cast.misfits, key=lambda name: cast.statistics[name].order):
            if len(options := cast.misfits[name]) > 1:
                best = max(range(len(options)), key=lambda index: merit(name, index))
                cast.statistics[name] = options[best]

    def _readers(self) -> list[Usage]:
        found, taken = [], {usage.method for usage in self.usages if usage.op == "empty"}
        for readout in readouts(self.survey, self.invariant):
            statistic, usage = readout.nearest(), readout.usage
            if usage.method in taken or "state" in names.words(usage.method):
                continue
            fits = statistic is not None and readout.error(statistic) < FITS
            if not fits and (doubt := self._unexplained(readout)):
                self.findings[usage].suspect(doubt)
            elif statistic and (fits or statistic.order or not self.cast.tallies):
                found.append(replace(usage, statistic=statistic))
        return found

    def _unexplained(self, readout: Readout) -> Doubt | None:
        """Why a reader that fits no statistic is neither refuted nor passed over."""
        statistic, place = readout.nearest(), readout.usage.place
        if statistic is None:
            is_field = readout.values[0] in (rough(self.sample.get(n)) for n in self.cast.extras)
            is_open = readout.usage.entry is None or readout.usage.entry.isdigit()
            stem = self.specimen.stem(readout.usage.method)
            is_telling = names.is_neutral(stem) or names.family_in(stem) not in (None, "mean")
            if is_open and is_telling and not is_field:
                return Doubt("its result is no statistic that is known here", place)
            return None
        if statistic.order > self.invariant.order or (statistic.order and self.cast.unexplained):
            return Doubt("it reads a field that has no role; give it one with --role", place)
        if statistic.order >= 2 and self.cast.tallies and not self.invariant.counts:
            return Doubt(
                f"it fits no convention for weights; it may use {self.cast.tallies[0]}", place
            )
        return None

    def _doubts(self) -> list[Doubt]:
        """What stands in the way of a proof of the whole."""
        cast = self.cast
        reasons = [
            f"the field {name} fits no role; give it one, or --role {name}=ignore"
            for name in cast.unexplained
        ]
        if not cast.weight or not cast.order:
            role = "mean" if cast.weight else "weight"
            reasons.append(f"no field was found that holds the {role}; name it with --role")
        doubts = [Doubt(reason, None) for reason in reasons]
        if doubts:
            self.findings[self.feeder].doubt = None
        return doubts + [doubt for doubt in [self.specimen.reservation()] if doubt]

    def _notes(self, operations: list[Operation]) -> list[str]:
        judged = {dossier.usage.method for dossier in self.findings.values()}
        others = dict.fromkeys(s.name for s in self.specimen.signatures() if s.name not in judged)
        others = dict.fromkeys(name for name in others if not name.startswith("__"))
        notes = [f"Not judged: {', '.join(others)}."] if others else []
        examples = [example for operation in operations for example in operation.counterexamples]
        weights = [w for example in examples for part in example.data.values() for _, w in part]
        if any(w.denominator > 1 for w in weights):
            notes.append(
                "Weights are taken as any positive numbers. If they are whole, use --counts."
            )
        if any(example.differences for example in examples):
            notes.append(
                "In the formulas, a is the state and b is what it meets; n is a weight, and delta "
                "is the distance from the state's mean."
            )
        return notes

    def _retry(self, operation: Operation, a: Points, b: Points) -> Operation | None:
        for dossier in self.findings.values():
            if dossier.verdict(self.invariant.counts).statement == operation.statement:
                replay = Rehearsal(self.invariant, dossier.usage, [a, b])
                is_wrong = replay.shown_wrong() or isinstance(replay.outcome, Failure)
                if is_wrong and replay.floats_agree():
                    (found := Dossier(dossier.usage)).show_replay(replay)
                    return found.verdict(self.invariant.counts)
        return None
