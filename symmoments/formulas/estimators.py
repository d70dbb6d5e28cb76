"""Statistics that are functions of the central moments."""

from collections.abc import Iterator, Mapping
from math import prod

from sympy import QQ, Expr, Poly, Symbol, expand, factor, ff, ring, solve, symbols
from sympy.utilities.iterables import multiset_partitions

from symmoments.formulas import statistics
from symmoments.formulas.definitions import A, power_sum, result, shifted_sum, summed
from symmoments.formulas.program import Assign, Claim, Part, Program
from symmoments.formulas.states import Layout, State

WEIGHT, SQUARES, DDOF, M2, M3, M4 = symbols("weight squares ddof m2 m3 m4")
MEAN_X, MEAN_Y, VAR_X, COV, VAR_Y = State(Layout(2, 2), normalized=True).fields[1:]
ONE_VARIABLE = {A: State(Layout(4), normalized=True).part}
TWO_VARIABLES = {A: State(Layout(2, 2), normalized=True).part}


def estimators() -> list[Program]:
    """Those that do not depend on the order."""
    return [
        corrected(),
        reliability_ddof(),
        standardized(),
        *k_statistics(),
        kurtosis(),
        correlation(),
        *least_squares(),
    ]


def corrected() -> Program:
    value, correction = symbols("variance correction")
    scatter = power_sum(A, (2,), [Symbol("mean")])
    return _program(
        "corrected",
        (M2, WEIGHT, DDOF),
        {correction: WEIGHT / (WEIGHT - DDOF), value: correction * M2},
        "The sum of w (x - mean)^2, over weight - ddof.",
        result(0) * (WEIGHT - DDOF) - scatter,
        ONE_VARIABLE,
    )


def reliability_ddof() -> Program:
    return _program(
        "reliability_ddof",
        (DDOF, WEIGHT, SQUARES),
        {Symbol("lost"): DDOF * SQUARES / WEIGHT},
        "The weight that ddof degrees of freedom cost, where squares is the sum of w^2.",
    )


def standardized() -> Program:
    moment, spread, power = symbols("moment spread power")
    return _program(
        "standardized",
        (moment, spread, power),
        {Symbol("ratio"): moment / spread**power},
        "A moment or cumulant in units of a power of the variance or the standard deviation.",
    )


def correlation() -> Program:
    std_x, std_y = symbols("std_x std_y")
    return _program(
        "correlation",
        (COV, std_x, std_y),
        {Symbol("r"): COV / (std_x * std_y)},
        "Pearson's correlation.",
    )


def cumulants(order: int) -> Program:
    """The cumulants of order 2 and up.

    With M(t) the generating function of the central moments, the cumulants are those of
    K = log M. So M' = K' M, and each power of t in that equation gives one more cumulant.
    """
    moments = [1, 0, *(Symbol(f"m{k}") for k in range(2, order + 1))]
    kappas: list[Expr] = [0, 0, *(Symbol(f"kappa{k}") for k in range(2, order + 1))]
    _, a, b = ring("a b", QQ)
    steps = []
    for k in range(2, order + 1):
        # Leibniz's rule expands a derivative of the product K' M as it would a power of a + b.
        leibniz = summed((a + b) ** (k - 1), lambda i, j: kappas[i + 1] * moments[j])
        steps.append(Assign(kappas[k], moments[k] - (leibniz - kappas[k])))
    claim = statistics.cumulants(order)
    return Program("cumulants", tuple(moments[2:]), tuple(steps), tuple(kappas[2:]), claim)


def k_statistics() -> Iterator[Program]:
    """The unbiased estimators of the cumulants, which SciPy's `bias=False` standardises.

    Each solves: its expected value, over samples of `weight` independent values, is the cumulant.
    """
    mu2, mu3, mu4, square, mu2_squared = symbols("mu2 mu3 mu4 square mu2_squared")
    sample = {M2: _sample_moment(2), M3: _sample_moment(3), M4: _sample_moment(4)}
    sample[square] = sample[M2] ** 2
    population = {1: 0, 2: mu2, 3: mu3, 4: mu4}
    equations = [
        name - _expected(value, population).subs(mu2**2, mu2_squared)
        for name, value in sample.items()
    ]
    unbiased = solve(equations, [mu2, mu3, mu4, mu2_squared], dict=True)[0]
    population_names = dict(zip((M2, M3, M4), (mu2, mu3, mu4), strict=True))
    for k, step in enumerate(cumulants(4).steps, 2):
        assert isinstance(step, Assign)
        cumulant = step.value.subs(Symbol("kappa2"), M2).subs(population_names)
        estimator = cumulant.subs(mu2**2, mu2_squared).xreplace(unbiased)
        estimator = estimator.subs(square, M2**2)
        # In powers of 1 / weight, so that a huge weight cannot overflow.
        inverse = Symbol("inverse")
        values = {inverse: 1 / WEIGHT, Symbol(f"k{k}"): factor(estimator.subs(WEIGHT, 1 / inverse))}
        yield _program(
            f"k_statistic_{k}",
            (WEIGHT, *(M2, M3, M4)[: k - 1]),
            values,
            f"The unbiased estimator of the cumulant of order {k}, with weights as repeats.",
            result(0) - estimator,
        )


def kurtosis() -> Program:
    """At unit variance, the excess is the fourth cumulant and the kurtosis is the fourth moment."""
    excess, step = Symbol("excess"), cumulants(4).steps[-1]
    assert isinstance(step, Assign)
    value = solve(excess - step.value.subs({M2: 1, Symbol("kappa2"): 1}), M4)[0]
    return _program(
        "kurtosis", (excess,), {Symbol("whole"): value}, "The kurtosis, from its excess."
    )


def least_squares() -> Iterator[Program]:
    """The line y = intercept + slope x that minimises the sum of w (y - line)^2."""
    slope, intercept, explained = symbols("slope intercept r_squared")
    _, x, y, a, b = ring("x y a b", QQ)

    def over_data(polynomial: Expr, line: tuple[Expr, Expr]) -> Expr:
        def monomial(i: int, j: int, p: int, q: int) -> Expr:
            return power_sum(A, (i, j), (0, 0)) * line[0] ** p * line[1] ** q

        return summed(polynomial, monomial)

    # About the means, the line passes through the origin, and its normal equation gives the slope.
    best = solve(COV - slope * VAR_X, slope)[0]
    line = (MEAN_Y - best * MEAN_X, best)
    residual = y - a - b * x
    yield _program(
        "slope",
        (VAR_X, COV),
        {slope: best},
        "The slope at which the residuals are orthogonal to x.",
        over_data(residual * x, (MEAN_Y - result(0) * MEAN_X, result(0))),
        TWO_VARIABLES,
    )
    yield _program(
        "intercept",
        (MEAN_X, MEAN_Y, slope),
        {intercept: MEAN_Y - slope * MEAN_X},
        "The intercept at which the residuals sum to zero.",
        over_data(residual, (result(0), slope)),
        TWO_VARIABLES,
    )
    yield _program(
        "r_squared",
        (VAR_X, COV, VAR_Y),
        {slope: best, explained: slope * COV / VAR_Y},
        "One minus the share of the variance of y that the least-squares line leaves.",
        (1 - result(0)) * WEIGHT * VAR_Y - over_data(residual**2, line),
        TWO_VARIABLES,
    )


def _sample_moment(k: int) -> Expr:
    """The central moment of a sample, in its raw power sums p1, p2, ..."""
    raw = [WEIGHT, *(Symbol(f"p{j}") for j in range(1, k + 1))]
    return shifted_sum(k, raw, -raw[1] / WEIGHT) / WEIGHT


def _expected(statistic: Expr, population: Mapping[int, Expr]) -> Expr:
    """The expected value of a polynomial in the raw power sums of independent values.

    A product of sums is a sum over tuples of points. Group the tuples by which of their points
    coincide: distinct points are independent, and can be chosen in a falling factorial of ways.
    """
    total = 0
    for powers, coefficient in Poly(expand(statistic), *symbols("p1:5")).terms():
        orders = [k for k, repeats in enumerate(powers, 1) for _ in range(repeats)]
        for groups in multiset_partitions(len(orders)):
            moments = (population[sum(orders[i] for i in group)] for group in groups)
            total += coefficient * ff(WEIGHT, len(groups)) * prod(moments)
    return expand(total)


def _program(
    name: str,
    inputs: tuple[Symbol, ...],
    values: Mapping[Symbol, Expr],
    statement: str,
    equation: Expr | None = None,
    parts: Mapping[Symbol, Part] | None = None,
) -> Program:
    """A program that returns the last of `values`. With no equation, it is a definition."""
    steps = tuple(Assign(target, value) for target, value in values.items())
    claim = Claim(statement, {} if equation is None else {name: equation}, parts or {})
    return Program(name, inputs, steps, (steps[-1].target,), claim)
