"""The fixed suite of hard data. Every true statistic of it fits in a float64."""

import math
import random
import re
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray

from symmoments.oracle.reference import Reference, reference

SHORT, LONG = 1_000, 200_000
# The group of a case is that of the first of these that its name matches.
GROUPS = {
    "float32": "float32",
    "large counts": "count",
    "extreme scales": r"scale|offset 1e1\d",
    "awkward shapes": "outlier|symmetric|constant",
    "ordinary offsets": "",
}


@dataclass(frozen=True, eq=False)
class Case:
    """A named array, with its true moments.

    With `merges`, its halves are merged into each other that many times, in turn.
    """

    name: str
    values: NDArray[Any]
    merges: int = 0

    @cached_property
    def truth(self) -> Reference:
        a, b = (1, 0), (0, 1)  # How often each half is in each state.
        for _ in range(self.merges):
            a, b = b, (a[0] + b[0], a[1] + b[1])
        repeats = [count for count in b for _ in range(len(self.values) // 2)]
        return reference(self.values.tolist(), 4, repeats if self.merges else None)

    @property
    def group(self) -> str:
        return group_of(self.name)

    @property
    def condition(self) -> float:
        """Root mean square over standard deviation: the condition number of the variance."""
        variance = self.truth.moment(2)
        return float(mpmath.sqrt(1 + self.truth.mean**2 / variance)) if variance else math.inf


def group_of(name: str) -> str:
    return next(group for group, pattern in GROUPS.items() if re.search(pattern, name))


@cache
def probe() -> Case:
    """Data so easy that any method is right, and so few that the conventions differ."""
    return Case("probe", 3 * _skewed(30) + 2)


@cache
def suite() -> tuple[Case, ...]:
    short, long = _skewed(SHORT), _skewed(LONG)
    arrays = {
        "offset 0": short,
        **{f"offset 1e{k}": short + 10**k for k in range(2, 15, 2)},
        **{f"scale {scale}": short * float(scale) for scale in ("1e-150", "1e-9", "1e150")},
        "outlier first": np.append(1e12, short),
        "outlier last": np.append(short, 1e12),
        "symmetric": np.append(short, -short),
        "five values at 1e8": short[:5] + 1e8,
        "constant": np.full(SHORT, 0.1),
        "constant but for one": np.append(np.full(SHORT, 0.1), 0.1000001),
        "sorted at 1e8": np.sort(short) + 1e8,
        "long at 1e4": long + 1e4,
        "long and sorted at 1e8": np.sort(long) + 1e8,
        "float32": short.astype(np.float32),
        "float32 at 1e4": (short + 1e4).astype(np.float32),
        "float32 and long": long.astype(np.float32),
    }
    return tuple(Case(name, values) for name, values in arrays.items())


@cache
def multiplied() -> tuple[Case, ...]:
    """Counts of about 1e6, 1e9 and 1e12. The data is sorted, so that the halves differ."""
    return tuple(
        Case(f"count {count}{place}", np.sort(_skewed(SHORT)) + offset, merges)
        for place, offset in (("", 0), (" at 1e8", 1e8))
        for count, merges in (("1e6", 16), ("1e9", 31), ("1e12", 45))
    )


def _skewed(size: int) -> NDArray[np.float64]:
    """Values from -1 to 9 with a long right tail, a mean near 0 and a variance near 1.

    They are the same everywhere: Python fixes the stream of `random()`, and IEEE 754 the products.
    """
    draw = random.Random(1812).random
    return np.array([5 * draw() * draw() * draw() * (1 + draw()) - 1 for _ in range(size)])
