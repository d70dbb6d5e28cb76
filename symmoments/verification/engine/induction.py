"""Settles each operation of a class: by a proof on every path, by data, or not at all."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice

from symmoments.verification.engine import wording
from symmoments.verification.engine.findings import Findings
from symmoments.verification.engine.identity import is_lost
from symmoments.verification.engine.invariant import Invariant, Leftover, Outcome, Remnant
from symmoments.verification.engine.paths import Doubt, Path, explore
from symmoments.verification.engine.rehearsals import Rehearsal
from symmoments.verification.engine.specimen import Failure
from symmoments.verification.engine.statistics import Truth, distance
from symmoments.verification.engine.survey import QUIET
from symmoments.verification.engine.trials import Experiment, trials
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.usage import Usage, attempt, exact_path, on, rough
from symmoments.verification.engine.witness import Points, samples

MAX_SECONDS = 120
MAX_REMNANTS = 12
MAX_BATCH = 2000  # Values in a counterexample.
MAX_DOUBTS = 12  # Paths of one operation that are searched in vain for a counterexample.
SEARCH_ATTEMPTS = 12
SPOT_CHECKS = 40

UNFAITHFUL = "it behaves otherwise on numbers than on symbols"
_FAR_FROM_ZERO = [(Fraction(x), Fraction(1)) for x in (9999, 10001) * 2]


@dataclass
class Induction:
    """The constructor gives an empty state, and every operation keeps every role."""

    invariant: Invariant
    usages: list[Usage]
    findings: Findings
    strict: bool = False
    remnants: list[Remnant] = field(default_factory=list)

    def __post_init__(self) -> None:
        specimen = self.invariant.specimen
        self.constructor = Usage(specimen.constructor, "empty", place=specimen.place)
        self._blamed: set[Remnant] = set()
        self._makers: dict[Remnant, Usage] = {}
        self._deadline = time.thread_time() + MAX_SECONDS

    def conduct(self) -> None:
        self._construct()
        done: set[Experiment] = set()
        while True:
            every = (t for u in self.usages for t in trials(self.invariant, u, list(self.remnants)))
            if not (pending := [trial for trial in every if trial not in done]):
                if not self.invariant.counts or any(r.weight for r in self.remnants):
                    return
                self._admit_tidy(1)  # Nothing was shown to take a first value.
            done.update(pending)
            for trial in pending:
                self._try(trial)

    def _construct(self) -> None:
        invariant, record = self.invariant, self.findings[self.constructor]
        path = exact_path()
        nothing = Truth(on(path, 0), (on(path, 0),) * (invariant.order + 1))
        outcome = attempt(lambda p: invariant.check(p, invariant.specimen.new(p), nothing), path)
        assert isinstance(outcome, Outcome), "the survey has run the constructor"
        assert outcome.remnant
        self._fresh = outcome.returned.keys()
        first = replace(outcome.remnant, fresh=True)
        if not outcome.wrong:
            self._admit(first, self.constructor)
            return
        record.show({}, outcome)

        def work(path: Path) -> Outcome:
            fed = invariant.feeder.feed(
                invariant.specimen, path, invariant.specimen.new(path), _FAR_FROM_ZERO
            )
            points = [(on(path, x), on(path, w)) for x, w in _FAR_FROM_ZERO]
            return invariant.check(path, fed, Truth.of(points, invariant.order))

        if isinstance(later := attempt(work, exact_path()), Outcome) and later.wrong:
            record.show({"then added": _FAR_FROM_ZERO}, later, blames=False)
        self._admit(self._zeroed(first), None)

    def _zeroed(self, remnant: Remnant) -> Remnant:
        """The remnant with zero for each moment, as a plain empty state has."""
        cast = self.invariant.cast
        values = tuple(
            (name, Fraction(0) if x is not None and name in (*cast.statistics, cast.centre) else x)
            for name, x in remnant.values
        )
        return replace(remnant, values=values, source=None)

    def _admit_tidy(self, weight: int) -> None:
        cast, one = (
            self.invariant.cast,
            Truth.of([(Fraction(1), Fraction(1))], self.invariant.order),
        )
        values = {n: Fraction(0) for n, s in cast.statistics.items() if s.least or not s.degree}
        values = {n: x for n, x in values.items() if cast.statistics[n].value(one) is None}
        rest = cast.fixed | dict.fromkeys(cast.extras, Leftover.UNKNOWN)
        self._admit(
            Remnant(weight, tuple(sorted((values | rest).items(), key=lambda p: p[0]))), None
        )

    def _admit(self, remnant: Remnant, maker: Usage | None) -> None:
        if remnant not in self.remnants:
            self.remnants.append(remnant)
            self._makers |= {remnant: maker} if maker else {}

    def _try(self, trial: Experiment) -> None:
        record = self.findings[trial.usage]
        for path in explore(trial.case):
            if record.counterexamples or record.doubts >= MAX_DOUBTS:
                return
            if not self._blamed.isdisjoint(trial.remnants):
                return
            if time.thread_time() > self._deadline:
                record.suspect(Doubt(f"the class passes the budget of {MAX_SECONDS} seconds", None))
                return
            if path.doubt:
                record.suspect(path.doubt)
                return
            result = attempt(lambda path: trial.run(self.invariant, path), path)
            if result is not None:
                self._settle(trial, path, result)

    def _settle(self, trial: Experiment, path: Path, result: Outcome | Failure | Doubt) -> None:
        record = self.findings[trial.usage]
        if isinstance(result, Outcome) and _is_spoilt(path, result) and trial.may_be_lost():
            result = Failure(QUIET, path.silent_divisions[0], "", True)
        if isinstance(result, Outcome) and not result.wrong and not result.oddity:
            self._accept(trial, path, result)
        elif not path.is_open():
            return
        elif isinstance(result, Failure) and self._is_excused(trial, result):
            record.decline(wording.conditions(path), result)
        elif not self._refute(trial, path, result):
            record.suspect(_doubt(path, result))

    def _is_excused(self, trial: Experiment, failure: Failure) -> bool:
        return failure.excusable and trial.may_decline() and not self.strict

    def _accept(self, trial: Experiment, path: Path, outcome: Outcome) -> None:
        """Go on from what a right result leaves, and test that the symbols stood for floats."""
        record, remnant = self.findings[trial.usage], outcome.remnant
        if outcome.undefined and path.is_open():
            record.undefined.setdefault(wording.conditions(path), outcome.undefined)
        if remnant and remnant not in self.remnants and path.is_open():
            names = {n for n in outcome.returned if n.split(" ")[0] not in ("own", "other's")}
            if len(self.remnants) >= MAX_REMNANTS or names not in (
                self._fresh,
                self.invariant.names(),
            ):
                record.suspect(Doubt("it leaves states with little data in too many forms", None))
                return
            source = next(self._replays(trial, path, 4), None)
            fresh = names != self.invariant.names()
            self._admit(replace(remnant, fresh=fresh, source=source), trial.usage)
        if record.spot_checks < SPOT_CHECKS and not any(path.choices) and outcome.expected:
            record.spot_checks += 1
            for replay in islice(self._replays(trial, path, 2), 1):
                if replay.shown_wrong() and replay.floats_agree():
                    self._record(replay, path, None)
                elif isinstance(replay.outcome, Outcome) and not replay.floats_agree():
                    record.suspect(Doubt(UNFAITHFUL, None))

    def _replays(self, trial: Experiment, path: Path, attempts: int) -> Iterator[Rehearsal]:
        """Calls on data that meets those conditions of the path which the data decides."""
        own = len(path.case.variables) - len(path.case.extras)
        conditions = [
            (p, signs) for p, signs in path.conditions.items() if not any(p.degrees()[own:])
        ]
        for sample in samples(path.case, conditions, attempts):
            a, b = sample.parts()
            if trial.usage.takes != "batch" or trial.usage.weighted or _weight(b) <= MAX_BATCH:
                yield Rehearsal(self.invariant, trial.usage, [a, b], trial.remnants)

    def _refute(self, trial: Experiment, path: Path, result: Outcome | Failure | Doubt) -> bool:
        """Seek data on which the call is wrong, and on which floats agree that it is."""
        wanted = set(result.wrong) if isinstance(result, Outcome) else set()
        best: Rehearsal | None = None
        for replay in self._replays(trial, path, SEARCH_ATTEMPTS if wanted else 4):
            if self._is_wrong(trial, replay) and replay.floats_agree():
                best = max(best or replay, replay, key=lambda found: len(found.shown_wrong()))
                if wanted <= set(best.shown_wrong()):
                    break
        if best and not self._blame_remnant(trial, best):
            self._record(best, path, result if isinstance(result, Outcome) else None)
        return best is not None

    def _is_wrong(self, trial: Experiment, replay: Rehearsal) -> bool:
        outcome = replay.outcome
        if isinstance(outcome, Failure):
            return not self._is_excused(trial, outcome)
        if not isinstance(outcome, Outcome):
            return False
        if _is_spoilt(replay.path, outcome) and trial.may_be_lost():
            return self.strict
        pairs = ((outcome.returned.get(n), outcome.expected[n]) for n in replay.shown_wrong())
        # Plain integers may divide to a rounded float, which the symbols never meet.
        least = 1e-13 if replay.path.rounded and not self.findings[trial.usage].rounded else -1
        return any(distance(rough(got), rough(right)) > least for got, right in pairs)

    def _blame_remnant(self, trial: Experiment, replay: Rehearsal) -> bool:
        """If the call is right from a plainer empty state, the fault is its maker's."""
        for side, remnant in enumerate(trial.remnants):
            if remnant is None or remnant not in self._makers:
                continue
            first = next(r for r in self.remnants if r.weight == remnant.weight)
            tidy = self._zeroed(first) if first is remnant else first
            pair = (tidy, trial.remnants[1]) if side == 0 else (trial.remnants[0], tidy)
            pair = (tidy, tidy) if trial.remnants == (remnant, remnant) else pair
            again = replace(replay, remnants=pair)
            if tidy != remnant and isinstance(again.outcome, Outcome) and not again.outcome.wrong:
                self._blamed.add(remnant)
                self._admit(tidy, None)
                odd = {n: x for n, x in remnant.values if (n, x) not in tidy.values}
                self.findings[self._makers[remnant]].show_leftover(remnant, odd, replay)
                return True
        return False

    def _record(self, replay: Rehearsal, path: Path, symbolic: Outcome | None) -> None:
        record = self.findings[replay.usage]
        record.rounded |= path.rounded
        record.show_replay(replay, wording.conditions(path), symbolic)


def _weight(points: Points) -> Fraction:
    return sum((w for _, w in points), Fraction(0))


def _is_spoilt(path: Path, outcome: Outcome) -> bool:
    """Whether a division by zero may have left NaN or infinity in the state."""
    return bool(path.silent_divisions) and any(map(is_lost, outcome.returned.values()))


def _doubt(path: Path, result: Outcome | Failure | Doubt) -> Doubt:
    if isinstance(result, Doubt):
        return result
    place = path.forks[-1] if path.forks else None
    if isinstance(result, Failure):
        fault, place = f"it {result.wording}", result.place
    elif result.wrong:
        got = result.returned.get(result.wrong[0])
        if isinstance(got, Unknown) and got._origin:
            return got._origin
        fault = f"{result.wrong[0]} may be wrong"
    else:
        return Doubt(result.oddity or "", None)
    return path.guess or Doubt(wording.unreached(path, fault), place)
