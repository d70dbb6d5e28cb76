"""No verdict on a mutant class is contradicted by running the class on exact numbers.

The evaluation here shares nothing with the verifier: it runs histories of calls on fractions, and
sets each field and reader beside the definition.
"""

import ast
import contextlib
import copy
import math
import random
import re
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest

from tests.verification.styles import STYLES, judged

VALUES = [Fraction(x) for x in (3, -8, 21, 4, 4, 15, -2, 9)]
SWAPS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}


def edits(node):
    """Ways to spoil one node: a constant, an operator, a factor, or the order of two lines."""
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        for step in (1, -1, 2):
            yield lambda n, step=step: setattr(n, "value", n.value + step)
    if isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in SWAPS:
        yield lambda n: setattr(n, "op", SWAPS[type(n.op)]())
    if isinstance(node, ast.AugAssign | ast.Return) and node.value is not None:
        for factor in (2, 1.5):
            yield lambda n, k=factor: setattr(
                n, "value", ast.BinOp(ast.Constant(k), ast.Mult(), n.value)
            )
    if isinstance(node, ast.FunctionDef):
        for i in range(len(node.body) - 1):
            yield lambda n, i=i: n.body.insert(i, n.body.pop(i + 1))


def mutants(source):
    tree = ast.parse(source)
    indexes = {
        id(part)
        for n in ast.walk(tree)
        if isinstance(n, ast.Subscript)
        for part in ast.walk(n.slice)
    }
    for position, node in enumerate(ast.walk(tree)):
        for edit in edits(node) if id(node) not in indexes else ():
            changed = copy.deepcopy(tree)
            edit(list(ast.walk(changed))[position])
            yield ast.unparse(changed)


@cache
def chosen(name, count):
    every = sorted(set(mutants(STYLES[name].source)))
    return random.Random(name).sample(every, count)


def exactly(source):
    """The class with a fraction for each float."""
    source = re.sub(r"(?<![\w.])\d+\.\d+", lambda found: f"Fraction('{found[0]}')", source)
    source = source.replace("np.zeros(shape)", "Fraction(0)").replace("np.sqrt", "math.sqrt")
    namespace = {"Fraction": Fraction, "math": math, "__name__": __name__}
    exec(source, namespace)
    return namespace["Stats"]


def definitions(points, centre):
    n = sum(w for _, w in points)
    mean = sum(w * x for x, w in points) / n
    found = {"weight": n, "mean": mean, "sum": mean * n}
    for (letter, about), k in product({"S": mean, "P": 0, "C": centre}.items(), range(1, 5)):
        found[f"{letter}{k}"] = sum(w * (x - about) ** k for x, w in points)
    return found | {"M2": found["S2"] / n, "sample-var": found["S2"] / (n - 1) if n > 1 else None}


def conventions(family, true):
    """The value of a reader by each convention; None where that is undefined."""
    n, m2 = true["weight"], true["M2"]
    if family == "mean":
        return [true["mean"]]
    if family in ("var", "std"):
        return [
            v if v is None or family == "var" else math.sqrt(v) for v in (m2, true["sample-var"])
        ]
    if family == "skew":
        return [true["S3"] / n / m2**1.5 if m2 else None]
    return [true["S4"] / n / m2**2 - less if m2 else None for less in (3, 0)]


def field(instance, name):
    for part in re.findall(r"\w+", name):
        is_item = isinstance(instance, list | dict)
        instance = (
            instance[int(part) if part.isdigit() else part] if is_item else getattr(instance, part)
        )
    return instance


def equal(got, right):
    rounds = isinstance(got, float) or isinstance(right, float)
    return got == right or (rounds and abs(got - right) <= 1e-9 * (1 + abs(right)))


def histories(kind, style):
    """Objects, each with the data that it should hold."""

    def call(instance, method, *arguments):
        result = getattr(instance, method)(*arguments)
        return result if isinstance(instance, tuple) else instance

    def fed(instance, points):
        if not style.push:
            return batched(instance, points) if points else instance
        for x, w in points:
            instance = call(instance, style.push, *(x, w)[: 1 + (w != 1)])
        return instance

    def batched(instance, points):
        values = [x for x, _ in points]
        return call(instance, style.update, np.array(values) if "numpy" in style.source else values)

    weightings = [[1] * 8, *[[2, 1, 3, Fraction(1, 2), 1, 0, 2, 5]] * style.weighted]
    for weights, end in product(weightings, range(1, 9)):
        points = [(x, Fraction(w)) for x, w in zip(VALUES, weights, strict=True)][:end]
        for cut in range(end + 1):
            a, b = points[:cut], points[cut:]
            yield fed(fed(kind(), a), b), points
            if style.update and b:
                yield batched(fed(kind(), a), b), points
            if style.merge:
                other = fed(kind(), b)
                yield call(fed(kind(), a), style.merge, other), points
                yield from [(other, b)] * bool(b)
                if not a:
                    empty = kind()
                    with contextlib.suppress(ZeroDivisionError):  # A proof names this exception.
                        empty = call(kind(), style.merge, kind())
                    yield fed(empty, b), b
            if style.remove:
                instance = fed(kind(), points)
                for x, w in b:
                    call(instance, style.remove, *(x, w)[: 1 + (w != 1)])
                yield fed(instance, points[:1]), a + points[:1]


def is_right(source, style):
    """Whether every history gives right fields, and each reader keeps to one convention."""
    centres = [name for name, role in style.fields.items() if role == "centre"]
    alive = {name: {0, 1} for name in style.readers}
    try:
        for instance, points in histories(exactly(source), style):
            true = definitions(points, field(instance, centres[0]) if centres else 0)
            for name, role in style.fields.items():
                if true.get(role) is not None and not equal(field(instance, name), true[role]):
                    return False
            for name, family in style.readers.items():
                rights = conventions(family, true)
                try:
                    got = getattr(instance, name)
                    got = got() if callable(got) else got
                except (ZeroDivisionError, ValueError) as error:
                    if isinstance(error, ZeroDivisionError) and true["weight"] <= 4:
                        continue
                    got = math.nan
                alive[name] &= {i for i, x in enumerate(rights) if x is None or equal(got, x)}
    except Exception:
        return False
    return all(alive.values())


def tally(folder, name, count):
    """The statuses of so many mutants, none of which may be contradicted."""
    found = []
    for source in chosen(name, count):
        verdict, right = judged(folder, source), is_right(source, STYLES[name])
        assert verdict.status != ("refuted" if right else "proved"), f"{source}\n\n{verdict}"
        found.append(verdict.status)
    return found


@pytest.mark.parametrize("name", STYLES)
def test_the_evaluation_passes_each_style_as_it_is(name):
    assert is_right(STYLES[name].source, STYLES[name])


def test_a_few_mutants_of_welford(tmp_path):
    assert set(tally(tmp_path, "welford", 6)) <= {"proved", "refuted"}


@pytest.mark.slow
def test_of_300_mutants_none_is_misjudged_and_nearly_all_are_decided(tmp_path):
    found = [status for name in STYLES for status in tally(tmp_path, name, 30)]
    print({status: found.count(status) for status in set(found)})
    assert len(found) == 300
    assert found.count("undecided") <= 15
    assert found.count("proved") >= 10
