"""Central moments as the statistics see them, whatever form of state holds them."""

import math
from typing import Any

import numpy as np

from symmoments.accumulators.state.arrays import ArrayState
from symmoments.accumulators.state.basis import Array, Basis, Index
from symmoments.accumulators.state.ledger import CANCELLED_PAIRS, PAIRS
from symmoments.accumulators.state.scales import scaled
from symmoments.codegen.kernels import NO_MARGIN


class UndefinedStatisticError(Exception):
    """The statistic of one series is NaN."""


class Reading:
    """Of one series in Python floats. The readings of the other forms say where they differ."""

    root: Any = staticmethod(math.sqrt)
    number: Any = float  # gives a user's number a type that combines with the weight
    doubt: Any = 0  # the share of the squared weight within which the pairs are only rounding

    def __init__(self, basis: Basis, central: tuple[Any, ...], pairs: Any) -> None:
        self.basis, self.central, self.pairs = basis, central, pairs
        self.weight = central[0]

    def moment(self, *index: int) -> Any:
        """In working units, which `unscaled` takes back to those of the data."""
        value = self.central[self.basis.indices.index(index)]
        return value if index[0] % 2 or index[-1] % 2 else self.clipped(value, 0.0, math.inf)

    def mean(self, axis: int) -> Any:
        return self.central[1 + axis]

    def unscaled(self, value: Any, index: Index) -> Any:
        """A quantity that has the dimension of the moment `index`."""
        return value

    def real(self, value: Any) -> Any:
        """The value, for a statistic that only real data has."""
        return value

    def rounded(self, value: Any) -> Any:
        """A result that took a root."""
        return value

    def clipped(self, value: Any, low: float, high: float) -> Any:
        """A value that rounding may have taken past its limits."""
        return low if value < low else high if value > high else value

    def given(self, condition: Any, value: Any) -> Any:
        """The value. Where the condition fails, the statistic is NaN."""
        if not condition:
            raise UndefinedStatisticError
        return value

    def varying(self, *index: int) -> Any:
        """A variance, where it is not zero."""
        variance = self.real(self.moment(*index))
        return self.given(self.exceeds(variance, 0), variance)

    def weight_over(self, lost: Any) -> Any:
        """The weight, where it is enough to lose this much."""
        return self.given(self.exceeds(self.weight - lost, self.weight), self.weight)

    def exceeds(self, value: Any, size: Any) -> Any:
        """Whether a value is positive, and more than the rounding of something of this size."""
        return value > NO_MARGIN * size


class FloatsReading(Reading):
    """Of many series, in arrays."""

    root = staticmethod(np.sqrt)

    def clipped(self, value: Any, low: float, high: float) -> Any:
        return np.minimum(np.maximum(value, low), high)

    def given(self, condition: Any, value: Any) -> Any:
        return np.where(condition, value, np.nan)[()]


class RowsReading(FloatsReading):
    """Of the windows that a loop has found: their central moments, their count and their pairs."""

    def __init__(self, basis: Basis, rows: Array, origin: float) -> None:
        super().__init__(basis, tuple(rows[:-2]), rows[-1])
        self.count, self.origin = rows[-2], origin

    def mean(self, axis: int) -> Any:
        return self.central[1] + self.origin

    def clipped(self, value: Any, low: float, high: float) -> Any:
        return value  # nothing was subtracted

    def given(self, condition: Any, value: Any) -> Any:
        return value if np.all(condition) else super().given(condition, value)


class ArrayReading(FloatsReading):
    def __init__(self, state: ArrayState) -> None:
        super().__init__(state.basis, state.central, state.ledger[PAIRS])
        self.state, self.doubt = state, state.ledger[CANCELLED_PAIRS] / self.weight / self.weight
        if state.scale is not None:  # past these limits, no correction depends on the weight
            self.weight = np.clip(scaled(self.weight, state.scale[0]), 1e-150, 1e150)

    def mean(self, axis: int) -> Any:
        mean = self.unscaled(self.central[1 + axis], self.basis.indices[1 + axis])
        if self.state.origin is None:
            return mean
        return np.asarray(np.frompyfunc(_offset, 2, 1)(mean, self.state.origin[axis]), float)

    def unscaled(self, value: Any, index: Index) -> Any:
        if self.state.scale is None:
            return value
        return scaled(value, np.tensordot(index, self.state.scale[1:], 1))


def _offset(mean: float, origin: Any) -> float:
    nearest = float(origin)
    return math.fsum([mean, nearest, origin - type(origin)(nearest)])
