"""The reading of one series that is not held in float64."""

import math
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from symmoments.accumulators.readout.readings import Reading, UndefinedStatisticError
from symmoments.accumulators.state.basis import Array, Basis
from symmoments.accumulators.state.elements import Element, as_fraction, epsilon, unwrapped
from symmoments.accumulators.state.rings import Series, expanded, gathered
from symmoments.accumulators.state.tally import STRAYS
from symmoments.errors import InputTypeError, shown


def of_rings(
    state: Any, statistic: Callable[..., Any], given: tuple[Any, ...], stray: Any
) -> Array:
    results = np.broadcast_to(stray, state.shape).ravel().tolist()
    strays = np.ravel(state.tally[STRAYS].any(axis=0))
    for position, series in enumerate(state.series):
        if series and not strays[position]:
            with suppress(UndefinedStatisticError):
                value = unwrapped(statistic(RingReading(state.basis, series), *given))
                rational = hasattr(value, "free_symbols") and not value.is_polynomial()
                results[position] = value if rational else expanded(value)
    return gathered(results, state.shape)


class RingReading(Reading):
    number = staticmethod(as_fraction)

    def __init__(self, basis: Basis, series: Series) -> None:
        weight, *rest = series.table
        weight = Fraction(weight) if isinstance(weight, int) else weight
        pairs = math.nan if series.pairs is None else series.pairs
        super().__init__(basis, basis.kernels.moments((weight, *rest)), pairs)
        self.doubt = int(series.peak > -math.inf)

    def clipped(self, value: Any, low: float, high: float) -> Any:
        return value

    def exceeds(self, value: Any, size: Any) -> Any:
        if isinstance(value, Element) and epsilon(value.value) is None:  # it has no order
            return not Element(expanded(value.value)).is_zero()
        return super().exceeds(value, size) if isinstance(value, float) else unwrapped(value) > 0

    def real(self, value: Any) -> Any:
        sample = unwrapped(value)
        if isinstance(sample, complex) or type(sample).__name__ == "mpc" or _has_i(sample):
            raise InputTypeError(
                "This statistic is for real data, and the data is complex. moment(2) gives the "
                "mean of the plain square (x - mean)^2. For NumPy's variance, add the variances of "
                "the real and the imaginary parts."
            )
        return value

    def root(self, variance: Any) -> Any:
        if isinstance(variance, Fraction):  # in the data's own type, if that is another
            variance = self.central[1] - self.central[1] + variance
        value = unwrapped(variance)
        if isinstance(variance, Fraction):
            bits = max(0, 256 - value.numerator.bit_length() + value.denominator.bit_length()) // 2
            return Fraction(math.isqrt(int(value * 4**bits)), 2**bits)
        if isinstance(value, float) and not isinstance(variance, Element):
            return math.sqrt(value)
        if epsilon(value) is not None:
            value = max(value, value - value)  # a removal may have left it below zero
        if isinstance(value, Decimal):
            return Element(value.sqrt())
        with suppress(TypeError, AttributeError):
            return Element(value ** (Fraction(1, 2) if hasattr(value, "free_symbols") else 0.5))
        raise InputTypeError(
            f"This statistic needs the square root of {shown(value)}, which its type does not "
            "have. Use var(), moment() or cumulant()."
        )

    def rounded(self, value: Any) -> Any:
        if not isinstance(value, Fraction):
            return value
        try:
            return float(value)
        except OverflowError:
            return math.inf if value > 0 else -math.inf


def _has_i(value: Any) -> bool:
    """Whether this is a SymPy expression with the imaginary unit in it."""
    return hasattr(value, "free_symbols") and any(a.is_imaginary for a in value.atoms())
