"""No verdict on a mutant is one that its compiled code contradicts."""

import math
import random
import re
from fractions import Fraction

import pytest

import symmoments as sm
from tests.verification.languages.compilers import LANGUAGES, READERS, compiled, source, written

RULES = [
    (r" \+ ", " - "),
    (r" - ", " + "),
    (r"(?<=[\w)\]]) \* (?=[\w(])", " / "),
    (r" \+= ", " = "),
    (r"(?<![\w\[.])3(?=(\.0)?[ );*+])", "2"),
    (r"(?<![\w\[.])6(?=(\.0)?[ *])", "3"),
    (r"(?<=[-<>] )1\b", "2"),
    (r"(?<=[=!>] )0\b(?!\.)", "1"),
    (r"(?<=[ (*])a(?=[ )*-])(?! =)", "b"),
    (r"(?<=[ (*])b(?=[ )*-])(?! =)", "a"),
    (r"(?<=[ *])q(?=[\[.])", "p"),
    (r"\[1\]", "[0]"),
    (r"\bs2", "s3"),
    (r"(?<=[ (])a \* b(?= )", "b * a"),
    (r"\(a \+ b\)", "(b + a)"),
    (r"\(a - b\)", "(-b + a)"),
]
# Lines that a change would stop from compiling, or would not affect.
KEPT = re.compile(
    r"//|/\*|^#|for |float64$|(let|const) \[|T s2_|s2_\(| a = |\(a, b\)|\| 1|\*self \+=|; 3\]"
)
# Changes of type, which bring integer division, wrap and overflow, or else change nothing.
RETYPINGS = {
    "c": [
        ("tally_real a = was", "long a = was"),
        ("tally_real a = was", "int a = was"),
        ("tally_real a = was", "size_t a = was"),
        ("uint64_t n = ++", "uint32_t n = ++"),
        ("((tally_real)n - 2)", "(n - 2)"),
        ("tally_real gain", "int gain"),
        ("step * b;", "step * (other->head.n / 2 * 2);"),
    ],
    "cpp": [
        ("const T a = p.n_", "const long long a = p.n_"),
        ("const T a = p.n_", "const std::size_t a = p.n_"),
        ("long long n_", "int n_"),
        ("long long n_", "unsigned long n_"),
        ("d * b / n", "d * (q.n_ / sum.n_)"),
        ("++n_", "n_++"),
        ("T result", "long result"),
    ],
    "java": [
        ("double a = n,", "long a = n,"),
        ("double m = n", "int m = (int) n"),
        ("double m = n", "long m = n"),
        ("n * s[2] /", "(n * (n + 1) / (n + 1)) * s[2] /"),
        ("times(step) * m * (m - 1)", "times(step) * (n * (n - 1) / 2) * 2"),
        ("n++ == 0", "++n == 0"),
        ("if (n == 0) mean = 0;", ""),
    ],
    "rs": [
        ("(a - b)", "(self.head.n - other.head.n) as f64"),
        ("(a - b)", "(self.head.n as i64 - other.head.n as i64) as f64"),
        ("* a * b *", "* (self.head.n as u32 * other.head.n as u32) as f64 *"),
        ("(n - 1) as f64", "(n / 2 * 2) as f64"),
        ("0..3", "0..2"),
        ("&mut self.sums", "&mut self.sums.clone()"),
    ],
    "go": [
        (
            "(t *Tally) Merge(other *Tally) { *t = JoinTally(*t,",
            "(t Tally) Merge(other *Tally) { t = JoinTally(t,",
        ),
        ("(h *tallyHead)", "(h tallyHead)"),
        ("cross := step * step * a * b", "cross := step * step * float64(p.n*q.n)"),
        ("cross := step * step * a * b", "cross := step * step * float64(int32(p.n*q.n))"),
        ("(n - 1)", "(n - 3/2)"),
        ("(n - 1)", "(n - 3.0/2)"),
    ],
    "js": [
        ("[s2 + gain, s3, s4]", "[s2, s3, s4]"),
        ("p = this.#sums", "p = this.#sums.slice()"),
        ("++this.n", "this.n++"),
        ("start = 0", "start = 5"),
        ("if (!other.n) return this;", "if (!this.n) return this;"),
    ],
}
_RNG = random.Random(3)
SIZES = [(a, b, 0) for a in (0, 1, 2, 3, 8) for b in (0, 1, 2, 5)] + [(3, 4, 11), (4, 3, 18)]
TRIALS = [
    (_RNG.sample(range(-40, 0), a), _RNG.sample(range(60), b), rounds) for a, b, rounds in SIZES
]


def mutants(suffix, count):
    """Changes to one place or to the order of two lines, which still compile."""
    original, rng = source(suffix), random.Random(suffix)
    found, lines = [], original.splitlines(keepends=True)
    for pattern, new in RULES:
        for match in re.finditer(pattern, original):
            line = lines[original.count("\n", 0, match.start())]
            if not KEPT.search(line) and (suffix, new) != ("java", "p"):
                found.append(original[: match.start()] + new + original[match.end() :])
    for k in range(len(lines) - 1):
        if all(" += " in line and "if" not in line for line in lines[k : k + 2]):
            found.append("".join((*lines[:k], lines[k + 1], lines[k], *lines[k + 2 :])))
    retyped = [original.replace(old, new, 1) for old, new in RETYPINGS[suffix]]
    assert original not in retyped
    return [*retyped, *rng.sample(found, len(found))][:count]


def statistics(parts):
    """The five readers' right values, on data that is given as (value, repeats)."""
    n = sum(repeats for _, repeats in parts)
    if len(parts) < 2:
        return [n, parts[0][0] if parts else None, None, None, None]
    mean = Fraction(sum(x * repeats for x, repeats in parts), n)
    s2, s3, s4 = (sum((x - mean) ** k * repeats for x, repeats in parts) for k in (2, 3, 4))
    return [n, mean, s2 / (n - 1), math.sqrt(n) * s3 / s2**1.5, n * s4 / s2**2 - 3]


def is_right(printed, verdict):
    """Whether the code agrees with the definitions, but for what a proof names as exceptions."""
    expected = []
    for a, b, rounds in TRIALS:
        own = twin = 1
        for _ in range(rounds):
            own += twin
            twin += own
        merged = [(x, own) for x in (*a, *b)] + [(1000, 1)] * bool(rounds)
        expected += [statistics([(x, 1) for x in a]), statistics(merged)]
    declines = [
        any(
            name in operation.name.lower() and "two values" in note and "nan" in note
            for operation in verdict.operations
            for note in operation.notes
        )
        for name in READERS
    ]
    cells = [
        (x, row[0] == 2 and may) for row in expected for x, may in zip(row, declines, strict=True)
    ]
    return printed is not None and all(
        right is None
        or math.isclose(got, right, rel_tol=1e-9, abs_tol=1e-9)
        or (may and math.isnan(got))
        for got, (right, may) in zip(printed, cells, strict=True)
    )


def check(suffix, count, folder):
    versions = [source(suffix), *mutants(suffix, count)]
    assert len(set(versions)) == count + 1
    statuses = []
    for version, printed in zip(versions, compiled(suffix, versions, TRIALS, folder), strict=True):
        verdict = sm.verify(written(suffix, version, folder))
        wrong = "refuted" if is_right(printed, verdict) else "proved"
        assert verdict.status != wrong, f"{version}\n{verdict}"
        statuses.append(verdict.status)
    assert statuses[0] == "proved"
    return statuses[1:]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", LANGUAGES)
def test_no_verdict_is_contradicted(suffix, tmp_path):
    statuses = check(suffix, 50, tmp_path)
    assert statuses.count("undecided") <= 5
    assert {"proved", "refuted"} <= set(statuses)
