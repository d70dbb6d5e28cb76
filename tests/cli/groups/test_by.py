"""`summarize --by`, with `--state`, `merge` and `show`."""

import json

import numpy as np
import pandas as pd
import pytest

import symmoments as sm
from symmoments.accumulators import table_summary
from symmoments.cli.groups import report as group_report
from symmoments.cli.report import report

TOWNS = "town,year,price\nA,2020,1\nB,2020,\nA,2021,3\n,2021,4\nA,2020,11\n"


def entries(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_many_groups_agree_with_pandas(cli, tmp_path, suffix):
    random, path = np.random.default_rng(0), tmp_path / f"data.{suffix}"
    table = pd.DataFrame({"k": random.integers(0, 900, 120_000), "x": random.normal(size=120_000)})
    table.loc[::7, "x"] = np.nan
    getattr(table, f"to_{suffix}")(path, index=False)
    found = pd.DataFrame(entries(cli("summarize", path, "--by", "k", "--ddof", 1, "--json")))
    groups = table.groupby("k", sort=False).x
    assert found.group.tolist() == [[str(key)] for key in groups.size().index]
    assert found.skipped.tolist() == (groups.size() - groups.count()).tolist()
    np.testing.assert_allclose(found["var"], groups.var(), 1e-12)


def test_json_has_the_usual_fields_and_the_group(cli):
    found = entries(cli("summarize", "-", "--by", "TOWN", "--json", stdin=TOWNS))
    assert [(e["group"], e["column"], e["skipped"], e["mean"]) for e in found[1::2]] == [
        (["A"], "price", 0, 5),
        (["B"], "price", 1, None),
        ([None], "price", 0, 4),
    ]
    [alone] = entries(cli("summarize", "-", "--json", stdin="price\n1\n3\n11\n"))
    assert found[1] == {"group": ["A"]} | alone


def test_states_add_and_merge_by_key(cli, tmp_path):
    a, b, by = tmp_path / "a.json", tmp_path / "b.json", ("--by", "town", "--by", "year")
    more = "price,Year,Town\n7,2020,B\n,2020,B\n6,2020,A\n9,2022,C\n"
    for state, text in ((a, TOWNS), (b, more)):
        cli("summarize", "-", *by, "--state", state, stdin=text)
    cli("merge", a, b, "-o", tmp_path / "both.json")
    added = entries(cli("summarize", "-", *by, "--state", a, "--json", stdin=more))
    assert added == entries(cli("show", tmp_path / "both.json", "--json"))
    assert [(e["count"], e["skipped"], e["mean"]) for e in added[:2]] == [(3, 0, 6), (1, 2, 7)]
    summary = sm.load(a)
    assert (summary.by, summary["price"]["C", "2022"].mean()) == (("town", "year"), 9)


@pytest.mark.parametrize(
    ("first", "then", "text", "message"),
    [
        (["--by", "town"], [], TOWNS, "is grouped by ['town']"),
        ([], ["--by", "town"], TOWNS, "has no groups"),
        (["--by", "town"], ["--by", "year"], TOWNS, "key columns differ"),
        (["--by", "town"], ["--by", "town"], "town,price\nA,1\nB,inf\n", "holds an infinity"),
        (["--by", "town"], ["--by", "town"], "town,price\nX,1\nY,2\n", "more than 4 groups"),
    ],
)
def test_a_refusal_leaves_the_state(cli, tmp_path, monkeypatch, first, then, text, message):
    monkeypatch.setattr(table_summary, "MAX_GROUPS", 4)
    command = ("summarize", "-", "--column", "price", "--state", state := tmp_path / "state.json")
    cli(*command, *first, stdin=TOWNS)
    before, result = state.read_bytes(), cli(*command, *then, stdin=text)
    assert (result.exit_code, state.read_bytes()) == (2, before)
    assert message in result.stderr


@pytest.mark.parametrize(("limit", "way_out"), [("MAX_GROUPS", "--by"), ("MAX_SERIES", "--column")])
def test_too_many_groups_are_refused(cli, monkeypatch, limit, way_out):
    monkeypatch.setattr(table_summary, limit, 2)
    result = cli("summarize", "-", "--by", "town", stdin=TOWNS)
    assert (result.exit_code, result.stdout) == (2, "")
    assert way_out in result.stderr


def test_a_terminal_gets_a_screenful_and_a_pipe_gets_all():
    keys = [f"\x1b[31m{key}{'z' * 99}" for key in range(100)]
    [column] = report(sm.GroupedMoments().update(range(100), keys), 0).columns
    short, whole = column.table(on_screen=True), column.table(on_screen=False)
    assert len(short.splitlines()) == group_report.ON_SCREEN + 2
    assert max(map(len, short.splitlines())) < 80
    assert "60 more groups" in short
    assert (len(whole.splitlines()), "\x1b" in whole) == (101, False)


def test_show_and_merge_take_what_python_saved(cli, tmp_path):
    table, g, w = pd.DataFrame({"a": [1, 3], "b": [5, 9]}), tmp_path / "g", tmp_path / "w"
    sm.GroupedMoments().update(table, [(1, None)] * 2).save(g)
    sm.Window(2).update([9, 1, 3]).save(w)
    found = entries(cli("show", g, "--json"))
    assert [(e["group"], e["column"], e["var"]) for e in found] == [
        (["1", None], "a", 1),
        (["1", None], "b", 4),
    ]
    assert "1, (missing)" in cli("show", g).stdout
    assert entries(cli("show", w, "--json"))[0]["mean"] == 2
    assert "does not merge" in cli("merge", w, w, "-o", tmp_path / "out").stderr
