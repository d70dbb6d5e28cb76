"""The mean of a function over cells: the Taylor metric of each cell, weighted by its share."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from symmoments.accumulators.bounds.cells import Cells
from symmoments.accumulators.state.basis import Array
from symmoments.codegen.kernels.cache import generated
from symmoments.intervals.arithmetic import (
    TINY,
    Interval,
    added,
    around,
    exact,
    value_and_bound,
)
from symmoments.intervals.cell import centred, mean_powers, width
from symmoments.intervals.elementary import power
from symmoments.intervals.remainder import enclosure, taylor_mean

CHUNK = 2048  # cells evaluated at a time, which bounds the memory
RINGS = 2  # cells are narrow, so a few pieces are enough, and each costs an evaluation

Coefficients = Callable[[Interval, Interval], Sequence[Any]]


def function_means(cells: Cells, coefficients: Coefficients) -> Interval:
    """The mean of g in each cell, given the function that computes its Taylor coefficients."""

    def means(cell: Interval, centre: Array, unit: Array, moments: list[Interval]) -> Interval:
        return taylor_mean(coefficients, cell, centre, unit, moments, RINGS)

    return _each_cell(cells, means)


def partial_means(cells: Cells, mean: tuple[float, Interval], p: float, sign: float) -> Interval:
    """The mean of max(sign (x - mean), 0)^p in each cell. `mean` is as `mean_of` gives it."""
    origin, offset = mean
    coefficients = generated("bounds.power_coefficients", cells.order + 2).power_coefficients

    def means(cell: Interval, centre: Array, unit: Array, moments: list[Interval]) -> Interval:
        deviations = [sign * (x - origin - offset) for x in (exact(centre), cell)]
        # In units of the greatest deviation, the powers are in range at any scale.
        scale = np.maximum(abs(deviations[1]).high, TINY)
        step = sign * exact(unit) / scale
        at_centre, over_cell = (coefficients(exact(p), step, y / scale) for y in deviations)
        scaled = enclosure(at_centre, over_cell, (cell - centre) / unit, moments)
        return scaled * power(exact(scale), p)

    return _each_cell(cells, means)


def mean_of(cells: Cells) -> tuple[float, Interval]:
    """A float near the mean of the data, and the mean less that float."""
    low, high, *sums = cells.table[:4]
    powers = mean_powers(sums, Interval(low, high), cells.count_of_values, cells.roundings)
    inside = powers[1] * width(low, high)

    def offset(origin: float) -> Interval:
        return overall(cells, exact(low) - origin + inside)

    origin = cells.rough_mean()
    correction, bound = value_and_bound(offset(origin))
    origin += correction if bound < math.inf else 0.0
    return origin, offset(origin)


def overall(cells: Cells, means: Interval) -> Interval:
    """The mean over all the data, from that in each cell."""
    weights = cells.table[2]
    is_exact = not cells.weighted and cells.weight < 2**53
    return weighted_mean(means, weights, 0 if is_exact else cells.roundings)


def weighted_mean(values: Interval, weights: Array, roundings: int = 0) -> Interval:
    """The mean of an array of intervals, by weights that took so many roundings."""
    # Scaled by a power of two to sum to under 1, the weights cannot cause an overflow.
    scaled = np.ldexp(weights, -math.frexp(weights.max())[1] - len(weights).bit_length())
    shares = (
        around(scaled, roundings, TINY) if roundings or scaled.min() < 1e-300 else exact(scaled)
    )
    return pooled(values, shares.clipped(0.0, math.inf))


def pooled(values: Interval, shares: Interval) -> Interval:
    """The mean of an array of intervals, by weights that are intervals too."""
    whole = Interval(float(np.min(values.low)), float(np.max(values.high)))
    mean = generated("bounds.pooled").pooled_mean(values, _Summable(shares.low, shares.high))
    return whole.narrowed(mean)


class _Summable(Interval):
    """An array of intervals, with the `sum` that a generated loop calls."""

    def __mul__(self, other: Any) -> "_Summable":
        product = super().__mul__(other)
        return _Summable(product.low, product.high)

    def sum(self, axis: int) -> Interval:
        low, high = (added(np.ravel(end).tolist()) for end in (self.low, self.high))
        return Interval(around(low, 0).low, around(high, 0).high)


def _each_cell(cells: Cells, means: Callable[..., Interval]) -> Interval:
    def chunks() -> Iterator[list[Array]]:
        for start in range(0, cells.size, CHUNK):
            low, high, *sums = cells.table[:, start : start + CHUNK]
            cell = Interval(low, high)
            powers = mean_powers(sums, cell, cells.count_of_values, cells.roundings)
            found = means(cell, *centred(cells.kernels.shift, powers, cell))
            yield [np.broadcast_to(end, low.shape) for end in (found.low, found.high)]

    return Interval(*np.hstack(list(chunks())))
