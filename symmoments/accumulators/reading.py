"""Central moments as the statistics see them, whatever kind of number holds them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from symmoments.accumulators.floats import Floats, scaled
from symmoments.accumulators.layout import Index, Layout
from symmoments.codegen.kernels.cache import generated

# A divisor that is less than this share of the weight has under 6 digits, and counts as zero.
NO_MARGIN = 1e-10


def formulas() -> Any:
    return generated("plain.estimators")


class Reading(ABC):
    """`moments` are in working units, which `unscaled` takes back to those of the data."""

    weight: Any
    squares: Any  # of the weights; NaN if it is not known

    def __init__(self, layout: Layout, central: tuple[Any, ...]) -> None:
        higher = layout.indices[1 + layout.variables :]
        self.layout = layout
        self.means = list(central[layout.centre])
        self.moments: dict[Index, Any] = dict(zip(higher, central[layout.sums], strict=True))

    @abstractmethod
    def unscaled(self, value: Any, index: Index) -> Any:
        """A quantity that has the dimension of the moment `index`."""

    @abstractmethod
    def provided(self, condition: Any, compute: Callable[[], Any]) -> Any:
        """The computed value where the condition holds, and NaN elsewhere."""

    @abstractmethod
    def is_positive(self, variance: Any) -> Any: ...

    @abstractmethod
    def exceeds(self, lost: Any) -> Any:
        """Whether the weight is enough to lose this much of it."""

    @abstractmethod
    def root(self, variance: Any) -> Any: ...

    def mean(self, axis: int = 0) -> Any:
        return self.means[axis]

    def real(self, value: Any) -> Any:
        """The value, for a statistic that only real data has."""
        return value

    def number(self, value: float) -> Any:
        """A user's number, in a type that combines with the weight."""
        return value

    def rounded(self, value: Any) -> Any:
        """A result that took a root."""
        return value

    def standardized(self, value: Any, variance: Any, k: int) -> Any:
        """A quantity of order k in units of the standard deviation."""
        ratio = formulas().standardized(value, variance, k // 2) if k > 1 else value
        return (
            self.rounded(formulas().standardized(ratio, self.root(variance), 1)) if k % 2 else ratio
        )

    def within_one(self, value: Any) -> Any:
        """A correlation, which rounding may have taken past 1."""
        return value


class FloatReading(Reading):
    """All the series of a float state at once."""

    def __init__(self, state: Floats) -> None:
        super().__init__(state.layout, state.layout.kernels.moments(state.table))
        self.state = state
        weight, exponent = state.table[0], 0 if state.scale is None else state.scale[0]
        # A weight beyond these limits is as good as 0, or as infinity, to every correction.
        self.weight = (
            weight if state.scale is None else np.clip(scaled(weight, exponent), 1e-150, 1e150)
        )
        self.squares = state.squares / weight / weight * self.weight * self.weight
        for index, moment in self.moments.items():
            if not any(k % 2 for k in index):
                self.moments[index] = np.maximum(moment, 0)

    def unscaled(self, value: Any, index: Index) -> Any:
        if self.state.scale is None:
            return value
        return scaled(value, np.tensordot(index, self.state.scale[1:], 1))

    def mean(self, axis: int = 0) -> Any:
        mean = self.unscaled(self.means[axis], self.layout.indices[1 + axis])
        if self.state.origin is None:
            return mean
        return np.asarray(np.frompyfunc(_offset, 2, 1)(mean, self.state.origin[axis]), float)

    def provided(self, condition: Any, compute: Callable[[], Any]) -> Any:
        return np.where(condition, compute(), np.nan)[()]

    def is_positive(self, variance: Any) -> Any:
        return variance > 0

    def exceeds(self, lost: Any) -> Any:
        return self.weight - lost > NO_MARGIN * self.weight

    def number(self, value: float) -> Any:
        return float(value)

    def root(self, variance: Any) -> Any:
        return np.sqrt(variance)

    def standardized(self, value: Any, variance: Any, k: int) -> Any:
        unit = np.frexp(variance)[1] // 2  # or a power of the variance might vanish
        return super().standardized(np.ldexp(value, -k * unit), np.ldexp(variance, -2 * unit), k)

    def within_one(self, value: Any) -> Any:
        return np.clip(value, -1, 1)


def _offset(mean: float, origin: int) -> float:
    return math.fsum([mean, origin, origin - int(float(origin))])
