"""The state of series of any other numbers: rational, complex, modular, symbolic and so on.

It runs the same generated programs as floats do. They are proved for any centre, so a series
whose type cannot find its mean at the moment, or does not round, just stays where it is.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from symmoments.accumulators.state.basis import SAFE_ORDER, Array, Basis
from symmoments.accumulators.state.elements import Element, as_fraction, epsilon, unwrapped, wrapped
from symmoments.accumulators.state.interface import (
    TRUSTED,
    AnyState,
    never_added,
    recounted,
    too_much,
)
from symmoments.accumulators.state.ledger import PAIRS
from symmoments.accumulators.state.origins import fractions
from symmoments.accumulators.state.tally import STRAY_WEIGHT
from symmoments.errors import SymmomentsError

if TYPE_CHECKING:
    from symmoments.accumulators.state.arrays import ArrayState


class Series(NamedTuple):
    table: tuple[Any, ...]  # of integers, fractions and `Element`s
    pairs: Any  # the sum of w w' over all pairs of distinct points; None if it is not known
    low: Fraction | None = None  # of the first variable, for rational data
    high: Fraction | None = None
    peak: float = -math.inf  # the logarithm of the largest top sum that a removal started from

    @property
    def is_rational(self) -> bool:
        return all(isinstance(field, int | Fraction) for field in self.table)

    def plain(self) -> dict[str, Any]:
        """Its fields, in the user's own types."""
        table, pairs = list(map(unwrapped, self.table)), unwrapped(self.pairs)
        return self._asdict() | {"table": table, "pairs": pairs}


@dataclass(eq=False)
class RingState(AnyState):
    WIDTH = 2

    basis: Basis
    tally: Array
    series: tuple[Series | None, ...]  # in C order

    @property
    def is_ring(self) -> bool:
        return any(self.series)

    def takes_floats(self, exact: bool) -> bool:
        return not self.shape and all(s is None or (exact and s.is_rational) for s in self.series)

    def has_lost(self, order: int) -> bool:
        return order > 1 and any(_has_lost(self.basis, s, order) for s in self.series if s)

    def weight(self) -> Any:
        weights = [unwrapped(s.table[0]) if s else 0 for s in self.series]
        both = zip(weights, self.tally[STRAY_WEIGHT].flat, strict=True)
        return gathered([w + stray if stray else w for w, stray in both], self.shape)

    def decayed(self, factor: Any) -> AnyState:
        tally = self.tally.copy()
        if tally[STRAY_WEIGHT].any():
            tally[STRAY_WEIGHT] *= float(factor)
        series = (s and _decayed(self.basis, s, factor) for s in self.series)
        return RingState(self.basis, tally, tuple(series))

    def widened(self) -> AnyState:
        return self

    def _merged(self, other: Self) -> AnyState:
        both = zip(self.series, other.series, strict=True)
        series = (_merged(self.basis, a, b) if a and b else a or b for a, b in both)
        return RingState(self.basis, self.tally + other.tally, tuple(series))

    def _removed(self, gone: Self, tally: Array, count: Array) -> tuple[AnyState, bool]:
        triples = zip(self.series, gone.series, np.ravel(count), strict=True)
        series = tuple(_removed(self.basis, a, b, n) if b else a for a, b, n in triples)
        some = np.reshape([s is not None for s in series], self.shape)
        left = RingState(self.basis, recounted(tally, count, some), series)
        return left, left.has_lost(self.basis.order)


def from_floats(state: "ArrayState") -> RingState:
    """Floats that meet other numbers go on as floats of Python's. They must have no scale."""
    basis, tables = state.basis, state.table.astype(object)
    if state.origin is not None:
        tables[basis.centre] = fractions(tables[basis.centre]) + state.origin
    series = [
        Series(tidied(table), None if math.isnan(pairs) else weight_of(pairs)) if table[0] else None
        for table, pairs in zip(
            tables.reshape(basis.size, -1).T, np.ravel(state.ledger[PAIRS]), strict=True
        )
    ]
    return RingState(basis, state.tally, tuple(series))


def gathered(results: list[Any], shape: tuple[int, ...]) -> Array:
    """One result for each series, as floats or complex numbers if they all are."""
    plain = all(type(result) in (float, complex) for result in results)
    return (np.array(results) if plain else np.fromiter(results, object)).reshape(shape)


def _merged(basis: Basis, a: Series, b: Series) -> Series:
    pairs = _pairs(basis.kernels.pairs_merged, a, b)
    if a.is_rational and b.is_rational:
        low = None if a.low is None or b.low is None else min(a.low, b.low)
        high = None if a.high is None or b.high is None else max(a.high, b.high)
        return Series(basis.kernels.add(a.table, b.table), pairs, low, high)
    first, second = (_centred(basis, s.table) if s.is_rational else s.table for s in (a, b))
    table = None
    if not is_symbolic([*first, *second]):
        with suppress(SymmomentsError):
            table = basis.kernels.merge(first, second)
    table = tidied(table or basis.kernels.add(first, second))
    peak = max(a.peak, b.peak)
    if basis.order > SAFE_ORDER and epsilon(unwrapped(table[1])):
        peak = max(_moved_peak(basis, *side, table) for side in ((first, a.peak), (second, b.peak)))
    return Series(table, pairs, peak=peak)


def _removed(basis: Basis, held: Series | None, gone: Series, count: float) -> Series | None:
    if held is None:
        raise too_much(unwrapped(gone.table[0]), 0)
    table = basis.kernels.subtract(held.table, gone.table)
    weight, exact = as_fraction(unwrapped(table[0])), held.is_rational and gone.is_rational
    slack = 0 if isinstance(table[0], int | Fraction) else 1e-12
    share = count if weight is None else weight / (as_fraction(unwrapped(held.table[0])) or 1)
    if share < -(0 if weight is None else slack):
        raise too_much(unwrapped(gone.table[0]), unwrapped(held.table[0]))
    if share <= slack:
        if exact and any(table[basis.sums]):
            raise never_added()
        return None
    pairs = _pairs(basis.kernels.pairs_left, held, gone)
    if exact:
        if any(_centred(basis, table)[row] < 0 for row in basis.rows[2]):
            raise never_added()
        return held._replace(table=table, pairs=pairs)
    table = tidied(_centred(basis, table))
    if epsilon(unwrapped(table[1])) is None:
        return Series(table, pairs)
    return Series(table, pairs, peak=max(held.peak, _log_size(basis, held.table)))


def _decayed(basis: Basis, series: Series, factor: Any) -> Series:
    centre = series.table[1]
    factor = weight_of(factor, series.is_rational or is_precise(centre))
    weight, *rest = basis.kernels.decay(series.table, factor)
    pairs = series.pairs and basis.kernels.pairs_decayed(series.pairs, factor)
    if epsilon(unwrapped(centre)) and isinstance(weight, Fraction):
        # Round them as the data is rounded, or each decay would lengthen them.
        weight, pairs = (w and unwrapped(centre - centre + w).real for w in (weight, pairs))
    peak = series.peak + _log(factor, 1)
    return series._replace(
        table=tidied([weight, *rest]), pairs=pairs and weight_of(pairs), peak=peak
    )


def _pairs(program: Any, a: Series, b: Series) -> Any:
    if a.pairs is None or b.pairs is None:
        return None
    return program(a.table[0], a.pairs, b.table[0], b.pairs)


def weight_of(weight: Any, precise: bool = False) -> Any:
    """A weight in the form that most types can multiply by: a whole number as an integer."""
    weight = weight.item() if isinstance(weight, np.generic) else weight
    if isinstance(weight, float):
        whole = weight.is_integer() and weight < 2**53
        return int(weight) if whole else Fraction(weight) if precise else weight
    return weight if isinstance(weight, Element) else as_fraction(weight) or wrapped(weight)


def tidied(table: Iterable[Any]) -> tuple[Any, ...]:
    """A table in its stored form. A symbolic one is expanded, or it would swell."""
    weight, *rest = table
    return weight_of(weight), *(wrapped(expanded(unwrapped(field))) for field in rest)


def expanded(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return value.expand() if hasattr(value, "free_symbols") and hasattr(value, "expand") else value


def is_precise(value: Any) -> bool:
    """Whether sums of float weights would round more than this type does."""
    value = unwrapped(value)
    rounds_finely = epsilon(value) is not None and not isinstance(value, float | complex)
    return rounds_finely or hasattr(value, "free_symbols")


def is_symbolic(fields: Iterable[Any]) -> bool:
    return any(getattr(unwrapped(field), "free_symbols", None) for field in fields)


def _centred(basis: Basis, table: tuple[Any, ...]) -> tuple[Any, ...]:
    if not is_symbolic(table):
        with suppress(SymmomentsError):
            return tuple(basis.kernels.recentre(table))
    return table


def _has_lost(basis: Basis, series: Series, order: int) -> bool:
    """A lower moment is taken to have lost its share of what the top one has."""
    if series.peak == -math.inf or (rounding := epsilon(unwrapped(series.table[1]))) is None:
        return False
    growth = series.peak + basis.order * math.log(2) - _log_size(basis, series.table)
    share = 1 if basis.order <= SAFE_ORDER else order / basis.order
    return growth * share + _log(rounding) > math.log(TRUSTED)


def _moved_peak(basis: Basis, old: tuple[Any, ...], peak: float, new: tuple[Any, ...]) -> float:
    """The peak that stands for the terms of a shift, by Minkowski's inequality."""
    doubled, weight = basis.order * math.log(2), _log(old[0], 1)
    radius = (max(peak + doubled, _log_size(basis, old)) - weight) / basis.order
    gaps = (
        abs(unwrapped(b - a)) for a, b in zip(old[basis.centre], new[basis.centre], strict=True)
    )
    return float(weight + basis.order * np.logaddexp(radius, max(map(_log, gaps))) - doubled)


def _log(value: Any, unknown: int = 0) -> float:
    exact = as_fraction(unwrapped(value)) or Fraction(unknown)
    return math.log(exact.numerator) - math.log(exact.denominator) if exact > 0 else -math.inf


def _log_size(basis: Basis, table: tuple[Any, ...]) -> float:
    """The logarithm of the size of the top sum, judged from all of them: complex ones cancel."""
    weight = _log(table[0], 1)
    rows = ((k, row) for k in range(2, basis.order + 1) for row in basis.rows[k])
    spread = max((_log(abs(unwrapped(table[row]))) - weight) / k for k, row in rows)
    return weight + basis.order * spread
