"""The usual state: one series of finite Python floats, of a moderate scale and a safe order."""

import math
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np

from symmoments.accumulators.state.arrays import ArrayState, blank
from symmoments.accumulators.state.basis import SAFE_ORDER, Array, Basis
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.ledger import CANCELLED, LEAST, PAIRS, ledger_of
from symmoments.accumulators.state.tally import COUNT, STRAYS, tally_of
from symmoments.codegen.kernels.cache import generated


class ScalarState(AnyState, tuple[Any, ...]):
    """The table, the count, the pairs, the least weight, the steps, and the range.

    Each basis has a subclass, whose short paths are the generated functions themselves.
    """

    __slots__ = ()
    WIDTH, shape = 0, ()
    kernels: ClassVar[Any]

    @property
    def tally(self) -> Array:  # type: ignore[override]
        return tally_of(self[self.basis.size])

    @property
    def is_empty(self) -> bool:
        return not self[0]

    def weight(self) -> Any:
        return self[0]

    def decayed(self, factor: Any) -> AnyState:
        state = self.kernels.decayed(self, factor) if factor.__class__ is float else None
        return state or narrowed(self.widened().decayed(factor))

    def widened(self) -> ArrayState:
        basis = self.basis
        count, pairs, least, steps, *ends = self[basis.size :]
        table, (low, high) = np.array(self[: basis.size]), np.reshape(ends, (2, -1))
        return ArrayState(basis, tally_of(count), table, ledger_of(pairs, least), low, high, steps)

    def _merged(self, other: Self) -> AnyState:
        return self.kernels.merged(self, other) or self.widened()._merged(other.widened())

    def _removed(self, gone: Self, tally: Array, count: Array) -> tuple[AnyState, bool]:
        return self.widened()._removed(gone.widened(), tally, count)


@cache
def scalar_form(basis: Basis) -> Any:
    kernels = generated("scalars.scalar", basis.order, basis.variables)
    short = {"pushed": kernels.pushed, "usual_mean": kernels.mean, "usual_second": kernels.second}
    members = {"__slots__": (), "basis": basis, "kernels": kernels, **short}
    return type("ScalarState", (ScalarState,), members)


@cache
def nothing(basis: Basis) -> AnyState:
    if basis.order > SAFE_ORDER:
        return blank(basis, ())
    ends = [math.inf] * basis.variables + [-math.inf] * basis.variables
    state: AnyState = scalar_form(basis)((*[0.0] * basis.size, 0.0, 0.0, math.inf, 0, *ends))
    return state


def narrowed(state: AnyState) -> AnyState:
    """The state in the narrowest form that holds it."""
    if not isinstance(state, ArrayState) or state.shape:
        return state
    basis, ledger, count = state.basis, state.ledger, float(state.tally[COUNT])
    if state.is_empty:
        return nothing(basis)
    odd = state.tally[STRAYS].any() or ledger[CANCELLED:].any() or np.isnan(ledger[PAIRS] + count)
    if odd or not state.is_bare or basis.order > SAFE_ORDER:
        return state
    others = count, float(ledger[PAIRS]), float(ledger[LEAST]), state.steps
    row: ScalarState = scalar_form(basis)(
        (*state.table.tolist(), *others, *state.low.tolist(), *state.high.tolist())
    )
    return row if row.kernels.usual(row) else state
