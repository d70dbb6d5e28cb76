"""Prints the statements of an operation, from the table of a language."""

from collections.abc import Sequence

from sympy import Expr, Symbol

from symmoments.codegen.operations import statements as s
from symmoments.codegen.operations.changes import UNEQUAL_MOMENTS
from symmoments.codegen.operations.tidy import written
from symmoments.codegen.printers.values import ValuePrinter
from symmoments.formulas.program import Assign, Total


class BodyPrinter(ValuePrinter):
    counts_moments = False  # whether the language itself sees that `from_moments` has too few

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
            case s.Refuse(_, rule) if rule == UNEQUAL_MOMENTS and self.counts_moments:
                return ""
            case s.Refuse(condition):
                return self.conditional(condition, self.refusal(statement).split("\n"))
            case s.If(condition, body):
                return self.conditional(condition, self.block(body, declared))
            case s.Return(values):
                return self.results(values) if values else self.leave()
            case s.Empty():
                is_new = self.current.kind == "makes" and "new" in self.SYNTAX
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
        if value == s.member("ws", "i") and self.SYNTAX["read weight"]:  # there may be none
            return self.say("read weight")
        if not s.holder_of(step.target) and step.target not in declared:
            declared.add(step.target)
            kind = "variable" if step.target in written(rest) else "constant"
            return self.say(kind, target=target, value=self.expression(value, step.target))
        if self.SYNTAX["combine"] and len(value.args) == 2 and step.target in value.args:
            [other] = [each for each in value.args if each != step.target]
            sign = "*" if value.is_Mul else "-" if other.as_coeff_Mul()[0] < 0 else "+"
            if value.is_Add or (value.is_Mul and not other.is_Pow):
                text = self.expression(-other if sign == "-" else other)
                return self.say("combine", target=target, sign=sign, value=text)
        return self.say("assign", target=target, value=self.expression(value, step.target))

    def conditional(self, condition: Expr, body: list[str]) -> str:
        test = self.expression(condition)
        short = self.say("short if", condition=test, body=body[0]) if len(body) == 1 else ""
        return short if 0 < len(short) <= 88 else self.say("if", condition=test, body=body)

    def refusal(self, refuse: s.Refuse) -> str:
        """Each value is put into the message, in the language's own way."""
        shown = (
            v if v.is_Integer else self.say("shown", a=self.expression(v)) for v in refuse.values
        )
        return self.say("refuse", message=refuse.rule.message.format(*shown))

    def results(self, values: Sequence[Expr]) -> str:
        key = "return" if len(values) == 1 else "return many"
        return self.say(key, value=self.listed(values))

    def leave(self) -> str:
        return self.say(self.role("leave") or "leave")

    def applied(self, function: str, holder: str, arguments: str) -> str:
        return self.say("apply", function=function, holder=self.holder(holder), arguments=arguments)
