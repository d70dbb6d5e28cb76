"""What can be asked of `Moments` and of its siblings. Each says where its state comes from."""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from symmoments.accumulators.inputs.arguments import checked_correction, checked_flag
from symmoments.accumulators.inputs.screening import NAN_POLICIES
from symmoments.accumulators.readout import statistics
from symmoments.accumulators.readout.results import read, returned
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.tally import COUNT, stray_mean
from symmoments.errors import (
    MAX_ORDER,
    InputError,
    checked_choice,
    checked_integer,
    warn,
)

MAX_UNBIASED_ORDER = 16

LOST = (
    "{} fewer than 6 trustworthy digits, because {}. Use exact=True, merge the parts that are to "
    "stay, or for a sliding window use Window."
)


class Readable:
    """The settings, the count and the weight, and the way to any statistic."""

    _order: int
    _nan_policy: str
    _warned_of: AnyState | None = None

    @property
    def order(self) -> int:
        return self._order

    @property
    def nan_policy(self) -> str:
        return self._nan_policy

    @property
    def count(self) -> Any:
        """How many points there are, not counting dropped ones. NaN where that is not known."""
        count = self._current().tally[COUNT]
        return returned(count if np.isnan(count).any() else count.astype(np.int64))

    @property
    def weight(self) -> Any:
        """The total weight."""
        return returned(self._current().weight())

    def _current(self) -> AnyState:
        raise NotImplementedError

    def _trusted(self, order: int) -> AnyState:
        """The state. Warns if a moment up to this order is lost, unless its removal just did."""
        state = self._current()
        if state.has_lost(order) and state is not self._warned_of:
            warn_of_loss()
        return state

    def _read(self, order: int, statistic: Callable[..., Any], *given: Any) -> Any:
        """A statistic of the moments up to this order."""
        return read(self._trusted(order), statistic, *given)

    def _mean(self, axis: int) -> Any:
        if (mean := self._current().usual_mean(axis)) is not None:
            return mean
        state = self._trusted(1)
        stray = stray_mean(state.tally) if state.basis.variables == 1 else math.nan
        return read(state, statistics.mean, axis, stray=stray)

    def _order_of(self, name: str, k: int, lowest: int = 0) -> int:
        advice = "For a higher one, make the accumulator with a higher order."
        return checked_integer(name, k, lowest, self.order, advice)


class Statistics(Readable):
    """The statistics of one variable."""

    _MAKER: ClassVar[str] = "Moments(order={})"

    def __init__(self, order: int, nan_policy: str) -> None:
        self._order = checked_integer("order", order, 2, MAX_ORDER)
        self._nan_policy = checked_choice("nan_policy", nan_policy, NAN_POLICIES)

    def mean(self) -> Any:
        return self._mean(0)

    def var(self, ddof: float = 0, weighting: str = "frequency") -> Any:
        """The variance. `weighting` says what `ddof` takes the weights for: repeats of a value
        ("frequency"), or its relative importance ("reliability")."""
        usual = ddof.__class__ is int and weighting == "frequency"
        try:
            if usual and (variance := self._current().usual_second(ddof)) is not None:
                return variance
        except OverflowError:  # of ddof, which is refused below
            pass
        return self._read(2, statistics.second, (2,), *checked_correction(ddof, weighting))

    def std(self, ddof: float = 0, weighting: str = "frequency") -> Any:
        """The square root of `var`. It is finite even where the variance overflows."""
        return self._read(2, statistics.deviation, *checked_correction(ddof, weighting))

    def skew(self, bias: bool = True) -> Any:
        """The skewness, as in SciPy. With `bias=False` the weights count as repeats."""
        self._needs(3, "skew")
        return self._read(3, statistics.shape, 3, "skewness", checked_flag("bias", bias))

    def kurtosis(self, fisher: bool = True, bias: bool = True) -> Any:
        """The kurtosis, as in SciPy: less 3 if `fisher`."""
        self._needs(4, "kurtosis")
        name = "excess_kurtosis" if checked_flag("fisher", fisher) else "kurtosis"
        return self._read(4, statistics.shape, 4, name, checked_flag("bias", bias))

    def moment(self, k: int, bias: bool = True) -> Any:
        """The weighted mean of (x - mean)^k. With `bias=False`, the unbiased estimator of the
        population's, for which the weights count as repeats."""
        k = self._order_of("k", k)
        if checked_flag("bias", bias) or k < 2:
            return self._read(k, statistics.moment, (k,))
        return self._read(k, statistics.unbiased, "unbiased_moment", _checked_unbiased(k))

    def standardized(self, k: int) -> Any:
        """The moment of order k, in units of the standard deviation."""
        k = self._order_of("k", k)
        return self._read(k, statistics.standardized, k)

    def cumulant(self, k: int) -> Any:
        """The cumulant of order k. The first is the mean."""
        k = self._order_of("k", k, lowest=1)
        return self._mean(0) if k == 1 else self._read(k, statistics.cumulant, k)

    def kstat(self, k: int = 2) -> Any:
        """The k-statistic: the unbiased estimator of a cumulant. The weights count as repeats."""
        k = _checked_unbiased(self._order_of("k", k, lowest=1))
        return self._mean(0) if k == 1 else self._read(k, statistics.unbiased, "kstat", k)

    def _needs(self, order: int, name: str) -> None:
        if self._order < order:
            raise InputError(
                f"{name}() needs order {order}, and this accumulator has order {self.order}. "
                f"Make it with {self._MAKER.format(order)}."
            )


def warn_of_loss() -> None:
    words = "This statistic has", "earlier removals or merges cancelled most of the sums"
    warn(LOST.format(*words))


def _checked_unbiased(k: int) -> int:
    advice = "An unbiased estimator of a higher order is too long to derive."
    return checked_integer("k", k, 1, MAX_UNBIASED_ORDER, advice)
