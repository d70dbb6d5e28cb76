"""Takes one state of floats out of another, which has the same scale and origin."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from symmoments.accumulators.state.basis import EXACT_INTEGERS, Array, Basis
from symmoments.accumulators.state.interface import TRUSTED, never_added, recounted, too_much
from symmoments.accumulators.state.ledger import (
    BLUR,
    CANCELLED,
    CANCELLED_PAIRS,
    LEAST,
    PAIRS,
    ledger_of,
)
from symmoments.accumulators.state.rounding import has_whole_weights, largest, lost, shadow
from symmoments.accumulators.state.scales import scaled

if TYPE_CHECKING:
    from symmoments.accumulators.state.arrays import ArrayState

SLACK = 1e-9  # of the weight: the most that may be left over, or missing, when no point is


def removed(
    held: "ArrayState", gone: "ArrayState", tally: Array, count: Array
) -> tuple["ArrayState", bool]:
    """`held` without `gone`, and whether it has lost its digits. `count` points should be left."""
    basis, weight, least = held.basis, held.table[0], held.ledger[LEAST]
    touched = gone.low[0] <= gone.high[0]
    whole = (held.exponents[0] == 0) & (weight < EXACT_INTEGERS)
    whole &= (weight % 1 == 0) & (gone.table[0] % 1 == 0)
    exact = whole & has_whole_weights(held)
    table = np.array(basis.kernels.subtract(held.table, gone.table))
    emptied = _emptied(held, gone, table[0], whole, count)
    table = np.where(emptied | ~touched, table, basis.kernels.recentre(table))
    # A light point may lie hidden in the rounding of the weights. If so, no bound may forget it.
    hiding = emptied & ~exact & (least <= SLACK * np.maximum(weight, held.ledger[CANCELLED]))
    vanished, cleared = hiding & (count > 0), emptied & ~hiding

    step = shadow(held).plus(basis, shadow(gone).about(basis, held.table), -1).about(basis, table)
    terms, errors = step.terms, step.errors_of(table)
    error, second = largest(errors), basis.rows[2]

    impossible = _impossible_spread(basis, table, emptied, weight)
    blur = scaled(held.ledger[BLUR], -held.exponents[1:])
    blurred = blur * (2 * np.sqrt(terms[0] * terms[second]) + blur * terms[0])
    tolerance = TRUSTED * terms[second] + 1000 * error[second] + 4 * blurred
    if ((impossible > tolerance) & ~hiding).any() or _outside(held, gone):
        raise never_added()

    # Where all of the spread is noise, none is the best guess. For a single point it is right.
    flat = touched & (table[second] <= 2 * error[second]) & (error[second] > 0)
    involved = np.tensordot(basis.degrees[basis.sums, 1:], flat, 1) > 0
    table[basis.sums] = np.where(involved | emptied, 0, table[basis.sums])
    table[0] = np.where(emptied, 0, table[0])
    left = replace(
        held,
        tally=recounted(tally, count, ~emptied | vanished),
        table=np.where(cleared, 0, table),
        ledger=np.where(cleared, ledger_of(0 * weight, np.inf), _ledger(held, gone, emptied)),
        low=np.where(cleared, np.inf, held.low),
        high=np.where(cleared, -np.inf, held.high),
        steps=max(held.steps, gone.steps) + 2,
        errors=np.where(cleared, 0, errors),
    )
    return left, bool((lost(left, basis.order) & touched).any())


def _ledger(held: "ArrayState", gone: "ArrayState", emptied: Array) -> Array:
    ledger, touched = held.ledger + gone.ledger, gone.table[0] > 0
    parts = held.table[0], held.ledger[PAIRS], gone.table[0], gone.ledger[PAIRS]
    ledger[PAIRS] = np.where(emptied, 0, np.maximum(held.basis.kernels.pairs_left(*parts), 0))
    ledger[LEAST] = held.ledger[LEAST]
    ledger[CANCELLED] += held.table[0] * touched
    ledger[CANCELLED_PAIRS] += np.nan_to_num(held.ledger[PAIRS]) * touched
    ledger[BLUR] = np.maximum(held.ledger[BLUR], gone.ledger[BLUR])
    return ledger


def _emptied(held: "ArrayState", gone: "ArrayState", left: Array, whole: Any, count: Array) -> Any:
    """Where the weight that is left is only rounding. Refuses less than none."""
    slack = np.where(whole, 0, np.where(count <= 0, SLACK, 1e-13) * held.table[0])
    slack = slack + (0 if held.errors is None else 10 * largest(held.errors)[0])
    if not (left >= -slack - 2.0**-50 * held.ledger[CANCELLED]).all():
        raise too_much(*(scaled(s.table[0], s.exponents[0]) for s in (gone, held)))
    return left <= slack


def _impossible_spread(basis: Basis, table: Array, emptied: Array, weight: Array) -> Array:
    """By how much the second sum is negative, or the first two outlast all of the weight."""
    first, second = table[basis.rows[1]], table[basis.rows[2]]
    return np.where(emptied, np.fmax(abs(second), first**2 / weight), -second)


def _outside(held: "ArrayState", gone: "ArrayState") -> bool:
    margin = 1e-9 * np.fmax(held.high - held.low, 0) + 4 * np.spacing(abs(gone.low))
    outside = (gone.low < held.low - margin) | (gone.high > held.high + margin)
    return bool((outside & np.isfinite(gone.high - gone.low)).any())  # published moments have none
