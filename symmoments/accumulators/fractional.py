"""`FractionalMoment`: the paper's update for a non-integer order, corrected and bounded."""

import math
from types import ModuleType
from typing import Any, Self

from symmoments.accumulators.base import Accumulator
from symmoments.accumulators.bounded import (
    Strays,
    finite_slabs,
    like,
    weight_overflow,
)
from symmoments.accumulators.estimate import UNDEFINED, Estimate
from symmoments.accumulators.screening import NAN_POLICIES
from symmoments.codegen.kernels.cache import generated
from symmoments.codegen.orders import checked_power
from symmoments.errors import (
    MAX_ORDER,
    ConvergenceError,
    InputTypeError,
    checked_choice,
    checked_integer,
)
from symmoments.intervals import ladder
from symmoments.intervals.arithmetic import value_and_bound
from symmoments.intervals.arrays import blocks, quiet
from symmoments.intervals.kinds import KINDS, of_kind


class FractionalMoment(Accumulator):
    """One central moment of a real order, by the generalised binomial series.

    Use it when no value lies near the mean. The series converges while the mean stays nearer to
    the first batch's mean than any earlier point is. `PiecewiseMoments` takes any data.

    >>> f = FractionalMoment(2.5).update([0, 1, 5, 6]).update([4])
    >>> round(f.estimate().value, 9)
    8.706985555
    """

    def __init__(
        self, order: float, kind: str = "absolute", terms: int = 30, nan_policy: str = "propagate"
    ) -> None:
        self._order = checked_power("order", order, MAX_ORDER)
        self._kind = checked_choice("kind", kind, KINDS)
        self._terms = checked_integer("terms", terms, 1, ladder.MAX_TERMS)
        self._nan_policy = checked_choice("nan_policy", nan_policy, NAN_POLICIES)
        self._state = ladder.no_data(self._terms)
        self._strays = Strays()

    @property
    def order(self) -> float:
        return self._order

    @property
    def kind(self) -> str:
        return self._kind

    @property
    def terms(self) -> int:
        return self._terms

    @property
    def count(self) -> int:
        return int(self._state["count"] + self._strays.number)

    @property
    def weight(self) -> float:
        return float(self._state["weight"] + self._strays.weight)

    @quiet
    def update(self, x: Any, weights: Any = None) -> Self:
        """Add one series of real values, in place. `weights` is an array, or a function of x."""
        batch: list[Any] = []
        strays = self._strays
        for values, factors, more in finite_slabs(x, weights, self._nan_policy):
            batch += blocks(values, factors)
            strays = strays.joined(more)
        try:
            state = ladder.with_batch(self._formulas, self._order, self._state, batch)
        except OverflowError:
            raise weight_overflow() from None
        self._state, self._strays = state, strays
        return self

    @quiet
    def mean(self) -> float:
        if self._strays.number or not self.count:
            return self._strays.total if self.count else math.nan
        return value_and_bound(ladder.drift(self._state) + self._state["centre"])[0]

    @quiet
    def estimate(self) -> Estimate:
        """The moment of all the data so far. Raises `ConvergenceError` if it has no bound."""
        if self._strays.number or not self.count:
            return UNDEFINED
        p, state = self._order, self._state
        value, error = of_kind(
            self._kind, p, lambda side: ladder.partial_moment(self._formulas, p, state, side)
        )
        if not error < math.inf:
            raise ConvergenceError(ladder.obstacle(state))
        return Estimate(value, error)

    def __add__(self, other: object) -> Self:
        raise InputTypeError(
            "A FractionalMoment cannot be merged, for each keeps its sums about its own centre. "
            "Use PiecewiseMoments, which can."
        )

    __radd__ = __add__

    def __repr__(self) -> str:
        settings = f"order={self._order}, kind={self._kind!r}, terms={self._terms}"
        return f"<FractionalMoment {settings}, count={self.count}>"

    @property
    def _formulas(self) -> ModuleType:
        return generated("bounds.ladder", self._terms)

    def _blank(self) -> Self:
        return type(self)(self._order, self._kind, self._terms, self._nan_policy)

    def _fields(self) -> dict[str, Any]:
        return {
            "order": self._order,
            "kind": self._kind,
            "terms": self._terms,
            "nan_policy": self._nan_policy,
            "state": self._state,
            "strays": list(self._strays),
        }

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        new = cls(fields["order"], fields["kind"], fields["terms"], fields["nan_policy"])
        fields = like(fields, new._fields())
        new._state, new._strays = fields["state"], Strays(*fields["strays"])
        if bool(new._state["count"]) != (0 < new._state["weight"] < math.inf):
            raise ValueError("the count and the weight disagree")
        return new
