"""What an error bound may take as known of one series: the stored numbers, as exact fractions."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from symmoments.accumulators.state.arrays import ArrayState
from symmoments.accumulators.state.basis import EXACT_INTEGERS, Basis
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.ledger import BLUR, CANCELLED
from symmoments.accumulators.state.scalars import ScalarState
from symmoments.accumulators.state.tally import COUNT, STRAYS
from symmoments.errors import InputTypeError


class Rationals(NamedTuple):
    weight: Fraction
    mean: Fraction
    moments: tuple[Fraction, ...]  # M0 to Mn
    low: Fraction | None  # None where the range is not known
    high: Fraction | None
    points: float = 0  # NaN if it is not known
    steps: int = 0  # at least the number of rounded merges in a row; 0 if nothing was rounded
    cancelled: Fraction = Fraction(0)  # the sum of the weights that removals started from
    blur: float = 0.0  # how far a rounded mean may have moved any point


def rationals(state: AnyState, position: int) -> Rationals | None:
    """Of the series at a position in C order. None if it holds nothing, not even a trace."""
    state = state.widened() if isinstance(state, ScalarState) else state
    if isinstance(state, ArrayState):
        return _of_floats(state, np.unravel_index(position, state.shape))
    if (series := state.series[position]) is None:  # type: ignore[attr-defined]
        return None
    if not series.is_rational:
        raise InputTypeError(
            "metric() bounds real data held as floats or fractions, and this is neither. "
            "Convert it, or for Decimal and mpmath numbers use exact=True."
        )
    return Rationals(*_central(state.basis, series.table), series.low, series.high)


def has_strays(state: AnyState) -> list[bool]:
    return list(np.ravel(state.tally[STRAYS].any(axis=0)))


def _of_floats(state: ArrayState, where: Any) -> Rationals | None:
    low, high, ledger = state.low[0, *where], state.high[0, *where], state.ledger[:, *where]
    if low > high:
        return None
    units = [Fraction(2) ** int(e) for e in state.basis.degrees @ state.exponents[:, *where]]
    table = [Fraction(x) * unit for x, unit in zip(state.table[:, *where], units, strict=True)]
    origin = 0 if state.origin is None else state.origin[0, *where]
    table[1] += origin
    if low < high:  # integers that float64 cannot hold were rounded on the way in
        low -= math.ulp(low) * (abs(low) >= EXACT_INTEGERS)
        high += math.ulp(high) * (abs(high) >= EXACT_INTEGERS)
    ends = [Fraction(end) + origin if math.isfinite(end) else None for end in (low, high)]
    cancelled = Fraction(min(ledger[CANCELLED], 1e308)) * units[0]
    others = state.tally[COUNT, *where], state.steps, cancelled, float(ledger[BLUR])
    weight, mean, moments = _central(state.basis, table)
    return Rationals(weight, mean, moments, ends[0], ends[1], *others)


def _central(basis: Basis, table: Any) -> tuple[Fraction, Fraction, tuple[Fraction, ...]]:
    weight, mean, *higher = map(Fraction, table)
    if weight:
        weight, mean, *higher = basis.kernels.moments((weight, mean, *higher))
    return weight, mean, (Fraction(1), Fraction(0), *higher[1 - basis.order :])
