"""Each branch is judged under its own condition, on the states that can reach it."""

from fractions import Fraction

import pytest

import symmoments as sm
from symmoments.verification.python import inquiry
from tests.verification.sources import defined, verdict_of


@pytest.mark.parametrize(
    ("op", "before", "after"),
    [
        ("push", "if n == 0: return 1, x, 0", ""),
        ("push", "if n < 1: return 1, x, 0", ""),
        ("push", "if n <= 1e-12: return 1, x, 0", ""),
        ("push", "if n == 1: return 2, (mean + x) / 2, delta**2 / 2", ""),
        ("push", "if n in (0, 1): s2 = 0", ""),
        ("push", "if x == mean: return n + 1, x, s2", ""),
        ("push", "if n == 1000: return 1001, mean + delta / 1001, s2 + delta**2 * n / 1001", ""),
        ("push", "if s2 < 0 or n < 0 or 2 * n == 7: return 0, 0, 0", ""),
        ("push", "if n > 9 and n < 5: return 0, 0, 0", ""),
        ("push", "if x != x or math.isnan(x) or not np.isfinite(x): return state", ""),
        ("push", "if x is None or x == 'skip' or not -math.inf < x < math.inf: return state", ""),
        ("push", "if n < 0: print(math.sqrt(x))", ""),
        ("push", "", "s2 = max(s2, 0.0)"),
        ("push", "", "s2 = abs(s2)"),
        ("push", "", "s2 = np.min([np.max([s2, 0]), 2 * s2])"),
        ("push", "if n < 0: raise ValueError('count {}'.format(n))", ""),
        ("push", "", "s2 = np.where(n > 0, np.array([s2], dtype='float64'), 0.0).astype(float)[0]"),
        ("push", "", "if s2 == 0: new = x"),
        ("push", "", "if new == 0: s2 = state[2] + delta * x"),
        ("push", "", "if x * x == 2: s2 = s2 * x * x / 2"),
        ("merge", "if na == 0: return b\nif nb == 0: return a", ""),
        ("merge", "if not (na and nb): return a if na else b", ""),
        ("merge", "if na == nb > 0: return n, (ma + mb) / 2, sa + sb + delta**2 * n / 4", ""),
        ("merge", "if a == b: return n, ma, 2 * sa", ""),
        ("merge", "try: 1 / n\nexcept: return 0, math.nan, 0", ""),
        ("merge", "delta = delta * (delta != 0)", ""),
        ("merge", "(na, ma, sa), (nb, mb, sb) = sorted([a, b]); delta = mb - ma", ""),
        ("merge", "if (np.array([na, nb]) == 0).all() | (n < 0): return a", ""),
        ("merge", "if (np.float64(na) == 0) & (nb == 0): return a", ""),
    ],
)
def test_a_right_special_case_is_proved(op, before, after):
    verdict = verdict_of(op, before, after)
    assert verdict.status == "proved", verdict


@pytest.mark.parametrize(
    ("op", "before", "after", "wrong"),
    [
        ("push", "if n == 0: return 1, 0, 0", "", ["mean"]),
        ("push", "if n == 0: return 1, x, math.nan", "", ["S2"]),
        ("push", "if n <= 1: return n + 1, x, 0", "", ["mean", "S2"]),
        ("push", "if n == 2: s2 = 0", "", ["S2"]),
        ("push", "if n == 123456: s2 = 0", "", ["S2"]),
        ("push", "if n > 10**9: s2 = 0", "", ["S2"]),
        ("push", "if x == 0.1: return state", "", ["weight", "mean", "S2"]),
        ("push", "if not x: return state", "", ["weight", "mean", "S2"]),
        ("push", "if x == mean: return state", "", ["weight"]),
        ("push", "if x in [17, 99]: s2 += 1", "", ["S2"]),
        ("push", "if [x].count(17): s2 += 1", "", ["S2"]),
        ("push", "match x:\n case 42: s2 += 1", "", ["S2"]),
        ("push", "if abs(delta) < 1e-30: return n + 1, mean, s2", "", ["mean", "S2"]),
        ("push", "if x == 7 and mean == 11 and n == 13: s2 += 1", "", ["S2"]),
        ("push", "if 1.414 < x and x * x < 2: s2 += 1", "", ["S2"]),
        ("push", "try: 1 / (x - 5)\nexcept ZeroDivisionError: s2 += 1", "", ["S2"]),
        ("push", "", "s2 = min(s2, 1e100)", ["S2"]),
        ("push", "", "new = abs(new)", ["mean"]),
        ("push", "", "new = np.maximum(new, -1e6)", ["mean"]),
        ("push", "", "s2 += x > 1e6", ["S2"]),
        ("merge", "if na == 0: return a", "", ["weight", "mean", "S2"]),
        ("merge", "if n == 0: return 1, 0, 0", "", ["weight"]),
        ("merge", "if na == nb: return n, (ma + mb) / 2, sa + sb", "", ["S2"]),
        ("merge", "if sb == 0: return n, ma, sa", "", ["mean", "S2"]),
        ("merge", "if na and nb and n <= 1: sa = 0", "", ["S2"]),
        ("merge", "if sa == 5: sa = 0", "", ["S2"]),
        ("merge", "if na > 1e6 * nb > 0: return n, ma, sa + sb", "", ["mean", "S2"]),
    ],
)
def test_a_wrong_special_case_is_refuted(op, before, after, wrong):
    verdict = verdict_of(op, before, after)
    assert (verdict.status, verdict.wrong) == ("refuted", wrong), verdict


def test_a_weight_of_one_need_not_be_one_value():
    verdict = verdict_of("merge", "if nb == 1: sb = 0")
    assert verdict.counterexample.when == "n_b == 1"
    assert [w for _, w in verdict.counterexample.data["b"]] in (
        [Fraction(1, k)] * k for k in (2, 3)
    )
    assert "It is right for unit weights, but not for others." in verdict.notes


def test_two_values_have_no_skew_but_three_do():
    source = """
        from tests.verification.published import pebay_push
        def f(state, x):
            n, mean, s2, s3, s4 = state
            if n == {}:
                s3, s4 = 0, s2**2 / 2
            n, mean, s2, s3, s4 = pebay_push((n, mean, s2, s3, s4), x)
            return n, mean, s2, s3, max(s4, 0)
    """
    assert sm.verify(defined(source.format(2)), "push", 4).status == "proved"
    assert sm.verify(defined(source.format(3)), "push", 4).wrong == ["S3", "S4"]


@pytest.mark.parametrize(
    ("before", "when", "failure"),
    [
        ("s2 = s2 * (n - 1) / (n - 1)", "the state holds one value", "divides by zero (line 4)"),
        ("x = mean + delta**2 * delta**-1", "delta == 0", "divides by zero (line 4)"),
        ("s2 = s2**2 / s2 if n else 0", "the state has no spread", "divides by zero (line 4)"),
        ("assert n < 100", "n > 100", "raises AssertionError (line 4)"),
        ("if n == 0: return 1, x", "the state is empty", "returns 2 values instead of 3"),
        ("if n == 0: return 1, y, 0", "the state is empty", "raises NameError"),
    ],
)
def test_a_failure_on_valid_data_is_refuted(before, when, failure):
    verdict = verdict_of("push", before)
    assert (verdict.status, verdict.wrong, verdict.counterexample.when) == ("refuted", [], when)
    assert verdict.counterexample.failure.startswith(failure)


def test_a_proof_names_the_empty_inputs_that_the_function_declines():
    assert verdict_of("merge").notes == [
        "Except when a is empty and b is empty: there it divides by zero (line 5)."
    ]
    assert verdict_of("merge", "if na <= 0: raise ValueError(f'weight {na}')").notes == [
        "Except when a is empty: there it raises ValueError (weight ...) (line 4)."
    ]
    assert verdict_of("merge", "if n == 0: return a").notes == []


def test_an_optional_weight_is_both_given_and_left_out():
    source = """
        from tests.verification.published import west
        def f(state, x, w=None):
            return west(state, x, {} if w is None else w)
    """
    assert "any weights" in sm.verify(defined(source.format(1)), "push", 2).statement
    assert sm.verify(defined(source.format(2)), "push", 2).counterexample.when == "w is left out"


def test_an_optional_setting_is_not_taken_for_a_weight():
    function = defined("""
        from tests.verification.published import welford
        def f(state, x, order=2):
            return welford(state[: order + 1], x)
    """)
    verdict = sm.verify(function, "push", 2)
    assert verdict.status == "proved"
    assert verdict.statement.endswith("unit weights")


def test_a_weightless_point_must_change_nothing():
    function = defined("""
        from tests.verification.published import west
        def f(state, x, w):
            return west(state, x, w or 1)
    """)
    assert sm.verify(function, "push", 2).counterexample.when == "w is 0"


def test_a_branch_that_no_rational_data_reaches_is_undecided(monkeypatch):
    monkeypatch.setattr(inquiry, "SEARCH_ATTEMPTS", 3)
    verdict = verdict_of("push", "if x * x == 2: s2 += 1")
    assert (verdict.status, verdict.line) == ("undecided", 4)
    assert "S2 may be wrong when" in verdict.reason


def test_a_refutation_stands_beside_an_undecided_branch():
    verdict = verdict_of("push", "if n > 9: s2 = math.sqrt(s2)\nif n == 1: s2 = 1")
    assert verdict.wrong == ["S2"]
    assert "may have other faults" in verdict.notes[-1]
