"""Square roots of the data. They are kept apart from values, and compared by square and sign."""

import math
import operator
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from symmoments.verification.engine.paths import Doubt, Path
from symmoments.verification.engine.quotients import Quotient, factors
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import Value, constant, lifted


def sqrt(path: Path, number: Any) -> Any:
    """The root of any number on a path. That of a negative one is NaN."""
    number = lifted(path, number)
    if isinstance(number, Unknown):
        return number
    if isinstance(number, Root):
        return _unknown(path, "a root of a root is not followed")
    if not isinstance(number, Value):
        return math.inf if number == math.inf else math.nan
    if (sign := number._sign()) <= 0:
        return math.nan if sign else lifted(path, 0)
    if (fixed := constant(number)) is not None:
        root = Fraction(math.isqrt(fixed.numerator), math.isqrt(fixed.denominator))
        if root**2 == fixed:
            return lifted(path, root)
    return Root(lifted(path, 1), number)


def power(path: Path, base: Any, exponent: Any) -> Any:
    """A fixed power, whole or half. It is NaN where it would be complex."""
    fixed = constant(exponent)
    if fixed is None or fixed.denominator > 2:
        path.give_up("a power is followed only if its exponent is a fixed whole number or half")
    return (sqrt(path, base) if fixed.denominator == 2 else lifted(path, base)) ** fixed.numerator


def _unknown(path: Path, reason: str) -> Unknown:
    return Unknown(path, Doubt(reason, path.locate()))


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    def compare(self: "Root", other: Any) -> Any:
        if isinstance(other, float) and not math.isfinite(other):
            return holds(0.0, other)
        if (right := self._like(other)) is None:
            return NotImplemented
        # x |x| rises with x, and is rational here.
        return holds(*(r.factor * abs(r.factor) * r.radicand for r in (self, right)))

    return compare


class Root:
    """`factor` times the square root of `radicand`, which is positive on this path."""

    __slots__ = ("_path", "factor", "radicand")

    def __init__(self, factor: Value, radicand: Value) -> None:
        self._path, self.factor, self.radicand = factor._path, factor, radicand

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, float) and not math.isfinite(other):
            return self.factor * other
        if (right := self._like(other)) is None:
            return NotImplemented
        factor = self.factor * right.factor
        if not (self.radicand - right.radicand)._quotient.top:
            return factor * self.radicand
        return Root(factor, self.radicand * right.radicand)

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, float) and not math.isfinite(other):
            return self.factor / other
        return NotImplemented if (right := self._like(other)) is None else self * right**-1

    def __rtruediv__(self, other: Any) -> Any:
        return self**-1 * other

    def __pow__(self, exponent: Any) -> Any:
        count = constant(exponent)
        if count is None or count.denominator != 1:
            return _unknown(self._path, "a root of a root is not followed")
        half, odd = divmod(count.numerator, 2)
        factor = self.factor**count.numerator * self.radicand**half
        return Root(factor, self.radicand) if odd else factor

    def __add__(self, other: Any) -> Any:
        if isinstance(other, float) and not math.isfinite(other):
            return other
        if (right := self._like(other)) is None:
            return NotImplemented
        if not right.factor._quotient.top:
            return self
        if (ratio := _rational_root(self.radicand / right.radicand)) is None:
            return _unknown(self._path, "a root or a half exponent in a sum is not followed")
        factor = self.factor * ratio + right.factor
        return Root(factor, right.radicand) if isinstance(other, Root) else factor

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __neg__(self) -> "Root":
        return Root(-self.factor, self.radicand)

    def __pos__(self) -> "Root":
        return self

    def __abs__(self) -> "Root":
        return Root(abs(self.factor), self.radicand)

    def __bool__(self) -> bool:
        return bool(self.factor)

    def __deepcopy__(self, _: object = None) -> "Root":
        return self

    def _refuse(self, *_: object) -> Any:
        self._path.give_up("a root of the data is used in a way that is not followed")

    def _like(self, other: Any) -> "Root | None":
        other = lifted(self._path, other)
        if isinstance(other, Value):
            return Root(other, lifted(self._path, 1))
        return other if isinstance(other, Root) else None

    __rmul__, __radd__, __copy__ = __mul__, __add__, __deepcopy__
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __float__ = __int__ = __index__ = __hash__ = __round__ = __rpow__ = __format__ = _refuse
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __str__ = _refuse


def _rational_root(square: Value) -> Value | None:
    """The positive root, if it is a rational function."""
    path, quotient = square._path, square._quotient.cancelled()
    powers = Counter(dict(factors(quotient.top)))
    powers.subtract(quotient.bottom)
    number, root = Fraction(1), lifted(path, 1)
    for part, count in powers.items():
        if part.is_ground:
            number *= Fraction(int(part.LC)) ** count
        elif count % 2:
            return None
        else:
            root *= Value(path, Quotient(part)) ** (count // 2)
    scale = sqrt(path, number)
    return abs(root * scale) if isinstance(scale, Value) else None
