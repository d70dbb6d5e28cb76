"""Seeded hard data for the error bounds, and the truth of it."""

import mpmath
import numpy as np
from hypothesis import strategies as st

from symmoments.oracle.reference import mean_of

KINDS = ("absolute", "signed", "upper", "lower", "principal")
POWERS = (0.01, 0.5, 1, 1.5, 2, 2.5, 3, 7.3)
SEEDS = st.integers(0, 2**32)

SHAPES = {
    "uniform": lambda rng, n: rng.random(n),
    "normal": lambda rng, n: rng.normal(size=n),
    "lognormal": lambda rng, n: rng.lognormal(0, 2, n),
    "cauchy": lambda rng, n: rng.standard_cauchy(n),
    "ties": lambda rng, n: rng.integers(0, 4, n).astype(float),
    "drifting": lambda rng, n: rng.normal(size=n).cumsum(),
    "gap": lambda rng, n: np.resize([-1.0, 1.0], n) + rng.uniform(-0.2, 0.2, n),
    "outlier": lambda rng, n: np.append(rng.normal(size=n - 1), -1e6),
    "constant": lambda rng, n: np.full(n, 0.1),
}
# (offset, scale)
PLACES = ((0, 1), (0, 1), (2, 1), (1, 1e-9), (1e12, 1), (-1e12, 1e-3), (0, 1e-150), (0, 1e150))
WEIGHTS = (
    lambda rng, n: None,
    lambda rng, n: None,
    lambda rng, n: rng.random(n),
    lambda rng, n: np.full(n, 0.1),
    lambda rng, n: 10 ** rng.uniform(-20, 20, n),
    lambda rng, n: rng.random(n) * 1e-290,
    lambda rng, n: rng.random(n) * 1e290,
)

# Written again in mpmath, so that the truth owes nothing to the parser.
FUNCTIONS = {
    "x": lambda x: x,
    "x^3 - 2*x": lambda x: x**3 - 2 * x,
    "exp(x)*cos(x)": lambda x: mpmath.exp(x) * mpmath.cos(x),
    "sin(x)": mpmath.sin,
    "tan(x)": mpmath.tan,
    "1/x": lambda x: 1 / x,
    "1/(x - 1.25)": lambda x: 1 / (x - 1.25),
    "1/(1 + x^2)": lambda x: 1 / (1 + x**2),
    "log(x)": mpmath.log,
    "log(abs(x))": lambda x: mpmath.log(abs(x)),
    "sqrt(x)": mpmath.sqrt,
    "abs(x - 1)^(1/3)": lambda x: mpmath.cbrt(abs(x - 1)),
    "x*abs(x)": lambda x: x * abs(x),
    "max(x - 2, 0)^2": lambda x: max(x - 2, 0) ** 2,
    "sign(x - 1) + min(x, 0.5)": lambda x: mpmath.sign(x - 1) + min(x, 0.5),
    "atan(x) + tanh(x)": lambda x: mpmath.atan(x) + mpmath.tanh(x),
}


def pick(rng, choices):
    choices = list(choices)
    return choices[rng.integers(len(choices))]


def stream(rng, shapes=SHAPES, most=120):
    """Values, weights or None, and the same in batches."""
    n = int(pick(rng, (2, 7, most // 3, most)))
    offset, scale = pick(rng, PLACES)
    x = offset + scale * SHAPES[pick(rng, shapes)](rng, n)
    x = np.sort(x) if rng.random() < 0.25 else x
    w = pick(rng, WEIGHTS)(rng, n)
    parts = np.split(np.arange(n), np.sort(rng.integers(0, n, rng.integers(4))))
    return x, w, [(x[part], None if w is None else w[part]) for part in parts]


def true_mean(text, x, w=None):
    """The mean of a function of FUNCTIONS. It must exist, or no estimate should have been given."""
    truth = mean_of(FUNCTIONS[text], x, w)
    assert isinstance(truth, mpmath.mpf)
    assert mpmath.isfinite(truth)
    return truth


def miss(estimate, truth):
    """The true error of (value, bound), without rounding."""
    with mpmath.workprec(4000):
        return abs(truth - estimate[0])


def holds(estimate, truth):
    # The oracle's own rounding matters only where the bound is 0.
    return miss(estimate, truth) <= estimate[1] + abs(truth) * 1e-35
