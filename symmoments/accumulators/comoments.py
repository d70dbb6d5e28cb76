"""`CoMoments`: the weighted central moments of two variables together."""

from typing import Any, Self

from symmoments.accumulators.inputs.arguments import checked_correction
from symmoments.accumulators.inputs.batches import AxisLike
from symmoments.accumulators.power_sums import UNIT, PowerSums
from symmoments.accumulators.readout import statistics
from symmoments.errors import MAX_CO_ORDER


class CoMoments(PowerSums):
    """Each mean of (x - mean x)^i (y - mean y)^j with i + j up to `order`.

    The settings and the rules for input are those of `Moments`. A pair is missing, or NaN, if
    either of its values is.

    >>> c = CoMoments().update([1, 2, 3, 4], [3, 5, 7, 9])
    >>> c.slope(), c.intercept(), c.r_squared()
    (2.0, 1.0, 1.0)
    """

    _VARIABLES, _MAX_ORDER = 2, MAX_CO_ORDER

    def __init__(self, order: int = 2, nan_policy: str = "propagate", exact: bool = False) -> None:
        super().__init__(order, nan_policy, exact)

    def update(self, x: Any, y: Any, weights: Any = None, axis: AxisLike = 0) -> Self:
        """Add a batch of pairs. A weight function is called as `weights(x, y)`."""
        return self._with(self._state_of([x, y], weights, axis))

    def push(self, x: Any, y: Any, weight: Any = UNIT) -> Self:
        """Add one pair."""
        if x.__class__ is y.__class__ is float and weight is UNIT:
            for pending in self._room:
                pending.append((x, y, 1.0))
                return self
        return self._push((x, y), weight)

    def remove(self, x: Any, y: Any, weights: Any = None, axis: AxisLike = 0) -> Self:
        """Take out pairs that were added. Warns if that leaves under 6 trustworthy digits."""
        return self._without(self._state_of([x, y], weights, axis))

    def mean(self) -> tuple[Any, Any]:
        """The mean of x and the mean of y."""
        return self._mean(0), self._mean(1)

    def moment(self, i: int, j: int) -> Any:
        """The weighted mean of (x - mean x)^i (y - mean y)^j."""
        index = self._order_of("i", i), self._order_of("j", j)
        return self._read(self._order_of("i + j", sum(index)), statistics.moment, index)

    def cov(self, ddof: float = 0, weighting: str = "frequency") -> Any:
        """The covariance. The arguments are those of `Moments.var`."""
        usual = ddof.__class__ is int and weighting == "frequency"
        try:
            if usual and (covariance := self._current().usual_second(ddof)) is not None:
                return covariance
        except OverflowError:  # of a huge ddof, which is refused below
            pass
        return self._read(2, statistics.second, (1, 1), *checked_correction(ddof, weighting))

    def corr(self) -> Any:
        """Pearson's correlation. NaN if either variable is constant."""
        return self._read(2, statistics.correlation, "correlation")

    def r_squared(self) -> Any:
        """The share of the variance of y that the least-squares line explains."""
        return self._read(2, statistics.correlation, "r_squared")

    def slope(self) -> Any:
        """The slope of the weighted least-squares line of y on x."""
        return self._read(2, statistics.slope)

    def intercept(self) -> Any:
        """The value of that line at x = 0."""
        return self._read(2, statistics.intercept)

    def __repr__(self) -> str:
        return self._described("cov")
