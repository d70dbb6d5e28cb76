"""The definitions of variance, skewness and kurtosis that are in common use."""

from collections.abc import Callable
from dataclasses import dataclass

import mpmath

from symmoments.oracle.numbers import GUARD_BITS, Real
from symmoments.oracle.reference import Reference

STATISTICS = ("var", "std", "skew", "kurtosis")


@dataclass(frozen=True)
class Convention:
    """One definition of a statistic: `formula(n, population value) - excess`."""

    statistic: str
    name: str
    formula: Callable[[Real, Real], Real]
    excess: int = 0

    def value(self, truth: Reference) -> Real:
        with mpmath.workprec(GUARD_BITS):
            if self.statistic in ("var", "std"):
                population = truth.moment(2)
            else:
                population = truth.standardized(3 if self.statistic == "skew" else 4)
            return self.formula(truth.weight, population) - self.excess


_KURTOSES: dict[str, Callable[[Real, Real], Real]] = {
    "bias=True": lambda n, b: b,
    "bias=False": lambda n, b: 3 + (n - 1) * ((n + 1) * b - 3 * (n - 1)) / ((n - 2) * (n - 3)),
    "ddof=1 in the variance": lambda n, b: b * ((n - 1) / n) ** 2,
    "ddof=1 in both moments": lambda n, b: b * (n - 1) / n,
}

# The first of each statistic is the default of NumPy or SciPy.
CONVENTIONS = (
    Convention("var", "ddof=0", lambda n, v: v),
    Convention("var", "ddof=1", lambda n, v: v * n / (n - 1)),
    Convention("std", "ddof=0", lambda n, v: mpmath.sqrt(v)),
    Convention("std", "ddof=1", lambda n, v: mpmath.sqrt(v * n / (n - 1))),
    Convention("skew", "bias=True", lambda n, g: g),
    Convention("skew", "bias=False", lambda n, g: g * mpmath.sqrt(n * (n - 1)) / (n - 2)),
    Convention("skew", "ddof=1 in the variance", lambda n, g: g * ((n - 1) / n) ** 1.5),
    Convention("skew", "ddof=1 in both moments", lambda n, g: g * mpmath.sqrt((n - 1) / n)),
    *(
        Convention("kurtosis", f"fisher={fisher}, {name}", formula, excess=3 * fisher)
        for fisher in (True, False)
        for name, formula in _KURTOSES.items()
    ),
)
