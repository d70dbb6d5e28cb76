"""Windows and groups work in float64, and ask of each entry only whether it counts."""

from typing import Any

import numpy as np

from symmoments.accumulators.inputs.arrays import is_real, would_round
from symmoments.accumulators.inputs.batches import Batch, as_floats
from symmoments.accumulators.inputs.screening import screened
from symmoments.accumulators.state.tally import STRAYS
from symmoments.errors import InputTypeError, shown


def check_real(batch: Batch) -> None:
    if not is_real(values := batch.values[0]):
        odd = next(x for x in values.flat if not is_real(np.array([x])))
        raise InputTypeError(
            f"Windows and groups take floats and integers, and x holds {shown(odd)}. "
            "Convert it to float, or use Moments."
        )


def counted(slab: Batch, nan_policy: str) -> tuple[Any, Any]:
    """The values and their weights, with 0 for both where an entry does not count.

    With no weights, True stands for 1. NaN and the infinities count, unless the policy says not.
    """
    check_real(slab)
    values, (kept, tally) = slab.values[0], screened(slab, nan_policy)
    if tally[STRAYS].any():
        weighty = screened(slab._replace(values=(np.zeros(values.shape),)), nan_policy)[0]
        kept = weighty & (values == values) if nan_policy == "omit" else weighty
    if not kept.all():
        values = np.where(kept, values, 0)
    if would_round(values):
        as_floats(values, "x")  # refuses now what no statistic could read
    if slab.weights is None:
        return values, kept
    return values, as_floats(np.where(kept, slab.weights, 0), "weights")
