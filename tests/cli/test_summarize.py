"""`summarize`, `merge` and `show`, as a user runs them."""

import io
import json
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import symmoments as sm
from symmoments.cli import reading
from symmoments.oracle.digits import correct_digits
from symmoments.oracle.reference import reference
from symmoments.tables.options import Options

STATISTICS = ("mean", "var", "skew", "kurtosis")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(cli):
    def run(*arguments, stdin=None):
        result = cli(*arguments, "--json", stdin=stdin)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return run


def test_json_has_the_documented_keys(run):
    assert run("summarize", "-", "--ddof", 1, stdin="n,x\na,1\nb,NA\nc,3\n") == [
        {"column": "x", "count": 2, "skipped": 1, "weight": 2, "mean": 2, "var": 2}
        | {"std": 2**0.5, "skew": 0, "kurtosis": -2, "moments": {"2": 1, "3": 0, "4": 1}}
    ]


def test_what_is_undefined_is_null(run):
    low, empty = run("summarize", "-", "--order", 2, stdin="x,y\n1,\n3,\n")
    assert (low["var"], low["skew"], low["kurtosis"]) == (1, None, None)
    assert (empty["count"], empty["skipped"], empty["mean"]) == (0, 2, None)


def test_results_and_notes_go_to_their_own_streams(cli):
    result = cli("summarize", "-", stdin="a;b;c;\x1b[2Jd\n1,5;1;1;1\n2,5;1;1;1\n")
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["mean", "2", "1", "1"] in rows
    assert ["column", "\\x1b[2Jd"] in rows
    assert result.stderr.splitlines() == [
        "standard input: columns are separated by semicolons (--delimiter).",
        "standard input: the decimal mark is a comma (--decimal).",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv: No such file"),
        (["-", "--order", 65], "from 2 to 64"),
        (["-", "--column", "z"], "no column 'z'"),
        (["-", "--decimal", "dot"], "not one of point, comma"),
        (["-", "--decimal", ",", "--thousands", "comma"], "must differ"),
        (["-", "--state", "absent/s.json"], "folder does not exist"),
    ],
)
def test_bad_usage(cli, arguments, message):
    result = cli("summarize", *arguments, stdin="x\n1\n")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_name_typed_under_an_ascii_locale(run):
    typed = "größe".encode().decode("ascii", "surrogateescape")
    assert run("summarize", "-", "--column", typed, stdin="Größe\n7\n")[0]["mean"] == 7


def test_large_integers_keep_their_spread(run):
    rows = "".join(f"{10**18 + n % 3}\n" for n in range(9000))
    assert run("summarize", "-", stdin=rows)[0]["var"] == pytest.approx(2 / 3, rel=1e-14)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="a long double is a double here")
def test_long_doubles_keep_their_spread(run):
    np.save("wide.npy", np.longdouble(2**60) + np.array([1, 2, 6], np.longdouble))
    assert run("summarize", "wide.npy")[0]["var"] == pytest.approx(14 / 3, rel=1e-15)


def test_files_are_joined_by_column_name(run, folder):
    (folder / "a.csv").write_text("x,y,remark\n1,10,\n")
    (folder / "b.csv").write_text("Y;remark;X\n30;checked;3\n")
    result = run("summarize", "a.csv", "b.csv")
    assert [(each["column"], each["mean"]) for each in result] == [("x", 2), ("y", 20)]


@pytest.mark.parametrize(
    ("name", "flags", "count", "expected"),
    [
        (
            "co-est2021-alldata.csv",
            ["--column", "RDEATH2021", "--weights", "POPESTIMATE2021"],
            3194,
            [10.3536399128353, 4.68033625930564, 0.682137686475120, 1.20735302412343],
        ),
        (
            "co2_daily_mlo.csv",
            ["--column", 5],
            15889,
            [374.71617722953, 770.937368708221, 0.221742929439146, -1.05940687569704],
        ),
        (
            "GLB.Ts+dSST.csv",
            ["--column", "J-D"],
            143,
            [0.0597902097902098, 0.133806249694362, 0.871841668511516, -0.102418645844444],
        ),
        (
            "events-US-1980-2024-Q4.csv",
            ["--column", "CPI-Adjusted Cost"],
            403,
            [7237.87121588089, 326311334.31401, 6.58540548577745, 52.8641269989743],
        ),
    ],
)
def test_publishers_files(run, shared_data, name, flags, count, expected):
    [result] = run("summarize", shared_data / "real" / name, *flags)
    assert result["count"] == count
    assert [result[key] for key in STATISTICS] == pytest.approx(expected, rel=1e-13, abs=0)


def test_nist_files(run, shared_data):
    paths = list((shared_data / "nist").glob("*.dat"))
    assert len(paths) == 9
    for path in paths:
        truth = reference([float(s) for s in path.read_text().splitlines()[60:] if s.strip()], 2)
        [result] = run("summarize", path, "--skip-rows", 60)
        assert correct_digits(result["mean"], truth.mean) >= 13.5
        assert correct_digits(result["var"], truth.moment(2)) >= 13.5


@pytest.mark.parametrize("offset", [0, 1e10])
def test_ten_runs_ten_states_and_one_run_agree(cli, run, folder, offset):
    generator = np.random.default_rng(7)
    x, w = (offset + np.sort(generator.gamma(2, size=3000))).tolist(), generator.random(3000)
    rows = [f"{value!r},{weight!r}\n" for value, weight in zip(x, w.tolist(), strict=True)]
    flags = ["--weights", "w", "--order", 6]
    cuts = [0, 1, 1, 50, 700, 701, 1500, 1800, 2000, 2999, 3000]
    for n in range(10):
        part = "x,w\n" + "".join(rows[cuts[n] : cuts[n + 1]])
        in_turn = run("summarize", "-", *flags, "--state", "all.json", stdin=part)
        run("summarize", "-", *flags, "--state", f"{n}.json", stdin=part)
    assert cli("merge", *(f"{n}.json" for n in range(10)), "-o", "merged.json").exit_code == 0
    assert run("show", "all.json") == in_turn
    whole = run("summarize", "-", *flags, stdin="x,w\n" + "".join(rows))
    truth = reference(x, 6, w.tolist())
    for [result] in (in_turn, run("show", "merged.json"), whole):
        assert result["count"] == 3000
        assert correct_digits(result["mean"], truth.mean) >= 13.5
        for k in range(2, 7):
            assert correct_digits(result["moments"][str(k)], truth.moment(k)) >= 13.5


def test_state_keeps_its_order_and_its_skipped_count(run):
    run("summarize", "-", "--order", 5, "--state", "s.json", stdin="x\n1\nNA\n")
    [result] = run("summarize", "-", "--state", "s.json", stdin="X\nNA\n3\n")
    assert (result["count"], result["skipped"], max(result["moments"])) == (2, 2, "5")


def test_state_decides_whether_a_column_with_a_unit_counts(cli, run):
    prices = "close,volume\n$1.00,5\n$2.00,7\n"
    run("summarize", "-", "--state", "plain.json", stdin="close,volume\nclosed,3\n")
    [volume] = run("summarize", "-", "--state", "plain.json", stdin=prices)
    assert (volume["column"], volume["count"], volume["mean"]) == ("volume", 3, 5)
    run("summarize", "-", "--state", "both.json", stdin=prices)
    assert run("summarize", "-", "--state", "both.json", stdin=prices)[0]["count"] == 4


@pytest.mark.parametrize("command", ["summarize", "validate"])
def test_column_that_is_withdrawn_late_is_not_reported(run, command):
    rows = "x,y\n" + "1,$1\n2,$2\n" * 9000 + "3,ask\n"
    assert [(each["column"], each["count"]) for each in run(command, "-", stdin=rows)] == [
        ("x", 18001)
    ]


def test_one_input_twice_gets_a_warning(cli, folder):
    for name, value in [("a", 1), ("copy", 1), ("b", 2)]:
        (folder / name).write_text(f"x\n{value}\n5\n")
    assert "a is given twice, so its data counts twice" in cli("summarize", "a", "b", "a").stderr
    assert "copy is the same as a" in cli("summarize", "a", "copy").stderr
    assert cli("summarize", "a", "b").stderr == ""


def test_merge_that_is_run_again_gets_a_warning(cli, run, folder):
    def merge_all():
        return cli("merge", *sorted(path.name for path in folder.glob("*.json")), "-o", "all.json")

    for n in range(2):
        run("summarize", "-", "--state", f"{n}.json", stdin=f"x\n{n}\n5\n")
    assert merge_all().stderr == ""
    for _ in range(2):
        assert "all.json seems to hold the data of 0.json and 1 more" in merge_all().stderr
    for n in (2, 3):
        run("summarize", "-", "--state", f"{n}.json", stdin=f"x\n{n}\n5\n")
        os.utime(f"{n}.json", (2e9, 2e9))
    assert "0.json and 1 more" in merge_all().stderr
    assert cli("merge", "all.json", "2.json", "3.json", "-o", "all.json").stderr == ""
    assert "given twice" in cli("merge", "0.json", "0.json", "-o", "two").stderr


def test_flag_given_twice(cli, run):
    marks = ["--comment", "@", "--comment", "#"]
    assert run("summarize", "-", *marks, stdin="x\n1\n@ 2\n# 3\n5\n")[0]["mean"] == 3
    result = cli("summarize", "-", "--skip-rows", 1, "--skip-rows", 0, stdin="x\n1\n")
    assert result.stderr == "Warning: --skip-rows takes one value, so only the last holds.\n"


def test_python_can_load_update_and_save_a_summary(run):
    run("summarize", "-", "--state", "s.json", stdin="x,y\n1,2\n3,\n")
    summary = sm.load("s.json")
    assert (list(summary), summary["x"].mean(), summary.skipped["y"]) == (["x", "y"], 2, 1)
    with pytest.raises(AttributeError, match=r"summary\['x'\].mean"):
        summary.mean()
    summary["x"].push(5)
    summary.save("s.json")
    assert run("show", "s.json")[0]["mean"] == 3


def test_show_and_merge_take_files_from_python(cli, run):
    sm.moments([[1, 10], [3, 20]]).save("a.json")
    assert cli("merge", "a.json", "a.json", "-o", "b.json").exit_code == 0
    shown = [(each["column"], each["count"], each["mean"]) for each in run("show", "b.json")]
    assert shown == [("[0]", 4, 2), ("[1]", 4, 15)]
    sm.moments([Fraction(1, 4), Fraction(3, 4)], exact=True).save("exact.json")
    assert run("show", "exact.json")[0]["var"] == 1 / 16
    sm.moments([1j, 2 + 3j]).save("complex.json")
    assert run("show", "complex.json")[0]["moments"]["2"] == [0, 2]


def test_merge_replaces_a_file_only_if_nothing_is_lost(cli):
    sm.moments([1.0]).save("a.json")
    sm.moments([3.0]).save("b.json")
    refused = cli("merge", "a.json", "-o", "b.json")
    assert (refused.exit_code, sm.load("b.json").mean()) == (2, 3)
    assert "--force" in refused.stderr
    assert cli("merge", "a.json", "./b.json", "-o", "b.json").exit_code == 0
    assert sm.load("b.json").mean() == 2
    assert cli("merge", "a.json", "-o", "b.json", "--force").exit_code == 0
    assert cli("merge", "a.json", "-o", "b.json").exit_code == 0
    assert sm.load("b.json").mean() == 1


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_shown_only_on_a_terminal(folder, monkeypatch, terminal):
    (folder / "[red].csv").write_text("x\n1\n")
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(reading, "SECONDS_BEFORE_PROGRESS", 0)
    monkeypatch.setenv("TERM", "xterm")
    list(reading.read_columns("[red].csv", Options()))
    text = stream.getvalue()
    assert ("[red].csv" in text and "100%" in text) if terminal else not text


def test_long_pipe_needs_no_heavy_import():
    script = (
        "import sys; from symmoments.cli.main import main;"
        "main(['summarize', '-', '--json'], standalone_mode=False);"
        "sys.exit(', '.join({'pandas', 'numba', 'rich'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=b"1.5\n" * 1_000_000, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)[0]["count"] == 1_000_000
