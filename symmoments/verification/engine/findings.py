"""Gathers what is found of each operation, and puts it as a verdict."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from symmoments.verification.engine import wording
from symmoments.verification.engine.identity import is_lost
from symmoments.verification.engine.invariant import Leftover, Outcome, Remnant
from symmoments.verification.engine.paths import Doubt, Place
from symmoments.verification.engine.rehearsals import Rehearsal
from symmoments.verification.engine.specimen import Failure
from symmoments.verification.engine.usage import Usage, plain
from symmoments.verification.engine.values import Value
from symmoments.verification.engine.witness import Points
from symmoments.verification.verdict import Counterexample, Operation

_NOUNS = {"number": "a value", "batch": "a batch of any length", "state": "another state"}
_PARTS = {"number": "added", "batch": "batch", "state": "other"}


@dataclass
class Dossier:
    """All that is known of one operation so far."""

    usage: Usage
    wrong: list[str] = field(default_factory=list)
    counterexamples: list[Counterexample] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubt: Doubt | None = None
    doubts: int = 0
    spot_checks: int = 0
    declined: dict[str, Failure] = field(default_factory=dict)
    undefined: dict[str, str] = field(default_factory=dict)
    rounded: dict[float, Place | None] = field(default_factory=dict)

    def suspect(self, doubt: Doubt) -> None:
        self.doubt, self.doubts = self.doubt or doubt, self.doubts + 1

    def decline(self, when: str, failure: Failure) -> None:
        """Keep an exception to the proof, unless an earlier one includes it."""
        facts = set(when.split(" and "))
        if not any(set(earlier.split(" and ")) <= facts for earlier in self.declined):
            self.declined[when] = failure

    def show(
        self,
        data: dict[str, Points],
        result: Outcome | Failure,
        when: str = "",
        differences: dict[str, str] | None = None,
        blames: bool = True,
    ) -> None:
        """Keep a counterexample. If it `blames`, its wrong outputs are the operation's."""
        if isinstance(result, Failure):
            failure = result.wording + wording.at(result.place)
            self.counterexamples.append(Counterexample(data, (), {}, None, failure, {}, when))
            return
        names = [n for n in result.expected if plain(result.returned.get(n, 0) or 0) is not None]
        expected = {name: _shown(result.expected[name]) for name in names}
        returned = {name: _shown(result.returned.get(name)) for name in names}
        example = Counterexample(data, (), expected, returned, None, differences or {}, when)
        self.counterexamples.append(example)
        self.wrong += [n for n in result.wrong if blames and n in names and n not in self.wrong]

    def show_replay(
        self, replay: Rehearsal, when: str = "", symbolic: Outcome | None = None
    ) -> None:
        assert isinstance(replay.outcome, Outcome | Failure)
        differences = {}
        for name in replay.shown_wrong() if symbolic else ():
            assert symbolic
            got, right = symbolic.returned.get(name), symbolic.expected.get(name)
            if isinstance(got, Value) and isinstance(right, Value) and name in symbolic.wrong:
                differences[name] = wording.formula((got - right)._quotient)
        if symbolic is None and any(" " in name for name in replay.shown_wrong()):
            self.notes.append(
                "The result shares its state with the other, so more data changes both."
            )
        self.show(_data(replay), replay.outcome, when, differences)

    def show_leftover(self, remnant: Remnant, odd: dict[str, Any], replay: Rehearsal) -> None:
        """Blame this operation for what it leaves, from which `replay` goes wrong."""
        assert isinstance(replay.outcome, Outcome | Failure)
        left = ", ".join(
            f"an old value in {name}" if isinstance(x, Leftover) else f"{name} = {x}"
            for name, x in odd.items()
        )
        held = "one value" if remnant.weight else "no data"
        self.notes.append(
            f"With {held} it leaves {left}. The example is of {replay.usage.name}, from that state."
        )
        before = _data(remnant.source) if remnant.source else {}
        data = {f"first {name}": points for name, points in before.items()} | _data(replay)
        self.show(data, replay.outcome, blames=False)
        self.wrong += [name for name in odd if name not in self.wrong]

    def verdict(self, counts: bool) -> Operation:
        usage, notes = self.usage, list(self.notes)
        common: Any = {"name": usage.name, "op": usage.op, "statement": _statement(usage, counts)}
        if self.counterexamples:
            notes += [wording.rounding(*pair) for pair in self.rounded.items()]
            found = {"wrong": self.wrong, "counterexamples": self.counterexamples, "notes": notes}
            return Operation("refuted", **common, **found)  # type: ignore[arg-type]
        common |= {"wrong": [], "counterexamples": [], "notes": notes}
        if self.doubt:
            file, line = self.doubt.place or usage.place or (None, None)
            return Operation("undecided", **common, reason=self.doubt.reason, file=file, line=line)
        notes += [wording.exception(when, failure) for when, failure in self.declined.items()]
        notes += [
            f"Where undefined, it {' or '.join(dict.fromkeys(self.undefined.values()))}."
        ] * bool(self.undefined)
        return Operation("proved", **common)


class Findings(dict[Any, Dossier]):
    """The dossier of each operation. Calls with and without a weight share one."""

    def __getitem__(self, usage: Usage) -> Dossier:
        dossier = self.setdefault((usage.name, usage.op, usage.takes), Dossier(usage))
        dossier.usage = usage if usage.weighted else dossier.usage
        return dossier


def _statement(usage: Usage, counts: bool) -> str:
    if usage.op == "read":
        return f"{usage.name} gives {usage.statistic.wording if usage.statistic else 'a statistic'}"
    if usage.takes is None:
        return f"{usage.name} gives an empty state"
    verb = {"merge": "merges", "remove": "removes"}.get(usage.op, "adds")
    weights = " with whole weights" if counts else " with any weights"
    return f"{usage.name} {verb} {_NOUNS[usage.takes]}{weights if usage.weighted else ''}"


def _data(replay: Rehearsal) -> dict[str, Points]:
    usage, (a, b) = replay.usage, replay.parts
    if usage.op == "remove":
        return {"remaining": a, "removed": b}
    return {"data": a} | ({_PARTS[usage.takes]: b} if usage.takes else {})


def _shown(number: Any) -> Fraction | float | None:
    found = plain(number)
    return None if is_lost(found) else found
