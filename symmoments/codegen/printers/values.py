"""Prints the names, values and conditions in an operation, from the table of a language."""

import re
from collections.abc import Iterable
from string import Template
from typing import ClassVar

from sympy import Expr, Symbol

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers.infix import ATOM, PRODUCT, Printer, abridged, filled
from symmoments.codegen.printers.syntax import BLOCK, SERIAL_BLOCK, SYNTAX
from symmoments.codegen.printers.text import Style, camel_case
from symmoments.formulas.definitions import W


class ValuePrinter(Printer):
    SYNTAX: ClassVar[dict[str, str]] = SYNTAX
    STYLE = Style()
    LANES = 0

    def __init__(self, module: Module) -> None:
        self.module = module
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

    def cased(self, name: str) -> str:
        return camel_case(name) if self.STYLE.is_camel else name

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

    def say(self, key: str, **words: object) -> str:
        return self.fill(self.SYNTAX[key], **words)

    def fill(self, template: str, **words: object) -> str:
        if "\n" not in template and not any(isinstance(word, list) for word in words.values()):
            return Template(template).substitute(self.words, **words)
        return filled(template, **(self.words | words))

    def comment(self, lines: Iterable[str]) -> list[str]:
        return [f"{self.STYLE.comment} {line}".rstrip() for line in lines]

    def role(self, key: str, procedure: s.Procedure | None = None) -> str | None:
        """The entry for what a function does, such as `head reads`, if there is one."""
        roles = (procedure or self.current).roles
        return next((f"{key} {role}" for role in roles if f"{key} {role}" in self.SYNTAX), None)
