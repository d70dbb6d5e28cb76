"""Single precision: its digits, and that it builds for a device with no double and no library."""

import re
import subprocess
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import symmoments as sm
from symmoments.oracle.digits import correct_digits
from tests.benchmarks import cortex_m4
from tests.codegen.toolchains import C_FLAGS, quietly, require

ROOTLESS = [
    "push",
    "pop",
    "update",
    "remove",
    "merge",
    "decay",
    "mean",
    "var",
    "kurtosis",
    "moments",
]

# Each pushes 1e8 values near 1,000, and prints its variance beside one that doubles give.
STREAMS = {
    "gcc": (
        "c",
        "stats.h",
        "main.c",
        "gcc -O2 main.c -o main",
        """#include <stdio.h>
        #include "stats.h"
        int main(void) {
            stats_state s = {0}; unsigned long long seed = 1; double n = 0, sum = 0, squares = 0;
            for (; n < 1e8; n++) {
                seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
                const float u = (seed >> 40) / 16777216.0f, x = 1000 + u * u + DRIFT * (float)n;
                stats_push(&s, x, 1);
                sum += x - 1000.0, squares += (x - 1000.0) * (x - 1000.0);
            }
            printf("%.9g %.17g", stats_var(&s, 0), squares / n - sum / n * sum / n);
        }""",
    ),
    "rustc": (
        "rust",
        "stats.rs",
        "main.rs",
        "rustc -O main.rs",
        """mod stats;
        fn main() {
            let (mut s, mut seed, mut sum, mut squares) = (stats::Moments::new(), 1u64, 0f64, 0f64);
            for n in 0..100_000_000 {
                seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                let u = (seed >> 40) as f32 / 16777216.0;
                let x = 1000.0 + u * u + DRIFT * n as f32;
                s.push(x, 1.0).unwrap();
                sum += x as f64 - 1000.0;
                squares += (x as f64 - 1000.0).powi(2);
            }
            print!("{} {}", s.var(0.0) as f64, squares / 1e8 - (sum / 1e8).powi(2));
        }""",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("drift", ["0.0", "1e-8"])
@pytest.mark.parametrize("tool", STREAMS)
def test_the_variance_keeps_5_digits_after_1e8_pushes(tool, drift, tmp_path):
    require(tool)
    target, module, main, command, program = STREAMS[tool]
    source = sm.generate(2, target, name="stats", ops=["push", "var"], dtype="float32")
    (tmp_path / module).write_text(source)
    (tmp_path / main).write_text(program.replace("DRIFT", drift))
    quietly(command, tmp_path)
    found, expected = map(float, subprocess.check_output([tmp_path / "main"]).split())
    assert correct_digits(found, expected) >= 5


@pytest.fixture(params=["gcc", "rustc"])
def m(request, built):
    return built(request.param, dtype="float32")


def test_every_operation_keeps_5_digits_at_an_offset(m):
    xs = (1000 + np.random.default_rng(0).lognormal(size=5000)).astype(np.float32).astype(float)
    state = m.merge(m.update(m.empty(), xs[50:]), reduce(m.push, xs[:90], m.empty()))
    state = m.decay(m.decay(m.pop(m.remove(state, xs[50:89]), xs[89]), 0.3), 1 / 0.3)
    found = [m.mean(state), m.var(state, 1), m.skew(state, False), m.kurtosis(state)]
    expected = [xs.mean(), xs.var(ddof=1), stats.skew(xs, bias=False), stats.kurtosis(xs)]
    assert min(map(correct_digits, found, expected)) >= 5
    assert m.remove(state, xs) == m.empty()


def test_small_changes_count_long_after_a_plain_sum_has_stalled(m):
    heavy, one = m.from_moments(2.0**30, 1000.0, 1.0, 0.0, 3.0), m.push(m.empty(), 1002.0)
    for step in (
        lambda s: m.push(s, 1002.0),
        lambda s: m.merge(one, s),
        lambda s: m.update(s, [1002.0]),
    ):
        state = reduce(lambda s, _: step(s), range(200), heavy)
        assert state[0] + state[6] == 2**30 + 200
        assert state[3] + state[8] == pytest.approx(2**30 + 800, abs=0.01)


def test_a_remainder_is_kept_whole_or_is_too_light_to_keep(m):
    light = m.push(m.empty(), 7.0, 3.0)
    assert m.moments(m.pop(m.push(light, 5.0, 1e6), 5.0, 1e6))[:2] == pytest.approx((3, 7))
    assert m.pop(m.push(light, 5.0, 1e9), 5.0, 1e9) == m.empty()


@pytest.mark.parametrize("target", ["c", "rust"])
def test_there_is_no_double(target):
    assert not re.search(r"double|DBL|f64", sm.generate(4, target, dtype="float32"))


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_c_with_no_root_is_freestanding(dtype, tmp_path):
    require("gcc")
    (tmp_path / "m.c").write_text(sm.generate(4, "c", ops=ROOTLESS, dtype=dtype))
    own = subprocess.check_output(["gcc", "-print-file-name=include"], text=True).strip()
    flags = f"-std=c99 -ffreestanding -nostdinc -isystem {own} -Wdouble-promotion {C_FLAGS}"
    quietly(f"gcc {flags} -c m.c", tmp_path)


def test_rust_with_no_root_needs_no_std(tmp_path):
    require("rustc")
    (tmp_path / "stats.rs").write_text(sm.generate(4, "rust", ops=ROOTLESS, dtype="float32"))
    (tmp_path / "lib.rs").write_text("#![no_std]\npub mod stats;\n")
    quietly("rustc --edition 2021 -D warnings --crate-type lib lib.rs", tmp_path)


def test_it_links_for_a_cortex_m4_with_no_double_routine():
    require(cortex_m4.GCC)
    manual = (Path(__file__).parents[2] / "docs" / "generate.md").read_text(encoding="utf-8")
    for order, ops in cortex_m4.REQUESTS:
        built = cortex_m4.linked(order, ops)
        assert not cortex_m4.double_routines(built.symbols)
        row = re.search(rf"\| {order} \| {cortex_m4.label(ops)} \| ([\d,]+) \| (\d+) \|", manual)
        # The manual's figures are for one version of the compiler.
        assert built.code == pytest.approx(int(row[1].replace(",", "")), rel=0.25)
        assert built.stack == pytest.approx(int(row[2]), rel=0.25, abs=32)
    assert cortex_m4.double_routines(cortex_m4.linked(2, ["push"], "float64").symbols)
