"""Prints the operations of a file as functions, and puts them into the text of a target."""

from collections.abc import Iterable
from typing import ClassVar

from sympy import Symbol

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.operations.contents import contents
from symmoments.codegen.operations.tidy import tidied
from symmoments.codegen.printers.bodies import BodyPrinter
from symmoments.codegen.printers.header import HEADER_WIDTH, paragraph
from symmoments.codegen.printers.text import used
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Assign, Call, Program, unweighted


class ProcedurePrinter(BodyPrinter):
    HELPERS: ClassVar[dict[str, str]] = {}  # by name; printed only where that name is used

    def __init__(self, module: Module) -> None:
        super().__init__(module)
        self.contents = contents(module)

    def file(self, template: str, *notes: str, **words: object) -> str:
        self.words |= {"about": self.about_state(), **words}
        for key in self.SYNTAX:
            if key.startswith("each field "):
                fields = enumerate(map(self.cased, self.module.fields))
                self.words[key.split()[-1]] = [self.say(key, a=a, k=k) for k, a in fields]
        public = [self.procedure(each) for each in self.contents.public]
        methods = [self.procedure(each) for each in self.contents.helpers]
        loops = [text for program in self.contents.loops for text in self.loops(program)]
        helpers = {self.fill(name): self.fill(text) for name, text in self.HELPERS.items()}
        needed = used(helpers, "\n".join([template, *public, *methods, *loops]))
        text = self.fill(
            template,
            header=self.heading(self.module.header(*map(self.fill, notes), self.example())),
            public="\n\n".join(public),
            methods="\n\n".join(methods),
            loops="\n\n".join(loops),
            helpers="\n\n".join(needed),
            functions="\n\n".join([*public, *methods, *loops, *needed]),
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
                key, function = self.role("example", each) or "", self.function(each.name)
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

    def procedure(self, procedure: s.Procedure) -> str:
        self.current = procedure
        body = self.block(procedure.body, set(map(Symbol, procedure.parameters)))
        return self.framed(procedure, self.documented(procedure), body)

    def framed(self, procedure: s.Procedure, doc: list[str], body: list[str]) -> str:
        """The whole function, given its statements."""
        if procedure.kind == "makes":
            body = [self.say("new"), *body]
        end = [self.leave()] if self.role("leave") else []
        head = self.head(procedure, self.parameters(procedure.parameters))
        return self.fill(f"$doc\n{head} {{\n    $body\n}}", doc=doc, body=self.ended(body + end))

    def head(self, procedure: s.Procedure, parameters: list[str]) -> str:
        function = self.function(procedure.name, private=procedure.kind == "helper")
        text = self.say(self.role("head") or "", function=function, a=", ".join(parameters))
        return text.replace(", )", ")")

    def ended(self, body: list[str]) -> list[str]:
        return body

    def documented(self, procedure: s.Procedure) -> list[str]:
        mark = self.STYLE.comment if procedure.kind == "helper" else self.SYNTAX["doc"]
        lines = paragraph(self.fill(procedure.doc))
        if mark != "/**":
            return [f"{mark} {line}" for line in lines]
        return (
            [f"/** {lines[0]} */"]
            if len(lines) == 1
            else [mark, *(f" * {line}" for line in lines), " */"]
        )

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
