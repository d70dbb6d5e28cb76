"""`symmoments validate DATA` for real orders and metrics."""

import json
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

import symmoments as sm
from symmoments.oracle.reference import KINDS, fractional_moment, mean_of

RANDOM = np.random.default_rng(4)
GAPPED = np.tile([1.0, 9.0], 150) + RANDOM.random(300)
SMOOTH = 1 + RANDOM.random(300)
WEIGHTS = 1 + RANDOM.random(300)
ROWS = zip(GAPPED, SMOOTH, WEIGHTS, strict=True)
TEXT = "gapped,smooth,w\n" + "".join(f"{a},{b},{w}\n" for a, b, w in ROWS)


def run(cli, *arguments):
    return cli("validate", "-", "--weights", "w", *arguments, stdin=TEXT)


def verdicts(report):
    return {row["method"]: row["holds"] for row in report["methods"]}


@pytest.mark.parametrize("kind", KINDS)
def test_a_real_order_of_each_kind(cli, kind):
    result = run(cli, "--order", 2.5, "--kind", kind, "--json")
    gapped, smooth = json.loads(result.stdout)
    assert result.exit_code == 0
    for report, values in ((gapped, GAPPED), (smooth, SMOOTH)):
        truth = complex(fractional_moment(values, 2.5, kind, WEIGHTS))
        assert report["true"] == ([truth.real, truth.imag] if kind == "principal" else truth.real)
    assert verdicts(gapped) == {"FractionalMoment": True, "PiecewiseMoments": True}
    assert verdicts(smooth) == {"FractionalMoment": None, "PiecewiseMoments": True}
    assert smooth["methods"][0]["refusal"]


def test_a_kind_with_an_integer_order(cli):
    result = cli("validate", "-", "--order", 1, "--kind", "absolute", stdin="1\n2\n6\n")
    assert result.exit_code == 0
    assert "absolute moment of order 1: 2.0" in result.stdout


def test_a_metric(cli):
    result = run(cli, "--column", "smooth", "--metric", "log(x)/3", "--json")
    (report,) = json.loads(result.stdout)
    assert report["true"] == float(mean_of(lambda x: mpmath.log(x) / 3, SMOOTH, WEIGHTS))
    assert verdicts(report) == {"Moments.metric": True, "PiecewiseMoments": True}
    assert all(row["error"] <= row["bound"] < 1e-6 for row in report["methods"])


def test_a_metric_that_the_product_misreads_is_caught(cli, monkeypatch):
    monkeypatch.setattr("symmoments.formulas.expressions._negated", lambda value, minus: value)
    result = run(cli, "--column", "smooth", "--metric", "x - 17", "--json")
    (report,) = json.loads(result.stdout)
    assert (result.exit_code, set(verdicts(report).values())) == (1, {False})


def test_a_metric_that_has_no_mean_is_refused_by_both(cli):
    result = cli("validate", "-", "--metric", "1/x", stdin="0\n1\n2\n")
    assert (result.exit_code, result.stdout.count("refuses: ")) == (0, 2)


def test_a_refusal_during_an_update_spares_the_other_columns(cli):
    text = f"big,small\n{2**62},1\n{2**62 + 3},3\n"
    result = cli("validate", "-", "--order", 1.5, "--json", stdin=text)
    big, small = json.loads(result.stdout)
    assert all(row["refusal"] or row["holds"] for row in big["methods"])
    assert (result.exit_code, small["true"]) == (0, 1)


def test_a_bound_that_misses_fails(cli, monkeypatch):
    wrong = SimpleNamespace(value=2.001, error=1e-9)
    monkeypatch.setattr(sm.PiecewiseMoments, "moment", lambda *_: wrong)
    result = cli("validate", "-", "--order", 1, "--kind", "absolute", stdin="1\n2\n6\n")
    assert result.exit_code == 1
    assert "PiecewiseMoments 2.001 1.0e-09 1.0e-03 MISSES" in " ".join(result.stdout.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--order -0.5", "above 0"),
        ("--order nan", "above 0"),
        ("--kind upper", "such as 1.5"),
        ("--order 1.5 --terms 501", "500"),
        ("--order 1.5 --min-digits 3", "--min-digits does not go with"),
        ("--metric exp(x) --order 2.5", "must be an integer"),
        ("--metric exp(x) --kind upper", "--kind does not go with --metric"),
        ("--metric frobnicate(x)", "frobnicate"),
    ],
)
def test_bad_input(cli, arguments, message):
    result = run(cli, *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
