"""The interpreter gives the numbers that the compiled source gives, to the last bit."""

import random

import numpy as np
import pytest

from tests.verification.languages.compilers import LANGUAGES, compiled, interpreted, source

# Each is a list of replacements that makes integers wrap or round, or floats narrow or widen.
CHANGES = {
    "c": [
        [("tally_real a = was", "int a = was")],
        [("tally_real a = was", "uint32_t a = was"), ("uint64_t n;", "uint16_t n;")],
        [("((tally_real)n - 2)", "(n - 2)"), ("(n * n - 3 * n + 3)", "(n * n / 7 - 3 * n % 5)")],
        [("#define REAL double", "#define REAL float")],
        [("#define REAL double", "#define REAL long double")],
        [("t->sums[0] / (t->head.n - 1) : NAN", "t->head.n / 2 : -1"), ("6 *", "6.1f *")],
    ],
    "cpp": [
        [("const T a = p.n_", "const long long a = p.n_")],
        [("const T a = p.n_", "const std::size_t a = p.n_")],
        [("T = double", "T = float")],
        [("long long n_", "unsigned char n_"), ("(n - 2)", "(n - 2u)")],
    ],
    "java": [
        [
            ("double a = n, b = other.n;", "long a = n, b = other.n;"),
            ("* a * b *", "* (a * b * a) *"),
        ],
        [("long n;", "int n;"), ("double a = n,", "int a = n,"), ("(m - 2)", "(n / -3 + n % 4)")],
        [
            ("final double[] s", "final float[] s"),
            ("new double[", "new float["),
            ("double[] q", "float[] q"),
        ],
        [
            ("long n;", "short n;"),
            ("n < 2 ? Double.NaN : s[0] / (n - 1)", "(n < 2 ? 1.0f : n) / 3"),
        ],
    ],
    "rs": [
        [("(a - b)", "(self.head.n as i64 - other.head.n as i64) as u64 as f64")],
        [("u64", "i32"), ("* a * b *", "* (self.head.n * other.head.n) as f64 *")],
        [("f64", "f32")],
        [("(n - 2.0)", "(self.head.n as u8 as i8 / 3) as f64")],
    ],
    "go": [
        [("int64", "int32"), ("* a * b *", "* float64(p.n*q.n) *")],
        [("int64", "uint"), ("(a-b)", "float64(p.n-q.n)"), ("(n-2)", "(n-5/2)")],
        [("gain := step * step", "gain := float64(float32(step)*float32(step)*0.1)")],
    ],
    "js": [[("start = 0", "start = 0.1"), ("(n - 2)", "(n - 5 / 2 || 7)")]],
}


def changed(suffix, changes):
    version = source(suffix)
    for old, new in changes:
        assert old in version
        version = version.replace(old, new)
    return version


@pytest.mark.parametrize(
    "suffix",
    [s if s in ("c", "js") else pytest.param(s, marks=pytest.mark.slow) for s in LANGUAGES],
)
def test_it_gives_the_numbers_of_the_compiled_code(suffix, tmp_path):
    rng = random.Random(16)
    sizes = [
        (0, 0, 0),
        (0, 3, 0),
        (1, 0, 0),
        (1, 1, 0),
        (7, 12, 0),
        (140, 5, 3),
        (2, 3, 16),
        (5, 4, 22),
    ]
    trials = [
        ([rng.gauss(50, 9) for _ in range(a)], [rng.expovariate(0.1) for _ in range(b)], rounds)
        for a, b, rounds in sizes
    ]
    versions = [changed(suffix, changes) for changes in ([], *CHANGES[suffix])]
    results = compiled(suffix, versions, trials, tmp_path)
    assert len({str(result) for result in results}) == len(versions)
    for version, expected in zip(versions, results, strict=True):
        np.testing.assert_array_equal(interpreted(suffix, version, trials, tmp_path), expected)
