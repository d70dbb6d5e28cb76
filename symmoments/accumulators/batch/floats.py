"""A batch of real numbers becomes a state of arrays: at once if it is clean, or else by slabs."""

from typing import Any

import numpy as np

from symmoments.accumulators.batch.passes import (
    KEPT,
    LEAST_WEIGHT,
    SQUARES,
    measure,
    running_pairs,
    skipping,
    steps_of,
)
from symmoments.accumulators.inputs.arrays import would_round
from symmoments.accumulators.inputs.batches import TINY, Batch, as_floats
from symmoments.accumulators.state.arrays import ArrayState
from symmoments.accumulators.state.basis import EXACT_INTEGERS, Array, Basis
from symmoments.accumulators.state.ledger import LEAST, PAIRS, ledger_of
from symmoments.accumulators.state.scales import log_distance, scaled, snapped
from symmoments.accumulators.state.tally import tally_of
from symmoments.codegen.kernels.cache import generated
from symmoments.codegen.kernels.centres import DOMINANT, WHOLE, is_poor, rounded, sample_step

PASSES = 4  # each gains 16 digits of the centre; more than 2 are for weights that differ by 1e30


def clean_state(basis: Basis, batch: Batch, omit: bool) -> ArrayState | None:
    """The state of data that needs no screening, but for points to skip; or None."""
    if any(array.dtype.kind == "c" or array.dtype.char in "Og" for array in batch.arrays):
        return None
    state, dominated = _summed(basis, batch, omit, batch.values[0].size)
    if dominated.any() or not (state.ledger[LEAST] > 0).all() or not state.is_moderate():
        return None
    for array, low, high in zip(batch.values, state.low, state.high, strict=True):
        if array.dtype.kind in "iu" and max(-low.min(), high.max()) >= EXACT_INTEGERS:
            return None
    return state


def screened_state(basis: Basis, slab: Batch, kept: Array, tally: Array, size: int) -> ArrayState:
    """The state of the kept entries of a slab, which are finite, of any size."""
    values, weights, shape = slab.values, slab.weights, slab.shape
    if not kept.all():
        # A dropped entry becomes a copy of a kept one, with no weight.
        some, first = kept.any(axis=1, keepdims=True), kept.argmax(axis=1)[:, None]
        fills = (np.where(some, np.take_along_axis(array, first, 1), 0) for array in values)
        values = tuple(np.where(kept, *pair) for pair in zip(values, fills, strict=True))
        weights = kept if weights is None else np.where(kept, weights, 0)
    weights = None if weights is None else _float_weights(weights)
    origins, floats = zip(*(_from_origin(array, weights) for array in values), strict=True)
    low = np.array([array.min(axis=1) for array in floats])
    high = np.array([array.max(axis=1) for array in floats])
    heaviest = np.ones(len(kept)) if weights is None else weights.max(axis=1) + np.zeros(len(kept))
    scale = snapped(basis, np.log2(heaviest), log_distance(low, high))
    if scale.any():
        floats = tuple(scaled(a, -e[:, None]) for a, e in zip(floats, scale[1:], strict=True))
        weights = None if weights is None else scaled(weights, -scale[0][:, None])
    state, dominated = _summed(basis, Batch(floats, weights, None, shape), False, size)
    if weights is not None:
        # The loop has skipped any weight that the scale took to zero.
        state.ledger[LEAST] = np.where(kept, weights, np.inf).min(axis=1).reshape(shape)
        if dominated.any():
            pairs = running_pairs(basis, weights) + np.zeros(len(kept))
            state.ledger[PAIRS] = np.where(dominated, pairs.reshape(shape), state.ledger[PAIRS])
    if any(origin is not None for origin in origins):
        zeros = [0] * len(kept)
        state.origin = np.array([origin or zeros for origin in origins], object).reshape(-1, *shape)
        low, high = (  # the distances from the origin were rounded
            np.where(low < high, np.nextafter(end, side), end)
            for end, side in ((low, -np.inf), (high, np.inf))
        )
    state.tally, state.scale = tally, scale.reshape(-1, *shape) if scale.any() else None
    state.low = np.where(heaviest == 0, np.inf, low).reshape(-1, *shape)
    state.high = np.where(heaviest == 0, -np.inf, high).reshape(-1, *shape)
    return state


def _float_weights(weights: Array) -> Array:
    """A weight may underflow only where it is too small a share of the heaviest to count."""
    floats = as_floats(weights, "weights", 0)
    as_floats(weights[floats.max(axis=1) < 2.0**-52], "weights")
    return floats


def _summed(basis: Basis, batch: Batch, omit: bool, size: int) -> tuple[ArrayState, Array]:
    """The state, and where one weight so dominates that its pairs have lost digits."""
    centre, count = _suggested(basis, batch, omit), len(basis.indices)
    for remaining in reversed(range(PASSES)):
        found = measure(basis, batch, centre, omit, size)
        weight, low, high = found[0], found[count : basis.size], found[basis.size : KEPT]
        better = np.array(basis.kernels.locate(weight, *centre, *found[basis.centre])[1:])
        second = found[[row - basis.variables for row in basis.rows[2]]]
        poor = is_poor(basis.order, better - centre, weight, second) & (better != centre)
        if not remaining or not poor.any():
            break
        centre = np.where(poor, np.clip(better, low, high), centre)
    shape, steps = batch.shape, steps_of(batch.values[0].size)
    table = np.concatenate([found[:1], centre, found[1:count]])
    ledger = ledger_of(basis.kernels.pairs_of(weight, found[SQUARES]), found[LEAST_WEIGHT])
    table, ledger, low, high = (a.reshape(len(a), *shape) for a in (table, ledger, low, high))
    tally = tally_of(found[KEPT].reshape(shape), shape)
    dominated = (found[SQUARES] > DOMINANT * weight * weight) & (found[KEPT] > 1)
    return ArrayState(basis, tally, table, ledger, low, high, steps), dominated.reshape(shape)


def _suggested(basis: Basis, batch: Batch, omit: bool) -> Array:
    """The mean of evenly spaced values. That of constant data is exact."""
    step = sample_step(basis.order, batch.length) if batch.values[0].size > WHOLE else 1
    sample = batch.cut(slice(None, None, step)) if step > 1 else batch
    pivot = np.array([array[:, 0] for array in sample.values], float)
    pivot = np.where(np.isfinite(pivot), pivot, 0.0)
    values, weights, _ = skipping(sample, pivot, omit)
    weight, *sums = basis.kernels.first_sums(*values, weights, *pivot)
    mean = np.array(basis.kernels.locate(weight, *pivot, *sums)[1:])
    mean = rounded(mean, pivot) if step > 1 else mean
    return np.where(np.isfinite(mean), mean, pivot)


def _from_origin(values: Array, weights: Array | None) -> tuple[Any, Array]:
    """An origin for each series, or None if none is needed, and the values less that.

    It is the value nearest the mean, so that any rounding stays below the distance from the mean.
    """
    if not would_round(values):
        return None, as_floats(values, "x")
    from symmoments.accumulators.state.origins import fractions

    # A series must be large enough that the distances between its long doubles do not underflow.
    as_floats(abs(values).max(axis=1), "x", TINY * 2**113)
    rough = as_floats(values, "x", 0) / 2**64
    shares = None if weights is None else weights / weights.max(axis=1, keepdims=True)
    mean = generated("bounds.pooled").pooled_mean(rough, shares)
    origin = np.take_along_axis(values, abs(rough - mean[:, None]).argmin(axis=1)[:, None], 1)
    origins = fractions(origin[:, 0].astype(object)).tolist()
    if values.dtype.kind == "O":
        return origins, as_floats(fractions(values) - fractions(origin), "x", 0)
    if values.dtype.kind == "f":
        return origins, as_floats(values - origin, "x", 0)
    # A difference of two 64-bit integers fits in 64 bits only without its sign.
    distance = (np.maximum(values, origin) - np.minimum(values, origin)).view(np.uint64)
    return origins, np.where(values < origin, -1.0, 1.0) * distance
