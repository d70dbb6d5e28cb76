"""`read`: gives a statistic the reading of a state, and gives the user its result."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from symmoments.accumulators.readout.readings import ArrayReading, Reading, UndefinedStatisticError
from symmoments.accumulators.state.arrays import ArrayState
from symmoments.accumulators.state.basis import quietly
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.scalars import ScalarState
from symmoments.accumulators.state.tally import STRAYS


def read(state: AnyState, statistic: Callable[..., Any], *given: Any, stray: Any = math.nan) -> Any:
    """The statistic of each series, or `stray` if that is empty or holds NaN or infinity."""
    if isinstance(state, ScalarState):
        if not state[0]:
            return math.nan
        basis = state.basis
        reading = Reading(basis, basis.kernels.moments(state[: basis.size]), state[basis.size + 1])
        try:
            return statistic(reading, *given)
        except UndefinedStatisticError:
            return math.nan
    if isinstance(state, ArrayState):
        return _of_arrays(state, statistic, given, stray)
    from symmoments.accumulators.readout.rings import of_rings

    return returned(of_rings(state, statistic, given, stray))


def returned(value: Any) -> Any:
    """The result of one series as a plain number, and that of several as the user's own array."""
    if isinstance(value, np.ndarray | np.generic):
        return value.copy() if value.ndim else value.item()
    return value


@quietly
def _of_arrays(state: ArrayState, statistic: Any, given: tuple[Any, ...], stray: Any) -> Any:
    undefined = state.tally[STRAYS].any(axis=0) | (state.table[0] == 0)
    return returned(np.where(undefined, stray, statistic(ArrayReading(state), *given)))
