"""`PiecewiseMoments`: moments of any real order, and metrics, on any real data."""

import math
from functools import reduce
from itertools import islice
from typing import Any, Self

import numpy as np

from symmoments.accumulators.base import Mergeable
from symmoments.accumulators.bounded import Strays, finite_slabs, like
from symmoments.accumulators.cell_means import function_means, mean_of, overall, partial_means
from symmoments.accumulators.cells import COARSEST, FINEST, Cells, joined, with_values
from symmoments.accumulators.estimate import UNDEFINED, Estimate
from symmoments.accumulators.screening import NAN_POLICIES
from symmoments.codegen.orders import checked_power
from symmoments.errors import (
    MAX_ORDER,
    ConvergenceError,
    InputError,
    checked_choice,
    checked_integer,
    shown,
)
from symmoments.intervals.arithmetic import Interval, value_and_bound
from symmoments.intervals.arrays import quiet
from symmoments.intervals.kinds import KINDS, of_kind
from symmoments.intervals.ladder import SIDES

MAX_CELLS = 2**20
SLABS = 4  # sorted at a time: enough that merging their cells costs little beside it


class PiecewiseMoments(Mergeable):
    """Keeps integer moments up to `order` in at most `cells` narrow cells.

    From those it bounds a central moment of any order p > 0, or the mean of a function. Both are
    chosen afterwards. States merge with `+`.

    >>> p = PiecewiseMoments().update([1, 2, 4, 9])
    >>> round(p.moment(1).value, 9), round(p.metric("log(x)").value, 9)
    (2.5, 1.06916653)
    """

    def __init__(self, order: int = 8, cells: int = 2048, nan_policy: str = "propagate") -> None:
        advice = "It is the order kept in each cell: give a real order to moment()."
        order = checked_integer("order", order, 2, MAX_ORDER, advice)
        self._budget = checked_integer("cells", cells, 2, MAX_CELLS, "The limit is 2^20.")
        self._nan_policy = checked_choice("nan_policy", nan_policy, NAN_POLICIES)
        self._cells = Cells(np.empty((order + 3, 0)))
        self._strays = Strays()

    @property
    def order(self) -> int:
        return self._cells.order

    @property
    def cells(self) -> int:
        """The most cells that the state may hold."""
        return self._budget

    @property
    def count(self) -> int:
        return self._cells.count_of_values + self._strays.number

    @property
    def weight(self) -> float:
        return self._cells.weight + self._strays.weight

    @quiet
    def update(self, x: Any, weights: Any = None) -> Self:
        """Add one series of real values, in place. `weights` is an array, or a function of x."""
        cells, strays = self._cells, self._strays
        slabs = finite_slabs(x, weights, self._nan_policy)
        while group := list(islice(slabs, SLABS)):
            strays = reduce(Strays.joined, (more for _, _, more in group), strays)
            cells = with_values(cells, [slab[:2] for slab in group], self._budget)
        self._cells, self._strays = cells, strays
        return self

    @quiet
    def mean(self) -> float:
        if self._is_undefined:
            return self._strays.total if self.count else math.nan
        origin, offset = mean_of(self._cells)
        correction, bound = value_and_bound(offset)
        return origin + correction if bound < math.inf else origin

    @quiet
    def moment(self, p: float, kind: str = "absolute") -> Estimate:
        """The central moment of order p: absolute, signed, upper, lower or principal."""
        p, kind = checked_power("p", p), checked_choice("kind", kind, KINDS)
        if self._is_undefined:
            return UNDEFINED
        mean = mean_of(self._cells)

        def partial(side: str) -> Interval:
            means = partial_means(self._cells, mean, p, SIDES[side])
            return overall(self._cells, means).clipped(0.0, math.inf)

        value, error = of_kind(kind, p, partial)
        if not error < math.inf:
            raise ConvergenceError(
                f"The moment of order {p:g} has no finite bound, for a power of the data "
                "overflows. Scale the data down."
            )
        return Estimate(value, error)

    @quiet
    def metric(self, g: Any) -> Estimate:
        """The mean of g, a string in x or a SymPy expression. g must exist across each cell."""
        from symmoments.codegen.kernels.bounds import coefficient_function

        coefficients = coefficient_function(g, self.order)
        if self._is_undefined:
            return UNDEFINED
        means = function_means(self._cells, coefficients)
        value, error = value_and_bound(overall(self._cells, means))
        if not error < math.inf:
            low, high = self._cells.table[:2, np.argmax(np.abs(means.low) + np.abs(means.high))]
            place = f"at {low:.15g}" if low == high else f"in the cell [{low:.15g}, {high:.15g}]"
            raise ConvergenceError(
                f"The mean of {shown(g)} has no finite bound: the function may be undefined, or "
                f"overflow, {place}. Leave out the values that it cannot take"
                f"{'' if low == high else ', or use more cells if no value is at a pole'}."
            )
        return Estimate(value, error)

    def __repr__(self) -> str:
        return f"<PiecewiseMoments order={self.order}, cells={self._budget}, count={self.count}>"

    @property
    def _is_undefined(self) -> bool:
        return bool(self._strays.number or not self.count)

    @quiet
    def _absorb(self, other: Self) -> None:
        if other.order != self.order:
            raise InputError(
                f"Orders {self.order} and {other.order} cannot be merged. Give both the same order."
            )
        self._cells = joined(self._cells, other._cells, self._budget)
        self._strays = self._strays.joined(other._strays)

    def _blank(self) -> Self:
        return type(self)(self.order, self._budget, self._nan_policy)

    def _fields(self) -> dict[str, Any]:
        cells = self._cells
        return {
            "order": self.order,
            "cells": self._budget,
            "nan_policy": self._nan_policy,
            "table": cells.table,
            "coarseness": FINEST - cells.fineness,
            "count": cells.count_of_values,
            "roundings": cells.roundings,
            "weighted": cells.weighted,
            "strays": list(self._strays),
        }

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        new = cls(fields["order"], fields["cells"], fields["nan_policy"])
        fields = like(fields, new._fields())
        table, fineness = fields["table"], FINEST - fields["coarseness"]
        cells = Cells(table, fineness, fields["count"], fields["roundings"], fields["weighted"])
        if not (
            (table.dtype, table.shape[:-1]) == (float, (new.order + 3,))
            and bool(cells.count_of_values) <= cells.size <= min(new.cells, cells.count_of_values)
            and fineness >= COARSEST
            and np.isfinite(table).all()
            and (table[0] <= table[1]).all()
            and (table[2] > 0).all()
        ):
            raise ValueError("the table is not one of cells")
        new._cells = cells._replace(table=np.array(table, order="C"))
        new._strays = Strays(*fields["strays"])
        return new
