"""`FractionalMoment`: the paper's update for a non-integer order, corrected and bounded."""

import math
from types import ModuleType
from typing import Any, Self

from symmoments.accumulators.bounds.cells import weight_overflow
from symmoments.accumulators.estimate import UNDEFINED, Estimate
from symmoments.accumulators.estimating import Estimating, Slabs, like, stray_fields, tally_from
from symmoments.accumulators.state.tally import STRAY_WEIGHT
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
from symmoments.intervals.arrays import blocks
from symmoments.intervals.kinds import KINDS, of_kind


class FractionalMoment(Estimating):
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
        super().__init__(ladder.no_data(self._terms), nan_policy)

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
    def weight(self) -> float:
        sums, tally = self._state
        return float(sums["weight"] + tally[STRAY_WEIGHT])

    def update(self, x: Any, weights: Any = None) -> Self:
        """Add one series of real values, in place. `weights` is an array, or a function of x."""
        return self._update(x, weights, self._with_slabs)

    def mean(self) -> float:
        return float(self._finite(lambda s: value_and_bound(ladder.drift(s) + s["centre"])[0]))

    def estimate(self) -> Estimate:
        """The moment of all the data so far. Raises `ConvergenceError` if it has no bound."""
        return Estimate(*self._finite(self._bounded, UNDEFINED))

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

    def _with_slabs(self, sums: Any, slabs: Slabs) -> Any:
        batch = [block for slab in slabs for block in blocks(*slab)]
        try:
            return ladder.with_batch(self._formulas, self._order, sums, batch)
        except OverflowError:
            raise weight_overflow() from None

    def _bounded(self, sums: Any) -> tuple[Any, float]:
        p = self._order
        value, error = of_kind(
            self._kind, p, lambda side: ladder.partial_moment(self._formulas, p, sums, side)
        )
        if not error < math.inf:
            raise ConvergenceError(ladder.obstacle(sums))
        return value, error

    def _blank(self) -> Self:
        return type(self)(self._order, self._kind, self._terms, self._nan_policy)

    def _fields(self) -> dict[str, Any]:
        sums, tally = self._state
        return {
            "order": self._order,
            "kind": self._kind,
            "terms": self._terms,
            "nan_policy": self._nan_policy,
            "state": sums,
            "strays": stray_fields(tally),
        }

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        new = cls(fields["order"], fields["kind"], fields["terms"], fields["nan_policy"])
        fields = like(fields, new._fields())
        sums = fields["state"]
        new._state = sums, tally_from(sums["count"], *fields["strays"])
        if bool(sums["count"]) != (0 < sums["weight"] < math.inf):
            raise ValueError("the count and the weight disagree")
        return new
