"""Each statistic: when it is defined, and which generated formula gives it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from symmoments.accumulators.readout.readings import Reading
from symmoments.accumulators.state.basis import Index
from symmoments.accumulators.state.interface import TRUSTED
from symmoments.codegen.kernels.cache import generated
from symmoments.errors import InputError, warn

VAR_X, COV, VAR_Y = (2, 0), (1, 1), (0, 2)
NUDGE = 2.0**-48  # several times the rounding of a moment


def formulas() -> Any:
    return generated("plain.statistics")


def mean(r: Reading, axis: int) -> Any:
    return r.mean(axis)


def moment(r: Reading, index: Index) -> Any:
    if sum(index) < 2:
        zero = r.central[1] - r.central[1]
        return zero if any(index) else zero + 1
    return r.unscaled(r.moment(*index), index)


def second(r: Reading, index: Index, ddof: float, weighting: str) -> Any:
    """A variance or a covariance."""
    return r.unscaled(_corrected(r, index, ddof, weighting), index)


def deviation(r: Reading, ddof: float, weighting: str) -> Any:
    return r.rounded(r.unscaled(r.root(_corrected(r, (2,), ddof, weighting)), (1,)))


def standardized(r: Reading, k: int) -> Any:
    variance = r.varying(2)
    if k < 3:
        return (variance - variance) + (k != 1)
    value = _of_order("standardized", k)(variance, r.moment(k), r.root)
    return r.rounded(value) if k % 2 else value


def shape(r: Reading, k: int, name: str, bias: bool) -> Any:
    """The skewness or a kurtosis, by its name in `formulas.readers`."""
    given = r.varying(2), r.real(r.moment(k)), r.root
    if bias:
        value = getattr(formulas(), name)(*given)
    else:
        value = getattr(formulas(), f"adjusted_{name}")(r.weight_over(k - 1), *given)
    return r.rounded(value) if k % 2 else value


def cumulant(r: Reading, k: int) -> Any:
    formula = _of_order("cumulants", k)
    return _cancelling(r, k, lambda *m: formula(*m, r.root) if k == 2 else formula(*m, r.root)[-1])


def unbiased(r: Reading, name: str, k: int) -> Any:
    """A k-statistic, or the unbiased estimator of a central moment."""
    formula, weight = _of_order(name, k), r.weight_over(k - 1)
    return _cancelling(r, k, lambda *moments: formula(weight, *moments, r.root))


def correlation(r: Reading, name: str) -> Any:
    """Pearson's, or its square."""
    value = getattr(formulas(), name)(r.varying(*VAR_X), r.moment(*COV), r.varying(*VAR_Y), r.root)
    return r.clipped(value if name == "r_squared" else r.rounded(value), -1.0, 1.0)


def slope(r: Reading) -> Any:
    return r.unscaled(formulas().slope(r.varying(*VAR_X), r.moment(*COV), r.root), (-1, 1))


def intercept(r: Reading) -> Any:
    # In working units, because the slope alone may overflow.
    means = r.unscaled(r.mean(0), (-1, 0)), r.unscaled(r.mean(1), (0, -1))
    value = formulas().intercept(*means, r.varying(*VAR_X), r.moment(*COV), r.root)
    return r.unscaled(value, (0, 1))


def _of_order(name: str, k: int) -> Any:
    return getattr(generated("plain.statistic", name, k), name)


def _cancelling(r: Reading, k: int, formula: Callable[..., Any]) -> Any:
    """A polynomial in the moments. At a high order, nudging them shows what it loses."""
    moments = [r.moment(j) for j in range(2, k + 1)]
    value = formula(*moments)
    if k > 8 and isinstance(value, float | np.ndarray):
        size = np.fmax(np.abs(value), moments[0] ** (k / 2))
        nudged = ([m + m * NUDGE * math.sin(j * n) for j, m in enumerate(moments)] for n in (1, 2))
        if any(np.any(abs(formula(*each) - value) > TRUSTED * size) for each in nudged):
            warn(
                "This statistic has fewer than 6 trustworthy digits, because the terms of its "
                "formula cancel. Use exact=True, a lower order, or more data."
            )
    return r.unscaled(value, (k,))


def _corrected(r: Reading, index: Index, ddof: float, weighting: str) -> Any:
    value = r.real(r.moment(*index))
    if ddof == 0:
        return value
    ddof = r.number(ddof)
    if weighting == "frequency":
        return formulas().variance(r.weight_over(ddof), value, ddof, r.root)
    if np.any((r.pairs != r.pairs) & (r.central[1] == r.central[1])):
        raise InputError(
            "weighting='reliability' needs the sum of the squared weights, which published "
            "moments do not give. Pass it to from_moments as weight_squares."
        )
    given, kernels = (r.central[0], r.pairs, ddof), r.basis.kernels
    enough = r.exceeds(kernels.reliable_share(*given), abs(1 - ddof) + abs(ddof) * r.doubt)
    return kernels.reliable_variance(*given, r.given(enough, value))
