"""A file holds what was asked for, and nothing else, in few and ordinary lines."""

import ast
import re
import subprocess
import sys

import pytest

import symmoments as sm
from symmoments.codegen.targets import PROCEDURAL, offered
from tests.codegen.toolchains import PYTHONS, TOOLS, Driver, python_module, slow_for

VARIANCE = ["push", "merge", "mean", "var"]


@pytest.mark.parametrize("name", [None, "m", "stats"])
@pytest.mark.parametrize(
    ("order", "ops", "most"),
    [(2, VARIANCE, 70), (4, [*VARIANCE, "skew", "kurtosis"], 120), (4, None, 400)],
)
def test_c_is_short(order, ops, most, name):
    assert len(sm.generate(order, "c", name=name, ops=ops).splitlines()) <= most


@pytest.mark.parametrize(
    "options", slow_for([{}, {"variables": 2, "order": 2}, {"order": 20}], {"order": 20}), ids=str
)
@pytest.mark.parametrize("target", [*PROCEDURAL, "sql"])
def test_lines_are_of_ordinary_length(target, options):
    lines = sm.generate(target=target, **options).expandtabs(4).splitlines()
    assert max(map(len, lines)) <= 100


@pytest.mark.parametrize("unweighted", slow_for([False, True], True))
@pytest.mark.parametrize("target", PROCEDURAL)
def test_each_operation_comes_alone_and_leaves_no_helper_unused(target, unweighted):
    for op in offered(4, 1):
        source = sm.generate(4, target, name="stats", ops=[op], unweighted=unweighted)
        code = re.sub(r'(?s)""".*?"""|/\*.*?\*/|"[^"]*"|`[^`]*`|(?://|!>|! |# )[^\n]*', "", source)
        words = [re.sub(r"^(stats|proved)?_", "", word) for word in re.findall(r"\w+", code)]
        for other in {"push", "pop", "update", "remove", "decay", "std", "skew", "kurtosis"} - {op}:
            assert other not in map(str.lower, words), (op, other)
        for helper in filter(
            re.compile(r"(?i)shift|.*sums(_unit)?|.*lanes|block").fullmatch, words
        ):
            assert words.count(helper) > 1, (op, helper)
        assert "shift" not in words or op == "merge"  # which alone uses it twice
        assert not (unweighted and op not in ("decay", "from_moments") and {"w", "ws"} & {*words})


@pytest.mark.parametrize("target", slow_for(PYTHONS, "numpy", "numba"))
def test_python_has_no_unused_or_missing_name(target, tmp_path):
    pytest.importorskip("ruff")
    for variables in (1, 2):
        for op in offered(4, variables):
            for unweighted in (False, True):
                options = {"ops": [op], "unweighted": unweighted, "variables": variables}
                source = sm.generate(5 - variables, target, **options)
                (tmp_path / f"{op}_{variables}_{unweighted}.py").write_text(source)
                tree = ast.parse(source)
                private = {f.name for f in tree.body if getattr(f, "name", "x")[0] == "_"}
                assert private <= {n.id for n in ast.walk(tree) if isinstance(n, ast.Name)}
    command = [
        sys.executable,
        "-m",
        "ruff",
        "check",
        "--isolated",
        "--select",
        "F,RUF059",
        tmp_path,
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("tool", TOOLS)
def test_each_operation_builds_alone_with_no_warning(tool, tmp_path_factory):
    """With turns of the other options, so that each operation meets some of them."""
    turns = [{}, {"unweighted": True}, {"form": "paper"}, {"order": 7}]
    turns += [{"dtype": "float32"}] * (tool in ("gcc", "rustc"))
    requests = [{"ops": (op,), **turns[k % len(turns)]} for k, op in enumerate(offered(4, 1))]
    requests += [{"ops": (op,), "variables": 2, "unweighted": True} for op in ("update", "corr")]
    for request in requests:
        request = {"order": 4, "form": "stable"} | request
        driver = Driver(tool, folder=tmp_path_factory.mktemp("alone"), **request)
        assert set(driver.empty()) == {0}
        driver.close()


@pytest.mark.parametrize("target", slow_for(PYTHONS, "numba"))
def test_the_python_class_changes_in_place_or_not_at_all(built, target):
    m = built(target)
    a, b = m.Moments(), m.Moments().update([1.0, 2.0], [1.0, 3.0])
    a.push(7.0)
    a.update([4.0, 9.0, 5.0])
    a.merge(b).pop(9.0).remove([5.0]).decay(2.0)
    expected = m.update(m.empty(), [7, 4, 1, 2], [2, 2, 2, 6])
    assert a.moments() == pytest.approx(m.moments(expected))
    assert (b.mean(), b.var(), b.var(ddof=1)) == (1.75, 0.1875, 0.25)
    before = a.state
    with pytest.raises(ValueError, match="not negative"):
        a.update([1.0, 2.0], [1.0, -1.0])
    assert m.Moments(list(a.state)).state == before
    assert m.Moments.from_moments(*a.moments()).kurtosis(False) == pytest.approx(a.kurtosis(False))


def test_numpy_reads_each_series_on_its_own():
    m = python_module(sm.generate(4))
    state = m.update(m.empty(), [[1, 5], [2, 5], [6, 5]])
    assert m.std(state).tolist() == pytest.approx([(14 / 3) ** 0.5, 0])
    assert m.kurtosis(state).tolist() == pytest.approx([-1.5, float("nan")], nan_ok=True)
    pairs = python_module(sm.generate(2, variables=2))
    assert pairs.Moments().update([[1, 1], [2, 3]], [[1, 3], [2, 1]]).slope().tolist() == [1, -1]
    with pytest.raises(ValueError, match="the same series"):
        pairs.update(pairs.empty(), [[1, 1], [2, 3]], [1, 2])
