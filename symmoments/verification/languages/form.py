"""The small form to which every language is lowered.

Everything is an expression: a `Node` of one of these kinds, with these parts.

    const    value                      let      pattern, type, value or None
    name     text                       assign   target, value
    member   owner, text                update   operator, target, value, is postfix
    index    owner, position            matches  pattern, value
    address  target                     match    value, ((pattern, guard, body), ...)
    deref    pointer                    block    steps...   (a scope; worth its last step)
    unary    operator, operand          steps    steps...   (the same, with no scope)
    binary   operator, left, right      if       test, yes, no or None
    and, or  left, right                loop     test, body, step
    cast     type, value                each     pattern, type, items, body
    call     callee, arguments, types   switch   value, ((labels or None, body), ...)
    new      type, arguments            return   value or None
    record   type, ((name, value), ...) break, continue
    array    items...                   fail     message
    closure  function                   unknown  the construct that is not followed

A few more serve one or two languages, and are described at their rules in `machine`.
A pattern is a `name`, a `test` of a value, or an `array`, `record`, `variant`, `deref` or
`default` of patterns.
An `unknown` does no harm until it is run, so only what the operations reach must be understood.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from symmoments.verification.engine.paths import Place


class Node(NamedTuple):
    kind: str
    parts: tuple[Any, ...]
    place: Place


class Type(NamedTuple):
    """A name, or one of: `*` a pointer, `&` a C++ reference, `[]` an array, `()` a tuple.

    The parts are the types within. An array has its length after that: a node, or None.
    A parameter that points at constant memory has CONST there.
    """

    name: str
    parts: tuple[Any, ...] = ()


AUTO, CONST = Type("auto"), Type("const")


class Scalar(NamedTuple):
    """A type of number. One of no bits is a literal's, and takes the type of what it meets."""

    name: str
    bits: int
    whole: bool = False
    signed: bool = True

    @property
    def limits(self) -> tuple[int, int]:
        half = 1 << (self.bits or 32) - 1
        return (-half, half - 1) if self.signed else (0, 2 * half - 1)


DOUBLE, FLOAT, INT = Scalar("double", 64), Scalar("float", 32), Scalar("int", 32, True)
WHOLE_LITERAL, REAL_LITERAL = Scalar("integer", 0, True), Scalar("number", 0)


def integers(signed: str, unsigned: str = "") -> dict[str, Scalar]:
    """The integer types of 8 to 64 bits, whose names follow these formats."""
    forms = [(form, form == signed) for form in (signed, unsigned) if form]
    return {
        form.format(bits): Scalar(form.format(bits), bits, True, sign)
        for form, sign in forms
        for bits in (8, 16, 32, 64)
    }


@dataclass(frozen=True, eq=False)
class Dialect:
    """Where the languages differ in meaning, rather than in syntax."""

    name: str
    scalars: dict[str, Scalar]
    copies: bool = True  # Structs are values, not references.
    promotes: bool = False  # Numbers of two types meet by C's rules.
    implicit_this: bool = False  # A bare name may be a member.
    zeroes: bool = False  # Memory starts as zeros.
    reads_target_first: bool = False  # In `a += f()`.
    dynamic: bool = False  # Objects gain members, and calls take any number of arguments.
    checks_overflow: bool = False


class Variable(NamedTuple):
    """A parameter, a field or a global. A parameter's name may be a pattern."""

    name: Any
    type: Type = AUTO
    value: Node | None = None


@dataclass(eq=False, repr=False)
class Function:
    name: str
    parameters: list[Variable]
    body: Node | None  # None for a prototype.
    place: Place
    returns: Type = AUTO
    owner: str | None = None
    receiver: Variable | None = None  # None for a free or static function.
    public: bool = True
    virtual: bool = True
    getter: bool = False
    generics: tuple[str, ...] = ()
    initializers: dict[str, Node] = field(default_factory=dict)  # A C++ constructor's, as `new`.


@dataclass(eq=False, repr=False)
class Struct:
    name: str
    place: Place | None = None  # None until its definition is met.
    outer: str = ""  # The class that it is nested in.
    generics: tuple[str, ...] = ()
    bases: list[str] = field(default_factory=list)
    interfaces: list[str] = field(default_factory=list)  # Those that may lend it methods.
    fields: list[Variable] = field(default_factory=list)
    embedded: list[str] = field(default_factory=list)  # Fields whose members count as its own.
    statics: dict[str, Variable] = field(default_factory=dict)
    aliases: dict[str, Type] = field(default_factory=dict)
    methods: dict[str, list[Function]] = field(default_factory=dict)
    constructors: list[Function] = field(default_factory=list)
    obstacle: Node | None = None  # An `unknown` that is met on making one.

    def add(self, function: Function) -> None:
        function.owner = self.name
        self.methods.setdefault(function.name, []).append(function)


@dataclass(eq=False)
class Unit:
    """All that the files declare. Namespaces are ignored, and a name with two meanings has none."""

    dialect: Dialect
    structs: dict[str, Struct] = field(default_factory=dict)
    functions: dict[str, list[Function]] = field(default_factory=dict)
    globals: dict[str, Variable] = field(default_factory=dict)
    aliases: dict[str, Type] = field(default_factory=dict)
    imports: dict[str, str] = field(default_factory=dict)  # Local names of library functions.
    enums: set[str] = field(default_factory=set)
    constants: set[str] = field(default_factory=set)  # Names that the compiler guards.
    written: dict[str, Place] = field(default_factory=dict)  # Paths, as `changes` finds them.
    lent: dict[str, Place] = field(default_factory=dict)
    skipped: list[Place] = field(default_factory=list)  # Text that could not be parsed.

    def struct(self, name: str) -> Struct:
        return self.structs.setdefault(name, Struct(name))

    def add(self, function: Function) -> None:
        self.functions.setdefault(function.name, []).append(function)

    def define(self, variable: Variable) -> None:
        known = self.globals.setdefault(variable.name, variable)
        if known != variable and (place := next(within(variable.value or known.value), None)):
            clash = Node("unknown", (f"{variable.name} has two meanings",), place.place)
            self.globals[variable.name] = Variable(variable.name, AUTO, clash)

    def alias(self, name: str, target: Type) -> None:
        if target.name != name and self.aliases.setdefault(name, target) != target:
            self.aliases[name] = Type(f"{name}, which has two meanings,")

    def lineage(self, struct: Struct) -> Iterator[Struct]:
        """A struct and those of its bases that are known, nearest first."""
        found = [struct]
        for known in found:
            yield known
            bases = (self.structs.get(name) for name in (*known.bases, *known.interfaces))
            found += [base for base in bases if base and base not in found]


def within(item: Any) -> Iterator[Node]:
    """Every node in a node, those of its closures too."""
    if isinstance(item, Node):
        yield item
        yield from within(item.parts)
    elif isinstance(item, Function):
        yield from within(item.body)
    elif isinstance(item, tuple | list):
        for part in item:
            yield from within(part)
