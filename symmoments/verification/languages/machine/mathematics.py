"""The constants and functions of numbers, under each library's names for them."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from symmoments.verification.languages.form import DOUBLE, Scalar, Type
from symmoments.verification.languages.machine import storage
from symmoments.verification.languages.machine.frames import Frame
from symmoments.verification.languages.machine.reals import LARGEST, RoundedReals
from symmoments.verification.languages.machine.values import Num, Opaque, Stuck, refusal, target

_HOMES = re.compile(r"(Math|StrictMath|FastMath|math|Number|Double|Float|libm|f64|f32|double|)")
_ALIASES = {"fabs": "abs", "fmin": "min", "fmax": "max", "powi": "pow", "powf": "pow"}
_ALIASES |= {"isinfinite": "isinf", "muladd": "fma", "finite": "isfinite"}
_ARITIES = dict.fromkeys(("sqrt", "abs", "isnan", "isinf", "isfinite", "recip"), 1)
_ARITIES |= {"min": 2, "max": 2, "pow": 2, "hypot": 2, "fma": 3}
_UNFOLLOWED = ("log", "ln", "log2", "log10", "log1p", "exp", "cbrt", "floor", "ceil", "round")


def _of_type(scalar: Scalar) -> dict[str, Any]:
    if scalar.whole:
        return dict(zip(("lowest", "max"), scalar.limits, strict=True))
    about = np.finfo(np.float32 if scalar.bits == 32 else np.float64)
    sizes = {"epsilon": about.eps, "normal": about.tiny, "least": about.smallest_subnormal}
    found: dict[str, Any] = {name: Fraction(float(size)) for name, size in sizes.items()}
    largest = LARGEST[32 if scalar.bits == 32 else 64]
    found |= {"max": largest, "lowest": -largest, "zero": 0, "one": 1}
    return found | {"nan": math.nan, "infinity": math.inf, "-infinity": -math.inf}


_MEMBERS = {
    "nan": "NAN NaN nan quiet_NaN",
    "infinity": "INFINITY POSITIVE_INFINITY infinity",
    "-infinity": "NEG_INFINITY NEGATIVE_INFINITY neg_infinity",
    "max": "MAX MAX_VALUE max max_value",
    "lowest": "MIN lowest min_value",
    "normal": "MIN_POSITIVE MIN_NORMAL min",
    "least": "MIN_VALUE",
    "epsilon": "EPSILON epsilon",
    "zero": "zero",
    "one": "one",
}
_MEANINGS = {word: meaning for meaning, words in _MEMBERS.items() for word in words.split()}
_SPELLINGS = {
    "NAN": "float.NAN",
    "INFINITY": "float.INFINITY",
    "HUGE_VAL": "double.INFINITY",
    "NaN": "double.NAN",
    "Infinity": "double.INFINITY",
    "math.NaN": "double.nan",
    "math.MaxFloat64": "double.MAX",
    "math.MaxFloat32": "float.MAX",
    "math.SmallestNonzeroFloat64": "double.MIN_VALUE",
    "INT_MAX": "int.MAX",
    "UINT_MAX": "unsigned int.MAX",
    "SIZE_MAX": "size_t.MAX",
    **{
        f"{short}_{word}": f"{scalar}.{member}"
        for short, scalar in (("DBL", "double"), ("FLT", "float"))
        for word, member in (("MAX", "MAX"), ("MIN", "MIN_NORMAL"), ("EPSILON", "EPSILON"))
    },
}
_BOXES = {
    "Double": "double",
    "Number": "double",
    "Float": "float",
    "Integer": "int",
    "Long": "long",
}


def constant(frame: Frame, name: str, called: bool = False) -> Num | None:
    """A limit of a type, such as `f64::MAX`. Some are functions, as `T::zero()` is."""
    owner, _, word = _SPELLINGS.get(name, name).rpartition(".")
    if word not in _MEANINGS or word[0].islower() != called:
        return None
    scalar = storage.resolved(frame, Type(_BOXES.get(owner, owner)))
    if not isinstance(scalar, Scalar):
        return None
    meaning = _MEANINGS[word]
    meaning = "lowest" if scalar.whole and meaning in ("normal", "least") else meaning
    value = _of_type(scalar).get(meaning, {"zero": 0, "one": 1}.get(meaning))
    return None if value is None else frame.machine.arithmetic.literal(Num(value, scalar))


def call(frame: Frame, name: str, values: list[Any], types: tuple[Type, ...]) -> Any:
    """Call a function by its dotted name, or give NotImplemented."""
    owner, _, word = name.rpartition(".")
    arithmetic, dialect = frame.machine.arithmetic, frame.machine.unit.dialect
    if not values:
        return constant(frame, name, called=True) or NotImplemented
    if name in ("math.Inf", "math.IsInf"):
        sign = arithmetic.fixed(values[-1], "a sign")
        infinity = Num(math.inf if sign >= 0 else -math.inf, DOUBLE)
        if name == "math.Inf" or sign:
            return infinity if name == "math.Inf" else arithmetic.binary("==", values[0], infinity)
        values = values[:1]
    if not _HOMES.fullmatch(owner) and not isinstance(storage.resolved(frame, Type(owner)), Scalar):
        return NotImplemented
    if dialect.dynamic and not owner and word not in ("isNaN", "isFinite"):
        return NotImplemented  # It comes from some module, and may be anything.
    if dialect.name in ("C", "C++") and not owner:
        if word == "abs" and not all(isinstance(x, Num) and x.type.whole for x in values):
            # In C it cuts a float to an integer, and in C++ that hangs on the headers.
            if dialect.name == "C++":
                raise Stuck("abs with no std:: may cut a float to an integer; use fabs")
            types = (Type("int"),)
        elif word[-1] in "fl" and _word(word[:-1]) in _ARITIES:
            word, types = word[:-1], (Type("float" if word[-1] == "f" else "long double"),)
        elif dialect.name == "C" and word in (
            "sqrt",
            "pow",
            "fabs",
            "fmin",
            "fmax",
            "hypot",
            "fma",
        ):
            types = (Type("double"),)
    if dialect.name == "Java" and word in ("sqrt", "pow", "hypot"):
        types = (Type("double"),)
    if types and _word(word) in _ARITIES:
        values = [storage.converted(frame, types[0], value) for value in values]
    return method(frame, target(values[0]), word, values[1:])


def _word(name: str) -> str:
    word = name.lower().replace("_", "")
    return _ALIASES.get(word, word)


def method(frame: Frame, first: Any, name: str, others: list[Any]) -> Any:
    word, numbers, arithmetic = _word(name), [first, *others], frame.machine.arithmetic
    if word not in _UNFOLLOWED and _ARITIES.get(word) != len(numbers):
        return NotImplemented
    for number in numbers:
        if not isinstance(number, Num):
            if isinstance(number, Opaque) and not word.startswith("is"):
                return number
            raise refusal(number, f"{name} of")
    if word in _UNFOLLOWED:
        return Opaque(f"the function {name} is not followed", arithmetic.place)
    if word in ("min", "max"):
        return _extreme(frame, name, *numbers)
    if first.type.whole and name in ("abs", "pow") and (name, _dialect(frame)) in _ON_INTEGERS:
        return _on_integers(frame, name, *numbers)
    return _on_floats(frame, word, name, *numbers)


_ON_INTEGERS = [("pow", "Rust"), *(("abs", name) for name in ("C", "C++", "Java", "Rust"))]


def _dialect(frame: Frame) -> str:
    return frame.machine.unit.dialect.name


def _on_integers(frame: Frame, name: str, number: Num, *others: Num) -> Any:
    arithmetic = frame.machine.arithmetic
    if name == "abs":
        negative = arithmetic.binary("<", number, arithmetic.zero(number.type))
        return arithmetic.negative(number) if negative else number
    result: Any = Num(1, number.type)
    for _ in range(arithmetic.fixed(others[0], "an exponent")):
        frame.machine.tick()
        result = arithmetic.binary("*", result, number)
    return result


def _on_floats(frame: Frame, word: str, name: str, *given: Num) -> Any:
    arithmetic = frame.machine.arithmetic
    reals = arithmetic.reals
    binary: Callable[..., Any] = arithmetic.binary
    numbers = [arithmetic.real(number) for number in given]
    widest = max((number.type for number in numbers), key=lambda scalar: scalar.bits)
    scalar = numbers[0].type if _dialect(frame) == "Rust" else widest
    x, *others = (arithmetic.convert(number, scalar) for number in numbers)
    one = arithmetic.literal(Num(1, scalar))
    if word in ("isnan", "isfinite", "isinf"):
        if word == "isinf":
            return not reals.is_finite(x.value) and not reals.is_nan(x.value)
        return reals.is_nan(x.value) if word == "isnan" else reals.is_finite(x.value)
    if word == "abs":
        return arithmetic.negative(x) if binary("<", x, arithmetic.zero(scalar)) else x
    if word == "recip":
        return binary("/", one, x)
    if word == "pow":
        return binary("**", x, others[0])
    if word in ("fma", "hypot") and isinstance(reals, RoundedReals):
        return Num(_rounded_once(reals, word, scalar, [n.value for n in (x, *others)]), scalar)
    if word == "fma":
        return binary("+", binary("*", x, others[0]), others[1])
    if word == "hypot":
        x = binary("+", binary("*", x, x), binary("*", others[0], others[0]))
    return Num(reals.power(x.value, Fraction(1, 2), scalar), scalar)


def _rounded_once(reals: RoundedReals, word: str, scalar: Scalar, values: list[Any]) -> Any:
    if word == "hypot":
        return reals.of(math.hypot(*values), scalar)
    a, b, c = map(float, values)
    exact = all(map(math.isfinite, (a, b, c)))
    return reals.of(Fraction(a) * Fraction(b) + Fraction(c) if exact else a * b + c, scalar)


def _extreme(frame: Frame, name: str, left: Num, right: Num) -> Num:
    """The libraries differ on NaN: it wins, or it loses, or the first argument does."""
    arithmetic, dialect = frame.machine.arithmetic, _dialect(frame)
    if name.startswith("f"):
        left, right = arithmetic.real(left), arithmetic.real(right)
    scalar = arithmetic.common(left.type, right.type)
    left, right = arithmetic.convert(left, scalar), arithmetic.convert(right, scalar)
    if dialect == "C" and not name.startswith("f"):
        raise Stuck(f"{name} is not in the files given; add its source with --with")
    if unknown := next((side for side in (left, right) if arithmetic.is_unknown(side)), None):
        return unknown
    for side, other in ((left, right), (right, left)):
        if not scalar.whole and arithmetic.reals.is_nan(side.value):
            if name.startswith("f") or dialect == "Rust":
                return other
            return left if dialect == "C++" else side
    return right if arithmetic.binary("<" if _word(name) == "max" else ">", left, right) else left
