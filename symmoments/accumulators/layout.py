"""Which sums an accumulator keeps, and the generated code that works on them."""

from functools import cache
from types import ModuleType
from typing import NamedTuple

import numpy as np

from symmoments.accumulators.arrays import Array
from symmoments.codegen.kernels.cache import generated

Index = tuple[int, ...]


class Layout(NamedTuple):
    """A table holds the weight, a centre for each variable, and then the sums by degree."""

    order: int
    variables: int

    @property
    def kernels(self) -> ModuleType:
        return generated("plain.integer", *self)

    @property
    def indices(self) -> list[Index]:
        """The index of each sum. The first, of degree 0, is the weight."""
        indices: list[Index] = self.kernels.INDICES
        return indices

    @property
    def centre(self) -> slice:
        return slice(1, 1 + self.variables)

    @property
    def sums(self) -> slice:
        return slice(1 + self.variables, None)

    @property
    def size(self) -> int:
        return len(self.indices) + self.variables

    @property
    def degrees(self) -> Array:
        """For each row of a table, its degree in the weights and in each variable."""
        return _degrees(self)

    def rows(self, k: int) -> list[int]:
        """Where a table holds the sum of the k-th power of each variable."""
        return _rows(self, k)


@cache
def _degrees(layout: Layout) -> Array:
    weight, *sums = ((1, *index) for index in layout.indices)
    return np.array([weight, *((0, *row[1:]) for row in sums[: layout.variables]), *sums])


@cache
def _rows(layout: Layout, k: int) -> list[int]:
    pure = (row for row, index in enumerate(layout.indices) if k == max(index) == sum(index))
    return [row + layout.variables for row in pure]
