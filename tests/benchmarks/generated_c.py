"""The generated C at order 4, beside a textbook update of one value at a time.

python -m tests.benchmarks.generated_c [--size N] [--repeats N] [--flags "-O2"] [--write]

All ways run in one process on the same values, in turn. Each figure is the best of the repeats,
in CPU time.
"""

import argparse
import shlex
import subprocess
import tempfile
from pathlib import Path

import symmoments as sm
from tests.benchmarks.timing import machine, rewrite

PROGRAM = r"""
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "m.h"

// Welford's update, with Terriberry's terms for orders 3 and 4: one division for each value.
static double textbook(const double *xs, const double *ws, size_t size) {
    double n = 0, mean = 0, s2 = 0, s3 = 0, s4 = 0;
    (void)ws;
    for (size_t i = 0; i < size; i++) {
        const double before = n++, delta = xs[i] - mean, step = delta / n;
        const double square = step * step, gain = delta * step * before;
        mean += step;
        s4 += gain * square * (n * n - 3 * n + 3) + 6 * square * s2 - 4 * step * s3;
        s3 += gain * step * (n - 2) - 3 * step * s2;
        s2 += gain;
    }
    return s4 / n;
}

static double fourth(const m_state *s) {
    double out[5];
    m_moments(s, out);
    return out[4];
}

static double weighted(const double *xs, const double *ws, size_t size) {
    m_state s = {0};
    m_update(&s, xs, ws, size);
    return fourth(&s);
}

static double unweighted(const double *xs, const double *ws, size_t size) {
    (void)ws;
    return weighted(xs, NULL, size);
}

static double pushed(const double *xs, const double *ws, size_t size) {
    m_state s = {0};
    (void)ws;
    for (size_t i = 0; i < size; i++) m_push(&s, xs[i], 1.0);
    return fourth(&s);
}

// A window slides over the values, and comes to rest on the last 1,000.
static double sliding(const double *xs, const double *ws, size_t size) {
    m_state s = {0};
    (void)ws;
    for (size_t i = 0; i < size; i++) {
        m_push(&s, xs[i], 1.0);
        if (i >= 1000) m_pop(&s, xs[i - 1000], 1.0);
    }
    return fourth(&s);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return 1e9 * time.tv_sec + time.tv_nsec;
}

int main(int argc, char **argv) {
    // Volatile, so that the compiler can neither drop a call nor move it out of the timing.
    double (*volatile ways[])(const double *, const double *, size_t) = {
        textbook, unweighted, weighted, pushed, sliding};
    const size_t size = strtoul(argv[argc - 2], NULL, 10);
    double *xs = malloc(size * sizeof *xs), *ws = malloc(size * sizeof *ws);
    double best[5] = {INFINITY, INFINITY, INFINITY, INFINITY, INFINITY}, results[5] = {0};
    for (size_t i = 0; i < size; i++) xs[i] = 100 + drand48() * drand48(), ws[i] = 0.5;
    for (int repeat = atoi(argv[argc - 1]); repeat > 0; repeat--) {
        for (int way = 0; way < 5; way++) {
            const double start = now();
            results[way] = ways[way](xs, ws, size);
            best[way] = fmin(best[way], now() - start);
        }
    }
    for (int way = 0; way < 5; way++) {
        const double expected = way < 4 ? results[0] : textbook(xs + size - 1000, ws, 1000);
        printf("%g %.17g\n", best[way] / size, results[way] / expected);
    }
}
"""
WAYS = (
    "Textbook, one at a time",
    "`update`",
    "`update` with weights",
    "`push`",
    "`push` and `pop`",
)


def measured(size, repeats, flags):
    """For each way: the nanoseconds for a value, and its fourth moment over the textbook's."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "m.h").write_text(sm.generate(4, "c", name="m"))
        (folder / "main.c").write_text(PROGRAM)
        build = ["gcc", *shlex.split(flags), "main.c", "-o", "main", "-lm"]
        subprocess.run(build, cwd=folder, check=True)
        output = subprocess.check_output([folder / "main", str(size), str(repeats)], text=True)
    return [tuple(map(float, line.split())) for line in output.splitlines()]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=200)
    parser.add_argument("--flags", default="-O3 -march=native")
    parser.add_argument("--write", action="store_true", help="put the table in the manual")
    arguments = parser.parse_args()
    rows = measured(arguments.size, arguments.repeats, arguments.flags)
    lines = ["| C, at order 4 | ns a value | Time, as a share of the textbook's |", "|---|---|---|"]
    for way, (nanoseconds, ratio) in zip(WAYS, rows, strict=True):
        if not abs(ratio - 1) <= 1e-9:
            raise SystemExit(f"{way} found {ratio} times the textbook's M4")
        lines.append(f"| {way} | {nanoseconds:.2f} | {nanoseconds / rows[0][0]:.2f} |")
    version = subprocess.check_output(["gcc", "-dumpfullversion"], text=True).strip()
    lines += ["", f"{arguments.size:,} values, gcc {version} with `{arguments.flags}`."]
    text = "\n".join([*lines, machine("sympy")])
    print(text)
    if arguments.write:
        rewrite("generate.md", "speed", text)


if __name__ == "__main__":
    main()
