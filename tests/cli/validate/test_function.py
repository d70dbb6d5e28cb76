"""`symmoments validate --function`."""

import json
import sys

import pytest

TEXTBOOK = """
def variance(x):
    print("thinking")
    if len(x) < 10:
        raise ValueError("too few")
    return (x * x).mean() - x.mean() ** 2
"""


@pytest.fixture
def textbook(tmp_path):
    (tmp_path / "mine.py").write_text(TEXTBOOK)
    return f"{tmp_path / 'mine.py'}:variance"


@pytest.mark.parametrize(
    ("spec", "statistic", "low", "high"),
    [
        ("numpy:var", "var", 2, 7),
        ("scipy.stats:skew", "skew", 0, 3),
        ("scipy.stats:kurtosis", "kurtosis", 0, 3),
        ("statistics:pstdev", "std", 15, 16),
    ],
)
def test_runs_on_library_functions_as_they_are(cli, spec, statistic, low, high):
    result = cli("validate", "--function", spec, "--statistic", statistic, "--json")
    report = json.loads(result.stdout)
    digits = {case["name"]: case["digits"] for case in report["cases"]}
    assert (result.exit_code, result.stderr) == (0, "")
    assert digits["offset 0"] > 14
    assert low <= report["worst"] == min(digits.values()) <= high


def test_the_table_names_the_convention_the_errors_and_the_worst_case(cli, textbook):
    result = cli("validate", "--function", textbook)
    assert result.exit_code == 0
    assert "variance as var (ddof=0)" in result.stdout
    assert "In five values at 1e8, it raised ValueError: too few" in result.stdout
    assert "Worst: 0.0 digits (offset 1e" in result.stdout
    assert "thinking" in result.stderr
    assert "thinking" not in result.stdout


def test_min_digits_is_a_check(cli):
    check = ("validate", "--function", "numpy:var", "--min-digits", 10, "--json")
    failed = cli(*check)
    assert failed.exit_code == 1
    assert "where --min-digits asks for 10" in failed.stderr
    assert json.loads(failed.stdout)["worst"] < 10
    assert cli(*check, "--without", "float32", "--without", "offset 1e1").exit_code == 0


def test_says_when_the_statistic_is_another(cli):
    result = cli("validate", "--function", "numpy:std", "--statistic", "var")
    assert "follows no known convention of var" in result.stderr


def test_plot_shows_both_functions(cli, tmp_path):
    pytest.importorskip("matplotlib")
    assert cli("validate", "--function", "numpy:var", "--plot", tmp_path / "p.svg").exit_code == 0
    picture = (tmp_path / "p.svg").read_text()
    for text in ("symmoments", "numpy:var", "condition number", "float32 at 1e4"):
        assert f"<!-- {text}" in picture


def test_plot_without_matplotlib(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = cli("validate", "--function", "numpy:var", "--plot", tmp_path / "p.png")
    assert (result.exit_code, result.stdout) == (2, "")
    assert 'pip install ".[plot]"' in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "either DATA or --function"),
        ("data.csv --function numpy:var", "either DATA or --function"),
        ("--function numpy:mean", "its statistic is not known"),
        ("--function numpy:vra", "has no 'vra'"),
        ("--function numpy:var --order 3", "--order does not go with --function"),
        ("--function numpy:var --column x", "--column does not go with --function"),
        ("--function numpy:var --min-digits nan", "from 0 to 16, not nan"),
        ("--function numpy:var --plot p.txt", "must end in .png"),
        ("--function numpy:var --plot nowhere/p.png", "no folder 'nowhere'"),
    ],
)
def test_bad_usage(cli, arguments, message):
    result = cli("validate", *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
