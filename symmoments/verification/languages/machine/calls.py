"""The rule for a call, and the running of a function."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from symmoments.verification.languages.form import (
    AUTO,
    Function,
    Node,
    Struct,
    Type,
    Variable,
)
from symmoments.verification.languages.machine import (
    control,
    library,
    resolution,
    storage,
)
from symmoments.verification.languages.machine.frames import MAX_CALL_DEPTH, Frame, rule
from symmoments.verification.languages.machine.values import (
    NOTHING,
    Array,
    Aside,
    Closure,
    Instance,
    Num,
    Opaque,
    Outside,
    Overloads,
    Pointer,
    Slot,
    Stuck,
    pointee,
    reachable,
    refusal,
    target,
)


@rule("call")
def _call(frame: Frame, callee: Node, nodes: tuple[Node, ...], types: tuple[Type, ...] = ()) -> Any:
    holder = None
    if callee.kind == "member":
        holder = frame.locate(callee.parts[0])
        holder = holder if frame.machine.unit.dialect.copies else Slot(holder.value)
        function = resolution.method_of(frame, holder, callee.parts[1])
    else:
        function = frame.run(callee)
    if isinstance(function, Struct):
        name = frame.machine.unit.dialect.name
        if name not in ("C++", "Rust"):
            raise refusal(function, "a call of")
        parts = nodes if name == "C++" else tuple(("", node) for node in nodes)
        kind = "new" if name == "C++" else "record"
        return frame.run(Node(kind, (Type(function.name), parts), callee.place))
    wanted = _wanted(function, len(nodes))
    arguments = [_argument(frame, *pair) for pair in zip(nodes, wanted, strict=True)]
    if function is None:
        assert holder
        return library.method(frame, holder, callee.parts[1], arguments)
    return apply(frame, function, arguments, holder, types)


def _wanted(function: Any, count: int) -> list[Type]:
    """The types of the parameters, where there is no choice of function."""
    if isinstance(function, Overloads) and len(function.functions) == 1:
        parameters = function.functions[0].parameters
        if len(parameters) == count:
            return [parameter.type for parameter in parameters]
    return [AUTO] * count


def _argument(frame: Frame, node: Node, wanted: Type) -> Slot:
    slot = storage.evaluated(frame, node, wanted)
    # Only in C++ may a parameter be the argument itself. Elsewhere a later one could change it.
    by_reference = frame.machine.unit.dialect.name == "C++"
    return slot if by_reference else Slot(storage.copied(frame, slot.value), slot.type)


def apply(
    frame: Frame, function: Any, arguments: list[Slot], holder: Slot | None = None, types: Any = ()
) -> Any:
    """Call any value that can be called."""
    if isinstance(function, Closure):
        return invoke(frame, function.function, holder, arguments, function.frame)
    if isinstance(function, Outside):
        return library.call(frame, function.name, arguments, types)
    if isinstance(function, Instance) and (
        found := resolution.methods(frame, function.struct, "operator()")
    ):
        function = Overloads(found, Slot(function))
    if not isinstance(function, Overloads):
        raise refusal(function, "a call of")
    functions, receiver = function
    if not receiver and arguments and all(f.receiver and f.owner for f in functions):
        if frame.machine.unit.dialect.implicit_this or frame.machine.unit.dialect.dynamic:
            raise Stuck(f"{functions[0].name} is called on no object")
        receiver, *arguments = arguments
    return invoke(
        frame, resolution.chosen(frame, functions, arguments), receiver, arguments, None, types
    )


def operator(frame: Frame, symbol: str, left: Slot, right: Slot) -> Slot | None:
    """The result of an operator that the source defines, if it does."""
    owner, name = pointee(left).value, f"operator{symbol}"
    if not isinstance(owner, Instance):
        return None
    if isinstance(left.value, Pointer) and frame.machine.unit.dialect.name != "Rust":
        return None
    if found := resolution.methods(frame, owner.struct, name):
        return invoke(frame, resolution.chosen(frame, found, [right]), left, [right])
    if found := frame.machine.unit.functions.get(name, []):
        return invoke(frame, resolution.chosen(frame, found, [left, right]), None, [left, right])
    return None


@contextmanager
def deeper(frame: Frame) -> Iterator[None]:
    machine = frame.machine
    machine.tick()
    if machine.depth >= MAX_CALL_DEPTH:
        raise Stuck(f"calls nest past the budget of {MAX_CALL_DEPTH}")
    machine.depth += 1
    try:
        yield
    finally:
        machine.depth -= 1


def invoke(
    frame: Frame,
    function: Function,
    receiver: Slot | None,
    arguments: list[Slot],
    captured: Frame | None = None,
    types: tuple[Type, ...] = (),
) -> Slot:
    given = (slot.value for slot in arguments)
    stand_in = storage.aside(frame, function.returns)
    if stand_in := stand_in or next((item for item in given if isinstance(item, Aside)), None):
        result = passed_by(frame, stand_in, function.name, [*arguments, *filter(None, [receiver])])
        opaque = Opaque(f"{function.name} is not followed, since it acts on a {stand_in.name}")
        return Slot(result if storage.aside(frame, function.returns) else opaque)
    return ran(entered(frame, function, receiver, arguments, captured, types), function)


def passed_by(frame: Frame, stand_in: Aside, name: str, arguments: list[Slot]) -> Aside:
    """Skip a call that can reach nothing but an object that keeps no moment."""
    if any(reachable(slot.value) for slot in arguments):
        raise Stuck(f"{name} is given both a {stand_in.name} and other state")
    frame.machine.assumptions.add(
        f"A {stand_in.name} keeps no moment, so calls on it are not followed. "
        "They are taken to return, and to change nothing else."
    )
    return stand_in


def entered(
    frame: Frame,
    function: Function,
    receiver: Slot | None,
    arguments: list[Slot],
    captured: Frame | None = None,
    types: tuple[Type, ...] = (),
) -> Frame:
    """The frame of a call, with its parameters bound."""
    unit, parameters = frame.machine.unit, function.parameters
    owner = captured.owner if captured else unit.structs.get(function.owner or "")
    if unit.dialect.name == "Rust" and owner and not owner.place and receiver:
        owner = getattr(
            pointee(receiver).value, "struct", owner
        )  # In a trait, Self is the object's.
    inner = Frame(frame.machine, function, owner, captured)
    inner.generics = _generics(frame, function, arguments, types)
    inner.generics |= captured.generics if captured else {}
    if function.receiver:
        _receive(inner, function.receiver, receiver)
    if unit.dialect.dynamic and function.receiver:
        inner.slots["arguments"] = Slot(
            Array([Slot(a.value, shared=True) for a in arguments], False)
        )
    if len(arguments) > len(parameters) and not unit.dialect.dynamic:
        raise Stuck(f"{function.name} is given too many arguments")
    for position, (name, declared, default) in enumerate(parameters):
        source = arguments[position] if position < len(arguments) else Slot(NOTHING)
        if default and source.value is NOTHING:
            source = storage.evaluated(inner, default, declared)
        elif position >= len(arguments) and not unit.dialect.dynamic:
            raise Stuck(f"{function.name} is given too few arguments")
        pattern = Node("name", (name,), function.place) if isinstance(name, str) else name
        control.declare(inner, pattern, declared, source)
    return inner


def _receive(frame: Frame, variable: Variable, receiver: Slot | None) -> None:
    if receiver is None:
        value: Any = Opaque("a function uses `this`, but is called on no object")
    elif variable.type.name == "*":
        value = Pointer(pointee(receiver))
    else:
        value = storage.copied(frame, pointee(receiver).value)
    frame.slots[variable.name] = Slot(value)


def _generics(frame: Frame, function: Function, arguments: list[Slot], types: Any) -> Any:
    """A function's type parameters: as given, or as its arguments show them, or else double."""
    if not function.generics:
        return {}
    meanings = (storage.resolved(frame, given) for given in types)
    named = (item if isinstance(item, Type) else Type(item.name) for item in meanings)
    found = dict(zip(function.generics, named, strict=False))
    for parameter, argument in zip(function.parameters, arguments, strict=False):
        declared, value = parameter.type, argument.value
        while declared.name in ("&", "*"):
            declared, value = declared.parts[0], target(value)
        if declared.name in function.generics and not (
            isinstance(value, Num) and not value.type.bits
        ):
            found.setdefault(
                declared.name, Type(value.type.name) if isinstance(value, Num) else AUTO
            )
        elif declared.name in function.generics and value.type.whole:
            found.setdefault(declared.name, AUTO)
    return dict.fromkeys(function.generics, Type("generic")) | found


def ran(frame: Frame, function: Function) -> Slot:
    """Run a function's body in the frame of its call."""
    if function.body is None:
        raise Stuck(f"{function.name} has no body in the files given; add its source with --with")
    arithmetic = frame.machine.arithmetic
    place = arithmetic.place
    with deeper(frame):
        try:
            frame.run(function.body)
            result = Slot(NOTHING)
        except control.Jump as jump:
            if jump.slot is None:
                raise Stuck(f"a {jump.kind} is outside any loop") from None
            result = jump.slot
        if result.value is not NOTHING:
            result = storage.bound(frame, function.returns, result)
    arithmetic.place = place
    return result
