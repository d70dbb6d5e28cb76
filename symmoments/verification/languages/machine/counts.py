"""Integers as polynomials in two parts' counts, and the count at which one leaves its type."""

import itertools
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from sympy import QQ
from sympy.polys.rings import ring

from symmoments.verification.engine.paths import Place
from symmoments.verification.languages.form import Scalar

COUNTS, OWN, OTHER = ring("a, b", QQ)
BEYOND = 2**130  # No count is sought past the widest type.


class Intermediate(NamedTuple):
    """An integer that must fit its type."""

    counts: Any
    type: Scalar
    place: Place | None


@lru_cache(maxsize=1024)
def is_positive(polynomial: Any) -> bool:
    """Whether it is plainly never negative for counts from 0 up, by Pólya's test."""
    multiplier = OWN + OTHER + (0 if len(set(map(sum, polynomial))) == 1 else 1)
    for _ in range(40):
        if all(coefficient > 0 for coefficient in polynomial.values()):
            return True
        polynomial = polynomial * multiplier
    return False


def is_whole(polynomial: Any) -> bool:
    """Whether it is whole for all counts, as n (n - 1) / 2 is. A grid of its degree decides."""
    grid = itertools.product(*(range(max(degree, 0) + 1) for degree in polynomial.degrees()))
    return all(polynomial(*point).denominator == 1 for point in grid)


@lru_cache(maxsize=1024)
def first_overflow(polynomial: Any, scalar: Scalar) -> tuple[int, int] | None:
    """The two counts of least total at which it leaves its type, whatever the branches."""
    total, safe = 1, 0
    while not _overflow_at(polynomial, scalar, total):
        total, safe = total + 1 + total // 4, total
        if total > BEYOND:
            return None
    while total - safe > 1:
        middle = (total + safe) // 2
        safe, total = (
            (safe, middle) if _overflow_at(polynomial, scalar, middle) else (middle, total)
        )
    return _overflow_at(polynomial, scalar, total)


def _overflow_at(polynomial: Any, scalar: Scalar, total: int) -> tuple[int, int] | None:
    low, high = scalar.limits
    if sum(abs(c) * total ** sum(powers) for powers, c in polynomial.items()) <= high:
        return None
    # An unsigned integer below zero is no overflow: the branches follow it through one wrap.
    low = low or -high - 1
    splits = ((own, total - own) for own in _extremes(polynomial, total))
    return next((split for split in splits if not low <= polynomial(*split) <= high), None)


def _extremes(polynomial: Any, total: int) -> list[int]:
    """The first part's counts at which the polynomial may be greatest or least."""
    if polynomial.degree(OTHER) <= 0 or polynomial.degree(OWN) <= 0:
        return [total if polynomial.degree(OTHER) <= 0 else 0]
    slope = polynomial.compose(OTHER, total - OWN).diff(OWN)
    scaled = [slope.get((k, 0), 0) * total**k for k in range(max(slope.degree(), 0) + 1)]
    largest = max(map(abs, scaled)) or 1
    turns = (
        int(root.real * total) for root in np.roots([float(c / largest) for c in scaled[::-1]])
    )
    near = (total // 2, 1, total - 1, *(turn + step for turn in turns for step in (0, 1)))
    return [own for own in near if 0 < own < total]
