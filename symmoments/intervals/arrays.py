"""The few operations that differ between NumPy and plain Python, in their NumPy form."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

BLOCK = 4096  # values summed at a time

quiet = np.errstate(all="ignore")  # an overflow or a NaN is an answer here, and not a fault
where: Any = np.where
lesser: Any = np.minimum
greater: Any = np.maximum
nextafter: Any = np.nextafter


def call(name: str, *arguments: Any) -> Any:
    """A function that `math` and NumPy know by the same name."""
    return getattr(np, name)(*arguments)


def each(function: Callable[..., list[tuple[Any, Any]]], lows: Any, highs: Any) -> list[Any]:
    """A function of an interval's ends, on many intervals. It returns a list of pairs."""
    lows, highs = np.array(lows), np.array(highs)
    ends = [[np.broadcast_to(end, lows.shape) for end in pair] for pair in function(lows, highs)]
    return list(np.moveaxis(np.array(ends), 2, 0))


def blocks(xs: Any, ws: Any) -> Iterator[tuple[Any, Any]]:
    """Check a batch and cut it into blocks of floats, leaving out the values of weight zero."""
    xs = _floats(xs)
    ws = np.broadcast_to(1.0, xs.shape) if ws is None else _floats(ws)
    if len(ws) != len(xs):
        raise ValueError(f"{len(xs)} values need as many weights, not {len(ws)}")
    if len(ws) and not 0 <= ws.min() <= ws.max() < np.inf:
        raise ValueError("a weight must be finite and not negative")
    if not ws.all():
        xs, ws = xs[ws != 0], ws[ws != 0]
    if not np.isfinite(xs).all():
        raise ValueError("a value must be finite")
    for start in range(0, len(xs), BLOCK):
        yield xs[start : start + BLOCK], ws[start : start + BLOCK]


def _floats(values: Any) -> Any:
    array = np.atleast_1d(values)
    if array.ndim != 1 or array.dtype.kind not in "biuf" or np.ma.is_masked(array):
        raise TypeError(f"need one unmasked axis of real numbers, not {array.dtype} {array.shape}")
    floats = array.astype(float, copy=False)
    if floats is not array and not np.array_equal(floats.astype(array.dtype), array, True):
        raise ValueError("float64 would round a number: convert the data first")
    return floats


def summary(xs: Any, ws: Any) -> tuple[float, float, float]:
    """The least value of a block, the greatest, and its weight."""
    return float(xs.min()), float(xs.max()), float(ws.sum())


def measured(xs: Any, origin: float, unit: float) -> Any:
    return (xs - origin) / unit


def positive(xs: Any, ws: Any) -> tuple[Any, Any]:
    """The values above zero, and their weights."""
    kept = np.flatnonzero(xs > 0)
    return xs[kept], ws[kept]


def weight_at(xs: Any, ws: Any, point: float) -> float:
    return float(ws[xs == point].sum())
