"""Prints the operations of a file. The syntax here is Java's and C's; a target overrides the rest.

Templates are indented by four spaces, and `$word` is filled in. One that is empty prints nothing.
"""

import re
from collections.abc import Iterable, Sequence
from string import Template
from typing import ClassVar

from sympy import Expr, Symbol

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.operations.contents import contents
from symmoments.codegen.operations.tidy import tidied, written
from symmoments.codegen.printers.header import HEADER_WIDTH, paragraph
from symmoments.codegen.printers.infix import ATOM, PRODUCT, Printer, abridged, filled
from symmoments.codegen.printers.text import Style, used
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Assign, Call, Program, Total, unweighted

# A block and its weights stay in the first-level cache between its two passes. Each lane keeps
# partial sums of its own, so vectorising the lanes reorders no addition. With 16 or fewer, GCC
# unrolls them first and then vectorises badly.
BLOCK, LANES = 2048, 32
SERIAL_BLOCK = (
    128  # With no lanes there is one partial sum, and its rounding grows with its length.
)

SYNTAX = {
    # Words.
    "doc": "//",
    "none": "null",
    "1": "1",
    "0": "0",
    "true": "true",
    # Values and conditions. `$a` and `$b` are their arguments.
    "Below": "$a < $b",
    "AtMost": "$a <= $b",
    "Differ": "$a != $b",
    "Both": "$a && $b",
    "Either": "$a || $b",
    "Negative": "$a < $zero",
    "Given": "$a != $none",
    "Length": "$a.length",
    "Count": "$a.length",
    "Inexact": "$a",
    "field": "$holder.$field",
    "element": "$array[$index]",
    "first": "$array[start]",
    "current": "$array[i]",
    # Statements.
    "variable": "$real $target = $value;",
    "constant": "$real $target = $value;",
    "assign": "$target = $value;",
    "combine": "$target $sign= $value;",
    "total": "$target += $value;",
    "if": "if ($condition) {\n    $body\n}",
    "short if": "",
    "return": "return $value;",
    "batch block": "$a",
    "weights block": "$a",
    "apply": "$holder.$function($arguments);",
}


class ProcedurePrinter(Printer):
    SYNTAX: ClassVar[dict[str, str]] = SYNTAX
    HELPERS: ClassVar[dict[str, str]] = {}  # by name; printed only where that name is used
    STYLE = Style()
    LANES = 0
    has_constructors = True  # so that `from_moments` starts from a new state
    has_fixed_arrays = False  # so that the compiler counts the moments

    def __init__(self, module: Module) -> None:
        self.module, self.contents = module, contents(module)
        self.current = s.Procedure("", "helper", (), "", ())
        self.words: dict[str, object] = {
            "name": module.identifier,
            "NAME": module.identifier.upper(),
            "order": module.order,
            "size": len(module.fields),
            "count": len(module.results),
            "fields": abridged([self.cased(field) for field in module.fields]),
            "results": abridged([re.sub(r"^m(?=\d)", "M", name) for name in module.results]),
            "block": BLOCK if self.LANES else SERIAL_BLOCK,
            "lanes": self.LANES,
            "zero": self.number(0),
            "none": self.SYNTAX["none"],
            "real": "double",
            "all_fields": ", ".join(map(self.cased, module.fields)),
        }

    # ---- The file ----

    def file(self, template: str, *notes: str, **words: object) -> str:
        self.words |= words
        public = [self.procedure(each) for each in self.contents.public]
        methods = [self.procedure(each) for each in self.contents.helpers]
        loops = [text for program in self.contents.loops for text in self.loops(program)]
        helpers = {self.fill(name): self.fill(text) for name, text in self.HELPERS.items()}
        text = self.fill(
            template,
            header=self.heading(self.module.header(*map(self.fill, notes), self.example())),
            public="\n\n".join(public),
            methods="\n\n".join(methods),
            loops="\n\n".join(loops),
            helpers="\n\n".join(used(helpers, "\n".join([template, *public, *methods, *loops]))),
        )
        return self.STYLE.finished(text)

    def heading(self, lines: list[str]) -> list[str]:
        return self.comment(lines)

    @property
    def has_root(self) -> bool:
        return bool({"std", "skew", "corr"}.intersection(self.module.chosen))

    def example(self) -> str:
        """The empty state, the first way to fill it, and the first statistic."""
        lines = [self.say("example empty")]
        for names in (("push", "update"), ("var", "cov", "mean")):
            for each in [p for name in names for p in self.contents.public if p.name == name][:1]:
                key = f"example {'refusing' if each.rules else each.kind}"
                key = key if key in self.SYNTAX else f"example {each.kind}"
                function = self.function(each.name)
                arguments = ", ".join(self.arguments(each))
                lines.append(self.say(key, function=function, arguments=arguments))
        short = " ".join(["Example:", *lines])
        if len(short) <= HEADER_WIDTH and all(line.endswith(";") for line in lines):
            return short + "\n"
        return "Example:\n  " + "\n".join(lines).replace("\n", "\n  ")

    def about_state(self) -> str:
        if self.module.form == "paper":
            return "The weight, the mean, and the means of the powers about it."
        pairs = " Each low part adds to its sum." if self.module.is_compensated else ""
        return f"The weight, a centre near the mean, and the sums of powers about it.{pairs}"

    # ---- Functions ----

    def procedure(self, procedure: s.Procedure) -> str:
        self.current = procedure
        body = self.block(procedure.body, set(map(Symbol, procedure.parameters)))
        return self.framed(procedure, self.documented(procedure), body)

    def framed(self, procedure: s.Procedure, doc: list[str], body: list[str]) -> str:
        """The whole function, given its statements."""
        raise NotImplementedError

    def documented(self, procedure: s.Procedure) -> list[str]:
        mark = self.STYLE.comment if procedure.kind == "helper" else self.SYNTAX["doc"]
        return [f"{mark} {line}" for line in paragraph(self.fill(procedure.doc))]

    def parameters(self, names: Iterable[str]) -> list[str]:
        return [self.say(s.KINDS.get(name, "number"), a=self.cased(name)) for name in names]

    def arguments(self, procedure: s.Procedure) -> list[str]:
        return list(procedure.parameters)

    def loops(self, program: Program) -> list[str]:
        """The functions that sum over a block. With lanes, weights of 1 have one of their own."""
        if not (self.LANES and W in program.point):
            return [self.loop(program, unit=[])]
        twin = unweighted(program)
        unit = self.say(
            "unit",
            function=self.function(twin.name, private=True),
            batch=", ".join(f"{x}s" for x in twin.point),
            centre=self.names(twin.symbols),
        )
        return [self.loop(twin, unit=[]), self.loop(program, unit=unit.splitlines())]

    def loop(self, program: Program, **words: object) -> str:
        self.current = s.Procedure(program.name, "helper", (), "", ())
        reads: list[s.Statement] = [Assign(x, s.member(f"{x}s", "i")) for x in program.point]
        if W in program.point:  # A value of weight zero is dropped, even if it is NaN.
            reads.append(s.If(s.AtMost(W, 0), tuple(map(Assign, program.point, program.symbols))))
        steps = [step for step in program.steps if not isinstance(step, Call)]
        point = list(tidied([*reads, *steps]))
        totals = list(map(self.name, program.outputs))
        batch = [f"{x}s" for x in program.point]
        return self.say(
            "loop",
            doc=self.comment(paragraph(program.claim.statement)),
            function=self.function(program.name, private=True),
            batch=", ".join(self.parameters(batch)),
            centre=", ".join(self.parameters(x.name for x in program.symbols)),
            start=[self.say("start total", a=total) for total in totals],
            point=self.block(point, set(program.symbols)),
            totals=", ".join(totals),
            length=len(totals),
            **self.loop_words(program, point) | words,
        )

    def loop_words(self, program: Program, point: list[s.Statement]) -> dict[str, object]:
        """What else a language's loop mentions."""
        return {}

    # ---- Statements ----

    def block(self, body: Sequence[s.Statement], declared: set[Symbol]) -> list[str]:
        declared, lines = set(declared), []
        for position, statement in enumerate(body):
            if isinstance(statement, Assign):
                lines.append(self.assignment(statement, declared, body[position + 1 :]))
            else:
                lines.append(self.statement(statement, declared))
        return [line for text in lines if text for line in text.split("\n")]

    def statement(self, statement: s.Statement, declared: set[Symbol]) -> str:
        match statement:
            case Total(target, value):
                return self.say("total", target=self.name(target), value=self.expression(value))
            case s.Refuse(condition) if (
                condition.has(s.Length(Symbol("m"))) and self.has_fixed_arrays
            ):
                return ""
            case s.Refuse(condition):
                return self.conditional(condition, self.refusal(statement).split("\n"))
            case s.If(condition, body):
                return self.conditional(condition, self.block(body, declared))
            case s.Return(values):
                return self.results(values) if values else self.leave()
            case s.Empty():
                is_new = self.current.kind == "makes" and self.has_constructors
                return self.leave() if is_new else f"{self.say('empty')}\n{self.leave()}"
            case s.Copy(target):
                return self.say("copy", a=target)
            case s.Heavier():
                own, lighter = (self.name(s.member(h, "weight")) for h in ("state", "b"))
                return self.say("heavier", a=own, b=lighter)
            case s.Apply(helper, holder, values):
                function, arguments = self.function(helper.name, True), self.listed(values)
                return self.applied(function, holder, arguments)
            case s.Sums():
                return self.sums(statement)
            case s.Blocks(body):
                skip = [] if self.module.unweighted else self.say("skip").split("\n")
                return self.say("blocks", skip=skip, body=self.block(body, declared))
            case s.EachWeight(body):
                return self.say("each weight", body=self.block(body, declared))
        raise NotImplementedError(statement)

    def sums(self, sums: s.Sums) -> str:
        program = sums.program
        return self.say(
            "sums",
            a=sums.target,
            length=len(program.outputs),
            function=self.function(program.name, private=True),
            batch=", ".join(
                self.say(f"{s.KINDS[f'{x}s']} block", a=f"{x}s") for x in program.point
            ),
            centre=self.listed(sums.values),
        )

    def assignment(self, step: Assign, declared: set[Symbol], rest: Sequence[s.Statement]) -> str:
        target, value = self.name(step.target), step.value
        value = value.args[0] if value.func == s.Held else value
        if not s.holder_of(step.target) and step.target not in declared:
            declared.add(step.target)
            kind = "variable" if step.target in written(rest) else "constant"
            return self.say(kind, target=target, value=self.assigned(step.target, value))
        if self.SYNTAX["combine"] and len(value.args) == 2 and step.target in value.args:
            [other] = [each for each in value.args if each != step.target]
            sign = "*" if value.is_Mul else "-" if other.as_coeff_Mul()[0] < 0 else "+"
            if value.is_Add or (value.is_Mul and not other.is_Pow):
                text = self.expression(-other if sign == "-" else other)
                return self.say("combine", target=target, sign=sign, value=text)
        return self.say("assign", target=target, value=self.assigned(step.target, value))

    def assigned(self, target: Symbol, value: Expr) -> str:
        return self.expression(value, target)

    def conditional(self, condition: Expr, body: list[str]) -> str:
        test = self.expression(condition)
        short = self.say("short if", condition=test, body=body[0]) if len(body) == 1 else ""
        return short if 0 < len(short) <= 88 else self.say("if", condition=test, body=body)

    def refusal(self, refuse: s.Refuse) -> str:
        """Each value is put into the message, in the language's own way."""
        shown = (self.say("shown", a=self.expression(value)) for value in refuse.values)
        return self.say("refuse", message=refuse.rule.message.format(*shown))

    def results(self, values: Sequence[Expr]) -> str:
        key = "return" if len(values) == 1 else "return many"
        return self.say(key, value=self.listed(values))

    def leave(self) -> str:
        return self.say("leave")

    def applied(self, function: str, holder: str, arguments: str) -> str:
        return self.say("apply", function=function, holder=self.holder(holder), arguments=arguments)

    # ---- Names and values ----

    def cased(self, name: str) -> str:
        return name

    def function(self, name: str, private: bool = False) -> str:
        return self.cased(name)

    def holder(self, name: str) -> str:
        if name != "state":
            return name
        return "s" if self.current.kind == "makes" else self.SYNTAX["self"]

    def field(self, holder: str, name: str) -> str:
        return self.say("field", holder=self.holder(holder), field=self.cased(name))

    def name(self, symbol: Symbol) -> str:
        holder, _, name = symbol.name.rpartition(".")
        if not holder:
            return self.say("NaN") if symbol == s.NAN else self.cased(name)
        if name.isdigit():
            return self.say("element", array=holder, index=name)
        if symbol == s.member("ws", "i") and not self.LANES:
            return self.say("weight")
        if name in ("first", "i"):
            return self.say("first" if name == "first" else "current", array=holder)
        return self.field(holder, name)

    def listed(self, values: Iterable[Expr]) -> str:
        return ", ".join(map(self.expression, values))

    def product(self, factors: Iterable[Expr]) -> str:
        first, *rest = sorted(factors, key=lambda f: (not f.is_Number, f != W))
        return " * ".join([self.operand(first, PRODUCT), *(self.operand(f, ATOM) for f in rest)])

    def is_late(self, term: Expr, target: Symbol | None) -> bool:
        return not (term.is_Symbol and (term == target or s.holder_of(term) == "state"))

    def root(self, value: Expr) -> str:
        return self.say("sqrt", a=self.expression(value))

    def other(self, value: Expr) -> str:
        if value.is_Float:
            return self.decimal(re.sub(r"e-0", "e-", f"{float(value):.12g}"))
        if not value.is_Function:
            return super().other(value)
        whole = value.has(s.Length) and value.func != s.Length
        texts = [str(a) if whole and a.is_Integer else self.expression(a) for a in value.args]
        return self.say(value.func.__name__, **dict(zip("ab", texts, strict=False)))

    def decimal(self, text: str) -> str:
        return text

    def _printed(self, value: Expr, target: Symbol | None = None) -> tuple[str, int]:
        return super()._printed(value.args[0] if value.func == s.Held else value, target)

    # ---- Text ----

    def say(self, key: str, **words: object) -> str:
        return self.fill(self.SYNTAX[key], **words)

    def fill(self, template: str, **words: object) -> str:
        if "\n" not in template and not any(isinstance(word, list) for word in words.values()):
            return Template(template).substitute(self.words, **words)
        return filled(template, **(self.words | words))

    def comment(self, lines: Iterable[str]) -> list[str]:
        return [f"{self.STYLE.comment} {line}".rstrip() for line in lines]
