"""Sums, means and extremes along the axes of an array, one of which may run over a batch."""

from __future__ import annotations

import math
from functools import partial, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from symmoments.verification.engine.paths import Doubt
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import lifted
from symmoments.verification.python.arrays import ArrayValue, calculate, real
from symmoments.verification.python.cells import RULES, mapped

if TYPE_CHECKING:
    from symmoments.verification.python.routines import Library, Routine


def _reduced(
    x: ArrayValue, axis: Any, keepdims: bool, fold: Routine, over_batch: Routine
) -> ArrayValue:
    """Fold the cells along some axes, and then over the batch if its axis is one of them."""
    if isinstance(axis, bool) or (x._tensor and axis in ((), [])):
        x._setting.path.give_up("this form of a reduction is not followed")
    axes = _axes(x, axis)
    kept = [i for i in range(x._cells.ndim) if i not in axes]
    moved = x._cells.transpose([*kept, *axes])
    cells, batch = np.empty(moved.shape[: len(kept)], object), x._batch
    for index in np.ndindex(cells.shape):
        cells[index] = fold(list(moved[(*index, ...)].flat))
    if batch and batch[0] in axes:
        cells, batch = mapped(partial(over_batch, batch[1]), cells), None
    elif batch and not keepdims:
        batch = kept.index(batch[0]), batch[1]
    return x._like(np.expand_dims(cells, axes) if keepdims else cells, batch=batch)


def _axes(x: ArrayValue, axis: Any) -> tuple[int, ...]:
    ndim = x._cells.ndim
    if axis is None or (not ndim and x._tensor):
        return tuple(range(ndim))
    return tuple(np.lib.array_utils.normalize_axis_tuple(real(axis), ndim))


def extent_of(x: ArrayValue, axis: Any = None) -> Any:
    return math.prod((x.shape[i] for i in _axes(x, axis)), start=x._setting.length(1))


def total_of(
    library: Library, x: Any, axis: Any = None, *, dtype: Any = None, keepdims: bool = False
) -> ArrayValue:
    x = library.take(x)
    wide = x._dtype if x._dtype.kind == "f" else np.dtype(np.int64)
    zero = lifted(library.setting.path, 0)
    x = x._cast(wide if dtype is None else library.dtype(dtype))
    total = _reduced(
        x, axis, keepdims, lambda cells: sum(cells, zero), lambda p, cell: p.total(cell)
    )
    return total._cast(total._dtype)


def mean_of(library: Library, x: Any, axis: Any = None, **options: Any) -> Any:
    x = library.take(x)
    return library.call("sum", x, axis, **options) / extent_of(x, axis)


def variance_of(
    library: Library,
    x: Any,
    axis: Any = None,
    *,
    ddof: Any = None,
    unbiased: bool = True,
    keepdims: bool = False,
    dtype: Any = None,
) -> Any:
    x, ddof = library.take(x), int(library.is_torch and unbiased) if ddof is None else ddof
    deviations = x - mean_of(library, x, axis, keepdims=True, dtype=dtype)
    squares = total_of(library, deviations * deviations, axis, keepdims=keepdims)
    return squares / max(extent_of(x, axis) - ddof, 0)


def deviation_of(library: Library, *arguments: Any, **options: Any) -> ArrayValue:
    return calculate(library.setting, "sqrt", library.call("var", *arguments, **options))


def average_of(library: Library, x: Any, axis: Any = None, weights: Any = None) -> Any:
    if weights is None:
        return mean_of(library, x, axis)
    x, weights = library.take(x), library.take(weights)
    if weights._cells.ndim != x._cells.ndim and axis == 0 and weights._cells.ndim == 1:
        weights = weights[(..., *[None] * (x._cells.ndim - 1))]
    elif weights._cells.shape != x._cells.shape:
        library.setting.path.give_up("average is not followed with these arguments")
    total = total_of(library, weights + 0 * x, axis)
    if folding("logical_or")(library, total == 0):
        raise ZeroDivisionError("weights sum to zero")
    return total_of(library, x * weights, axis) / total


def folding(name: str) -> Routine:
    """A reduction that gives the same for many equal elements as for one."""

    def routine(
        library: Library, x: Any, axis: Any = None, *, keepdims: bool = False
    ) -> ArrayValue:
        setting, x = library.setting, library.take(x)
        start = {"logical_and": [True], "logical_or": [False]}.get(name, [])
        x = x._cast(np.dtype(bool)) if start else x
        rule = partial(setting.for_each, partial(RULES[name][1], setting))

        def fold(cells: list[Any]) -> Any:
            if not start + cells:
                raise ValueError("an empty array has no extreme")
            return reduce(rule, start + cells)

        def over_batch(population: Any, cell: Any) -> Any:
            if isinstance(cell, bool | Unknown):
                return cell
            doubt = Doubt("it depends on an extreme of the batch", setting.path.locate())
            return Unknown(setting.path, doubt)

        return _reduced(x, axis, keepdims, fold, over_batch)

    return routine
