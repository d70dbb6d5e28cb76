"""The theorems behind the error bounds hold, and their prover refutes what is wrong."""

from dataclasses import replace

import pytest
from sympy import binomial, exp

from symmoments.formulas import generalised, taylor
from symmoments.formulas.definitions import X
from symmoments.formulas.generalised import D, P, U
from symmoments.proofs import series
from symmoments.proofs.theorem import require


def test_every_theorem_is_proved():
    found = list(series.theorems())
    assert [theorem.name for theorem in found if theorem.status != "proved"] == []
    assert {theorem.name.split(":")[0] for theorem in found} == {"binomial", "Taylor"}


def test_a_wrong_series_is_refuted():
    wrong = series.binomial_theorems(lambda k: binomial(P + 1, k) * U ** (P - k) * D**k)
    assert [theorem.status for theorem in wrong][:2] == ["refuted", "refuted"]


def spoiled(program):
    """The program with each step in turn made wrong."""
    for i, step in enumerate(program.steps):
        steps = (*program.steps[:i], replace(step, value=2 * step.value), *program.steps[i + 1 :])
        if step.value != 0:
            yield replace(program, steps=steps)


@pytest.mark.parametrize(
    "derive", [generalised.power_coefficients, generalised.rungs, generalised.series]
)
def test_a_program_with_any_step_wrong_is_refuted(derive):
    assert {series.prove(program).status for program in spoiled(derive(4))} == {"refuted"}
    with pytest.raises(AssertionError, match="refuted"):
        require(series.prove(next(spoiled(derive(4)))))


def test_coefficients_with_any_step_wrong_are_refuted():
    g = exp(X) / X
    program = taylor.coefficients(g, 2)
    assert series.expands(g, program)
    assert not any(series.expands(g, wrong) for wrong in spoiled(program))


@pytest.mark.parametrize("rule", ["product_rule", "chain_rule", "power_rule"])
def test_a_wrong_rule_is_refuted(rule, monkeypatch):
    right = getattr(taylor, rule)
    monkeypatch.setattr(taylor, rule, lambda *given: right(*given) * (1 + (given[-1] == 3)))
    refuted = [(theorem.name, theorem.failures) for theorem in series.rules(4) if theorem.failures]
    assert refuted == [(f"Taylor: {rule.replace('_', ' ')}", ("3",))]


def test_a_long_expression_gets_fewer_coefficients(monkeypatch):
    monkeypatch.setattr(taylor, "MAX_PRODUCTS", 10)
    program = taylor.coefficients(exp(exp(X)), 60)
    assert 3 <= len(program.outputs) < 8
    assert series.expands(exp(exp(X)), program)
