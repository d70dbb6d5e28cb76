"""What `counts` and `strict` change for a function, and notes on what would spoil a class."""

import pytest

import symmoments as sm
from tests.verification.sources import TEMPLATES, defined, verdict_of


def merge(before="", after=""):
    return defined(TEMPLATES["merge"].format(before=f"    {before}", after=f"    {after}"))


def test_parts_of_equal_size_include_two_empty_ones():
    verdict = verdict_of("merge", "if a[0] == 0 == b[0]: return (1, 0, 0)")
    assert verdict.wrong == ["weight"]
    assert not any("equal size" in note for note in verdict.notes)


@pytest.mark.parametrize(
    "before", ["if a[0] < 1: return b", "n = max(n, 1)\n    if na + nb == 0: return a"]
)
def test_a_guard_for_counts_is_proved_with_counts(before):
    verdict = sm.verify(merge(before), "merge", 2)
    assert verdict.status == "refuted"
    assert any("`counts`" in note for note in verdict.notes)
    assert sm.verify(merge(before), "merge", 2, counts=True)


def test_whole_weights_are_more_than_unit_weights():
    push = defined("""
        def f(s, x, w):
            n, d = s[0] + w, x - s[1]
            return n, s[1] + d * w / n, s[2] + d * d * s[0] * w**POWER / n
        POWER = 2
    """)
    assert sm.verify(push, "push", 2, counts=True).wrong == ["S2"]
    push.__globals__["POWER"] = 1
    assert sm.verify(push, "push", 2, counts=True)


def test_strict_refutes_a_push_that_cannot_take_a_first_value():
    push = defined("""
        def f(s, x):
            n, d = s[0], x - s[1]
            return n + 1, s[1] + d / (n + 1), s[2] + d * d / (1 + 1 / n)
    """)
    assert sm.verify(push, "push", 2)
    verdict = sm.verify(push, "push", 2, strict=True)
    assert (verdict.status, verdict.counterexample.when) == ("refuted", "the state is empty")


def test_a_removal_that_leaves_nan_gets_a_note():
    remove = defined("""
        def f(s, x):
            n, d = s[0] - 1, x - s[1]
            return (n, s[1] - d / n, s[2] - d * d * s[0] / n) if n else (0, math.nan, 0)
    """)
    verdict = sm.verify(remove, "remove", 2)
    assert verdict.status == "proved"
    assert "not finite" in verdict.notes[0]


def test_a_merge_that_overwrites_its_second_argument_gets_a_note():
    verdict = verdict_of("merge", after="b[1] = mean")
    assert verdict.status == "proved"
    assert "It changes its second argument." in verdict.notes
    assert "It changes its second argument." not in verdict_of("merge", after="a[1] = 0").notes


def test_a_weight_given_by_name_is_judged():
    source = TEMPLATES["push"].format(before="", after="").replace("x):", "x, *, w=1):")
    assert "weight" in sm.verify(defined(source), "push", 2).wrong


@pytest.mark.parametrize(
    ("before", "setup"),
    [
        ("s2 = Box(s2).data", "import abc\nclass Box(abc.ABC):\n def __init__(s, x): s.data = x"),
        (
            "s2 = Box().put(s2)",
            "import typing\nclass Box(typing.Generic[typing.AnyStr]):\n def put(s, x): return x",
        ),
        ("from numpy import exp, sqrt", ""),
        ("if not isinstance(x, int | float): raise TypeError", ""),
        ("n = int(n)", ""),
        ("x = np.asarray(x, dtype=np.array([mean]).dtype).item()", ""),
    ],
)
def test_ordinary_python_is_decided(before, setup):
    assert verdict_of("push", before, setup=setup).status == "proved"
