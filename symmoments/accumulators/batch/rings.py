"""A batch of any other numbers becomes a state, one series at a time."""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from symmoments.accumulators.batch.passes import running_pairs
from symmoments.accumulators.inputs.arrays import objects
from symmoments.accumulators.inputs.batches import Batch, as_floats
from symmoments.accumulators.state.basis import Array, Basis
from symmoments.accumulators.state.elements import Element, as_fraction, out_of_range, wrapped
from symmoments.accumulators.state.rings import (
    RingState,
    Series,
    is_precise,
    is_symbolic,
    tidied,
    weight_of,
)
from symmoments.errors import InputError, InputTypeError, SymmomentsError, shown


def ring_state(basis: Basis, slab: Batch, kept: Array, tally: Array, exact: bool) -> RingState:
    series = []
    for row, keep in enumerate(kept):
        weights = None if slab.weights is None else slab.weights[row % len(slab.weights), keep]
        values = [array[row, keep] for array in slab.values]
        try:
            series.append(_series(basis, values, weights, exact) if keep.any() else None)
        except OverflowError as error:
            raise out_of_range() from error
    return RingState(basis, tally, tuple(series))


def _series(basis: Basis, values: list[Array], weights: Array | None, exact: bool) -> Series:
    """The state of finite values, with weights that are not zero."""
    if _are_rational(values, exact) and (weights is None or _are_rational([weights], True)):
        return _rational(basis, values, weights)
    items = [value for array in values if array.dtype.char in "OG" for value in array]
    if long := [v for v in items if isinstance(v, np.clongdouble) and complex(v) != v]:
        raise InputError(
            f"The data holds {long[0]}, which complex128 would round. Subtract an offset and call "
            "astype(complex), or use mpmath's numbers."
        )
    items += [array[0] for array in values]
    if exact and (rounds := [v for v in items if isinstance(v, complex | np.complexfloating)]):
        raise InputTypeError(
            f"exact=True cannot hold the complex number {shown(rounds[0])}. "
            "Use SymPy's numbers, such as 1 + 2*I, or leave exact out."
        )
    floats = any(isinstance(value, float | complex | np.inexact) for value in items)
    if floats and weights is not None and all(map(as_fraction, weights.tolist())):
        as_floats(weights, "weights")  # they will be rounded, so they must be in range
    if all(a.dtype.kind == "c" for a in values) and (weights is None or weights.dtype.kind != "O"):
        values = [array.astype(complex) for array in values]
        weights = None if weights is None else weights.astype(float)
    else:
        values = [objects(map(_value, array.tolist())) for array in values]
        if weights is not None:
            precise = any(map(is_precise, values[0]))
            weights = objects(weight_of(weight, precise) for weight in weights.tolist())
    kernels = basis.kernels
    centre = [next((v for v in array if isinstance(v, Element)), array[0]) for array in values]
    if is_symbolic(centre):
        centre = [value - value for value in centre]
    else:
        weight, *sums = kernels.first_sums(*values, weights, *centre)
        with suppress(SymmomentsError):
            centre = kernels.locate(weight, *centre, *sums)[1:]
    weight, *sums = kernels.power_sums(*values, weights, *centre)
    pairs = kernels.pairs_of(weight, weight) if weights is None else running_pairs(basis, weights)
    return Series(tidied([weight, *centre, *sums]), weight_of(pairs))


def _value(value: Any) -> Any:
    if isinstance(value, int | np.longdouble):
        return as_fraction(value)
    return wrapped(complex(value) if isinstance(value, np.clongdouble) else value)


def _are_rational(arrays: list[Array], exact: bool) -> bool:
    """Whether to sum these exactly: integers and fractions, and on request any real number."""
    for array in arrays:
        if array.dtype.kind != "O":
            if array.dtype.kind not in ("biuf" if exact or array.dtype.char == "g" else "biu"):
                return False
            continue
        for item in {type(item): item for item in array}.values():
            if not isinstance(item, int | Fraction | np.longdouble) and not (
                exact and as_fraction(item) is not None
            ):
                return False
    return True


def _rational(basis: Basis, values: list[Array], weights: Array | None) -> Series:
    """Sum integers that are the data times a common unit, and reduce no fraction on the way."""
    integers, units = zip(*map(_integers, values), strict=True)
    factors, unit = (None, Fraction(1)) if weights is None else _integers(weights)
    centre = [0] * basis.variables
    weight, *sums = basis.kernels.power_sums(*integers, factors, *np.array(centre, object))
    table = (
        field * math.prod(u ** int(d) for u, d in zip((unit, *units), degrees, strict=True))
        for field, degrees in zip((weight, *centre, *sums), basis.degrees, strict=True)
    )
    squares = weight if factors is None else basis.kernels.sum_of_squares(factors, np.dot)
    pairs = basis.kernels.pairs_of(weight, squares) * unit * unit
    return Series(tuple(table), pairs, integers[0].min() * units[0], integers[0].max() * units[0])


def _integers(array: Array) -> tuple[Array, Fraction]:
    """Python integers and a unit, whose products are the entries."""
    if array.dtype.kind in "biu":
        return (array + np.uint8(0)).astype(object), Fraction(1)
    if array.dtype.kind == "f" and array.itemsize <= 8:
        mantissas, exponents = np.frexp(array.astype(float))
        least = int(exponents.min())
        whole = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
        return whole << (exponents - least).astype(object), Fraction(2) ** (least - 53)
    exact = (item if hasattr(item, "as_integer_ratio") else as_fraction(item) for item in array)
    ratios = [item.as_integer_ratio() for item in exact]  # type: ignore[union-attr]
    common = math.lcm(*{denominator for _, denominator in ratios})
    return objects(top * (common // bottom) for top, bottom in ratios), Fraction(1, common)
