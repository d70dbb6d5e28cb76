"""The statements in which operations are written. A target gives each of them its syntax.

A state is changed in place. Its field is the symbol `holder.field`, where the holder is `state`,
the argument `other`, or a local copy. An element of an array is the symbol `array.3`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from sympy import Expr, Function, Symbol, symbols

from symmoments.formulas.program import Assign, Program, Total

# Conditions and values that are not arithmetic. They stay unevaluated.
Below, AtMost, Differ, Both, Either = symbols("Below AtMost Differ Both Either", cls=Function)
Negative = Function("Negative")  # false of what has no sign, such as a complex number
Unfit = Function("Unfit")  # as a weight: negative, infinite or NaN
Given, Length = symbols("Given Length", cls=Function)  # of an array
Count = Function("Count")  # the length of a batch, as a float
Inexact = Function("Inexact")  # its first argument, or 0 if the second is an exact number
Variance = Function("Variance")  # a call of the reader `var`
Held = Function("Held")  # evaluated on its own, before what surrounds it

NAN, BIAS = symbols("NaN bias")

# The kind of each parameter that is not a number, and the value of each that may be left out.
KINDS = {"bias": "flag", "xs": "batch", "ys": "batch", "ws": "weights", "other": "state", "m": "m"}
DEFAULTS = {"w": "1", "ws": "none", "ddof": "0", "bias": "true"}


@dataclass(frozen=True)
class Rule:
    """What a call can break. Each `{}` in the message shows a value."""

    code: str
    message: str


@dataclass(frozen=True)
class Refuse:
    """Report the rule and leave, if the condition holds. The state has not changed yet."""

    condition: Expr
    rule: Rule
    values: tuple[Expr, ...]


@dataclass(frozen=True)
class If:
    condition: Expr
    body: tuple["Statement", ...]


@dataclass(frozen=True)
class IfSeries(If):
    """Its condition is on the data, and so may differ between the series of an array."""


@dataclass(frozen=True)
class Return:
    """Leave with a reader's results, or with none."""

    values: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Empty:
    """Make the state empty, and leave."""


@dataclass(frozen=True)
class Copy:
    target: str
    source: str


@dataclass(frozen=True)
class Heavier:
    """Of `state` and `other`, the heavier becomes `state`, and `b` is a copy of the lighter."""


@dataclass(frozen=True)
class Apply:
    """Call a helper that changes a state."""

    helper: "Procedure"
    holder: str
    values: tuple[Expr, ...]


@dataclass(frozen=True)
class Sums:
    """Run a loop on the current block, about the centre `values`. It fills the array `target`."""

    target: str
    program: Program
    values: tuple[Expr, ...]


@dataclass(frozen=True)
class Blocks:
    """For each block of the batch. A block starts at a value that has weight, `xs.first`."""

    body: tuple["Statement", ...]


@dataclass(frozen=True)
class EachWeight:
    """For each weight `w` of the batch, if it has any."""

    body: tuple["Statement", ...]


Compound = If | Blocks | EachWeight
Statement = Assign | Total | Refuse | Return | Empty | Copy | Heavier | Apply | Sums | Compound


@dataclass(frozen=True)
class Procedure:
    """It `changes` its state, `reads` it or `makes` one. A `helper` is private, and changes."""

    name: str
    kind: str
    parameters: tuple[str, ...]
    doc: str
    body: tuple[Statement, ...]

    @property
    def rules(self) -> list[Rule]:
        return [each.rule for each in walk(self.body) if isinstance(each, Refuse)]

    @property
    def roles(self) -> list[str]:
        """What a language may know it by, most specific first."""
        refusing = self.kind == "changes" and bool(self.rules)
        return [*["moments"] * (self.name == "moments"), *["refusing"] * refusing, self.kind]

    @cached_property
    def changed(self) -> list[Symbol]:
        """The fields that it sets."""
        targets = (each.target for each in walk(self.body) if isinstance(each, Assign))
        return [target for target in dict.fromkeys(targets) if holder_of(target) == "state"]


def member(holder: str, name: object) -> Symbol:
    return Symbol(f"{holder}.{name}")


def holder_of(symbol: Symbol) -> str:
    """Empty for a plain variable."""
    return str(symbol.name).rpartition(".")[0]


def walk(statements: Iterable[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        yield from walk(getattr(statement, "body", ()))


def expressions(statement: Statement) -> list[Expr]:
    """What the statement itself evaluates, without its body."""
    single = [getattr(statement, key) for key in ("value", "condition") if hasattr(statement, key)]
    return [*single, *getattr(statement, "values", ())]


def substituted(statement: Any, values: dict[Symbol, Expr], targets: bool = False) -> Any:
    """With these values wherever the symbols are read; with `targets`, where they are set too."""

    def changed(key: str, item: Any) -> Any:
        if key == "body":
            return tuple(substituted(each, values, targets) for each in item)
        if key == "values":
            return tuple(each.xreplace(values) for each in item)
        wanted = isinstance(item, Expr) and (targets or key != "target")
        return item.xreplace(values) if wanted else item

    keys = [each.name for each in fields(statement)]
    return replace(statement, **{key: changed(key, getattr(statement, key)) for key in keys})
