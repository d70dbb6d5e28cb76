"""How large a number may be. `Decimal("1e999999999")` is short, and its exact value is not."""

import math
from decimal import Decimal
from numbers import Rational
from typing import Any

from symmoments.errors import InputError

MOST_DIGITS = 10_000  # above the exponents of long doubles and of decimal128
MOST_STORED_DIGITS = 2_000_000  # a state holds powers up to the 64th, and products of factors


class TooLargeError(InputError):
    """A number is beyond the limit."""


def checked_size(value: Any, name: str, limit: int = MOST_DIGITS) -> Any:
    """Return a number, or refuse it if its exponent or the terms of its fraction are too long."""
    if _digits(value) > limit:
        raise TooLargeError(
            f"{name} holds a number of type {type(value).__name__} beyond the limit: an exponent "
            f"must be within ±{limit:,}, and the terms of a fraction within 1e{limit}. "
            "Scale or round it."
        )
    return value


def check_sizes(array: Any, name: str, limit: int = MOST_DIGITS) -> None:
    if array.dtype.kind == "O":
        for item in array.flat:
            checked_size(item, name, limit)


def _digits(value: Any) -> int:
    """The power of ten that its exact value needs, found without computing that."""
    if isinstance(value, Decimal):
        return abs(value.adjusted())
    if isinstance(value, Rational):
        return int(math.log10(max(abs(int(value.numerator)), int(value.denominator))))
    parts = getattr(value, "_mpc_", None) or [getattr(value, "_mpf_", (0, 0, 0, 0))]
    bits = max(abs(exponent + length) if digits else 0 for _, digits, exponent, length in parts)
    return int(bits * 30103 // 100000)
