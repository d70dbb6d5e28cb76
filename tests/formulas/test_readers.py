"""The readers are proved, and as printed they agree with NumPy and SciPy at any weight."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from sympy import Symbol, sqrt

from symmoments.formulas import readers
from symmoments.formulas.program import Assign
from symmoments.proofs.programs import prove

X, Y = np.array([1.0, 2, 6, -3, 11, 4.5]), np.array([2.0, 1, 9, -4, 7, 7])
LINE = stats.linregress(X, Y)
EXPECTED = {
    "variance": X.var(ddof=1),
    "std": X.std(ddof=1),
    "covariance": np.cov(X, Y)[0, 1],
    "skewness": stats.skew(X),
    "kurtosis": stats.kurtosis(X, fisher=False),
    "excess_kurtosis": stats.kurtosis(X),
    "adjusted_skewness": stats.skew(X, bias=False),
    "adjusted_kurtosis": stats.kurtosis(X, fisher=False, bias=False),
    "adjusted_excess_kurtosis": stats.kurtosis(X, bias=False),
    "correlation": LINE.rvalue,
    "slope": LINE.slope,
    "intercept": LINE.intercept,
    "r_squared": LINE.rvalue**2,
    **{f"standardized_{k}": np.mean(stats.zscore(X) ** k) for k in (3, 6, 9)},
}
PROGRAMS = {p.name: p for p in (*readers.readers(), *map(readers.standardized, (3, 6, 9)))}


def run(program, **changes):
    """The steps in float64."""
    known = {f"m{k}": stats.moment(X, k) for k in range(2, 10)}
    known |= {"m2_0": X.var(), "m1_1": np.cov(X, Y, ddof=0)[0, 1], "m0_2": Y.var()}
    known |= {"weight": 6.0, "ddof": 1.0, "mean_x": X.mean(), "mean_y": Y.mean(), **changes}
    known = {symbol.name: float(known[symbol.name]) for symbol in program.symbols}
    for step in program.steps:
        known[step.target.name] = eval(str(step.value), {"sqrt": math.sqrt}, known)
    return known[program.outputs[0].name]


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_reader_is_proved_and_agrees_with_other_libraries(name):
    assert prove(PROGRAMS[name]).status == "proved"
    assert run(PROGRAMS[name]) == pytest.approx(EXPECTED[name], rel=1e-13)


@pytest.mark.parametrize("name", ["skewness", "kurtosis", "excess_kurtosis"])
def test_the_correction_vanishes_at_a_huge_weight(name):
    assert run(PROGRAMS[f"adjusted_{name}"], weight=1.7e308) == pytest.approx(EXPECTED[name])


def test_a_huge_weight_does_not_overflow_the_variance():
    assert run(readers.variance(), weight=1.7e308, m2=1e300) == 1e300


def test_one_rare_outlier_does_not_underflow_the_shape():
    rare = {"m2": 1e-250, "m3": 1e-250, "m4": 1e-250}
    assert run(readers.skewness(), **rare) == pytest.approx(1e125)
    assert run(readers.kurtosis(), **rare) == pytest.approx(1e250)


@pytest.mark.parametrize("name", ["std", "skewness", "adjusted_skewness", "correlation"])
def test_a_root_of_the_wrong_sign_is_refuted(name):
    program = PROGRAMS[name]
    negated = Assign(program.outputs[0], -program.outputs[0])
    assert prove(replace(program, steps=(*program.steps, negated))).failures == ("value",)


def test_a_root_of_a_square_is_not_taken_for_the_value_itself():
    program = readers.skewness()
    size = Assign(program.outputs[0], sqrt(program.outputs[0] ** 2))
    assert prove(replace(program, steps=(*program.steps, size))).failures == ("value",)


def test_a_root_that_may_not_exist_is_refuted():
    program = readers.std()
    idle = Assign(Symbol("idle"), sqrt(-readers.M2))
    failures = prove(replace(program, steps=(idle, *program.steps))).failures
    assert failures == ("a root is of a value that may be negative",)
