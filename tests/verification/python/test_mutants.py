"""Mutants of the published formulas: each verdict agrees with evaluation in fractions."""

import ast
import functools
import inspect
import math
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

import symmoments as sm
from tests.verification import published

ORIGINALS = [
    (published.welford, "push", 2),
    (published.west, "push", 2),
    (published.welford_backwards, "remove", 2),
    (published.chan, "merge", 2),
    (published.pebay_push, "push", 4),
    (published.pebay_merge3, "merge", 3),
    (published.pebay_merge, "merge", 3),
]
PER_FUNCTION, PER_KIND = 32, 6
SWAPS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
SAMPLES = [[], [2], [0, 0], [1, 4], [2, 2, 2], [-3, 0, 3], [-7, 1, 2, 11], [9, 4, 4, 1, 0, -2]]
WEIGHTS = [Fraction(1, 2), 3, 1, Fraction(2, 7), 5, 2]


def nodes(tree, kinds):
    return [node for node in ast.walk(tree) if isinstance(node, kinds)]


def local_names(tree):
    return sorted({n.id for n in nodes(tree, ast.Name) if isinstance(n.ctx, ast.Store)})


def change_operator(tree, chance):
    node = chance.choice(nodes(tree, (ast.BinOp, ast.AugAssign, ast.Compare)))
    if isinstance(node, ast.Compare):
        node.ops = [chance.choice([ast.NotEq, ast.LtE, ast.GtE, ast.Lt])()]
    else:
        node.op = SWAPS.get(type(node.op), ast.Mult)()


def change_constant(tree, chance):
    node = chance.choice(nodes(tree, ast.Constant))
    node.value += chance.choice([1, -1, 2, 0.0, 0.5, 1e-7])


def swap_name(tree, chance):
    names = local_names(tree)
    uses = [n for n in nodes(tree, ast.Name) if isinstance(n.ctx, ast.Load) and n.id in names]
    chance.choice(uses).id = chance.choice(names)


def reorder(tree, chance):
    """Move a statement down, so that it reads a value after its update."""
    body = tree.body
    first, second = sorted(chance.sample(range(len(body) - 1), 2))
    body.insert(second, body.pop(first))


def add_branch(tree, chance):
    """A branch late in the function, which is harmless or not according to its condition."""
    names = [name for name in local_names(tree) if name not in ("out", "mixed", "k", "p")]
    left, target = chance.choice(names), chance.choice(names)
    right = chance.choice([*names[:2], "0", "0", "1", "2"])
    test = f"{left} {chance.choice(['==', '==', '<', '>'])} {right}"
    action = chance.choice([f"{left} = {right}", f"{target} = 0", f"{target} += {left} - {right}"])
    tree.body.insert(chance.choice([-1, -2]), ast.parse(f"if {test}: {action}").body[0])


def mutants(function, op, order):
    """Distinct mutants that can be called at all, as text; the same on every run."""
    source = ast.unparse(ast.parse(inspect.getsource(function)))
    seen, found = {source}, []
    chance = random.Random(function.__name__)
    for mutate in (change_operator, change_constant, swap_name, reorder, add_branch):
        full = PER_FUNCTION if mutate is add_branch else len(found) + PER_KIND
        for _ in range(4 * PER_FUNCTION):
            if len(found) == full:
                break
            tree = ast.parse(source).body[0]
            mutate(tree, chance)
            if (text := ast.unparse(tree)) not in seen:
                seen.add(text)
                mutant = compiled(text, exact=True)
                if "fails" not in faults(mutant, op, order, [(1, 1), (4, 1), (9, 1)], [(7, 1)]):
                    found.append(text)
    return found


class Exactly(ast.NodeTransformer):
    """Leaves no float: neither a constant, nor the quotient of two integers."""

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            node.left = ast.Call(ast.Name("Fraction"), [node.left], [])
        return node

    def visit_Constant(self, node):
        exact = ast.parse(f"Fraction('{node.value}')", mode="eval").body
        return exact if isinstance(node.value, float) else node


def compiled(text, exact=False):
    tree = ast.parse(text)
    namespace = {"math": math, "Fraction": Fraction}
    exec(ast.unparse(Exactly().visit(tree) if exact else tree), namespace)
    return namespace[tree.body[0].name]


@functools.cache
def state(points, order):
    weight = Fraction(sum(w for _, w in points))
    mean = sum(x * w for x, w in points) / weight if weight else weight
    sums = (Fraction(sum(w * (x - mean) ** k for x, w in points)) for k in range(2, order + 1))
    return (weight, mean, *sums)


def faults(function, op, order, a, b):
    """The wrong outputs on this data, or {"fails"}. A division by an empty part is excused."""
    a, b = tuple(a), tuple(b)
    first, whole = state(a, order), state(a + b, order)
    arguments = [first, state(b, order)]
    if op != "merge":
        arguments = [first if op == "push" else whole, *map(Fraction, b[0])]
    right = first if op == "remove" else whole
    try:
        got = function(*arguments[: function.__code__.co_argcount])
    except Exception as error:
        empty = not (first[0] and whole[0] - first[0])
        return set() if empty and isinstance(error, ZeroDivisionError) else {"fails"}
    if len(got) != len(right):
        return {"fails"}
    names = ["weight", "mean", *(f"S{k}" for k in range(2, order + 1))]
    wrong = {name for name, x, y in zip(names, got, right, strict=True) if x != y}
    return wrong if right[0] else wrong - {"mean"}


def grid(function, op):
    parts = [[(x, 1) for x in values] for values in SAMPLES]
    if op != "merge" and function.__code__.co_argcount == 2:
        return list(product(parts, [[(x, 1)] for x in (0, 1, 2, -5, 13)]))
    parts += [list(zip(values, WEIGHTS, strict=False)) for values in SAMPLES[1::3]]
    points = [[point] for point in product((0, 2, -5), (0, 1, Fraction(5, 3)))]
    return list(product(parts, parts[::2] if op == "merge" else points))


def judge(text, op, order):
    exact = compiled(text, exact=True)
    seen = set().union(*(faults(exact, op, order, a, b) for a, b in grid(exact, op)))
    verdict = sm.verify(compiled(text), op, order)
    if verdict.status == "proved":
        assert not seen, text
    elif verdict.status == "undecided":
        # Either the data became an exponent, or the faulty branch is too narrow for the grid too.
        assert "exponent" in verdict.reason or not seen, f"{text}\n{verdict}"
    else:
        shown = [
            faults(exact, op, order, *example.data.values()) for example in verdict.counterexamples
        ]
        assert all(shown), text
        assert seen - {"fails"} <= set(verdict.wrong) == set().union(*shown) - {"fails"}, text
    return verdict.status


@pytest.mark.parametrize(("function", "op", "order"), ORIGINALS)
@pytest.mark.slow
def test_each_verdict_agrees_with_exact_evaluation(function, op, order):
    verdicts = Counter(judge(text, op, order) for text in mutants(function, op, order))
    assert verdicts["proved"] > 0
    assert verdicts["proved"] + verdicts["refuted"] > 200 / len(ORIGINALS)
