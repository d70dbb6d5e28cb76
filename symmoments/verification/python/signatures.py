"""Lists what can be called on a Python class, and how to pass it data and to construct it."""

import inspect
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from types import FunctionType
from typing import Any

import numpy as np

from symmoments.errors import InputError, shown
from symmoments.verification.engine import names
from symmoments.verification.engine.paths import Place
from symmoments.verification.engine.specimen import Parameter, Signature

_OPERATORS = ("__add__", "__iadd__", "__sub__", "__isub__", "__or__", "__call__")
_SWITCHES = ("train", "training", "update", "update_stats")
_SHAPES = (
    r"(.*_)?(shape|size|dims?|ndim|n?_?features|channels|columns)|insize|d"
    r"|n(um)?_?(vars|dims?|elems?|elements)"
)
_NOT_SHAPES = r"window|batch|buffer|max|sample|history|queue|pop"
_NOT_FLOAT_ARRAYS = r"(?i)list|sequence|iterable|bool|int(\d|_|eger)"


@dataclass(frozen=True)
class Member:
    """A method or a property, with the parameters that the engine may fill, in its order."""

    signature: Signature
    parameters: tuple[inspect.Parameter, ...] = ()
    is_property: bool = False
    switches: tuple[str, ...] = ()  # Flags that must be true for it to learn from its data.
    is_static: bool = False  # Then it takes the receiver as an argument, as `merge(a, b)` does.

    def call(self, instance: Any, arguments: list[Any]) -> Any:
        found = getattr(instance, self.signature.name)
        if self.is_property:
            return found
        given = dict(zip(self.parameters, arguments, strict=False))
        # What has no name to go by comes first, and in its own order.
        unnamed = [
            given.pop(p) for p in list(given) if p.kind in (p.POSITIONAL_ONLY, p.VAR_POSITIONAL)
        ]
        named = {parameter.name: argument for parameter, argument in given.items()}
        named |= dict.fromkeys(self.switches, True)
        return found(*[instance] * self.is_static, *unnamed, **named)


def place_of(function: Any) -> Place | None:
    code = getattr(inspect.unwrap(function), "__code__", None) if callable(function) else None
    return Place(code.co_filename, code.co_firstlineno) if code else None


def members(kind: type, wanted: set[str]) -> dict[str, Member]:
    """The public methods and properties, and any private ones that are `wanted`."""
    found: dict[str, Member | None] = {}
    for base in kind.__mro__[:-1]:
        if not base.__module__.startswith(("torch.", "typing", "abc", "builtins")):
            for name, entry in vars(base).items():
                if name not in found and (name[0] != "_" or name in (*_OPERATORS, *wanted)):
                    found[name] = _member(name, entry)
    return {name: member for name, member in found.items() if member}


def _member(name: str, entry: Any) -> Member | None:
    if isinstance(entry, property) or inspect.isgetsetdescriptor(entry):
        return Member(Signature(name, (), place_of(getattr(entry, "fget", None))), is_property=True)
    is_static = isinstance(entry, staticmethod | classmethod)
    function = entry.__func__ if is_static else entry
    if not isinstance(function, FunctionType) and not inspect.isroutine(function):
        return None
    skipped = 2 if isinstance(entry, classmethod) else 1
    try:
        every = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # Compiled code may keep its signature to itself.
        every = [inspect.Parameter(f"x{i}", inspect.Parameter.POSITIONAL_ONLY) for i in range(2)]
        every = every if names.operation_of(name) not in (None, "empty") else every[:1]
    if every and every[0].kind is every[0].VAR_POSITIONAL and not is_static:
        skipped = 0
    chosen = tuple(_chosen(every[skipped:]))
    if is_static and (len(chosen) != 1 or names.operation_of(name) != "merge"):
        return None
    parameters = tuple(
        Parameter(p.name, "state" if is_static else None, p.default is not p.empty) for p in chosen
    )
    switches = tuple(p.name for p in every if p.default is False and p.name in _SWITCHES)
    signature = Signature(name, parameters, place_of(function))
    return Member(signature, chosen, switches=switches, is_static=is_static)


def _chosen(parameters: list[inspect.Parameter]) -> Iterator[inspect.Parameter]:
    """The data first, then a weight, then what else is required. Settings keep their defaults."""
    parameters = [p for p in parameters if p.kind is not p.VAR_KEYWORD]
    required = [p for p in parameters if p.default is p.empty]
    options = [p for p in parameters if p.name in ("ddof", "bias")]
    if options and all(p is options[0] for p in required):
        yield options[0]
        return
    data = next((p for p in parameters if not names.is_weight(p.name)), None)
    if data is None or (data not in required and data.default is not None):
        yield from required
        return
    yield data
    rest = [p for p in parameters if p is not data and p.kind is not p.VAR_POSITIONAL]
    weights = [p for p in rest if names.is_weight(p.name)]
    weights = weights or [p for p in rest[:1] if type(p.default) in (int, float) and p.default == 1]
    yield from dict.fromkeys([*weights[:1], *(p for p in rest if p in required)])


def annotated_library(parameter: inspect.Parameter) -> str | None:
    """The library whose arrays a parameter is annotated to take."""
    found = re.search(r"\b(Tensor|ndarray|NDArray)\b", str(parameter.annotation))
    return found and ("torch" if found[0] == "Tensor" else "numpy")


def array_arguments(kind: type, arguments: Mapping[str, Any]) -> dict[str, str]:
    """The lists of numbers that stand for arrays in the constructor, each with its library."""
    try:
        parameters = inspect.signature(kind).parameters
    except (TypeError, ValueError):
        return {}
    return {
        name: library
        for name, parameter in parameters.items()
        if type(arguments.get(name)) is list and not re.fullmatch(_SHAPES, name)
        if (library := annotated_library(parameter)) and library in sys.modules
        if not re.search(_NOT_FLOAT_ARRAYS, str(parameter.annotation))
        if all(type(x) in (int, float) for x in np.array(arguments[name], object).flat)
    }


def constructions(kind: type, given: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Arguments with which to try the constructor: those given, and guesses for a shape."""
    try:
        parameters = inspect.signature(kind).parameters
    except (TypeError, ValueError):
        yield dict(given)
        return
    is_open = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    for name in given.keys() - parameters.keys() if not is_open else ():
        takes = f"It takes: {', '.join(parameters)}." if parameters else "It takes none."
        raise InputError(
            f"The constructor of {kind.__name__} has no argument {shown(name)}. {takes}"
        )
    left = [p for name, p in parameters.items() if name not in given]
    base = {p.name: "cpu" for p in left if p.name == "device" and p.default is not None} | dict(
        given
    )
    shapes = [
        p for p in left if re.fullmatch(_SHAPES, p.name) and not re.search(_NOT_SHAPES, p.name)
    ][:1]
    if all(p.default is not p.empty for p in shapes):
        yield base
    for p in shapes:
        for shape in ((2,), 2) if "shape" in p.name else (2, (2,)):
            yield base | {p.name: shape}
