"""The printed text of every target is read back, and checked exactly against the definition."""

import random
import re
from fractions import Fraction
from math import comb

import pytest
from sympy import QQ, field

import symmoments as sm
from symmoments.codegen.printers.procedures import LANES
from symmoments.codegen.targets import TARGETS
from tests.codegen.readback import read_back
from tests.codegen.toolchains import PYTHONS

FORMS = ("stable", "paper")


def sums_about(origin, state, form):
    """The sum of w (x - origin)^k for each k, over any data that has this state."""
    weight, centre, *rest = state
    sums = [weight, *rest] if form == "stable" else [weight, 0, *(weight * m for m in rest)]
    powers = [1]
    for _ in sums[1:]:
        powers.append(powers[-1] * (centre - origin))
    return [
        sum(comb(k, j) * powers[k - j] * sums[j] for j in range(k + 1)) for k in range(len(sums))
    ]


def wrong_operations(code, order, form, free, points):
    """Run each operation on values from `free`, and name those that break the definition."""
    total, origin = next(free), next(free)
    size = order if form == "stable" else order - 1
    own, others = [next(free) for _ in range(size)], [next(free) for _ in range(size)]
    xs, ws = [origin + next(free) for _ in range(points)], [next(free) for _ in range(points)]

    def state(added):  # The new weight is always `total`, so that symbols divide by one term.
        return [total - added, origin, *own]

    def batch_sums(xs, ws):
        pairs = list(zip(xs, ws, strict=True))
        return [sum(w * (x - origin) ** k for x, w in pairs) for k in range(order + 1)]

    def holds(result, added):
        before = sums_about(origin, state(added[0]), form)
        at_mean = form == "paper" or result[2] == 0
        after = [old + new for old, new in zip(before, added, strict=True)]
        return at_mean and sums_about(origin, result, form) == after

    other = [ws[0], xs[0], *others]
    checks = {
        "push": holds(code.push(state(ws[0]), xs[0], ws[0]), batch_sums(xs[:1], ws[:1])),
        "merge": holds(code.merge(state(ws[0]), other), sums_about(origin, other, form)),
    }
    for weights, kind in ((ws, "weighted"), (None, "unweighted")):
        added = batch_sums(xs, weights or [1] * points)
        checks[f"{kind} update"] = holds(code.update(xs, weights, state(added[0])), added)
        removed = [-value for value in added]
        checks[f"{kind} remove"] = holds(code.remove(xs, weights, state(removed[0])), removed)
    central = code.moments(state(0))
    checks["moments"] = sums_about(origin, central, "paper") == sums_about(origin, state(0), form)
    if hasattr(code, "from_moments"):
        checks["from_moments"] = holds(code.from_moments(*central), [0] * (order + 1))
    return [name for name, right in checks.items() if not right]


def wrong_in_fractions(source, target, order, form):
    generator = random.Random(order)
    free = iter(lambda: Fraction(generator.randint(1, 9999)), None)
    points = LANES + 2 if target in ("c", "fortran", "rust") else 3  # a whole chunk, and a rest
    return wrong_operations(read_back(source, target), order, form, free, points)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("order", [2, 4, 7, 20])
@pytest.mark.parametrize("target", TARGETS)
def test_the_printed_arithmetic_is_exact(target, order, form):
    assert wrong_in_fractions(sm.generate(order, target, form, "stats"), target, order, form) == []


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("target", PYTHONS)
def test_the_printed_python_is_right_on_symbols(target, order, form):
    rational, *symbols = field(f"v:{2 * order + 6}", QQ)
    code = read_back(sm.generate(order, target, form, "stats"), target, rational)
    assert wrong_operations(code, order, form, iter(symbols), points=2) == []


@pytest.mark.parametrize("target", TARGETS)
def test_a_dropped_parenthesis_cannot_pass(target):
    source = sm.generate(3, target, name="stats")
    spoilt = re.sub(r"(\* |\\, )\((x - c|x - centre)\)", r"\1\2", source)
    assert wrong_in_fractions(spoilt, target, 3, "stable") == ["push"]


@pytest.mark.parametrize("target", ["c", "fortran", "rust"])
def test_an_integer_division_cannot_pass(target):
    source = sm.generate(3, target, "paper", "stats")

    def with_three_as(text):
        changed = re.sub(r"3\.0(_dp)? \* m2", f"{text} * m2", source)
        return wrong_in_fractions(changed, target, 3, "paper")

    assert with_three_as("3.0 / 2.0 * 2.0") == []
    assert "merge" in with_three_as("3 / 2 * 2")
