"""The stand-in for a float. It does exact arithmetic, forks at a test, and refuses all else."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

from symmoments.verification.engine.constants import as_typed
from symmoments.verification.engine.paths import Path
from symmoments.verification.engine.quotients import Quotient
from symmoments.verification.engine.unknown import Unknown

MAX_DEGREE = 1000
MAX_TERM_PRODUCTS = 500_000
MAX_BITS = 1_000_000

_TOO_LARGE = f"a result passes the budget of degree {MAX_DEGREE} or {MAX_BITS:,} bits"


def exact(path: Path, number: object) -> Quotient | None:
    """A value or a finite real constant as a quotient; None for anything else."""
    value = lifted(path, number)
    return value._quotient if isinstance(value, Value) else None


def lifted(path: Path, number: Any) -> Any:
    """A finite constant as a value, so that arithmetic on it is exact. All else stays."""
    if isinstance(number, int):
        return Value(path, Fraction(number), int)
    if isinstance(number, float) and math.isfinite(number):
        return Value(path, path.read(float(number)), float)
    return Value(path, number) if isinstance(number, Fraction) else number


def constant(number: object) -> Fraction | None:
    """The exact number, if this is a finite one that does not depend on the symbols."""
    if isinstance(number, Value):
        form = number._form
        return form if isinstance(form, Fraction) else form.cancelled().number()
    if isinstance(number, float):
        return as_typed(number) if math.isfinite(number) else None
    return Fraction(number) if isinstance(number, int | Fraction) else None


def is_whole(number: object) -> bool:
    """Whether this is surely a whole number: a polynomial in the counts."""
    if not isinstance(number, Value) or isinstance(number._form, Fraction):
        return (fixed := constant(number)) is not None and fixed.denominator == 1
    quotient = number._quotient.cancelled()
    return not quotient.bottom and quotient.variables() <= number._path.case.domain.counts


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
        path.give_up(_TOO_LARGE)
    return result


def _combined(rule: Callable[[Any, Any], Any], left: "Value", right: "Value") -> "Value":
    path, divides = left._path, rule is operator.truediv
    kinds = (left._type, right._type)
    kind = float if divides or float in kinds else None if None in kinds else int
    # A division is a branch too: this is what makes it sound to cancel the divisor later.
    if divides and not right:
        raise ZeroDivisionError("division by zero")
    if isinstance(left._form, Fraction) and isinstance(right._form, Fraction):
        result = rule(left._form, right._form)
        if result.numerator.bit_length() + result.denominator.bit_length() > MAX_BITS:
            path.give_up(_TOO_LARGE)
    elif divides or rule is operator.mul:
        factor = right._quotient.inverse() if divides else right._quotient
        result = _multiply(path, left._quotient, factor)
    else:
        result = rule(left._quotient, right._quotient)
    return Value(path, result, kind)


def _arithmetic(rule: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[..., Any]:
    def apply(self: "Value", other: object) -> Any:
        other = lifted(self._path, other)
        if isinstance(other, Value):
            return _combined(rule, *((other, self) if reflected else (self, other)))
        if isinstance(other, complex):
            self._path.give_up(f"arithmetic with {other} is not arithmetic on real numbers")
        if not isinstance(other, float):
            return NotImplemented  # It is left to the other side, as a float would leave it.
        # Against infinity only a sign can matter, and NaN absorbs all.
        signed = rule in (operator.mul, operator.truediv)
        own = float(self._sign()) if signed and math.isinf(other) else 1.0
        if rule is operator.truediv and reflected and not self:
            own = 0.0
        return rule(other, own) if reflected else rule(own, other)

    return apply


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    def compare(self: "Value", other: object) -> Any:
        if isinstance(other, float) and not math.isfinite(other):
            return holds(0.0, other)  # All finite numbers compare alike with infinity and NaN.
        if not isinstance(other, Value | int | float | complex | Fraction):
            return NotImplemented
        if holds in (operator.eq, operator.ne):
            return holds(not self - other, True)
        return holds((self - other)._sign(), 0)

    return compare


def _on_constants(rule: Callable[..., Any], reason: str) -> Callable[..., Any]:
    """An operation that is followed only on numbers that do not depend on the symbols."""

    def apply(self: "Value", *others: object) -> Any:
        numbers = [constant(number) for number in (self, *others)]
        if None in numbers:
            self._path.give_up(reason)
        return rule(*(int(x) if x is not None and x.denominator == 1 else x for x in numbers))

    return apply


class Value:
    """A number of the user's code, as a rational function of the case's variables.

    `_type` is float or int if the number would surely have that type in Python.
    """

    __slots__ = ("_form", "_path", "_type")

    def __init__(self, path: Path, form: Quotient | Fraction, kind: type | None = None) -> None:
        self._path, self._form, self._type = path, form, kind
        if isinstance(form, Quotient) and form.top.is_ground:
            fixed = form.number() if form.top else Fraction(0)
            self._form = form if fixed is None else fixed

    @property
    def _quotient(self) -> Quotient:
        form = self._form
        return form if isinstance(form, Quotient) else Quotient.of(self._path.case.ring, form)

    def _sign(self) -> int:
        form = self._form
        return self._path.sign(form) if isinstance(form, Quotient) else (form > 0) - (form < 0)

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, True)

    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    __int__ = _on_constants(int, "the data is used as an integer")
    __round__ = _on_constants(round, "the data is rounded")
    __floor__ = _on_constants(math.floor, "the data is rounded")
    __ceil__ = _on_constants(math.ceil, "the data is rounded")
    __trunc__ = _on_constants(math.trunc, "the data is rounded")
    __floordiv__ = _on_constants(operator.floordiv, "// rounds the data")
    __rfloordiv__ = _on_constants(lambda a, b: b // a, "// rounds the data")
    __mod__ = _on_constants(operator.mod, "a remainder is taken of the data")
    __rmod__ = _on_constants(lambda a, b: b % a, "a remainder is taken of the data")
    __divmod__ = _on_constants(divmod, "a remainder is taken of the data")
    __rdivmod__ = _on_constants(lambda a, b: divmod(b, a), "a remainder is taken of the data")
    __hash__ = _on_constants(hash, "the data is hashed, for a dict, a set or a cache")

    def __index__(self) -> int:
        if self._type is not int:
            self._path.give_up("the data is used as an integer")
        return int(self)

    def __float__(self) -> NoReturn:
        self._path.give_up("the data goes to a function or array that needs real floats")

    __complex__ = __float__

    def __pow__(self, exponent: Any) -> Any:
        if not isinstance(exponent, Value | int | float | Fraction):
            return NotImplemented
        count = constant(exponent)
        if count is None or count.denominator != 1:
            from symmoments.verification.engine.roots import power

            if count is not None and count.denominator == 2 and self < 0:
                self._path.give_up("this exponent makes a complex number of a negative one")
            return power(self._path, self, exponent)
        if abs(count) > MAX_DEGREE:
            self._path.give_up(f"an exponent passes the budget of degree {MAX_DEGREE}")
        base = 1 / self if count < 0 else self
        result = Value(self._path, Fraction(1), (base * 0 + exponent)._type)
        for _ in range(abs(int(count))):
            result *= base
        return result

    def __rpow__(self, base: Any) -> Any:
        base = lifted(self._path, base)
        return base**self if isinstance(base, Value) else NotImplemented

    def __neg__(self) -> "Value":
        return Value(self._path, -self._form, self._type)

    def __pos__(self) -> "Value":
        return self

    def __abs__(self) -> "Value":
        return -self if self._sign() < 0 else self

    def __bool__(self) -> bool:
        form = self._form
        return bool(form) if isinstance(form, Fraction) else not self._path.is_zero(form)

    def __deepcopy__(self, _: object = None) -> "Value":
        return self

    __copy__ = __deepcopy__

    def __format__(self, _: str) -> str:
        return repr(self)

    def __repr__(self) -> str:
        if self._type is int and isinstance(self._form, Fraction):
            return str(self._form)
        self._path.suspect("the data is turned into text; remove any debugging output")
        return "..."

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__") or not (hasattr(0.0, name) or hasattr(0, name)):
            raise AttributeError(f"'float' object has no attribute {name!r}", name=name, obj=self)
        self._path.give_up(f"{name} of the data is not followed")
