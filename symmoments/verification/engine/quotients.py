"""Exact rational functions, on SymPy's sparse polynomials with integer coefficients."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

from sympy import ZZ
from sympy.polys.rings import PolyRing

Polynomial: TypeAlias = Any
Ring: TypeAlias = Any

# To factor, SymPy first seeks a prime above the coefficients, which for `x > 1e300` takes long.
MAX_FACTORED_COEFFICIENT = 2**200


@lru_cache(maxsize=256)
def ring_of(names: tuple[Any, ...]) -> Ring:
    """The polynomials in these variables."""
    return PolyRing(names, ZZ)


@lru_cache(maxsize=4096)
def factors(polynomial: Polynomial) -> tuple[tuple[Polynomial, int], ...]:
    """Factors and their powers. They are irreducible as a rule, but no proof rests on that."""
    ring = polynomial.ring
    if polynomial.is_ground:
        return () if polynomial == 1 else ((polynomial, 1),)
    if polynomial.max_norm() > MAX_FACTORED_COEFFICIENT:
        constant = polynomial.content() * (1 if polynomial.LC > 0 else -1)
        return (*factors(ring(constant)), (polynomial.quo_ground(constant), 1))
    # SymPy factors in a dense form, where each unused variable costs dearly.
    used = tuple(s for s, degree in zip(ring.symbols, polynomial.degrees(), strict=True) if degree)
    constant, found = polynomial.set_ring(ring_of(used)).factor_list()
    return (*factors(ring(constant)), *((part.set_ring(ring), power) for part, power in found))


def evaluate(polynomial: Polynomial, point: Sequence[Any]) -> Any:
    """The value at a point, whose coordinates may lie in any ring."""
    return sum(
        math.prod((x**k for x, k in zip(point, powers, strict=True) if k), start=int(coefficient))
        for powers, coefficient in polynomial.items()
    )


@dataclass(frozen=True, eq=False)
class Quotient:
    """A polynomial over a product of factors.

    Update formulas divide by few things, so a factored denominator gives common denominators
    without the greatest common divisors on which SymPy's own fractions spend their time.
    """

    top: Polynomial
    bottom: Counter[Polynomial] = field(default_factory=Counter)

    @classmethod
    def of(cls, ring: Ring, number: Fraction | int) -> Quotient:
        return cls(ring(number.numerator), Counter(dict(factors(ring(number.denominator)))))

    def __add__(self, other: Quotient) -> Quotient:
        if not self.top or not other.top:
            return self if self.top else other
        bottom = self.bottom | other.bottom
        return Quotient(self._top_over(bottom) + other._top_over(bottom), bottom)

    def __neg__(self) -> Quotient:
        return Quotient(-self.top, self.bottom)

    def __sub__(self, other: Quotient) -> Quotient:
        return self + -other

    def __mul__(self, other: Quotient) -> Quotient:
        return Quotient(self.top * other.top, self.bottom + other.bottom)

    def inverse(self) -> Quotient:
        """One over this. The caller has made sure that it is not zero."""
        return Quotient(_product(self.top.ring, self.bottom), Counter(dict(factors(self.top))))

    def cancelled(self) -> Quotient:
        """The same function, less the factors that divide both top and bottom."""
        top, bottom = self.top, self.bottom.copy()
        for factor in bottom:
            while bottom[factor] and not (division := top.div(factor))[1]:
                top = division[0]
                bottom[factor] -= 1
        return Quotient(top, +bottom)

    def number(self) -> Fraction | None:
        """The value, if this is plainly a constant."""
        if not all(part.is_ground for part in (self.top, *self.bottom)):
            return None
        return Fraction(int(self.top.LC), int(_product(self.top.ring, self.bottom).LC))

    def variables(self) -> set[int]:
        """The indexes of the variables that occur."""
        parts = (self.top, *self.bottom)
        return {i for part in parts for i, degree in enumerate(part.degrees()) if degree > 0}

    def _top_over(self, bottom: Counter[Polynomial]) -> Polynomial:
        extra = bottom - self.bottom
        return self.top * _product(self.top.ring, extra) if extra else self.top


def _product(ring: Ring, powers: Counter[Polynomial]) -> Polynomial:
    return math.prod((factor**power for factor, power in powers.items()), start=ring.one)
