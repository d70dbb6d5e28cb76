"""`PiecewiseMoments`: moments of any real order, and metrics, on any real data."""

import math
from functools import partial
from itertools import islice
from typing import Any, Self

import numpy as np

from symmoments.accumulators.base import Mergeable
from symmoments.accumulators.bounds.cell_means import (
    function_means,
    mean_of,
    overall,
    partial_means,
)
from symmoments.accumulators.bounds.cells import COARSEST, FINEST, Cells, joined, with_values
from symmoments.accumulators.estimate import UNDEFINED, Estimate
from symmoments.accumulators.estimating import Estimating, Slabs, like, stray_fields, tally_from
from symmoments.accumulators.state.basis import quietly
from symmoments.accumulators.state.tally import STRAY_WEIGHT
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
from symmoments.intervals.kinds import KINDS, of_kind
from symmoments.intervals.ladder import SIDES

MAX_CELLS = 2**20
SLABS = 4  # sorted at a time: enough that merging their cells costs little beside it


class PiecewiseMoments(Estimating, Mergeable):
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
        super().__init__(Cells(np.empty((order + 3, 0))), nan_policy)

    @property
    def order(self) -> int:
        return int(self._state[0].order)

    @property
    def cells(self) -> int:
        """The most cells that the state may hold."""
        return self._budget

    @property
    def weight(self) -> float:
        cells, tally = self._state
        return float(cells.weight + tally[STRAY_WEIGHT])

    def update(self, x: Any, weights: Any = None) -> Self:
        """Add one series of real values, in place. `weights` is an array, or a function of x."""
        return self._update(x, weights, self._with_slabs)

    def mean(self) -> float:
        return float(self._finite(_mean))

    def moment(self, p: float, kind: str = "absolute") -> Estimate:
        """The central moment of order p: absolute, signed, upper, lower or principal."""
        p, kind = checked_power("p", p), checked_choice("kind", kind, KINDS)
        return Estimate(*self._finite(partial(_moment, p, kind), UNDEFINED))

    def metric(self, g: Any) -> Estimate:
        """The mean of g, a string in x or a SymPy expression. g must exist across each cell."""
        from symmoments.codegen.kernels.bounds import coefficient_function

        coefficients = coefficient_function(g, self.order)
        return Estimate(*self._finite(partial(_metric, g, coefficients), UNDEFINED))

    def __repr__(self) -> str:
        return f"<PiecewiseMoments order={self.order}, cells={self._budget}, count={self.count}>"

    def _with_slabs(self, cells: Cells, slabs: Slabs) -> Cells:
        while group := list(islice(slabs, SLABS)):
            cells = with_values(cells, group, self._budget)
        return cells

    @quietly
    def _absorb(self, other: Self) -> None:
        if other.order != self.order:
            raise InputError(
                f"Orders {self.order} and {other.order} cannot be merged. Give both the same order."
            )
        more, added = other._state
        with self._lock:
            cells, tally = self._state
            self._state = joined(cells, more, self._budget), tally + added

    def _blank(self) -> Self:
        return type(self)(self.order, self._budget, self._nan_policy)

    def _fields(self) -> dict[str, Any]:
        cells, tally = self._state
        return {
            "order": self.order,
            "cells": self._budget,
            "nan_policy": self._nan_policy,
            "table": cells.table,
            "coarseness": FINEST - cells.fineness,
            "count": cells.count_of_values,
            "roundings": cells.roundings,
            "weighted": cells.weighted,
            "strays": stray_fields(tally),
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
        tally = tally_from(cells.count_of_values, *fields["strays"])
        new._state = cells._replace(table=np.array(table, order="C")), tally
        return new


def _mean(cells: Cells) -> float:
    origin, offset = mean_of(cells)
    correction, bound = value_and_bound(offset)
    return origin + correction if bound < math.inf else origin


def _moment(p: float, kind: str, cells: Cells) -> tuple[Any, float]:
    mean = mean_of(cells)

    def one_side(side: str) -> Interval:
        return overall(cells, partial_means(cells, mean, p, SIDES[side])).clipped(0.0, math.inf)

    value, error = of_kind(kind, p, one_side)
    if not error < math.inf:
        raise ConvergenceError(
            f"The moment of order {p:g} has no finite bound, for a power of the data "
            "overflows. Scale the data down."
        )
    return value, error


def _metric(g: Any, coefficients: Any, cells: Cells) -> tuple[float, float]:
    means = function_means(cells, coefficients)
    value, error = value_and_bound(overall(cells, means))
    if not error < math.inf:
        low, high = cells.table[:2, np.argmax(np.abs(means.low) + np.abs(means.high))]
        place = f"at {low:.15g}" if low == high else f"in the cell [{low:.15g}, {high:.15g}]"
        raise ConvergenceError(
            f"The mean of {shown(g)} has no finite bound: the function may be undefined, or "
            f"overflow, {place}. Leave out the values that it cannot take"
            f"{'' if low == high else ', or use more cells if no value is at a pole'}."
        )
    return value, error
