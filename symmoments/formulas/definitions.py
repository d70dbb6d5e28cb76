"""The definition of a weighted moment, and the one rule by which the rest follows from it.

The power sum of a data set about a point c is the sum of w (x - c)^k over its points. The sum
is linear, so the sum of any polynomial in x - c is a combination of power sums. That is `summed`.
"""

from collections.abc import Callable, Sequence
from itertools import product

from sympy import ZZ, Add, Expr, Function, Symbol, Tuple, ring, symbols
from sympy.polys.rings import PolyElement

# The exponents of a moment: (k,) for one variable, (i, j) for two.
Index = tuple[int, ...]

X, Y, W = symbols("x y w")
DELTA = Symbol("delta")

# Data sets. `A + B` is their union, and `A - BATCH` is A without the batch.
A, B, BATCH, POINT, POPULATION = symbols("A B batch point population")

PowerSum = Function("S")
# The expected value of a function of the weight and the central moments of A, where A is as many
# independent draws from POPULATION as its weight says.
Expected = Function("E")


def power_sum(data: Expr, index: Index, about: Sequence[Expr]) -> Expr:
    """The sum of w (x - about)^index over the points of `data`."""
    return PowerSum(data, Tuple(*index), Tuple(*about))


def total_weight(data: Expr, variables: int = 1) -> Expr:
    return power_sum(data, (0,) * variables, (0,) * variables)


def result(position: int) -> Symbol:
    """In a claim, the program's output at this position."""
    return Symbol(f"result[{position}]")


def indices(order: int, variables: int = 1) -> list[Index]:
    """Every index up to this total order, by degree: (0, 0), (1, 0), (0, 1), (2, 0), ..."""
    every = product(range(order, -1, -1), repeat=variables)
    return sorted((index for index in every if sum(index) <= order), key=sum)


def first_indices(variables: int) -> list[Index]:
    """The index of the first power of each variable."""
    return indices(1, variables)[1:]


def summed(polynomial: PolyElement, sum_of: Callable[..., Expr]) -> Expr:
    """Sum a polynomial over a data set, given the sum of each monomial by its exponents."""
    return Add(*(int(factor) * sum_of(*powers) for powers, factor in polynomial.terms()))


def shifted_sum(k: int, sums: Sequence[Expr], delta: Expr = DELTA) -> Expr:
    """The power sum of order k about `c - delta`, from the sums about c."""
    _, u, d = ring("u d", ZZ)
    return summed((u + d) ** k, lambda i, j: sums[i] * delta**j)
