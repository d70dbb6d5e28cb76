"""Operators and conversions on typed numbers.

A symbolic integer is kept as if its type had no end, and each is noted for the search for
overflow. An unsigned one is noted only when its value is used, since a wrap on the way cancels.
"""

import math
import operator
from fractions import Fraction
from typing import Any

from symmoments.verification.engine import values
from symmoments.verification.engine.paths import Place
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import Value, constant
from symmoments.verification.languages.form import DOUBLE, INT, Dialect, Scalar
from symmoments.verification.languages.machine.counts import (
    COUNTS,
    Intermediate,
    is_positive,
    is_whole,
)
from symmoments.verification.languages.machine.reals import (
    ARITHMETIC,
    COMPARISONS,
    ExactReals,
    RoundedReals,
)
from symmoments.verification.languages.machine.values import Num, Stuck, Trapped

_BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_BITWISE |= {"<<": operator.lshift, ">>": operator.rshift}


class Arithmetic:
    def __init__(self, dialect: Dialect, reals: ExactReals | RoundedReals) -> None:
        self.dialect, self.reals = dialect, reals
        self.place: Place | None = None
        self.intermediates: set[Intermediate] = set()

    def literal(self, value: Any) -> Any:
        if type(value) is Num and not value.type.whole:
            return Num(self.reals.of(value.value, value.type), value.type)
        return value

    def zero(self, scalar: Scalar) -> Num:
        return Num(0 if scalar.whole else self.reals.of(0, scalar), scalar)

    def is_unknown(self, number: Num) -> bool:
        return isinstance(number.value, Unknown)

    def is_zero(self, number: Num) -> bool:
        return bool(self.binary("==", number, self.zero(number.type)))

    def fixed(self, number: Num, use: str) -> int:
        """A whole number that does not hang on the data."""
        value = constant(self._used(number).value)
        if value is None or value.denominator != 1:
            raise Stuck(f"{use} hangs on the data, or is not whole")
        return int(value)

    def convert(self, number: Num, scalar: Scalar) -> Num:
        if number.type == scalar:
            return self._used(number) if scalar.whole else number
        if not scalar.whole or scalar.bits > number.type.bits:
            number = self._used(number)
        if not scalar.whole:
            return Num(self.reals.of(number.value, scalar), scalar)
        (low, high), (least, most) = scalar.limits, number.type.limits
        if number.type.whole and number.type.bits and low <= least and most <= high:
            return self._used(number)._replace(type=scalar)
        if number.type.whole:
            return self._used(self._fitted(number._replace(type=scalar), cast=True))
        return self._truncated(number.value, scalar)

    def binary(self, symbol: str, left: Num, right: Num) -> Num | bool:
        scalar = left.type
        if scalar is not right.type or scalar.whole:
            scalar = self.common(scalar, scalar if symbol in ("<<", ">>") else right.type)
            left = left if left.type == scalar else self.convert(left, scalar)
            right = right if right.type == scalar else self.convert(right, scalar)
        if scalar.whole:
            return self._whole(symbol, left, right)
        if symbol in ARITHMETIC:
            return Num(self.reals.apply(symbol, left.value, right.value, scalar), scalar)
        if symbol in COMPARISONS:
            return self.reals.compare(symbol, left.value, right.value, scalar)
        if symbol == "**":
            return Num(self.reals.power(left.value, right.value, scalar), scalar)
        raise Stuck(f"the operator {symbol} on floats is not followed")

    def negative(self, number: Num) -> Num:
        if number.type.whole:
            result = self.binary("-", self.zero(number.type), number)
        else:
            result = self.binary("*", number, self.literal(Num(-1, number.type)))
        assert isinstance(result, Num)
        return result

    def common(self, left: Scalar, right: Scalar) -> Scalar:
        """The type in which two numbers meet."""
        if not left.bits or not right.bits:
            return max(left, right, key=lambda side: (side.bits, not side.whole))
        if not self.dialect.promotes:
            # The compiler has made sure that they agree, unless one is a generic taken as double.
            if left.whole != right.whole or (left.whole and left[1:] != right[1:]):
                raise Stuck(f"the types {left.name} and {right.name} meet with no conversion")
            return max(left, right, key=lambda side: side.bits)
        return max(INT, left, right, key=lambda side: (not side.whole, side.bits, not side.signed))

    def _whole(self, symbol: str, left: Num, right: Num) -> Num | bool:
        if isinstance(left.value, Unknown) or isinstance(right.value, Unknown):
            return self._of_unknown(symbol, left, right)
        fixed = isinstance(left.value, int) and isinstance(right.value, int)
        if symbol in ("+", "-", "*"):
            rule = ARITHMETIC[symbol]
            counts = None if fixed else rule(_counts(left), _counts(right))
            return self._fitted(Num(rule(left.value, right.value), left.type, counts))
        left, right = self._used(left), self._used(right)
        if symbol in COMPARISONS:
            return bool(COMPARISONS[symbol](left.value, right.value))
        if symbol in ("/", "%") and right.value == 0:
            raise Trapped("divides an integer by zero")
        if fixed:
            return self._fitted(Num(_fixed(symbol, left, right.value), left.type))
        if symbol == "/":
            counts, remainder = _counts(left).div(_counts(right))
            if not remainder and is_whole(counts):
                return self._fitted(Num(left.value / right.value, left.type, counts))
        what = "an integer division rounds" if symbol == "/" else f"the operator {symbol} acts on"
        raise Stuck(f"{what} the count")

    def _of_unknown(self, symbol: str, left: Num, right: Num) -> Num | bool:
        if symbol in COMPARISONS:
            return self.reals.compare(symbol, left.value, right.value, left.type)
        if symbol in ("/", "%") and self.is_zero(right):
            raise Stuck("an integer is divided by a field that has no role")
        return left if isinstance(left.value, Unknown) else right

    def _fitted(self, number: Num, cast: bool = False) -> Num:
        """The result of an operation, in its type."""
        value, scalar = number.value, number.type
        checked = self.dialect.checks_overflow and not cast
        if isinstance(value, Unknown):
            return number
        if not isinstance(value, int):
            if scalar.signed or checked:
                self.intermediates.add(Intermediate(_counts(number), scalar, self.place))
            if checked and not scalar.signed and self._is_negative(number):
                raise Trapped(f"takes a {scalar.name} below zero, and so panics in a debug build")
            return number
        low, high = scalar.limits
        if low <= value <= high or (not scalar.bits and abs(value) < 2**200):
            return number
        if checked and value < 0 and not scalar.signed:
            raise Trapped(f"takes a {scalar.name} below zero, and so panics in a debug build")
        return Num((value - low) % (high - low + 1) + low, scalar)

    def _used(self, number: Num) -> Num:
        """An integer at its true value."""
        if number.counts is None or number.type.signed:
            return number
        self.intermediates.add(Intermediate(number.counts, number.type, self.place))
        if not self._is_negative(number):
            return number
        span = 1 << number.type.bits
        return Num(number.value + span, number.type, number.counts + span)

    def _is_negative(self, number: Num) -> bool:
        return not is_positive(number.counts) and bool(number.value < 0)

    def _truncated(self, value: Any, scalar: Scalar) -> Num:
        if isinstance(value, Unknown):
            return Num(value, scalar)
        if scalar.bits >= 64 and scalar.signed and _is_a_count(value):
            return Num(value, scalar)
        exact = isinstance(self.reals, ExactReals) and not isinstance(value, float)
        if exact and (value := constant(value)) is None:
            raise Stuck(f"a float is cut to the integer type {scalar.name}")
        low, high = scalar.limits
        if (exact or math.isfinite(value)) and low <= int(value) <= high:
            return Num(int(value), scalar)
        raise Stuck(f"a float is cut to the type {scalar.name}, which cannot hold it")

    def real(self, number: Num) -> Num:
        """A number as the argument of a function of floats."""
        return self.convert(number, DOUBLE) if number.type.whole or not number.type.bits else number


def _is_a_count(value: Any) -> bool:
    """Whether a float is a count that was kept as one, and so fits a wide integer."""
    if not isinstance(value, Value) or constant(value) is not None or not values.is_whole(value):
        return False
    terms = value._quotient.cancelled().top.items()
    return all(sum(powers) <= 1 and abs(coefficient) < 16 for powers, coefficient in terms)


def _counts(number: Num) -> Any:
    if isinstance(number.value, int):
        return COUNTS(number.value)
    if number.counts is None:
        raise Stuck(
            "integer arithmetic on the data may overflow at any count; "
            "if it only keeps a total, give --role FIELD=ignore"
        )
    return number.counts


def _fixed(symbol: str, left: Num, right: int) -> int:
    if symbol in ("/", "%"):
        quotient = int(Fraction(left.value, right))
        return quotient if symbol == "/" else int(left.value - quotient * right)
    if symbol not in _BITWISE or (symbol in "<<>>" and not 0 <= right < (left.type.bits or 128)):
        raise Stuck(f"the operator {symbol} on these integers is not followed")
    return int(_BITWISE[symbol](left.value, right))
