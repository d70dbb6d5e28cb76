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
from symmoments.codegen.printers import procedures
from symmoments.codegen.printers.header import paragraph
from symmoments.codegen.printers.python_syntax import CONSTANTS, FILE, IMPORTS
from symmoments.codegen.printers.pythonic import PythonPrinter, docstring, indented
from symmoments.codegen.printers.text import LINE, Style, occurs
from symmoments.formulas.program import Assign, Program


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
            outputs = self._outputs(procedure)
            body = [*body, f"return ({self.names(outputs)}{',' * (len(outputs) == 1)})"]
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
                lines.append(f"{name} = _number({name})")
                lines.append(self.say("series", a=name) if name == "x" else "")
            elif name == "m":
                lines += [f"{m} = _number({m})" for m in self.module.results[1:]]
            elif s.KINDS.get(name) in ("batch", "weights"):
                lines.append(self.say(f"take {s.KINDS[name]}", a=name))
        return list(filter(None, lines))

    def unpacked(self, holder: str, source: str) -> list[str]:
        """With `_` for each field that is not read."""
        names = [self.field(holder, field) for field in self.module.fields]
        if self.current.kind == "reads":
            shifts = [each.helper for each in self.current.body if isinstance(each, s.Apply)]
            needed = read(self.current.body).union(*map(self._inputs, shifts))
            names = [name if name in map(self.name, needed) else "_" for name in names]
        return [self._targets(names, source)] if set(names) != {"_"} else []

    def loops(self, program: Program) -> list[str]:
        return [self.LOOPS().function(program)]

    def statement(self, statement: s.Statement, declared: set[Symbol]) -> str:
        values = [f"{x}s" for x in self.module.layout.point]
        match statement:
            case s.Refuse(_, rule, (value, *_)) if rule in (BAD_WEIGHT, BAD_FACTOR):
                key = "check weight" if rule == BAD_WEIGHT else "check factor"
                return self.say(key, a=self.name(value))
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
                return self.say("each weight", drops=drops)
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
