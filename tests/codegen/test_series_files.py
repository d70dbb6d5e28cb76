"""The stand-alone files for a non-integer order and for a metric."""

import ast
import math
import subprocess
import sys
from functools import cache, reduce

import numpy as np
import pytest
from hypothesis import given, settings

import symmoments as sm
from symmoments.oracle.reference import fractional_moment
from tests.accumulators.bounds.streams import KINDS, SEEDS, holds, pick, stream, true_mean
from tests.codegen.toolchains import python_module

pytestmark = pytest.mark.parametrize("target", ["numpy", "python"])


@cache
def module(target, **request):
    return python_module(sm.generate(target=target, **request))


def both(target):
    return module(target, order=2.5, terms=20), module(target, order=12, metric="exp(x)*cos(x)")


def fed(code, batches):
    return reduce(lambda state, batch: code.update(state, *batch), batches, code.empty())


def listed(batches):
    return [(x.tolist(), None if w is None else w.tolist()) for x, w in batches]


@settings(max_examples=15)
@given(seed=SEEDS)
def test_a_fractional_file_holds_the_truth_or_refuses(target, seed):
    rng = np.random.default_rng(seed)
    (x, w, batches), kind, code = stream(rng), pick(rng, KINDS), both(target)[0]
    state = fed(code, listed(batches))
    try:
        estimate = code.estimate(state, kind)
    except ArithmeticError as error:
        refusal = type(error)
    else:
        refusal = ArithmeticError
        assert holds(estimate, fractional_moment(x, 2.5, kind, w))
    assert refusal is ArithmeticError  # and not an overflow or a division by zero


@settings(max_examples=15)
@given(seed=SEEDS)
def test_a_metric_file_holds_the_truth_or_refuses(target, seed):
    rng = np.random.default_rng(seed)
    (x, w, batches), g = stream(rng), pick(rng, ["sin(x)", "log(abs(x))", "x*abs(x)"])
    code = module(target, order=5, metric=g)
    state = reduce(code.merge, (fed(code, [batch]) for batch in listed(batches)))
    if g == "log(abs(x))" and x.min() <= 0 <= x.max():
        with pytest.raises(ArithmeticError, match="undefined"):
            code.estimate(state)
    elif g != "x*abs(x)" or abs(x).max() < 1e153:
        assert holds(code.estimate(state), true_mean(g, x, w))


def test_the_bounds_are_tight_on_suitable_data(target):
    fractional, metric = both(target)
    state = fractional.push(fed(fractional, [([0, 1, 5, 6],)]), 4)
    value, bound = fractional.estimate(state, "principal")
    assert value == pytest.approx(3.607635753 + 5.099349801j, abs=1e-9)
    assert bound < 1e-11
    x = np.linspace(0, 1, 600)
    estimate = metric.estimate(fed(metric, [(x[:100],), (x[100:],)]))
    assert holds(estimate, true_mean("exp(x)*cos(x)", x))
    assert estimate[1] < 1e-10


def test_divergence_is_refused(target):
    code = both(target)[0]
    with pytest.raises(ArithmeticError, match="diverges"):
        code.estimate(fed(code, [([0, 4],), ([14],)]))


def test_input_is_checked(target):
    for code in both(target):
        assert math.isnan(code.estimate(code.update(code.empty(), [math.nan], [0]))[0])
        for batch in [([1], [-1]), ([1, 2], [1]), ([math.inf],), ([2**53 + 1],), (["1"],)]:
            with pytest.raises((ValueError, TypeError)):
                code.update(code.empty(), *batch)
        with pytest.raises(OverflowError, match="total weight"):
            code.update(code.empty(), [1, 2], [1e308, 1e308])


@pytest.mark.parametrize("request_", [{"order": 0.5}, {"order": 4, "metric": "max(x,\n1)/pi"}])
def test_a_file_stands_alone_and_its_example_runs(target, request_, tmp_path):
    source = sm.generate(target=target, **request_)
    tree = ast.parse(source)
    imports = {ast.unparse(node) for node in ast.walk(tree) if "Import" in type(node).__name__}
    assert imports == {"import math"} | ({"import numpy as np"} if target == "numpy" else set())
    defined = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    assert len(defined) == len(set(defined))
    example = ast.get_docstring(tree).split("Example:\n")[1].split("\n\n")[0].split("\n")
    script = tmp_path / "script.py"
    script.write_text("\n".join([source, *map(str.strip, example), "print(0 < bound < 1e-3)"]))
    run = subprocess.run([sys.executable, "-I", "-W", "error", script], capture_output=True)
    assert (run.stdout.strip(), run.stderr) == (b"True", b"")


def test_bad_requests_are_refused(target):
    for request, message in [
        ({"order": -0.5}, "above 0"),
        ({"order": 64.5}, "at most 64"),
        ({"order": 2.5, "terms": 501}, "1 to 500"),
        ({"order": 4, "metric": 'x"""'}, "not an expression"),
        ({"order": 2.5, "target": "c"}, "numpy and python"),
    ]:
        with pytest.raises(ValueError, match=message):
            sm.generate(**{"target": target} | request)
