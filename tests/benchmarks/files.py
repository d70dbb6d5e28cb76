"""Time and peak memory of `summarize` on long and wide CSV files, beside PyArrow and pandas.

python -m tests.benchmarks.files [--sizes 100 1000] [--ratio-size 500] [--columns 4] [--write]

Each figure is that of a whole new process, the best of several interleaved runs. Needs POSIX.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ARROW = """
import sys, pyarrow.csv
print(sum(batch.num_rows for batch in pyarrow.csv.open_csv(sys.argv[1])))
"""
PANDAS = """
import sys, pandas
print(len(pandas.read_csv(sys.argv[1]).kurt()))
"""
MEGABYTE = 10**6
WIDE_COLUMNS, WIDE_ROWS = 5000, 200


def write_csv(path, megabytes, columns):
    """Repeat a megabyte of rows, so that this process stays smaller than those that it measures."""
    generator = random.Random(0)
    rows = MEGABYTE // (19 * columns)
    block = "".join(
        ",".join(repr(generator.gauss(100, 15)) for _ in range(columns)) + "\n" for _ in range(rows)
    ).encode()
    repeats = max(round(megabytes * MEGABYTE / len(block)), 1)
    with path.open("wb") as file:
        file.write(",".join(f"x{n}" for n in range(columns)).encode() + b"\n")
        for _ in range(repeats):
            file.write(block)
    return rows * repeats


def run(*arguments):
    """The seconds, the peak megabytes and the output of one Python process."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"A run failed: {arguments}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / MEGABYTE
    return time.perf_counter() - start, peak, json.loads(output)


def measure(megabytes, columns, repeats):
    """The least time and the greatest memory of `summarize`, and the least time of PyArrow."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        rows = write_csv(path, megabytes, columns)
        ours, theirs = [], []
        for _ in range(repeats):
            ours.append(run("-m", "symmoments", "summarize", path, "--json"))
            theirs.append(run("-c", ARROW, path))
    assert [column["count"] for column in ours[0][2]] == [rows] * columns
    assert theirs[0][2] == rows
    return min(r[0] for r in ours), max(r[1] for r in ours), min(r[0] for r in theirs)


def measure_wide(repeats):
    """The least times of `summarize` and of pandas on a wide file."""
    generator = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "wide.csv"
        with path.open("w") as file:
            print(",".join(f"x{n}" for n in range(WIDE_COLUMNS)), file=file)
            for _ in range(WIDE_ROWS):
                cells = (f"{generator.gauss(100, 15):.6f}" for _ in range(WIDE_COLUMNS))
                print(",".join(cells), file=file)
        ours, theirs = [], []
        for _ in range(3 * repeats):
            ours.append(run("-m", "symmoments", "summarize", path, "--json"))
            theirs.append(run("-c", PANDAS, path))
    assert [column["count"] for column in ours[0][2]] == [WIDE_ROWS] * theirs[0][2]
    return min(r[0] for r in ours), min(r[0] for r in theirs)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=float, nargs=2, default=[100, 1000], metavar="MB")
    parser.add_argument("--ratio-size", type=float, default=500, metavar="MB")
    parser.add_argument("--columns", type=int, default=4)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--write", action="store_true", help="Put the result in the manual.")
    options = parser.parse_args()
    measure(1, options.columns, 1)  # Fills the cache of kernels.
    print("     MB  seconds  peak MB  PyArrow seconds  ratio")
    results = {}
    for size in sorted({*options.sizes, options.ratio_size}):
        seconds, peak, arrow = results[size] = measure(size, options.columns, options.repeats)
        print(f"{size:7g}  {seconds:7.2f}  {peak:7.0f}  {arrow:15.2f}  {seconds / arrow:5.2f}")
    small, large = options.sizes
    time_growth, memory_growth = (results[large][n] / results[small][n] for n in (0, 1))
    print(
        f"{large / small:g} times the data takes {time_growth:.1f} times the time "
        f"and {memory_growth:.2f} times the memory."
    )
    seconds, _, arrow = results[options.ratio_size]
    print(f"At {options.ratio_size:g} MB: {seconds / arrow:.2f} times PyArrow (target: 1.5).")
    wide, pandas = measure_wide(options.repeats)
    print(f"The wide file: {wide:.2f} s, {wide / pandas:.2f} times pandas (target: 2).")
    if options.write:
        from tests.benchmarks.timing import machine, rewrite

        text = (
            f"{options.ratio_size:g} MB of CSV take {seconds / arrow:.1f} times PyArrow's read. "
            f"{WIDE_COLUMNS:,} columns of {WIDE_ROWS} rows take {wide / pandas:.1f} times\n"
            f"pandas' `read_csv` and `kurt`. {machine('pyarrow', 'pandas')}"
        )
        rewrite("files.md", "files", text)


if __name__ == "__main__":
    main()
