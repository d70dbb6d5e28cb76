"""What each statistic is, as a claim about the power sums of the data A. No program is here."""

from dataclasses import replace
from functools import cache
from math import factorial

from sympy import QQ, Add, Dummy, Expr, Matrix, S, Symbol, ring, sqrt
from sympy.polys.ring_series import rs_log

from symmoments.formulas.definitions import (
    POPULATION,
    A,
    Expected,
    power_sum,
    result,
    summed,
    total_weight,
)
from symmoments.formulas.program import Claim, Part
from symmoments.formulas.states import Layout, State

DDOF = Symbol("ddof")
N, PAIRS = total_weight(A), total_weight(A, 2)
_TWO = State(Layout(2, 2), normalized=True)


def variance() -> Claim:
    return _of_one("The sum of w (x - mean)^2, over weight - ddof.", _scatter(2) / (N - DDOF))


def std() -> Claim:
    statement = "The root of the sum of w (x - mean)^2 over weight - ddof."
    return _of_one(statement, sqrt(_scatter(2) / (N - DDOF)), 2, N - DDOF)


def standardized(k: int) -> Claim:
    statement = f"The weighted mean of ((x - mean) / std)^{k}."
    return _of_one(statement, _in_deviations(k), k)


def skewness() -> Claim:
    return standardized(3)


def kurtosis() -> Claim:
    return standardized(4)


def excess_kurtosis() -> Claim:
    return _of_one("The weighted mean of ((x - mean) / std)^4, less 3.", _in_deviations(4) - 3, 4)


def adjusted_skewness() -> Claim:
    statement = "k3 / k2^1.5, where k2 and k3 are the unbiased estimators of the cumulants."
    return _adjusted(statement, _fisher(3) / sqrt(_fisher(2)) ** 3, 3)


def adjusted_excess_kurtosis() -> Claim:
    statement = "k4 / k2^2, where k2 and k4 are the unbiased estimators of the cumulants."
    return _adjusted(statement, _fisher(4) / _fisher(2) ** 2, 4)


def adjusted_kurtosis() -> Claim:
    statement = "3 + k4 / k2^2, where k2 and k4 are the unbiased estimators of the cumulants."
    return _adjusted(statement, 3 + _fisher(4) / _fisher(2) ** 2, 4)


def cumulants(order: int) -> Claim:
    """Each cumulant clears one more power of t in M' - K' M, whatever the earlier ones are."""
    kappas = {k: Symbol(f"kappa{k}") for k in range(2, order + 1)}
    m = [_scatter(k) / factorial(k) for k in range(order + 1)]  # the series of weight times M
    solved = {
        kappa: k * m[k] - Add(*(kappas[j] / factorial(j - 1) * m[k - j] for j in range(2, k + 1)))
        for k, kappa in kappas.items()
    }
    equations = {kappa.name: result(place) - kappa for place, kappa in enumerate(solved)}
    statement = "The cumulants: their generating function K and that of the moments obey M' = K' M."
    return Claim(statement, equations, {A: State(Layout(order), normalized=True).part}, solved)


def unbiased_moment(k: int) -> Claim:
    return _unbiased("central moment", k, _of_population(k))


def unbiased_cumulant(k: int) -> Claim:
    return _unbiased("cumulant", k, _population_cumulant(k))


def covariance() -> Claim:
    statement = "The sum of w (x - mean_x) (y - mean_y), over weight - ddof."
    return _of_two(statement, _co_scatter(1, 1) / (PAIRS - DDOF))


def correlation() -> Claim:
    value = _co_scatter(1, 1) / sqrt(_co_scatter(2, 0) * _co_scatter(0, 2))
    return _of_two("Pearson's correlation.", value)


def slope() -> Claim:
    return _of_two("The slope of the line with the least sum of w (y - line)^2.", _line()[1])


def intercept() -> Claim:
    return _of_two(
        "The value at x = 0 of the line with the least sum of w (y - line)^2.", _line()[0]
    )


def r_squared() -> Claim:
    _, x, y, a, b = ring("x y a b", QQ)
    height, gradient = _line()
    left = summed((y - a - b * x) ** 2, lambda i, j, p, q: _raw(i, j) * height**p * gradient**q)
    statement = "One minus the share of the variance of y that the least-squares line leaves."
    return _of_two(statement, 1 - left / _co_scatter(0, 2))


def _scatter(k: int) -> Expr:
    return power_sum(A, (k,), [Symbol("mean")])


def _in_deviations(k: int) -> Expr:
    return _scatter(k) / N / sqrt(_scatter(2) / N) ** k


def _of_population(k: int) -> Expr:
    return power_sum(POPULATION, (k,), (0,))


def _population_cumulant(k: int) -> Expr:
    """Derivative k, at zero, of the logarithm of the moments' generating function."""
    _, t, *moments = ring([Dummy(), *map(_of_population, range(2, k + 1))], QQ)
    generating = 1 + sum(m * t**j / factorial(j) for j, m in enumerate(moments, 2))
    return factorial(k) * rs_log(generating, t, k + 1).coeff_wrt(t, k).as_expr()


def _population(order: int) -> Part:
    """Any distribution, measured from its mean."""
    moments = [S.One, S.Zero, *(Symbol(f"mu{k}") for k in range(2, order + 1))]
    return Part((S.Zero,), {(k,): moment for k, moment in enumerate(moments)})


def _unbiased(name: str, k: int, value: Expr) -> Claim:
    statement = (
        f"Its expected value is the population's {name} of order {k}, for a sample of any size "
        f"from {k} up. Weights count as repeats."
    )
    parts = {A: State(Layout(k), normalized=True).part, POPULATION: _population(k)}
    return Claim(statement, {"bias": Expected(result(0)) - value}, parts)


def _adjusted(statement: str, value: Expr, k: int) -> Claim:
    """Fisher's formulas are not taken on trust: the claim is also that they have no bias."""
    claim = _of_one(statement, value, k, N - 2)
    biases = {f"k{j}": Expected(_fisher(j)) - _population_cumulant(j) for j in (2, k)}
    parts = {**claim.parts, POPULATION: _population(k)}
    return replace(claim, equations={**claim.equations, **biases}, parts=parts)


def _fisher(k: int) -> Expr:
    """Fisher's k-statistics, as he gave them."""
    s2, s3, s4 = map(_scatter, (2, 3, 4))
    return {
        2: s2 / (N - 1),
        3: N * s3 / ((N - 1) * (N - 2)),
        4: (N * (N + 1) * s4 - 3 * (N - 1) * s2**2) / ((N - 1) * (N - 2) * (N - 3)),
    }[k]


def _co_scatter(i: int, j: int) -> Expr:
    return power_sum(A, (i, j), _TWO.centre)


def _raw(i: int, j: int) -> Expr:
    return power_sum(A, (i, j), (0, 0))


@cache
def _line() -> Matrix:
    """The intercept and the slope that solve the normal equations."""
    normal = Matrix(2, 2, lambda i, j: _raw(i + j, 0))
    return normal.adjugate() * Matrix([_raw(0, 1), _raw(1, 1)]) / normal.det()


def _of_one(statement: str, value: Expr, order: int = 2, *nonnegative: Expr) -> Claim:
    state = State(Layout(order), normalized=True)
    signs = (state.weight, state.moments[2,], *(e.subs(N, state.weight) for e in nonnegative))
    return Claim(statement, {"value": result(0) - value}, {A: state.part}, nonnegative=signs)


def _of_two(statement: str, value: Expr) -> Claim:
    signs = (_TWO.weight, _TWO.moments[2, 0], _TWO.moments[0, 2])
    return Claim(statement, {"value": result(0) - value}, {A: _TWO.part}, nonnegative=signs)
