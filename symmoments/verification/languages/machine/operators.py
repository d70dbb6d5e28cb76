"""The rules for operators and assignments."""

from typing import Any

from symmoments.verification.languages.form import DOUBLE, INT, Node, Scalar, Type, within
from symmoments.verification.languages.machine import batches, calls, resolution, storage
from symmoments.verification.languages.machine.frames import Frame, rule
from symmoments.verification.languages.machine.values import (
    NOTHING,
    UNSET,
    Array,
    Aside,
    Closure,
    Foreign,
    Instance,
    Num,
    Opaque,
    Outside,
    Pointer,
    Slot,
    Stuck,
    Variant,
    pointee,
    refusal,
    target,
)

_OBJECTS = (Instance, Array, Pointer, Closure, Aside)


def holds(frame: Frame, test: Node) -> bool:
    return truth(frame, frame.run(test))


def truth(frame: Frame, value: Any) -> bool:
    if isinstance(value, bool):
        return value
    dynamic, arithmetic = frame.machine.unit.dialect.dynamic, frame.machine.arithmetic
    if isinstance(value, Num):
        return not (arithmetic.is_zero(value) or (dynamic and arithmetic.reals.is_nan(value.value)))
    if value is None or (dynamic and value is NOTHING):
        return False
    if isinstance(value, (_OBJECTS if dynamic else Pointer | Aside | Array, batches.AnyLength)):
        return True
    raise refusal(value, "a test of")


def equal(frame: Frame, left: Any, right: Any) -> bool:
    if isinstance(left, Num) and isinstance(right, Num):
        return bool(frame.machine.arithmetic.binary("==", left, right))
    dialect = frame.machine.unit.dialect
    for side, other in ((left, right), (right, left)):
        if isinstance(side, Opaque | Outside):
            raise refusal(side, "a comparison of")
        if dialect.dynamic and isinstance(side, Num) and frame.machine.arithmetic.is_unknown(side):
            return bool(side.value)  # A field with no role may not be a number at all.
        if (
            isinstance(other, Num)
            and isinstance(side, Pointer | Aside | Array | None)
            and dialect.copies
        ):
            if not frame.machine.arithmetic.is_zero(other):
                raise refusal(side, "a comparison of")
            return side is None
    if left is None or right is None or left is NOTHING or right is NOTHING:
        return left is right
    if isinstance(left, Variant) and isinstance(right, Variant):
        pairs = zip(left.items, right.items, strict=False)
        return left.name == right.name and all(equal(frame, *pair) for pair in pairs)
    if type(left) is type(right) and isinstance(left, bool | str | Pointer):
        return bool(left == right)
    if not dialect.copies and isinstance(left, _OBJECTS) and isinstance(right, _OBJECTS):
        return left is right
    raise refusal(left, "a comparison of")


@rule("and")
def _and(frame: Frame, left: Node, right: Node) -> Any:
    if not frame.machine.unit.dialect.dynamic:
        return holds(frame, left) and holds(frame, right)
    return frame.run(right) if truth(frame, value := frame.run(left)) else value


@rule("or")
def _or(frame: Frame, left: Node, right: Node) -> Any:
    if not frame.machine.unit.dialect.dynamic:
        return holds(frame, left) or holds(frame, right)
    return value if truth(frame, value := frame.run(left)) else frame.run(right)


@rule("unary")
def _unary(frame: Frame, symbol: str, operand: Node) -> Any:
    value = frame.run(operand)
    if symbol == "!" and not (isinstance(value, Num) and frame.machine.unit.dialect.name == "Rust"):
        return not truth(frame, value)
    if isinstance(number := _number(frame, value), Num) and symbol in "+-":
        return frame.machine.arithmetic.negative(number) if symbol == "-" else number
    if isinstance(value, Opaque):
        return value
    raise refusal(value, f"the operator {symbol} on")


@rule("binary")
def _binary(frame: Frame, symbol: str, left: Node, right: Node) -> Any:
    one = frame.locate(left)
    first = one.value
    if type(first) is Num:
        return binary(frame, symbol, first, frame.run(right))
    other = frame.locate(right)
    if found := calls.operator(frame, symbol, one, other):
        return found
    return binary(frame, symbol, first, other.value)


def binary(frame: Frame, symbol: str, left: Any, right: Any) -> Any:
    if type(left) is Num and type(right) is Num:
        return frame.machine.arithmetic.binary(symbol, left, right)
    if isinstance(left, bool) and isinstance(right, bool) and symbol in ("&", "|", "^"):
        return {"&": left and right, "|": left or right, "^": left != right}[symbol]
    dialect = frame.machine.unit.dialect
    if symbol in ("==", "!=") and dialect.dynamic:
        return equal(frame, left, right) == (symbol == "==")
    one, other = _number(frame, left), _number(frame, right)
    if isinstance(one, Num) and isinstance(other, Num):
        return frame.machine.arithmetic.binary(symbol, one, other)
    if symbol in ("==", "!="):
        sides = map(target, (left, right)) if dialect.name == "Rust" else (left, right)
        return equal(frame, *sides) == (symbol == "==")
    opaque = [side for side in (left, right) if isinstance(side, Opaque)]
    is_set = not any(side is UNSET or isinstance(side, Foreign) for side in opaque)
    floats = any(isinstance(side, Num) and not side.type.whole for side in (left, right))
    if opaque and is_set and (symbol in ("+", "-", "*") or (symbol == "/" and floats)):
        return opaque[0]
    if symbol == "+" and any(isinstance(side, str) for side in (left, right)):
        return Opaque("text is made from the data", frame.machine.arithmetic.place)
    odd = next(iter(opaque), right if isinstance(one, Num) else left)
    raise refusal(odd, f"the operator {symbol} on")


def _number(frame: Frame, value: Any) -> Any:
    """An operand as a number, where its language makes it one."""
    dialect = frame.machine.unit.dialect
    if isinstance(value, bool) and (dialect.promotes or dialect.dynamic):
        number = Num(int(value), INT)
        return frame.machine.arithmetic.convert(number, DOUBLE) if dialect.dynamic else number
    return target(value) if dialect.name == "Rust" else value


@rule("cast")
def _cast(frame: Frame, declared: Type, value: Node) -> Any:
    return storage.converted(frame, declared, storage.evaluated(frame, value, declared).value)


@rule("address")
def _address(frame: Frame, operand: Node) -> Any:
    slot = frame.locate(operand)
    return slot.value if isinstance(slot.value, Aside) else Pointer(slot)


@rule("deref")
def _deref(frame: Frame, operand: Node) -> Slot:
    value = frame.run(operand)
    if isinstance(value, Pointer):
        return value.slot
    if isinstance(value, Array) and value.slots and frame.machine.unit.dialect.promotes:
        return value.slots[0]
    raise refusal(value, "a pointer that is")


@rule("assign")
def _assign(frame: Frame, destination: Node, value: Node) -> Any:
    if destination.kind == "array":
        items = storage.copied(frame, frame.run(value))
        if not isinstance(items, Array) or len(items.slots) < len(destination.parts):
            raise refusal(items, "the unpacking of")
        slots = [_destination(frame, part) for part in destination.parts]
        for slot, source in zip(slots, [item.value for item in items.slots], strict=False):
            storage.store(frame, slot, source)
        return NOTHING
    if frame.machine.unit.dialect.reads_target_first or value.kind == "record":
        slot = _destination(frame, destination)
        source = storage.evaluated(frame, value, slot.type)
    else:
        source, slot = frame.locate(value), _destination(frame, destination)
    if not (isinstance(slot.value, Instance) and calls.operator(frame, "=", slot, source)):
        storage.store(frame, slot, source.value)
    return slot


def _destination(frame: Frame, node: Node) -> Slot:
    if node.kind == "name" and node.parts[0] == "_" and not frame.local("_"):
        return Slot(None)
    if node.kind == "member" and frame.machine.unit.dialect.dynamic:
        owner, name = frame.run(node.parts[0]), node.parts[1]
        if not isinstance(owner, Instance):
            raise refusal(owner, f"a write to {name} of")
        if name not in owner.slots and (
            owner.frozen or resolution.methods(frame, owner.struct, name)
        ):
            raise refusal(owner, f"a write to {name} of")
        return owner.slots.setdefault(name, Slot(NOTHING))
    slot = frame.locate(node)
    if isinstance(slot.value, Outside) or node.kind not in _PLACES:
        raise refusal(slot.value, "a write to")
    return slot


_PLACES = ("name", "member", "index", "deref", "call")


@rule("update")
def _update(frame: Frame, symbol: str, destination: Node, value: Node, postfix: bool) -> Any:
    if frame.machine.unit.dialect.reads_target_first:
        slot = _destination(frame, destination)
        before, source = slot.value, frame.locate(value)
    else:
        source = frame.locate(value)
        slot = _destination(frame, destination)
        before = slot.value
    if isinstance(pointee(slot).value, Instance) and (
        found := calls.operator(frame, f"{symbol}=", slot, source)
    ):
        return found
    storage.store(frame, slot, binary(frame, symbol, before, source.value))
    return before if postfix else slot


@rule("choice")
def _choice(frame: Frame, test: Node, yes: Node, no: Node) -> Any:
    """`a ? b : c` in C and Java, whose type hangs on the branch that is not run, too."""
    taken, other = (yes, no) if holds(frame, test) else (no, yes)
    result = frame.locate(taken)
    number, arithmetic = result.value, frame.machine.arithmetic
    if not isinstance(number, Num) or (not number.type.whole and number.type.bits >= 64):
        return result
    if (scalar := _type_of(frame, other)) is None:
        if not number.type.whole:
            return result
        raise Stuck("the type of this conditional is not plain; cast both of its branches")
    scalar = number.type if scalar == number.type else arithmetic.common(number.type, scalar)
    return result if scalar == number.type else arithmetic.convert(number, scalar)


def _type_of(frame: Frame, node: Node) -> Scalar | None:
    """The type of an expression that is not run, where it is plain."""
    kind, parts = node.kind, node.parts
    meaning: Any = None
    if kind in ("binary", "choice") and (kind == "choice" or parts[0] in ("+", "-", "*", "/", "%")):
        sides = [_type_of(frame, side) for side in parts[1:]]
        if all(sides):
            return frame.machine.arithmetic.common(*filter(None, sides))
        meaning = next((side for side in sides if side and not side.whole), None)
    elif kind == "unary" and parts[0] == "-":
        meaning = _type_of(frame, parts[1])
    elif kind == "cast":
        meaning = storage.resolved(frame, parts[0])
    elif all(inner.kind in ("const", "name", "member", "deref") for inner in within(node)):
        slot = frame.locate(node)
        meaning = (
            slot.value.type if isinstance(slot.value, Num) else storage.resolved(frame, slot.type)
        )
    elif kind == "call":
        meaning = resolution.result_type(frame, parts[0])
    return meaning if isinstance(meaning, Scalar) else None
