"""Numbers as JSON, exactly. What JSON lacks becomes an object with one key, such as `$int`."""

import base64
import math
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from symmoments.accumulators.inputs.limits import MOST_STORED_DIGITS, checked_size
from symmoments.errors import InputTypeError

DTYPES = ("bool", "uint16", "int64", "uint64", "float64", "complex128", "object")
# Other readers of JSON round an integer beyond this.
EXACT_INTEGERS = 2**53
MOST_LISTED = 2**16  # a longer array is written as its little-endian bytes, in base64


def encoded(value: Any) -> Any:
    """A tree of an accumulator's fields as plain JSON values."""
    if isinstance(value, np.ndarray) and value.dtype.name in DTYPES:
        return {"$array": [value.dtype.name, list(value.shape), _items(value)]}
    if isinstance(value, np.generic) and value.dtype.name in DTYPES:
        return {"$scalar": [value.dtype.name, encoded(value.item())]}
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, list | tuple):
        return list(map(encoded, value))
    if isinstance(value, dict):
        return {key: encoded(item) for key, item in value.items()}
    return _encoded_key(value) or _encoded_number(value)


def decoded(value: Any) -> Any:
    """The inverse of `encoded`."""
    if isinstance(value, list):
        return list(map(decoded, value))
    if not isinstance(value, dict):
        return value
    fields = {key: decoded(item) for key, item in value.items()}
    tag = next(iter(fields), "")
    return DECODERS[tag](fields[tag]) if tag.startswith("$") else fields


def as_tuples(value: Any) -> Any:
    """A key or a label that was decoded. It cannot have held a list."""
    return tuple(map(as_tuples, value)) if isinstance(value, list) else value


def _encoded_key(value: Any) -> Any:
    """What a key or a label may be, beside text, a number or a tuple; None for anything else."""
    kind = type(value)
    if kind in (date, datetime, time):
        return {f"${kind.__name__}": value.isoformat()}
    if kind is timedelta:
        return {"$timedelta": [value.days, value.seconds, value.microseconds]}
    if kind in (np.datetime64, np.timedelta64):
        return {"$ticks": [value.dtype.name, encoded(int(value.view(np.int64)))]}
    if kind is UUID:
        return {"$uuid": str(value)}
    return {"$bytes": value.hex()} if kind is bytes else None


def _encoded_number(value: Any) -> Any:
    kind = type(value)
    if kind is int:
        # Hexadecimal, because Python refuses to print more than 4,300 decimal digits.
        return value if abs(value) <= EXACT_INTEGERS else {"$int": hex(value)}
    if kind is float:
        sign = "-" if math.copysign(1, value) < 0 else ""
        return value if math.isfinite(value) else {"$float": f"{sign}{abs(value)}"}
    if kind is complex:
        return {"$complex": encoded([value.real, value.imag])}
    if kind is Fraction:
        return {"$fraction": encoded([value.numerator, value.denominator])}
    if kind is np.longdouble:
        return {"$long": np.format_float_scientific(value)}
    if kind is Decimal:
        return {"$decimal": str(value)}
    if hasattr(value, "_mpc_") and kind.__module__.startswith("mpmath"):
        return {"$mpc": encoded([value.real, value.imag])}
    if hasattr(value, "_mpf_") and kind.__module__.startswith("mpmath"):
        sign, mantissa, exponent, _ = value._mpf_
        parts = [int(-mantissa if sign else mantissa), int(exponent)]
        return {"$mpf": encoded(parts if mantissa else [float(value), 0])}
    name = value.dtype.name if isinstance(value, np.ndarray) else kind.__name__
    raise InputTypeError(
        f"The state holds values of type {name}, which a state file cannot hold exactly. "
        "Store this accumulator with pickle."
    )


def _items(array: NDArray[Any]) -> Any:
    if array.size > MOST_LISTED and array.dtype != object:
        return base64.b64encode(array.astype(array.dtype.newbyteorder("<")).tobytes()).decode()
    items = array.ravel().tolist()
    return items if array.dtype.kind == "f" and np.isfinite(array).all() else encoded(items)


def _array(name: str, shape: list[int], items: list[Any] | str) -> NDArray[Any]:
    if name not in DTYPES:
        raise KeyError(name)
    if isinstance(items, str):
        stored = np.dtype(name).newbyteorder("<")
        return np.frombuffer(base64.b64decode(items), stored).astype(name).reshape(shape)
    return np.fromiter(items, name).reshape(shape)


def _mpf(mantissa: int | float, exponent: int) -> Any:
    import mpmath

    if isinstance(mantissa, float):
        return mpmath.mpf(mantissa)
    # The constructor would round to the working precision.
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(mantissa, exponent))


def _mpc(real: Any, imaginary: Any) -> Any:
    import mpmath

    return mpmath.mp.make_mpc((real._mpf_, imaginary._mpf_))


DECODERS: dict[str, Callable[[Any], Any]] = {
    "$array": lambda parts: _array(*parts),
    "$scalar": lambda parts: _array(parts[0], [], parts[1:])[()],
    "$int": lambda text: int(text, 16),
    "$float": float,
    "$complex": lambda parts: complex(*parts),
    "$fraction": lambda parts: Fraction(
        *(checked_size(n, "The state", MOST_STORED_DIGITS) for n in parts)
    ),
    "$long": np.longdouble,
    "$decimal": Decimal,
    "$date": date.fromisoformat,
    "$datetime": datetime.fromisoformat,
    "$time": time.fromisoformat,
    "$timedelta": lambda parts: timedelta(*parts),
    "$ticks": lambda parts: np.int64(parts[1]).view(parts[0]),
    "$uuid": UUID,
    "$bytes": bytes.fromhex,
    "$mpf": lambda parts: _mpf(*parts),
    "$mpc": lambda parts: _mpc(*parts),
}
