"""Takes numbers of any type as the rationals that they are, and rounds rationals for mpmath."""

import math
import operator
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath

from symmoments.errors import InputError, InputTypeError, shown

Real: TypeAlias = Any  # mpmath has no annotations.

GUARD_BITS = 128
MAX_EXPONENT = 10_000  # In powers of ten. The exact ratio of 1e999999999 would never be found.


def ratio(value: Any) -> tuple[int, int]:
    """The exact numerator and denominator of a finite real number."""
    power = value.adjusted() if isinstance(value, Decimal) else 0
    power = sum(value._mpf_[2:]) * 3 // 10 if hasattr(value, "_mpf_") else power
    if abs(power) > MAX_EXPONENT and value:
        raise InputError(
            f"The oracle needs an exponent within ±{MAX_EXPONENT:,}, not {shown(value)}. "
            "Scale the data."
        )
    try:
        if hasattr(value, "as_integer_ratio"):
            top, bottom = value.as_integer_ratio()
        elif hasattr(value, "_mpf_"):
            if not mpmath.isfinite(value):
                raise ValueError
            top, bottom = mpmath.libmp.to_rational(value._mpf_)
        else:
            top, bottom = operator.index(value), 1
    except (ValueError, OverflowError):
        raise InputError(f"The oracle needs finite numbers, not {shown(value)}.") from None
    except TypeError:
        raise InputTypeError(f"The oracle needs real numbers, not {shown(value)}.") from None
    return int(top), int(bottom)


def integers(values: Iterable[Any]) -> tuple[list[int], int]:
    """The values as integers over one denominator, and that denominator."""
    ratios = [ratio(value) for value in values]
    common = math.lcm(*{bottom for _, bottom in ratios})
    return [top * (common // bottom) for top, bottom in ratios], common


def rounded(value: Fraction | int, bits: int = GUARD_BITS) -> Real:
    """The mpmath number nearest to `value` among those of `bits` bits, whatever `mp.prec` is."""
    nearest = mpmath.libmp.from_rational(value.numerator, value.denominator, bits, "n")
    return mpmath.mp.make_mpf(nearest)
