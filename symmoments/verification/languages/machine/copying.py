"""Structs as values: copies of them, and pointers to them."""

from typing import Any

from symmoments.verification.languages.form import AUTO, Function, Scalar, Struct, Type
from symmoments.verification.languages.machine import objects, resolution, storage
from symmoments.verification.languages.machine.frames import MAX_CALL_DEPTH, Frame
from symmoments.verification.languages.machine.values import (
    Array,
    Instance,
    Num,
    Opaque,
    Pointer,
    Slot,
    Stuck,
    reachable,
    refusal,
    target,
)


def as_struct(frame: Frame, struct: Struct, value: Any) -> Any:
    """A value for a slot of a struct's type. In C++ a subclass is cut down to it."""
    if not frame.machine.unit.dialect.copies:
        return value
    if not isinstance(value, Instance):
        if struct.constructors and isinstance(value, Num):
            return objects.construct(frame, struct, [Slot(value)])
        raise refusal(value, f"a conversion to {struct.name} of")
    if value.struct is not struct:
        raise refusal(value, f"a conversion to {struct.name} of")
    return copy(frame, value)


def pointer_to(frame: Frame, declared: Type, pointer: Pointer | Array) -> Any:
    """A pointer of some type. Memory from `malloc` takes that type here."""
    meaning, held = storage.resolved(frame, declared), target(pointer)
    if (
        isinstance(pointer, Pointer)
        and (held is objects.RAW or held is objects.ZEROED)
        and meaning != AUTO
    ):
        fresh = storage.blank(frame, declared, zero=held is objects.ZEROED)
        pointer.slot.value, pointer.slot.type = fresh.value, fresh.type
    elif isinstance(meaning, Scalar | Struct) and frame.machine.unit.dialect.promotes:
        held = (
            next((slot.value for slot in held.slots), objects.RAW)
            if isinstance(held, Array)
            else held
        )
        structs = frame.machine.unit.lineage(held.struct) if isinstance(held, Instance) else ()
        if not isinstance(held, Opaque) and meaning not in (*structs, getattr(held, "type", None)):
            raise refusal(held, f"a pointer to {meaning.name} that points at")
    if isinstance(pointer, Array) and frame.machine.unit.dialect.promotes:
        return Array(pointer.slots, inline=False)
    return pointer


def copy_constructors(struct: Struct) -> list[Function]:
    return [
        made
        for made in struct.constructors
        if [(p.type.name, *p.type.parts[:1]) for p in made.parameters] == [("&", Type(struct.name))]
    ]


def copy(frame: Frame, instance: Instance) -> Instance:
    """A copy of a struct. A compiler may skip a copy constructor, so it must change nothing."""
    if frame.machine.depth > MAX_CALL_DEPTH:
        raise Stuck("a struct is copied without end")
    slots = {n: Slot(storage.copied(frame, s.value), s.type) for n, s in instance.slots.items()}
    if len(copy_constructors(instance.struct)) > 1:
        raise Stuck(f"{instance.struct.name} has both a copy and a move constructor")
    for made in copy_constructors(instance.struct):
        twin = objects.construct(frame, instance.struct, [Slot(instance)])
        if not _alike(twin, instance):
            raise Stuck("the copy constructor does not make a plain copy", made.place)
    return Instance(instance.struct, slots)


def _alike(one: Instance, other: Instance) -> bool:
    left, right = ({path: s.value for s, path in reachable(item).items()} for item in (one, other))
    return left.keys() == right.keys() and all(
        isinstance(a, Instance | Array | Opaque) and type(a) is type(b)
        if not (isinstance(a, Num) and isinstance(b, Num)) and a is not b
        else a is b or a.value is b.value
        for a, b in ((left[path], right[path]) for path in left)
    )


def check_not_sliced(frame: Frame, instance: Instance) -> None:
    """A base's method that assigns a whole object changes only the base's share."""
    owner = frame.owner
    unit = frame.machine.unit
    if unit.dialect.name == "C++" and owner in list(unit.lineage(instance.struct))[1:]:
        raise Stuck(f"an assignment to a {instance.struct.name} as its base is not followed")


def check_plain_assignment(frame: Frame, instance: Instance) -> None:
    if resolution.methods(frame, instance.struct, "operator="):
        raise Stuck(f"the operator= of {instance.struct.name} is called from another's")
