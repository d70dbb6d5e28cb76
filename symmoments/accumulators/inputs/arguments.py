"""Checks of the arguments that are single numbers or flags."""

import math
from fractions import Fraction
from numbers import Number
from typing import Any

import numpy as np

from symmoments.accumulators.inputs.limits import checked_size
from symmoments.accumulators.state.basis import EXACT_INTEGERS
from symmoments.errors import InputError, InputTypeError, checked_choice, shown


def checked_flag(name: str, value: Any) -> bool:
    if value is True or value is False:
        return value
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise InputTypeError(f"{name} must be True or False, not {shown(value)}.")
    return bool(value)


def checked_correction(ddof: Any, weighting: str) -> tuple[float, str]:
    if not isinstance(ddof, Number) or _is_unordered(ddof):
        raise InputTypeError(f"ddof must be a number, such as 0 or 1, not {shown(ddof)}.")
    if is_nan(ddof := _builtin(ddof, "ddof")) or not -1e308 < ddof < 1e308:
        raise InputError(f"ddof must be finite, such as 0 or 1, not {shown(ddof)}.")
    return ddof, checked_choice("weighting", weighting, ("frequency", "reliability"))


def checked_factor(factor: Any) -> Any:
    ordered = isinstance(factor, Number) and not _is_unordered(factor)
    if ordered and not is_nan(factor := _builtin(factor, "factor")) and 0 <= factor < math.inf:
        return factor
    rule = f"factor must be a finite number and not negative, but it is {shown(factor)}."
    raise (InputError if ordered else InputTypeError)(rule)


def plain_float(value: Any) -> float | None:
    """The value as a float, if that is exact and not NaN."""
    if isinstance(value, float | np.float32):
        return float(value) if value == value else None
    whole = isinstance(value, int | np.integer) and not isinstance(value, np.timedelta64)
    return float(value) if whole and -EXACT_INTEGERS <= int(value) <= EXACT_INTEGERS else None


def _is_unordered(number: Any) -> bool:
    odd = isinstance(number, complex | np.complexfloating | np.timedelta64)
    return odd or hasattr(number, "_mpc_")


def is_nan(number: Any) -> bool:
    return getattr(number, "is_nan", bool)() or number != number  # a Decimal's may signal


def _builtin(number: Any, name: str) -> Any:
    if number.__class__ is int and -EXACT_INTEGERS < number < EXACT_INTEGERS:
        return number
    if isinstance(number, np.longdouble):
        exact = not np.isfinite(number) or (abs(number) < 1e308 and float(number) == number)
        return float(number) if exact else Fraction(*number.as_integer_ratio())
    return number.item() if isinstance(number, np.generic) else checked_size(number, name)
