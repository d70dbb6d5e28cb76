"""The few operations that differ from NumPy's, made to overflow and spread NaN as those do."""

import math
from collections.abc import Callable, Iterator
from typing import Any

BLOCK = 256  # values summed at a time

nextafter = math.nextafter


def quiet(function: Any) -> Any:
    return function


def where(condition: bool, yes: float, no: float) -> float:
    return yes if condition else no


def lesser(a: float, b: float) -> float:
    return a if a <= b or a != a else b


def greater(a: float, b: float) -> float:
    return a if a >= b or a != a else b


def call(name: str, *arguments: float) -> float:
    try:
        return float(getattr(math, name)(*arguments))
    except OverflowError:
        return math.copysign(math.inf, arguments[0]) if name == "sinh" else math.inf
    except ValueError:
        return math.nan


def each(function: Callable[..., list[tuple[Any, Any]]], lows: Any, highs: Any) -> list[Any]:
    """A function of an interval's ends, on many intervals."""
    return list(map(function, lows, highs))


def blocks(xs: Any, ws: Any) -> Iterator[tuple[Any, Any]]:
    """Check a batch and cut it into blocks of floats, leaving out the values of weight zero."""
    xs = list(xs)
    ws = [1.0] * len(xs) if ws is None else list(ws)
    if len(ws) != len(xs):
        raise ValueError(f"{len(xs)} values need as many weights, not {len(ws)}")
    if not all(0 <= w < math.inf for w in ws):
        raise ValueError("a weight must be finite and not negative")
    points = [(_float(x), _float(w)) for x, w in zip(xs, ws, strict=True) if w != 0]
    for start in range(0, len(points), BLOCK):
        block = points[start : start + BLOCK]
        yield [x for x, _ in block], [w for _, w in block]


def _float(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError("a value must be finite")
    if float(value) != (int(value) if hasattr(value, "__index__") else value):
        raise ValueError("float64 would round a number: convert the data first")
    return float(value)


def summary(xs: Any, ws: Any) -> tuple[float, float, float]:
    """The least value of a block, the greatest, and its weight."""
    return min(xs), max(xs), sum(ws)


def measured(xs: Any, origin: float, unit: float) -> Any:
    return [(x - origin) / unit for x in xs]


def positive(xs: Any, ws: Any) -> tuple[Any, Any]:
    """The values above zero, and their weights."""
    return [x for x in xs if x > 0], [w for x, w in zip(xs, ws, strict=True) if x > 0]


def weight_at(xs: Any, ws: Any, point: float) -> float:
    return float(sum(w for x, w in zip(xs, ws, strict=True) if x == point))
