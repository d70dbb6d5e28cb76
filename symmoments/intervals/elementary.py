"""The elementary functions of an interval. Outside a function's domain the result is unknown."""

import math
from typing import Any

from symmoments.intervals.arithmetic import EPSILON, HUGE, TINY, Interval, exact, hull
from symmoments.intervals.arrays import call, greater, lesser, where

ULPS = 8  # the allowance for the error of a library's exp, log, pow, sin and the like

PI = Interval(math.pi, math.nextafter(math.pi, 4))
E = Interval(math.e, math.nextafter(math.e, 3))


def exp(a: Interval) -> Interval:
    return _never_zero(_monotonic("exp", a))


def expm1(a: Interval) -> Interval:
    return _monotonic("expm1", a)


def log(a: Interval) -> Interval:
    return _monotonic("log", a.given(a.low > 0))


def log1p(a: Interval) -> Interval:
    return _monotonic("log1p", a.given(a.low > -1))


def sin(a: Interval) -> Interval:
    return _wave(a, "sin", call("cos", a.low), call("cos", a.high))


def cos(a: Interval) -> Interval:
    return _wave(a, "cos", -call("sin", a.low), -call("sin", a.high))


def tan(a: Interval) -> Interval:
    return _monotonic("tan", a.given(abs(cos(a)).low > 0))


def asin(a: Interval) -> Interval:
    return _monotonic("asin", a)


def acos(a: Interval) -> Interval:
    return _monotonic("acos", a)


def atan(a: Interval) -> Interval:
    return _monotonic("atan", a)


def sinh(a: Interval) -> Interval:
    return _monotonic("sinh", a)


def cosh(a: Interval) -> Interval:
    return _monotonic("cosh", abs(a)).clipped(1.0, math.inf)


def tanh(a: Interval) -> Interval:
    return _monotonic("tanh", a).clipped(-1.0, 1.0)


def sign(a: Interval) -> Interval:
    low, high = (1.0 * (end > 0) - 1.0 * (end < 0) for end in (a.low, a.high))
    return Interval(low, high).given(a.known())


def spike(a: Interval) -> Interval:
    """The derivative of `sign`: zero, but unknown at zero."""
    return exact(0.0).given(abs(a).low > 0)


def maximum(a: Interval, b: Interval) -> Interval:
    return Interval(greater(a.low, b.low), greater(a.high, b.high))


def minimum(a: Interval, b: Interval) -> Interval:
    return -maximum(-a, -b)


def power(a: Interval, exponent: Any) -> Interval:
    """An integer power of any base, or a real power of a base that is not negative."""
    if isinstance(exponent, int):
        return _whole_power(a, exponent) if exponent >= 0 else _whole_power(1 / a, -exponent)
    exponent = exact(exponent)
    corners = hull(_near(call("pow", base, e)) for base in a.ends() for e in exponent.ends())
    result = _never_zero(corners).clipped(0.0, where(a.high == 0, 0.0, math.inf))
    return result.given(((a.low > 0) & exponent.known()) | ((a.low == 0) & (exponent.low > 0)))


def ramp(a: Interval, exponent: Any) -> Interval:
    """a^exponent where a is positive, and 0 where it is negative."""
    exponent = exact(exponent)
    result = power(a.clipped(0.0, math.inf), exponent)
    step = (exponent.low == 0) & (exponent.high == 0) & (a.low <= 0)
    low, high = where(step, 0.0, result.low), where(step, 1.0, result.high)
    return Interval(where(a.high < 0, 0.0, low), where(a.high < 0, 0.0, high))


def _whole_power(a: Interval, n: int) -> Interval:
    if n % 2 == 0 or n == 1:
        return a if n == 1 else _size_power(abs(a), n)
    # An odd power rises, so each end is taken alone.
    low, high = (end * _size_power(abs(end), n - 1) for end in map(exact, (a.low, a.high)))
    return Interval(low.low, high.high)


def _size_power(size: Interval, n: int) -> Interval:
    if n < 2:
        return size if n else exact(1.0)
    half = _size_power(size, n // 2)
    return (half * half * size if n % 2 else half * half).clipped(0.0, math.inf)


def _monotonic(name: str, a: Interval) -> Interval:
    return hull(_near(call(name, end)) for end in a.ends())


def _wave(a: Interval, name: str, first_slope: Any, last_slope: Any) -> Interval:
    """Less than half a period holds at most one peak or trough, where the slope changes sign."""
    ends, wide = _monotonic(name, a), a.high - a.low > 3
    peak = wide | ((first_slope >= 0) & (last_slope <= 0))
    trough = wide | ((first_slope <= 0) & (last_slope >= 0))
    wide_or_known = wide | ends.known()
    turns = a.high > a.low
    low, high = where(trough & turns, -1.0, ends.low), where(peak & turns, 1.0, ends.high)
    return Interval(low, high).clipped(-1.0, 1.0).given(wide_or_known)


def _near(value: Any) -> Interval:
    """What a library function's result stands for. A zero is exact, but for an underflow."""
    finite = lesser(greater(value, -HUGE), HUGE)
    error = ULPS * (EPSILON * abs(finite) + TINY * (value != 0))
    return Interval(finite - error, finite + error)


def _never_zero(a: Interval) -> Interval:
    """Mend an underflow of a positive function."""
    return Interval(greater(a.low, 0.0), greater(a.high, ULPS * TINY))
