"""The rules that make objects and arrays, and the copying of structs."""

from typing import Any

from symmoments.verification.languages.form import AUTO, Function, Node, Scalar, Struct, Type
from symmoments.verification.languages.machine import calls, library, storage
from symmoments.verification.languages.machine.frames import MAX_CALL_DEPTH, Frame, rule
from symmoments.verification.languages.machine.values import (
    NOTHING,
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

RAW, ZEROED = Opaque("memory is used before it has a type"), Opaque("zeros are used with no type")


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
            return construct(frame, meaning, [frame.locate(value) for _, value in entries])
        return _aggregate(frame, meaning, entries)
    if isinstance(meaning, Scalar) or meaning.name in ("bool", "*"):
        if entries:
            return storage.converted(frame, declared, frame.run(entries[0][1]))
        return storage.blank(frame, declared, zero=True).value
    if meaning.name not in ("[]", "()") or any(name for name, _ in entries):
        if not entries:
            return storage.blank(frame, declared).value
        raise Stuck(f"a list in braces for the type {meaning.name} is not followed")
    types = meaning.parts if meaning.name == "()" else meaning.parts[:1] * len(entries)
    slots = [_initialized(frame, t, value) for t, (_, value) in zip(types, entries, strict=False)]
    if meaning.name == "[]" and meaning.parts[1]:
        slots += storage.blank(frame, declared, zero=True).value.slots[len(slots) :]
    return Array(slots, meaning.name == "()" or bool(meaning.parts[1]))


def _initialized(frame: Frame, declared: Type, value: Node) -> Slot:
    return storage.bound(frame, declared, storage.evaluated(frame, value, declared))


def _aggregate(frame: Frame, struct: Struct, entries: Any) -> Instance:
    instance = _allocated(frame, struct, zero=True)
    inner = _inside(frame, struct, Slot(instance))
    if struct.bases and entries:
        raise Stuck("a list in braces for a class with a base is not followed")
    names, given, position = [field.name for field in struct.fields], set(), 0
    for name, value in entries:
        if name == "..":
            rest = storage.evaluated(frame, value, Type(struct.name)).value
            rest = as_struct(frame, struct, rest)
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
    _initialize(frame, struct, Slot(instance), None, True, given)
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


@rule("new")
def _new(frame: Frame, declared: Type, arguments: tuple[Node, ...]) -> Any:
    if stand_in := storage.aside(frame, declared):
        return calls.passed_by(frame, stand_in, declared.name, list(map(frame.locate, arguments)))
    meaning = storage.resolved(frame, declared)
    if isinstance(meaning, Struct):
        return construct(frame, meaning, list(map(frame.locate, arguments)), zero=True)
    if not arguments:
        return storage.blank(frame, declared, zero=True).value
    if isinstance(meaning, Type) and meaning.name not in ("bool", "*", "&", "auto"):
        return library.call(frame, f"new {meaning.name}", list(map(frame.locate, arguments)))
    return storage.converted(frame, declared, frame.run(arguments[0]))


def defaulted(frame: Frame, struct: Struct, zero: bool) -> Any:
    """The struct that a declaration with no value gives."""
    if frame.machine.unit.dialect.name == "Rust" and zero:
        found = calls.methods(frame, struct, "default")
        if found:
            return as_struct(frame, struct, calls.invoke(frame, found[0], None, []).value)
    return construct(frame, struct, [], zero)


def construct(frame: Frame, struct: Struct, arguments: list[Slot], zero: bool = False) -> Any:
    dialect = frame.machine.unit.dialect
    if dialect.copies and len(arguments) == 1 and not _copy_constructors(struct):
        source = arguments[0].value
        if isinstance(source, Instance) and source.struct is struct:
            return copy(frame, source)
    zero = zero and not any(map(_is_provided, struct.constructors))
    this = Slot(_allocated(frame, struct, zero and not arguments), Type(struct.name))
    run_constructor(frame, struct, this, arguments, zero and not arguments)
    return this.value


def _is_provided(constructor: Function) -> bool:
    """Whether the source wrote it out, so that C++ zeroes nothing before it."""
    defaulted = constructor.body and constructor.body.kind == "steps"
    return all(parameter.value for parameter in constructor.parameters) and not defaulted


def _allocated(frame: Frame, struct: Struct, zero: bool) -> Instance:
    instance = Instance(struct)
    for known in frame.machine.unit.lineage(struct):
        if known.obstacle:
            frame.run(known.obstacle)
        for field in known.fields if not frame.machine.unit.dialect.dynamic else ():
            if field.name in instance.slots:
                raise Stuck(f"{field.name} is a field of both a class and its base", known.place)
            java = not frame.machine.unit.dialect.copies
            inner = Frame(frame.machine, None, known)
            instance.slots[field.name] = storage.blank(inner, field.type) if java else Slot(RAW)
    return instance


def _inside(frame: Frame, struct: Struct, this: Slot) -> Frame:
    receiver = Pointer(this) if frame.machine.unit.dialect.copies else this.value
    return Frame(frame.machine, None, struct, None, {"this": Slot(receiver)})


def run_constructor(
    frame: Frame, struct: Struct, this: Slot, arguments: list[Slot], zero: bool = False
) -> None:
    """Construct one class's share of an object."""
    if not struct.constructors:
        if arguments and not frame.machine.unit.dialect.dynamic:
            raise Stuck(f"{struct.name} has no constructor that takes arguments")
        _initialize(frame, struct, this, None, zero, inherited=arguments)
        return
    chosen = calls.chosen(frame, struct.constructors, arguments)
    inner = calls.entered(frame, chosen, this, arguments)
    if delegate := chosen.initializers.get(struct.name):
        with calls.deeper(frame):
            run_constructor(inner, struct, this, _arguments(inner, delegate))
    else:
        _initialize(inner, struct, this, chosen, zero)
    if isinstance(calls.ran(inner, chosen).value, Instance):
        raise Stuck("a constructor returns an object of its own", chosen.place)


def _arguments(frame: Frame, initializer: Node) -> list[Slot]:
    given = initializer.parts[1]
    return [frame.locate(item if initializer.kind == "new" else item[1]) for item in given]


def _initialize(
    frame: Frame,
    struct: Struct,
    this: Slot,
    constructor: Function | None,
    zero: bool,
    done: Any = (),
    inherited: Any = (),
) -> None:
    """Construct the bases, and then give each field its first value."""
    unit, listed = frame.machine.unit, dict(constructor.initializers) if constructor else {}
    inner = _inside(frame, struct, this)
    with calls.deeper(frame):
        for name in struct.bases:
            base, initializer = unit.structs.get(name), listed.pop(name, None)
            if base and base.place:
                given = _arguments(frame, initializer) if initializer else list(inherited)
                run_constructor(frame, base, this, given, zero and not given)
        for field in (field for field in struct.fields if field.name not in done):
            if field.name in listed:
                slot = _initialized(frame, field.type, listed.pop(field.name))
            elif field.value or unit.dialect.copies or unit.dialect.dynamic:
                slot = storage.initial(inner, field, zero)
            else:
                continue
            this.value.slots[field.name] = slot
    for name in listed:
        raise Stuck(f"{name} is initialized, but is no field or base of {struct.name}")


def as_struct(frame: Frame, struct: Struct, value: Any) -> Any:
    """A value for a slot of a struct's type. In C++ a subclass is cut down to it."""
    if not frame.machine.unit.dialect.copies:
        return value
    if not isinstance(value, Instance):
        if struct.constructors and isinstance(value, Num):
            return construct(frame, struct, [Slot(value)])
        raise refusal(value, f"a conversion to {struct.name} of")
    if value.struct is not struct:
        raise refusal(value, f"a conversion to {struct.name} of")
    return copy(frame, value)


def pointer_to(frame: Frame, declared: Type, pointer: Pointer | Array) -> Any:
    """A pointer of some type. Memory from `malloc` takes that type here."""
    meaning, held = storage.resolved(frame, declared), target(pointer)
    if isinstance(pointer, Pointer) and (held is RAW or held is ZEROED) and meaning != AUTO:
        fresh = storage.blank(frame, declared, zero=held is ZEROED)
        pointer.slot.value, pointer.slot.type = fresh.value, fresh.type
    elif isinstance(meaning, Scalar | Struct) and frame.machine.unit.dialect.promotes:
        held = held.slots[0].value if isinstance(held, Array) and held.slots else held
        structs = frame.machine.unit.lineage(held.struct) if isinstance(held, Instance) else ()
        if not isinstance(held, Opaque) and meaning not in (*structs, getattr(held, "type", None)):
            raise refusal(held, f"a pointer to {meaning.name} that points at")
    if isinstance(pointer, Array) and frame.machine.unit.dialect.promotes:
        return Array(pointer.slots, inline=False)
    return pointer


def _copy_constructors(struct: Struct) -> list[Function]:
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
    if len(_copy_constructors(instance.struct)) > 1:
        raise Stuck(f"{instance.struct.name} has both a copy and a move constructor")
    for made in _copy_constructors(instance.struct):
        twin = construct(frame, instance.struct, [Slot(instance)])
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
    if calls.methods(frame, instance.struct, "operator="):
        raise Stuck(f"the operator= of {instance.struct.name} is called from another's")
