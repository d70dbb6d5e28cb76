"""What a field may hold and a reader may return, each defined from the data's central sums."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

SOUGHT_ORDER = 16  # The highest order that is found with no --role.


@dataclass(frozen=True, eq=False)
class Truth:
    """A data set, by its mean and its sums of w (x - mean)^k from k = 0. Any numbers will do."""

    mean: Any
    sums: tuple[Any, ...]
    centre: Any = None  # The point about which a class keeps its sums, if it has one.

    @classmethod
    def of(cls, points: Iterable[tuple[Any, Any]], order: int) -> "Truth":
        points = list(points)
        if not (weight := sum(w for _, w in points)):
            return cls(weight, (weight,) * (order + 1))
        mean = sum(w * x for x, w in points) / weight
        sums = (sum(w * (x - mean) ** k for x, w in points) for k in range(2, order + 1))
        return cls(mean, (weight, 0 * weight, *sums))

    @property
    def weight(self) -> Any:
        return self.sums[0]

    def about(self, point: Any, k: int) -> Any:
        """The sum of w (x - point)^k."""
        shift = self.mean - point
        return sum(math.comb(k, j) * self.sums[j] * shift ** (k - j) for j in range(k + 1))

    def plus(self, x: Any, w: Any) -> "Truth":
        """The same data and one more point."""
        mean = self.mean + w * (x - self.mean) / (self.weight + w)
        sums = (self.about(mean, k) + w * (x - mean) ** k for k in range(2, len(self.sums)))
        return Truth(mean, (self.weight + w, 0 * w, *sums))

    def centred(self, centre: Any) -> "Truth":
        return replace(self, centre=centre)


@dataclass(frozen=True, eq=False)
class Statistic:
    """A function of the data. It scales as the data does to the power `degree`."""

    name: str
    wording: str
    family: str
    order: int
    degree: int
    formula: Callable[[Truth], Any]
    least: int = 0  # It is defined where the weight is above this.

    def value(self, truth: Truth) -> Any:
        """None where it is undefined."""
        if self.name == "weight":
            return truth.weight
        if not truth.weight > self.least or (self.is_centred and truth.centre is None):
            return None
        try:
            return None if self.degree == 0 and not truth.sums[2] else self.formula(truth)
        except ZeroDivisionError:  # Only on a path that no data takes, with n > 3 and n == 2.
            return None

    @property
    def is_centred(self) -> bool:
        return self.name[0] == "C"


def _sums(k: int) -> Iterator[Statistic]:
    family = "var" if k == 2 else "sum"
    central = "the population variance (ddof=0)" if k == 2 else f"the central moment of order {k}"
    formulas: dict[str, tuple[str, str, Callable[[Truth], Any]]] = {
        "S": (f"the sum of (x - mean)^{k}", "sum", lambda t: t.sums[k]),
        "M": (central, family, lambda t: t.sums[k] / t.weight),
        "P": (f"the sum of x^{k}", "sum", lambda t: t.about(0, k)),
        "R": (f"the mean of x^{k}", "sum", lambda t: t.about(0, k) / t.weight),
        "C": (f"the sum of (x - centre)^{k}", "sum", lambda t: t.about(t.centre, k)),
    }
    for letter, (wording, kin, formula) in formulas.items():
        yield Statistic(f"{letter}{k}", wording, kin, k, k, formula)


def _spreads() -> Iterator[Statistic]:
    def variance(t: Truth, ddof: int = 1) -> Any:
        return t.sums[2] / (t.weight - ddof)

    yield Statistic("sample-var", "the sample variance (ddof=1)", "var", 2, 2, variance, 1)
    for ddof, (prefix, kind) in enumerate((("", "population"), ("sample-", "sample"))):

        def std(t: Truth, ddof: int = ddof) -> Any:
            return variance(t, ddof) ** 0.5

        def sem(t: Truth, ddof: int = ddof) -> Any:
            return (variance(t, ddof) / t.weight) ** 0.5

        wording = f"the {kind} standard deviation (ddof={ddof})"
        yield Statistic(f"{prefix}std", wording, "std", 2, 1, std, ddof)
        wording = f"the standard error of the mean (ddof={ddof})"
        yield Statistic(f"{prefix}sem", wording, "sem", 2, 1, sem, ddof)


# Each is the least weight, and a function of the weight and the population's own value.
_Variant = tuple[str, str, int, Callable[[Any, Any], Any]]
_SKEWS: list[_Variant] = [
    ("", "population {} (bias=True)", 0, lambda n, g: g),
    ("sample-", "sample {} (bias=False)", 2, lambda n, g: g * (n * (n - 1)) ** 0.5 / (n - 2)),
    ("b-", "{} with ddof=1 in the variance", 1, lambda n, g: g * ((n - 1) / n) ** 1.5),
    ("ddof-", "{} with ddof=1 in both moments", 1, lambda n, g: g * ((n - 1) / n) ** 0.5),
]
_KURTOSES: list[_Variant] = [
    (*_SKEWS[0][:2], 0, lambda n, b: b),
    (
        *_SKEWS[1][:2],
        3,
        lambda n, b: 3 + (n - 1) * ((n + 1) * b - 3 * (n - 1)) / ((n - 2) * (n - 3)),
    ),
    (*_SKEWS[2][:2], 1, lambda n, b: b * ((n - 1) / n) ** 2),
    (*_SKEWS[3][:2], 1, lambda n, b: b * (n - 1) / n),
]


def _shape(name: str, noun: str, k: int, less: int, variant: _Variant) -> Statistic:
    prefix, wording, least, adjusted = variant

    def formula(t: Truth) -> Any:
        plain = t.sums[k] / t.weight / (t.sums[2] / t.weight) ** (k / 2)
        return adjusted(t.weight, plain) - less

    family = "skew" if k == 3 else "kurtosis"
    return Statistic(prefix + name, "the " + wording.format(noun), family, k, 0, formula, least)


@cache
def catalogue(order: int = SOUGHT_ORDER) -> dict[str, Statistic]:
    """Every statistic up to an order, by name. Within a family the most usual come first."""
    found = [
        Statistic("weight", "the weight", "weight", 0, 0, lambda t: t.weight),
        Statistic("mean", "the mean", "mean", 1, 1, lambda t: t.mean),
        Statistic("sum", "the sum", "sum", 1, 1, lambda t: t.mean * t.weight),
        Statistic("C1", "the sum of x - centre", "sum", 1, 1, lambda t: t.about(t.centre, 1)),
        *(statistic for k in range(2, order + 1) for statistic in _sums(k)),
        *_spreads(),
        *(_shape("skew", "skewness", 3, 0, variant) for variant in _SKEWS),
        *(_shape("excess-kurtosis", "excess kurtosis", 4, 3, variant) for variant in _KURTOSES),
        *(_shape("kurtosis", "plain kurtosis", 4, 0, variant) for variant in _KURTOSES),
    ]
    return {statistic.name: statistic for statistic in found if statistic.order <= order}


def distance(got: float | None, right: float | Fraction | None) -> float:
    """The relative difference of two numbers, from 0 to 1. It is 1 if either is no number."""
    if got is None or right is None or not math.isfinite(got):
        return 1.0
    if not -1e300 < right < 1e300:
        return 1.0
    return float(abs(got - right) / (abs(got) + abs(float(right)))) if got != right else 0.0
