"""Calls and roots are printed from the structure of an expression."""

import math

import pytest
from sympy import sqrt, symbols

from symmoments.codegen.printers.pythonic import NumbaPrinter, PythonPrinter
from symmoments.formulas.program import Assign, Claim, Program

a, b, c, t = symbols("a b c t")


def in_a_loop(value):
    return NumbaPrinter().point_steps(Program("p", (), (Assign(t, value),), (t,), Claim("")))


def test_a_difference_in_a_loop_is_a_call_on_its_two_sides():
    assert in_a_loop(a - b) == ["t = _minus(a, b)"]
    assert in_a_loop(c * (a - b) - 2 * a) == ["t = _minus(c * (a - b), 2.0 * a)"]


@pytest.mark.parametrize("value", [a + b, a - b - c, -a - b])
def test_any_other_sum_in_a_loop_is_refused(value):
    with pytest.raises(NotImplementedError, match="cannot hold the sum"):
        in_a_loop(value)


def test_a_long_assignment_keeps_its_value_as_it_is():
    names = {}
    exec("\n".join(PythonPrinter().assignment(symbols("name:40"), "range(~39, 0)")), names)
    assert (names["name0"], names["name39"]) == (-40, -1)


@pytest.mark.parametrize("value", [sqrt(a + b), c / sqrt(a), c / (sqrt(a) * sqrt(b))])
def test_a_root_is_a_call(value):
    text = PythonPrinter().expression(value)
    assert "**" not in text
    found = eval(text, {"sqrt": math.sqrt, "a": 9, "b": 16, "c": 24})
    assert found == float(value.subs({a: 9, b: 16, c: 24}))
