"""`symmoments verify`, with a function and without."""

import json
import sys

import pytest

from symmoments.proofs import catalogue, series
from symmoments.proofs.theorem import Theorem
from tests.verification.styles import WELFORD

SOURCE = """
import math
print("loading")

def right(state, x):
    n, mean, s2 = state
    print("called")
    return n + 1, mean + (x - mean) / (n + 1), s2 + (x - mean) ** 2 * n / (n + 1)

def wrong(state, x):
    return *right(state, x)[:2], state[2] + (x - state[1]) ** 2

def unclear(state, x):
    return right(state, math.exp(math.log(x)))  # \x1b[2J
"""


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mine.py").write_text(SOURCE)
    return lambda name, *more: cli("verify", f"mine.py:{name}", "--op", "push", "--order", 2, *more)


@pytest.mark.parametrize(
    ("name", "status", "wrong", "code"),
    [("right", "proved", [], 0), ("wrong", "refuted", ["S2"], 1), ("unclear", "undecided", [], 3)],
)
def test_the_verdict_sets_the_exit_status_and_the_json(run, name, status, wrong, code):
    text, result = run(name), run(name, "--json")
    found = json.loads(result.stdout)
    assert (text.exit_code, result.exit_code) == (code, code)
    assert text.stdout.startswith(status.capitalize())
    assert (found["status"], found["wrong"]) == (status, wrong)
    assert (found["counterexample"] is not None) == (status == "refuted")
    assert "loading" in result.stderr


def test_an_undecided_line_is_quoted_harmlessly(run):
    output = run("unclear").stdout
    assert "mine.py, line 14: return right(state, math.exp" in output
    assert output.endswith("\\x1b[2J\n")


def test_normalized_reaches_the_prover(run):
    assert run("right", "--normalized").exit_code == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("mine.py:right --order 2", "needs --op and --order"),
        ("mine.py:right --op push", "needs --op and --order"),
        ("mine.py:right --op push --order 3", "too many values"),
        ("mine.py:rigth --op push --order 2", "Did you mean right?"),
        ("--op push", "FILE.py:FUNCTION"),
        ("--order 0", "from 2 to 64"),
    ],
)
@pytest.mark.usefixtures("run")
def test_bad_usage_is_explained(cli, arguments, message):
    result = cli("verify", *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_help_says_that_it_runs_the_code(cli):
    assert "runs your code" in " ".join(cli("verify", "--help").stdout.split())


def test_without_a_function_the_package_proves_itself(cli):
    result = cli("verify", "--order", 3, "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["status"], found["order"]) == (0, "proved", 3)
    assert {"stable merge", "paper merge", "induction: step"} <= {
        t["name"] for t in found["theorems"]
    }


def test_a_refuted_theorem_fails_the_command(cli, monkeypatch):
    monkeypatch.setattr(series, "theorems", list)
    monkeypatch.setattr(catalogue, "theorems", lambda _: [Theorem("sum", "1 + 1 = 3.", ("s2",))])
    result = cli("verify")
    assert result.exit_code == 1
    assert result.stdout.split("\n")[:3] == [
        "refuted  sum",
        f"{'':9}1 + 1 = 3.",
        f"{'':9}Does not hold: s2",
    ]


@pytest.mark.parametrize(
    ("flags", "status", "text"),
    [
        (["--arg", "start=0"], 0, "Fields: n (weight), mean (mean), m2 (S2)"),
        (["--arg", "start=0.5"], 1, "Refuted: Stats is wrong in __init__."),
        (["--arg", "start=0", "--role", "m2=M2", "--json"], 1, '"m2": "M2"'),
        ([], 3, "--arg NAME=LITERAL"),
        (["--arg", "start"], 2, "needs a name and a value"),
        (["--arg", "start=open('x')"], 2, "takes a literal"),
        (["--arg", "start=0", "--with", "base.py"], 2, "no file 'base.py'"),
        (["--op", "push", "--order", "2", "--push", "push"], 2, "only --counts and --strict"),
    ],
)
def test_a_class_and_its_flags(cli, tmp_path, flags, status, text):
    source = WELFORD.replace(
        "(self):\n        self.n = 0", "(self, start):\n        self.n = start"
    )
    (tmp_path / "mine.py").write_text(source)
    result = cli("verify", f"{tmp_path / 'mine.py'}:Stats", *flags)
    assert result.exit_code == status
    assert text in result.stdout + result.stderr
