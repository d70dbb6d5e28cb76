"""Powers of two, by which data and weights are scaled so that no sum overflows or vanishes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from symmoments.accumulators.state.basis import Array, Basis

if TYPE_CHECKING:
    from symmoments.accumulators.state.arrays import ArrayState

# A scale is left at 2^0 while the weight and the top moment would lie within these powers of two.
WEIGHT_ROOM, MOMENT_ROOM = 100, 300


def scaled(values: Any, exponent: Any) -> Any:
    """`values * 2**exponent`, for an exponent of any size."""
    return np.ldexp(values, np.clip(exponent, -4000, 4000).astype(np.intc))


def snapped(basis: Basis, weight: Array, spread: Array) -> Array:
    """A scale, from the base-2 logarithms of the weight and of the spread of each variable."""
    weight = np.where(np.isfinite(weight) & (abs(weight) > WEIGHT_ROOM), weight, 0)
    spread = np.where(np.isfinite(spread) & (abs(spread) * basis.order > MOMENT_ROOM), spread, 0)
    scale: Array = np.rint(np.concatenate([weight[None], spread])).astype(np.int64)
    return scale


def log_distance(a: Array, b: Array) -> Any:
    """The base-2 logarithm of abs(a - b), even where the difference overflows."""
    return np.minimum(np.log2(abs(a - b)), 1025)


def log_weight(state: "ArrayState") -> Any:
    return np.log2(state.table[0]) + state.exponents[0]


def common_scale(a: "ArrayState", b: "ArrayState") -> Array:
    """A scale in which the largest of the merged moments is about 1.

    It follows the sums and not the range, which keeps an outlier long after it has decayed away.
    """
    basis = a.basis
    weights = log_weight(a), log_weight(b)
    weight = np.maximum(*weights)
    centres = [scaled(s.table[basis.centre], s.exponents[1:]) for s in (a, b)]
    spread = log_distance(*centres) + (np.minimum(*weights) - weight) / basis.order
    for state in (a, b):
        for k in range(2, basis.order + 1):
            size = np.log2(abs(state.table[basis.rows[k]])) + state.exponents[0] - weight
            spread = np.fmax(spread, size / k + state.exponents[1:])
    # A centre must not overflow in the unit of the spread.
    floor = np.log2(np.maximum(abs(centres[0]), abs(centres[1]))) - 1000
    return snapped(basis, weight, np.where(np.isfinite(spread), np.maximum(spread, floor), 0))
