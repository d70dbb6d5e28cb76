"""Code that symbols cannot follow is undecided, however right it looks on them."""

import sys
from textwrap import indent

import pytest

import symmoments as sm
from symmoments.verification.engine import paths
from symmoments.verification.python import watch
from tests.verification import published
from tests.verification.sources import TEMPLATES, defined, verdict_of

# The fault lies past a threshold, so that no run on small numbers could stumble on it.
RARELY = "if x > 1e9 and ({}): s2 += 1"
SWALLOWED = "try: fault = x > 1e9 and ({})\nexcept: fault = False\nif fault: s2 += 1"

LEAKS = [
    ("x.__class__ == float", "__class__"),
    ("x.is_integer()", "is_integer"),
    ("+x is not x", "`is`"),
    ("x is (mean if n else None)", "`is`"),
    ("id(x) > 0", "id"),
    ("hash(x)", "hash"),
    ("x in {2e9}", "hashed"),
    ("{2e9: 1}.get(x)", "hashed"),
    ("int(x)", "integer"),
    ("range(n)", "integer"),
    ("round(x)", "rounded"),
    ("math.floor(x)", "rounded"),
    ("x // 2", "//"),
    ("x % 2", "remainder"),
    ("x**0.3", "exponent"),
    ("math.log(x)", "real floats"),
    ("np.exp(x)", "np.exp"),
    ("2**x", "exponent"),
    ("x * 1j", "1j"),
    ("math.isclose(x, 2e9)", "real floats"),
    ("np.isclose(x, 2e9)", "np.isclose"),
    ("np.array([x], dtype=int)", "integer"),
    ("np.empty(1)[0] == 0", "before it is set"),
    ("'e+' in f'{x}'", "text"),
    ("'e+' in '%s' % x", "text"),
    ("random.random() < 1e-9", "random.random"),
    ("np.random.rand() < 1e-9", "np.random.rand"),
    ("time.time() > 5e9", "time.time"),
    ("eval('x') > 0", "eval"),
    ("x**100000", "degree 1000"),
    ("sum(range(10**15))", "range"),
]


@pytest.mark.parametrize(("test", "reason"), LEAKS)
@pytest.mark.parametrize("template", [RARELY, SWALLOWED], ids=["plain", "swallowed"])
def test_a_leak_is_undecided_at_its_line(template, test, reason):
    verdict = verdict_of("push", template.format(test))
    assert (verdict.status, verdict.line) == ("undecided", 4), verdict
    assert reason in verdict.reason


@pytest.mark.parametrize(
    "test",
    [
        "isinstance(x, float)",
        "type(x) == float",
        "hasattr(x, 'real')",
        "x**0.5",
        "x * math.inf",
        "x * np.ones(1, 'f4')[0]",
        "math.sqrt(x)",
        "np.sqrt(x)",
        "np.float32(x)",
        "np.array([x], dtype='float32')",
        "np.array([x]).dtype == 'float64'",
        "not ~(np.array([x])[0] > 0)",
    ],
)
@pytest.mark.parametrize("template", [RARELY, SWALLOWED], ids=["plain", "swallowed"])
def test_a_question_that_floats_would_answer_gets_their_answer(template, test):
    assert verdict_of("push", template.format(test)).wrong == ["S2"]
    assert verdict_of("push", template.format(f"not ({test})")).status == "proved"


@pytest.mark.parametrize(
    "before",
    [
        "try: np.array([x])[0] / n\nexcept ZeroDivisionError: pass\nelse: s2 += bool(n == 0)",
        "try: math.pow(n, -1)\nexcept ZeroDivisionError: pass",
    ],
)
def test_a_division_by_zero_ends_as_it_does_on_floats(before):
    verdict = sm.verify(
        defined(TEMPLATES["push"].format(before=indent(before, "    "), after="")),
        "push",
        2,
        strict=True,
    )
    assert verdict.status == "refuted"
    assert verdict.counterexample.when.startswith("the state is empty")


@pytest.mark.parametrize(
    ("before", "reason"),
    [
        ("match x:\n case int(): s2 += 1", "class pattern"),
        ("box = np.array([0, 0]); box[0] = s2; s2 = box[0]", "integer"),
        ("box = np.full(2, 0); box[0] = s2; s2 = box[0]", "integer"),
        ("try: [x][x > 1e9]\nexcept IndexError: pass", "catches"),
        ("range(np.zeros(1, dtype=float)[0])", "integer"),
    ],
)
def test_what_floats_would_do_otherwise_is_undecided(before, reason):
    verdict = verdict_of("push", before)
    assert verdict.status == "undecided", verdict
    assert reason in verdict.reason


@pytest.mark.parametrize(
    ("before", "setup"),
    [
        ("global calls; calls += 1; s2 += calls > 99", "calls = 0"),
        ("seen.append(x); s2 += len(seen) > 99", "seen = []"),
        ("seen['a'][0] += 1; s2 += seen['a'][0] > 99", "seen = {'a': [0]}"),
        ("seen.add(len(seen)); s2 += len(seen) > 99", "seen = set()"),
        ("seen[0] += 1; s2 += bool(seen[0] > 99)", "seen = np.zeros(1)"),
        ("s2 += next(ticks) > 99", "ticks = iter(range(999))"),
        ("f.calls += 1; s2 += f.calls > 99", "f.calls = 0"),
        ("math.calls = 1", ""),
        ("Box.calls += 1; s2 += Box.calls > 99", "class Box: calls = 0"),
        ("box.calls += 1; s2 += box.calls > 99", "class Box: calls = 0\nbox = Box()"),
        ("s2 += g()", "def g(seen=[]): seen.append(1); return len(seen) > 99"),
        ("g().append(1); s2 += len(g()) > 99", "g = functools.cache(lambda: [])"),
        (
            "s2 += g()",
            "def make(calls=0):\n def g():\n  nonlocal calls\n  calls += 1\n  return calls > 99\n"
            " return g\ng = make()",
        ),
    ],
)
def test_state_kept_between_calls_is_undecided(before, setup):
    verdict = verdict_of("push", before, setup=setup)
    assert verdict.status == "undecided", verdict


def test_a_helper_is_held_to_the_same_rules_and_named_by_its_line():
    verdict = verdict_of("push", "s2 += g(x)", setup="def g(x):\n return round(x)")
    assert (verdict.status, verdict.line) == ("undecided", 10)


def test_a_fault_inside_a_library_is_reported_at_the_line_that_calls_it():
    verdict = verdict_of("push", "import statistics; statistics.mean([x, mean])")
    assert (verdict.status, verdict.file, verdict.line) == ("undecided", "<string>", 4)


@pytest.mark.parametrize(
    ("before", "budget"),
    [
        ("while x == 12345: pass", "lines"),
        ("k = 0\nwhile True: k += 1", "lines"),
        ("while True:\n try:\n  while True: k = 0\n except: pass", "lines"),
        ("while True:\n try: int(x)\n finally: continue", "integer"),
        ("y = n\nwhile y > 0: y -= 1", "tests of the data"),
        ("y = x - mean\nwhile True: y = y * y", "degree"),
        ("y = x - x + 3\nwhile True: y = y * y", "bits"),
        ("y = (x + mean + n + s2 + 1) ** 10; y * y", "terms"),
    ],
)
def test_endless_work_runs_into_a_budget(monkeypatch, before, budget):
    monkeypatch.setattr(watch, "MAX_LINES", 300)
    monkeypatch.setattr(paths, "MAX_FORKS", 6)
    tracer = sys.gettrace()
    verdict = verdict_of("push", before)
    assert verdict.status == "undecided", verdict
    assert budget in verdict.reason
    assert verdict.line >= 4
    assert sys.gettrace() is tracer


def test_a_loop_of_one_instruction_is_stopped():
    assert verdict_of("push", "while True: pass").status == "undecided"


def test_too_many_paths_are_undecided(monkeypatch):
    monkeypatch.setattr(paths, "MAX_PATHS", 5)
    verdict = verdict_of("push", "[v > 7 for v in (x, mean, n, s2)]")
    assert (verdict.status, verdict.reason) == ("undecided", "it passes the budget of 5 paths")


def test_a_time_out_is_never_a_proof(monkeypatch):
    monkeypatch.setattr(watch, "MAX_SECONDS", 0)
    verdict = sm.verify(published.pebay_merge, "merge", 6)
    assert (verdict.status, verdict.reason) == ("undecided", "it passes the budget of 0 seconds")


def test_a_callable_without_bytecode_is_undecided():
    assert sm.verify(defined("f = np.add"), "merge", 2).status == "undecided"
