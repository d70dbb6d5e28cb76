"""`Moments.metric`: the mean of a function, from the moments and the range of the data."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from symmoments.accumulators.bounds.cell_means import pooled, weighted_mean
from symmoments.accumulators.bounds.rationals import Rationals, has_strays, rationals
from symmoments.accumulators.estimate import UNDEFINED, Estimate
from symmoments.accumulators.inputs.batches import Batch
from symmoments.accumulators.inputs.screening import real_slabs
from symmoments.accumulators.state.basis import Array, basis_of
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.tally import STRAYS
from symmoments.codegen.kernels import BLOCK
from symmoments.codegen.kernels.bounds import coefficient_function
from symmoments.errors import ConvergenceError, InputError, shown
from symmoments.intervals.arithmetic import (
    EPSILON,
    HUGE,
    Interval,
    exact,
    hull,
    ratio,
    value_and_bound,
)
from symmoments.intervals.arrays import quiet
from symmoments.intervals.remainder import taylor_mean

GROWTH = 3  # a shift's terms of order k can be 3^k times the absolute moment that results
UNDERFLOW = 2.0**-900  # in units of the range

# The mean of g over some of the data, its weight, and how wrong that weight may be.
Share = tuple[Interval, Fraction, Fraction]


@quiet
def metric(state: AnyState, g: Any, batch: Batch | None, nan_policy: str) -> Estimate:
    """The mean of g over each series, and over its part of a batch that is evaluated directly."""
    coefficient_function(g, 0)  # a bad function is refused even if there is no data
    if batch and batch.shape != state.shape:
        raise InputError(
            f"The accumulator holds series of shape {state.shape}, and x has shape {batch.shape}. "
            "Check `axis`: it runs over the observations."
        )
    found = []
    for row, strays in enumerate(has_strays(state)):
        one = batch and batch.cut(slice(None), slice(row, row + 1))._replace(shape=())
        slabs = list(real_slabs(one, nan_policy)) if one else []
        strays = strays or any(tally[STRAYS].any() for _, _, tally in slabs)
        found.append(UNDEFINED if strays else _estimate(rationals(state, row), g, slabs))
    if not state.shape:
        return found[0]
    return Estimate(*(np.reshape([pair[i] for pair in found], state.shape) for i in range(2)))


def _estimate(known: Rationals | None, g: Any, slabs: Sequence[Any]) -> Estimate:
    parts = [
        _directly(g, xs[start : start + BLOCK], None if ws is None else ws[start : start + BLOCK])
        for xs, ws, _ in slabs
        for start in range(0, len(xs), BLOCK)
    ]
    if not parts and not (known and (known.weight or known.points > 0)):
        return UNDEFINED
    return Estimate(
        *value_and_bound(_pooled([_from_moments(known, g), *parts] if known else parts))
    )


def _from_moments(known: Rationals, g: Any) -> Share:
    order = len(known.moments) - 1
    low = -math.inf if known.low is None else _held(known.low).low
    high = math.inf if known.high is None else _held(known.high).high
    centre = min(max(_held(known.mean).low, low, -HUGE), high)
    unit = _unit(known, max(high - centre, centre - low))
    moments = _about(known, Fraction(centre), Fraction(unit))
    mean = taylor_mean(coefficient_function(g, order), Interval(low, high), centre, unit, moments)
    if value_and_bound(mean)[1] == math.inf:
        raise _refusal(g, low, high)
    return mean, known.weight, Fraction(_rounding(known)) * (known.weight + known.cancelled)


def _about(known: Rationals, centre: Fraction, unit: Fraction) -> list[Interval]:
    """The moments about a float, which the mean seldom is."""
    central = [moment / unit**k for k, moment in enumerate(known.moments)]
    errors = _allowances(known, central, unit)
    held = [_held(m) + Interval(-error, error) for m, error in zip(central, errors, strict=True)]
    shift = basis_of(len(central) - 1, 1).kernels.shift
    return [exact(1.0), *shift(1.0, *held[1:], _held((known.mean - centre) / unit))]


def _held(value: Fraction) -> Interval:
    return ratio(value.numerator, value.denominator)


def _unit(known: Rationals, reach: float) -> float:
    """A power of two, about as large as the greatest deviation."""
    if reach == math.inf:
        variance = known.moments[2]
        exponent = (variance.numerator.bit_length() - variance.denominator.bit_length()) // 2
    else:
        exponent = math.frexp(reach)[1]
    return math.ldexp(1.0, min(max(exponent, -1074), 1023))


def _rounding(known: Rationals) -> float:
    """The relative error allowed in a sum: one block's additions, and those of each merge."""
    block = 2 * BLOCK if known.cancelled or not known.points < 2 * BLOCK else known.points
    return EPSILON * (block + (known.steps + 2) * (len(known.moments) + 1)) * bool(known.steps)


def _allowances(known: Rationals, central: Sequence[Fraction], unit: Fraction) -> list[float]:
    """How far rounding may have moved each central moment. This is the one part not proved."""
    if not (rounding := _rounding(known)):
        return [0.0] * len(central)
    if Fraction(rounding) * known.cancelled >= known.weight / 10:  # not even the weight is known
        return [math.inf] * len(central)
    share = known.cancelled / known.weight
    width = 0 if known.low is None or known.high is None else (known.high - known.low) / unit
    cancelled = [_held(share * width**k).high for k in range(len(central))]
    sizes = [_held(abs(moment)).high for moment in central]
    for k in range(1, len(sizes), 2):  # an odd moment is as wrong as if no sign had cancelled
        # The last has no neighbour above. The range, or else its own size, stands in.
        above = sizes[k + 1] if k + 1 < len(sizes) else 4 * sizes[k - 1] + sizes[k]
        sizes[k] = max(sizes[k], math.sqrt(sizes[k - 1]) * math.sqrt(above))
    sizes = [size * (1 + cancelled[0]) for size in sizes]
    floor = 0.0 if known.low is not None and known.low == known.high else UNDERFLOW
    errors = [rounding * (GROWTH**k * sizes[k] + 2**k * lost) for k, lost in enumerate(cancelled)]
    if known.blur:  # to move each point outwards by that much is a shift of the sizes
        before = [
            exact(size) + lost for size, lost in zip(sizes, [0.0, *cancelled[1:]], strict=True)
        ]
        shift = basis_of(len(sizes) - 1, 1).kernels.shift
        after = [before[0], *shift(*before, _held(Fraction(known.blur) / unit))]
        errors = [(b - a + e).high for a, b, e in zip(before, after, errors, strict=True)]
    return [error + floor for error in errors]


def _directly(g: Any, xs: Array, ws: Array | None) -> Share:
    values = coefficient_function(g, 0)(exact(xs), exact(1.0))[0]
    ws = np.ones(len(xs)) if ws is None else ws
    mean = weighted_mean(values, ws)
    if value_and_bound(mean)[1] == math.inf:
        worst = xs[np.argmax(np.abs(values.low) + np.abs(values.high))]
        raise ConvergenceError(
            f"The mean of {shown(g)} has no finite bound: the function is undefined, or overflows, "
            f"at {worst:.15g} in the new data. Leave out the values that it cannot take."
        )
    weight = Fraction(ws.max()) * Fraction(math.fsum((ws / ws.max()).tolist()))
    return mean, weight, weight * Fraction(2 * EPSILON)


def _pooled(parts: Sequence[Share]) -> Interval:
    total = sum(weight + slack for _, weight, slack in parts)
    means = [mean for mean, _, _ in parts]
    shares = [
        hull(_held(max(w + s, Fraction(0)) / total) for s in (-slack, slack))
        for _, w, slack in parts
    ]
    arrays = (Interval(*np.array([(i.low, i.high) for i in each]).T) for each in (means, shares))
    return pooled(*arrays)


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
