"""A class in source, as the engine takes one."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from symmoments.errors import InputError, shown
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
from symmoments.verification.languages import fields as flat
from symmoments.verification.languages.entries import Entry, entries_of
from symmoments.verification.languages.form import DOUBLE, Scalar, Struct, Type, Unit
from symmoments.verification.languages.machine import calls, storage
from symmoments.verification.languages.machine.arithmetic import Arithmetic
from symmoments.verification.languages.machine.counts import OTHER, OWN, Intermediate
from symmoments.verification.languages.machine.frames import Frame, Machine
from symmoments.verification.languages.machine.reals import ExactReals, RoundedReals
from symmoments.verification.languages.machine.values import (
    NOTHING,
    UNSET,
    Array,
    Closure,
    Instance,
    Num,
    Slot,
    Stuck,
    Thrown,
    Variant,
    pointee,
    reachable,
)
from symmoments.verification.languages.making import Maker, passed
from symmoments.verification.languages.overflow import reviewed
from symmoments.verification.verdict import ClassVerdict

OUT_LENGTH = 72  # Room for the results that a C function writes through a pointer.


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
        self._integers: dict[str, set[Intermediate]] = defaultdict(set)
        self._count_types: dict[str, Scalar] = {}
        frame = self._frame(None)
        try:
            self._maker = Maker(frame, file, self.name, request.arguments)
            self.place, self._struct = self._maker.place, self._maker.struct
            entries = self._entries(frame)
        except (Stuck, RecursionError) as stuck:
            raise InputError(f"{shown(name)} cannot be read: {stuck}.") from None
        self._offered = [e for e in entries if not {"other", "batch"} & set(e.uses)]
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
            remarks.append(f"Not judged, since they take arrays or other objects: {names}.")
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
            failure = Failure(thrown.reason, machine.arithmetic.place, "thrown", excusable=True)
            raise CallError(failure) from None
        except Stuck as stuck:
            machine.arithmetic.place = stuck.place or machine.arithmetic.place
            if path:
                path.give_up(stuck.reason)
            raise DoubtError(Doubt(stuck.reason, machine.arithmetic.place)) from None

    def signatures(self) -> Sequence[Signature]:
        return [entry.signature() for entry in self._offered]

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
        with self._running(instance.frame, instance.path, self.place):
            slots = flat.leaves(root)
            for name, item in fields.items():
                if name not in slots:
                    if not (
                        self.unit.dialect.dynamic
                        and isinstance(root, Instance)
                        and name.isidentifier()
                    ):
                        raise Stuck(f"{name} is not a field of a new object")
                    slots[name] = root.slots[name] = Slot(NOTHING)
                flat.put(instance.frame, slots[name], item)

    def owns(self, result: Any) -> bool:
        return isinstance(result, Held)

    def call(self, instance: Held, name: str, arguments: Sequence[Any]) -> Any:
        entry, frame = self._entry(name, arguments), instance.frame
        others = [item for item in arguments if isinstance(item, Held)]
        with self._running(frame, instance.path, entry.function.place):
            for held, counts in zip((instance, *others), (OWN, OTHER), strict=False):
                _mark_counts(held, counts)
            slots = self._arguments(instance, entry, arguments)
            try:
                result = _invoked(instance, entry, slots).value
            finally:
                self._integers[name] |= frame.machine.arithmetic.intermediates
                frame.machine.arithmetic.intermediates = set()
            if "out" in entry.uses:
                result = slots[entry.uses.index("out")].value
            result = self._result(instance, _unwrapped(entry, result))
            _check_apart(instance, *others, *[result][: self.owns(result)])
            return result

    def _entry(self, name: str, arguments: Sequence[Any]) -> Entry:
        def misfit(entry: Entry) -> tuple[Any, ...]:
            states = [entry.uses[position] == "state" for position in entry.given]
            wrong = [a != self.owns(b) for a, b in zip(states, arguments, strict=False)]
            return len(states) < len(arguments), any(wrong), len(states)

        return min((entry for entry in self._offered if entry.name == name), key=misfit)

    def _arguments(self, instance: Held, entry: Entry, arguments: Sequence[Any]) -> list[Slot]:
        frame, given, slots = instance.frame, list(arguments), []
        inner = replace(frame, owner=self.unit.structs.get(entry.function.owner or ""))
        for use, parameter in zip(entry.uses, entry.function.parameters, strict=True):
            declared = parameter.type
            if use == "out":
                inside = storage.resolved(inner, declared.parts[0])
                cells = [Slot(UNSET, declared.parts[0]) for _ in range(OUT_LENGTH)]
                fresh = isinstance(inside, Struct)
                source = self._maker.make(frame) if fresh else Slot(Array(cells, inline=False))
            elif use == "self":
                source = instance.slot
            elif not given:
                break
            else:
                source = self._argument(
                    inner, given.pop(0), declared, len(given) < len(arguments) - 1
                )
            slots.append(passed(inner, declared, source))
        return slots

    def _argument(self, frame: Frame, item: Any, declared: Type, is_weight: bool) -> Slot:
        if isinstance(item, Held):
            return item.slot
        if isinstance(item, list):
            return Slot(Array([self._argument(frame, x, declared, False) for x in item], False))
        if isinstance(item, bool):
            return Slot(item)
        if not flat.is_number(item):
            raise Stuck("a batch of any length is not followed in this language")
        scalar = storage.resolved(frame, declared.parts[0] if declared.parts else declared)
        number = flat.imported(frame, item, scalar if isinstance(scalar, Scalar) else DOUBLE)
        return Slot(_with_counts(number, OTHER) if is_weight else number)

    def _result(self, instance: Held, value: Any) -> Any:
        slot = pointee(Slot(value))
        value = slot.value
        if isinstance(value, Instance) and value.struct is self._struct:
            return instance if value is instance.slot.value else replace(instance, slot=slot)
        if isinstance(value, Instance | Array):
            parts = {
                n.strip("[]"): s.value
                for n, s in flat.leaves(value).items()
                if s.value is not UNSET
            }
            found = {name: flat.exported(instance.path, part) for name, part in parts.items()}
            numbers = {name: number for name, number in found.items() if flat.is_number(number)}
            return numbers["0"] if list(numbers) == ["0"] else numbers
        if value is UNSET:
            raise Stuck(UNSET.reason)
        number = flat.exported(instance.path, value)
        return number if flat.is_number(number) else None

    def review(self, verdict: ClassVerdict, retry: Retry) -> ClassVerdict:
        return reviewed(verdict, retry, self._integers, self._count_types, self.request.max_count)


def _invoked(instance: Held, entry: Entry, arguments: list[Slot]) -> Slot:
    frame, root, function = instance.frame, instance.slot.value, entry.function
    if entry.member:
        closure = root if isinstance(root, Closure) else root.slots[entry.name].value
        return calls.invoke(frame, closure.function, instance.slot, arguments, closure.frame)
    receiver = calls.receiver_of(frame, instance.slot, function) if function.receiver else None
    return calls.invoke(frame, function, receiver, arguments)


def _unwrapped(entry: Entry, result: Any) -> Any:
    """A result less its wrapping. An error in it is the call's failure."""
    returns = entry.function.returns
    last = returns.parts[-1] if returns.name == "()" and returns.parts else returns
    if last.name == "error":
        *results, error = [slot.value for slot in result.slots] if last is not returns else [result]
        result = Variant("Err") if error is not None else next(iter(results), None)
    if isinstance(result, Variant) and result.name == "Err":
        raise Thrown("returns an error")
    return result.items[0] if isinstance(result, Variant) and result.items else result


def _with_counts(number: Num, counts: Any) -> Num:
    symbolic = number.type.whole and not isinstance(number.value, int | Fraction)
    return number._replace(counts=counts) if symbolic else number


def _mark_counts(held: Held, counts: Any) -> None:
    """A symbolic integer field is the count. `reviewed` makes sure of that from the roles."""
    for slot in reachable(held.slot.value) if held.path else ():
        if isinstance(slot.value, Num):
            slot.value = _with_counts(slot.value, counts)


def _check_apart(*objects: Held) -> None:
    roots = {id(held.slot.value): held.slot.value for held in objects}.values()
    slots = (
        [slot for root in roots for slot in reachable(root) if not slot.shared]
        if len(roots) > 1
        else []
    )
    if len(slots) > len(set(slots)):
        raise Stuck("two objects come to share their state, so a change to one changes both")
