"""Which sums a state keeps, and the generated code that works on them."""

from functools import cache, cached_property
from math import comb
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symmoments.codegen.kernels.cache import generated

Array = NDArray[Any]
Index = tuple[int, ...]

EXACT_INTEGERS = 2**53  # float64 holds every integer up to here
# A merge can magnify rounding by 3^order. Up to this order, that leaves far more than six digits.
SAFE_ORDER = 12

# Overflow and NaN are found by looking at the results, and not by NumPy's warnings.
quietly = np.errstate(all="ignore")


class Basis:
    """A table holds the weight, a centre for each variable, and then the sums by degree."""

    def __init__(self, order: int, variables: int) -> None:
        self.order, self.variables = order, variables
        self.size = comb(order + variables, order) + variables
        self.centre, self.sums = slice(1, 1 + variables), slice(1 + variables, self.size)
        self.loops: dict[Any, Any] = {}  # those that Numba has compiled

    @cached_property
    def kernels(self) -> ModuleType:
        return generated("plain.integer", self.order, self.variables)

    @cached_property
    def indices(self) -> list[Index]:
        """The index of each sum. The first, of degree 0, is the weight."""
        return list(self.kernels.INDICES)

    @cached_property
    def degrees(self) -> Array:
        """For each row of a table, its degree in the weights and in each variable."""
        weight, *sums = ((1, *index) for index in self.indices)
        return np.array([weight, *((0, *row[1:]) for row in sums[: self.variables]), *sums])

    @cached_property
    def rows(self) -> list[list[int]]:
        """For each k, where a table holds the sum of the k-th power of each variable."""
        pure = [
            (row, sum(i)) for row, i in enumerate(self.indices, self.variables) if max(i) == sum(i)
        ]
        return [[0], *([row for row, j in pure if j == k] for k in range(1, self.order + 1))]


basis_of = cache(Basis)
