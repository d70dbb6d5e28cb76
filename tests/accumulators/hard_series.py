"""The series on which windows and groups must keep their digits, and how they are judged."""

import numpy as np
from hypothesis import strategies as st

from symmoments.oracle.digits import correct_digits
from symmoments.oracle.reference import reference


def hard_series(length, seed=0):
    random, at = np.random.default_rng(seed), np.arange(length)
    x, late = random.normal(size=length), at > length // 2
    return {
        "plain": x,
        "offset 1e9": x + 1e9,
        "offset 1e12": x + 1e12,
        "spike 1e5": np.where(at == length // 3, 1e5, x),
        "spike 1e12": np.where(at == length // 3, 1e12, x),
        "step": x + 1e9 * late,
        "random walk": 1e4 + np.cumsum(x),
        "scale up by 1e80": np.where(late, 1e80, 1) * x,
        "scale down by 1e80": np.where(late, 1e-80, 1) * x,
        "two values": np.where(at % 3 == 0, 0.1, 0.7),
    }


def digits(var, kurtosis, values, weights=None):
    """The fewer of the correct digits of a variance and of a plain kurtosis, by the oracle."""
    truth = reference(values, 4, weights)
    return min(
        correct_digits(var, truth.moment(2)), correct_digits(kurtosis, truth.standardized(4))
    )


READERS = {
    "count": lambda m: m.count,
    "weight": lambda m: m.weight,
    "mean": lambda m: m.mean(),
    "var": lambda m: m.var(),
    "var(1)": lambda m: m.var(1),
    "reliable": lambda m: m.var(1, "reliability"),
    "std": lambda m: m.std(),
    "skew": lambda m: m.skew(),
    "kurtosis": lambda m: m.kurtosis(fisher=False),
    "moment(0)": lambda m: m.moment(0),
    "moment(4)": lambda m: m.moment(4),
}


def readings(m):
    return {name: read(m) for name, read in READERS.items()}


def assert_reads_as(found, moments, where=()):
    """What can cancel to nothing is judged against its natural size."""
    spread, tails = np.nan_to_num([moments.std(), moments.kurtosis(fisher=False) ** 0.5])
    for name, expected in readings(moments).items():
        size = {"mean": spread, "skew": tails}.get(name, 0)
        actual = np.asarray(found[name])[where]
        np.testing.assert_allclose(actual, expected, 1e-12, 1e-12 * size + 1e-320, err_msg=name)


@st.composite
def awkward_data(draw):
    """Values with the oddities of one kind, their weights or None, and a policy."""
    ordinary = st.integers(-20, 20).map(lambda n: n / 3)
    kinds = [
        ordinary.map(lambda x: x + 1e12),
        st.one_of(ordinary, ordinary, st.sampled_from([None, np.nan])),
        st.one_of(ordinary, ordinary, st.sampled_from([None, np.nan, np.inf, -np.inf])),
        st.one_of(ordinary, st.sampled_from([1e-300, 3e-170, 1e-90, 1e80, -1e200, 1e308])),
        st.sampled_from([0.1, 0.1, 0.1, 0.1, 1e-200]),
        st.one_of(st.integers(2**62, 2**62 + 9), st.none()),
        st.one_of(st.integers(2**62, 2**62 + 9), st.integers(-(2**63), 9)),
        st.one_of(st.integers(10**30, 10**30 + 9), ordinary),
    ]
    values = draw(st.lists(draw(st.sampled_from(kinds)), min_size=1, max_size=14))
    shares = draw(st.sampled_from([None, [0, 0.3, 1, 7], [None, 1e-9, 2, 1e9], [1e-60, 1, 1e90]]))
    weights = shares and [draw(st.sampled_from(shares)) for _ in values]
    return values, weights, draw(st.sampled_from(["propagate", "omit"]))
