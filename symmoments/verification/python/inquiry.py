"""Settles each path of a function: by a proof, by a counterexample, or not at all."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from symmoments.verification.engine import wording
from symmoments.verification.engine.cases import Contract, cases_of
from symmoments.verification.engine.paths import Doubt, Place
from symmoments.verification.engine.quotients import Quotient, evaluate
from symmoments.verification.engine.specimen import Failure
from symmoments.verification.engine.witness import Witness, samples
from symmoments.verification.python.replay import Replay
from symmoments.verification.python.runs import Run, Subject
from symmoments.verification.verdict import Counterexample

SEARCH_ATTEMPTS = 24
SPOT_CHECKS = 30

_DATA_NAMES = {"merge": ("a", "b"), "push": ("data", "added"), "remove": ("remaining", "removed")}
_UNFAITHFUL = "it behaves otherwise on numbers than on symbols"


@dataclass
class Inquiry:
    """The findings so far, which stand even if a budget ends the work."""

    subject: Subject
    claim: Contract
    wrong: set[int] = field(default_factory=set)
    counterexamples: list[Counterexample] = field(default_factory=list)
    doubt: Doubt | None = None
    declined: list[Run] = field(default_factory=list)
    rounded: dict[float, Place | None] = field(default_factory=dict)
    leaves_nan: bool = False  # Whether an empty result holds something that is not finite.
    _right: list[Run] = field(default_factory=list)

    def conduct(self) -> None:
        for case in cases_of(self.claim):
            for run in self.subject.runs(case):
                self.rounded = run.path.rounded | self.rounded
                doubt = self._settle(run)
                self.doubt = self.doubt or doubt
                if len(self.wrong) == len(self.claim.outputs):
                    return
        if not self.counterexamples and not self.doubt:
            self.doubt = next(filter(None, map(self._spot_check, self._right[:SPOT_CHECKS])), None)

    def _settle(self, run: Run) -> Doubt | None:
        if run.is_unreachable():
            return None
        if isinstance(run.result, Doubt):
            return run.result
        if run.path.guess and not run.is_settled():
            return run.path.guess
        if isinstance(run.result, Failure):
            if run.is_excused() and not self.subject.strict:
                self.declined.append(run)
                return None
            return None if self.counterexamples else self._show_failure(run, run.result)
        if not (errors := run.errors()):
            self.leaves_nan |= None in run.result
            self._right.append(run)
        return self._show_errors(run, errors)

    def _show_failure(self, run: Run, failure: Failure) -> Doubt | None:
        for sample in _samples(run, SEARCH_ATTEMPTS):
            replay = Replay(self.subject, sample.case, sample.parts())
            if not replay.original_gives(failure):
                return Doubt(f"on symbols, but not on numbers, it {failure.wording}", failure.place)
            self._record(run, replay, {}, failure.wording + wording.at(failure.place))
            return None
        return _unreached(run, f"it {failure.wording}", failure.place)

    def _show_errors(self, run: Run, errors: dict[int, Quotient | None]) -> Doubt | None:
        """Find data for each output that is not yet known to be wrong, in few examples."""
        while wanted := errors.keys() - self.wrong:
            best, shown = None, set[int]()
            for sample in _samples(run, SEARCH_ATTEMPTS):
                point = sample.point()
                found = {i for i in wanted if (e := errors[i]) is None or evaluate(e.top, point)}
                if len(found) > len(shown):
                    best, shown = sample, found
                if shown == wanted:
                    break
            place = run.path.forks[-1] if run.path.forks else None
            if best is None:
                return _unreached(run, f"{self.claim.outputs[min(wanted)]} may be wrong", place)
            replay = Replay(self.subject, best.case, best.parts())
            agreed = isinstance(replay.returned, list) and replay.original_gives(replay.returned)
            if not agreed or not shown <= set(replay.wrong()) <= errors.keys():
                return Doubt(_UNFAITHFUL, place)
            self._record(run, replay, {index: errors[index] for index in replay.wrong()}, None)
        return None

    def _spot_check(self, run: Run) -> Doubt | None:
        """A test on top of the proof, that the symbols did stand for floats on this path."""
        for sample in _samples(run, 2):
            replay = Replay(self.subject, sample.case, sample.parts())
            if not replay.original_gives(replay.expected):
                return Doubt(_UNFAITHFUL, run.path.forks[-1] if run.path.forks else None)
        return None

    def _record(
        self, run: Run, replay: Replay, errors: dict[int, Quotient | None], failure: str | None
    ) -> None:
        names = self.claim.outputs
        returned: list[Fraction | None] | None = None
        if not failure and isinstance(replay.returned, list):
            returned = replay.returned
        example = Counterexample(
            data=dict(zip(_DATA_NAMES[self.claim.op], replay.parts, strict=True)),
            arguments=tuple(replay.arguments),
            expected=dict(zip(names, replay.expected, strict=True)),
            returned=dict(zip(names, returned, strict=True)) if returned else None,
            failure=failure,
            differences={
                names[index]: "not finite" if error is None else wording.formula(error)
                for index, error in errors.items()
            },
            when=wording.conditions(run.path),
        )
        self.counterexamples.append(example)
        self.wrong |= errors.keys()


def _samples(run: Run, attempts: int) -> Iterator[Witness]:
    return samples(run.path.case, list(run.path.conditions.items()), attempts)


def _unreached(run: Run, fault: str, place: Place | None) -> Doubt:
    return Doubt(wording.unreached(run.path, fault), place)
