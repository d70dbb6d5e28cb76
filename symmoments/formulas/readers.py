"""A whole program for each statistic, from the weight and the central moments.

The inputs are named as the read-out names its results. No step multiplies the weight by itself or
by a moment, and none divides by a power of the variance, which could overflow or vanish.
"""

from collections.abc import Mapping

from sympy import QQ, Expr, Symbol, ring, sqrt, symbols

from symmoments.formulas import statistics
from symmoments.formulas.definitions import summed
from symmoments.formulas.program import Assign, Claim, Program
from symmoments.formulas.statistics import DDOF

WEIGHT, M2, M3, M4 = symbols("weight m2 m3 m4")
MEAN_X, MEAN_Y, VAR_X, COV, VAR_Y = symbols("mean_x mean_y m2_0 m1_1 m0_2")
CORRECTION, RATIO, SKEW, KURT, EXCESS, GRADIENT = symbols(
    "correction ratio skew kurt excess gradient"
)

Steps = Mapping[Symbol, Expr]


def variance() -> Program:
    steps = _corrected("var", M2)
    return _program("variance", (WEIGHT, M2, DDOF), steps, statistics.variance())


def std() -> Program:
    steps = {**_corrected("var", M2), Symbol("deviation"): sqrt(Symbol("var"))}
    return _program("std", (WEIGHT, M2, DDOF), steps, statistics.std())


def skewness() -> Program:
    return _program("skewness", (M2, M3), _skew(), statistics.skewness())


def adjusted_skewness() -> Program:
    """SciPy's `bias=False`."""
    steps = {
        **_skew(),
        CORRECTION: WEIGHT * sqrt(1 - 1 / WEIGHT) / (WEIGHT - 2),
        Symbol("adjusted"): CORRECTION * SKEW,
    }
    return _program("adjusted_skewness", (WEIGHT, M2, M3), steps, statistics.adjusted_skewness())


def kurtosis() -> Program:
    steps = {RATIO: M4 / M2, KURT: RATIO / M2}
    return _program("kurtosis", (M2, M4), steps, statistics.kurtosis())


def excess_kurtosis() -> Program:
    return _program("excess_kurtosis", (M2, M4), _excess(), statistics.excess_kurtosis())


def adjusted_kurtosis() -> Program:
    """SciPy's `fisher=False, bias=False`."""
    steps = _adjusted_excess(plus=3)
    return _program("adjusted_kurtosis", (WEIGHT, M2, M4), steps, statistics.adjusted_kurtosis())


def adjusted_excess_kurtosis() -> Program:
    """SciPy's `bias=False`."""
    claim = statistics.adjusted_excess_kurtosis()
    return _program("adjusted_excess_kurtosis", (WEIGHT, M2, M4), _adjusted_excess(), claim)


def standardized(k: int) -> Program:
    """From m2 and the moment of order k, which is 3 or more."""
    moment = Symbol(f"m{k}")
    divisors = [M2] * (k // 2) + [sqrt(M2)] * (k % 2)
    steps = [Assign(RATIO, (RATIO if i else moment) / d) for i, d in enumerate(divisors)]
    claim = statistics.standardized(k)
    return Program(f"standardized_{k}", (M2, moment), tuple(steps), (RATIO,), claim)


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


def covariance() -> Program:
    steps = _corrected("cov", COV)
    return _program("covariance", (WEIGHT, COV, DDOF), steps, statistics.covariance())


def correlation() -> Program:
    steps = {Symbol("r"): COV / (sqrt(VAR_X) * sqrt(VAR_Y))}
    return _program("correlation", (VAR_X, COV, VAR_Y), steps, statistics.correlation())


def slope() -> Program:
    return _program("slope", (VAR_X, COV), {GRADIENT: COV / VAR_X}, statistics.slope())


def intercept() -> Program:
    steps = {GRADIENT: COV / VAR_X, Symbol("height"): MEAN_Y - GRADIENT * MEAN_X}
    return _program("intercept", (MEAN_X, MEAN_Y, VAR_X, COV), steps, statistics.intercept())


def r_squared() -> Program:
    steps = {GRADIENT: COV / VAR_X, Symbol("explained"): GRADIENT * COV / VAR_Y}
    return _program("r_squared", (VAR_X, COV, VAR_Y), steps, statistics.r_squared())


def readers() -> list[Program]:
    """All that do not depend on an order."""
    spread = (variance, std, covariance)
    shape = (skewness, kurtosis, excess_kurtosis)
    adjusted = (adjusted_skewness, adjusted_kurtosis, adjusted_excess_kurtosis)
    line = (correlation, slope, intercept, r_squared)
    return [derive() for derive in (*spread, *shape, *adjusted, *line)]


def _corrected(name: str, moment: Symbol) -> Steps:
    return {CORRECTION: WEIGHT / (WEIGHT - DDOF), Symbol(name): CORRECTION * moment}


def _skew() -> Steps:
    return {RATIO: M3 / M2, SKEW: RATIO / sqrt(M2)}


def _excess() -> Steps:
    return {RATIO: M4 / M2, EXCESS: RATIO / M2 - 3}


def _adjusted_excess(plus: int = 0) -> Steps:
    raised = Symbol("raised")
    return {
        **_excess(),
        raised: EXCESS + (4 * EXCESS + 6) / (WEIGHT - 3),
        CORRECTION: (WEIGHT - 1) / (WEIGHT - 2),
        Symbol("adjusted"): CORRECTION * raised + plus,
    }


def _program(name: str, inputs: tuple[Symbol, ...], values: Steps, claim: Claim) -> Program:
    """A program that returns the last of `values`."""
    steps = tuple(Assign(target, value) for target, value in values.items())
    return Program(name, inputs, steps, (steps[-1].target,), claim)
