"""Every proof can fail: a change to a derivation's source that alters a result is refuted."""

import ast
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

import symmoments
from symmoments.formulas import unbiased
from tests.proofs.mutants import MODULES, changes, derivations

FOUND = {
    f"{module.__name__.removeprefix('symmoments.formulas.')}.{name}": cases
    for module in MODULES
    for name, cases in derivations(module)
}
CASES = [(name, case) for name, cases in FOUND.items() for case in cases]
CIRCULAR = """
from sympy import Symbol
from symmoments.formulas.definitions import result
from symmoments.formulas.program import Assign, Claim, Program

def circular() -> Program:
    m2, estimate = Symbol("m2"), Symbol("estimate")
    value = 2 * m2
    claim = Claim("Unbiased.", {"bias": result(0) - value})
    return Program("circular", (m2,), (Assign(estimate, value),), (estimate,), claim)
"""


def outcomes(module, cases):
    """For each change to the module, what becomes of it in each case that runs its line."""
    ready = [(name, case) for name, case in cases if case.results]
    for change in changes(module):
        if reached := [(name, case) for name, case in ready if change.reaches(case)]:
            with change.applied():
                found = [(name, case.outcome()) for name, case in reached]
            yield from ((outcome, f"{name}, with {change}") for name, outcome in found)


@pytest.mark.parametrize("name", FOUND)
def test_every_program_is_proved_and_has_a_derivation_mutant_that_is_refuted(name):
    case = FOUND[name][0]
    assert case.is_proved(case.original)
    module = sys.modules[case.function.__module__]
    assert "refuted" in (outcome for outcome, _ in outcomes(module, [(name, case)]))


def test_no_program_is_made_but_by_a_derivation_that_was_found():
    ran = set().union(*(case.lines for _, case in CASES))
    makers = [
        (str(path), node.lineno)
        for path in Path(symmoments.__file__).parent.rglob("*.py")
        if path.name != "program.py"  # its twins for unit weights are tested with the prover
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Program"
    ]
    assert len(makers) > 20
    assert [maker for maker in makers if maker not in ran] == []


@pytest.mark.slow
@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_every_change_that_alters_a_result_is_refuted(module):
    assert [text for outcome, text in outcomes(module, CASES) if outcome == "survived"] == []


def test_every_change_that_alters_an_unbiased_estimator_is_refuted():
    cases = [(name, cases[0]) for name, cases in derivations(unbiased)]
    counts = Counter(outcome for outcome, _ in outcomes(unbiased, cases))
    assert counts["survived"] == 0
    assert counts["refuted"] > 50


def test_a_claim_that_is_taken_from_its_derivation_is_found_out(tmp_path, monkeypatch):
    (tmp_path / "circular.py").write_text(CIRCULAR)
    monkeypatch.syspath_prepend(tmp_path)
    module = import_module("circular")
    [(name, [case])] = derivations(module)
    survivors = [
        text for outcome, text in outcomes(module, [(name, case)]) if outcome == "survived"
    ]
    assert "circular, with circular.py:8: 2 becomes 3" in survivors
