"""Rows get the number of their group, and a batch becomes a state with a series for each group.

Numba sums all groups in two passes. The groups that this does not suit, or without Numba all of
them, are sorted into rectangles, which are batches like any other.
"""

from typing import Any

import numpy as np

from symmoments.accumulators.batch.backend import aligned, compiled
from symmoments.accumulators.batch.passes import steps_of
from symmoments.accumulators.batch.states import state_of
from symmoments.accumulators.inputs.arrays import would_round
from symmoments.accumulators.inputs.batches import Batch
from symmoments.accumulators.inputs.keys import identities, keys_at
from symmoments.accumulators.state.arrays import ArrayState, blank
from symmoments.accumulators.state.basis import Array, Basis, quietly
from symmoments.accumulators.state.ledger import ledger_of
from symmoments.accumulators.state.series import place
from symmoments.accumulators.state.tally import tally_of
from symmoments.codegen.kernels import MOST_MOMENT, MOST_WEIGHT
from symmoments.codegen.kernels.cache import generated
from symmoments.codegen.kernels.centres import DOMINANT, is_poor


def numbering(columns: list[Any], numba: bool) -> tuple[Array, Array]:
    """The number of each row's group, from 0 in the order of arrival, and the first row of each."""
    codes, firsts = _numbered(identities(columns[0]), numba)
    for column in columns[1:]:
        more, others = _numbered(identities(column), numba)
        codes, firsts = _numbered(codes.astype(np.int64) * len(others) + more, numba)
    return codes, firsts


def keyed(columns: list[Any], tuples: bool, codes: Array, firsts: Array) -> tuple[Array, list[Any]]:
    """The codes and their keys. Those that are one key in Python become one group."""
    found = [keys_at(column, firsts) for column in columns]
    keys = list(zip(*found, strict=True)) if tuples else found[0]
    whole = all(isinstance(c, np.ndarray) and c.dtype.kind in "iu" for c in columns)
    if not whole and len(unique := dict.fromkeys(keys)) < len(keys):  # as None and NaN, 0 and -0
        numbers = {key: number for number, key in enumerate(unique)}
        return np.array([numbers[key] for key in keys], np.int32)[codes], list(unique)
    return codes, keys


@quietly
def by_group(
    basis: Basis, batch: Batch, codes: Array, count: int, nan_policy: str, numba: bool
) -> ArrayState:
    """A state whose first axis runs over the groups, and the others over the batch's series."""
    if numba and (floats := _floats(batch)):
        state, odd = _looped(basis, floats, codes, count, nan_policy == "omit")
    else:
        state, odd = blank(basis, (count, *batch.shape)), np.ones(count, bool)
    if odd.any():
        _by_rectangles(state, batch, codes, odd, nan_policy)
    return state


def _numbered(keys: Array, numba: bool) -> tuple[Array, Array]:
    keys = np.require(keys, np.int64, ["C", "A"])
    low, high = int(keys.min()), int(keys.max())
    if high - low > 4 * len(keys):
        import pyarrow as pa

        keys = np.asarray(pa.array(keys).dictionary_encode().indices, np.int64)
        low, high = 0, int(keys.max())
    if numba:
        codes, seen = np.empty(len(keys), np.int32), np.zeros(high - low + 1, np.int32)
        return codes, compiled(generated("groups.numbering"), "number")(keys, low, seen, codes)
    keys, table = keys - low, np.full(high - low + 1, len(keys))
    np.minimum.at(table, keys, np.arange(len(keys)))
    firsts = np.sort(table[table < len(keys)])
    table[keys[firsts]] = np.arange(len(firsts))
    return table[keys].astype(np.int32), firsts


def _floats(batch: Batch) -> Batch | None:
    """The batch with no mask, if its numbers are floats or as good, and its weights are valid."""
    arrays = [array for array in (*batch.values, batch.weights) if array is not None]
    if any(a.dtype.kind == "c" or would_round(a) for a in arrays):
        return None
    weights = (batch := batch.unmasked()).weights
    return batch if weights is None or 0 <= weights.min() <= weights.max() < np.inf else None


def _looped(
    basis: Basis, batch: Batch, codes: Array, count: int, omit: bool
) -> tuple[ArrayState, Array]:
    """The state, and the groups for which it is not to be used."""
    module, size, weights = generated("groups.by_group", basis.order), basis.size, batch.weights
    loop = compiled(module, "by_group_unit" if weights is None else "by_group")
    found: Array = np.empty((size + (2 if weights is None else 5), count, len(batch.values[0])))
    for series, xs in enumerate(batch.values[0]):
        ws = xs[:0] if weights is None else weights[series % len(weights)]
        firsts, rows = (aligned(*s, make=np.zeros) for s in ((count, 4), (3, count, len(found))))
        if loop(*(np.require(a, float, ["C", "A"]) for a in (xs, ws)), codes, omit, firsts, rows):
            rows[0] += rows[1] + rows[2]
        found[..., series] = rows[0].T
    found = found.reshape(-1, count, *batch.shape)
    table, (low, high, *others) = found[:size], found[size:]
    weight, top = table[0], table[basis.rows[basis.order // 2 * 2][0]] / table[0]
    points, squares, least = others or (weight, weight, np.where(weight, 1.0, np.inf))
    suits = (weight < MOST_WEIGHT) & (weight * MOST_WEIGHT > 1) & np.isfinite(table[-1])
    suits &= (top <= MOST_MOMENT) & ((top * MOST_MOMENT >= 1) | (low == high))
    suits &= ~is_poor(basis.order, table[2] / weight, weight, table[3])
    suits &= (squares <= DOMINANT * weight * weight) | (points == 1)
    ledger = ledger_of(basis.kernels.pairs_of(weight, squares), least)
    tally, steps = tally_of(points, weight.shape), steps_of(batch.length)
    state = ArrayState(basis, tally, table, ledger, low[None], high[None], steps)
    return state, (~suits & (points > 0)).reshape(count, -1).any(axis=1)


def _by_rectangles(
    state: ArrayState, batch: Batch, codes: Array, chosen: Array, nan_policy: str
) -> None:
    """Groups of about one size are padded to it with missing values, and summed as its series."""
    rows = np.flatnonzero(chosen[codes])
    rows = np.sort(codes[rows].astype(np.int64) << 32 | rows) & (2**32 - 1)
    sizes = np.bincount(codes, minlength=len(chosen)) * chosen
    starts, classes = np.cumsum(sizes) - sizes, np.frexp(sizes * sizes)[1]
    for kind in np.unique(classes[chosen]):
        groups = np.flatnonzero(classes == kind)
        places = np.arange(sizes[groups].max())
        padding = places >= sizes[groups, None]
        index = rows[np.where(padding, 0, places) + starts[groups, None]]

        def spread(array: Array, index: Array = index) -> Array:
            array = np.broadcast_to(array, batch.values[0].shape)
            return np.stack([row.take(index) for row in array], 1).reshape(-1, index.shape[1])

        missing = np.repeat(padding, len(batch.values[0]), 0)
        missing = missing if batch.missing is None else missing | spread(batch.missing)
        weights = None if batch.weights is None else spread(batch.weights)
        shape = len(groups), *batch.shape
        part = Batch((spread(batch.values[0]),), weights, missing if missing.any() else None, shape)
        place(state, groups, state_of(state.basis, part, nan_policy, False, False))
