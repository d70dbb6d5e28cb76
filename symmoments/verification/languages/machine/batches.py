"""Loops over a batch of any length, which the engine proves by their bodies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from symmoments.verification.engine import loops
from symmoments.verification.engine.batches import AnyBatch
from symmoments.verification.engine.specimen import Fields
from symmoments.verification.languages.form import Node, Scalar, Struct
from symmoments.verification.languages.machine import fields
from symmoments.verification.languages.machine.counts import OTHER, OWN
from symmoments.verification.languages.machine.frames import Frame
from symmoments.verification.languages.machine.values import (
    Array,
    Instance,
    Num,
    Pointer,
    Slot,
    Stuck,
    reachable,
    target,
)


@dataclass(frozen=True, eq=False)
class AnyLength:
    """An array of any length."""

    source: AnyBatch
    type: Scalar
    lends: bool = False  # Whether its items come by reference, as from Rust's `iter`.

    def length(self, scalar: Scalar) -> Num:
        return Num(self.source.length, scalar, OTHER if scalar.whole else None)

    def item(self, pick: Any) -> Slot:
        return Slot(Num(self.source.item(pick), self.type), shared=True)

    def method(self, frame: Frame, name: str) -> Any:
        if name in ("len", "size", "length"):
            return self.length(frame.machine.unit.dialect.scalars["length"])
        if name in ("iter", "copied", "cloned", "into_iter"):
            return replace(self, lends=name == "iter" or (self.lends and name == "into_iter"))
        if name in ("is_empty", "empty"):
            return bool(self.source.length == 0)
        raise Stuck(f"the method {name} of a batch is not followed")


@dataclass(frozen=True, eq=False)
class Cursor:
    """The index of a loop over a batch. It serves only as an index."""

    pick: Any = None


@dataclass(frozen=True, eq=False)
class Positions:
    """The indexes of a batch, each paired with its item if the series is given."""

    source: AnyBatch
    series: AnyLength | None = None


def items(frame: Frame, holder: Slot) -> Iterator[Slot]:
    whole = target(holder.value)
    for pick in _picks(frame, whole.source):
        if isinstance(whole, AnyLength):
            item = whole.item(pick)
            yield Slot(Pointer(item)) if whole.lends or holder.value is not whole else item
        elif whole.series:
            yield Slot(Array([Slot(Cursor(pick)), whole.series.item(pick)]))
        else:
            yield Slot(Cursor(pick))


def indexed(series: AnyLength, where: Any) -> Slot:
    if not isinstance(where, Cursor) or not where.pick:
        raise Stuck("a batch is followed only in a loop over all of it, one value at a time")
    return series.item(where.pick)


def whole_batch(frame: Frame, start: Any, end: Any) -> AnyBatch | None:
    """The batch that these are the two ends of."""
    batch = frame.machine.batch
    if batch and isinstance(start, Num) and isinstance(end, Num) and end.value is batch.length:
        return batch if frame.machine.arithmetic.is_zero(start) else None
    return None


def ran_counted(frame: Frame, test: Node, step: Node, body: Callable[[], bool]) -> bool:
    """Run `for (i = 0; i < length; i++)`, if this loop is one."""
    step = step.parts[0] if step.kind == "steps" and len(step.parts) == 1 else step
    if test.kind != "binary" or test.parts[0] != "<" or step.kind != "update":
        return False
    (_, index, limit), (symbol, counter, gain, _) = test.parts, step.parts
    plain = index.kind == "name" and index[:2] == counter[:2] and gain.kind == "const"
    if not plain or (symbol, gain.parts[0][0]) != ("+", 1) or not _is_plain(limit):
        return False
    start, end = frame.locate(index), frame.locate(limit)
    if not (batch := whole_batch(frame, start.value, end.value)):
        return False
    start.shared = end.shared = True
    for pick in _picks(frame, batch):
        start.value = Cursor(pick)
        if not body():
            break
    start.value = Cursor()
    return True


def _is_plain(limit: Node) -> bool:
    """Whether a length is a name, or is taken of one."""
    if limit.kind == "call":
        return all(map(_is_plain, (limit.parts[0], *limit.parts[1])))
    return limit.kind == "name" or (limit.kind == "member" and limit.parts[0].kind == "name")


def _picks(frame: Frame, batch: AnyBatch) -> Iterator[Any]:
    path = batch.population.path
    scope = Instance(Struct("variables"), {"the object": Slot(frame.machine.root)})
    for depth, caller in enumerate(_chain(frame)):
        scope.slots |= {name + "'" * depth: slot for name, slot in caller.slots.items()}

    def variables() -> dict[str, Slot]:
        slots = fields.leaves(scope).items()
        return {
            name: slot
            for name, slot in slots
            if not isinstance(slot.value, AnyLength | Cursor | Positions)
        }

    before_last = OWN + OTHER - 1  # The most that the object can count before a step.
    held = ((name, slot.value) for name, slot in variables().items())
    counts = {name: x for name, x in held if isinstance(x, Num) and x.counts is not None}

    def read() -> Fields:
        return {name: fields.exported(path, slot.value) for name, slot in variables().items()}

    def write(values: Fields) -> None:
        slots, owned = variables(), reachable(frame.machine.root)
        for name, value in values.items():
            fields.put(frame, slots[name], value)
            if name in counts and value is counts[name].value:
                slots[name].value = counts[name]
            elif slots[name] in owned:
                slots[name].value = fields.with_counts(slots[name].value, before_last)

    yield from loops.repeat(replace(batch, item=lambda pick: pick), read, write)
    for slot in variables().values():
        if isinstance(slot.value, Num) and slot.value.counts is before_last:
            slot.value = slot.value._replace(counts=OWN + OTHER)


def _chain(frame: Frame | None) -> Iterator[Frame]:
    while frame:
        yield frame
        frame = frame.parent
