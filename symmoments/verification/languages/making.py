"""Finds what a name stands for in the source, and makes a new object of it."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from symmoments.errors import InputError, shown
from symmoments.verification.engine.paths import Place
from symmoments.verification.languages.entries import Entry, entry, makers, parameter_name
from symmoments.verification.languages.form import DOUBLE, INT, Function, Node, Struct, Type
from symmoments.verification.languages.machine import calls, objects, storage
from symmoments.verification.languages.machine.batches import AnyLength
from symmoments.verification.languages.machine.frames import Frame
from symmoments.verification.languages.machine.values import (
    Array,
    Closure,
    Instance,
    Num,
    Pointer,
    Slot,
    Variant,
    pointee,
    refusal,
)


def passed(frame: Frame, declared: Type, source: Slot) -> Slot:
    """An argument, by its address if the parameter is a pointer."""
    meaning = storage.resolved(frame, declared)
    by_address = isinstance(meaning, Type) and meaning.name == "*"
    decays = frame.machine.unit.dialect.promotes and isinstance(source.value, Array | AnyLength)
    return Slot(Pointer(source)) if by_address and not decays else source


class Maker:
    """The way to a new object: a constructor, a function that gives or starts one, or zeros."""

    def __init__(self, frame: Frame, file: str, name: str, arguments: Mapping[str, Any]) -> None:
        unit = frame.machine.unit
        meaning = storage.resolved(frame, Type(name))
        while isinstance(meaning, Type) and meaning.name == "*":
            meaning = storage.resolved(frame, meaning.parts[0])
        self.struct = meaning if isinstance(meaning, Struct) else None
        self.remarks: list[str] = []
        self._arguments = arguments
        self._entry = self._chosen(frame, file, name)
        self.functions = [self._entry.function] if self._entry else []
        self.place: Place | None = self.struct.place if self.struct else self.functions[0].place
        wanted = [parameter_name(p.name) for f in self.functions for p in f.parameters]
        for key, value in arguments.items():
            holders = [unit.globals, *([self.struct.statics] if self.struct else [])]
            holder = next((holder for holder in holders if key in holder), None)
            if holder is not None and key not in wanted:
                holder[key] = holder[key]._replace(value=self._node(frame, key, value))
            elif key not in wanted:
                raise InputError(f"The constructor of {name} has no argument {shown(key)}.")

    def _chosen(self, frame: Frame, file: str, name: str) -> Entry | None:
        unit, struct = frame.machine.unit, self.struct
        if struct is None:
            if name not in unit.functions:
                raise InputError(_missing(frame, file, name))
            options = [entry(frame, function, None) for function in unit.functions[name]]
        elif struct.constructors or not unit.dialect.copies:
            options = [entry(frame, made, struct, member=True) for made in struct.constructors]
            options = [option for option in options if "state" not in option.uses] or options
        else:
            options = makers(frame, struct)
        lacking = {option: self._lacking(frame, option) for option in options}
        usable = [option for option in options if not lacking[option]]
        if options and not usable:
            flags = " ".join(f"--arg {key}=VALUE" for key in min(lacking.values(), key=len))
            raise InputError(f"The constructor of {name} needs arguments. Give {flags}.")
        chosen = min(usable, key=self._misfit, default=None)
        unset = struct and unit.dialect.name != "Go" and not all(f.value for f in struct.fields)
        if not chosen and unset and unit.dialect.copies:
            self.remarks.append(f"{name} has no constructor, so it is taken to start as zeros.")
        return chosen

    def _lacking(self, frame: Frame, option: Entry) -> list[str]:
        given = (option.function.parameters[position] for position in option.given)
        names = (parameter_name(parameter.name) for parameter in given if not parameter.value)
        dynamic = frame.machine.unit.dialect.dynamic
        return [] if dynamic else [name for name in names if name not in self._arguments]

    def _misfit(self, option: Entry) -> tuple[int, int]:
        names = {parameter_name(parameter.name) for parameter in option.function.parameters}
        return -len(names & set(self._arguments)), len(option.given)

    def _node(self, frame: Frame, key: str, value: Any) -> Node:
        if not isinstance(value, bool):
            if not isinstance(value, int | float) or not abs(value) < 2**63:
                raise InputError(
                    f"--arg {key} must be a number, True or False, not {shown(value)}."
                )
            whole = isinstance(value, int) and not frame.machine.unit.dialect.dynamic
            value = (
                Num(value, INT._replace(bits=64)) if whole else Num(Fraction(repr(value)), DOUBLE)
            )
        return Node("const", (value,), self.place or Place("", 0))

    def make(self, frame: Frame) -> Slot:
        struct = self.struct
        if self._entry is None:
            assert struct
            return Slot(objects.construct(frame, struct, [], zero=True), Type(struct.name))
        function: Function = self._entry.function
        started, arguments = None, []
        for use, (name, declared, default) in zip(
            self._entry.uses, function.parameters, strict=True
        ):
            if use == "self":
                assert struct
                started = storage.blank(frame, Type(struct.name))
                arguments.append(passed(frame, declared, started))
            elif (key := parameter_name(name)) in self._arguments:
                given = frame.locate(self._node(frame, key, self._arguments[key]))
                arguments.append(storage.bound(frame, declared, given))
            elif default and self._arguments:
                arguments.append(storage.evaluated(frame, default, declared))
            else:
                break
        if struct and function in struct.constructors:
            return Slot(objects.construct(frame, struct, arguments, zero=True), Type(struct.name))
        result = calls.invoke(frame, function, None, arguments)
        return started or _object(result)


def _object(result: Slot) -> Slot:
    if isinstance(result.value, Variant) and result.value.name == "Ok":
        result = Slot(result.value.items[0])
    if isinstance(result.value, Array) and len(result.value.slots) == 2:
        result = result.value.slots[0]  # Go's object and error.
    if not isinstance((slot := pointee(result)).value, Instance | Closure):
        raise refusal(slot.value, "a constructor that gives")
    return slot


def _missing(frame: Frame, file: str, name: str) -> str:
    unit = frame.machine.unit
    names = [struct.name for struct in unit.structs.values() if struct.place]
    names += list(unit.functions) if unit.dialect.dynamic else []
    known = (
        f"It has: {', '.join(list(dict.fromkeys(names))[:12])}."
        if names
        else "Give the file that has it with --with."
    )
    damage = "".join(f" Line {place.line} cannot be parsed." for place in unit.skipped[:1])
    return f"{shown(file)} defines no class or struct {shown(name)}. {known}{damage}"
