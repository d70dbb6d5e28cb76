"""The oracle reads an expression for itself, and means by it what the product means."""

import mpmath
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

from symmoments.errors import InputError
from symmoments.formulas.expressions import _ALIASES, FUNCTIONS, parse
from symmoments.oracle.expressions import as_function

NAMES = [*FUNCTIONS, *_ALIASES]
CALLS = [f"{name}(x, 0.5, 1,)" if name in ("min", "max") else f"{name}(x)" for name in NAMES]
SPELLINGS = ["pi - e/x^2", "2^-x * (x - 0.1)^(1/3)", "E**x", "1_0.5e-1*x + .5 - 2. + 0x1e+1", "7"]
TEXTS = st.recursive(
    st.sampled_from(["x", "2", "0.1", "pi"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from([*"+-*/", " - -"]), inner).map("".join),
        st.tuples(
            st.sampled_from(["({})", "-{}", "+{}", "atan({})", "x^{}", "({})**2"]), inner
        ).map(lambda pair: pair[0].format(pair[1])),
    ),
    max_leaves=6,
)


def disagreement(text):
    expression = parse(text)
    point = dict.fromkeys(expression.free_symbols, sympy.Rational(3, 8))
    expected = expression.xreplace(point).evalf(50)
    with mpmath.workdps(50):
        return abs(as_function(text)(mpmath.mpf(0.375)) - expected) / (1 + abs(expected))


@pytest.mark.parametrize("text", [*CALLS, *SPELLINGS, "+".join("x" * 999)], ids=lambda t: t[:30])
def test_every_operation_agrees_with_the_product(text):
    assert disagreement(text) < 1e-45


@given(TEXTS)
def test_any_nesting_agrees_with_the_product(text):
    try:
        finite = parse(text).doit().subs("x", sympy.Rational(3, 8)).is_finite
    except InputError:
        finite = False
    assume(finite)
    assert disagreement(text) < 1e-40


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("2^-x*8", 64),
        ("12/x/2", -2),
        ("1-x-1", 3),
        ("x^(0.1*20)", 9),
        ("sign(0.1 + 0.2 - 0.3)", 0),
    ],
)
def test_the_binding_is_that_of_mathematics(text, expected):
    assert as_function(text)(mpmath.mpf(-3)) == expected


@pytest.mark.parametrize("text", ["", "x +", "(x", "x)", "2 x", "y", "exp x", "(x, x)", "1.2.3"])
def test_what_is_no_expression_is_refused(text):
    with pytest.raises(InputError, match="cannot read"):
        as_function(text)
