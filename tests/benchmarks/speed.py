"""Measures speed and memory in one run, as ratios to peers.

python -m tests.benchmarks.speed [--write]

Needs the `dev` extra, 3 GB of memory, POSIX and an idle machine. `--write` updates the manual.
"""

import argparse
import os
import subprocess
import sys
import tracemalloc
from unittest.mock import patch

import cmomy
import numpy as np
import pandas as pd
import polars as pl
from river import stats

import symmoments as sm
from tests.benchmarks import files, small
from tests.benchmarks.timing import best_times, machine, rewrite

SIZE = 10**7
ROUNDS = 7
UNITS = (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
START = "import symmoments as sm; sm.moments([1.0, 2.0, 6.0]).kurtosis()"


def kurtosis(*arguments, **options):
    return lambda: sm.moments(*arguments, **options).kurtosis()


def row(work, ours, peer, theirs):
    unit, size = next(pair for pair in UNITS if ours >= pair[1] or pair[0] == "ns")
    return work, f"{ours / size:.3g} {unit}", peer, f"{ours / theirs:.3g}"


def small_calls():
    return (row(*measured) for measured in small.measured())


def arrays():
    random = np.random.default_rng(0)
    x, w = random.lognormal(size=SIZE), random.uniform(0.1, 1, SIZE)
    gaps = np.where(random.random(SIZE) < 0.01, np.nan, x)
    tables = {
        f"The same as {columns:,} columns, in {order} order": np.asarray(
            x.reshape(-1, columns), order=order
        )
        for columns in (4, 1000)
        for order in "CF"
    }
    t = best_times(
        {
            "flat": kurtosis(x),
            "sum": x.sum,
            "numpy": patch.dict(os.environ, SYMMOMENTS_BACKEND="numpy")(kurtosis(x)),
            "order 20": kurtosis(x, 20),
            "gaps": kurtosis(gaps, nan_policy="omit"),
            "pandas gaps": pd.Series(gaps).kurt,
            "weights": kurtosis(x, 4, w),
            **{name: kurtosis(table) for name, table in tables.items()},
            "cmomy": lambda: cmomy.reduce_vals(x, mom=4, axis=0),
            "cmomy 20": lambda: cmomy.reduce_vals(x, mom=20, axis=0),
            "Polars": pl.Series(x).kurtosis,
            "pandas": pd.Series(x).kurt,
        },
        ROUNDS,
        turn=0.1,
    )
    for peer in ("pandas", "Polars", "cmomy"):
        yield row("The kurtosis of ten million values", t["flat"], peer, t[peer])
    yield row("The kurtosis of ten million values", t["flat"], "`x.sum()`", t["sum"])
    yield row("The same without Numba", t["numpy"], "cmomy", t["cmomy"])
    yield row("The same with 1% NaN, omitted", t["gaps"], "pandas", t["pandas gaps"])
    yield row("The same at order 20", t["order 20"], "cmomy", t["cmomy 20"])
    yield row("The same with weights", t["weights"], "our flat case", t["flat"])
    for name in tables:
        yield row(name, t[name], "our flat case", t["flat"])


def pushes():
    values = np.random.default_rng(0).normal(size=SIZE // 50).tolist()

    def ours():
        m = sm.Moments(4)
        for value in values:
            m.push(value)
        return m.kurtosis()

    def river():
        k = stats.Kurtosis()
        for value in values:
            k.update(value)
        return k.get()

    t = best_times({"ours": ours, "river": river}, 50)
    ours, theirs = (t[name] / len(values) for name in ("ours", "river"))
    yield row("`push` alone, at order 4", ours, "river's `Kurtosis.update`", theirs)


def start_up():
    def process(code):  # an installed package has its bytecode, whatever this variable says
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        return lambda: subprocess.run([sys.executable, "-c", code], check=True, env=environment)

    t = best_times({"ours": process(START), "numpy": process("import numpy")}, 3 * ROUNDS)
    yield row("A new process, three values", t["ours"], "`import numpy`", t["numpy"])


def large():
    x = np.random.default_rng(0).random(20 * SIZE)
    flat, peaks = x[: 10 * SIZE], []
    for data in (flat, flat.astype(np.float32), x[::2]):
        kurtosis(data)()
        tracemalloc.start()  # the compiled loops allocate nothing, so this sees it all
        kurtosis(data)()
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    # Each small run reads values of its own, so that none finds them in the processor's cache.
    tenths = np.split(flat, 10)
    calls = {"whole": kurtosis(flat), "tenths": lambda: [kurtosis(part)() for part in tenths]}
    t = best_times(calls, ROUNDS)
    yield row("The kurtosis of 1e8 values", t["whole"], "that of 1e7", t["tenths"] / 10)
    memory = "{:.1f} MB; {:.1f} as float32; {:.1f} strided".format(*peaks)
    yield "Extra memory for 1e8 values", memory, "", ""


def csv():
    ours, _, theirs = files.measure(500, columns=4, repeats=3)
    yield row("`summarize` on a 500 MB CSV", ours, "PyArrow's read", theirs)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    write = parser.parse_args().write
    lines = ["| Work | Time | Peer | Times the peer's time |", "|---|---|---|---|"]
    print(*lines, sep="\n")
    for group in (small_calls, pushes, start_up, arrays, large, csv):
        for cells in group():
            lines.append(f"| {' | '.join(cells)} |")
            print(lines[-1], flush=True)
    lines += ["", machine("numpy", "numba", "pyarrow", "cmomy", "pandas", "polars", "river")]
    print(lines[-1])
    if write:
        rewrite("performance.md", "speed", "\n".join(lines))


if __name__ == "__main__":
    main()
