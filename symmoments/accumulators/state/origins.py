"""Numbers that float64 would round are held as their distances from an exact origin."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from symmoments.accumulators.state.basis import Array
from symmoments.accumulators.state.rounding import rounded_again
from symmoments.accumulators.state.scales import MOMENT_ROOM, log_weight, scaled

if TYPE_CHECKING:
    from symmoments.accumulators.state.arrays import ArrayState

fractions = np.frompyfunc(lambda value: Fraction(*value.as_integer_ratio()), 1, 1)


def aligned(a: "ArrayState", b: "ArrayState") -> tuple["ArrayState", "ArrayState"]:
    """Both states from one origin: the centre of the heavier."""
    centres = [_centre(state) + _origin_of(state) for state in (a, b)]
    origin = np.where(log_weight(a) >= log_weight(b), *centres)
    return _moved(a, origin), _moved(b, origin)


def _origin_of(state: "ArrayState") -> Any:
    return 0 if state.origin is None else state.origin


def _centre(state: "ArrayState") -> Any:
    return fractions(scaled(state.table[state.basis.centre], state.exponents[1:]))


def _moved(state: "ArrayState", origin: Array) -> "ArrayState":
    basis, gap = state.basis, _origin_of(state) - origin
    if not np.any(gap != 0):
        return replace(state, origin=origin)
    wanted = np.where(state.low <= state.high, _centre(state) + gap, 0)
    centre = wanted.astype(float)
    # The new centre is rounded. Measured from it, the old one lies at the rounding error.
    slip, scale = (wanted - fractions(centre)).astype(float), state.exponents.copy()
    least = np.maximum(np.log2(abs(slip)), np.log2(abs(centre)) - 1000)  # of a unit that holds both
    scale[1:] = np.where(least > scale[1:] + MOMENT_ROOM / basis.order, least, scale[1:])
    state, unit = state.rescaled(scale), -scale[1:]
    table = state.table.copy()
    table[basis.centre] = scaled(slip, unit)
    moved = np.array(basis.kernels.add(np.zeros_like(table), table))
    moved[basis.centre] = scaled(centre, unit)
    outwards = np.frompyfunc(_sum_towards, 3, 1)
    low = outwards(state.low, gap, -math.inf).astype(float)
    high = outwards(state.high, gap, math.inf).astype(float)
    steps, errors = state.steps + 1, rounded_again(state.errors, basis, moved)
    return replace(
        state, table=moved, low=low, high=high, steps=steps, origin=origin, errors=errors
    )


def _sum_towards(end: float, gap: Fraction, direction: float) -> float:
    """`end + gap`, rounded in the given direction."""
    if math.isinf(end):
        return end
    exact = Fraction(end) + gap
    short = float(exact) < exact if direction > 0 else float(exact) > exact
    return math.nextafter(float(exact), direction) if short else float(exact)
