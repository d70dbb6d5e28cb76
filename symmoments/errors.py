"""The errors and warnings of the package, and the argument checks that all of it shares."""

import sys
import warnings
from collections.abc import Collection
from numbers import Integral, Rational
from typing import Any

MAX_ORDER = 64
MAX_CO_ORDER = 12


class SymmomentsError(Exception):
    """The base of every error that the package raises on purpose."""


class InputError(SymmomentsError, ValueError):
    """A value breaks a rule. The message names the value, the rule and the way out."""


class InputTypeError(SymmomentsError, TypeError):
    """A value is of a type that the call cannot use."""


class ConvergenceError(SymmomentsError, ArithmeticError):
    """No finite error bound exists for the quantity that was asked for."""


class PrecisionWarning(UserWarning):
    """Cancellation has left a result with fewer than six trustworthy digits."""


def warn(message: str, category: type[Warning] = PrecisionWarning) -> None:
    """Warn at the line of the user's call, however deep in the package this is."""
    level, frame, inner = 2, sys._getframe(1), ("symmoments.", "numpy.")
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(inner):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def shown(value: object, limit: int = 60) -> str:
    """Quote a user's value for a message: short, on one line, with no control characters."""
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, int) and value.bit_length() > 1000:
        return f"an integer of {value.bit_length()} bits"
    if isinstance(value, Rational) and (bits := _bits(value)) > 1000:
        return f"a fraction of {bits} bits"
    text = printable(repr(value))
    return text if len(text) <= limit else text[: limit - 3] + "..."


def _bits(value: Rational) -> int:
    return max(int(value.numerator).bit_length(), int(value.denominator).bit_length())


def printable(text: str) -> str:
    """Escape whatever a terminal would obey instead of showing."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def checked_integer(name: str, value: Any, low: int, high: int, advice: str = "") -> int:
    """Return `value` as an int, or refuse it unless it is an integer from `low` to `high`."""
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if whole and low <= value <= high:
        return int(value)
    rule = f"{name} must be an integer from {low} to {high}, not {shown(value)}. {advice}".strip()
    raise (InputError if whole or isinstance(value, float) else InputTypeError)(rule)


def checked_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value`, or refuse it with the list of choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {shown(value)}.")
    return value
