"""The built-in and library functions that code under proof may call.

Each is free of side effects, and either reaches a value only through its operators or has a
stand-in here. What is not listed, such as `isinstance` or `random.random`, ends the proof.
"""

import builtins
import functools
import itertools
import math
import operator
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from symmoments.verification.engine.paths import Path
from symmoments.verification.engine.values import Value

MAX_RANGE = 100_000

_AS_THEY_ARE = {
    builtins: "abs all any bool dict divmod enumerate filter int iter len list map max min next "
    "object pow reversed round set slice sorted sum super tuple zip",
    functools: "reduce",
    itertools: "accumulate chain combinations islice pairwise product starmap zip_longest",
    math: " ".join(name for name, item in vars(math).items() if callable(item) and name[0] != "_"),
    operator: "add itemgetter mul neg pow sub truediv",
}
_NUMPY = (
    "abs add all any append arange array asarray concatenate convolve copy cumprod cumsum "
    "divide dot flip full full_like hstack matmul max maximum min minimum multiply negative "
    "ones ones_like outer power prod square stack subtract sum vstack where zeros zeros_like"
)
_SAME = [
    *(getattr(home, name) for home, names in _AS_THEY_ARE.items() for name in names.split()),
    *(e for e in vars(builtins).values() if isinstance(e, type) and issubclass(e, Exception)),
    *(Fraction, tuple.__new__, np.errstate),
]
_SAME_IDS = frozenset(map(id, _SAME))
_NUMPY_IDS = frozenset(id(getattr(np, name)) for name in _NUMPY.split())


def stand_in(path: Path, real: Any) -> Any:
    """What takes the place of an allowed object on this path; None for any other object."""
    if make := _STAND_INS.get(id(real)):
        return make(path, real)
    if id(real) in _NUMPY_IDS:
        return _on_arrays(path, real)
    special = sys.modules.get("scipy.special")
    if special and id(real) in map(id, (special.binom, special.comb, special.factorial)):
        return _on_constants(path, real)
    return real if id(real) in _SAME_IDS else None


def _on_values(real: Callable[..., Any], symbolic: Callable[..., Any]) -> Callable[..., Any]:
    """Constants get the real function, so that they round and fail as they really do."""

    def call(*numbers: Any) -> Any:
        return (symbolic if any(isinstance(x, Value) for x in numbers) else real)(*numbers)

    return call


def _float_type(real: type) -> Callable[..., Any]:
    def convert(number: Any = 0.0) -> Any:
        if isinstance(number, np.ndarray) and number.ndim == 0:
            number = number[()]
        return number if isinstance(number, Value) else real(number)

    # NumPy reads this attribute, so `dtype=float` gives an array that can hold values.
    vars(convert)["dtype"] = np.dtype(object)
    return convert


def _on_arrays(path: Path, real: Callable[..., Any]) -> Callable[..., Any]:
    """Make each new float64 array one of objects. Integer arrays stay, and refuse values."""

    def call(*arguments: Any, **options: Any) -> Any:
        given = [x for x in (*arguments, *options.values()) if isinstance(x, np.ndarray)]
        floats = [x for x in given if x.dtype == np.float64]
        if floats and real in (np.array, np.asarray):
            path.give_up("it is not known whether this array is a copy")
        if isinstance(name := options.get("dtype"), str) and np.dtype(name) == np.float64:
            options["dtype"] = object
        result = real(*arguments, **options)
        if isinstance(result, np.ndarray) and result.dtype == np.float64 and not floats:
            return result.astype(object)
        return result

    return call


def _on_constants(path: Path, real: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **options: Any) -> Any:
        if any(np.asarray(x).dtype == object for x in (*arguments, *options.values())):
            path.give_up(f"{real.__name__} is followed only on integers and other constants")
        return real(*arguments, **options)

    return call


def _on_entries(test: Callable[..., Any]) -> Callable[..., Any]:
    """A test for NaN or infinity, to which every value is like zero."""

    def finite(x: Any) -> Any:
        return 0.0 if isinstance(x, Value) and x._quotient else x

    return lambda numbers: test(np.vectorize(finite, [float])(numbers)[()])


def _unset(path: Path, real: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **options: Any) -> Any:
        array = real(*arguments, **options)
        if array.dtype not in (object, np.float64):
            path.give_up(f"an empty array of {array.dtype} is not followed")
        return np.full(array.shape, Value(path, None), dtype=object)

    return call


def _pow(path: Path, base: Any, exponent: Any) -> Any:
    try:
        return base**exponent
    except ZeroDivisionError:
        path.suspect("math.pow raises ValueError, not ZeroDivisionError, for a zero base")
        raise


def _fsum(numbers: Iterable[Any]) -> Any:
    return _on_values(lambda *all_: math.fsum(all_), lambda *all_: sum(all_))(*numbers)


def _range(path: Path, *bounds: Any) -> range:
    numbers = range(*bounds)
    if numbers[MAX_RANGE:]:
        path.give_up(f"a range passes the budget of {MAX_RANGE:,} steps")
    return numbers


_STAND_INS: dict[int, Callable[[Path, Any], Any]] = {
    id(print): lambda *_: lambda *_, **__: None,
    id(range): lambda path, _: lambda *bounds: _range(path, *bounds),
    id(math.pow): lambda path, real: _on_values(real, lambda x, k: _pow(path, x, k)),
    id(math.fabs): lambda _, real: _on_values(real, abs),
    id(math.fsum): lambda *_: _fsum,
    **dict.fromkeys(map(id, (float, np.float64)), lambda _, real: _float_type(real)),
    id(np.empty): _unset,
    id(np.empty_like): _unset,
    **dict.fromkeys(
        map(id, (math.isnan, math.isinf, math.isfinite, np.isnan, np.isinf, np.isfinite)),
        lambda _, real: _on_entries(real),
    ),
}
