"""`validate` scores each operation of a class."""

import json

import pytest

import symmoments as sm
from symmoments.errors import InputError
from symmoments.oracle.cases import multiplied
from tests.verification.styles import IMMUTABLE, POWER_SUMS, WELFORD, written


def digits(report):
    return {case.name: case.digits for case in report.cases}


def test_ordinary_offsets_stand_apart_from_extreme_scales(tmp_path):
    stable, textbook = (sm.validate(written(tmp_path, source)) for source in (WELFORD, POWER_SUMS))
    assert (stable.statistic, stable.convention) == ("var", "ddof=1")
    assert stable.summary["ordinary offsets"] > 7 > 3 > stable.summary["extreme scales"]
    assert (textbook.statistic, textbook.summary["ordinary offsets"]) == ("std", 0)
    assert digits(textbook)["merge: offset 0"] > 14


@pytest.mark.slow
def test_merges_reach_a_count_of_1e12(tmp_path):
    assert [
        round(float(case.truth.weight) / 10**k)
        for case, k in zip(multiplied(), (6, 9, 12), strict=False)
    ] == [1, 2, 1]
    narrow = IMMUTABLE.replace("n = self.n + other.n", "n = min(self.n + other.n, 2**31)")
    skipped = ["push", "offset", "scale"]
    wide, narrow = (
        digits(sm.validate(written(tmp_path, s), without=skipped)) for s in (IMMUTABLE, narrow)
    )
    assert min(wide["merge: count 1e12"], narrow["merge: count 1e9"]) > 13
    assert narrow["merge: count 1e12"] < 1


def test_a_statistic_that_the_class_lacks_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"gives skew\. It gives: var"):
        sm.validate(written(tmp_path, WELFORD), "skew")


@pytest.mark.slow
def test_compiled_code_is_scored_by_the_names_of_its_methods(tmp_path):
    source = "import random\n" + WELFORD.replace(
        "self.n += 1", "self.n += 1 + int(random.random())"
    )
    assert digits(sm.validate(written(tmp_path, source)))["push: offset 0"] > 13


@pytest.mark.slow
def test_the_command_scores_four_operations_and_keeps_the_fields_of_its_json(cli):
    pytest.importorskip("river")
    command = (
        "validate",
        "--function",
        "river.stats:Var",
        "--statistic",
        "var",
        "--without",
        "1e1",
    )
    report = json.loads(cli(*command, "--json").stdout)
    assert {"function", "statistic", "convention", "cases", "worst", "summary"} == report.keys()
    easy = {c["operation"]: c["digits"] for c in report["cases"] if c["name"].endswith("offset 0")}
    assert list(easy) == ["push", "update", "merge", "remove"]
    assert min(easy.values()) > 13


@pytest.mark.slow
def test_the_command_prints_a_column_for_each_operation_and_draws_them(cli, tmp_path):
    pytest.importorskip("matplotlib")
    (tmp_path / "mine.py").write_text(POWER_SUMS)
    result = cli(
        "validate", "--function", f"{tmp_path / 'mine.py'}:Stats", "--plot", tmp_path / "a.svg"
    )
    assert ["fewest", "digits", "on", "push", "merge"] in map(str.split, result.stdout.splitlines())
    assert (tmp_path / "a.svg").stat().st_size > 1000
