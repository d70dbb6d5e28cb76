"""The libraries' functions of memory and of arrays of a fixed length."""

from typing import Any

from symmoments.verification.languages.form import AUTO, Node, Type
from symmoments.verification.languages.machine import batches, control, library, objects, storage
from symmoments.verification.languages.machine.frames import Frame, rule
from symmoments.verification.languages.machine.values import (
    NOTHING,
    Array,
    Instance,
    Num,
    Opaque,
    Outside,
    Pointer,
    Slot,
    Stuck,
    pointee,
    reachable,
    refusal,
    target,
)


class _Size(Opaque):
    """The result of `sizeof`. Its bytes are not counted, so it serves only for a whole object."""

    type: Type


@rule("sizeof")
def _sizeof(frame: Frame, declared: Type) -> _Size:
    size = _Size("the result of sizeof is used as a number", frame.machine.arithmetic.place)
    size.type = declared
    return size


@rule("sizeof value")
def _sizeof_value(frame: Frame, operand: Node) -> _Size:
    if operand.kind == "deref":
        pointer = storage.resolved(frame, _declared(frame, operand.parts[0]))
        known = isinstance(pointer, Type) and pointer.name == "*"
        return _sizeof(frame, pointer.parts[0] if known else AUTO)  # type: ignore[union-attr]
    return _sizeof(frame, _declared(frame, operand))


def _declared(frame: Frame, node: Node) -> Type:
    """The type of a place. In `T *p = malloc(sizeof *p)` it is not known yet, and is AUTO."""
    if node.kind == "name" and node.parts[0] == "this" and frame.owner:
        return Type("*", (Type(frame.owner.name),))
    if node.kind == "name" and not frame.local(node.parts[0]):
        name = node.parts[0]
        return Type(name) if storage.resolved(frame, Type(name)) != Type(name) else AUTO
    return frame.locate(node).type


def call(frame: Frame, name: str, arguments: list[Slot], types: tuple[Type, ...]) -> Any:
    values, arithmetic = [slot.value for slot in arguments], frame.machine.arithmetic
    match name, values:
        case ("malloc", [_Size() as size]) | ("calloc", [Num(1), _Size() as size]):
            if size.type == AUTO:
                return Pointer(Slot(objects.RAW if name == "malloc" else objects.ZEROED))
            return Pointer(storage.blank(frame, size.type, zero=name == "calloc"))
        case "calloc", [_Size(), Num(1)]:
            return call(frame, name, arguments[::-1], types)
        case "memset", [Pointer() | Array() as memory, Num(0), _Size() as size]:
            for slot in reachable(memory) if _covers(frame, size, arguments[0]) else ():
                if isinstance(slot.value, Pointer):
                    raise Stuck("memset of a struct that holds a pointer is not followed")
                if not isinstance(slot.value, Instance | Array):
                    storage.store(frame, slot, storage.blank(frame, slot.type, zero=True).value)
            return memory
        case "memcpy" | "memmove", [Pointer() | Array(), Pointer() | Array(), _Size() as size]:
            _covers(frame, size, arguments[0])
            _covers(frame, size, arguments[1])
            _fill_from(frame, pointee(arguments[0]), target(values[1]))
            return values[0]
        case "swap" | "mem.swap", [_, _]:
            one, other = map(pointee, arguments) if name != "swap" else arguments
            held = storage.copied(frame, one.value)
            storage.store(frame, one, other.value)
            storage.store(frame, other, held)
            return NOTHING
        case "len", [batches.AnyLength() as series]:
            return series.method(frame, name)
        case "enumerate", [batches.AnyLength() as series]:
            return batches.Positions(series.source, series)
        case "len", [Array() as items]:
            return library.length(frame, items)
        case "new Float64Array" | "new Float32Array" | "new Array", [Num() as size]:
            count = storage.length(frame, Node("const", (size,), arithmetic.place))  # type: ignore[arg-type]
            declared = {"64": Type("double"), "32": Type("float")}.get(name[9:11], AUTO)
            return Array([storage.blank(frame, declared, zero=True) for _ in range(count)], False)
        case "Arrays.fill", [Array(), _]:
            return method(frame, arguments[0], "fill", arguments[1:])
        case "make_pair" | "make_tuple" | "new pair" | "new tuple", _:
            return Array([storage.bound(frame, AUTO, slot) for slot in arguments])
        case "enumerate", [Array() as items]:
            whole = frame.machine.unit.dialect.scalars["length"]
            slots = storage.copied(frame, items).slots
            return Array([Slot(Array([Slot(Num(k, whole)), slot])) for k, slot in enumerate(slots)])
        case "Array.isArray", [value] if not isinstance(value, Opaque | Outside):
            return isinstance(value, Array | batches.AnyLength)
    return NotImplemented


def _covers(frame: Frame, size: _Size, memory: Slot) -> bool:
    """Make sure that a size is that of the whole object."""
    whole = pointee(memory).type
    if size.type == AUTO or storage.resolved(frame, size.type) != storage.resolved(frame, whole):
        raise Stuck("memory is set or copied by a size that is not plainly that of the object")
    return True


def _fill_from(frame: Frame, slot: Slot, source: Any) -> None:
    if not isinstance(slot.value, Array):
        storage.store(frame, slot, source)
        return
    for inner, item in zip(slot.value.slots, source.slots, strict=True):
        storage.store(frame, inner, item.value)


def cloned(frame: Frame, value: Any) -> Any:
    """Rust's derived `clone`, which would call that of each field."""
    for item in (value, *(slot.value for slot in reachable(value))):
        if isinstance(item, Instance) and "clone" in item.struct.methods:
            raise Stuck(f"the clone of {item.struct.name} is called from a derived one")
        if isinstance(item, Array) and not item.inline:
            raise refusal(item, "the cloning of")
    return storage.copied(frame, value)


def method(frame: Frame, holder: Slot, name: str, arguments: list[Slot]) -> Any:
    items, dialect = pointee(holder).value, frame.machine.unit.dialect
    match name, [slot.value for slot in arguments]:
        case "len" | "size", []:
            return library.length(frame, items)
        case "fill", [value]:
            for slot in items.slots:
                storage.store(frame, slot, value)
            return items
        case "clone" | "slice", []:
            return Array([Slot(slot.value, slot.type) for slot in items.slots], inline=False)
        case "iter" | "iter_mut", [] if dialect.name == "Rust":
            return Array([Slot(Pointer(slot)) for slot in items.slots])
        case "enumerate", [] if dialect.name == "Rust":
            return call(frame, name, [Slot(items)], ())
        case "is_empty" | "empty", []:
            return not items.slots
        case "into_iter", [] if dialect.name == "Rust":
            return Array(list(control.elements(frame, holder)))
        case "copied" | "cloned", [] if dialect.name == "Rust":
            return Array([Slot(target(slot.value)) for slot in items.slots])
        case "rev", [] if dialect.name == "Rust":
            return Array(items.slots[::-1])
    return NotImplemented


@rule("range")
def _range(frame: Frame, start: Node, end: Node, inclusive: bool) -> Any:
    arithmetic, ends = frame.machine.arithmetic, [target(frame.run(node)) for node in (start, end)]
    if not inclusive and (batch := batches.whole_batch(frame, *ends)):
        return batches.Positions(batch)
    for value in ends:
        if not isinstance(value, Num):
            raise refusal(value, "a range that ends at")
    first, last = (arithmetic.fixed(value, "the end of a range") for value in ends)
    if last - first > storage.MAX_ARRAY:
        raise Stuck(f"a range passes the budget of {storage.MAX_ARRAY:,} items")
    scalar = arithmetic.common(ends[0].type, ends[1].type)
    return Array([Slot(Num(k, scalar)) for k in range(first, last + inclusive)])
