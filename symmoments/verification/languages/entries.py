"""What a user can call on a class: the way to make one, and its methods and free functions."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from symmoments.verification.engine.specimen import Parameter, Signature
from symmoments.verification.languages.form import AUTO, CONST, Function, Scalar, Struct, within
from symmoments.verification.languages.machine import resolution, storage
from symmoments.verification.languages.machine.frames import Frame
from symmoments.verification.languages.machine.values import NOTHING, Closure, Instance

# These say nothing of moments, or end the object's life.
_CEREMONY = re.compile(
    r"(.*_)?(free|destroy|delete|clone|copy|print|fmt|eq|equals|hashcode|tostring|string|tojson)"
    r"|same\w*|compare\w*|serialize|operator(=|==|!=|<|>)",
    re.IGNORECASE,
)
_MAKERS = re.compile("new|alloc|create|make|init|empty|default|zero", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """A function, and the use of each of its parameters.

    A use is "self", "state", "number", "flag", "any", "batch", "length", "out" or "other".
    """

    name: str
    function: Function
    uses: tuple[str, ...]
    member: bool = False  # Whether it is a closure that the object holds.

    @property
    def given(self) -> list[int]:
        """The positions of the parameters that the caller fills."""
        return [k for k, use in enumerate(self.uses) if use not in ("self", "out", "length")]

    def signature(self) -> Signature:
        function, parameters = self.function, []
        lenient = any(
            node.parts[:1] in (("arguments",), ("typeof",)) or node.parts[:1] == (NOTHING,)
            for node in within(function)
            if node.kind in ("name", "const")
        )
        for position in self.given:
            name, _, default = function.parameters[position]
            use = self.uses[position]
            kind: Any = {"any": None, "flag": "number"}.get(use, use)
            optional = bool(default) or (use == "any" and lenient)
            parameters.append(Parameter(parameter_name(name), kind, optional))
        return Signature(self.name, tuple(parameters), function.place)


def parameter_name(name: Any) -> str:
    return name if isinstance(name, str) else str(name.parts[0]) if name.kind == "name" else ""


def use_of(frame: Frame, function: Function, declared: Any, struct: Struct | None) -> str:
    unit = frame.machine.unit
    inner = Frame(frame.machine, function, unit.structs.get(function.owner or ""))
    inner.generics = dict.fromkeys(function.generics, AUTO)
    meaning = storage.resolved(inner, declared)
    if meaning == AUTO:
        return "any" if unit.dialect.dynamic else "number"
    if isinstance(meaning, Scalar):
        return "number"
    if isinstance(meaning, Struct):
        return "state" if struct and meaning in unit.lineage(struct) else "other"
    if meaning.name in ("*", "&", "[]"):
        within_it = use_of(frame, function, meaning.parts[0], struct)
        if meaning.name == "[]":
            return "batch" if within_it == "number" else "other"
        writable = declared == meaning and CONST not in meaning.parts  # An alias drops its const.
        if within_it == "number" and unit.dialect.name != "Rust" and writable:
            return "out"
        return (
            "batch"
            if within_it == "number" and meaning.name == "*" and unit.dialect.promotes
            else within_it
        )
    return "flag" if meaning.name == "bool" else "other"


def entry(frame: Frame, function: Function, struct: Struct | None, member: bool = False) -> Entry:
    uses = [use_of(frame, function, parameter.type, struct) for parameter in function.parameters]
    states = [position for position, use in enumerate(uses) if use == "state"]
    if not member and not (function.receiver and function.owner) and states:
        writable = [k for k in states if _is_writable(function, k)]
        if len(states) == 3 and len(writable) == 1:
            uses[writable[0]] = "out"
            states.remove(writable.pop())
        uses[(writable or states)[0]] = "self"
    if "number" in uses:  # With a length beside it, a pointer is a batch even if it is not const.
        types = (parameter.type.name for parameter in function.parameters)
        uses = [
            "batch" if (use, name) == ("out", "*") else use
            for use, name in zip(uses, types, strict=True)
        ]
    if "batch" in uses and "number" in uses:
        bare = all(
            p.type.name == "*"
            for p, use in zip(function.parameters, uses, strict=True)
            if use == "batch"
        )
        sized = bare and uses.count("number") == 1 and frame.machine.unit.dialect.promotes
        uses = [use if use != "number" else "length" if sized else "other" for use in uses]
    return Entry(function.name, function, tuple(uses), member)


def _is_writable(function: Function, position: int) -> bool:
    declared = function.parameters[position].type
    return declared.name in ("*", "&") and CONST not in declared.parts


def entries_of(frame: Frame, root: Any, struct: Struct | None) -> list[Entry]:
    """All that is public. Where nothing is, as in a program's own file, all there is."""
    if isinstance(root, Closure):
        return [Entry("call", root.function, ("any",) * len(root.function.parameters), True)]
    unit, found = frame.machine.unit, []
    for name, slot in root.slots.items() if isinstance(root, Instance) else ():
        if isinstance(slot.value, Closure) and not name.startswith(("_", "#")):
            held = entry(frame, slot.value.function, struct, member=True)
            found.append(Entry(name, held.function, held.uses, True))
    if struct:
        functions = [*_methods(frame, struct), *(f for fs in unit.functions.values() for f in fs)]
        every = [entry(frame, function, struct) for function in functions]
        every = [e for e in every if _is_on_an_object(e) and not _CEREMONY.fullmatch(e.name)]
        feeds = any(e.function.public and {"number", "any"} & set(e.uses) for e in every)
        found += [e for e in every if e.function.public or not feeds]
    return _told_apart(found)


def _is_on_an_object(found: Entry) -> bool:
    function = found.function
    if "any" in found.uses and not (function.owner and function.receiver):
        return False
    return "self" in found.uses or bool(function.receiver and function.owner)


def _methods(frame: Frame, struct: Struct, depth: int = 0) -> list[Function]:
    unit = frame.machine.unit
    names = dict.fromkeys(name for known in unit.lineage(struct) for name in known.methods)
    found = [function for name in names for function in resolution.methods(frame, struct, name)]
    for name in struct.embedded if depth < 8 else ():
        if inner := unit.structs.get(name):
            found += [f for f in _methods(frame, inner, depth + 1) if f.name not in names]
    return [function for function in found if not function.name.startswith("set ")]


def _told_apart(entries: list[Entry]) -> list[Entry]:
    """Overloads that take the same kinds get names that differ, so that each is judged."""
    seen: dict[Any, Entry] = {}
    for found in entries:
        kinds, name = tuple(found.uses[k] for k in found.given), found.name
        if (name, kinds) in seen:
            types = (parameter.type for parameter in found.function.parameters)
            name += f"({', '.join((t.parts[0] if t.parts else t).name for t in types)})"
        seen.setdefault((name, kinds), Entry(name, found.function, found.uses, found.member))
    return list(seen.values())


def makers(frame: Frame, struct: Struct) -> list[Entry]:
    """The functions that make a new struct, or start one, with the likeliest first."""
    unit, found = frame.machine.unit, []
    statics = (f for fs in struct.methods.values() for f in fs if not f.receiver)
    for function in (*statics, *(f for fs in unit.functions.values() for f in fs)):
        made = entry(frame, function, struct)
        returns = function.returns
        returns = (
            returns.parts[0] if returns.name in ("Result", "()") and returns.parts else returns
        )
        gives = "self" not in made.uses and use_of(frame, function, returns, struct) == "state"
        starts = "self" in made.uses and "init" in function.name.lower()
        plain = set(made.uses) <= {"self", "number", "flag"}
        if (gives or starts) and plain and _MAKERS.search(function.name):
            found.append(made)
    return sorted(found, key=lambda e: (len(e.given), not e.function.body, e.name == "default"))


def prefix_of(entries: list[Entry], name: str) -> str:
    """The words with which most of the free functions start."""
    free = [found.name for found in entries if not found.function.owner and not found.member]
    starts = Counter(
        function[: match.start()]
        for function in free
        for match in re.finditer(r"(?<=_)(?=[^_])|(?<=[a-z0-9])(?=[A-Z])", function)
    )
    shared = [
        start
        for start, count in starts.items()
        if 2 * count > len(free) + 1 or name.lower().startswith(start.lower().rstrip("_"))
    ]
    return max(shared, key=lambda start: (starts[start], len(start)), default="")
