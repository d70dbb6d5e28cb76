"""Intervals of floats, or arrays of them, whose ends are rounded outwards.

NaN at both ends means that nothing is known: the value may not even exist. An infinite end means
an overflow. A result that is seen to be exact is not widened, so sqrt(1 - x^2) exists at x = 1.
"""

import math
from collections.abc import Iterable
from typing import Any

from symmoments.intervals.arrays import greater, lesser, nextafter, where

EPSILON = 2.0**-52  # twice what one rounding can lose, which pays for the errors of errors
TINY = 2.0**-1074
HUGE = math.nextafter(math.inf, 0)


class Interval:
    """Holds a real number. Floats and integers in its arithmetic are taken to be exact."""

    __array_ufunc__ = None  # so that `array * interval` comes here

    def __init__(self, low: Any, high: Any) -> None:
        self.low, self.high = low, high

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __add__(self, other: Any) -> "Interval":
        other = exact(other)
        return Interval(_sum_below(self.low, other.low), -_sum_below(-self.high, -other.high))

    def __sub__(self, other: Any) -> "Interval":
        return self + -exact(other)

    def __rsub__(self, other: Any) -> "Interval":
        return exact(other) - self

    def __mul__(self, other: Any) -> "Interval":
        return hull(_product(a, b) for a in self.ends() for b in exact(other).ends())

    def __truediv__(self, other: Any) -> "Interval":
        other = exact(other)
        other = other.given((other.low > 0) | (other.high < 0))
        return hull(_quotient(a, b) for a in self.ends() for b in other.ends())

    def __rtruediv__(self, other: Any) -> "Interval":
        return exact(other) / self

    def __abs__(self) -> "Interval":
        least = greater(greater(self.low, -self.high), 0.0)
        return Interval(least, greater(-self.low, self.high))

    __radd__, __rmul__ = __add__, __mul__

    def ends(self) -> tuple[Any, ...]:
        return (self.low,) if self.low is self.high else (self.low, self.high)

    def known(self) -> Any:
        return self.low <= self.high

    def given(self, condition: Any) -> "Interval":
        """This where the condition holds, and unknown elsewhere."""
        return Interval(where(condition, self.low, math.nan), where(condition, self.high, math.nan))

    def clipped(self, low: Any, high: Any) -> "Interval":
        return Interval(*(lesser(greater(end, low), high) for end in (self.low, self.high)))

    def narrowed(self, other: "Interval") -> "Interval":
        """The intersection with another interval that holds the number, if that one is known."""
        low = where(other.low > self.low, other.low, self.low)
        return Interval(low, where(other.high < self.high, other.high, self.high))


def exact(value: Any) -> Interval:
    if isinstance(value, Interval):
        return value
    return ratio(value, 1) if isinstance(value, int) else Interval(value, value)


def ratio(numerator: int, denominator: int) -> Interval:
    """The floats on either side of a fraction with a positive denominator."""
    if abs(numerator) > int(HUGE) * denominator:
        return Interval(HUGE, math.inf) if numerator > 0 else Interval(-math.inf, -HUGE)
    nearest = numerator / denominator
    top, bottom = nearest.as_integer_ratio()
    excess = top * denominator - numerator * bottom
    low = math.nextafter(nearest, -math.inf) if excess > 0 else nearest
    return Interval(low, math.nextafter(nearest, math.inf) if excess < 0 else nearest)


def around(value: Any, roundings: Any, slack: Any = 0.0) -> Interval:
    """What a float stands for, if it took so many roundings and no cancellation.

    `slack` is an absolute error besides, such as that of underflow.
    """
    error = abs(value) * ((roundings + 2) * EPSILON) + slack
    return Interval(value - error, value + error).given(error < math.inf)


def hull(intervals: Iterable[Interval]) -> Interval:
    first, *rest = intervals
    low, high = first.low, first.high
    for interval in rest:
        low, high = lesser(low, interval.low), greater(high, interval.high)
    return Interval(low, high)


def added(values: Iterable[float]) -> float:
    """A sum with a single rounding, or NaN if it overflows."""
    try:
        return math.fsum(values)
    except (OverflowError, ValueError):
        return math.nan


def value_and_bound(interval: Interval) -> tuple[float, float]:
    """The middle of an interval, and its distance from the further end: infinite if unknown."""
    low, high = float(interval.low), float(interval.high)
    value = low if low == high else low / 2 + high / 2
    bound = abs(float(abs(Interval(low, high) - value).high))  # never -0.0
    return (value, bound) if bound < math.inf else (math.nan, math.inf)


def _sum_below(a: Any, b: Any) -> Any:
    """The greatest float that is at most a + b, by Knuth's exact error of a sum."""
    total = a + b
    part = total - a
    error = (a - (total - part)) + (b - part)
    return nextafter(total, where(error >= 0, total, -math.inf))


def _product(a: Any, b: Any) -> Interval:
    # An infinite end stands for some finite number, so that 0 times it is 0.
    zero = ((a == 0) & (b == b)) | ((b == 0) & (a == a))
    product = where(zero, 0.0, a * b)
    return _rounded(product, zero | (_short(a) & _short(b)))


def _quotient(a: Any, b: Any) -> Interval:
    # An infinite end over another may be anything of that sign. The other corners cover it.
    quotient = where((abs(a) == math.inf) & (abs(b) == math.inf), 0.0, a / b)
    return _rounded(quotient, (a == 0) | (_short(quotient) & _short(b) & (quotient * b == a)))


def _short(a: Any) -> Any:
    """Whether a float has at most 26 bits and a modest size. The product of two such is exact."""
    split = a * (2.0**27 + 1)
    return (split - (split - a) == a) & (abs(a) > 1e-140) & (abs(a) < 1e140)


def _rounded(value: Any, is_exact: Any) -> Interval:
    below, above = where(is_exact, value, -math.inf), where(is_exact, value, math.inf)
    return Interval(nextafter(value, below), nextafter(value, above))
