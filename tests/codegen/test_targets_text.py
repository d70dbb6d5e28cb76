"""The printed text of every target is read back, and checked exactly against the definition."""

import random
import re
from fractions import Fraction
from functools import partial
from itertools import product
from math import comb, prod

import pytest
from sympy import QQ, field

import symmoments as sm
from symmoments.codegen.module import Module
from symmoments.codegen.printers.syntax import LANES
from symmoments.codegen.targets import PROCEDURAL
from tests.codegen.readback import BLOCK, read_back
from tests.codegen.toolchains import PYTHONS, slow_for

FORMS = ("stable", "paper")
READABLE = (*PROCEDURAL, "latex")
HEAVY = 10**9  # the weight that every operation arrives at, so that no check refuses it


def sums_about(origin, state, module, form=None):
    """The sum of w (x - origin)^index for each index, over any data that has this state."""
    count, indices = module.variables, module.layout.indices
    weight, centre, rest = state[0], state[1 : 1 + count], list(state[1 + count :])
    is_stable = (form or module.form) == "stable"
    sums = [weight, *rest] if is_stable else [weight, *[0] * count, *(weight * m for m in rest)]
    if len(sums) > len(indices):  # the low parts of compensated sums
        sums = [high + low for high, low in zip(sums, sums[len(indices) :], strict=False)]
    known, gaps = (
        dict(zip(indices, sums, strict=True)),
        [c - o for c, o in zip(centre, origin, strict=True)],
    )

    def expanded(index):
        for lower in product(*(range(k + 1) for k in index)):
            factors = zip(index, lower, gaps, strict=True)
            yield known[lower] * prod(comb(k, j) * gap ** (k - j) for k, j, gap in factors if j < k)

    return [sum(expanded(index)) for index in indices]


def wrong_operations(code, module, free, points):
    """Run each operation on values from `free`, and name those that break the definition."""
    count, about = module.variables, partial(sums_about, module=module)
    total, origin = next(free), [next(free) for _ in range(count)]
    own, others = ([next(free) for _ in module.fields[1 + count :]] for _ in "ab")
    columns = [[centre + next(free) for _ in range(points)] for centre in origin]
    ws = [1 if module.unweighted else next(free) for _ in range(points)]

    def state(added):  # The new weight is always `total`, so that symbols divide by one term.
        return [total - added, *origin, *own]

    def batch_sums(ws):
        rows = [[x - centre for x in xs] for xs, centre in zip(columns, origin, strict=True)]
        return [
            sum(
                w * prod(row[i] ** k for row, k in zip(rows, index, strict=True) if k)
                for i, w in enumerate(ws)
            )
            for index in module.layout.indices
        ]

    def holds(result, added):
        after = [a + b for a, b in zip(about(origin, state(added[0])), added, strict=True)]
        at_mean = not any(about(result[1 : 1 + count], result)[1 : 1 + count])
        return at_mean and about(origin, result) == after

    def changed(op, added, *arguments):
        added = [-value for value in added] if op in ("pop", "remove") else added
        arguments = arguments[:count] if module.unweighted else arguments
        return holds(getattr(code, op)(state(added[0]), *arguments), added)

    point = [xs[0] for xs in columns]
    other = [ws[0], *point, *others]
    added = about(origin, other)
    checks = {"merge": holds(code.merge(state(added[0]), other), added)}
    for op in filter(partial(hasattr, code), ["push", "pop"]):
        checks[op] = changed(op, batch_sums(ws[:1]), *point, ws[0])
    for op in ("update", "remove"):
        checks[f"weighted {op}"] = changed(op, batch_sums(ws), *columns, ws)
        checks[f"unweighted {op}"] = changed(op, batch_sums([1] * points), *columns, None)
    central, before = code.moments(state(0)), about(origin, state(0))
    checks["moments"] = about(origin, central, form="paper") == before
    if hasattr(code, "decay"):
        checks["from_moments"] = holds(code.from_moments(*central), [0] * len(before))
        checks["decay"] = about(origin, code.decay(state(0), ws[0] + 1)) == [
            (ws[0] + 1) * s for s in before
        ]
    return [name for name, right in checks.items() if not right]


def source_of(module):
    options = {key: getattr(module, key) for key in ("ops", "unweighted", "dtype", "variables")}
    return sm.generate(module.order, module.target, module.form, "stats", **options)


def wrong_in_fractions(module, source=None):
    generator = random.Random(module.order)
    numbers = [Fraction(generator.randint(1, 9999)) for _ in range(500)]
    # In lanes: a block of a whole chunk and a rest. And a second block, while that is quick.
    points = LANES + 2 if module.target in ("c", "fortran", "rust") else 3
    points = BLOCK + 1 if module.order <= 4 and module.target != "latex" else points
    code = read_back(source or source_of(module), module)
    return wrong_operations(code, module, iter([Fraction(HEAVY), *numbers]), points)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("order", slow_for([2, 4, 7, 20], 7, 20))
@pytest.mark.parametrize("target", READABLE)
def test_the_printed_arithmetic_is_exact(target, order, form):
    assert wrong_in_fractions(Module(order, form, target)) == []


@pytest.mark.parametrize("options", [{"variables": 2}, {"unweighted": True}], ids=str)
@pytest.mark.parametrize("target", PROCEDURAL)
def test_pairs_and_unit_weights_are_exact(target, options):
    assert wrong_in_fractions(Module(3, "stable", target, **options)) == []


@pytest.mark.parametrize("options", [{}, {"variables": 2, "unweighted": True}], ids=str)
@pytest.mark.parametrize("target", ["c", "rust"])
def test_compensated_sums_are_exact(target, options):
    assert wrong_in_fractions(Module(4, "stable", target, dtype="float32", **options)) == []


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("target", PYTHONS)
def test_the_printed_python_is_right_on_symbols(target, order, form):
    rational, *symbols = field(f"v:{2 * order + 6}", QQ)
    sample = [HEAVY, *range(2, len(symbols) + 1)]  # where the checks are decided

    def size(value):
        return value.numer(*sample) / value.denom(*sample) if hasattr(value, "numer") else value

    module = Module(order, form, target)
    code = read_back(
        source_of(module), module, lambda q: rational(QQ(q.numerator, q.denominator)), size
    )
    assert wrong_operations(code, module, iter(symbols), points=2) == []


@pytest.mark.parametrize("order", [4, 7])
@pytest.mark.parametrize("target", [t for t in PROCEDURAL if t not in PYTHONS])
def test_the_printed_readers_are_exact(target, order):
    """0 and 10 with weights 5 and 5/4, about the centre 1. Each root here is a fraction."""
    module, points = Module(order, "stable", target), [(0, Fraction(5, 1)), (10, Fraction(5, 4))]
    code, n = read_back(source_of(module), module), Fraction(25, 4)
    state = [n, 1, *(sum(w * (x - 1) ** k for x, w in points) for k in range(1, order + 1))]
    assert [code.mean(state), code.var(state, 0), code.std(state, 0)] == [2, 16, 4]
    assert code.var(state, 1) == 16 * n / (n - 1)
    assert (code.skew(state, True), code.kurtosis(state, True)) == (Fraction(3, 2), Fraction(1, 4))
    assert code.kurtosis(state, False) == (n - 1) / ((n - 2) * (n - 3)) * ((n + 1) / 4 + 6)


@pytest.mark.parametrize("target", READABLE)
def test_a_dropped_parenthesis_cannot_pass(target):
    module = Module(3, "stable", target)
    pattern = r"(w(?:eight)? ?\* ?|w \\, |the_w \* )\((x ?- ?[^()]*(?:\(at_centre\))?)\)"
    spoilt = re.sub(pattern, r"\1\2", source_of(module), count=0)
    assert "push" in wrong_in_fractions(module, spoilt)


@pytest.mark.parametrize("target", ["c", "fortran", "rust", "java", "go"])
def test_an_integer_division_cannot_pass(target):
    module = Module(3, "paper", target)

    def with_three_as(text):
        return wrong_in_fractions(
            module, re.sub(r"\b3(\.0(_dp)?)? ?\*", f"{text} *", source_of(module))
        )

    assert with_three_as("3.0 / 2.0 * 2.0") == []
    assert "merge" in with_three_as("3 / 2 * 2")
