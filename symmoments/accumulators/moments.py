"""`Moments`: the weighted central moments of one variable."""

from typing import TYPE_CHECKING, Any, Self

from symmoments.accumulators.inputs.batches import AxisLike
from symmoments.accumulators.power_sums import UNIT, Labelled, PowerSums
from symmoments.accumulators.readout.queries import Statistics
from symmoments.errors import MAX_ORDER, InputError

if TYPE_CHECKING:
    from sympy import Expr


class Moments(PowerSums, Statistics):
    """The weight, the mean and the central moments up to `order`, of data that need not be kept.

    `nan_policy` is "propagate", "omit" or "raise". With `exact=True` nothing is rounded.

    >>> m = Moments(order=4).update([1e12 + 1, 1e12 + 2, 1e12 + 3])
    >>> m.push(1e12 + 10).var()
    12.5
    """

    _VARIABLES, _MAX_ORDER = 1, MAX_ORDER

    def __init__(self, order: int = 4, nan_policy: str = "propagate", exact: bool = False) -> None:
        super().__init__(order, nan_policy, exact)

    @classmethod
    def from_moments(
        cls,
        weight: Any,
        mean: Any,
        *central: Any,
        count: Any = None,
        weight_squares: Any = None,
        low: Any = None,
        high: Any = None,
        nan_policy: str = "propagate",
        exact: bool = False,
    ) -> Self:
        """An accumulator for data of which only the weight, the mean and M2, M3, ... are left.

        The moments are divided by the weight, with no correction for bias. What else is known may
        be given: the `count`, the sum of the squared weights for `weighting="reliability"`, and
        the `low` and `high` ends of the data for `metric`.
        """
        from symmoments.accumulators.batch.published import published

        if not central:
            raise InputError("from_moments needs the weight, the mean and at least the variance.")
        accumulator = cls(len(central) + 1, nan_policy, exact)
        known = {"count": count, "weight_squares": weight_squares, "low": low, "high": high}
        state, axes = published(accumulator._state.basis, [weight, mean, *central], known, exact)
        return accumulator._with(state if axes is None else Labelled(state, axes))

    def update(self, x: Any, weights: Any = None, axis: AxisLike = 0) -> Self:
        """Add a batch whose `axis` runs over observations. Returns the accumulator.

        `axis` may be a tuple, or name dimensions of xarray. Labelled data is matched by label.
        Give a weight for each observation or for each element, or a function that finds them.
        """
        return self._with(self._state_of([x], weights, axis))

    def push(self, x: Any, weight: Any = UNIT) -> Self:
        """Add one observation: a number, or an array with a number for each series."""
        if x.__class__ is float and weight is UNIT:
            for pending in self._room:
                pending.append(x)
                return self
        return self._push((x,), weight)

    def remove(self, x: Any, weights: Any = None, axis: AxisLike = 0) -> Self:
        """Take out a batch that was added. Warns if that leaves under 6 trustworthy digits."""
        return self._without(self._state_of([x], weights, axis))

    def metric(
        self, g: "str | Expr", x: Any = None, weights: Any = None, axis: AxisLike = 0
    ) -> Any:
        """The weighted mean of g(x), as an `Estimate` whose error bound holds.

        `g` is a string in x, or a SymPy expression. A batch `x` is evaluated directly and counted
        in the result, but is not stored. Raises `ConvergenceError` if there is no finite bound.
        """
        from symmoments.accumulators.bounds.metrics import metric

        if x is None and weights is not None:
            raise InputError("These weights are for a batch x, and there is none. Pass x too.")
        batch = None if x is None else self._batch_like(x, weights, axis)
        return metric(self._current(), g, batch, self._nan_policy)

    def __repr__(self) -> str:
        return self._described("mean", "var")


def moments(
    x: Any,
    order: int = 4,
    weights: Any = None,
    axis: AxisLike = 0,
    nan_policy: str = "propagate",
    exact: bool = False,
) -> Moments:
    """A new `Moments` that holds `x`.

    >>> moments([1.0, 2.5, 3.0, 9.0], weights=[3, 1, 2, 2]).mean()
    3.6875
    """
    return Moments(order, nan_policy, exact).update(x, weights, axis)
