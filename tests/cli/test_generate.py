"""`symmoments generate` and `sm.generate`: the options, and what they refuse."""

import json
import os
import threading

import numpy as np
import pytest

import symmoments as sm
from symmoments.oracle.reference import fractional_moment
from tests.codegen.toolchains import python_module


def test_the_default_is_order_4_for_numpy_on_standard_output(cli):
    assert cli("generate").stdout == cli("generate", "-o", "-").stdout == sm.generate(4, "numpy")


@pytest.mark.parametrize(
    ("file", "target"),
    [
        ("m.py", "numpy"),
        ("m", "numpy"),
        ("m.h", "c"),
        ("m.hpp", "c"),
        ("m.F90", "fortran"),
        ("m.rs", "rust"),
        ("m.js", "javascript"),
        ("m.go", "go"),
        ("m.sql", "sql"),
        ("m.v", "coq"),
        ("m.tex", "latex"),
    ],
)
def test_the_extension_chooses_the_target(cli, tmp_path, file, target):
    result = cli("generate", "--order", 2, "-o", tmp_path / file)
    assert (result.exit_code, result.stdout) == (0, "")
    assert (tmp_path / file).read_text() == sm.generate(2, target)
    assert os.listdir(tmp_path) == [file]


def test_json_holds_the_request_and_the_source(cli, tmp_path):
    path = tmp_path / "m.txt"
    result = json.loads(cli("generate", "--order", 2, "--target", "C", "-o", path, "--json").stdout)
    assert (result["order"], result["target"], result["file"]) == (2, "c", str(path))
    assert result["source"] == path.read_text() == sm.generate(2, "c")


def test_a_java_class_takes_the_name_of_its_file(cli, tmp_path):
    assert cli("generate", "-o", tmp_path / "Stats.java").exit_code == 0
    assert "public final class Stats " in (tmp_path / "Stats.java").read_text()
    other = cli("generate", "--name", "Other", "-o", tmp_path / "Stats.java")
    assert "Java needs the class Other in a file named Other.java" in other.stderr


def test_the_options_are_those_of_the_function(cli):
    flags = "--target c --ops cov,push --unweighted --variables 2 --dtype float32 --json"
    result = json.loads(cli("generate", *flags.split()).stdout)
    options = {"ops": ["cov", "push"], "unweighted": True, "variables": 2, "dtype": "float32"}
    assert options.items() <= result.items()
    assert result["source"] == sm.generate(4, "c", **options | {"ops": ("push", "empty", "cov")})


def test_a_non_integer_order_gives_a_series(cli):
    source = cli("generate", "--order", "5/2", "--terms", 20).stdout
    assert source == sm.generate(2.5, terms=20)
    m = python_module(source)
    value, bound = m.estimate(m.update(m.update(m.empty(), [0, 1, 5, 6]), [4]))
    assert abs(value - float(fractional_moment([0, 1, 5, 6, 4], 2.5, "absolute"))) <= bound < 1e-9


def test_a_metric_gives_its_mean(cli):
    m = python_module(cli("generate", "--order", 12, "--metric", "exp(x)").stdout)
    value, bound = m.estimate(m.update(m.empty(), [0.2, 0.5, 0.6]))
    assert abs(value - np.exp([0.2, 0.5, 0.6]).mean()) <= bound < 1e-9


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--order 1", "from 2 to 64, not 1"),
        ("--order 65", "from 2 to 64, not 65"),
        ("--order four", "must be a number"),
        ("--order 1/0", "must be a number"),
        ("--order nan", "not nan"),
        ("--order inf", "not inf"),
        ("--target ada", "numpy, numba, python, c, fortran, rust, java, go, javascript"),
        ("--form fast", "stable, paper"),
        ("--name 4m", "identifier"),
        ("--name a;b", "identifier"),
        ("--name größe", "identifier"),
        (f"--name {'n' * 32}", "at most 31"),
        ("--name lambda", "numpy target does not reserve"),
        ("--target c --name double", "c target does not reserve"),
        ("--target rust --name fn", "rust target does not reserve"),
        ("--target fortran --name Size", "fortran target does not reserve"),
        ("--target javascript --name var", "javascript target does not reserve"),
        ("--target java --name Math", "java target does not reserve"),
        ("--target go --name func", "go target does not reserve"),
        ("--ops push,variance", "among empty, push, pop, update, remove, merge, decay, mean, var,"),
        ("--ops ,", "ops must be among"),
        ("--order 3 --ops kurtosis", "At order 3 with one variable, ops must be among"),
        ("--variables 2 --ops var", "decay, cov, corr, slope, intercept, moments, from_moments;"),
        ("--variables 3", "from 1 to 2, not 3"),
        ("--variables 2 --order 13", "from 2 to 12, not 13"),
        ("--variables 2 --form paper", "offered in the stable form"),
        ("--variables 2 --target latex", "go, javascript, sql; not for latex"),
        ("--dtype float32", "float32 is offered for c, rust; not for numpy"),
        ("--dtype float16", "float64, float32"),
        ("--dtype float32 --target c --form paper", "offered in the stable form"),
        ("--target sql --ops push", "not for sql"),
        ("--target sql --form paper", "offered in the stable form"),
        ("--target coq --unweighted", "not for coq"),
        ("--order 2.5 --unweighted", "not for a non-integer order"),
        ("--metric x --ops push", "not for a metric"),
        ("--terms 20", "for a non-integer order"),
        ("--order 2.5 --metric x", "needs an integer order"),
        ("--order 2.5 --form paper", "no choice of form"),
        ("--metric x --form paper", "no choice of form"),
        ("--order 2.5 --target c", "targets numpy and python"),
        ("--metric x --target latex", "targets numpy and python"),
        ("--order -0.5", "above 0"),
        ("--order 2.5 --terms 501", "from 1 to 500"),
        ("--metric x+", "not an expression"),
        ("-o m.ada", ".rs (rust)"),
        ("-o missing/m.py", "folder does not exist"),
        ("-o .", "directory"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.py").write_text("old")
    result = cli("generate", "-o", "m.py", *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"m.py": "old"}


def test_a_failed_write_leaves_the_old_file(cli, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "m.py").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    result = cli("generate", "-o", tmp_path / "m.py")
    assert result.exit_code == 2
    assert "m.py: No space left" in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"m.py": "old"}


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced(cli, tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    assert cli("generate", "-o", pipe).exit_code == 0
    reader.join(30)
    assert received == [sm.generate()]


def test_a_whole_number_of_any_type_is_an_integer_order():
    assert sm.generate(np.int64(3)) == sm.generate(3.0) == sm.generate(3)


@pytest.mark.parametrize(
    "arguments",
    [
        {"order": "4"},
        {"order": True},
        {"target": None},
        {"name": 4},
        {"name": "m\n"},
        {"ops": 4},
        {"ops": [4]},
        {"unweighted": "no"},
        {"variables": "2"},
        {"dtype": float},
    ],
)
def test_arguments_of_the_wrong_kind_are_refused(arguments):
    with pytest.raises(sm.SymmomentsError, match=f"{next(iter(arguments))} must"):
        sm.generate(**arguments)
