"""A state from published moments, once it is clear that some data could have them."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from symmoments.accumulators.inputs.arrays import converted, is_real, would_round
from symmoments.accumulators.inputs.batches import as_floats
from symmoments.accumulators.inputs.labels import Axes, kept, matched
from symmoments.accumulators.inputs.limits import MOST_DIGITS, check_sizes
from symmoments.accumulators.state import rings
from symmoments.accumulators.state.arrays import ArrayState
from symmoments.accumulators.state.basis import Array, Basis, quietly
from symmoments.accumulators.state.elements import as_fraction
from symmoments.accumulators.state.interface import AnyState
from symmoments.accumulators.state.ledger import BLUR, CANCELLED_PAIRS, ledger_of
from symmoments.accumulators.state.origins import fractions
from symmoments.accumulators.state.scales import scaled, snapped
from symmoments.accumulators.state.tally import tally_of
from symmoments.errors import InputError, shown

# Published moments are rounded, so those of data with few distinct values may just miss the test.
TOLERANCE = 1e-6


def published(
    basis: Basis, given: list[Any], extras: dict[str, Any], exact: bool
) -> tuple[AnyState, Axes | None]:
    """`given` is the weight, the mean and the moments; `extras` is what else is known, or None."""
    names = ["weight", "mean", *(f"M{k}" for k in range(2, basis.order + 1))]
    named = dict(zip(names, given, strict=True)) | {
        n: v for n, v in extras.items() if v is not None
    }
    arrays, axes = _lined_up(named, basis.order)
    shape = arrays["weight"].shape
    columns = (array.ravel().tolist() for array in arrays.values())
    rows = [dict(zip(arrays, row, strict=True)) for row in zip(*columns, strict=True)]
    for row in rows:
        _check(row, names)
    some = np.reshape([row["weight"] != 0 for row in rows], shape)
    count = as_floats(arrays["count"], "count") if "count" in arrays else math.nan
    tally = tally_of(np.where(some, count, 0), shape)
    if exact or not all(is_real(arrays[name]) for name in names[1:]):
        series = tuple(_series(basis, row, names, exact) for row in rows)
        return rings.RingState(basis, tally, series), axes
    state = _floats(basis, tally, {name: as_floats(a, name) for name, a in arrays.items()}, names)
    if any(would_round(arrays[name]) for name in ("mean", "low", "high") if name in arrays):
        _unround(state, np.where(some, arrays["mean"], 0)[None])
    return state, axes


def _unround(state: ArrayState, mean: Array) -> None:
    """Keep what float64 took from the mean as an origin, and widen the range by its rounding."""
    state.origin = fractions(mean.astype(object)) - fractions(mean.astype(float))
    margin = 2 * np.spacing(abs(mean.astype(float)))
    state.low = np.where(state.low < np.inf, np.nextafter(state.low - margin, -np.inf), np.inf)
    state.high = np.where(state.high > -np.inf, np.nextafter(state.high + margin, np.inf), -np.inf)


def _lined_up(named: dict[str, Any], order: int) -> tuple[dict[str, Array], Axes | None]:
    """Arrays of one shape, matched by label to the mean, or else to the first that has labels."""
    given = {name: converted(value, name) for name, value in named.items()}
    axes = given["mean"][2] or next((own for _, _, own in given.values() if own), None)
    arrays = {}
    for name, (array, missing, own) in given.items():
        if missing is not None:
            raise InputError(f"{name} is missing. from_moments needs every moment up to its order.")
        check_sizes(array, name, MOST_DIGITS * order)
        arrays[name] = matched([array], own, axes)[0] if own and axes else array
    arrays = _broadcast(arrays)
    shape = arrays["mean"].shape
    fit = (
        axes
        and len(axes) == len(shape)
        and all(
            labels is None or len(labels) == n for (_, labels), n in zip(axes, shape, strict=True)
        )
    )
    return arrays, kept(axes) if axes and fit else None


def _broadcast(arrays: dict[str, Array]) -> dict[str, Array]:
    try:
        return dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"The moments must have one shape, but they are: {shapes}.") from None


def _check(row: dict[str, Any], names: list[str]) -> None:
    if row["weight"] == 0:
        return
    real = {}
    for name, value in row.items():
        try:
            if (fraction := as_fraction(value)) is not None:
                real[name] = fraction
        except (ValueError, OverflowError):
            raise InputError(f"{name} must be finite, not {shown(value)}.") from None
    for name in ("weight", "count", "weight_squares"):
        if (value := real.get(name)) is not None and value <= 0:
            raise InputError(f"{name} must be positive, not {shown(row[name])}.")
    if (count := real.get("count")) is not None and count.denominator != 1:
        raise InputError(f"count must be a whole number, not {shown(row['count'])}.")
    if not all(name in real for name in names[1:]):
        return  # only real numbers have an order to test by
    mean, *central = (real[name] for name in names[1:])
    if fault := _impossible([Fraction(1), Fraction(0), *central]):
        raise InputError(
            f"No real data has these moments: {fault}. Give the central moments M2, M3, ..., "
            "each divided by the weight: not sums, and not the skewness or the kurtosis."
        )
    # The variance is at most (mean - low) (high - mean).
    room = [sign * (mean - real[end]) for end, sign in (("low", 1), ("high", -1)) if end in real]
    cramped = len(room) == 2 and central[0] > room[0] * room[1] * Fraction(1 + TOLERANCE)
    if cramped or min(room, default=0) < 0:
        raise InputError(
            f"No data from {shown(row.get('low'))} to {shown(row.get('high'))} has mean "
            f"{shown(row['mean'])} and variance {shown(row['M2'])}. Widen low and high."
        )


def _impossible(moments: list[Fraction]) -> str | None:
    """Why no distribution has these moments: their Hankel matrix must have no negative
    eigenvalue, because the mean of the square of a polynomial cannot be negative."""
    for k in range(2, len(moments), 2):
        if moments[k] < 0:
            return f"M{k} is negative ({float(max(moments[k], Fraction(-1e308))):g})"
    if any(moments[2:]) and not all(moments[2::2]):
        return "an even moment is zero, so the data is constant, but another moment is not"
    if not moments[2]:
        return None
    size = (len(moments) + 1) // 2
    matrix = np.empty((size, size))
    for i, j in np.ndindex(size, size):  # scaled to a diagonal of ones
        square = min(moments[i + j] ** 2 / (moments[2 * i] * moments[2 * j]), Fraction(4))
        matrix[i, j] = math.sqrt(square) * (-1 if moments[i + j] < 0 else 1)
    for n in range(3, size + 1):
        if np.linalg.eigvalsh(matrix[:n, :n])[0] < -TOLERANCE:
            return f"M{2 * n - 2} is too small for the moments below it"
    return None


def _series(basis: Basis, row: dict[str, Any], names: list[str], exact: bool) -> Any:
    if row["weight"] == 0:
        return None
    values = [row[name] for name in names]
    if exact or all(isinstance(value, int | Fraction) for value in values[1:]):
        values = [value if (held := as_fraction(value)) is None else held for value in values]
    table = rings.tidied(basis.kernels.from_moments(*rings.tidied(values)))
    pairs = None
    if (squares := row.get("weight_squares")) is not None:
        pairs = basis.kernels.pairs_of(table[0], rings.weight_of(squares, exact))
    return rings.Series(table, pairs, as_fraction(row.get("low")), as_fraction(row.get("high")))


@quietly
def _floats(basis: Basis, tally: Array, given: dict[str, Array], names: list[str]) -> ArrayState:
    some = given["weight"] != 0
    central = np.where(some, [given[name] for name in names], 0)
    sizes = [np.log2(abs(moment)) / k for k, moment in enumerate(central[2:], 2)]
    spread = np.maximum(np.max(sizes, axis=0), np.log2(abs(central[1])) - 1000)
    scale = snapped(basis, np.log2(central[0]), np.where(central[2] > 0, spread, 0)[None])
    units = [scale[0], *(k * scale[1] for k in range(1, basis.order + 1))]
    fields = basis.kernels.from_moments(*scaled(central, -np.array(units)))
    table = np.array(np.broadcast_arrays(*fields), float)
    squares = np.where(some, scaled(given.get("weight_squares", np.nan), -2 * scale[0]), 0)
    ledger = ledger_of(basis.kernels.pairs_of(table[0], squares), np.where(some, 0, np.inf))
    ledger[CANCELLED_PAIRS] = np.nan_to_num(squares)
    ledger[BLUR] = np.where(some, np.spacing(abs(central[1])), 0)
    low = np.where(some, given.get("low", -np.inf), np.inf)[None]
    high = np.where(some, given.get("high", np.inf), -np.inf)[None]
    return ArrayState(basis, tally, table, ledger, low, high, 1, scale if scale.any() else None)
