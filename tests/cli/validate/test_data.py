"""`symmoments validate DATA` for integer orders."""

import json

import numpy as np
import pytest

import symmoments as sm
from symmoments.oracle.reference import reference


def reports(cli, *arguments, stdin=None):
    result = cli("validate", *arguments, "--json", stdin=stdin)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_census(cli, shared_data):
    path = shared_data / "real" / "co-est2021-alldata.csv"
    (report,) = reports(cli, path, "--column", "RDEATH2021", "--weights", "POPESTIMATE2021")
    row = [3194, 10.3536399128353, 4.68033625930564, 0.682137686475120, 1.20735302412343]
    found = [report[key] for key in ("count", "mean", "var", "skew", "kurtosis")]
    assert found == pytest.approx(row, rel=1e-14, abs=0)
    assert min(row["stable"] for row in report["orders"]) > 13


def test_an_offset_sets_the_three_methods_apart(cli):
    random = np.random.default_rng(5)
    x, w = random.gamma(2, size=1000) + 1e9, random.random(1000)
    text = "x,w\n" + "".join(f"{a},{b}\n" for a, b in zip(x, w, strict=True))
    (report,) = reports(cli, "-", "--weights", "w", "--order", 6, stdin=text)
    truth = reference(x, 6, w)
    expected = [truth.mean, *map(truth.moment, range(2, 7))]
    assert [row["true"] for row in report["orders"]] == list(map(float, expected))
    for row in report["orders"][1:]:
        assert row["textbook"] < 1 < 5 < row["paper"] < 11 < 13 < row["stable"]


def test_every_method_is_right_on_easy_data(cli):
    text = "x,w\n1,2\n-2,1\n0.5,3\n7,1\n-3,2\n"
    (report,) = reports(cli, "-", "--weights", "w", "--order", 5, "--batch", 2, stdin=text)
    assert min(row[m] for row in report["orders"] for m in ("stable", "paper", "textbook")) > 14


def test_takes_every_numeric_column(cli):
    text = "name,a,b,w\np,1,5,1\nq,2,NA,1\nr,6,5,1\ns,inf,9,0\n"
    a, b = reports(cli, "-", "--weights", "w", stdin=text)
    assert (a["column"], a["count"], a["skipped"], a["mean"]) == ("a", 3, 0, 3)
    assert (b["column"], b["count"], b["skipped"], b["var"], b["skew"]) == ("b", 2, 1, 0, None)


def test_an_odd_order_that_cancels_is_judged_by_the_spread(cli):
    (report,) = reports(cli, "-", stdin="0.1\n0.2\n0.3\n")
    third = report["orders"][2]
    assert 0 < abs(third["true"]) < 1e-18
    assert third["stable"] > 14
    assert third["scale"] == pytest.approx(report["std"] ** 3)
    table = cli("validate", "-", stdin="0.1\n0.2\n0.3\n").stdout
    assert [line.split()[0] for line in table.splitlines() if "*" in line] == ["M3*", "*"]


def test_big_integers_keep_their_spread(cli):
    (report,) = reports(cli, "-", stdin="".join(f"{2**62 + i}\n" for i in (0, 2, 4, 6)))
    assert (report["var"], report["orders"][1]["paper"]) == (5, 0)
    assert report["orders"][1]["stable"] > 15


def test_the_table_shows_true_values_beyond_float64(cli):
    result = cli("validate", "-", stdin="1e100\n-1e100\n")
    assert (result.exit_code, result.stderr.count("Warning")) == (0, 0)
    assert ["M4", "1.0e+400", "0.0", "0.0", "0.0"] in map(str.split, result.stdout.splitlines())


def test_min_digits_judges_the_stable_form(cli, monkeypatch):
    check = ("validate", "-", "--min-digits", 12)
    assert cli(*check, stdin="1\n2\n6\n").exit_code == 0
    monkeypatch.setattr(sm.Moments, "mean", lambda self: 3.000001)
    assert cli(*check, stdin="1\n2\n6\n").exit_code == 1


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        ("--order 65", "1\n2\n", "from 2 to 64, not 65"),
        ("--order 1", "1\n2\n", "from 2 to 64, not 1"),
        ("--terms 5", "1\n2\n", "--terms does not go with an integer --order"),
        ("--plot p.png", "1\n2\n", "--plot does not go with DATA"),
        ("", "x\n1\ninf\n", "'x' holds inf"),
        ("--weights w", "x,w\n1,0\n2,0\n", "weight 0"),
        ("--weights w", "x,w\n1,1\n2,-1\n", "-1"),
        ("--column y", "x\n1\n2\n", "'y'"),
    ],
)
def test_bad_input(cli, arguments, text, message):
    result = cli("validate", "-", *arguments.split(), stdin=text)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
