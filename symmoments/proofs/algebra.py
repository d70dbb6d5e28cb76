"""Exact arithmetic with quotients and square roots, in which no common divisor is ever taken.

A value is a polynomial. A reciprocal or a root is one more generator, which is cleared only when a
value is tested for zero. So an identity holds wherever the divisors are invertible, and, if it has
a root, wherever the values in `nonnegative` are so.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from operator import mul
from typing import Any

from sympy import QQ, Dummy, Expr, Symbol, ring
from sympy.polys.rings import PolyElement

_, _U, _GAP = ring("u gap", QQ)


class UndefinedError(Exception):
    """An expression has no value: it divides by zero, or reads a name that was never set."""


class Algebra:
    def __init__(self, symbols: Iterable[Symbol], spare: int = 6) -> None:
        """`spare` is the most reciprocals and roots that there can be."""
        names = list(dict.fromkeys(symbols))
        self.ring, *generators = ring([*names, *(Dummy() for _ in range(spare))], QQ)
        self.generator: dict[Symbol, PolyElement] = dict(zip(names, generators, strict=False))
        self.nonnegative: list[PolyElement] = []
        self._spare = generators[len(names) :]
        # The generator that stands for 1 / value, or for its root, by (value, whether a root).
        self._adjoined: dict[tuple[PolyElement, bool], PolyElement] = {}
        self._powers: dict[PolyElement, list[PolyElement]] = {}

    def value(
        self,
        expression: Expr,
        known: Mapping[Symbol, PolyElement],
        function: Callable[[Expr], PolyElement] | None = None,
    ) -> PolyElement:
        """Evaluate an expression. `function` evaluates what is not arithmetic."""
        if expression.is_Symbol:
            if expression not in known:
                raise UndefinedError(f"{expression} is used before it is set")
            return known[expression]
        if expression.is_Rational:
            return self.ring(QQ(expression.p, expression.q))
        if expression.is_Pow and expression.exp.is_Rational and expression.exp.q <= 2:
            base = self.value(expression.base, known, function)
            base = self.root(base) if expression.exp.q == 2 else base
            return (base if expression.exp > 0 else self.reciprocal(base)) ** abs(expression.exp.p)
        if expression.is_Add or expression.is_Mul:
            first, *rest = (self.value(item, known, function) for item in expression.args)
            return sum(rest, first) if expression.is_Add else reduce(mul, rest, first)
        if function is None:
            raise UndefinedError(f"{expression} is not a rational function")
        return function(expression)

    def reciprocal(self, divisor: PolyElement) -> PolyElement:
        if (divisor, False) not in self._adjoined and self.is_zero(divisor):
            raise UndefinedError("a divisor is zero")
        return self._adjoin(divisor, False)

    def root(self, square: PolyElement) -> PolyElement:
        """A symbol of which two things are known: its square, and that it is not negative."""
        if (square, True) not in self._adjoined:
            if not self.is_nonnegative(square):
                raise UndefinedError("a root is of a value that may be negative")
            self.nonnegative.append(self._adjoin(square, True))
        return self._adjoined[square, True]

    def split(
        self, value: PolyElement, variables: Sequence[PolyElement]
    ) -> dict[tuple[int, ...], PolyElement]:
        """A polynomial in some generators, as the coefficient of each product of their powers."""
        for (operand, _), generator in self._adjoined.items():
            if value.degree(generator) > 0 and list(self.split(operand, variables)) != [
                (0,) * len(variables)
            ]:
                raise UndefinedError("a divisor or a root depends on the data")
        places = [self.ring.gens.index(variable) for variable in variables]
        found: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
        for powers, number in value.iterterms():
            rest = tuple(0 if place in places else power for place, power in enumerate(powers))
            found.setdefault(tuple(powers[place] for place in places), {})[rest] = number
        return {powers: self.ring.from_dict(terms) for powers, terms in found.items()}

    def binomial(self, gap: PolyElement, exponent: int) -> list[PolyElement]:
        """The coefficient of each power of u in (u + gap)^exponent, by multiplying it out."""
        powers = self._powers.setdefault(gap, [self.ring.one])
        while len(powers) <= exponent:
            powers.append(powers[-1] * gap)
        expansion = sorted(((_U + _GAP) ** exponent).terms())
        return [powers[power] * factor for (_, power), factor in expansion]

    def is_zero(self, value: PolyElement) -> bool:
        # What a generator stands for can hold earlier ones only, so the latest is cleared first.
        for (operand, is_root), generator in reversed(self._adjoined.items()):
            parts = _coefficients(value, generator)
            if not is_root:
                value = _horner(parts, operand)
                continue
            a, b = (_horner(parts[start::2][::-1], operand) for start in (0, 1))
            # a + b root is zero if the two terms have the same square and opposite signs.
            if b and not self.is_zero(b):
                return self.is_zero(a * a - b * b * operand) and self.is_nonnegative(-a * b)
            value = a
        return not value

    def is_nonnegative(self, value: PolyElement) -> bool:
        """Whether a value is a square times factors that are known not to be negative."""
        for (operand, is_root), generator in reversed(self._adjoined.items()):
            if not is_root:
                parts = _coefficients(value, generator)
                value = _horner(parts, operand) * operand ** (len(parts[1:]) % 2)
        constant, factors = value.factor_list()
        for factor in (factor for factor, repeats in factors if repeats % 2):
            if self._is_known(-factor):
                constant = -constant
            elif not self._is_known(factor):
                return False
        return bool(constant >= 0)

    def _is_known(self, value: PolyElement) -> bool:
        margins = (value - least for least in self.nonnegative)
        return any(margin.is_ground and margin.LC >= 0 for margin in margins)

    def _adjoin(self, operand: PolyElement, is_root: bool) -> PolyElement:
        if (operand, is_root) not in self._adjoined:
            if not self._spare:
                raise UndefinedError("there are too many divisors and roots")
            self._adjoined[operand, is_root] = self._spare.pop()
        return self._adjoined[operand, is_root]


def _coefficients(value: PolyElement, generator: PolyElement) -> list[PolyElement]:
    """Of each power of a generator, lowest first."""
    degree = value.degree(generator) if value else 0
    return [value.coeff_wrt(generator, power) for power in range(degree + 1)] if degree else [value]


def _horner(coefficients: list[PolyElement], at: PolyElement) -> PolyElement:
    """The polynomial with these coefficients, highest first."""
    return reduce(lambda total, item: total * at + item, coefficients, at.ring.zero)
