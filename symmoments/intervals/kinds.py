"""Every kind of central moment of a real order, from the two partial moments."""

import math
from collections.abc import Callable

from symmoments.intervals.arithmetic import Interval, exact, value_and_bound
from symmoments.intervals.elementary import PI, cos, sin

KINDS = ("absolute", "signed", "upper", "lower", "principal")


def of_kind(kind: str, p: float, partial: Callable[[str], Interval]) -> tuple[complex, float]:
    """The value and its bound, given the "upper" and the "lower" partial moment."""
    if kind in ("upper", "lower"):
        return value_and_bound(partial(kind))
    upper, lower = partial("upper"), partial("lower")
    if kind != "principal":
        return value_and_bound(upper + lower if kind == "absolute" else upper - lower)
    angle = PI * math.fmod(p, 2)  # a negative number's power is exp(i pi p) times that of its size
    real, real_bound = value_and_bound(upper + cos(angle) * lower)
    imaginary, imaginary_bound = value_and_bound(sin(angle) * lower)
    return complex(real, imaginary), float((exact(real_bound) + imaginary_bound).high)
