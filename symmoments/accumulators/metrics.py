"""`Moments.metric`: the mean of a function, from the moments and the range of the data."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from symmoments.accumulators.arrays import Array
from symmoments.accumulators.cell_means import weighted_mean
from symmoments.accumulators.estimate import UNDEFINED, Estimate
from symmoments.accumulators.known import Known
from symmoments.accumulators.passes import BLOCK
from symmoments.codegen.kernels.bounds import coefficient_function
from symmoments.codegen.kernels.cache import generated
from symmoments.errors import ConvergenceError, shown
from symmoments.intervals.arithmetic import (
    EPSILON,
    HUGE,
    Interval,
    around,
    exact,
    hull,
    ratio,
    value_and_bound,
)
from symmoments.intervals.arrays import quiet
from symmoments.intervals.remainder import taylor_mean

GROWTH = 3  # a shift's terms of order k can be 3^k times the absolute moment that results
UNDERFLOW = 2.0**-900  # in units of the range

Batch = tuple[Array, Array | None]


@quiet
def metric(
    series: Sequence[Known], shape: tuple[int, ...], g: Any, batch: Sequence[Batch] | None
) -> Estimate:
    """The mean of g over each series, and over its part of a batch that is evaluated directly."""
    coefficient_function(g, 0)  # a bad function is refused even if there is no data
    batch = batch or [(np.empty(0), None)] * len(series)
    found = [_estimate(known, g, *new) for known, new in zip(series, batch, strict=True)]
    if not shape:
        return found[0]
    return Estimate(*(np.reshape([pair[i] for pair in found], shape) for i in range(2)))


def _estimate(known: Known, g: Any, xs: Array, ws: Array | None) -> Estimate:
    empty = known.count == 0
    if (known.undefined and not (empty and len(xs))) or not np.isfinite(xs).all():
        return UNDEFINED
    parts = [] if empty else [_from_moments(known, g)]
    for start in range(0, len(xs), BLOCK):
        block = slice(start, start + BLOCK)
        parts.append(_directly(g, xs[block], None if ws is None else ws[block]))
    return Estimate(*value_and_bound(_pooled(parts)))


def _from_moments(known: Known, g: Any) -> tuple[Interval, Fraction, float]:
    """The mean of g, the weight, and the weight's relative error."""
    order = len(known.moments) - 1
    low = -math.inf if known.low is None else _held(known.low).low
    high = math.inf if known.high is None else _held(known.high).high
    centre = min(max(_held(known.mean).low, low, -HUGE), high)
    unit = _unit(known, max(high - centre, centre - low))
    moments = _about(known, Fraction(centre), Fraction(unit))
    mean = taylor_mean(coefficient_function(g, order), Interval(low, high), centre, unit, moments)
    if value_and_bound(mean)[1] == math.inf:
        raise _refusal(g, low, high)
    return mean, known.weight, _rounding(known) * (1 + _held(known.cancelled[0]).high)


def _about(known: Known, centre: Fraction, unit: Fraction) -> list[Interval]:
    """The moments about a float, which the mean seldom is."""
    central = [moment / unit**k for k, moment in enumerate(known.moments)]
    errors = _allowances(known, central, unit)
    held = [_held(m) + Interval(-error, error) for m, error in zip(central, errors, strict=True)]
    delta = _held((known.mean - centre) / unit)
    if not known.exact and None in (known.count, known.low):  # a published mean was rounded
        delta = delta + _held(known.mean / unit) * Interval(-EPSILON, EPSILON)
    shift = generated("plain.integer", len(central) - 1, 1).shift
    return [exact(1.0), *shift(1.0, *held[1:], delta)]


def _held(value: Fraction) -> Interval:
    return ratio(value.numerator, value.denominator)


def _unit(known: Known, reach: float) -> float:
    """A power of two, about as large as the greatest deviation."""
    if reach == math.inf:
        variance = known.moments[2]
        exponent = (variance.numerator.bit_length() - variance.denominator.bit_length()) // 2
    else:
        exponent = math.frexp(reach)[1]
    return math.ldexp(1.0, min(max(exponent, -1074), 1023))


def _rounding(known: Known) -> float:
    """The relative error allowed in a sum: one block's additions, and those of each merge."""
    if known.exact:
        return 0.0
    block = min(BLOCK, known.count or BLOCK)
    return EPSILON * (block + (known.steps + 2) * (len(known.moments) + 1))


def _allowances(known: Known, central: Sequence[Fraction], unit: Fraction) -> list[float]:
    """How far rounding may have moved each central moment. This is the one part not proved."""
    if known.exact:
        return [0.0] * len(central)
    cancelled = [_held(size / unit**k).high for k, size in enumerate(known.cancelled)]
    sizes = [_held(abs(moment)).high for moment in central]
    for k in range(1, len(sizes), 2):  # an odd moment is as wrong as if no sign had cancelled
        # The last has no neighbour above. The range, or else its own size, stands in.
        above = sizes[k + 1] if k + 1 < len(sizes) else 4 * sizes[k - 1] + sizes[k]
        sizes[k] = max(sizes[k], math.sqrt(sizes[k - 1]) * math.sqrt(above))
    rounding = _rounding(known)
    if rounding * cancelled[0] > 0.1:  # not even the weight is known
        return [math.inf] * len(central)
    floor = 0.0 if known.low is not None and known.low == known.high else UNDERFLOW
    return [
        rounding * (GROWTH**k * size * (1 + cancelled[0]) + 2**k * lost) + floor
        for k, (size, lost) in enumerate(zip(sizes, cancelled, strict=True))
    ]


def _directly(g: Any, xs: Array, ws: Array | None) -> tuple[Interval, Fraction, float]:
    values = coefficient_function(g, 0)(exact(xs), exact(1.0))[0]
    ws = np.ones(len(xs)) if ws is None else ws
    mean = weighted_mean(values, ws)
    if value_and_bound(mean)[1] == math.inf:
        worst = xs[np.argmax(np.abs(values.low) + np.abs(values.high))]
        raise ConvergenceError(
            f"The mean of {shown(g)} has no finite bound: the function is undefined, or overflows, "
            f"at {worst:.15g} in the new data. Leave out the values that it cannot take."
        )
    largest = Fraction(ws.max())
    return mean, largest * Fraction(math.fsum((ws / ws.max()).tolist())), 2 * EPSILON


def _pooled(parts: Sequence[tuple[Interval, Fraction, float]]) -> Interval:
    """The mean over several parts, each with its weight and that weight's relative error."""
    total = sum(weight for _, weight, _ in parts)
    shares = [_held(weight / total) * around(1.0, 0, error) for _, weight, error in parts]
    whole = sum((mean * share for (mean, _, _), share in zip(parts, shares, strict=True)), exact(0))
    return hull(mean for mean, _, _ in parts).narrowed(whole / sum(shares))


def _refusal(g: Any, low: float, high: float) -> ConvergenceError:
    start = f"The mean of {shown(g)} has no finite bound from these moments"
    if math.isinf(high - low):
        return ConvergenceError(
            f"{start}, for the range of the data is not known. Give the range to from_moments(), "
            "or keep to polynomials within the order, and bounded functions such as sin(x)."
        )
    return ConvergenceError(
        f"{start}: the function may have a pole, be undefined or overflow in the range of the "
        f"data, [{low:.15g}, {high:.15g}]. PiecewiseMoments can bound it if no value is at a pole."
    )
