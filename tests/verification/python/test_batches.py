"""A batch is proved for every length, and an array for every content of its other series."""

from textwrap import indent

import pytest

from tests.verification.styles import BATCHED, WELFORD, judged, operation, statuses

CHAN = """
gap = centre - self.mean
self.m2 += squares + gap**2 * size * self.n / (self.n + size)
self.n += size
self.mean += gap * size / self.n
"""
SIZE = "size = len(xs)\ncentre = sum(xs) / size\n"
TENSORS = """
import torch

class Stats(torch.nn.Module):
    def __init__(self, num_features):
        super().__init__()
        self.register_buffer("mean", torch.zeros(num_features))
        self.register_buffer("var", torch.ones(num_features))
        self.register_buffer("count", torch.tensor(0))

    @torch.no_grad()
    def update(self, x):
        size = x.size(0)
        var, mean = torch.var_mean(x, dim=0, unbiased=False)
        total, gap = self.count + size, mean - self.mean
        self.mean.add_(gap * size / total)
        cross = gap.pow(2) * self.count * size / total
        self.var.copy_((self.var * self.count + var * size + cross) / total)
        self.count += size
"""


def extended(folder, body):
    source = f"import itertools, math\n{WELFORD}\n    def extend(self, xs):\n"
    return operation(judged(folder, source + indent(body, " " * 8)), "extend")


RIGHT = [
    "for x in xs: self.push(x)",
    "for i in range(len(xs)): self.push(xs[i])",
    SIZE + "squares = sum([(x - centre) ** 2 for x in xs])" + CHAN,
    "xs = [float(x) for x in xs]\n"
    + SIZE
    + "squares = math.fsum(x * (x - centre) for x in xs)"
    + CHAN,
    SIZE + "squares = sum((x - xs[0]) ** 2 for x in xs) - size * (centre - xs[0]) ** 2" + CHAN,
    "n, mean, m2 = self.n, self.mean, self.m2\n"
    "for x in xs:\n n += 1\n d = x - mean\n mean += d / n\n m2 += d * (x - mean)\n"
    "self.n, self.mean, self.m2 = n, mean, m2",
    "size = centre = squares = 0\n"
    "for size, x in enumerate(xs, 1):\n d = x - centre\n centre += d / size\n"
    " squares += d * (x - centre)" + CHAN,
]
# Each is right on every batch of up to 50 small values.
LONG_OR_LARGE = [
    "for x in xs[:50]: self.push(x)",
    "for x in itertools.islice(xs, 50): self.push(x)",
    "for i, x in enumerate(xs):\n if i == 50: break\n self.push(x)",
    "for i, x in enumerate(xs):\n if i != 50: self.push(x)",
    "for x, _ in zip(xs, range(50)): self.push(x)",
    "k = 0\nfor x in xs:\n k += 1\n self.push(x + (k > 50))",
    "for x in xs: self.push(min(x, 1e9))",
    "for x in xs: self.push(x + (not isinstance(xs, list) and len(xs) > 50))",
    "for x in xs:\n self.push(x)\n if x > 1e9: return",
    "seen = []\nfor x in xs:\n seen.append(x)\n self.push(x + (len(seen) > 50))",
    "for x in xs: self.push(x)\nself.m2 += len(xs) > 50",
    SIZE + "squares = sum((x - centre) ** 2 for x in xs if x < 1e9)" + CHAN,
    SIZE + "squares = sum(itertools.islice(((x - centre) ** 2 for x in xs), 50))" + CHAN,
    SIZE + "squares = sum([(x - centre) ** 2 for x in xs][:50])" + CHAN,
]
WRONG = [
    SIZE + "squares = sum((x - xs[0]) ** 2 for x in xs)" + CHAN,
    SIZE + "squares = sum(sum((x - y) ** 2 for y in xs) for x in xs)" + CHAN,
    SIZE + "squares = 0\nfor x in xs: squares = (x - centre) ** 2" + CHAN,
]


def some(bodies):
    """All but the first are left to the slow run."""
    return [pytest.param(body, marks=[pytest.mark.slow] * bool(i)) for i, body in enumerate(bodies)]


@pytest.mark.parametrize("body", some(RIGHT))
def test_a_loop_is_proved_by_its_body(tmp_path, body):
    verdict = extended(tmp_path, body)
    assert (verdict.status, verdict.op) == ("proved", "update"), verdict


@pytest.mark.parametrize("body", some(LONG_OR_LARGE))
def test_a_proof_for_short_batches_is_no_proof(tmp_path, body):
    assert extended(tmp_path, body).status != "proved"


EXTREMES = """
class Stats:
    def __init__(self):
        self.n, self.mean, self.m2, self.low, self.high = 0, 0.0, 0.0, 0.0, 0.0

    def push(self, x):
        if self.n == 0 or x < self.low:
            self.low = x
        if self.n == 0 or x > self.high:
            self.high = x
        self.n += 1
        delta = x - self.mean
        self.mean += delta / self.n
        self.m2 += delta * (x - self.mean)

    def extend(self, xs):
        for x in xs:
            self.push(x)
"""


@pytest.mark.slow
def test_a_loop_may_keep_a_minimum_and_a_maximum(tmp_path):
    assert statuses(judged(tmp_path, EXTREMES))["extend"] == "proved"


@pytest.mark.slow
def test_a_loop_whose_sums_depend_on_the_extremes_is_not_proved(tmp_path):
    source = EXTREMES.replace("self.push(x)", "self.push(x + (self.high - self.low > 1e9))")
    assert statuses(judged(tmp_path, source))["extend"] != "proved"


@pytest.mark.parametrize("body", some(WRONG))
def test_a_wrong_sum_is_refuted(tmp_path, body):
    assert extended(tmp_path, body).wrong == ["m2"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("np.var(xs, axis=0)", "np.var(xs)"),
        ("np.var(xs, axis=0)", "np.var(xs, axis=0, ddof=1)"),
        ("np.square(gap)", "np.square(np.ravel(gap)[0])"),
    ],
)
def test_a_reduction_over_the_wrong_numbers_is_refuted(tmp_path, right, wrong):
    assert statuses(judged(tmp_path, BATCHED.replace(right, wrong)))["update"] == "refuted"


@pytest.mark.slow
def test_an_array_changed_through_another_name_is_seen(tmp_path):
    source = WELFORD.replace("(self):", "(self, size):", 1).replace("0.0", "np.zeros(size)")
    source = "import numpy as np\n" + source.replace("delta = x - self.mean", "old = self.mean")
    source = source.replace("delta", "(x - old)")
    assert operation(judged(tmp_path, source), "push").wrong == ["m2"]
    assert judged(tmp_path, source.replace("old = self.mean", "old = self.mean.copy()"))


@pytest.mark.slow
def test_an_integer_array_limits_the_count(tmp_path):
    source = BATCHED.replace("self.count = 0", "self.count = np.int32(0)")
    source = source.replace("np.square(gap) * self.count * size", "self.count * size * gap**2")
    verdict = judged(tmp_path, source)
    assert verdict.status == "undecided"
    assert verdict.max_count**2 // 4 < 2**31
    assert judged(tmp_path, source, max_count=verdict.max_count)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("right", "wrong"),
    [("", ""), (", unbiased=False", ""), ("gap.pow(2)", "(mean - self.mean).pow(2)")],
)
def test_tensors(tmp_path, right, wrong):
    pytest.importorskip("torch")
    verdict = judged(tmp_path, TENSORS.replace(right, wrong))
    assert (verdict.order, verdict.roles["count"]) == (2, "weight")
    assert operation(verdict, "update").wrong == ["var"] * bool(right)
    assert verdict.status == ("refuted" if right else "proved")
