"""Windows and groups beside their peers: time, growth, and the plot of digits.

Run `python -m tests.benchmarks.windows`. With `--write` it puts all three in the manual.
"""

import argparse
import os
import tracemalloc
from unittest.mock import patch

import cmomy
import numpy as np
import pandas as pd
import polars as pl
from matplotlib.figure import Figure
from river import stats

import symmoments as sm
from symmoments.oracle.digits import correct_digits
from symmoments.oracle.reference import reference
from tests.benchmarks.timing import DOCS, best_times, machine, rewrite

SIZE, STEPS, WINDOW = 2_000_000, 20_000, 50
RANDOM = np.random.default_rng(0)


def rolling(x, window):
    pandas, polars = pd.Series(x), pl.Series(x)
    return {
        "ours": lambda: sm.rolling(x, window).kurtosis(),
        "pandas": lambda: pandas.rolling(window).kurt(),
        "Polars": lambda: polars.rolling_kurtosis(window),
    }


def grouped(x, keys):
    table = {"x": x, "by": RANDOM.integers(0, keys, len(x))}
    pandas, polars = pd.DataFrame(table), pl.DataFrame(table)
    return {
        "ours": lambda: sm.GroupedMoments().update(**table).kurtosis(),
        "pandas": lambda: pandas.groupby("by", sort=False).x.kurt(),
        "Polars": lambda: polars.group_by("by").agg(pl.col("x").kurtosis()),
    }


def speeds(rounds):
    x = RANDOM.normal(size=SIZE)
    works = {f"Windows of {window:,}": rolling(x, window) for window in (10, 100, 10_000)}
    works |= {f"{keys:,} keys": grouped(x, keys) for keys in (1000, 100_000)}
    yield "| Kurtosis | Ours, ms | pandas | Polars | Share of the faster | The same without Numba |"
    yield "|---|--:|--:|--:|--:|--:|"
    for work, calls in works.items():
        plain = patch.dict(os.environ, SYMMOMENTS_BACKEND="numpy")(calls["ours"])
        *times, without = best_times(calls | {"plain": plain}, rounds).values()
        cells, peer = " | ".join(f"{1000 * t:.0f}" for t in times), min(times[1:])
        yield f"| {work} | {cells} | {times[0] / peer:.2f} | {without / peer:.1f} |"


def steps(rounds):
    values = RANDOM.normal(size=STEPS).tolist()

    def ours(size):
        w = sm.Window(size).update(RANDOM.normal(size=size))
        return lambda: all(w.push(x).var() for x in values)

    def river():
        v = stats.Var()
        for x in values:
            v.update(x)
            v.get()

    small, large, peer = best_times({0: ours(100), 1: ours(100_000), 2: river}, rounds).values()
    return (
        f"A `Window` of order 4 takes {small / STEPS * 1e6:.1f} µs for a `push` and a `var` at "
        f"size 100, which is {small / peer:.0f} times\nriver's `Var`, and {large / peer:.0f} "
        "times it at size 100,000."
    )


def growth(rounds):
    short, long = RANDOM.normal(size=SIZE), RANDOM.normal(size=10 * SIZE)
    pairs = {
        "Rows, in windows of 100": (rolling(short, 100), rolling(long, 100)),
        "Rows, with 1,000 keys": (grouped(short, 1000), grouped(long, 1000)),
        "Keys, from 10,000": (grouped(short, 10_000), grouped(short, 100_000)),
        "Both, from 100,000 keys": (grouped(short, 100_000), grouped(long, 1_000_000)),
    }
    yield "| Ten times the | Multiplies the time by | Peak MB before | After |"
    yield "|---|--:|--:|--:|"
    for work, pair in pairs.items():
        calls = {place: each["ours"] for place, each in enumerate(pair)}
        before, after = best_times(calls, rounds).values()
        yield f"| {work} | {after / before:.1f} | {' | '.join(map(peak, calls.values()))} |"


def peak(call):
    tracemalloc.start()
    call()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{most / 1e6:.0f}"


def plot():
    noise = np.random.default_rng(1).normal(size=(5, 400))
    noise[1, 100] = 1e9
    parts = {
        "normal": noise[0],
        "a spike of 1e9": noise[1],
        "a random walk": 30 * np.cumsum(noise[2]) + 1e4,
        "a step to 1e9": noise[3] + 1e9,
        "normal again": noise[4],
    }
    x = np.concatenate(list(parts.values()))
    ends = range(WINDOW - 1, len(x))
    truth = [reference(x[end + 1 - WINDOW : end + 1], 4).standardized(4) for end in ends]
    moments = cmomy.rolling.rolling_vals(x, mom=4, window=WINDOW, axis=0)
    adjusted, n = pd.Series(x).rolling(WINDOW).kurt().to_numpy(), WINDOW
    found = {
        "symmoments": sm.rolling(x, WINDOW).kurtosis(fisher=False),
        "pandas": (adjusted * (n - 2) * (n - 3) / (n - 1) + 3 * (n - 1)) / (n + 1),
        "Polars": pl.Series(x).rolling_kurtosis(WINDOW, fisher=False).to_numpy(),
        "cmomy": moments[:, 4] / moments[:, 2] ** 2,
    }
    figure = Figure(figsize=(9, 5.6), layout="constrained")
    panels = figure.subplots(len(found), sharex=True, sharey=True)
    for place, (panel, (name, values)) in enumerate(zip(panels, found.items(), strict=True)):
        digits = [min(16, correct_digits(values[e], t)) for e, t in zip(ends, truth, strict=True)]
        panel.plot(ends, digits, f"C{place}", linewidth=0.8)
        panel.set(ylabel=f"{name}\nworst {min(digits):.1f}", ylim=(-1, 17), yticks=(0, 8, 16))
        panel.set(xticks=range(0, len(x) + 1, 400), xlim=(0, len(x)))
        panel.grid(alpha=0.3)
    top = panels[0].secondary_xaxis("top")
    top.set_xticks(range(200, len(x), 400), list(parts))
    top.tick_params(length=0)
    panels[-1].set_xlabel("position in the series")
    figure.suptitle(f"Correct digits of the kurtosis, in windows of {WINDOW}")
    figure.savefig(DOCS / "windows.png", dpi=100, metadata={"Software": None})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--write", action="store_true", help="rewrite docs/windows.md and its plot")
    options = parser.parse_args()
    parts = ["\n".join(speeds(options.rounds)), steps(options.rounds)]
    parts += ["\n".join(growth(options.rounds // 2 + 1))]
    print(text := "\n\n".join([*parts, machine("numpy", "numba", "pandas", "polars", "cmomy")]))
    if options.write:
        rewrite("windows.md", "windows", text)
        plot()


if __name__ == "__main__":
    main()
