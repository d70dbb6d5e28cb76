"""Naming a function on the command line."""

import statistics
import sys

import pytest

from symmoments.cli.usercode import diverted_output
from symmoments.errors import SymmomentsError
from symmoments.verification.python.loading import load


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return tmp_path


def test_a_module_and_a_dotted_name():
    assert load("statistics:pstdev") is statistics.pstdev
    assert load("statistics:NormalDist.from_samples")([1, 3]).mean == 2


def test_a_module_in_the_current_folder(folder):
    (folder / "nearby_formulas.py").write_text("def f(): return 4")
    assert load("nearby_formulas:f")() == 4


def test_a_file_imports_its_siblings_at_once_or_later(folder):
    (folder / "a b").mkdir()
    (folder / "a b/early_sibling.py").write_text("A = 1")
    (folder / "a b/late_sibling.py").write_text("B = 2")
    (folder / "a b/mine.py").write_text(
        "from early_sibling import A\ndef f():\n from late_sibling import B\n return A + B"
    )
    assert load("a b/mine.py:f")() == 3


def test_a_file_replaces_no_module_and_is_read_afresh(folder):
    for value in (1, 2):
        (folder / "statistics.py").write_text(f"def f(): return {value}")
        assert load("statistics.py:f")() == value
    assert sys.modules["statistics"] is statistics


def test_a_file_may_hold_a_dataclass_and_a_script(folder):
    (folder / "mine.py").write_text(
        "from __future__ import annotations\nimport dataclasses\n"
        "@dataclasses.dataclass\nclass State:\n n: int = 7\n"
        "if __name__ == '__main__':\n raise SystemExit"
    )
    assert load("mine.py:State")().n == 7


def test_what_the_code_prints_goes_to_standard_error(folder, capfd):
    (folder / "mine.py").write_text("import os\nprint('a')\ndef f(): os.write(1, b'b')")
    with diverted_output():
        load("mine.py:f")()
    print("result")
    assert capfd.readouterr() == ("result\n", "a\nb")


@pytest.mark.parametrize(
    ("spec", "source", "message"),
    [
        ("mine.py", "", "Write FILE.py:FUNCTION"),
        ("mine.py:", "", "Write FILE.py:FUNCTION"),
        ("other.py:f", "", "no file 'other.py'"),
        ("no_such.module:f", "", "no module 'no_such.module'"),
        ("mine.py:marge", "def merge(): pass", "Did you mean merge?"),
        ("mine.py:f", "def merge(): pass", "It has: merge."),
        ("mine.py:f", "f = 3", "is 3, not a function"),
        ("mine.py:f", "\ndef f(:", "mine.py, line 2 is not valid Python"),
        ("mine.py:f", "\0", "null bytes"),
        ("./mine.py:f", "\n1 / 0", r"\(line 2\): ZeroDivisionError"),
        ("mine.py:f", "import no_such_thing", "No module named 'no_such_thing'"),
        ("mine.py:f", "import sys\nsys.exit(0)", r"exits while it is imported \(line 2\)"),
    ],
)
def test_each_fault_is_named(folder, spec, source, message):
    (folder / "mine.py").write_text(source)
    with pytest.raises(SymmomentsError, match=message):
        load(spec)
