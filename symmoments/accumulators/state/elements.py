"""Lets the generated programs run on any class with `+`, `-` and `*`.

The programs also multiply and divide by weights, which are integers, fractions or floats. A class
that cannot do that itself has it done by repeated addition.
"""

import cmath
import operator
import sys
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal, Overflow, getcontext
from fractions import Fraction
from typing import Any

import numpy as np

from symmoments.errors import InputError, InputTypeError, shown

_UNSUPPORTED = (TypeError, AttributeError)
_TOO_LARGE = (OverflowError, Overflow)


class Element:
    """Wraps one value. An operand that is not an `Element` is a weight or a constant."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __add__(self, other: Any) -> "Element":
        return self._combined(operator.add, other)

    def __sub__(self, other: Any) -> "Element":
        return self._combined(operator.sub, other)

    def __rsub__(self, other: Any) -> "Element":
        return (-self).__add__(other)

    def __neg__(self) -> "Element":
        return Element(self._zero() - self.value)

    def __mul__(self, other: Any) -> "Element":
        if isinstance(other, Element):
            return self._combined(operator.mul, other)
        if isinstance(other, Fraction):
            return self * other.numerator / other.denominator
        try:
            if not (isinstance(other, float) and isinstance(self.value, Decimal)):
                return Element(self.value * other)
        except _UNSUPPORTED:
            pass
        except _TOO_LARGE as error:
            raise out_of_range() from error
        return self._repeated(other) if isinstance(other, int) else self * Fraction(other)

    def __truediv__(self, other: Any) -> "Element":
        if isinstance(other, Fraction):
            return self * other.denominator / other.numerator
        if isinstance(other, int) and other == 1:
            return self
        try:
            quotient = Element(self._divided(other))
        except _TOO_LARGE as error:
            raise out_of_range() from error
        except (ArithmeticError, ValueError, _not_invertible()) as error:
            raise _no_inverse(other) from error
        if quotient.is_zero() and not self.is_zero() and epsilon(self.value) is None:
            raise _no_inverse(other)  # an inverse by Fermat's theorem gives 0 for 0
        return quotient

    def __rtruediv__(self, other: Any) -> "Element":
        return Element(self._one()).__mul__(other) / self

    def __pow__(self, exponent: int) -> "Element":
        return self if exponent == 1 else self * self ** (exponent - 1)

    __radd__, __rmul__ = __add__, __mul__

    def is_zero(self) -> bool:
        return (self.value == self._zero()) is True

    def _combined(self, operation: Callable[[Any, Any], Any], other: Any) -> "Element":
        if isinstance(other, Fraction):
            if isinstance(self.value, float | complex) and cmath.isfinite(self.value):
                # Rounded once, so that a small difference of large numbers keeps its digits.
                real = operation(Fraction(self.value.real), other)
                return Element(self.value - self.value.real)._combined(operator.add, Element(real))
            return Element(operation(self * other.denominator, other.numerator).value) / (
                other.denominator
            )
        try:
            return Element(operation(self.value, unwrapped(other)))
        except _TOO_LARGE as error:
            raise out_of_range() from error
        except _UNSUPPORTED as error:
            if isinstance(other, int):
                return self._combined(operation, Element(self._one()) * other) if other else self
            raise InputTypeError(
                f"{shown(self.value)} and {shown(unwrapped(other))} do not combine by +, - and *. "
                "Convert the data to one type."
            ) from error

    def _divided(self, other: Any) -> Any:
        with suppress(*_UNSUPPORTED):
            return self.value / unwrapped(other)
        if isinstance(other, float):
            return (self / Fraction(other)).value
        if self.is_zero():
            return self.value
        try:
            return self.value / (Element(self._one()) * other).value
        except _UNSUPPORTED as error:
            raise InputTypeError(
                f"A mean needs division by the total weight, and {shown(self.value)} has no `/`. "
                "Give its class a __truediv__."
            ) from error

    def _repeated(self, times: int) -> "Element":
        total = Element(self._zero())
        for bit in f"{abs(times):b}":
            total = total + total + self if bit == "1" else total + total
        return total if times >= 0 else -total

    def _zero(self) -> Any:
        return self.value - self.value

    def _one(self) -> Any:
        with suppress(*_UNSUPPORTED):
            return self.value**0
        return self.value / self.value


def wrapped(value: Any) -> Any:
    """Integers and fractions stay as they are, and adapt to whatever they meet."""
    return value if isinstance(value, int | Fraction | Element) else Element(value)


def unwrapped(value: Any) -> Any:
    return value.value if isinstance(value, Element) else value


def epsilon(value: Any) -> Fraction | None:
    """The relative rounding of a value's type, if that is known to round."""
    if isinstance(value, float | complex):
        return Fraction(1, 2**52)
    if isinstance(value, Decimal):
        return Fraction(10, 10 ** getcontext().prec)
    if type(value).__name__ in ("mpf", "mpc"):
        return Fraction(2, 2**value.context.prec)
    return None


def as_fraction(value: Any) -> Fraction | None:
    """The exact value of a finite real number of a known type."""
    if isinstance(value, int | float | Fraction | Decimal):
        return Fraction(value)
    if isinstance(value, np.floating):
        return Fraction(*value.as_integer_ratio())
    if type(value).__name__ == "mpf":
        sign, mantissa, exponent, _ = value._mpf_
        return (-1 if sign else 1) * int(mantissa) * Fraction(2) ** int(exponent)
    return None


def out_of_range() -> InputError:
    return InputError(
        "A value, a weight or a power of them is beyond the range of the data's type. "
        "Scale them, or use exact=True."
    )


def _not_invertible() -> type[Exception]:
    """What SymPy's finite fields raise, if SymPy is in use."""
    module = sys.modules.get("sympy.polys.polyerrors")
    return ArithmeticError if module is None else module.BasePolynomialError


def _no_inverse(divisor: Any) -> InputError:
    return InputError(
        f"This needs division by {shown(unwrapped(divisor))}, which has no inverse in the data's "
        "number system. A mean exists only where the total weight has an inverse: add more data, "
        "change the weights, or use a larger prime modulus."
    )
