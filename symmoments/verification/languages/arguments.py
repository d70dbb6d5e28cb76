"""Passes the engine's arguments to a function as its language would, and takes back the result."""

from dataclasses import dataclass, field, replace
from typing import Any

from symmoments.verification.engine.batches import AnyBatch
from symmoments.verification.languages.entries import Entry, parameter_name
from symmoments.verification.languages.form import DOUBLE, Scalar, Struct, Type
from symmoments.verification.languages.machine import fields, storage
from symmoments.verification.languages.machine.batches import AnyLength
from symmoments.verification.languages.machine.counts import OTHER
from symmoments.verification.languages.machine.frames import Frame
from symmoments.verification.languages.machine.values import (
    UNSET,
    Array,
    Instance,
    Pointer,
    Slot,
    Thrown,
    Variant,
)
from symmoments.verification.languages.making import Maker, passed

OUT_LENGTH = 72  # Room for the results that a C function writes through a pointer.


@dataclass
class Passing:
    """One call."""

    frame: Frame
    entry: Entry
    maker: Maker
    outs: dict[str, Slot] = field(default_factory=dict)

    def __post_init__(self) -> None:
        function, structs = self.entry.function, self.frame.machine.unit.structs
        generics = dict.fromkeys(function.generics, Type("generic"))
        self.frame = replace(self.frame, owner=structs.get(function.owner or ""), generics=generics)

    def slots(self, receiver: Slot, arguments: list[Any]) -> list[Slot]:
        machine, given = self.frame.machine, dict(zip(self.entry.given, arguments, strict=False))
        machine.root = receiver.value
        machine.batch = next((item for item in arguments if isinstance(item, AnyBatch)), None)
        slots = []
        for position, (name, declared, _) in enumerate(self.entry.function.parameters):
            use = self.entry.uses[position]
            if use == "out":
                source = self.outs[parameter_name(name)] = self._out(declared)
            elif use == "length":
                source = self._length(arguments[0], self._scalar(declared))
            elif use != "self" and position not in given:
                break
            elif use == "self":
                source = receiver
            else:
                source = self._argument(given[position], declared, position != self.entry.given[0])
            slots.append(passed(self.frame, declared, source))
        return slots

    def _scalar(self, declared: Type) -> Scalar:
        meaning = storage.resolved(self.frame, declared)
        while isinstance(meaning, Type) and meaning.parts:
            meaning = storage.resolved(self.frame, meaning.parts[0])
        return meaning if isinstance(meaning, Scalar) else DOUBLE

    def _out(self, declared: Type) -> Slot:
        inner = declared.parts[0] if declared.parts else declared
        if isinstance(storage.resolved(self.frame, inner), Struct):
            return self.maker.make(self.frame)
        if declared.name == "&":
            return Slot(UNSET, Type(self._scalar(inner).name))
        return Slot(Array([Slot(UNSET, inner) for _ in range(OUT_LENGTH)], inline=False))

    def _length(self, batch: Any, scalar: Scalar) -> Slot:
        if isinstance(batch, AnyBatch):
            return Slot(AnyLength(batch, scalar).length(scalar))
        return Slot(fields.imported(self.frame, len(batch), scalar))

    def _argument(self, item: Any, declared: Type, is_weight: bool) -> Slot:
        if isinstance(item, Slot | bool):
            return item if isinstance(item, Slot) else Slot(item)
        scalar = self._scalar(declared)
        lends = declared.name == "[]" and declared.parts[0].name == "*"
        if isinstance(item, AnyBatch):
            return Slot(AnyLength(item, scalar, lends))
        if isinstance(item, list):
            slots = [Slot(fields.imported(self.frame, x, scalar), shared=True) for x in item]
            return Slot(Array([Slot(Pointer(slot)) if lends else slot for slot in slots], False))
        number = fields.imported(self.frame, item, scalar)
        return Slot(fields.with_counts(number, OTHER) if is_weight else number)

    def result(self, result: Any) -> Any:
        """A result less its wrapping. An error in it is the call's failure."""
        if self.outs:
            outs = {name: _written(slot) for name, slot in self.outs.items()}
            return Instance(Struct("results"), outs) if len(outs) > 1 else outs.popitem()[1].value
        returns = self.entry.function.returns
        last = returns.parts[-1] if returns.name == "()" and returns.parts else returns
        if last.name == "error":
            several = isinstance(result, Array)
            *results, error = [slot.value for slot in result.slots] if several else [result]
            result = Variant("Err") if error is not None else next(iter(results), None)
        if isinstance(result, Variant) and result.name == "Err":
            raise Thrown("returns an error")
        return result.items[0] if isinstance(result, Variant) and result.items else result


def _written(out: Slot) -> Slot:
    """What a pointer was given: one number, or an array."""
    several = not isinstance(out.value, Array) or out.value.slots[1].value is not UNSET
    return out if several else out.value.slots[0]
