"""Types at work: what a new slot holds, and what happens to a value that is put in one."""

import re
from typing import Any

from symmoments.verification.languages.form import (
    AUTO,
    DOUBLE,
    FLOAT,
    Node,
    Scalar,
    Struct,
    Type,
    Variable,
)
from symmoments.verification.languages.machine import batches, copying, objects, operators
from symmoments.verification.languages.machine.frames import Frame
from symmoments.verification.languages.machine.values import (
    NOTHING,
    UNSET,
    Array,
    Aside,
    Foreign,
    Instance,
    Num,
    Opaque,
    Outside,
    Pointer,
    Slot,
    Stuck,
    Variant,
    refusal,
)

MAX_ARRAY = 4096
_OF_THE_LIBRARY = {"double": DOUBLE, "float": FLOAT, "generic": DOUBLE}
_NO_MOMENT = re.compile("quantile|median|percentile|histogram|digest|reservoir", re.IGNORECASE)


def resolved(frame: Frame, declared: Type) -> Scalar | Struct | Type:
    """A type with its aliases and generics replaced."""
    unit = frame.machine.unit
    for _ in range(16):
        name = declared.name
        if name in frame.generics:
            declared = frame.generics[name]
        elif name == "Self" and frame.owner:
            return frame.owner
        elif alias := _alias(frame, name):
            declared = alias
        elif name in unit.structs and unit.structs[name].place:
            return unit.structs[name]
        else:
            return unit.dialect.scalars.get(name) or _OF_THE_LIBRARY.get(name, declared)
    raise Stuck(f"the type {declared.name} is defined by itself")


def _alias(frame: Frame, name: str) -> Type | None:
    unit = frame.machine.unit
    for struct in unit.lineage(frame.owner) if frame.owner else ():
        if name in struct.aliases:
            return struct.aliases[name]
    return unit.aliases.get(name)


def aside(frame: Frame, declared: Type) -> Aside | None:
    """The stand-in for an object of this type, if it plainly keeps no moment."""
    name = (declared.parts[0] if declared.name in ("*", "&") else declared).name
    if not _NO_MOMENT.search(name) or name == frame.machine.subject:
        return None
    return None if isinstance(resolved(frame, Type(name)), Scalar) else Aside(name)


def blank(frame: Frame, declared: Type, zero: bool = False) -> Slot:
    """A slot that nothing has been put in."""
    dialect, meaning = frame.machine.unit.dialect, resolved(frame, declared)
    zero = zero or dialect.zeroes
    value: Any = NOTHING if dialect.dynamic else UNSET
    if stand_in := dialect.copies and declared.name != "*" and aside(frame, declared):
        value = stand_in
    elif isinstance(meaning, Scalar):
        value = frame.machine.arithmetic.zero(meaning) if zero else UNSET
    elif isinstance(meaning, Struct):
        value = objects.defaulted(frame, meaning, zero) if dialect.copies else None
    elif meaning.name == "[]" and meaning.parts[1]:
        size = length(frame, meaning.parts[1])
        value = Array([blank(frame, meaning.parts[0], zero) for _ in range(size)])
    elif meaning.name == "()":
        value = Array([blank(frame, part, zero) for part in meaning.parts])
    elif meaning.name in ("*", "[]", "error", "bool", "Option"):
        value = {"bool": False, "Option": Variant("None")}.get(meaning.name) if zero else UNSET
    elif meaning != AUTO:
        value = foreign(frame, meaning) if dialect.copies else None
    return Slot(value, _settled(meaning))


def foreign(frame: Frame, declared: Type) -> Foreign:
    reason = f"the type {declared.name} is not in the files given"
    return Foreign(reason, frame.machine.arithmetic.place)


def length(frame: Frame, size: Node) -> int:
    if not isinstance(number := frame.run(size), Num):
        raise refusal(number, "a length that is")
    count = frame.machine.arithmetic.fixed(number, "a length")
    if not 0 <= count <= MAX_ARRAY:
        raise Stuck(f"an array passes the budget of {MAX_ARRAY:,} items")
    frame.machine.steps += count
    frame.machine.tick()
    return count


def _settled(meaning: Scalar | Struct | Type) -> Type:
    """A type that means the same in any frame."""
    return meaning if isinstance(meaning, Type) else Type(meaning.name)


def initial(frame: Frame, variable: Variable, zero: bool = False) -> Slot:
    """A field or a global, as its declaration leaves it."""
    if variable.value is None:
        return blank(frame, variable.type, zero)
    return bound(frame, variable.type, evaluated(frame, variable.value, variable.type))


def evaluated(frame: Frame, node: Node, wanted: Type) -> Slot:
    """Run a node where a type is expected, which `{...}` and `default()` need to know."""
    return frame.locate(_typed(node, wanted.parts[0] if wanted.name == "&" else wanted))


def _typed(node: Node, wanted: Type) -> Node:
    if node.kind in ("record", "new") and node.parts[0] == AUTO:
        return node._replace(parts=(wanted, *node.parts[1:]))
    if node.kind == "block" and node.parts:
        return node._replace(parts=(*node.parts[:-1], _typed(node.parts[-1], wanted)))
    return node


def bound(frame: Frame, declared: Type, source: Slot) -> Slot:
    """The slot of a new variable. A reference is the very slot, if the types agree."""
    value, dialect = source.value, frame.machine.unit.dialect
    meaning = resolved(frame, declared)
    if isinstance(meaning, Type) and meaning.name == "&":
        inner = resolved(frame, meaning.parts[0])
        if (
            not isinstance(inner, Scalar)
            or (isinstance(value, Num) and value.type == inner)
            or value is UNSET
        ):
            return source
        return bound(frame, meaning.parts[0], source)
    if meaning == AUTO and isinstance(value, Num) and not dialect.dynamic:
        default = dialect.scalars.get(f"default {value.type.name}")
        meaning = default or (value.type if value.type.bits else AUTO)
    return Slot(_converted(frame, meaning, value), _settled(meaning))


def converted(frame: Frame, declared: Type, value: Any) -> Any:
    return _converted(frame, resolved(frame, declared), value)


def _converted(frame: Frame, meaning: Scalar | Struct | Type, value: Any) -> Any:
    arithmetic = frame.machine.arithmetic
    if isinstance(value, Outside):
        return Opaque(refusal(value, "").reason, arithmetic.place)
    if isinstance(value, Opaque | Aside | batches.Cursor) or meaning == AUTO:
        return copied(frame, value)
    if isinstance(meaning, Scalar):
        if isinstance(value, bool):
            value = Num(int(value), Scalar("bool", 8, True))
        if not isinstance(value, Num):
            raise refusal(value, f"a conversion to {meaning.name} of")
        return arithmetic.convert(value, meaning)
    if isinstance(meaning, Struct):
        return copying.as_struct(frame, meaning, value)
    if meaning.name == "bool":
        return operators.truth(frame, value)
    if meaning.name == "*" and isinstance(value, Num) and arithmetic.is_zero(value):
        return None
    if meaning.name == "*" and isinstance(value, Pointer | Array):
        return copying.pointer_to(frame, meaning.parts[0], value)
    if meaning.name in ("[]", "()") and isinstance(value, Array) and value.inline:
        types = meaning.parts if meaning.name == "()" else meaning.parts[:1] * len(value.slots)
        return Array([bound(frame, *pair) for pair in zip(types, value.slots, strict=False)])
    if meaning.name in ("Option", "Result") and isinstance(value, Variant) and meaning.parts:
        wanted = meaning.parts[0] if value.name in ("Some", "Ok") else AUTO
        return Variant(value.name, tuple(converted(frame, wanted, item) for item in value.items))
    if meaning.name == "optional" and meaning.parts and isinstance(value, Num):
        return Variant("Some", (converted(frame, meaning.parts[0], value),))
    if isinstance(value, Num):
        return NOTHING if meaning.name == "void" else Opaque(*foreign(frame, meaning))
    return copied(frame, value)


def copied(frame: Frame, value: Any) -> Any:
    """A value for another slot: the same, unless its language copies it."""
    if not frame.machine.unit.dialect.copies:
        return value
    if isinstance(value, Array) and value.inline:
        return Array([Slot(copied(frame, slot.value), slot.type) for slot in value.slots])
    return copying.copy(frame, value) if isinstance(value, Instance) else value


def store(frame: Frame, slot: Slot, value: Any) -> None:
    if slot.shared or isinstance(slot.value, batches.AnyLength):
        raise Stuck("a write to a global, a static or a batch is not followed")
    old = slot.value
    if type(value) is Num and type(old) is Num and old.type is value.type and not old.type.whole:
        slot.value = value
        return
    if isinstance(old, Instance) and isinstance(value, Instance) and slot.type != AUTO:
        copying.check_not_sliced(frame, old)
    _overwrite(frame, slot, converted(frame, slot.type, value))


def _overwrite(frame: Frame, slot: Slot, value: Any) -> None:
    """A struct is overwritten in place, since its fields may be pointed at."""
    old = slot.value
    pairs: list[tuple[Slot, Slot]] = []
    if frame.machine.unit.dialect.copies:
        if isinstance(old, Instance) and isinstance(value, Instance) and old.struct is value.struct:
            copying.check_plain_assignment(frame, old)
            pairs = [(old.slots[name], new) for name, new in value.slots.items()]
        elif isinstance(old, Array) and isinstance(value, Array) and old.inline and value.inline:
            pairs = list(zip(old.slots, value.slots, strict=False))
            pairs = pairs if len(old.slots) == len(value.slots) else []
    for inner, new in pairs:
        if isinstance(new.value, Num):
            new.value = converted(frame, inner.type, new.value)
        _overwrite(frame, inner, new.value)
    if not pairs:
        slot.value = value
