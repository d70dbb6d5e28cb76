"""The text of the loops for windows and groups, read back and run on exact numbers."""

from fractions import Fraction

import numpy as np
import pytest

from symmoments.codegen.kernels import groups, sliding
from tests.codegen.kernels.test_readback import points, read_back

ORDERS = pytest.mark.parametrize("order", [2, 5, 12])
LANES = 2


def zeros(shape):
    return np.full(shape, Fraction(0))


def central(x, w, order):
    mean = sum(w * x) / sum(w)
    moments = [sum(w * (x - mean) ** k) / sum(w) for k in range(2, order + 1)]
    return [sum(w), mean, *moments, np.count_nonzero(w), sum(w) ** 2 - sum(w * w)]


@ORDERS
@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize(("window", "block"), [(3, 3), (7, 3)])
def test_sliding(order, backend, window, block):
    kernel, fields = read_back(sliding.sliding(order, backend), LANES=LANES), order + 4
    x, w = points(order, 1, 2 * LANES * block + window + block)
    w[4] = Fraction(0)

    def laid_out(*arrays):
        return [a.reshape(*a.shape[:-2], -1) if backend == "numba" else a for a in arrays]

    cores, out = zeros((2, fields, LANES)), zeros((2, block, fields, LANES))
    if window > block:
        kernel.total(x[block:], w[block:], block, *laid_out(zeros((2, LANES)), cores))
    kernel.slide(x, w, window, *laid_out(cores, zeros((fields, LANES)), zeros((2, LANES)), out))
    for start, found in enumerate(out.transpose(0, 3, 1, 2).reshape(-1, fields)):
        own = slice(start, start + window)
        assert list(found[:-1]) == central(x[own], w[own], order)


@ORDERS
@pytest.mark.parametrize("kind", ["", "_unit"])
def test_by_group(order, kind):
    kernel = read_back(groups.by_group(order), RUN=2)
    (x, w), codes = points(order, 1, 22, unit=bool(kind)), np.arange(22) % 3 % 2
    rows = zeros((3, 2, order + (4 if kind else 7)))
    assert getattr(kernel, f"by_group{kind}")(x, w, codes, False, zeros((2, 4)), rows)
    assert rows[2].any()
    for group, found in enumerate(rows.sum(axis=0)):
        xs, ws = x[codes == group], w[codes == group]
        weight, mean, *moments, count, _ = central(xs, ws, order)
        expected = [weight, mean, 0, *(weight * m for m in moments), min(xs), max(xs)]
        assert list(found) == expected + ([] if kind else [count, sum(ws * ws), min(ws)])
