"""The source's floats: rounded as its own types round, or else exact.

An exact float is a `Fraction` or a symbol of the engine's. A Python float among those is never
finite: these languages go on after a division by zero, and may well drop the result.
"""

import math
import operator
from ctypes import c_float
from fractions import Fraction
from typing import Any

import numpy as np

from symmoments.verification.engine import roots
from symmoments.verification.engine.paths import Path
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.languages.form import Scalar
from symmoments.verification.languages.machine.values import Stuck

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS |= {"==": operator.eq, "!=": operator.ne}
LARGEST = {bits: Fraction(float(np.finfo(f"float{bits}").max)) for bits in (32, 64)}


class _Vague(float):
    """Not finite, but of a kind that hangs on the sign of a zero, which exact numbers lack."""


POLE, VAGUE = _Vague("inf"), _Vague("inf")  # An infinity of either sign; that, or NaN.


class RoundedReals:
    """IEEE arithmetic, with no operations fused."""

    def of(self, value: Any, scalar: Scalar) -> Any:
        if scalar.bits == 0:
            return Fraction(value) if isinstance(value, int) else value
        if scalar.bits > 64:
            top, bottom = value.as_integer_ratio() if isinstance(value, Fraction) else (value, 1)
            return np.longdouble(top) / np.longdouble(bottom)
        try:
            return float(value) if scalar.bits == 64 else c_float(float(value)).value
        except OverflowError:
            return math.inf if value > 0 else -math.inf

    def apply(self, symbol: str, left: Any, right: Any, scalar: Scalar) -> Any:
        if not scalar.bits and symbol == "/" and right == 0:
            raise Stuck("a constant is divided by zero")
        if scalar.bits > 64 or (symbol == "/" and right == 0):
            with np.errstate(all="ignore"):
                return self.of(ARITHMETIC[symbol](*map(np.longdouble, (left, right))), scalar)
        # A double holds enough digits that rounding it again gives the float's own result.
        result = ARITHMETIC[symbol](left, right)
        return c_float(result).value if scalar.bits == 32 else result

    def compare(self, symbol: str, left: Any, right: Any, scalar: Scalar) -> bool:
        return bool(COMPARISONS[symbol](left, right))

    def power(self, base: Any, exponent: Any, scalar: Scalar) -> Any:
        wide = np.longdouble if scalar.bits > 64 else np.float64
        with np.errstate(all="ignore"):
            base, exponent = wide(base), wide(exponent)
            return self.of(np.sqrt(base) if exponent == 0.5 else base**exponent, scalar)

    def is_nan(self, value: Any) -> bool:
        return math.isnan(value)

    def is_finite(self, value: Any) -> bool:
        return math.isfinite(value)


class ExactReals:
    """Arithmetic on the real numbers."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def of(self, value: Any, scalar: Scalar) -> Any:
        return Fraction(value) if isinstance(value, int) else value

    def apply(self, symbol: str, left: Any, right: Any, scalar: Scalar) -> Any:
        if isinstance(left, Unknown) or isinstance(right, Unknown):
            return left if isinstance(left, Unknown) else right
        if isinstance(left, float) or isinstance(right, float):
            return self._beyond(symbol, left, right)
        if symbol == "/" and right == 0:
            self.path.silent_divisions.append(self.path.locate())
            return math.nan if left == 0 else POLE
        return ARITHMETIC[symbol](left, right)

    def _beyond(self, symbol: str, left: Any, right: Any) -> Any:
        odd = [side for side in (left, right) if isinstance(side, float)]
        if any(map(math.isnan, odd)):
            return math.nan
        if symbol == "/" and not isinstance(left, float):
            return Fraction(0) if not self.is_nan(right) else math.nan
        if symbol in "+-" and len(odd) == 1:
            return -right if symbol == "-" and type(right) is float else odd[0]
        kinds = {type(left), type(right)}
        if symbol in "*/" and kinds == {float, Fraction} and left and right:
            return odd[0] if (right if odd[0] is left else left) > 0 else -odd[0]
        return VAGUE

    def compare(self, symbol: str, left: Any, right: Any, scalar: Scalar) -> bool:
        if isinstance(left, Unknown) or isinstance(right, Unknown):
            return bool(left if isinstance(left, Unknown) else right)
        odd = [side for side in (left, right) if isinstance(side, float)]
        vague = any(isinstance(side, _Vague) for side in odd)
        if vague and (len(odd) == 2 or symbol not in ("==", "!=")):
            raise Stuck("the result of a division by zero is compared")
        limit = LARGEST.get(scalar.bits)
        ends = [isinstance(x, Fraction) and abs(x) == limit for x in (left, right)]
        if odd:  # All finite numbers compare alike with infinity and NaN.
            left, right = (x if isinstance(x, float) else 0 for x in (left, right))
        elif any(ends) and not all(isinstance(x, Fraction) for x in (left, right)):
            left, right = (left, 0) if ends[0] else (0, right)  # Data lies within its type.
        return bool(COMPARISONS[symbol](left, right))

    def power(self, base: Any, exponent: Any, scalar: Scalar) -> Any:
        if not isinstance(exponent, Fraction) or exponent.denominator > 2 or abs(exponent) > 64:
            raise Stuck("a power is followed only if its exponent is a fixed multiple of 1/2")
        if isinstance(base, float) and exponent > 0:
            return base if math.isnan(base) else VAGUE
        result: Any = Fraction(1)
        for _ in range(abs(exponent.numerator) // exponent.denominator):
            result = self.apply("*", result, base, scalar)
        if exponent.denominator == 2:
            root = VAGUE if isinstance(base, float) else roots.sqrt(self.path, base)
            result = self.apply("*", result, root, scalar)
        return self.apply("/", Fraction(1), result, scalar) if exponent < 0 else result

    def is_nan(self, value: Any) -> bool:
        if value is VAGUE:
            raise Stuck("the result of a division by zero may be infinite or NaN")
        if isinstance(value, Unknown):
            return bool(value)
        return isinstance(value, float) and math.isnan(value)

    def is_finite(self, value: Any) -> bool:
        return bool(value) if isinstance(value, Unknown) else not isinstance(value, float)
