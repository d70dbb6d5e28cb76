"""Classes that are given arrays and tensors, by their constructor or as their data."""

import pytest

import symmoments as sm
from symmoments.errors import InputError
from tests.verification.styles import WELFORD, judged, operation, statuses, written

DECLARED = """
import numpy as np

class Stats:
    def __init__(self):
        self.n, self.mean, self.m2 = 0, 0.0, 0.0

    def push(self, x: np.ndarray):
        self.n += 1
        old = self.mean
        self.mean += (x - old) / self.n
        self.m2 += (x - old) * (x - self.mean)
"""
POOLED = """
import numpy as np

class Stats:
    def __init__(self):
        self.n, self.total, self.squares = 0, 0.0, 0.0

    def add(self, xs: np.ndarray):
        self.n += np.size(xs)
        self.total += np.sum(xs)
        self.squares += np.sum(np.square(xs))
"""
SUPPLIED = """
import {module}

class Stats:
    def __init__(self, mean: {module}.{kind}, m2: {module}.{kind}):
        self.n, self.mean, self.m2 = 0, mean, m2

    def push(self, x):
        self.n += 1
        delta = x - self.mean
        self.mean += delta / self.n
        self.m2 += delta * (x - self.mean)
"""
FLATTENING = """
import torch

class Stats:
    def __init__(self):
        self.rows = self.calls = 0
        self.layout = self.total = self.squares = None

    def add(self, x):
        x = torch.atleast_1d(x)
        assert isinstance(x.shape, torch.Size)
        flat = x.reshape(len(x), x.shape[1:].numel())
        if self.layout is None:
            self.layout = x.shape[1:]
            self.total, self.squares = torch.zeros(flat.shape[1:]), torch.zeros(flat.shape[1:])
        self.rows += len(x)
        self.calls += 1
        self.total = self.total + flat.sum(0)
        self.squares = self.squares + (flat * flat).sum(0)
"""
COUNTS_CALLS = """
class Stats:
    def __init__(self):
        self.calls, self.n, self.total = 0, 0, 0.0

    def push(self, x):
        self.extend([x])

    def extend(self, xs):
        self.calls += 1
        self.n += len(xs)
        self.total += sum(xs)
"""


def test_data_that_is_annotated_as_an_array_is_judged_as_one(tmp_path):
    assert operation(judged(tmp_path, DECLARED), "push").wrong == ["m2"]
    verdict = judged(tmp_path, DECLARED.replace("old = self.mean", "old = 1 * self.mean"))
    assert verdict, verdict
    assert "arrays of 2 series" in verdict.notes[0]


@pytest.mark.slow
def test_annotated_arrays_are_found_in_slots(tmp_path):
    source = DECLARED.replace("Stats:", "Stats:\n    __slots__ = ('n', 'mean', 'm2')")
    assert operation(judged(tmp_path, source), "push").wrong == ["m2"]


def test_a_proof_says_if_annotated_arrays_could_not_be_passed(tmp_path):
    verdict = judged(tmp_path, DECLARED.replace("self.n += 1", "self.n, x = self.n + 1, float(x)"))
    assert "no way to pass arrays" in verdict.notes[0]


def test_a_proof_on_floats_says_so_if_the_class_may_be_meant_for_arrays(tmp_path):
    verdict = judged(tmp_path, DECLARED.replace(": np.ndarray", ""))
    assert verdict, verdict
    assert "single numbers only" in verdict.notes[0]


@pytest.mark.slow
def test_an_array_that_is_pooled_is_a_batch_and_not_many_series(tmp_path):
    assert judged(tmp_path, POOLED)


@pytest.mark.slow
@pytest.mark.parametrize(("module", "kind"), [("numpy", "ndarray"), ("torch", "Tensor")])
def test_a_list_stands_for_an_array_in_the_constructor(tmp_path, module, kind):
    pytest.importorskip(module)
    stats, zeros = written(tmp_path, SUPPLIED.format(module=module, kind=kind)), [0, 0]
    assert sm.verify(stats, args={"mean": zeros, "m2": zeros})
    assert zeros == [0, 0]
    assert statuses(sm.verify(stats, args={"mean": zeros, "m2": [0, 1]}))["__init__"] == "refuted"


@pytest.mark.slow
def test_the_shape_of_a_tensor_is_a_size(tmp_path):
    pytest.importorskip("torch")
    verdict = judged(tmp_path, FLATTENING)
    assert (verdict.status, verdict.order) == ("proved", 2), verdict


def test_a_count_of_calls_is_not_taken_for_the_weight(tmp_path):
    verdict = judged(tmp_path, COUNTS_CALLS)
    assert (verdict.status, verdict.roles["calls"]) == ("proved", "tally"), verdict
    assert judged(tmp_path, COUNTS_CALLS.replace("len(xs)", "1")).status != "proved"
    reader = "\n    def mean(self): return self.total / self.calls"
    assert judged(tmp_path, COUNTS_CALLS + reader).status != "proved"


@pytest.mark.slow
def test_the_method_copy_takes_no_type(tmp_path):
    source = WELFORD.replace("(self):", "(self, nelem):", 1).replace("0.0", "np.zeros(nelem)")
    source = f"import numpy as np\n{source}\n    def get_mean(self): return self.mean.copy()"
    assert judged(tmp_path, source)
    reader = operation(judged(tmp_path, source.replace("copy()", "copy(dtype='d')")), "get_mean")
    assert "raises TypeError" in reader.counterexample.failure


def test_a_base_that_is_not_installed_is_named(tmp_path):
    source = "import not_installed\n" + WELFORD.replace("Stats:", "Stats(not_installed.Base):")
    with pytest.raises(InputError, match="No module named 'not_installed'"):
        written(tmp_path, source)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1, 2])
def test_a_function_may_return_tensors(factor):
    torch = pytest.importorskip("torch")

    def merge(a, b):
        n, mean, s2 = (torch.tensor(pair, dtype=torch.float64) for pair in zip(a, b, strict=True))
        centre = (n * mean).sum() / n.sum()
        return n.sum(), centre, (s2 + factor * n * (mean - centre) ** 2).sum()

    assert sm.verify(merge, op="merge", order=2).status == ("proved", "refuted")[factor - 1]
