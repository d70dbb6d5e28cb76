"""Each statistic: when it is defined, and which generated formula gives it."""

from typing import Any

import numpy as np

from symmoments.accumulators.layout import Index
from symmoments.accumulators.reading import Reading, formulas
from symmoments.codegen.kernels.cache import generated
from symmoments.errors import InputError

VAR_X, COV, VAR_Y = (2, 0), (1, 1), (0, 2)


def moment(r: Reading, index: Index) -> Any:
    if sum(index) < 2:
        zero = r.means[0] - r.means[0]
        return zero if any(index) else zero + 1
    return r.unscaled(r.moments[index], index)


def second(r: Reading, index: Index, ddof: float, weighting: str) -> Any:
    """A variance or a covariance."""
    return r.unscaled(_corrected(r, index, ddof, weighting), index)


def deviation(r: Reading, ddof: float, weighting: str) -> Any:
    return r.rounded(r.unscaled(r.root(_corrected(r, (2,), ddof, weighting)), (1,)))


def standardized(r: Reading, k: int) -> Any:
    variance = r.real(r.moments[2,])
    value = r.moments[k,] if k > 1 else moment(r, (k,))
    return r.provided(
        r.is_positive(variance), lambda: r.standardized(value, variance, k) if k else value
    )


def cumulant(r: Reading, k: int) -> Any:
    return r.unscaled(_cumulant(r, k), (k,))


def shape(r: Reading, k: int, bias: bool, excess: bool = True) -> Any:
    """The skewness or the kurtosis: a cumulant or its unbiased estimator, standardised."""
    moments = [r.real(r.moments[j,]) for j in range(2, k + 1)]
    if bias and not excess:
        return standardized(r, k)

    def compute() -> Any:
        if bias:
            return r.standardized(_cumulant(r, k), moments[0], k)
        estimator = getattr(formulas(), f"k_statistic_{k}")
        variance = formulas().k_statistic_2(r.weight, moments[0])
        value = r.standardized(estimator(r.weight, *moments), variance, k)
        return value if excess else formulas().kurtosis(value)

    return r.provided(r.is_positive(moments[0]) & (bias or r.exceeds(k - 1)), compute)


def correlation(r: Reading) -> Any:
    def compute() -> Any:
        deviations = (r.root(r.moments[index]) for index in (VAR_X, VAR_Y))
        return r.within_one(r.rounded(formulas().correlation(r.moments[COV], *deviations)))

    return r.provided(_both_vary(r), compute)


def r_squared(r: Reading) -> Any:
    moments = (r.moments[index] for index in (VAR_X, COV, VAR_Y))
    return r.provided(_both_vary(r), lambda: r.within_one(formulas().r_squared(*moments)))


def slope(r: Reading) -> Any:
    return r.provided(r.is_positive(r.moments[VAR_X]), lambda: r.unscaled(_slope(r), (-1, 1)))


def intercept(r: Reading) -> Any:
    def compute() -> Any:
        # In working units, because the slope alone may overflow.
        means = (r.unscaled(r.mean(0), (-1, 0)), r.unscaled(r.mean(1), (0, -1)))
        return r.unscaled(formulas().intercept(*means, _slope(r)), (0, 1))

    return r.provided(r.is_positive(r.moments[VAR_X]), compute)


def _slope(r: Reading) -> Any:
    return formulas().slope(r.moments[VAR_X], r.moments[COV])


def _both_vary(r: Reading) -> Any:
    return r.is_positive(r.moments[VAR_X]) & r.is_positive(r.moments[VAR_Y])


def _cumulant(r: Reading, k: int) -> Any:
    order = max(k, min(4, r.layout.order))  # one module serves the skewness and the kurtosis
    moments = (r.moments[j,] for j in range(2, order + 1))
    cumulants = generated("plain.cumulants", order).cumulants(*moments)
    return cumulants if order == 2 else cumulants[k - 2]


def _corrected(r: Reading, index: Index, ddof: float, weighting: str) -> Any:
    value = r.real(r.moments[index])
    if ddof == 0:
        return value
    lost = r.number(ddof)
    if weighting == "reliability":
        if np.any((r.squares != r.squares) & (r.weight == r.weight) & r.exceeds(0)):
            raise InputError(
                "weighting='reliability' needs the sum of the squared weights, which published "
                "moments do not give. Pass it to from_moments as weight_squares."
            )
        lost = formulas().reliability_ddof(lost, r.weight, r.squares)
    return r.provided(r.exceeds(lost), lambda: formulas().corrected(value, r.weight, lost))
