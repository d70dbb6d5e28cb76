"""Right classes in ten styles that people write, as text, so that they can be mutated.

Each names its class `Stats`. `STYLES` says how a test feeds and reads each without `verify`.
"""

from dataclasses import dataclass, field
from textwrap import dedent

import symmoments as sm
from symmoments.verification.python.loading import load


@dataclass(frozen=True)
class Style:
    """`fields` and `readers` map names to the statistics of the test's own oracle."""

    source: str
    fields: dict
    readers: dict = field(default_factory=dict)
    push: str | None = None
    update: str | None = None
    merge: str | None = None
    remove: str | None = None
    weighted: bool = False


def written(folder, source, name="Stats"):
    """The class, from a file of its own."""
    path = folder / f"mine{len(list(folder.iterdir()))}.py"
    path.write_text(dedent(source).lstrip("\n"))
    return load(f"{path}:{name}")


def judged(folder, source, **options):
    return sm.verify(written(folder, source), **options)


def statuses(verdict):
    return {operation.name: operation.status for operation in verdict.operations}


def operation(verdict, name):
    return next(found for found in verdict.operations if found.name == name)


WELFORD = """
class Stats:
    def __init__(self):
        self.n = 0
        self.mean = 0.0
        self.m2 = 0.0

    def push(self, x):
        self.n += 1
        delta = x - self.mean
        self.mean += delta / self.n
        self.m2 += delta * (x - self.mean)

    def variance(self):
        return self.m2 / (self.n - 1)
"""

FOURTH = """
class Stats:
    __slots__ = ("a", "b", "c", "d", "k")

    def __init__(self):
        self.k = 0
        self.a = 0.0
        self.b = 0.0
        self.c = 0.0
        self.d = 0.0

    def add(self, x):
        n = self.k + 1
        step = (x - self.a) / n
        term = step * step * n * self.k
        self.d += term * step**2 * (n * n - 3 * n + 3) + 6 * step**2 * self.b - 4 * step * self.c
        self.c += term * step * (n - 2) - 3 * step * self.b
        self.b += term
        self.a += step
        self.k = n

    def skewness(self):
        return self.k**0.5 * self.c / self.b**1.5

    def kurtosis(self):
        return self.k * self.d / (self.b * self.b) - 3
"""

WEIGHTED = """
from dataclasses import dataclass

@dataclass
class Stats:
    total: float = 0.0
    mu: float = 0.0
    ssd: float = 0.0

    def add(self, x, weight=1.0):
        if weight == 0:
            return
        gap = x - self.mu
        self.total += weight
        self.mu += gap * weight / self.total
        self.ssd += weight * gap * (x - self.mu)

    def remove(self, x, weight=1.0):
        if weight == self.total:
            self.total = self.mu = self.ssd = 0.0
            return
        gap = x - self.mu
        self.total -= weight
        self.mu -= gap * weight / self.total
        self.ssd -= weight * gap * (x - self.mu)

    @property
    def var(self):
        return self.ssd / self.total
"""

BATCHED = """
import numpy as np

class Stats:
    def __init__(self, shape=()):
        self.mean = np.zeros(shape)
        self.var = np.zeros(shape)
        self.count = 0

    def update(self, xs):
        size = xs.shape[0]
        gap = xs.mean(axis=0) - self.mean
        total = self.count + size
        squares = self.var * self.count + np.var(xs, axis=0) * size
        self.var = (squares + np.square(gap) * self.count * size / total) / total
        self.mean = self.mean + gap * size / total
        self.count = total

    @property
    def std(self):
        return np.sqrt(self.var)
"""

POWER_SUMS = """
import math

class Stats:
    def __init__(self):
        self.sums = [0, 0.0, 0.0]

    def push(self, x):
        self.sums[0] += 1
        self.sums[1] += x
        self.sums[2] += x**2

    def merge(self, other):
        for k in range(3):
            self.sums[k] += other.sums[k]

    def mean(self):
        return self.sums[1] / self.sums[0]

    def stdev(self):
        return math.sqrt(self.sums[2] / self.sums[0] - self.mean() ** 2)
"""

SHIFTED = """
class Stats:
    def __init__(self):
        self.__origin = None
        self.__n = 0
        self.__first = 0.0
        self.__second = 0.0

    def push(self, x):
        if self.__origin is None:
            self.__origin = x
        d = x - self.__origin
        self.__n += 1
        self.__first += d
        self.__second += d * d

    def mean(self):
        return self.__origin + self.__first / self.__n

    def variance(self):
        return (self.__second - self.__first**2 / self.__n) / (self.__n - 1)
"""

NESTED = """
import abc
from typing import Generic, TypeVar

T = TypeVar("T")

class Base(abc.ABC, Generic[T]):
    @abc.abstractmethod
    def update(self, x): ...

class Mean(Base[float]):
    def __init__(self):
        self.n = 0
        self.value = 0.0

    def update(self, x):
        self.n += 1
        self.value += (x - self.value) / self.n

class Stats(Base[float]):
    def __init__(self):
        self.centre = Mean()
        self.s = 0.0
        self.low = float("inf")

    def update(self, x):
        old = self.centre.value
        self.centre.update(x)
        self.s += (x - old) * (x - self.centre.value)
        self.low = min(self.low, x)

    def variance(self):
        return self.s / self.centre.n
"""

IMMUTABLE = """
from typing import NamedTuple

class Stats(NamedTuple):
    n: int = 0
    mean: float = 0.0
    m2: float = 0.0
    m3: float = 0.0

    def add(self, x):
        return self.merge(Stats(1, x))

    def merge(self, other):
        n = self.n + other.n
        if n == 0:
            return self
        gap = (other.mean - self.mean) / n
        cross = gap * gap * n * self.n * other.n
        m3 = self.m3 + other.m3 + cross * gap * (self.n - other.n)
        m3 += 3 * gap * (self.n * other.m2 - other.n * self.m2)
        return Stats(n, self.mean + gap * other.n, self.m2 + other.m2 + cross, m3)
"""

LOOPS = """
class Stats:
    def __init__(self):
        self.count = 0
        self.mean = 0.0
        self.m2 = 0.0

    def extend(self, values):
        if len(values) == 0:
            return
        size = len(values)
        centre = sum(values) / size
        squares = 0.0
        for x in values:
            squares += (x - centre) ** 2
        gap = centre - self.mean
        self.m2 += squares + gap**2 * size * self.count / (self.count + size)
        self.count += size
        self.mean += gap * size / self.count

    def variance(self):
        return self.m2 / self.count
"""

SAMPLE_VARIANCE = """
import math

class Stats:
    def __init__(self):
        self.state = {"n": 0, "mean": 0.0, "var": 0.0}

    def observe(self, x):
        s = self.state
        s["n"] += 1
        gap = x - s["mean"]
        if s["n"] > 1:
            s["var"] = s["var"] * (s["n"] - 2) / (s["n"] - 1) + gap**2 / s["n"]
        s["mean"] += gap / s["n"]

    def extend(self, values):
        for x in values:
            self.observe(x)

    def std(self):
        return math.sqrt(self.state["var"])
"""

STYLES = {
    "welford": Style(
        WELFORD, {"n": "weight", "mean": "mean", "m2": "S2"}, {"variance": "var"}, "push"
    ),
    "fourth": Style(
        FOURTH,
        {"k": "weight", "a": "mean", "b": "S2", "c": "S3", "d": "S4"},
        {"skewness": "skew", "kurtosis": "kurtosis"},
        "add",
    ),
    "weighted": Style(
        WEIGHTED,
        {"total": "weight", "mu": "mean", "ssd": "S2"},
        {"var": "var"},
        "add",
        remove="remove",
        weighted=True,
    ),
    "batched": Style(
        BATCHED, {"count": "weight", "mean": "mean", "var": "M2"}, {"std": "std"}, update="update"
    ),
    "power sums": Style(
        POWER_SUMS,
        {"sums[0]": "weight", "sums[1]": "sum", "sums[2]": "P2"},
        {"mean": "mean", "stdev": "std"},
        "push",
        merge="merge",
    ),
    "shifted": Style(
        SHIFTED,
        {
            "_Stats__n": "weight",
            "_Stats__origin": "centre",
            "_Stats__first": "C1",
            "_Stats__second": "C2",
        },
        {"mean": "mean", "variance": "var"},
        "push",
    ),
    "nested": Style(
        NESTED,
        {"centre.n": "weight", "centre.value": "mean", "s": "S2", "low": "minimum"},
        {"variance": "var"},
        "update",
    ),
    "immutable": Style(
        IMMUTABLE, {"n": "weight", "mean": "mean", "m2": "S2", "m3": "S3"}, {}, "add", merge="merge"
    ),
    "loops": Style(
        LOOPS, {"count": "weight", "mean": "mean", "m2": "S2"}, {"variance": "var"}, update="extend"
    ),
    "sample variance": Style(
        SAMPLE_VARIANCE,
        {"state[n]": "weight", "state[mean]": "mean", "state[var]": "sample-var"},
        {"std": "std"},
        "observe",
        "extend",
    ),
}
