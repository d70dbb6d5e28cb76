"""What is known of the standard libraries. A function that is not here is not followed."""

import re
from typing import Any

from symmoments.verification.languages.form import DOUBLE, FLOAT, Scalar, Struct, Type
from symmoments.verification.languages.machine import (
    batches,
    calls,
    containers,
    control,
    mathematics,
    operators,
    storage,
)
from symmoments.verification.languages.machine.frames import Frame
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
    Slot,
    Stuck,
    Thrown,
    Variant,
    described,
    pointee,
    refusal,
    target,
)

_PRINTS = re.compile(
    r"f?printf|f?puts|perror|free|System\.(out|err)\.print\w*|console\.\w+|(fmt|log)\.F?[Pp]rint\w*"
)
_FAILS = re.compile(r"abort|exit|panic|os\.Exit|System\.exit|log\.(Fatal|Panic)\w*")
_LOCKS = ("lock", "unlock", "Lock", "Unlock", "RLock", "RUnlock")
GUARDS = ("lock_guard", "unique_lock", "scoped_lock", "shared_lock")
_PASSES = ("move", "forward", "Objects.requireNonNull", "Preconditions.checkNotNull")
_COPIES = ("clone", "to_owned", "copied", "cloned")


def constant(frame: Frame, name: str) -> Any:
    """The value of a name that the files do not define, or else the name."""
    if frame.machine.unit.dialect.dynamic and (place := frame.machine.unit.written.get(name)):
        raise Stuck(f"{name} may be replaced", place)
    if name in ("None", "Option.None", "nullopt"):
        return Variant("None")
    if name in ("NULL", "undefined"):
        return None if name == "NULL" else NOTHING
    return mathematics.constant(frame, name) or Outside(name)


def length(frame: Frame, items: Array) -> Num:
    scalar = frame.machine.unit.dialect.scalars["length"]
    return frame.machine.arithmetic.literal(Num(len(items.slots), scalar))  # type: ignore[no-any-return]


def call(frame: Frame, name: str, arguments: list[Slot], types: tuple[Type, ...] = ()) -> Any:
    values, dialect = [slot.value for slot in arguments], frame.machine.unit.dialect
    if _PRINTS.fullmatch(name) or name.removeprefix("new ") in GUARDS:
        return Opaque(f"the result of {name} is used")
    if _FAILS.fullmatch(name):
        raise Thrown(f"calls {name}")
    if name in ("Some", "Ok", "Err"):
        return Variant(name, tuple(storage.copied(frame, value) for value in values))
    if name in ("typeof", "==", "instanceof"):
        return _of_javascript(frame, name, *values)
    if name in ("Number", "parseFloat") and len(values) == 1 and isinstance(values[0], Num):
        return values[0]
    if name == "nan" and [*map(type, values)] == [str]:
        return constant(frame, "NaN")
    if name in ("errors.New", "fmt.Errorf"):
        return Variant("Err")
    if name.endswith(("_cast", ".from", ".from_usize", ".from_u64", ".from_f64", ".cast")):
        return _cast(frame, name, values, types)
    if (result := containers.call(frame, name, arguments, types)) is not NotImplemented:
        return result
    if (result := mathematics.call(frame, name, values, types)) is not NotImplemented:
        return result
    owner, _, last = name.rpartition(".")
    meaning = storage.resolved(frame, Type(owner or name))
    if isinstance(meaning, Scalar | Struct) and last == "default":
        return storage.blank(frame, Type(meaning.name), zero=True).value
    converts = not owner and dialect.name in ("C++", "Go") and len(values) <= 1
    if converts and isinstance(meaning, Scalar):
        return storage.converted(
            frame, Type(name), values[0] if values else Num(0, dialect.scalars["int"])
        )
    if name in _PASSES and values and values[0] is not None:
        return arguments[0]
    if stand_in := storage.aside(frame, Type(name)):
        return calls.passed_by(frame, stand_in, name, arguments)
    raise refusal(Outside(name.removeprefix("new ")), "")


def _of_javascript(frame: Frame, name: str, value: Any, other: Any = None) -> Any:
    if name == "instanceof" and isinstance(other, Outside) and other.name == "Array":
        return call(frame, "Array.isArray", [Slot(value)])
    for side in (value, other):
        if isinstance(side, Opaque | Outside):
            raise refusal(side, "")
        if isinstance(side, Num) and frame.machine.arithmetic.is_unknown(side):
            if name == "==":
                return bool(side.value)
            raise Stuck(f"the operator {name} is used on a field that has no role")
    if name == "typeof":
        kinds = {Num: "number", bool: "boolean", str: "string", Variant: "undefined"}
        callable_ = isinstance(value, Closure | Overloads | Struct)
        return "function" if callable_ else kinds.get(type(value), "object")
    if name == "instanceof" and isinstance(other, Struct):
        return isinstance(value, Instance) and other in frame.machine.unit.lineage(value.struct)
    absent = [side is None or side is NOTHING for side in (value, other)]
    if name == "==" and (any(absent) or type(value) is type(other)):
        return all(absent) if any(absent) else operators.equal(frame, value, other)
    raise refusal(value, f"the operator {name} on")


def _cast(frame: Frame, name: str, values: list[Any], types: tuple[Type, ...]) -> Any:
    if name == "static_cast" and len(types) == len(values) == 1:
        return storage.converted(frame, types[0], values[0])
    owner = name.rpartition(".")[0]
    meaning = storage.resolved(frame, Type(owner))
    if not isinstance(meaning, Scalar) or len(values) != 1:
        raise refusal(Outside(name), "")
    # `T::from` gives a number by one trait, and an option by another. `unwrap` takes either.
    return storage.converted(frame, Type(meaning.name), target(values[0]))


def method(frame: Frame, holder: Slot, name: str, arguments: list[Slot]) -> Any:
    """Call a method that the files do not define."""
    owner, values = pointee(holder).value, [slot.value for slot in arguments]
    if isinstance(owner, Aside):
        calls.passed_by(frame, owner, name, arguments)
        return Opaque(f"{name} is not followed, since it acts on a {owner.name}")
    if name in ("forEach", "for_each") and len(values) == 1 and _takes_one(values[0]):
        for item in control.elements(frame, holder):
            calls.apply(frame, values[0], [item])
        return NOTHING
    if isinstance(owner, batches.AnyLength) and not values:
        return owner.method(frame, name)
    if name in _LOCKS and not values and isinstance(owner, Opaque | Instance | None):
        return Opaque(f"the result of {name} is used")
    result: Any = NotImplemented
    if frame.machine.unit.dialect.name == "Rust":
        result = _of_rust(frame, owner, name, values)
    if result is NotImplemented and isinstance(owner, Array):
        result = containers.method(frame, holder, name, arguments)
    if result is NotImplemented and isinstance(owner, Instance):
        raise Stuck(f"{described(owner)} has no method {name} in the files given")
    if result is NotImplemented:
        raise refusal(owner, f"the method {name} of")
    return result


def _takes_one(function: Any) -> bool:
    return isinstance(function, Closure) and len(function.function.parameters) == 1


def _of_rust(frame: Frame, owner: Any, name: str, values: list[Any]) -> Any:
    if name in _COPIES and isinstance(owner, Variant):
        return Variant(owner.name, tuple(storage.copied(frame, target(x)) for x in owner.items))
    if name == "clone":
        return containers.cloned(frame, owner)
    if isinstance(owner, bool) and name in ("then", "then_some") and values:
        if not owner:
            return Variant("None")
        return Variant("Some", (_applied(frame, values[0]) if name == "then" else values[0],))
    if (
        isinstance(owner, Num)
        and name in ("saturating_sub", "checked_sub")
        and not owner.type.signed
    ):
        fits = operators.binary(frame, ">=", owner, values[0])
        difference = operators.binary(frame, "-", owner, values[0] if fits else owner)
        option = Variant("Some", (difference,)) if fits else Variant("None")
        return option if name == "checked_sub" else difference
    if isinstance(owner, Num):
        if name in ("unwrap", "expect"):
            return owner
        if name in ("into", "to_f64", "to_f32", "as_"):
            number = frame.machine.arithmetic.convert(owner, FLOAT if "32" in name else DOUBLE)
            return Variant("Some", (number,)) if name.startswith("to_") else number
        return mathematics.method(frame, owner, name, [target(value) for value in values])
    if not isinstance(owner, Variant) or owner.name not in ("Some", "None", "Ok", "Err"):
        return NotImplemented
    full = owner.name in ("Some", "Ok")
    if name in ("is_some", "is_ok", "is_none", "is_err"):
        return full == (name in ("is_some", "is_ok"))
    if name in ("unwrap", "expect") and not full:
        raise Thrown(f"unwraps {owner.name}, and so panics")
    if name in ("unwrap", "expect", "unwrap_or"):
        return owner.items[0] if full else values[0]
    if name in ("map", "and_then", "map_or") and values:
        if not full:
            return values[0] if name == "map_or" else owner
        result = _applied(frame, values[-1], owner.items[0])
        return Variant(owner.name, (result,)) if name == "map" else result
    return NotImplemented


def _applied(frame: Frame, function: Any, *items: Any) -> Any:
    result = calls.apply(frame, function, list(map(Slot, items)))
    return result.value if isinstance(result, Slot) else result
