"""`state_of`: tries the short path, then the clean one, and only then screens a batch."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from symmoments.accumulators.batch.backend import use_numba
from symmoments.accumulators.batch.passes import loop, steps_of
from symmoments.accumulators.inputs.arrays import has_big_integers, is_real
from symmoments.accumulators.inputs.batches import Batch, is_sparse
from symmoments.accumulators.inputs.screening import screened
from symmoments.accumulators.inputs.sparse import Scattered
from symmoments.accumulators.state.arrays import blank
from symmoments.accumulators.state.basis import SAFE_ORDER, Array, Basis, quietly
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.scalars import narrowed, nothing, scalar_form
from symmoments.accumulators.state.tally import tally_of

LONGEST = 2**18  # a longer series is worth the fixed cost of the general path
DENSE_SLAB = 2**21  # values of a sparse array that are made dense at a time


def state_of(basis: Basis, batch: Batch, nan_policy: str, exact: bool, ring: bool) -> AnyState:
    """With `ring`, the batch is to join numbers that are not floats, so integers stay exact."""
    short = not (exact or ring or batch.shape) and batch.missing is None
    state = short and basis.order <= SAFE_ORDER and _of_series(basis, batch, nan_policy == "omit")
    return state or _any_state(basis, batch, nan_policy, exact, ring)


def empty_state(basis: Basis, exact: bool, shape: tuple[int, ...] = ()) -> AnyState:
    if not exact:
        return blank(basis, shape) if shape else nothing(basis)
    from symmoments.accumulators.state.rings import RingState

    tally = tally_of(0, shape)
    return RingState(basis, tally, (None,) * tally[0].size)


def rearranged(state: Any, order: Array) -> AnyState:
    """With the series that were at these positions, in their shape."""
    changes: dict[str, Any] = {}
    for field in fields(state):
        if isinstance(value := getattr(state, field.name), np.ndarray):
            changes[field.name] = value.reshape(*value.shape[: -len(state.shape)], -1).take(
                order, -1
            )
        elif field.name == "series":
            changes[field.name] = tuple(value[place] for place in order.flat)
    new: AnyState = replace(state, **changes)
    return new


def _of_sparse(basis: Basis, batch: Batch, *settings: Any) -> AnyState:
    state: AnyState = nothing(basis)
    x, gaps, length = batch.values[0], batch.missing, batch.length
    if isinstance(x, Scattered) and len(batch.values) == 1 and batch.weights is None:
        # With no weights the order is free, so most observations can be the same: all fill.
        x, length = x.packed()
        batch = batch._replace(values=(x,), missing=gaps and replace(gaps, places=x.places))
        one = batch.cut(slice(length, length + 1), slice(1))._replace(shape=(1,) * len(batch.shape))
        fill = state_of(basis, one, *settings)
        for bit in f"{batch.length - length:b}":
            state = state.merged(state).merged(fill) if bit == "1" else state.merged(state)
        state = rearranged(state, np.zeros(batch.shape, int)) if state.shape else state
    step = max(1, DENSE_SLAB // len(x))
    for start in range(0, length, step):
        slab = batch.cut(slice(start, min(start + step, length)))
        state = state.merged(state_of(basis, slab, *settings))
    return narrowed(state)


def _of_series(basis: Basis, batch: Batch, omit: bool) -> Any:
    """The state of one short series of clean floats, by one generated function; or None."""
    form, unit, length = scalar_form(basis), batch.weights is None, batch.values[0].size
    if not 0 < length <= LONGEST:
        return None
    arrays = []
    for array in batch.arrays:
        if isinstance(array, Scattered):
            return None
        flags, dtype = array.flags, array.dtype
        if dtype.char != "d" or not (flags.c_contiguous and flags.aligned and dtype.isnative):
            if dtype.kind not in "biuf" or array.itemsize > 8 or has_big_integers(array):
                return None
            array = np.require(array, float, ["C", "A"])
        arrays.append(array[0])
    steps = steps_of(length)
    if use_numba(length, bool(basis.loops)):
        row = loop(basis, "series", unit, omit)(*arrays, steps)
    else:
        row = (form.kernels.series_unit if unit else form.kernels.series)(*arrays, steps)
    return form(row) if form.kernels.usual(row) else None


@quietly
def _any_state(basis: Basis, batch: Batch, nan_policy: str, exact: bool, ring: bool) -> AnyState:
    from symmoments.accumulators.batch.floats import clean_state, screened_state

    size = batch.values[0].size
    if not size:
        return empty_state(basis, exact, batch.shape)
    if is_sparse(batch):
        return _of_sparse(basis, batch, nan_policy, exact, ring)
    real = not exact and all(map(is_real, batch.values)) and not _has_ring_weights(batch)
    real &= not (ring and all(a.dtype.kind in "biu" or a.dtype.char == "g" for a in batch.values))
    if real and (clean := clean_state(basis, batch, nan_policy == "omit")):
        return narrowed(clean)
    if not real:
        from symmoments.accumulators.batch.rings import ring_state
    state: AnyState = nothing(basis)
    for slab in batch.slabs():
        parts = basis, slab, *screened(slab, nan_policy)
        state = state.merged(screened_state(*parts, size) if real else ring_state(*parts, exact))
    return narrowed(state)


def _has_ring_weights(batch: Batch) -> bool:
    """Whether the weights are symbols, say, which have no value as floats."""
    if batch.weights is None or batch.weights.dtype.kind != "O":
        return False
    return any(
        not hasattr(w, "__float__") or getattr(w, "free_symbols", 0) for w in batch.weights.flat
    )
