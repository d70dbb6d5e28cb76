"""Prints the operations as Python functions, which take a state as a tuple and return a new one.

Each function unpacks its state, so that a field is a variable. A small class wraps them.
"""

import re
from collections.abc import Iterable, Sequence
from typing import ClassVar

from sympy import Expr, Symbol

from symmoments.codegen.operations import statements as s
from symmoments.codegen.operations.changes import BAD_FACTOR, BAD_WEIGHT
from symmoments.codegen.operations.tidy import read
from symmoments.codegen.printers import procedures, syntax
from symmoments.codegen.printers.header import paragraph
from symmoments.codegen.printers.pythonic import PythonPrinter, docstring, indented
from symmoments.codegen.printers.text import LINE, Style, occurs
from symmoments.formulas.program import Assign, Program

FILE = '''\
$header

$$imports

ORDER = $order
STATE_SIZE = $size
$constants

class Moments:
    """A state that changes in place. Its methods are the functions below."""

    def __init__(self, state=None):
        self.state = empty() if state is None else tuple(state)

    $members

$jit
def empty():
    """The state of no data.

    A state is the tuple ($fields).
    No function changes a state. Each returns a new one.
    """
    return ($zeros)

$public

$methods

$helpers

$prelude

$loops'''

SYNTAX = syntax.WITHOUT_SEMICOLONS | {
    "none": "None",
    "true": "True",
    "NaN": "math.nan",
    "sqrt": "_sqrt($a)",
    "Variance": "var(state, $a)",
    "Both": "$a and $b",
    "Either": "$a or $b",
    "Negative": "_is_negative($a)",
    "Given": "$a is not None",
    "Length": "len($a)",
    "Count": "len($a)",
    "Inexact": "_inexact($a, $b)",
    "first": "${array}_block[0]",
    **dict.fromkeys(["variable", "constant", "assign"], "$target = $value"),
    "combine": "",  # it would change a caller's array or object in place
    "if": "if $condition:\n    $body",
    "shown": "{$a}",
    "refuse": 'raise ValueError(f"$message")',
    "return many": "return ($value)",
    "copy": "",
    "heavier": """\
if len(a) != STATE_SIZE or len(b) != STATE_SIZE:
    raise ValueError("both states must be of this module's order and form")
if a[0] < b[0]:
    a, b = b, a""",
    "each weight": "",
    "series": "",
    **dict.fromkeys(["batch block", "weights block"], "${a}_block"),
    "sums": "$a = $function($batch, $centre)",
    "example empty": "from $name import Moments\ns = Moments()",
    "example reads": "v = s.$function($arguments)",
}

HELPERS = {
    "_weight": """\
def _weight(w, what="weight"):
    w = _number(w)
    if isinstance(w, complex) or getattr(w, "ndim", 0):
        raise TypeError(f"a {what} must be one real number, not {w}")
    if w != w or not 0 <= w < math.inf:
        raise ValueError(f"a {what} must be finite and not negative, not {w}")
    return w""",
    "_inexact": '''\
def _inexact(weight, left):
    """Exact numbers are never taken for rounding."""
    return 0 if isinstance(left, Rational) else float(weight)''',
}

CONSTANTS = {
    "BLOCK": "BLOCK = $block  # values taken at a time",
    "EMPTY_SHARE": "EMPTY_SHARE = 1e-10  # a removal that leaves a greater share leaves some data",
}
# Each line, and the names that it may give.
IMPORTS = (
    ("import math", ["math"]),
    ("from decimal import ", ["Decimal"]),
    ("from numbers import ", ["Rational", "Real"]),
    ("\nimport numpy as np", ["np"]),
    ("from numba import ", ["float64", "njit"]),
)


class TuplePrinter(procedures.ProcedurePrinter):
    LOOPS: ClassVar[type[PythonPrinter]] = PythonPrinter
    counts_moments = True
    STYLE = Style("#", breaks="in brackets")

    def whole(self, note: str, **words: object) -> str:
        self.words |= {"prelude": [], "jit": [], **words}
        needs = {
            "BLOCK": self.contents.loops,
            "EMPTY_SHARE": {"pop", "remove"} & {*self.module.chosen},
        }
        text = self.file(
            FILE,
            note,
            constants=[self.fill(line) for name, line in CONSTANTS.items() if needs[name]],
            members="\n\n".join(map(self.method, self.contents.public)),
            zeros=", ".join([self.number(0)] * len(self.module.fields)),
        )
        head, _, code = text.partition("$imports")
        lines = []
        for line, names in IMPORTS:
            if found := [name for name in names if occurs(name, code)]:
                lines.append(line + ", ".join(found) * line.endswith(" "))
        code = re.sub(r"\n\n(?=def |class |@|# )", "\n\n\n", code)
        return re.sub(r"\n{4,}", "\n\n\n", f"{head}{chr(10).join(lines).strip()}{code}")

    def heading(self, lines: list[str]) -> list[str]:
        return docstring([lines[0], "", *lines[1:]])

    def method(self, procedure: s.Procedure) -> str:
        name, parameters = procedure.name, self.parameters(procedure.parameters)
        given = [text.partition("=")[0].replace("other", "other.state") for text in parameters]
        call = f"{name}({', '.join(['self.state', *given])})"
        head, body = f"def {name}({', '.join(['self', *parameters])}):", [f"return {call}"]
        if procedure.kind == "makes":
            head, body = f"@classmethod\ndef {name}(cls, *m):", [f"return cls({name}(*m))"]
        elif procedure.kind == "changes":
            body = [f"self.state = {call}", "return self"]
        return "\n".join([head, *indented(body)])

    def framed(self, procedure: s.Procedure, doc: list[str], body: list[str]) -> str:
        parameters, start = ["state", *self.parameters(procedure.parameters)], self.taken(procedure)
        if procedure.kind == "helper":
            parameters = [*map(self.name, self._inputs(procedure)), *procedure.parameters]
            body = [
                *body,
                f"return ({self.names(self._outputs(procedure))},)".replace(
                    ",)", ")" if len(procedure.changed) > 1 else ",)"
                ),
            ]
        elif procedure.kind == "makes":
            parameters = self.module.results
        elif procedure.name == "merge":
            parameters = ["a", "b"]
        else:
            start += self.unpacked("state", "state")
        if procedure.kind in ("changes", "makes"):
            body = self._returning(body)
        function = self.function(procedure.name, procedure.kind == "helper")
        head = [*self.decorators(procedure), f"def {function}({', '.join(parameters)}):"]
        return "\n".join([*head, *indented([*doc, *start, *body])])

    def _returning(self, body: list[str]) -> list[str]:
        """What the last lines would store is returned."""
        values = {field: field for field in self.module.fields}
        while (last := re.fullmatch(r"(\w+) = (\w+)", body[-1])) and last[1] in values:
            values[last[1]], body = last[2], body[:-1]
        return [*body, f"return ({', '.join(values.values())})"]

    def decorators(self, procedure: s.Procedure) -> list[str]:
        return []

    def documented(self, procedure: s.Procedure) -> list[str]:
        return docstring(paragraph(self.fill(procedure.doc)))

    def parameters(self, names: Iterable[str]) -> list[str]:
        return [f"{a}={self.say(s.DEFAULTS[a])}" if a in s.DEFAULTS else a for a in names]

    def taken(self, procedure: s.Procedure) -> list[str]:
        """What a function does first with its arguments."""
        lines = []
        for name in procedure.parameters:
            if name in ("x", "y"):
                lines += [
                    f"{name} = _number({name})",
                    *[self.say("series", a=name)] * (name == "x"),
                ]
            elif name == "m":
                lines += [f"{m} = _number({m})" for m in self.module.results[1:]]
            elif s.KINDS.get(name) in ("batch", "weights"):
                lines.append(self.say(f"take {s.KINDS[name]}", a=name))
        return list(filter(None, lines))

    def unpacked(self, holder: str, source: str) -> list[str]:
        """With `_` for each field that is not read."""
        body, fields = self.current.body, [s.member(holder, f) for f in self.module.fields]
        needed = {self.name(symbol) for symbol in read(body)}
        everything = self.current.kind != "reads" or any(isinstance(a, s.Apply) for a in body)
        names = [self.name(f) if everything or self.name(f) in needed else "_" for f in fields]
        if everything and self.current.kind == "reads":
            names[1] = names[1] if names[1] in needed else "_"
        return [self._targets(names, source)] if set(names) != {"_"} else []

    def loops(self, program: Program) -> list[str]:
        return [self.LOOPS().function(program)]

    def statement(self, statement: s.Statement, declared: set[Symbol]) -> str:
        values = [f"{x}s" for x in self.module.layout.point]
        match statement:
            case s.Refuse(_, rule, (value, *_)) if rule in (BAD_WEIGHT, BAD_FACTOR):
                what = ', "factor"' * (rule == BAD_FACTOR)
                return f"{self.name(value)} = _weight({self.name(value)}{what})"
            case s.Empty():
                return "return empty()"
            case s.Heavier():
                states = [*self.unpacked("state", "a"), *self.unpacked("b", "b")]
                return "\n".join([self.say("heavier"), *states])
            case s.Apply(helper, holder, deltas):
                there = {
                    f: s.member(holder, f.name.partition(".")[2]) for f in self._inputs(helper)
                }
                call = f"_{helper.name}({self.listed([*there.values(), *deltas])})"
                return self._targets([self.name(there[f]) for f in self._outputs(helper)], call)
            case s.EachWeight():
                drops = [*(self.say("drop", a=a) for a in values), self.say("drop weights")]
                check = self.say("each weight", drops=drops)
                return (
                    check if "$drops" in self.SYNTAX["each weight"] else "\n".join([check, *drops])
                )
            case s.Blocks(body):
                cuts = [self.say("cut batch", a=a) for a in values]
                cuts += [self.say("cut weights")] * (not self.module.unweighted)
                cuts += [self.say("series", a=self.say("first", array="xs"))]
                lines = indented([*filter(None, cuts), *self.block(body, declared)])
                return "\n".join(["for start in range(0, len(xs), BLOCK):", *lines])
        return super().statement(statement, declared)

    def assignment(self, step: Assign, declared: set[Symbol], rest: Sequence[s.Statement]) -> str:
        target, value = self.name(step.target), self.expression(step.value, step.target)
        long = len(target + value) > LINE - 16
        return "" if target == value else f"{target} = ({value})" if long else f"{target} = {value}"

    def results(self, values: Sequence[Expr]) -> str:
        if len(values) > 1 and s.NAN in values:
            values = [s.member("state", "weight"), *values[1:]]
        return super().results(values)

    def leave(self) -> str:
        return "return a" if self.current.name == "merge" else "return state"

    def function(self, name: str, private: bool = False) -> str:
        return "_" * private + name

    def name(self, symbol: Symbol) -> str:
        holder, _, name = symbol.name.rpartition(".")
        if holder == "sums" and any(len(loop.outputs) == 1 for loop in self.contents.loops):
            return "sums"  # one result is no tuple
        return self.module.results[int(name)] if holder == "m" else super().name(symbol)

    def field(self, holder: str, name: str) -> str:
        return f"{name}_b" if holder == "b" else name

    def decimal(self, text: str) -> str:
        return "EMPTY_SHARE" if text == "1e-10" else text

    def _inputs(self, helper: s.Procedure) -> list[Symbol]:
        fields = (s.member("state", field) for field in self.module.fields)
        touched = read(helper.body).union(helper.changed)
        return [field for field in fields if field in touched]

    def _outputs(self, helper: s.Procedure) -> list[Symbol]:
        return [field for field in self._inputs(helper) if field in helper.changed]

    def _targets(self, names: list[str], value: str) -> str:
        """Only what is in brackets may be broken over lines."""
        left = ", ".join(names)
        if len(names) == 1:
            return f"({left},) = {value}"
        return f"({left}) = {value}" if len(left + value) > LINE - 16 else f"{left} = {value}"
