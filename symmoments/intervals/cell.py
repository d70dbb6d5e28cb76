"""A cell: the range of some data, and the sums of w u^k, where u runs from 0 to 1 over the range.

No u is negative, and a cell only ever moves into a wider one. So nothing cancels, and a sum that
took n roundings has a relative error of at most n half-units in the last place.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from symmoments.intervals.arithmetic import TINY, Interval, around, exact
from symmoments.intervals.arrays import greater, where

ROUNDINGS_PER_ORDER = 8  # of one move, or of one value's term


def width(low: Any, high: Any) -> Any:
    return greater(high - low, TINY)


def in_units(sums: Sequence[Any], factor: Any) -> list[Any]:
    """Sums of the powers 0, 1, 2, ... of some quantity, after multiplying that by a factor."""
    scaled, multiplier = [], 1.0
    for value in sums:
        scaled.append(value * multiplier)
        multiplier = multiplier * factor
    return scaled


def moved(
    shift: Callable[..., Any], sums: Sequence[Any], old: Interval, new: Interval
) -> list[Any]:
    """The sums of a cell, as those of a wider one."""
    unit = width(new.low, new.high)
    weight, *rest = in_units(sums, (old.high - old.low) / unit)
    return [weight, *shift(weight, *rest, (old.low - new.low) / unit)]


def mean_powers(sums: Sequence[Any], cell: Interval, count: int, roundings: int) -> list[Interval]:
    """The mean of each power of u."""
    weight = sums[0]
    # Each operation may lose TINY to underflow, before or after the weight multiplies it.
    lost = TINY * (float(count) * roundings * 2.0 ** (len(sums) + 12))
    slack = where(cell.low < cell.high, lost + lost / weight, 0.0)
    return [exact(1.0), *(around(value / weight, 2 * roundings, slack) for value in sums[1:])]


def centred(
    shift: Callable[..., Any], powers: Sequence[Interval], cell: Interval
) -> tuple[Any, Any, list[Interval]]:
    """A float near the cell's mean, a unit, and the moments about the one in the other."""
    unit = width(cell.low, cell.high)
    guess = cell.low + unit * powers[1].low
    centre = where((cell.low < guess) & (guess <= cell.high), guess, cell.low)
    unit = where(unit < math.inf, unit, math.nan)
    return centre, unit, [powers[0], *shift(*powers, (exact(cell.low) - centre) / unit)]
