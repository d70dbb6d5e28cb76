"""Judges how many digits a state of floats has left.

A removal can cancel any number of digits, and so can a merge at a high order. What is lost grows
if the mean then drifts away. A worst-case bound would cry wolf on every sliding window, so a state
carries a few samples of its errors, which the same shift moves along with its sums.

The errors that a state has before the first such step are not known, so random ones stand for
them, several times as large. Those of each step are measured, by doing it again in long double.
Where that type is no wider than a float, they are random too.
"""

import zlib
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from symmoments.accumulators.state.basis import SAFE_ORDER, Array, Basis, quietly
from symmoments.accumulators.state.interface import TRUSTED
from symmoments.accumulators.state.ledger import CANCELLED, LEAST
from symmoments.accumulators.state.scales import scaled
from symmoments.accumulators.state.tally import COUNT, STRAYS

if TYPE_CHECKING:
    from symmoments.accumulators.state.arrays import ArrayState

SAMPLES = 4
ROUNDOFF, WIDE_ROUNDOFF = 2.0**-53, float(np.finfo(np.longdouble).eps) / 2


class Shadow(NamedTuple):
    """A step as it would be with less rounding. Each array has the rows of a table."""

    wide: Array  # the table in long double
    terms: Array  # what the sums would be if no signs cancelled in the step
    errors: Array  # those that the step started with
    whole: Array  # where the weights add up exactly

    def about(self, basis: Basis, table: Array) -> "Shadow":
        """Shifted to the centre of a table."""
        wide = self.wide.copy()
        # An empty series may lie anywhere.
        delta = np.where(self.errors.any(axis=(0, 1)) | (wide[0] != 0), wide[basis.centre], np.nan)
        delta = np.nan_to_num(delta - table[basis.centre])
        wide[basis.sums] = basis.kernels.shift(wide[0], *wide[basis.sums], *delta)
        wide[basis.centre] = table[basis.centre]
        both = np.concatenate([self.terms[:, None], self.errors], axis=1)
        deltas = np.stack([abs(delta), *[delta] * SAMPLES], axis=1).astype(float)
        both[basis.sums] = basis.kernels.shift(both[0], *both[basis.sums], *deltas)
        return Shadow(wide, both[:, 0], both[:, 1:], self.whole)

    def plus(self, basis: Basis, other: "Shadow", sign: int) -> "Shadow":
        wide = self.wide + sign * other.wide
        wide[basis.centre] = self.wide[basis.centre]
        errors = self.errors + sign * other.errors
        return Shadow(wide, self.terms + other.terms, errors, self.whole & other.whole)

    def errors_of(self, table: Array) -> Any:
        """The errors of the table that the step really gave."""
        terms = self.terms * (8 * WIDE_ROUNDOFF)
        terms[0] *= ~self.whole
        return self.errors + 2 * (table - self.wide).astype(float)[:, None] + _noise(terms, table)


def shadow(state: "ArrayState") -> Shadow:
    terms = abs(state.table)
    terms[state.basis.centre] = 0
    errors = _unknown_errors(state) if state.errors is None else state.errors
    return Shadow(state.table.astype(np.longdouble), terms, errors, has_whole_weights(state))


def of_merge(a: "ArrayState", b: "ArrayState", table: Array) -> Any:
    """The errors of the table that two states merge into. A safe order starts no record of them."""
    basis = a.basis
    if basis.order <= SAFE_ORDER and a.errors is None and b.errors is None:
        return None
    first, second = (shadow(state).about(basis, table) for state in (a, b))
    return first.plus(basis, second, 1).errors_of(table)


def rounded_again(errors: Array | None, basis: Basis, table: Array) -> Any:
    """The errors, if there is a record of them, after each sum of the table was rounded anew."""
    if errors is None:
        return None
    terms = abs(table) * basis.degrees[:, :1].reshape(-1, *[1] * (table.ndim - 1))
    return errors + _noise(4 * ROUNDOFF * terms, table)


def has_whole_weights(state: "ArrayState") -> Any:
    """Where nothing suggests that the total weight was ever rounded."""
    weight, least, cancelled = state.table[0], state.ledger[LEAST], state.ledger[CANCELLED]
    whole = (weight % 1 == 0) & (least >= 1) & (np.floor(least) == least)
    return whole & (state.exponents[0] == 0) & (weight < 2.0**40) & (cancelled < 2.0**50)


def _unknown_errors(state: "ArrayState") -> Array:
    """They depend on the table alone, so those of a batch leave with it, as its real ones do."""
    basis, count = state.basis, np.nan_to_num(state.tally[COUNT], nan=2)
    degrees = basis.degrees[:, 1:].sum(axis=1).reshape(-1, *[1] * count.ndim)
    roundings = np.maximum(np.sqrt(np.minimum(count, 2**14)) / 2, 2 * np.sqrt(state.steps))
    roundings = np.maximum(np.maximum(roundings, degrees), 8) / np.where(degrees == 1, 8, 1)
    terms = sizes(basis, state.table) * roundings * ROUNDOFF
    terms[0] *= ~has_whole_weights(state) & ((count != 1) | (state.steps > 1))
    return _noise(terms, state.table)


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


def _noise(sizes: Array, table: Array) -> Array:
    """Samples of errors of about these sizes, the same on every run."""
    random = np.random.default_rng(zlib.crc32(table.tobytes()))
    draws = random.uniform(-0.5, 0.5, (len(sizes), SAMPLES, *[1] * (sizes.ndim - 1)))
    samples: Array = sizes[:, None] * (draws + np.copysign(0.75, draws))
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
