"""The count of a state's points, and of its strays: those that are NaN or infinite.

Strays are counted beside the sums and never enter them. So the order in which they come does not
matter, and removing them brings the finite result back.
"""

from typing import Any

import numpy as np

from symmoments.accumulators.state.basis import Array

# The rows of a tally: all points, those that are NaN, +inf and -inf, and the weight of these three.
COUNT, NAN, UP, DOWN, STRAY_WEIGHT = range(5)
STRAYS = slice(NAN, STRAY_WEIGHT)


def tally_of(count: Any, shape: tuple[int, ...] = ()) -> Array:
    tally = np.zeros((5, *shape))
    tally[COUNT] = count
    return tally


def stray_mean(tally: Array) -> Array:
    """The mean of a series that has strays, or no points."""
    up, down = tally[UP] > 0, tally[DOWN] > 0
    return np.where((up == down) | (tally[NAN] > 0), np.nan, np.where(up, np.inf, -np.inf))
