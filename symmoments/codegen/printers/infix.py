"""Prints the arithmetic of a program in the infix notation that every target shares.

SymPy's own code printers are not used: they drop parentheses in Rust, leave integer literals that
divide as integers, and call `pow` for a square.
"""

import textwrap
from collections.abc import Iterable, Sequence
from string import Template

from sympy import Expr, Mul, S, Symbol, fraction

WIDTH = 96
SUM, PRODUCT, ATOM = range(3)


class Printer:
    """A language overrides how it writes a number and a name, and if need be an operation."""

    def number(self, value: int) -> str:
        return str(value)

    def name(self, symbol: Symbol) -> str:
        return str(symbol.name)

    def names(self, symbols: Iterable[Symbol]) -> str:
        return ", ".join(map(self.name, symbols))

    def expression(self, value: Expr, target: Symbol | None = None) -> str:
        """Print a value. In a sum, `target` comes first, as in `s2 = s2 + term`."""
        return self._printed(value, target)[0]

    def product(self, factors: Iterable[Expr]) -> str:
        return " * ".join(self.operand(factor, PRODUCT) for factor in factors)

    def quotient(self, numerator: Expr, denominator: Expr) -> str:
        return f"{self.operand(numerator, PRODUCT)} / {self.operand(denominator, ATOM)}"

    def power(self, base: Expr, exponent: int) -> str:
        return " * ".join([self.operand(base, ATOM)] * exponent)

    def root(self, value: Expr) -> str:
        """The surrounding module supplies the name."""
        return f"sqrt({self.expression(value)})"

    def is_late(self, term: Expr, target: Symbol | None) -> bool:
        """Whether a term of a sum is written after the others of its sign."""
        return bool(term != target)

    def operand(self, value: Expr, least: int) -> str:
        """Print a value, in brackets unless it binds at least this tightly."""
        text, binding = self._printed(value)
        return text if binding >= least else f"({text})"

    def _printed(self, value: Expr, target: Symbol | None = None) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        if value.is_Symbol:
            return self.name(value), ATOM
        if value.is_Add:
            return self._sum(value, target), SUM
        if _negative(value):
            return "-" + self.operand(_negated(value), PRODUCT), SUM
        if value.is_Integer:
            return self.number(int(value)), ATOM
        numerator, denominator = fraction(value)
        if denominator != 1:
            return self.quotient(numerator, denominator), PRODUCT
        if value.is_Mul:
            return self.product(value.args), PRODUCT
        if value.is_Pow and value.exp.is_Integer:
            return self.power(value.base, int(value.exp)), PRODUCT
        return self.other(value), ATOM

    def other(self, value: Expr) -> str:
        """Print what is not a rational function."""
        if value.is_Pow and value.exp == S.Half:
            return self.root(value.base)
        raise NotImplementedError(f"{type(self).__name__} cannot print {value}")

    def _sum(self, value: Expr, target: Symbol | None) -> str:
        first, *rest = sorted(value.args, key=lambda t: (_negative(t), self.is_late(t, target)))
        text = self._printed(first)[0]
        for term in rest:
            sign, size = (" - ", _negated(term)) if _negative(term) else (" + ", term)
            text += sign + self.operand(size, PRODUCT)
        return text


def wrapped(line: str, continuation: str = "", width: int = WIDTH) -> list[str]:
    """Break a long line at its spaces, ending each broken piece with `continuation`."""
    indent = line[: len(line) - len(line.lstrip())] + "    "
    pieces = textwrap.wrap(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return [piece + continuation for piece in pieces[:-1]] + (pieces[-1:] or [""])


def filled(template: str, **words: object) -> str:
    """Put words in place of `$word`. One that stands alone on its line may be several lines, or a
    list of lines, and they all take its indent."""
    lines = []
    for line in template.split("\n"):
        indent, _, key = line.partition("$")
        if key in words and not indent.strip():
            word = words[key]
            block = word if isinstance(word, list) else str(word).split("\n")
            lines += [indent + each if each else "" for each in block]
        else:
            lines.append(Template(line).substitute(words))
    return "\n".join(lines)


def abridged(names: Sequence[str]) -> str:
    """A list for a comment, with the middle of a long one left out."""
    return ", ".join(names if len(names) <= 6 else [*names[:3], "...", names[-1]])


def _negative(value: Expr) -> bool:
    return bool(value.as_coeff_Mul()[0] < 0)


def _negated(value: Expr) -> Expr:
    factor, rest = value.as_coeff_mul()
    return Mul(-factor, *rest)
