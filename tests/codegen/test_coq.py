"""Coq accepts the printed theorems from the axioms of the reals, and rejects a wrong program."""

import re
import shutil
import subprocess

import pytest

import symmoments as sm
from symmoments.codegen.targets import coq

# What the standard library's construction of the real numbers assumes.
REALS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
}
FORMS = ("stable", "paper")
slow = pytest.mark.slow


def source(order, form):
    return sm.generate(order, "coq", form)


@pytest.fixture
def coqc(tmp_path):
    if not shutil.which("coqc"):
        pytest.skip("coqc is not installed")

    def check(text):
        (tmp_path / "moments.v").write_text(text)
        command = ["coqc", "-w", "+default", "moments.v"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)

    return check


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("order", [2, pytest.param(4, marks=slow), pytest.param(8, marks=slow)])
def test_coq_accepts_every_theorem_from_the_axioms_of_the_reals(coqc, order, form):
    done = coqc(source(order, form))
    assert (done.returncode, done.stderr) == (0, "")
    assert set(re.findall(r"^\S+", done.stdout, re.MULTILINE)) == {"Axioms:", *REALS}


@pytest.mark.parametrize("form", FORMS)
def test_nothing_is_admitted_and_every_theorem_is_asked_for_its_axioms(form):
    text = source(8, form)
    assert not re.search(r"admit|abort|axiom|parameter|conjecture|unset", text, re.IGNORECASE)
    listed = re.search(r"Definition everything :=\s+\((.*?)\)\.", text, re.DOTALL)[1]
    assert re.findall(r"\w+", listed) == re.findall(r"^Theorem (\w+)", text, re.MULTILINE)
    assert {f"{name}_is_right" for name in coq.OPERATIONS} < set(re.findall(r"\w+", listed))


def with_one_sign_changed(text):
    """For each + and - in the programs: the name of its program, and the file with it changed."""
    start, end = text.index("Definition shift"), text.index("(** * 3.")
    for sign in re.compile(r"\+|(?<!<)-").finditer(text, start, end):
        program = re.findall(r"^(?:Definition|Fixpoint) (\w+)", text[: sign.start()], re.MULTILINE)
        other = "+" if sign[0] == "-" else "-"
        unary = text[: sign.start()].endswith(("<- ", "("))
        yield program[-1], text[: sign.start()] + ("" if unary else other) + text[sign.end() :]


def culprit(coqc, text):
    """The program in whose lemma or theorem Coq stops."""
    stop = re.search(r"line (\d+).*\nError", coqc(text).stderr)
    before = "\n".join(text.split("\n")[: int(stop[1])])
    name = re.findall(r"^(?:Lemma|Theorem) (\w+)", before, re.MULTILINE)[-1]
    return re.sub("_(gives|is_right)$", "", name)


def test_coq_rejects_a_file_with_one_sign_changed(coqc):
    assert culprit(coqc, dict(with_one_sign_changed(source(2, "stable")))["merge"]) == "merge"


@slow
@pytest.mark.parametrize("form", FORMS)
def test_coq_rejects_a_change_of_any_sign_in_the_proof_of_its_program(coqc, form):
    names, texts = zip(*with_one_sign_changed(source(2, form)), strict=True)
    assert {"shift", "power_sums", "push", "update", "merge", "remove"} <= set(names)
    assert tuple(culprit(coqc, text) for text in texts) == names
