"""The rules that find a slot: by a name, as a member, or in an array."""

import re
from itertools import takewhile
from typing import Any

from symmoments.verification.engine.paths import Place
from symmoments.verification.languages.form import Node, Struct, Type, Unit, Variable
from symmoments.verification.languages.machine import batches, calls, library, resolution, storage
from symmoments.verification.languages.machine.frames import Frame, Machine, rule
from symmoments.verification.languages.machine.values import (
    NOTHING,
    Array,
    Closure,
    Instance,
    Num,
    Opaque,
    Outside,
    Overloads,
    Pointer,
    Slot,
    Stuck,
    Variant,
    pointee,
    reachable,
    refusal,
    target,
)


@rule("name")
def _name(frame: Frame, name: str) -> Any:
    if slot := frame.local(name):
        return slot
    unit = frame.machine.unit
    if frame.owner and unit.dialect.implicit_this:
        this = frame.local("this")
        if this and (slot := _own_field(frame, pointee(this).value, name)):
            return slot
        for owner in filter(None, (frame.owner, unit.structs.get(frame.owner.outer))):
            if slot := _static(frame, owner, name):
                return slot
        if resolution.methods(frame, frame.owner, name):
            return _function(frame, name)
    if name in unit.globals:
        return _global(frame, None, unit.globals[name])
    if name in unit.functions and not (name in unit.structs and unit.dialect.dynamic):
        if unit.dialect.dynamic and name in unit.written:
            raise Stuck(f"the function {name} may be replaced", unit.written[name])
        return Overloads(unit.functions[name])
    meaning = storage.resolved(frame, Type(name))
    if isinstance(meaning, Struct):
        return meaning
    return library.constant(frame, unit.imports.get(name) or getattr(meaning, "name", name))


@rule("function")
def _function(frame: Frame, name: str) -> Any:
    """A method by its bare name. In Java no variable hides it."""
    unit, this = frame.machine.unit, frame.local("this")
    if frame.owner and (found := resolution.methods(frame, frame.owner, name)):
        return Overloads(resolution.dispatched(frame, found, this), this)
    outer = frame.owner and unit.structs.get(frame.owner.outer)
    found = resolution.methods(frame, outer, name) if outer else []
    return Overloads(found) if found else Outside(unit.imports.get(name, name))


@rule("base")
def _base(frame: Frame) -> Any:
    return _name(frame, frame.owner.bases[0] if frame.owner and frame.owner.bases else "super")


def _own_field(frame: Frame, instance: Any, name: str) -> Slot | None:
    """A field that the running method's class declares or inherits, but no subclass's."""
    assert frame.owner
    structs = frame.machine.unit.lineage(frame.owner)
    if isinstance(instance, Instance) and (slot := instance.slots.get(name)):
        own = instance.struct is frame.owner
        return slot if own or any(f.name == name for s in structs for f in s.fields) else None
    return None


def _global(frame: Frame, owner: Struct | None, variable: Variable) -> Slot:
    """A global with the value that it starts with. Nothing may change it."""
    machine, key = frame.machine, (owner, variable.name)
    if machine.unit.dialect.name in ("Java", "JavaScript"):
        _check_turn(machine, owner, variable)
    if key not in machine.globals:
        machine.globals[key] = Slot(_unfinished(variable))
        slot = storage.initial(Frame(machine, None, owner), variable, zero=True)
        for inner, path in {slot: "", **reachable(slot.value)}.items():
            if place := _changer(machine.unit, owner, variable.name, path, inner.value):
                del machine.globals[key]
                raise Stuck(f"the global or static variable {variable.name} may be changed", place)
            inner.shared = True
            if isinstance(inner.value, Instance):
                inner.value.frozen = True
        machine.globals[key] = slot
    return machine.globals[key]


def _unfinished(variable: Variable) -> Opaque:
    return Opaque(f"{variable.name} is defined by itself")


def _check_turn(machine: Machine, owner: Struct | None, variable: Variable) -> None:
    """Where globals are set from the top of a file down, none can be made from a later one."""
    declared = (owner.statics if owner else machine.unit.globals).values()
    for earlier in takewhile(lambda other: other is not variable, declared):
        held = machine.globals.get((owner, earlier.name), Slot(None)).value
        if isinstance(held, Opaque) and held == _unfinished(earlier):
            places = [each.value.place for each in (earlier, variable) if each.value]
            if len({place.file for place in places}) == 1:
                raise Stuck(f"{earlier.name} reads {variable.name} before it is set", places[0])


def _changer(unit: Unit, owner: Struct | None, name: str, path: str, value: Any) -> Place | None:
    """Where the files may change this part of a global."""
    if (f"{owner.name}.{name}" if owner else name) in unit.constants:
        return None
    spelling = name + re.sub(r"\[\d+\]", "[]", path)
    uses = [unit.written, *[unit.lent] * isinstance(value, Instance | Array | Pointer)]
    keys = (spelling, f".{spelling}") if owner else (spelling,)
    return next((use[key] for use in uses for key in keys if key in use), None)


def _static(frame: Frame, struct: Struct, name: str) -> Slot | None:
    for known in frame.machine.unit.lineage(struct):
        if name in known.statics:
            return _global(frame, known, known.statics[name])
    return None


@rule("member")
def _member(frame: Frame, owner: Node, name: str) -> Any:
    return member(frame, frame.locate(owner), name)


def member(frame: Frame, holder: Slot, name: str) -> Slot:
    owner, dialect = pointee(holder).value, frame.machine.unit.dialect
    if isinstance(owner, Instance):
        if slot := field(owner, name):
            if isinstance(getter := slot.value, Closure) and getter.function.getter:
                return Slot(calls.apply(frame, getter, [], holder).value, shared=True)
            return slot
        if (found := resolution.methods(frame, owner.struct, name)) and found[0].getter:
            return Slot(calls.invoke(frame, found[0], holder, []).value, shared=True)
        if not dialect.dynamic and (slot := _static(frame, owner.struct, name)):
            return slot
        whole = all(base in frame.machine.unit.structs for base in _bases(frame, owner.struct))
        if dialect.dynamic and whole and not found and name not in _OF_EVERY_OBJECT:
            return Slot(NOTHING)
    elif isinstance(owner, Struct):
        if found := resolution.methods(frame, owner, name):
            return Slot(
                Overloads(found, None if dialect.name in ("Rust", "Go") else frame.local("this"))
            )
        return _static(frame, owner, name) or Slot(Outside(f"{owner.name}.{name}"))
    elif isinstance(owner, Outside) and owner.name in frame.machine.unit.enums:
        return Slot(Variant(name))
    elif isinstance(owner, Outside):
        return Slot(library.constant(frame, f"{owner.name}.{name}"))
    elif isinstance(owner, Num) and dialect.dynamic and _no_number_has(frame, owner, name):
        return Slot(NOTHING, shared=True)
    elif isinstance(owner, batches.AnyLength) and name == "length":
        return Slot(owner.method(frame, name))
    elif isinstance(owner, Array) and name == "length":
        return Slot(library.length(frame, owner), shared=True)
    elif isinstance(owner, Array) and (name.isdigit() or (name in _PAIR and dialect.copies)):
        return part(frame, owner, int(_PAIR.get(name, name)))
    raise refusal(owner, f"the member {name} of")


_PAIR = {"first": "0", "second": "1"}
_OF_EVERY_OBJECT = ("constructor", "__proto__", "toString", "valueOf", "hasOwnProperty")


def _no_number_has(frame: Frame, number: Num, name: str) -> bool:
    """A JavaScript number's own members are named like `toFixed`, unless a file adds to them."""
    extended = {"Number", "Object"} & frame.machine.unit.structs.keys()
    known = name.startswith(("to", "is", "property", "__")) or name in _OF_EVERY_OBJECT
    return not (extended or known or frame.machine.arithmetic.is_unknown(number))


def _bases(frame: Frame, struct: Struct) -> list[str]:
    return [base for known in frame.machine.unit.lineage(struct) for base in known.bases]


def field(owner: Instance, name: str) -> Slot | None:
    """A field of an object, or of one that is embedded in it."""
    if name in owner.slots:
        return owner.slots[name]
    inner = (target(owner.slots[part].value) for part in owner.struct.embedded)
    found = [slot for item in inner if isinstance(item, Instance) and (slot := field(item, name))]
    if len(found) > 1:
        raise Stuck(f"two embedded structs have a field {name}")
    return next(iter(found), None)


@rule("index")
def _index(frame: Frame, owner: Node, position: Node) -> Slot:
    holder, where = frame.locate(owner), target(frame.run(position))
    items = pointee(holder).value
    if isinstance(items, Instance) and isinstance(where, str) and not items.struct.place:
        return items.slots.get(where) or member(frame, holder, where)
    if isinstance(items, batches.AnyLength):
        return batches.indexed(items, where)
    if not isinstance(items, Array):
        raise refusal(items, "an index into")
    if not isinstance(where, Num):
        raise refusal(where, "an index that is")
    return part(frame, items, frame.machine.arithmetic.fixed(where, "an index"))


def part(frame: Frame, items: Any, position: int) -> Slot:
    """An item of an array, or a field by its position."""
    dynamic = frame.machine.unit.dialect.dynamic
    if isinstance(items, Instance) and not dynamic:
        items = Array(list(items.slots.values()))
    if isinstance(items, Variant):
        items = Array([Slot(item) for item in items.items])
    if not isinstance(items, Array):
        raise refusal(items, "an index into")
    if not 0 <= position < len(items.slots):
        raise Stuck(f"the index {position} is outside an array of {len(items.slots)}")
    return items.slots[position]


@rule("global")
def _qualified(frame: Frame, name: str, standard: bool) -> Any:
    """A name in a namespace, which is no local and no member."""
    return library.constant(frame, name) if standard else _name(Frame(frame.machine), name)
