"""Decides which points count, refuses bad weights, and sets aside what is not finite."""

import cmath
import math
from collections.abc import Iterator
from numbers import Number, Rational
from typing import Any

import numpy as np

from symmoments.accumulators.inputs.arguments import is_nan
from symmoments.accumulators.inputs.arrays import is_real, would_round
from symmoments.accumulators.inputs.batches import Batch, as_floats
from symmoments.accumulators.state.basis import Array
from symmoments.accumulators.state.tally import COUNT, STRAY_WEIGHT, STRAYS, tally_of
from symmoments.errors import InputError, InputTypeError, shown

NAN_POLICIES = ("propagate", "omit", "raise")


def screened(slab: Batch, nan_policy: str) -> tuple[Array, Array]:
    """Which entries go into the sums, and the tally of the slab."""
    kept = _weighty(slab)
    strays = [_strays(array) for array in slab.values]
    stray = sum(strays)
    tally = tally_of(0, (len(kept),))
    if np.any(stray) and (odd := kept & (stray != 0)).any():
        nan = kept & (np.isnan(strays[0]) | np.isnan(strays[-1]))
        if nan_policy == "raise" and nan.any():
            raise InputError(
                "The data holds NaN, and nan_policy is 'raise'. "
                "Use nan_policy='omit' to leave such values out."
            )
        kept &= ~odd
        if nan_policy == "omit":
            odd &= ~nan
        kinds = (np.isnan(stray), stray == math.inf, stray == -math.inf)
        tally[STRAYS] = [np.count_nonzero(odd & kind, axis=1) for kind in kinds]
        weights = odd if slab.weights is None else np.where(odd, slab.weights, 0)
        tally[STRAY_WEIGHT] = as_floats(weights, "weights").sum(axis=1)
    tally[COUNT] = (slab.length if kept.all() else kept.sum(axis=1)) + tally[STRAYS].sum(axis=0)
    return kept, tally.reshape(-1, *slab.shape)


def real_slabs(batch: Batch, nan_policy: str) -> Iterator[tuple[Array, Array | None, Array]]:
    """For an error bound: the finite values of one series, their weights, and a tally of all."""
    if batch.shape:
        raise InputError(
            f"x must be one series, but its shape is {(batch.length, *batch.shape)}. "
            "Use an accumulator for each column."
        )
    if not is_real(batch.values[0]):
        raise InputTypeError(
            f"x must hold floats or integers, not {shown(batch.values[0][0, 0])}. "
            "Convert it with float(), or use Moments."
        )
    for slab in batch.slabs():
        kept, tally = screened(slab, nan_policy)
        chosen = 0 if kept.all() else kept
        values, floats = slab.values[0][chosen], as_floats(slab.values[0][chosen], "x")
        if would_round(values):
            for value, rounded in zip(values.tolist(), floats.tolist(), strict=True):
                if value != rounded:
                    raise InputError(
                        f"x holds {shown(value)}, which float64 would round. "
                        "Subtract an offset first, or convert it with float()."
                    )
        weights = None if slab.weights is None else as_floats(slab.weights[chosen], "weights")
        yield floats, weights, tally


def _weighty(batch: Batch) -> Array:
    """The entries that are present, and whose weight is not zero."""
    kept = np.ones(batch.values[0].shape, bool)
    if batch.missing is not None:
        kept &= ~batch.missing
    if batch.weights is None:
        return kept
    weights = batch.weights
    if weights.dtype.kind in "cO":
        weights = np.reshape([_sign(weight) for weight in weights.flat], weights.shape)
    bad = kept & ~((weights >= 0) & (weights < np.inf))
    if bad.any():
        raise InputError(
            "A weight must be a finite real number and not negative, but one is "
            f"{shown(np.broadcast_to(batch.weights, bad.shape)[bad][0])}. "
            "Give weight 0 to drop a point, or call remove() to take one out."
        )
    kept &= weights != 0
    return kept


def _sign(weight: Any) -> float:
    """A float that the rules judge as they would this weight. A ring may have no order."""
    if isinstance(weight, complex | np.complexfloating) or type(weight).__name__ == "mpc":
        return math.nan
    if hasattr(weight, "free_symbols") and not weight.is_number:
        return -1.0 if weight.is_negative else 1.0
    if not hasattr(weight, "__float__") or hasattr(weight, "modulus"):
        return 1.0
    if is_nan(weight) or weight == math.inf:
        return math.nan
    return 1.0 if weight > 0 else 0.0 if weight == 0 else -1.0


def _strays(values: Array) -> Any:
    """0 for a finite entry, and any other as a float."""
    if values.dtype.kind == "O":
        return np.reshape([_stray(item) for item in values.flat], values.shape)
    if values.dtype.kind not in "fc" or (finite := np.isfinite(values)).all():
        return 0.0
    if values.dtype.kind == "c":
        values = np.where(np.isnan(values), math.nan, np.where(finite, 0, math.inf))
    return np.where(finite, 0.0, values)


def _stray(item: Any) -> float:
    if issubclass(type(item), Rational) or not issubclass(type(item), Number):
        return 0.0
    if isinstance(item, complex | np.complexfloating):
        return 0.0 if cmath.isfinite(item) else math.nan if cmath.isnan(item) else math.inf
    if is_nan(item):
        return math.nan
    return math.inf if item == math.inf else -math.inf if item == -math.inf else 0.0
