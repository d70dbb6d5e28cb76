"""The rules for literals of arrays, structs and objects."""

from typing import Any

from symmoments.verification.languages.form import AUTO, Node, Scalar, Struct, Type
from symmoments.verification.languages.machine import (
    copying,
    library,
    objects,
    storage,
)
from symmoments.verification.languages.machine.frames import Frame, rule
from symmoments.verification.languages.machine.values import (
    NOTHING,
    Array,
    Instance,
    Num,
    Slot,
    Stuck,
    refusal,
)


@rule("array")
def _array(frame: Frame, *items: Node) -> Array:
    slots = [storage.bound(frame, AUTO, frame.locate(item)) for item in items]
    return Array(slots, frame.machine.unit.dialect.copies)


@rule("filled")
def _filled(frame: Frame, declared: Type, size: Node, item: Node | None, inline: bool) -> Array:
    count = range(storage.length(frame, size))
    source = frame.locate(item) if item else storage.blank(frame, declared, zero=True)
    return Array([storage.bound(frame, declared, source) for _ in count], inline)


@rule("record")
def _record(frame: Frame, declared: Type, entries: Any) -> Any:
    """A list in braces. Whatever it leaves out is zero."""
    meaning = storage.resolved(frame, declared)
    if isinstance(meaning, Struct):
        if meaning.constructors and frame.machine.unit.dialect.implicit_this:
            return objects.construct(frame, meaning, [frame.locate(value) for _, value in entries])
        return _aggregate(frame, meaning, entries)
    if isinstance(meaning, Scalar) or meaning.name in ("bool", "*"):
        if entries:
            return storage.converted(frame, declared, frame.run(entries[0][1]))
        return storage.blank(frame, declared, zero=True).value
    if meaning.name not in ("[]", "()") or any(name for name, _ in entries):
        if not entries or meaning.name in library.GUARDS:
            return storage.blank(frame, declared).value
        raise Stuck(f"a list in braces for the type {meaning.name} is not followed")
    types = meaning.parts if meaning.name == "()" else meaning.parts[:1] * len(entries)
    slots = [
        objects.initialized(frame, t, value) for t, (_, value) in zip(types, entries, strict=False)
    ]
    if meaning.name == "[]" and meaning.parts[1]:
        slots += storage.blank(frame, declared, zero=True).value.slots[len(slots) :]
    return Array(slots, meaning.name == "()" or bool(meaning.parts[1]))


def _aggregate(frame: Frame, struct: Struct, entries: Any) -> Instance:
    instance = objects.allocated(frame, struct, zero=True)
    inner = objects.inside(frame, struct, Slot(instance))
    if struct.bases and entries:
        raise Stuck("a list in braces for a class with a base is not followed")
    names, given, position = [field.name for field in struct.fields], set(), 0
    for name, value in entries:
        if name == "..":
            rest = storage.evaluated(frame, value, Type(struct.name)).value
            rest = copying.as_struct(frame, struct, rest)
            instance.slots |= {name: rest.slots[name] for name in names if name not in given}
            return instance
        position = names.index(name) if name in names else len(names) if name else position
        if position >= len(names):
            raise Stuck(f"a list in braces does not fit {struct.name}")
        field, position = struct.fields[position], position + 1
        wanted = storage.resolved(inner, field.type)
        declared = wanted if isinstance(wanted, Type) else Type(wanted.name)
        source = storage.evaluated(frame, value, declared)
        if isinstance(source.value, Num) and _is_zero_filled(frame, wanted, source.value, entries):
            continue
        instance.slots[field.name] = storage.bound(inner, field.type, source)
        given.add(field.name)
    objects.initialize(frame, struct, Slot(instance), None, True, given)
    return instance


def _is_zero_filled(frame: Frame, wanted: Any, number: Num, entries: Any) -> bool:
    """Whether this is C's `{0}`, on a struct that starts with an array or a struct."""
    nested = isinstance(wanted, Struct) or wanted.name == "[]"
    return nested and len(entries) == 1 and frame.machine.arithmetic.is_zero(number)


@rule("object")
def _object(frame: Frame, struct: Struct, entries: Any) -> Instance:
    """A JavaScript literal, whose methods see the frame that it is made in."""
    instance = Instance(struct)
    for name, value in entries:
        if name != "...":
            instance.slots[name] = Slot(frame.run(value))
        elif isinstance(spread := frame.run(value), Instance) and not spread.struct.methods:
            instance.slots |= {name: Slot(slot.value) for name, slot in spread.slots.items()}
        elif spread is not NOTHING:
            raise refusal(spread, "the spreading of")
    return instance
