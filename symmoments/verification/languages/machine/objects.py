"""Constructors: of a class, of its bases and of its fields."""

from typing import Any

from symmoments.verification.languages.form import Function, Node, Struct, Type
from symmoments.verification.languages.machine import calls, copying, library, resolution, storage
from symmoments.verification.languages.machine.frames import Frame, rule
from symmoments.verification.languages.machine.values import (
    Array,
    Closure,
    Instance,
    Opaque,
    Pointer,
    Slot,
    Stuck,
)

RAW, ZEROED = Opaque("memory is used before it has a type"), Opaque("zeros are used with no type")


def initialized(frame: Frame, declared: Type, value: Node) -> Slot:
    return storage.bound(frame, declared, storage.evaluated(frame, value, declared))


@rule("new")
def _new(frame: Frame, declared: Type, arguments: tuple[Node, ...]) -> Any:
    if stand_in := storage.aside(frame, declared):
        return calls.passed_by(frame, stand_in, declared.name, list(map(frame.locate, arguments)))
    meaning = storage.resolved(frame, declared)
    if isinstance(meaning, Struct) and frame.machine.unit.dialect.name != "Rust":
        return construct(frame, meaning, list(map(frame.locate, arguments)), zero=True)
    if not arguments and not frame.machine.unit.dialect.copies:
        return storage.foreign(frame, declared)
    if not arguments:
        return storage.blank(frame, declared, zero=True).value
    if isinstance(meaning, Type) and meaning.name not in ("bool", "*", "&", "auto"):
        return library.call(frame, f"new {meaning.name}", list(map(frame.locate, arguments)))
    return storage.converted(frame, declared, frame.run(arguments[0]))


def defaulted(frame: Frame, struct: Struct, zero: bool) -> Any:
    """The struct that a declaration with no value gives."""
    if frame.machine.unit.dialect.name == "Rust" and zero:
        found = resolution.methods(frame, struct, "default")
        if found:
            return copying.as_struct(frame, struct, calls.invoke(frame, found[0], None, []).value)
    return construct(frame, struct, [], zero)


def construct(frame: Frame, struct: Struct, arguments: list[Slot], zero: bool = False) -> Any:
    dialect = frame.machine.unit.dialect
    if dialect.copies and len(arguments) == 1 and not copying.copy_constructors(struct):
        source = arguments[0].value
        if isinstance(source, Instance) and source.struct is struct:
            return copying.copy(frame, source)
    zero = zero and not any(map(_is_provided, struct.constructors))
    this = Slot(allocated(frame, struct, zero and not arguments), Type(struct.name))
    run_constructor(frame, struct, this, arguments, zero and not arguments)
    return this.value


def _is_provided(constructor: Function) -> bool:
    """Whether the source wrote it out, so that C++ zeroes nothing before it."""
    defaulted = constructor.body and constructor.body.kind == "steps"
    return all(parameter.value for parameter in constructor.parameters) and not defaulted


def allocated(frame: Frame, struct: Struct, zero: bool) -> Instance:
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


def inside(frame: Frame, struct: Struct, this: Slot) -> Frame:
    receiver = Pointer(this) if frame.machine.unit.dialect.copies else this.value
    return Frame(frame.machine, None, struct, None, {"this": Slot(receiver)})


def run_constructor(
    frame: Frame, struct: Struct, this: Slot, arguments: list[Slot], zero: bool = False
) -> None:
    """Construct one class's share of an object."""
    if not struct.constructors:
        if arguments and not frame.machine.unit.dialect.dynamic:
            raise Stuck(f"{struct.name} has no constructor that takes arguments")
        initialize(frame, struct, this, None, zero, inherited=arguments)
        return
    chosen = resolution.chosen(frame, struct.constructors, arguments)
    inner = calls.entered(frame, chosen, this, arguments)
    if delegate := chosen.initializers.get(struct.name):
        with calls.deeper(frame):
            run_constructor(inner, struct, this, _arguments(inner, delegate))
    else:
        initialize(inner, struct, this, chosen, zero)
    result = calls.ran(inner, chosen).value
    if isinstance(result, Instance | Closure | Array) and result is not this.value:
        raise Stuck("a constructor returns an object of its own", chosen.place)


def _arguments(frame: Frame, initializer: Node) -> list[Slot]:
    given = initializer.parts[1]
    return [frame.locate(item if initializer.kind == "new" else item[1]) for item in given]


def initialize(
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
    inner = inside(frame, struct, this)
    with calls.deeper(frame):
        for name in struct.bases:
            base, initializer = unit.structs.get(name), listed.pop(name, None)
            if base and base.place:
                given = _arguments(frame, initializer) if initializer else list(inherited)
                run_constructor(frame, base, this, given, zero and not given)
        for field in (field for field in struct.fields if field.name not in done):
            if field.name in listed:
                slot = initialized(frame, field.type, listed.pop(field.name))
            elif field.value or unit.dialect.copies or unit.dialect.dynamic:
                slot = storage.initial(inner, field, zero)
            else:
                continue
            this.value.slots[field.name] = slot
    for name in listed:
        raise Stuck(f"{name} is initialized, but is no field or base of {struct.name}")
