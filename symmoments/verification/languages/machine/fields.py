"""An object's state as the engine takes it: flat fields that hold the engine's numbers."""

import math
from fractions import Fraction
from typing import Any

from symmoments.verification.engine.paths import Doubt, Path
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import Value, constant, lifted
from symmoments.verification.languages.form import DOUBLE, Scalar, Type
from symmoments.verification.languages.machine import storage
from symmoments.verification.languages.machine.frames import Frame
from symmoments.verification.languages.machine.reals import POLE, VAGUE
from symmoments.verification.languages.machine.values import (
    UNSET,
    Array,
    Aside,
    Closure,
    Foreign,
    Instance,
    Num,
    Opaque,
    Pointer,
    Slot,
    Stuck,
    Variant,
    reachable,
)


def leaves(root: Any) -> dict[str, Slot]:
    """The slots that hold the state, by name."""
    found: dict[str, Slot] = {}
    for slot, path in reachable(root).items():
        holds_more = isinstance(slot.value, Instance | Array | Pointer | Aside | Foreign)
        if not holds_more and not slot.shared and not path.endswith(".this"):
            name = path.lstrip(".") + "()" * isinstance(slot.value, Closure)
            while name in found:
                name += "'"
            found[name] = slot
    return found


def exported(path: Path | None, value: Any) -> Any:
    """A value as the engine takes it."""
    if isinstance(value, Variant) and value.name == "Some" and isinstance(value.items[0], Num):
        value = value.items[0]
    if isinstance(value, Num):
        number = value.value
        if path is None:
            return number if isinstance(number, int) else float(number)
        return math.nan if number is POLE or number is VAGUE else lifted(path, number)
    if isinstance(value, Opaque) and value is not UNSET:
        return Unknown(path, Doubt(value.reason, value.place)) if path else math.nan
    if isinstance(value, Variant) and value.items:
        raise Stuck(f"a field that holds {value.name}(...) is not followed")
    return value.function if isinstance(value, Closure) else value


def imported(frame: Frame, number: Any, scalar: Scalar) -> Num:
    """One of the engine's numbers, as a number of this type."""
    if isinstance(number, Value) and (fixed := constant(number)) is not None:
        number = fixed
    if not isinstance(number, int | float | Fraction):
        return Num(number, scalar)
    arithmetic = frame.machine.arithmetic
    if not scalar.whole:
        return Num(arithmetic.reals.of(number, scalar), scalar)
    low, high = scalar.limits
    if not low <= number <= high or number % 1:
        raise Stuck(f"it is given a number that the type {scalar.name} cannot hold")
    return Num(int(number), scalar)


def is_number(item: Any) -> bool:
    return not isinstance(item, bool) and (
        isinstance(item, int | float | Fraction) or type(item).__module__.startswith(_ENGINE)
    )


_ENGINE = Value.__module__.rpartition(".")[0]


def put(frame: Frame, slot: Slot, item: Any) -> None:
    """Set a field to what `exported` gave, or to any number."""
    if isinstance(slot.value, Closure):
        if item is not slot.value.function:
            raise Stuck("a field that holds a function is changed")
    elif not is_number(item):
        slot.value = item
    elif slot.type.name == "Option":
        slot.value = Variant("Some", (imported(frame, item, _scalar(frame, slot.type.parts[0])),))
    elif not (
        isinstance(item, Unknown) and isinstance(slot.value, Opaque) and slot.value is not UNSET
    ):
        held = slot.value.type if isinstance(slot.value, Num) and slot.value.type.bits else None
        slot.value = imported(frame, item, held or _scalar(frame, slot.type))


def _scalar(frame: Frame, declared: Type) -> Scalar:
    meaning = storage.resolved(frame, declared)
    return meaning if isinstance(meaning, Scalar) else DOUBLE


def with_counts(value: Any, counts: Any) -> Any:
    """A symbolic integer, as this polynomial in the counts. All else stays."""
    symbolic = isinstance(value, Num) and value.type.whole and not isinstance(value.value, int)
    return value._replace(counts=counts) if symbolic else value
