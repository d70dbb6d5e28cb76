"""What a running source holds: numbers with their types, objects, and the slots that they are in.

Besides these there are Python's `bool`, `str` and None, which is null.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from symmoments.verification.engine.paths import Place
from symmoments.verification.languages.form import AUTO, Function, Scalar, Struct, Type
from symmoments.verification.languages.liveness import carried

if TYPE_CHECKING:
    from symmoments.verification.languages.machine.frames import Frame


class Stuck(Exception):
    """The source does something that is not followed."""

    def __init__(self, reason: str, place: Place | None = None) -> None:
        super().__init__(reason)
        self.reason, self.place = reason, place


class Thrown(Stuck):
    """The source fails by its own rules: it throws, panics or traps."""


class Trapped(Thrown):
    """It fails in its integer arithmetic, which no author means it to."""


class Num(NamedTuple):
    """A number of a type. An integer that hangs on the counts has its polynomial in them too."""

    value: Any
    type: Scalar
    counts: Any = None


class Opaque(NamedTuple):
    """A value that is not followed. It may be stored and computed with, but never tested."""

    reason: str
    place: Place | None = None


class Foreign(Opaque):
    """An object of a type that the files do not define, such as a mutex. It holds no number."""


class Outside(NamedTuple):
    """A dotted name that the files do not define, so perhaps the library does."""

    name: str


class Aside(NamedTuple):
    """An object that plainly keeps no moment, such as a running median. It is never entered."""

    name: str


class Variant(NamedTuple):
    """A case of an enum, such as `Some(x)`."""

    name: str
    items: tuple[Any, ...] = ()


NOTHING = Variant("undefined")  # What a call gives when it returns no value.
UNSET = Opaque("a variable is read before it is set")


@dataclass(eq=False, slots=True)
class Slot:
    value: Any
    type: Type = AUTO
    shared: bool = False  # It outlives the object, so it may be read but not written.


@dataclass(eq=False, slots=True)
class Instance:
    struct: Struct
    slots: dict[str, Slot] = field(default_factory=dict)
    frozen: bool = False  # Whether it is shared, and so may gain no member.


@dataclass(eq=False, slots=True)
class Array:
    slots: list[Slot]
    inline: bool = True  # Whether it is copied with what holds it.


class Pointer(NamedTuple):
    slot: Slot


class Closure(NamedTuple):
    function: Function
    frame: Frame


class Overloads(NamedTuple):
    """The functions of one name, and the object that they were looked up on."""

    functions: list[Function]
    receiver: Slot | None = None


def pointee(slot: Slot) -> Slot:
    """The slot at the end of any pointers."""
    for _ in range(8):
        if not isinstance(slot.value, Pointer):
            return slot
        slot = slot.value.slot
    raise Stuck("pointers lead round in a circle")


def target(value: Any) -> Any:
    return pointee(value.slot).value if isinstance(value, Pointer) else value


def children(value: Any) -> Iterator[tuple[str, Slot]]:
    """The slots that a value holds or captures, each with its step in a path."""
    if isinstance(value, Instance):
        yield from ((f".{name}", slot) for name, slot in value.slots.items())
    elif isinstance(value, Array):
        yield from ((f"[{k}]", slot) for k, slot in enumerate(value.slots))
    elif isinstance(value, Pointer):
        yield "", value.slot
    elif isinstance(value, Variant):
        for item in value.items:
            yield from children(item)
    elif isinstance(value, Closure):
        frame: Frame | None = value.frame
        while frame:
            names = carried(frame.function) if frame.function else frame.slots
            yield from ((f".{name}", slot) for name, slot in frame.slots.items() if name in names)
            frame = frame.parent


def reachable(value: Any) -> dict[Slot, str]:
    """Every slot that can be reached from a value, with the shortest path to it."""
    paths: dict[Slot, str] = {}
    queue = [("", value)]
    for path, item in queue:
        path = "" if isinstance(item, Closure) else path  # Its variables have names of their own.
        for step, slot in children(item):
            if slot not in paths:
                paths[slot] = path + step
                queue.append((path + step, slot.value))
    return paths


def described(value: Any) -> str:
    """A value's kind, for a message."""
    if isinstance(value, Num):
        return f"a number of type {value.type.name}"
    if isinstance(value, Instance):
        return f"a {value.struct.name}"
    if isinstance(value, Outside | Aside | Variant):
        return value.name
    names = {Array: "an array", Pointer: "a pointer", Closure: "a function", bool: "a truth value"}
    return "null" if value is None else names.get(type(value), f"a {type(value).__name__.lower()}")


def refusal(value: Any, use: str) -> Stuck:
    """Why a value cannot be put to some use."""
    if isinstance(value, Opaque):
        return Stuck(value.reason, value.place)
    if isinstance(value, Outside):
        return Stuck(f"{value.name} is not in the files given; add its source with --with")
    return Stuck(f"{use} {described(value)} is not followed")
