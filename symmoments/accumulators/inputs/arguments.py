"""Checks of the arguments that are single numbers or flags."""

import math
from numbers import Number
from typing import Any

import numpy as np

from symmoments.accumulators.state.basis import EXACT_INTEGERS
from symmoments.errors import InputError, InputTypeError, checked_choice, shown


def checked_flag(name: str, value: Any) -> bool:
    if value is True or value is False:
        return value
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise InputTypeError(f"{name} must be True or False, not {shown(value)}.")
    return bool(value)


def checked_correction(ddof: Any, weighting: str) -> tuple[float, str]:
    if not isinstance(ddof, Number) or isinstance(ddof, complex):
        raise InputTypeError(f"ddof must be a number, such as 0 or 1, not {shown(ddof)}.")
    if not math.isfinite(ddof := _builtin(ddof)):
        raise InputError(f"ddof must be finite, such as 0 or 1, not {shown(ddof)}.")
    return ddof, checked_choice("weighting", weighting, ("frequency", "reliability"))


def checked_factor(factor: Any) -> Any:
    rule = f"factor must be a finite number and not negative, but it is {shown(factor)}."
    if not isinstance(factor, Number) or isinstance(factor, complex):
        raise InputTypeError(rule)
    if factor != factor or not 0 <= (factor := _builtin(factor)) < math.inf:
        raise InputError(rule)
    return factor


def plain_float(value: Any) -> float | None:
    """The value as a float, if that is exact and not NaN."""
    if isinstance(value, float | np.float32):
        return float(value) if value == value else None
    whole = isinstance(value, int | np.integer) and not isinstance(value, np.timedelta64)
    return float(value) if whole and -EXACT_INTEGERS <= int(value) <= EXACT_INTEGERS else None


def _builtin(number: Any) -> Any:
    return number.item() if isinstance(number, np.generic) else number
