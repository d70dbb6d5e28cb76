"""Finds what the methods of a class do, by calling each on a few values. All of it is a guess."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeVar

from symmoments.errors import InputError, shown
from symmoments.verification.engine import names
from symmoments.verification.engine.identity import is_lost
from symmoments.verification.engine.paths import Doubt, Path
from symmoments.verification.engine.specimen import (
    CallError,
    Failure,
    Fields,
    Kind,
    Request,
    Signature,
    Specimen,
)
from symmoments.verification.engine.statistics import SOUGHT_ORDER, Truth, catalogue, distance
from symmoments.verification.engine.usage import (
    Op,
    Usage,
    attempt,
    exact_path,
    is_number,
    on,
    rough,
)
from symmoments.verification.engine.witness import Points

T = TypeVar("T")

FITS = 2e-4  # No two statistics are this close on the probes, and a small epsilon still fits.
QUIET = "divides by zero, with no error"
_VALUES = ((13, 10, 24, 41, 11, 17, 12, 19, 14), (-5, 7, -9, -2, -30, 1), (4, 9))
_WEIGHTS = (2, 1, 3, 1, 2, 2, 1, 1, 3)
_ADDS: dict[Kind, Op] = {"number": "push", "batch": "update", "state": "merge"}
_TAKES: dict[str, tuple[Kind, ...]] = {
    "push": ("number", "batch", "state"),
    "update": ("batch", "number"),
    "merge": ("state", "number"),
    "remove": ("number", "state", "batch"),
}
_OPTIONS: dict[str, tuple[Any, ...]] = {"ddof": (0, 1), "bias": (True, False)}


def probes(weighted: bool) -> list[Points]:
    """Three data sets on which all statistics differ: long, shorter, and of two values."""
    weights = _WEIGHTS if weighted else (1,) * len(_WEIGHTS)
    return [
        [(Fraction(x), Fraction(w)) for x, w in zip(xs, weights, strict=False)] for xs in _VALUES
    ]


@dataclass
class Survey:
    """The methods of a class. The `feeder` is the one by which states are built.

    An exact survey runs only what it can follow, so it may try every method. On floats the code
    really runs, so only methods with telling names are called.
    """

    specimen: Specimen
    request: Request
    exact: bool = True
    feeder: Usage | None = None
    obstacles: list[tuple[Usage, Failure | Doubt]] = field(default_factory=list)
    unsure: int = 0  # How many operations are known by their names alone.
    refusals: list[tuple[Usage, Failure]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._anew: dict[Usage, Usage] = {}  # Each form, with where it leaves its state.
        known = {signature.name for signature in self.specimen.signatures()}
        self.named = {name: op for op, given in self.request.methods.items() for name in given}
        for name in self.named.keys() - known:
            raise InputError(
                f"{self.specimen.name} has no method {shown(name)} that can be called with data. "
                f"It has: {', '.join(sorted(known))}."
            )
        self.signatures = [
            signature
            for signature in self.specimen.signatures()
            if self.exact
            or self.hint(signature.name)
            or names.family_of(self.specimen.stem(signature.name))
            or names.is_neutral(self.specimen.stem(signature.name))
        ]
        self.signatures.sort(key=lambda s: (s.name not in self.named, not self.hint(s.name)))
        scored = [(score, usage) for usage in self._feeders() if (score := self._score(usage))]
        if scored:
            self.feeder = self._anew[max(scored, key=lambda pair: pair[0])[1]]

    def hint(self, method: str) -> str | None:
        return self.named.get(method) or names.operation_of(self.specimen.stem(method))

    def run(self, work: Callable[[Path | None], T]) -> T | Failure | Doubt | None:
        return attempt(work, exact_path() if self.exact else None)

    def fed(self, path: Path | None, points: Points) -> Any:
        assert self.feeder
        return self.feeder.feed(self.specimen, path, self.specimen.new(path), points)

    def numbers(self, instance: Any) -> Fields:
        """The fields, with floats for the numbers. One that is not known is NaN."""
        fields = self.specimen.fields(instance)
        return {name: _rough(x) if is_number(x) else x for name, x in fields.items()}

    def is_spoilt(self, path: Path | None, instance: Any) -> bool:
        """Whether data has put NaN or infinity in a field."""
        fresh, fields = (self.specimen.fields(x) for x in (self.specimen.new(path), instance))
        return any(is_lost(x) and not is_lost(fresh.get(name)) for name, x in fields.items())

    def operations(self, weight: str | None) -> list[Usage]:
        """The calls that change the state, each known by what it does to the field `weight`."""
        found: list[Usage] = []
        for signature in self.signatures:
            hint, forms = self.hint(signature.name), list(self._forms(signature))
            effects = {form: self._effect(form, weight) for form in forms}
            usages = [usage for usage in effects.values() if isinstance(usage, Usage)]
            if self.named.get(signature.name):
                usages = [usage for usage in usages if usage.op == hint]
            # A method that is declared to take data, and cannot be followed, is not passed over.
            is_typed = any(p.kind in ("state", "batch") for p in signature.parameters[:1])
            if is_typed and any(isinstance(effect, Doubt) for effect in effects.values()):
                hint = hint or "merge"
            if hint and not usages and (form := self._meant(hint, effects)):
                usages, self.unsure = [form], self.unsure + 1
            for usage in usages:
                # An optional weight is both given and left out, even if the code ignores it.
                twins = [f for f in forms if f.takes == usage.takes and self._is_sure(f, signature)]
                found += [usage, *(replace(usage, weighted=twin.weighted) for twin in twins)]
        return list(dict.fromkeys(found))

    def readings(self) -> Iterator[Usage]:
        """The calls that may be readers."""
        for signature in self.signatures:
            first, rest = signature.parameters[:1], signature.parameters[1:]
            usage = Usage(signature.name, "read", place=signature.place)
            if all(parameter.optional for parameter in signature.parameters):
                yield usage
            if first and all(parameter.optional for parameter in rest):
                for value in _OPTIONS.get(first[0].name, ()):
                    yield replace(usage, options=((first[0].name, value),))

    def _forms(self, signature: Signature) -> Iterator[Usage]:
        """Each way to call a method with data, and with nothing."""
        parameters, hint = signature.parameters, self.hint(signature.name)
        required = sum(not parameter.optional for parameter in parameters)
        usage = Usage(signature.name, "empty", place=signature.place)
        if not required:
            yield usage
        if not parameters or parameters[0].name in _OPTIONS or hint == "empty":
            return
        order = dict.fromkeys((*_TAKES.get(hint or "", ()), *_ADDS))
        for kind in [parameters[0].kind] if parameters[0].kind else order:
            usage = replace(usage, op=_ADDS[kind], takes=kind)
            if required <= 2 <= len(parameters) and kind != "state":
                yield replace(usage, weighted=True)
            if required <= 1:
                yield usage

    def _is_sure(self, form: Usage, signature: Signature) -> bool:
        return not form.weighted or names.is_weight(signature.parameters[1].name)

    def _feeders(self) -> Iterator[Usage]:
        for signature in self.signatures:
            if self.hint(signature.name) not in ("remove", "empty"):
                yield from (f for f in self._forms(signature) if f.takes in ("number", "batch"))

    def _score(self, usage: Usage) -> tuple[Any, ...] | None:
        """How well a call serves to build states: first, whether it counts what it is given."""
        points = probes(usage.weighted)[0]

        def work(path: Path | None) -> tuple[Usage, Fields, Fields]:
            instance = self.specimen.new(path)
            before, some = self.numbers(instance), [(on(path, x), on(path, w)) for x, w in points]
            result = self.specimen.call(instance, usage.method, usage.arguments(some[:2]))
            anew = self.specimen.owns(result) and repr(self.numbers(instance)) == repr(before)
            found = replace(usage, anew=anew)
            fed = found.feed(self.specimen, path, self.specimen.new(path), points)
            if path and path.silent_divisions and self.is_spoilt(path, fed):
                raise CallError(Failure(QUIET, path.silent_divisions[0], "ZeroDivisionError"))
            return found, before, self.numbers(fed)

        outcome = self.run(work)
        if isinstance(outcome, Failure | Doubt):
            self.obstacles.append((usage, outcome))
        if isinstance(outcome, Failure | Doubt) or outcome is None:
            return None
        found, before, after = outcome
        changed = [x for n, x in after.items() if isinstance(x, float) and x != before.get(n)]
        truth = Truth.of(points, SOUGHT_ORDER)
        values = {name: statistic.value(truth) for name, statistic in catalogue().items()}
        fits = {name for name in values for x in changed if distance(x, values[name]) < FITS}
        gains = [x - before[n] for n, x in after.items() if type(before.get(n)) is type(x) is float]
        fits |= {"weight" for gain in gains if distance(gain, truth.weight) < FITS}
        counts = "weight" in fits and len(changed) > 1
        if not changed or not (self.hint(usage.method) or counts):
            return None
        self._anew[usage] = found
        # Single values cannot tell a count of calls from the weight. These two batches can.
        counts_calls = usage.takes == "batch" and 2 in gains
        return "weight" in fits, len(fits), usage.weighted == ("weight" in fits), counts_calls

    def _effect(self, form: Usage, weight: str | None) -> Usage | Failure | Doubt | bool | None:
        """What a call is, if its effect on the weight says so; or else whether it has any."""
        assert self.feeder
        held = probes(self.feeder.weighted)[0]
        count = {None: 0, "number": 1, "batch": 3, "state": 4}[form.takes]
        heavy = self.feeder.weighted if form.takes == "state" else form.weighted
        points = probes(heavy)[0][:count]

        def work(path: Path | None) -> Usage | bool:
            instance = self.fed(path, held)
            before = self.numbers(instance)
            given = [(on(path, x), on(path, w)) for x, w in points]
            arguments = [] if not form.takes else form.arguments(given)
            result = self.specimen.call(
                instance, form.method, [self.fed(path, points)] if count == 4 else arguments
            )
            after = self.numbers(instance)
            anew = bool(form.takes) and self.specimen.owns(result) and repr(after) == repr(before)
            after = self.numbers(result) if anew else after
            self._anew[form] = replace(form, anew=anew)
            old, new = before.get(weight or ""), after.get(weight or "")
            moved = float(sum(w for _, w in points))
            if isinstance(old, float) and isinstance(new, float):
                changes: dict[Op, float] = {form.op: moved if count else -old, "remove": -moved}
                for op, change in changes.items():
                    if change and abs(new - old - change) < 0.01:
                        return replace(form, op=op, anew=anew)
            return repr(after) != repr(before)

        return self.run(work)

    def _meant(self, hint: str, effects: dict[Usage, Any]) -> Usage | None:
        """The likeliest form of a method whose name tells more than its effect does."""
        forms = [f for f in effects if (hint == "empty") == (f.takes is None)]

        def rank(form: Usage) -> int:
            effect = effects[form]
            if isinstance(effect, Failure):
                # An object of its own class cannot be the wrong thing to give a merge.
                is_merge = form.takes == "state" and hint == "merge" and not effect.excusable
                return 2 if is_own_fault(effect) or (is_merge and not is_mismatch(effect)) else 0
            return 1 if isinstance(effect, Doubt) else 3 if effect else 0

        if not forms:
            return None
        form = max(forms, key=rank)
        if not rank(form) and form.method not in self.named:
            # A plain name for an operation is not passed over, as `update_from_moments` is.
            if names.is_plain(self.specimen.stem(form.method)):
                if not isinstance(failure := effects[form], Failure):
                    return replace(form, op="remove" if hint == "remove" else form.op)
                self.refusals.append((form, failure))
            return None
        return replace(self._anew.get(form, form), op="remove" if hint == "remove" else form.op)


def is_own_fault(failure: Failure) -> bool:
    """Whether an error cannot be due to an argument of the wrong kind."""
    return failure.kind in (
        "ZeroDivisionError",
        "NameError",
        "UnboundLocalError",
        "ArithmeticError",
    )


def is_mismatch(obstacle: Failure | Doubt) -> bool:
    """Whether an error is most likely due to an argument of the wrong kind."""
    return isinstance(obstacle, Failure) and obstacle.kind in ("TypeError", "AttributeError")


def _rough(number: Any) -> float:
    return math.nan if (found := rough(number)) is None else found
