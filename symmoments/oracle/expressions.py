"""Reads a function of x from a user's text, for mpmath, with no `eval`.

The parser is the oracle's own: if the product misread the text, a shared one would agree with it.
"""

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import mpmath

from symmoments.errors import InputError, shown
from symmoments.oracle.numbers import Real

OfX = Callable[[Real], Real]
Operand = Fraction | OfX  # a constant stays exact, so that x^(0.1 * 20) is a square

_TOKEN = re.compile(r"0[box]\w+|\.?\d[\d_.]*(?:e[-+]?[\d_]+)?|\w+|\*\*|\S", re.IGNORECASE)
_BASES = tuple("boxBOX")
_SAME_NAME = "exp expm1 log log1p log10 ln sqrt sin cos tan asin acos atan sinh cosh tanh sign"
_FUNCTIONS: dict[str, Callable[..., Real]] = {
    **{name: getattr(mpmath, name) for name in _SAME_NAME.split()},
    "log2": lambda a: mpmath.log(a, 2),
    "abs": abs,
    "Abs": abs,
    "min": min,
    "max": max,
}
_NAMES: dict[str, OfX] = {
    "x": lambda x: x,
    "pi": lambda _: +mpmath.pi,
    **dict.fromkeys("eE", lambda _: +mpmath.e),
}
_SUM = {"+": operator.add, "-": operator.sub}
_PRODUCT = {"*": operator.mul, "/": operator.truediv}


def as_function(text: str) -> OfX:
    """The function that the text spells. It works at the precision of each call."""
    grammar = _Grammar(text)
    whole = grammar.sum()
    grammar.expect("")
    return lambda x: _at(whole, x)


class _Grammar:
    """A method for each level of binding, from the loosest."""

    def __init__(self, text: str) -> None:
        self._text, self._ahead = text, ["", *reversed(_TOKEN.findall(text))]

    def sum(self) -> Operand:
        return self._chain(_SUM, lambda: self._chain(_PRODUCT, self._signed))

    def expect(self, token: str) -> None:
        if not self._took(token):
            raise self._unreadable()

    def _chain(self, operations: dict[str, Any], operand: Callable[[], Operand]) -> Operand:
        first, rest = operand(), []
        while self._ahead[-1] in operations:
            rest.append((operations[self._ahead.pop()], operand()))

        def value(read: Callable[[Any], Any]) -> Any:
            total = read(first)
            for operation, term in rest:
                total = operation(total, read(term))
            return total

        if not rest:
            return first
        if not any(map(callable, (first, *(term for _, term in rest)))):
            return Fraction(value(Fraction))
        return lambda x: value(lambda term: _at(term, x))

    def _signed(self) -> Operand:
        if self._took("-"):
            term = self._signed()
            return (lambda x: -_at(term, x)) if callable(term) else -term
        return self._signed() if self._took("+") else self._power()

    def _power(self) -> Operand:
        base = self._atom()
        if not (self._took("^") or self._took("**")):
            return base
        exponent = self._signed()
        if not (callable(base) or callable(exponent)) and exponent.denominator == 1:
            return base**exponent.numerator
        return lambda x: _at(base, x) ** _at(exponent, x)

    def _atom(self) -> Operand:
        token = self._ahead[-1]
        if token == "(":
            return self._bracketed()[0]
        if token in _FUNCTIONS and self._took(token):
            arguments = self._bracketed(several=True)
            return lambda x: _FUNCTIONS[token](*(_at(term, x) for term in arguments))
        try:
            term = _NAMES.get(token) or Fraction(int(token, 0) if token[1:2] in _BASES else token)
        except ValueError:
            raise self._unreadable() from None
        self._ahead.pop()
        return term

    def _bracketed(self, several: bool = False) -> list[Operand]:
        self.expect("(")
        terms = [self.sum()]
        while several and self._took(",") and self._ahead[-1] != ")":
            terms.append(self.sum())
        self.expect(")")
        return terms

    def _took(self, token: str) -> bool:
        return self._ahead[-1] == token and self._ahead.pop() == token

    def _unreadable(self) -> InputError:
        place = shown(self._ahead[-1]) if self._ahead[-1] else "its end"
        return InputError(
            f"The oracle cannot read {shown(self._text)} at {place}. Write it with + - * / ^, "
            "plain numbers, and functions as name(argument)."
        )


def _at(term: Operand, x: Real) -> Real:
    return term(x) if callable(term) else mpmath.fdiv(term.numerator, term.denominator)
