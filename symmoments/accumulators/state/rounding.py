"""Judges how many digits a state of floats has left.

A removal can cancel any number of digits, and so can a merge at a high order. What is lost grows
if the mean then drifts away. A worst-case bound would cry wolf on every sliding window, so a state
carries a few tables of simulated errors, which the same shift moves along with its sums. Each such
step adds random errors to them, several times the size of its real ones.
"""

import zlib
from typing import TYPE_CHECKING, Any

import numpy as np

from symmoments.accumulators.state.basis import SAFE_ORDER, Array, Basis, quietly
from symmoments.accumulators.state.interface import TRUSTED
from symmoments.accumulators.state.scales import scaled
from symmoments.accumulators.state.tally import COUNT, STRAYS

if TYPE_CHECKING:
    from symmoments.accumulators.state.arrays import ArrayState

SAMPLES = 4
ROUNDING = 2.0**-50


def of_merge(a: "ArrayState", b: "ArrayState", table: Array) -> Array | None:
    """The errors of the table that two states merge into. A safe order adds none."""
    if a.basis.order > SAFE_ORDER:
        errors = carried(a, table) + carried(b, table)
        return errors[:, 1:] + noise(errors[:, 0], table)  # type: ignore[no-any-return]
    if a.errors is None and b.errors is None:
        return None
    return sum(carried(s, table)[:, 1:] for s in (a, b) if s.errors is not None)  # type: ignore


def carried(state: "ArrayState", table: Array, terms: Any = 0) -> Array:
    """The sizes of the terms of a state's shift to another table's centre, and then its errors."""
    basis = state.basis
    columns = np.zeros((basis.size, 1 + SAMPLES, *state.shape))
    columns[:, 0] = sizes(basis, state.table) + terms
    columns[:, 1:] = 0 if state.errors is None else state.errors
    delta = np.repeat((state.table[basis.centre] - table[basis.centre])[:, None], 1 + SAMPLES, 1)
    delta[:, 0] = abs(delta[:, 0])
    delta = np.where(columns.any(axis=(0, 1)), delta, 0)  # an empty series may lie anywhere
    columns[basis.sums] = basis.kernels.shift(columns[0], *columns[basis.sums], *delta)
    return columns


def sizes(basis: Basis, table: Array) -> Array:
    """What each sum would be if no signs cancelled. The even ones beside an odd one tell that."""
    found, rows, top = abs(table), basis.rows, basis.order
    found[basis.centre] = 0
    roots = np.sqrt(found)
    for k in range(1, top, 2):
        found[rows[k]] = roots[rows[k - 1]] * roots[rows[k + 1]]
    if top % 2:
        ratio = roots[rows[top - 1]] / roots[rows[top - 3]]
        found[rows[top]] = np.fmax(found[rows[top]], found[rows[top - 1]] * ratio)
    return found


def noise(terms: Array, table: Array) -> Array:
    """Samples of the rounding of sums whose terms have these sizes, the same on every run."""
    random = np.random.default_rng(zlib.crc32(table.tobytes()))
    draws = random.uniform(-0.5, 0.5, (len(terms), SAMPLES, *terms.shape[1:]))
    samples: Array = terms[:, None] * ROUNDING * (draws + np.copysign(0.75, draws))
    return samples


def largest(errors: Array) -> Any:
    return abs(errors).max(axis=1)


@quietly
def lost(state: "ArrayState", order: int) -> Any:
    """Where the weight or a moment up to this order has too few digits."""
    assert state.errors is not None
    basis, table, error = state.basis, state.table, largest(state.errors)
    size, mean = sizes(basis, table), table[basis.centre]
    if state.origin is not None:
        mean = mean + scaled(state.origin.astype(float), -state.exponents[1:])
    size[basis.rows[1]] += abs(mean) * table[0]
    kept = error <= TRUSTED * size
    rows = [row for k in range(2, order + 1) for row in basis.rows[k]]
    # A single point has no spread to lose, but it has a place.
    single = (state.tally[COUNT] == 1) & ~table[basis.sums].any(axis=0) | (order < 2)
    kept = kept[0] & np.where(single, kept[basis.rows[1]].all(axis=0), kept[rows].all(axis=0))
    return ~kept & (state.tally[COUNT] != 0) & ~state.tally[STRAYS].any(axis=0)
