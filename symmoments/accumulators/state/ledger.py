"""What a state of floats knows of each series beside its sums, as the rows of one array."""

from typing import Any

import numpy as np

from symmoments.accumulators.state.basis import Array

PAIRS = 0  # the sum of w w' over all pairs of distinct points; NaN if it is not known
LEAST = 1  # no point has less weight
CANCELLED = 2  # the sum of the weights that removals started from
CANCELLED_PAIRS = 3  # the same of the pairs
BLUR = 4  # how far the rounding of a published mean may have moved any point

DEGREES = np.array([2, 1, 1, 2, 0])  # of each row, in the weights


def ledger_of(pairs: Any, least: Any) -> Array:
    ledger = np.zeros((len(DEGREES), *np.shape(pairs)))
    ledger[PAIRS], ledger[LEAST] = pairs, least
    return ledger
