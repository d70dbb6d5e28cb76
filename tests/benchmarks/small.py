"""Small calls, each beside a peer's. `speed` puts these rows in the manual."""

import numpy as np
import pandas as pd
from river import stats

import symmoments as sm
from tests.benchmarks.timing import best_times

STEPS = 2000
ROUNDS = 25


class Normaliser:
    """The running mean and variance that reinforcement-learning code usually keeps."""

    def __init__(self, shape):
        self.mean, self.var, self.count = np.zeros(shape), np.zeros(shape), 0

    def update(self, batch):
        mean, var, count = batch.mean(0), batch.var(0), len(batch)
        delta, total = mean - self.mean, self.count + count
        scatter = self.var * self.count + var * count + delta**2 * self.count * count / total
        self.mean, self.var, self.count = self.mean + delta * count / total, scatter / total, total


def streams():
    """Each row: the work, the seconds of one step, the peer, and its seconds."""
    values = np.random.default_rng(0).normal(size=STEPS).tolist()
    pairs = list(zip(values, reversed(values), strict=True))
    a, b = sm.moments(values[:100]), sm.moments(values[100:])

    def river():
        v = stats.Var()
        for x in values:
            v.update(x)
            v.get()

    def read(order):
        m = sm.Moments(order)
        for x in values:
            m.push(x)
            m.var(1)

    def decayed():
        m = sm.Moments(4)
        for x in values:
            m.decay(0.99)
            m.push(x)
            m.var()

    def covariance():
        c = sm.CoMoments()
        for x, y in pairs:
            c.push(x, y)
            c.cov(1)

    def merged():
        for _ in values:
            a + b

    ours = {
        "`push`, then `var`, at order 2": lambda: read(2),
        "`push`, then `var`, at order 4": lambda: read(4),
        "`decay`, `push`, `var`, at order 4": decayed,
        "`CoMoments.push`, then `cov`": covariance,
        "`a + b` at order 4": merged,
    }
    t = best_times(ours | {"river": river}, ROUNDS)
    for work in ours:
        yield work, t[work] / STEPS, "river's `Var`: `update`, then `get`", t["river"] / STEPS


def rows():
    table = np.random.default_rng(0).normal(size=(STEPS // 10, 17))

    def ours():
        m = sm.Moments(4)
        for row in table:
            m.push(row)
            m.mean(), m.var()

    def normaliser():
        n = Normaliser(17)
        for row in table:
            n.update(row[None])

    t = best_times({"ours": ours, "peer": normaliser}, ROUNDS)
    work = "`push` of 17 series, then `mean` and `var`, at order 4"
    yield work, t["ours"] / len(table), "the usual NumPy normaliser", t["peer"] / len(table)


def short_arrays(note):
    for size in (100, 1000, 10_000, 100_000):
        x = np.random.default_rng(0).lognormal(size=size)
        calls = {"ours": lambda x=x: sm.moments(x).kurtosis(), "pandas": pd.Series(x).kurt}
        t = best_times(calls, ROUNDS, turn=0.005)
        yield f"The kurtosis of {size:,} values, {note}", t["ours"], "pandas", t["pandas"]


def measured():
    """It must run in a process that has not loaded Numba."""
    yield from streams()
    yield from rows()
    yield from short_arrays("without Numba")
    sm.moments(np.arange(1e6))
    yield from short_arrays("once Numba is loaded")


if __name__ == "__main__":
    for work, ours, peer, theirs in measured():
        print(f"{work}: {ours * 1e6:.3g} us, {ours / theirs:.2f} times {peer}")
