"""Published formulas are proved, and a refutation says what is wrong and shows it."""

import functools
import json
from fractions import Fraction

import pytest
import sympy

import symmoments as sm
from tests.verification import published
from tests.verification.sources import defined, verdict_of

PUBLISHED = {
    ("push", 2): "welford welford_guarded welford_in_place welford_class west west_with_default",
    ("remove", 2): "welford_backwards west_backwards",
    ("merge", 2): "chan chan_larger_first chan_arrays chan_adding_arrays chan_named",
    ("merge", 3): "pebay_merge3",
    ("push", 4): "pebay_push",
    ("merge", 4): "pebay_merge4",
    ("push", 8): "pebay_push_any",
    ("merge", 8): "pebay_merge pebay_vectorized",
    ("remove", 8): "pebay_weighted_removal",
}


@pytest.mark.parametrize(
    ("name", "op", "order"),
    [(name, *claim) for claim, names in PUBLISHED.items() for name in names.split()],
)
def test_a_published_formula_is_proved(name, op, order):
    verdict = sm.verify(getattr(published, name), op=op, order=order)
    assert (verdict.status, verdict.wrong, verdict.counterexample) == ("proved", [], None), verdict
    assert verdict


def test_normalized_states_are_told_from_sums():
    assert sm.verify(published.welford_variance, "push", 2, normalized=True).status == "proved"
    assert "verify it with the option" in sm.verify(published.welford_variance, "push", 2).notes[-1]
    assert "without the option" in sm.verify(published.chan, "merge", 2, normalized=True).notes[-1]


def test_a_threshold_on_a_normalized_sum_is_found():
    def push(state, x):
        return state if state[2] > 1000 else published.welford_variance(state, x)

    assert sm.verify(push, "push", 2, normalized=True).counterexample.arguments[0][2] > 1000


class Merger:
    def __init__(self, formula):
        self.formula = formula

    def __call__(self, a, b):
        return self.formula(a, b)

    @staticmethod
    def plain(a, b):
        return published.chan(a, b)


def logged(function):
    @functools.wraps(function)
    def wrapper(*arguments, **options):
        print("called with", arguments)
        return function(*arguments, **options)

    return wrapper


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: published.chan(b, a),
        functools.partial(lambda a, b, formula: formula(a, b), formula=published.chan),
        Merger(published.chan),
        Merger(published.chan).__call__,
        Merger.plain,
        logged(published.chan),
    ],
)
def test_any_python_callable_is_followed(function):
    assert sm.verify(function, "merge", 2).status == "proved"


def test_a_numba_function_is_judged_by_its_python_source():
    numba = pytest.importorskip("numba")
    assert sm.verify(numba.njit(published.chan), "merge", 2).status == "proved"


def test_scipy_binomials_are_followed():
    pytest.importorskip("scipy")
    verdict = verdict_of("push", "from scipy.special import comb; delta *= comb(4, 2) / 6")
    assert verdict.status == "proved"


def without_cross_term(a, b):
    n, mean, s2, s3 = published.pebay_merge3(a, b)
    return n, mean, s2, s3 - (b[1] - a[1]) ** 3 * a[0] * b[0] * (a[0] - b[0]) / n**2


def test_a_refutation_gives_the_difference_and_data_that_shows_it():
    verdict = sm.verify(without_cross_term, "merge", 3)
    example = verdict.counterexample
    assert (verdict.status, verdict.wrong, bool(verdict)) == ("refuted", ["S3"], False)
    assert example.differences == {"S3": "-delta**3*n_a*n_b*(n_a - n_b)/(n_a + n_b)**2"}
    assert verdict.notes[-1] == "It is right for parts of equal size, but not for others."

    values = [x for part in example.data.values() for x, weight in part if weight == 1]
    mean = sum(values) / len(values)
    assert len(values) == example.expected["weight"] <= 6
    assert example.expected["S3"] == sum((x - mean) ** 3 for x in values)
    assert without_cross_term(*example.arguments) == tuple(example.returned.values())
    assert json.loads(json.dumps(verdict.as_dict()))["counterexample"]["returned"]["S3"] == str(
        example.returned["S3"]
    )


def test_a_long_difference_is_cut_short():
    def merge(a, b):
        return *published.pebay_merge(a, b)[:-1], a[-1] + b[-1]

    (text,) = sm.verify(merge, "merge", 8).counterexample.differences.values()
    assert len(text) <= 200
    assert "..." in text


@pytest.mark.parametrize("error", ["(x * 10**300) ** 20", "(x * 1e-300) ** 20", "(x > 7**6000)"])
def test_numbers_of_any_length_can_be_reported(error):
    verdict = verdict_of("push", after=f"s2 += {error}")
    assert verdict.wrong == ["S2"]
    assert max(map(len, str(verdict).splitlines())) < 200
    assert "about" in json.dumps(verdict.as_dict())


def test_a_difference_keeps_its_numbers():
    text = verdict_of("push", after="s2 -= 1.5 * (mean + delta)").counterexample.differences["S2"]
    mean, delta = sympy.symbols("mean delta")
    assert text == str(sympy.factor(-3 * (mean + delta) / 2))


def test_a_formula_for_unit_weights_is_named_as_one():
    def push(state, x, w):
        n, mean, s2 = state
        return n + w, mean + w * (x - mean) / (n + w), s2 + (x - mean) ** 2 * n / (n + w)

    verdict = sm.verify(push, "push", 2)
    assert verdict.wrong == ["S2"]
    assert verdict.counterexample.arguments[2] != 1
    assert verdict.notes[-1] == "It is right for unit weights, but not for others."


def test_faults_on_different_branches_each_get_an_example():
    verdict = verdict_of("push", after="if n > 5: new += 1\nelse: s2 += 1")
    assert verdict.wrong == ["mean", "S2"]
    assert [list(example.differences) for example in verdict.counterexamples] == [["mean"], ["S2"]]


@pytest.mark.parametrize(
    "scaled", ["s2 * 3.0 / 3", "s2 * 0.1 * 10", "s2 * 1e-30 * 1e30", "s2 * 2.0**-70 * 2**70"]
)
def test_a_float_is_the_number_that_was_typed(scaled):
    assert verdict_of("push", after=f"s2 = {scaled}").status == "proved"


def test_a_float_that_is_nearly_right_is_wrong():
    verdict = verdict_of("push", after="s2 = s2 * 3.0000001 / 3")
    example = verdict.counterexample
    assert example.returned["S2"] == example.expected["S2"] * Fraction(30000001, 30000000)
    assert not any("rounded" in note for note in verdict.notes)


@pytest.mark.parametrize(
    ("scaled", "note"),
    [
        ("s2 * (1 / 3) * 3", "0.3333333333333333 (line 7) is 1/3, rounded"),
        ("s2 * 0.6667 * 1.5", "0.6667 (line 7) is 2/3, rounded"),
        ("s2 * (0.1 + 0.2) / 0.3", "0.30000000000000004 (line 7) is 3/10, rounded"),
        ("sum(s2 * (k / 6) for k in range(4))", "is 1/6, rounded"),
        ("float(s2) * (1 / math.factorial(8)) * 40320", "is 1/40320, rounded"),
    ],
)
def test_a_rounded_fraction_is_named(scaled, note):
    verdict = verdict_of("push", after=f"s2 = {scaled}")
    assert verdict.wrong == ["S2"]
    assert note in str(verdict)
    assert "With exact fractions it is proved" in verdict.notes[-1]


def test_a_rounded_fraction_excuses_no_other_fault():
    assert "is proved" not in str(verdict_of("push", after="s2 = s2 * (1 / 3) * 4"))


@pytest.mark.parametrize(
    ("function", "op", "order", "message"),
    [
        (published.chan, "join", 2, "op must be one of push, merge, remove"),
        (published.chan, "merge", 1, "from 2 to 64"),
        (published.chan, "merge", 65, "from 2 to 64"),
        ("chan", "merge", 2, "needs a function"),
        (published.west, "merge", 2, r"takes \(state, x, w\), but must be called as merge\(a, b\)"),
        (published.chan, "merge", 3, r"too many values.*line \d+.*\(weight, mean, S2, S3\)"),
        (published.chan, "push", 2, "For push at order 2"),
        (lambda a, b: None, "merge", 9, r"returns None.*\(weight, mean, S2, \.\.\., S9\)"),
        (defined("def f(a, b): return typo"), "merge", 2, "NameError"),
        (defined("def f(a, b): return f(a, b)"), "merge", 2, "RecursionError"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(function, op, order, message):
    with pytest.raises(sm.SymmomentsError, match=message):
        sm.verify(function, op, order)
