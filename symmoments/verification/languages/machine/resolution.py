"""Which function a call means: by inheritance, by virtual dispatch, and among overloads."""

from typing import Any

from symmoments.verification.languages.form import (
    AUTO,
    DOUBLE,
    Function,
    Node,
    Scalar,
    Struct,
    Type,
)
from symmoments.verification.languages.machine import access, batches, storage
from symmoments.verification.languages.machine.frames import Frame
from symmoments.verification.languages.machine.values import (
    Array,
    Instance,
    Num,
    Outside,
    Overloads,
    Pointer,
    Slot,
    Stuck,
    pointee,
    target,
)


def method_of(frame: Frame, holder: Slot, name: str) -> Any:
    """What `holder.name(...)` calls. None stands for a method of the library's."""
    owner, dialect = pointee(holder).value, frame.machine.unit.dialect
    if isinstance(owner, Struct | Outside):
        return access.member(frame, holder, name).value
    if not isinstance(owner, Instance):
        return None
    found = methods(frame, owner.struct, name)
    if name in owner.slots and (dialect.dynamic or not found):
        return owner.slots[name].value
    if found and found[0].getter:
        return access.member(frame, holder, name).value
    if found:
        _check_not_hidden(frame, owner.struct, found)
        return Overloads(found, holder)
    embedded = (owner.slots[part] for part in owner.struct.embedded)
    inherited = [method for slot in embedded if (method := method_of(frame, slot, name))]
    if len(inherited) > 1:
        raise Stuck(f"two embedded structs have a method {name}")
    return next(iter(inherited), None)


def methods(frame: Frame, struct: Struct, name: str) -> list[Function]:
    """A class's methods of one name. Only in Java does a subclass add to its base's overloads."""
    unit, found = frame.machine.unit, list[Function]()
    for known in unit.lineage(struct):
        taken = [shape(function) for function in found]
        found += [option for option in known.methods.get(name, ()) if shape(option) not in taken]
        if found and unit.dialect.name != "Java":
            break
    return found


def shape(function: Function) -> list[Type]:
    return [parameter.type for parameter in function.parameters]


def dispatched(frame: Frame, functions: list[Function], this: Slot | None) -> list[Function]:
    """The functions, with each virtual one replaced by the object's own."""
    instance = pointee(this).value if this else None
    if not isinstance(instance, Instance) or instance.struct is frame.owner:
        return functions
    constructing = frame.owner and frame.function in frame.owner.constructors
    if constructing and frame.machine.unit.dialect.copies:
        return functions
    own = methods(frame, instance.struct, functions[0].name)
    return [
        next((f for f in own if _is_virtual(frame, option) and shape(f) == shape(option)), option)
        for option in functions
    ]


def _is_virtual(frame: Frame, function: Function) -> bool:
    unit = frame.machine.unit
    return any(
        option.virtual and shape(option) == shape(function)
        for known in unit.lineage(unit.struct(function.owner or ""))
        for option in known.methods.get(function.name, ())
    )


def _check_not_hidden(frame: Frame, struct: Struct, found: list[Function]) -> None:
    """Where a base's method is not virtual, the one that runs hangs on a type that is not kept."""
    unit, name = frame.machine.unit, found[0].name
    for base in list(unit.lineage(struct))[1:] if frame.function else ():
        hidden = [option for option in base.methods.get(name, ()) if option not in found]
        if not all(_is_virtual(frame, option) for option in hidden):
            seen = repr(shape(frame.function)) if frame.function else ""
            if frame.owner is not struct or repr(base.name) in seen:
                raise Stuck(f"{name} is in both {struct.name} and its base, and is not virtual")


def chosen(frame: Frame, functions: list[Function], arguments: list[Slot]) -> Function:
    """The overload that fits no argument worse than any other does."""
    if len(functions) == 1:
        return functions[0]
    costs = {option: _costs(frame, option, arguments) for option in functions}
    fitting = {option: cost for option, cost in costs.items() if cost is not None}
    best = [
        option
        for option, cost in fitting.items()
        if all(a <= b for other in fitting.values() for a, b in zip(cost, other, strict=True))
    ]
    best = [option for option in best if not option.generics] or best
    if len(best) != 1:
        raise Stuck(f"it is not clear which of the functions named {functions[0].name} is called")
    return best[0]


def _costs(frame: Frame, function: Function, arguments: list[Slot]) -> list[int] | None:
    parameters = function.parameters
    if len(arguments) > len(parameters) or not all(p.value for p in parameters[len(arguments) :]):
        return None
    inner = Frame(frame.machine, function, frame.machine.unit.structs.get(function.owner or ""))
    inner.generics = dict.fromkeys(function.generics, AUTO)
    costs = [_cost(inner, p.type, a.value) for p, a in zip(parameters, arguments, strict=False)]
    return None if None in costs else [cost or 0 for cost in costs]


def _cost(frame: Frame, declared: Type, value: Any) -> int | None:
    meaning, dialect = storage.resolved(frame, declared), frame.machine.unit.dialect
    if isinstance(meaning, Type) and meaning.name in ("&", "*"):
        pointed = isinstance(value, Pointer | Array | batches.AnyLength | None)
        if meaning.name == "*" and not pointed:
            return None
        decays = meaning.name == "*" and isinstance(value, Array | batches.AnyLength)
        return 0 if decays else _cost(frame, meaning.parts[0], target(value))
    if meaning == AUTO:
        return 0
    if isinstance(meaning, Scalar) and isinstance(value, Num):
        have = value.type
        if dialect.name == "Java":
            steps = (meaning.bits + 64 * (not meaning.whole)) - (have.bits + 64 * (not have.whole))
            return steps if steps >= 0 else None
        return 0 if have[1:] == meaning[1:] else 1 if meaning == DOUBLE and not have.whole else 2
    if isinstance(meaning, Struct) and isinstance(value, Instance):
        lineage = list(frame.machine.unit.lineage(value.struct))
        return lineage.index(meaning) if meaning in lineage else None
    if isinstance(meaning, Scalar | Struct) or (meaning.name in ("[]", "()")) != isinstance(
        value, Array | batches.AnyLength
    ):
        return None
    return 0 if meaning.name == "bool" and isinstance(value, bool) else 200


def result_type(frame: Frame, callee: Node) -> Any:
    """The type that a call would give, where its name alone settles that."""
    name = callee.parts[-1]
    unit = frame.machine.unit
    known = [f for struct in unit.structs.values() for f in struct.methods.get(name, ())]
    types = {function.returns for function in (*known, *unit.functions.get(name, ()))}
    if not types and name in ("sqrt", "pow", "fabs", "quiet_NaN", "nan"):
        return DOUBLE
    declared = types.pop() if len(types) == 1 else Type(name) if not types else AUTO
    return storage.resolved(frame, declared) if isinstance(name, str) else None


def receiver_of(frame: Frame, holder: Slot, function: Function) -> Slot:
    """The object that a method is called on: this one, or one that is embedded in it."""
    found = method_of(frame, holder, function.name) if holder.value.struct.embedded else None
    return (found.receiver if isinstance(found, Overloads) else None) or holder
