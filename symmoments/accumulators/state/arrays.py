"""The state of any number of series of real data, in arrays of float64.

The generated programs work on a table of scaled numbers. Each series has a power of two for its
data and one for its weights. For ordinary data both are 2^0, and no scaling is done.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from symmoments.accumulators.state import rounding
from symmoments.accumulators.state.basis import SAFE_ORDER, Array, Basis, quietly
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.ledger import (
    BLUR,
    CANCELLED,
    DEGREES,
    LEAST,
    PAIRS,
    ledger_of,
)
from symmoments.accumulators.state.scales import common_scale, scaled
from symmoments.accumulators.state.tally import COUNT, STRAY_WEIGHT, STRAYS, tally_of
from symmoments.codegen.kernels import BLOCK, MOST_MOMENT, MOST_WEIGHT
from symmoments.errors import InputError, shown


@dataclass(eq=False)
class ArrayState(AnyState):
    """The last axes of each array run over the series."""

    WIDTH = 1

    basis: Basis
    tally: Array
    table: Array
    ledger: Array
    low: Array  # for each variable, unscaled; after a removal, they still enclose the data
    high: Array
    steps: int  # at least the number of merges in a row that any value has been through
    scale: Array | None = None  # the exponent of the weights, then that of each variable
    origin: Array | None = None  # exact numbers, taken from data that float64 would round
    errors: Array | None = None  # samples of what rounding did to the table: see `rounding`

    @property
    def exponents(self) -> Array:
        if self.scale is not None:
            return self.scale
        return np.zeros((1 + self.basis.variables, *self.shape), np.int64)

    @property
    def is_empty(self) -> bool:
        return not (self.tally[COUNT].any() or self.ledger[CANCELLED].any())

    @property
    def is_bare(self) -> bool:
        return self.scale is None and self.origin is None and self.errors is None

    @cached_property
    def lightest(self) -> float:
        """The least weight of any series, if the state is usual, and otherwise 0."""
        usual = self.is_bare and self.shape and self.table.size and not self.tally[STRAYS].any()
        return float(self.table[0].min()) if usual else 0.0

    @cached_property
    def central(self) -> tuple[Any, ...]:
        return tuple(self.basis.kernels.moments(self.table))

    @quietly
    def with_row(self, point: tuple[Any, ...], weight: float) -> AnyState | None:
        basis, table = self.basis, self.table
        if not 0 < weight <= self.lightest or basis.order > SAFE_ORDER:
            return None
        for x in point:
            if (
                x.__class__ is not np.ndarray
                or x.shape != table.shape[1:]
                or x.dtype.char not in "df"
            ):
                return None
        kernels, tally, ledger = basis.kernels, self.tally.copy(), self.ledger.copy()
        new = (
            kernels.push_unit(table, *point) if weight == 1 else kernels.push(table, *point, weight)
        )
        tally[COUNT] = tally[COUNT] + 1.0
        ledger[PAIRS] = kernels.pairs_merged(weight, 0.0, table[0], ledger[PAIRS])
        np.minimum(ledger[LEAST], weight, out=ledger[LEAST])
        row = np.array(point)
        low, high = np.minimum(self.low, row), np.maximum(self.high, row)
        state = ArrayState(basis, tally, np.array(new), ledger, low, high, self.steps + 1)
        state.lightest = self.lightest + weight
        return state if state.is_moderate() else None

    def usual_mean(self, axis: int) -> Any:
        if not self.lightest:
            return None
        return self.basis.kernels.locate(*self.table[: 1 + 2 * self.basis.variables])[1 + axis]

    def usual_second(self, ddof: float) -> Any:
        if ddof or not self.lightest:
            return None
        if self.basis.variables == 2:
            return self.basis.kernels.second_moments(self.table[:8])[-2]
        return np.maximum(self.basis.kernels.second_moments(self.table[:4])[-1], 0.0)

    def has_lost(self, order: int) -> bool:
        return self.errors is not None and bool(rounding.lost(self, order).any())

    @quietly
    def weight(self) -> Any:
        return scaled(self.table[0], self.exponents[0]) + self.tally[STRAY_WEIGHT]

    @quietly
    def decayed(self, factor: Any) -> AnyState:
        mantissa, exponent = math.frexp(rounded := _as_float(factor))
        if abs(exponent) < 32:
            mantissa, exponent = rounded, 0
        kernels, tally, scale = self.basis.kernels, self.tally.copy(), self.exponents.copy()
        tally[STRAY_WEIGHT] *= rounded
        scale[0] += exponent
        ledger = self.ledger * mantissa ** DEGREES.reshape(-1, *[1] * len(self.shape))
        ledger[PAIRS] = kernels.pairs_decayed(self.ledger[PAIRS], mantissa)
        table = np.array(kernels.decay(self.table, mantissa))
        errors = None if self.errors is None else self.errors * mantissa
        state = replace(
            self,
            tally=tally,
            table=table,
            ledger=ledger,
            steps=self.steps + 1,
            scale=scale if scale.any() else None,
            errors=rounding.rounded_again(errors, self.basis, table),
        )
        if state.scale is None and state.is_moderate():
            return state
        return state.rescaled(common_scale(state, state))

    @quietly
    def widened(self) -> AnyState:
        from symmoments.accumulators.state.rings import from_floats

        return from_floats(self.rescaled(np.zeros_like(self.exponents)))

    def is_moderate(self) -> bool:
        """Whether the scale suits the sums, so that none has overflowed or underflowed."""
        table, order = self.table, self.basis.order
        even = table.take([0, *self.basis.rows[order - order % 2]], 0)
        size = np.vdot(table, table) if table.size <= BLOCK else abs(table).max() ** 2
        if not table.size or (size < MOST_WEIGHT**2 and even.item(even.argmin()) * MOST_WEIGHT > 1):
            return True
        weight, top = even[0], abs(even[1:])
        weighs = (weight < MOST_WEIGHT) & (weight * MOST_WEIGHT > 1)
        spreads = (top <= MOST_MOMENT * weight) & (top * MOST_MOMENT >= weight)
        suits = (weighs & (spreads | (self.low == self.high))) | (self.low > self.high)
        return bool(suits.all() and np.isfinite(table).all())

    def rescaled(self, scale: Array) -> Self:
        change = self.exponents - scale
        shifts = np.tensordot(self.basis.degrees, change, 1)
        return replace(
            self,
            table=scaled(self.table, shifts),
            ledger=scaled(self.ledger, np.multiply.outer(DEGREES, change[0])),
            scale=scale if scale.any() else None,
            errors=None if self.errors is None else scaled(self.errors, shifts[:, None]),
        )

    @quietly
    def _merged(self, other: Self) -> "ArrayState":
        a, b = self._aligned(other)
        if a.scale is None and b.scale is None and (both := a._joined(b)).is_moderate():
            return both
        scale = common_scale(a, b)
        return a.rescaled(scale)._joined(b.rescaled(scale))

    @quietly
    def _removed(self, gone: Self, tally: Array, count: Array) -> tuple[AnyState, bool]:
        from symmoments.accumulators.state.removal import removed

        held, gone = self._aligned(gone)
        return removed(held, gone.rescaled(held.exponents), tally, count)

    def _aligned(self, other: Self) -> tuple[Self, Self]:
        if self.origin is None and other.origin is None:
            return self, other
        from symmoments.accumulators.state.origins import aligned

        return aligned(self, other)  # type: ignore[return-value]

    def _joined(self, other: Self) -> "ArrayState":
        a, b, kernels = self, other, self.basis.kernels
        # The new mean is most accurate as a correction to that of the heavier side.
        swap = a.table[0] < b.table[0]
        heavy, light = np.where(swap, b.table, a.table), np.where(swap, a.table, b.table)
        table = np.where(light[0] == 0, heavy, kernels.merge(heavy, light))
        ledger = a.ledger + b.ledger
        ledger[PAIRS] = kernels.pairs_merged(
            a.table[0], a.ledger[PAIRS], b.table[0], b.ledger[PAIRS]
        )
        ledger[LEAST] = np.minimum(a.ledger[LEAST], b.ledger[LEAST])
        ledger[BLUR] = np.maximum(a.ledger[BLUR], b.ledger[BLUR])
        low, high = np.minimum(a.low, b.low), np.maximum(a.high, b.high)
        steps, errors = max(a.steps, b.steps) + 1, rounding.of_merge(a, b, table)
        tally = a.tally + b.tally
        return ArrayState(
            a.basis, tally, table, ledger, low, high, steps, a.scale, a.origin, errors
        )


def blank(basis: Basis, shape: tuple[int, ...]) -> ArrayState:
    """Series that have no data."""
    table, low = np.zeros((basis.size, *shape)), np.full((basis.variables, *shape), np.inf)
    return ArrayState(basis, tally_of(0, shape), table, ledger_of(table[0], np.inf), low, -low, 0)


def _as_float(factor: Any) -> float:
    if 2.0**-1022 <= factor <= 2.0**1023 or isinstance(factor, float):
        return float(factor)
    raise InputError(
        f"The factor {shown(factor)} is beyond the range of float64. "
        "Decay in several steps, or use exact=True."
    )
