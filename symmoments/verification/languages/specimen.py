"""A class in source, as the engine takes one."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from symmoments.errors import InputError, shown
from symmoments.verification.engine.batches import AnyBatch
from symmoments.verification.engine.paths import Doubt, Path, Place
from symmoments.verification.engine.specimen import (
    CallError,
    DoubtError,
    Failure,
    Fields,
    Request,
    Retry,
    Signature,
    Specimen,
)
from symmoments.verification.languages.arguments import Passing
from symmoments.verification.languages.entries import Entry, entries_of, prefix_of
from symmoments.verification.languages.form import Scalar, Unit
from symmoments.verification.languages.machine import calls, resolution
from symmoments.verification.languages.machine import fields as flat
from symmoments.verification.languages.machine.arithmetic import Arithmetic
from symmoments.verification.languages.machine.counts import OTHER, OWN
from symmoments.verification.languages.machine.frames import Frame, Machine
from symmoments.verification.languages.machine.reals import ExactReals, RoundedReals
from symmoments.verification.languages.machine.values import (
    NOTHING,
    Array,
    Closure,
    Instance,
    Num,
    Slot,
    Stuck,
    Thrown,
    Trapped,
    pointee,
    reachable,
)
from symmoments.verification.languages.making import Maker
from symmoments.verification.languages.overflow import Sighting, reviewed
from symmoments.verification.verdict import ClassVerdict


@dataclass(eq=False)
class Held:
    """An object, and the path that it is on."""

    slot: Slot
    frame: Frame
    path: Path | None


class SourceClass(Specimen):
    def __init__(self, unit: Unit, file: str, name: str, request: Request) -> None:
        self.unit, self.request, self.name = unit, request, name.rpartition("::")[2]
        self._assumptions: set[str] = set()
        self._integers: dict[str, set[Sighting]] = defaultdict(set)
        self._count_types: dict[str, Scalar] = {}
        frame = self._frame(None)
        try:
            self._maker = Maker(frame, file, self.name, request.arguments)
            self.place, self._struct = self._maker.place, self._maker.struct
            entries = self._entries(frame)
            self.constructor = next((f.name for f in self._maker.functions), self.name)
        except (Stuck, RecursionError) as stuck:
            raise InputError(f"{shown(name)} cannot be read: {stuck}.") from None
        self._offered = [e for e in entries if "other" not in e.uses]
        self._prefix = prefix_of(self._offered, self.name)
        self._left_out = [e.name for e in entries if e not in self._offered]

    def _entries(self, frame: Frame) -> list[Entry]:
        try:
            root = self._maker.make(frame).value
        except Stuck:  # The engine will meet this too, and report it.
            root = None
        if isinstance(root, Instance):
            self._struct = root.struct
        found = entries_of(frame, root, self._struct)
        return [entry for entry in found if entry.function not in self._maker.functions]

    @property
    def remarks(self) -> list[str]:  # type: ignore[override]
        remarks = [*self._maker.remarks, *sorted(self._assumptions)]
        if names := ", ".join(dict.fromkeys(self._left_out)):
            remarks.append(f"Not judged, since they take objects of other types: {names}.")
        for place in self.unit.skipped[:1]:
            remarks.append(
                f"Text that cannot be parsed is skipped: {place.file}, line {place.line}."
            )
        return remarks

    def _frame(self, path: Path | None) -> Frame:
        arithmetic = Arithmetic(self.unit.dialect, ExactReals(path) if path else RoundedReals())
        return Frame(Machine(self.unit, arithmetic, self.name, self._assumptions))

    @contextmanager
    def _running(self, frame: Frame, path: Path | None, place: Place | None) -> Iterator[None]:
        """Report however the interpreter stops in the engine's terms."""
        machine = frame.machine
        machine.steps, machine.arithmetic.place = 0, place
        if path:
            path.locate = lambda: machine.arithmetic.place
        try:
            try:
                yield
            except RecursionError:
                raise Stuck("calls and expressions nest too deeply") from None
        except Thrown as thrown:
            kind = "ArithmeticError" if isinstance(thrown, Trapped) else "thrown"
            failure = Failure(thrown.reason, machine.arithmetic.place, kind, excusable=True)
            raise CallError(failure) from None
        except Stuck as stuck:
            machine.arithmetic.place = stuck.place or machine.arithmetic.place
            if path:
                path.give_up(stuck.reason)
            raise DoubtError(Doubt(stuck.reason, machine.arithmetic.place)) from None

    def signatures(self) -> Sequence[Signature]:
        return [entry.signature() for entry in self._offered]

    def stem(self, method: str) -> str:
        """A function's name less the prefix that stands for a class, as in `stats_mean`."""
        return method.removeprefix(self._prefix) if method != self._prefix else method

    def new(self, path: Path | None) -> Held:
        frame = self._frame(path)
        with self._running(frame, path, self.place):
            return Held(self._maker.make(frame), frame, path)

    def fields(self, instance: Held) -> Fields:
        with self._running(instance.frame, instance.path, self.place):
            slots = flat.leaves(instance.slot.value)
            for name, slot in slots.items():
                if isinstance(slot.value, Num) and slot.value.type.whole:
                    self._count_types[name] = slot.value.type
            return {name: flat.exported(instance.path, slot.value) for name, slot in slots.items()}

    def assign(self, instance: Held, fields: Fields, varying: Collection[str] = ()) -> None:
        root = instance.slot.value
        grows = self.unit.dialect.dynamic and isinstance(root, Instance)
        with self._running(instance.frame, instance.path, self.place):
            slots = flat.leaves(root)
            for name, item in fields.items():
                if name not in slots and grows and name.isidentifier():
                    slots[name] = root.slots[name] = Slot(NOTHING)
                elif name not in slots:
                    raise Stuck(f"{name} is not a field of a new object")
                flat.put(instance.frame, slots[name], item)

    def owns(self, result: Any) -> bool:
        return isinstance(result, Held)

    def call(self, instance: Held, name: str, arguments: Sequence[Any]) -> Any:
        entry, frame = self._entry(name, arguments), instance.frame
        others = [item for item in arguments if isinstance(item, Held)]
        with self._running(frame, instance.path, entry.function.place):
            fixed = tuple(map(_mark_counts, (instance, *others), (OWN, OTHER)))
            fixed += tuple((("", len(item)),) for item in arguments if isinstance(item, list))
            given = [item.slot if isinstance(item, Held) else item for item in arguments]
            passing = Passing(frame, entry, self._maker)
            slots = passing.slots(instance.slot, given)
            try:
                result = _invoked(instance, entry, slots).value
            finally:
                found = frame.machine.arithmetic.intermediates
                self._integers[name] |= {Sighting(integer, fixed) for integer in found}
                frame.machine.arithmetic.intermediates = set()
            result = self._result(instance, passing.result(result))
            _check_apart(instance, *others, *[result][: self.owns(result)])
            return result

    def _entry(self, name: str, arguments: Sequence[Any]) -> Entry:
        def misfit(entry: Entry) -> tuple[Any, ...]:
            uses = [entry.uses[position] for position in entry.given]
            wrong = [
                (use == "state", use == "batch") != (self.owns(x), isinstance(x, list | AnyBatch))
                for use, x in zip(uses, arguments, strict=False)
            ]
            return len(uses) < len(arguments), any(wrong), len(uses)

        return min((entry for entry in self._offered if entry.name == name), key=misfit)

    def _result(self, instance: Held, value: Any) -> Any:
        slot = pointee(Slot(value))
        value = slot.value
        if isinstance(value, Instance) and value.struct is self._struct:
            return instance if value is instance.slot.value else replace(instance, slot=slot)
        if isinstance(value, Instance | Array):
            parts = ((name.strip("[]"), part.value) for name, part in flat.leaves(value).items())
            found = {name: flat.exported(instance.path, part) for name, part in parts}
            numbers = {name: number for name, number in found.items() if flat.is_number(number)}
            return numbers["0"] if list(numbers) == ["0"] else numbers
        number = flat.exported(instance.path, value)
        return number if flat.is_number(number) else None

    def review(self, verdict: ClassVerdict, retry: Retry) -> ClassVerdict:
        return reviewed(verdict, retry, self._integers, self._count_types, self.request.max_count)


def _invoked(instance: Held, entry: Entry, arguments: list[Slot]) -> Slot:
    frame, root, function = instance.frame, instance.slot.value, entry.function
    if entry.member:
        closure = root if isinstance(root, Closure) else root.slots[entry.name].value
        return calls.invoke(frame, closure.function, instance.slot, arguments, closure.frame)
    receiver = resolution.receiver_of(frame, instance.slot, function) if function.receiver else None
    return calls.invoke(frame, function, receiver, arguments)


def _mark_counts(held: Held, counts: Any) -> tuple[tuple[str, int], ...]:
    """Take each symbolic integer field as the count, which `reviewed` checks. Give the others."""
    fixed = []
    for name, slot in flat.leaves(held.slot.value).items() if held.path else ():
        if isinstance(slot.value, Num):
            slot.value = flat.with_counts(slot.value, counts)
            fixed += [(name, slot.value.value)] if isinstance(slot.value.value, int) else []
    return tuple(fixed)


def _check_apart(*objects: Held) -> None:
    roots = {id(held.slot.value): held.slot.value for held in objects}.values()
    if len(roots) < 2:
        return
    slots = [slot for root in roots for slot in reachable(root) if not slot.shared]
    if len(slots) > len(set(slots)):
        raise Stuck("two objects come to share their state, so a change to one changes both")
