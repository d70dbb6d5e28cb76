"""The stand-in for a float. It does exact arithmetic, forks at a test, and refuses all else."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partialmethod
from typing import Any, NoReturn

import numpy as np

from symmoments.verification.engine.constants import as_typed
from symmoments.verification.engine.paths import Path
from symmoments.verification.engine.quotients import Quotient
from symmoments.verification.engine.unknown import Unknown

MAX_DEGREE = 1000
MAX_TERM_PRODUCTS = 500_000
MAX_BITS = 1_000_000

Operation = Callable[[Path, Quotient, Quotient], Quotient]


def exact(path: Path, number: object) -> Quotient | None:
    """A value or a finite real constant as a quotient; None for anything else."""
    if isinstance(number, Value):
        return number._quotient
    if isinstance(number, int | np.integer | np.bool_):
        return Quotient.of(path.case.ring, int(number))
    if isinstance(number, float) and math.isfinite(number):
        return Quotient.of(path.case.ring, path.read(float(number)))
    return Quotient.of(path.case.ring, number) if isinstance(number, Fraction) else None


def lifted(path: Path, number: Any) -> Any:
    """A finite constant as a value, so that arithmetic on it is exact. All else stays."""
    if isinstance(number, Value) or (quotient := exact(path, number)) is None:
        return number
    return Value(path, quotient)


def constant(number: object) -> Fraction | None:
    """The exact number, if this is a finite one that does not depend on the symbols."""
    if isinstance(number, Value):
        return number._quotient.cancelled().number()
    if isinstance(number, float):
        return as_typed(number) if math.isfinite(number) else None
    return Fraction(number) if isinstance(number, int | Fraction) else None


def is_whole(number: object) -> bool:
    """Whether this is surely a whole number: a polynomial in the counts."""
    if not isinstance(number, Value):
        return (fixed := constant(number)) is not None and fixed.denominator == 1
    quotient, counts = number._quotient.cancelled(), number._path.case.domain.counts
    used = {index for index, degree in enumerate(quotient.top.degrees()) if degree > 0}
    return not quotient.bottom and used <= counts


def ieee_divide(path: Path, left: Any, right: Any) -> Any:
    """The division of C and NumPy, in which a divisor of zero gives infinity or NaN."""
    for operand in (left, right):
        if isinstance(operand, Unknown):
            return operand
    if right != 0:
        return lifted(path, left) / right
    path.silent_divisions.append(path.locate())
    return math.inf if left > 0 else -math.inf if left < 0 else math.nan


def _multiply(path: Path, left: Quotient, right: Quotient) -> Quotient:
    if len(left.top) * len(right.top) > MAX_TERM_PRODUCTS:
        path.give_up(f"one product passes the budget of {MAX_TERM_PRODUCTS:,} terms")
    result = left * right
    degree = max(*result.top.degrees(), *result.bottom.values())
    if degree > MAX_DEGREE or int(result.top.LC).bit_length() > MAX_BITS:
        path.give_up(f"a result passes the budget of degree {MAX_DEGREE} or {MAX_BITS:,} bits")
    return result


def _divide(path: Path, left: Quotient, right: Quotient) -> Quotient:
    # A division is a branch too: this is what makes it sound to cancel the divisor later.
    if path.is_zero(right):
        raise ZeroDivisionError("division by zero")
    return _multiply(path, left, right.inverse())


def _power(path: Path, base: Quotient, exponent: Quotient) -> Quotient:
    count = exponent.number()
    if count is None or count.denominator != 1:
        path.give_up("a power is followed only if its exponent is a fixed whole number")
    if abs(count) > MAX_DEGREE:
        path.give_up(f"an exponent passes the budget of degree {MAX_DEGREE}")
    result = one = Quotient(path.case.ring.one)
    if count < 0:
        base = _divide(path, one, base)
    for _ in range(abs(int(count))):
        result = _multiply(path, result, base)
    return result


def _operand(value: "Value", other: object) -> Quotient | None:
    """None leaves the operation to the other side, as a float would: an array, for one."""
    found = exact(value._path, other)
    if found is None and isinstance(other, float | complex | np.generic):
        value._path.give_up(f"arithmetic with {other} is not arithmetic on real numbers")
    return found


def _arithmetic(operation: Operation) -> tuple[Callable[..., Any], Callable[..., Any]]:
    def forward(self: "Value", other: object) -> Any:
        if (right := _operand(self, other)) is None:
            return NotImplemented
        return Value(self._path, operation(self._path, self._quotient, right))

    def reflected(self: "Value", other: object) -> Any:
        if (left := _operand(self, other)) is None:
            return NotImplemented
        return Value(self._path, operation(self._path, left, self._quotient))

    return forward, reflected


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    def compare(self: "Value", other: object) -> Any:
        if isinstance(other, float) and not math.isfinite(other):
            truth = holds(0.0, other)  # All finite numbers compare alike with infinity and NaN.
        elif (right := _operand(self, other)) is None:
            return NotImplemented
        elif holds in (operator.eq, operator.ne):
            truth = holds(self._path.is_zero(self._quotient - right), True)
        else:
            truth = holds(self._path.sign(self._quotient - right), 0)
        return _Truth(self._path, truth) if self._path.uses_numpy else truth

    return compare


def _refusal(reason: str) -> Callable[..., Any]:
    def refuse(self: "Value | _Truth", *_: object) -> NoReturn:
        self._path.give_up(reason)

    return refuse


class _Truth:
    """A bool that may be Python's or NumPy's. They differ: ~True is -2, ~np.True_ is false."""

    def __init__(self, path: Path, holds: bool) -> None:
        self._path, self.__holds = path, bool(holds)

    def __bool__(self) -> bool:
        return self.__holds

    def _combined(self, other: object, rule: Callable[[bool, bool], bool]) -> Any:
        if not isinstance(other, _Truth | bool | np.bool_):
            return NotImplemented
        return _Truth(self._path, rule(bool(self), bool(other)))

    __and__ = __rand__ = partialmethod(_combined, rule=operator.and_)
    __or__ = __ror__ = partialmethod(_combined, rule=operator.or_)
    __eq__ = _refusal("a comparison that NumPy may have made is used as a number")
    __hash__ = __index__ = __invert__ = __repr__ = __add__ = __radd__ = __mul__ = __rmul__ = __eq__


class Value:
    """A float of the user's function, as a rational function of the case's variables."""

    __slots__ = ("_path", "_quotient")

    def __init__(self, path: Path, quotient: Quotient | None) -> None:
        """Without a quotient, this is the unknown content of `numpy.empty`."""
        self._path = path
        if quotient is not None:
            self._quotient = quotient

    __add__, __radd__ = _arithmetic(lambda _, left, right: left + right)
    __sub__, __rsub__ = _arithmetic(lambda _, left, right: left - right)
    __mul__, __rmul__ = _arithmetic(_multiply)
    __truediv__, __rtruediv__ = _arithmetic(_divide)
    __pow__, __rpow__ = _arithmetic(_power)

    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    __float__ = __complex__ = _refusal(
        "the data goes to a function or array that needs real floats"
    )
    __int__ = __index__ = _refusal("the data is used as an integer")
    __round__ = __floor__ = __ceil__ = __trunc__ = _refusal("the data is rounded")
    __floordiv__ = __rfloordiv__ = _refusal("// rounds the data")
    __mod__ = __rmod__ = __divmod__ = __rdivmod__ = _refusal("a remainder is taken of the data")
    __hash__ = _refusal("the data is hashed, for a dict, a set or a cache")

    def __neg__(self) -> "Value":
        return Value(self._path, -self._quotient)

    def __pos__(self) -> "Value":
        return self

    def __abs__(self) -> "Value":
        return -self if self._path.sign(self._quotient) < 0 else self

    def __bool__(self) -> bool:
        return not self._path.is_zero(self._quotient)

    def __format__(self, _: str) -> str:
        return repr(self)

    def __repr__(self) -> str:
        self._path.suspect("the data is turned into text; remove any debugging output")
        return "..."

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)  # NumPy probes for its protocols.
        if name == "_quotient":
            self._path.give_up("an entry of an empty array is read before it is set")
        self._path.give_up(f"{name} of the data is not followed")
