"""Generated code, run by its real tool chain, against the oracle."""

from functools import cache, reduce

import numpy as np
import pytest

from symmoments.oracle.digits import correct_digits
from symmoments.oracle.reference import reference
from tests.codegen.toolchains import TOOLS, slow_for

OFFSETS = (0.0, 1e4, 1e8, 1e12)
LEAST_DIGITS = 12.5
NOISE = 0.7  # digits by which the worst of many roundings varies with the order of the additions


@cache
def sample(order, offset, weighted=True, size=185):
    """Skewed values, their weights and their true moments."""
    generator = np.random.default_rng(order)
    xs = offset + generator.lognormal(0.0, 0.75, size)
    ws = generator.uniform(0.1, 2.0, size) if weighted else None
    return xs, ws, reference(xs, order, ws)


def worst_digits(module, state, truth):
    weight, mean, *central = module.moments(state)
    assert len(central) == truth.order - 1
    return min(
        correct_digits(weight, truth.weight),
        correct_digits(mean, truth.mean),
        *(correct_digits(m, truth.moment(k), truth.absolute(k)) for k, m in enumerate(central, 2)),
    )


def batches(xs, ws, size=37):
    for start in range(0, len(xs), size):
        yield xs[start : start + size], None if ws is None else ws[start : start + size]


def by_push(module, xs, ws):
    points = zip(xs) if ws is None else zip(xs, ws, strict=True)
    return reduce(lambda state, point: module.push(state, *point), points, module.empty())


def by_update(module, xs, ws):
    return reduce(lambda state, part: module.update(state, *part), batches(xs, ws), module.empty())


def by_merge(module, xs, ws):
    parts = [module.update(module.empty(), *part) for part in batches(xs, ws)]
    return module.merge(reduce(module.merge, parts[:3]), reduce(module.merge, parts[3:]))


def by_remove(module, xs, ws):
    """A part of the data goes in twice, and comes out once."""
    extra = next(batches(xs, ws, 70))
    state = module.update(module.update(module.empty(), *extra), xs, ws)
    return module.remove(state, *extra)


WAYS = (by_push, by_update, by_merge, by_remove)


@cache
def digits(module, order, way, offsets=OFFSETS):
    cases = [*(sample(order, offset) for offset in offsets), sample(order, offsets[-1], False)]
    return min(worst_digits(module, way(module, xs, ws), truth) for xs, ws, truth in cases)


def check_against_numpy(module, numpy, order, offsets=OFFSETS):
    for way in WAYS:
        bar = max(LEAST_DIGITS, digits(numpy, order, way, offsets) - NOISE)
        assert digits(module, order, way, offsets) >= bar, way.__name__


@pytest.mark.parametrize("order", slow_for([2, 4, 7, 20], 7, 20))
@pytest.mark.parametrize("tool", [*TOOLS, "python"])
def test_each_operation_keeps_the_digits_of_numpy(built, tool, order):
    check_against_numpy(built(tool, order), built("numpy", order), order)


def test_numba_keeps_the_digits_of_numpy(built):
    check_against_numpy(built("numba"), built("numpy"), 4)


@pytest.mark.parametrize("tool", slow_for([*TOOLS, "python"], "javac", "go"))
def test_the_paper_form_keeps_its_digits_near_zero_and_loses_them_far_away(built, tool):
    module = built(tool, 4, "paper")
    check_against_numpy(module, built("numpy", 4, "paper"), 4, offsets=(0.0,))
    assert 2 < digits(module, 4, by_update, (1e12,)) < 7


@pytest.mark.parametrize("order", [3, 8, 13, 24])
@pytest.mark.parametrize("target", ["numpy", "python"])
def test_batches_of_37_keep_their_digits_shuffled_or_sorted(built, target, order):
    module = built(target, order)
    for offset in OFFSETS:
        xs, ws, truth = sample(order, offset)
        rising = np.argsort(xs)
        for sequence in (slice(None), rising, rising[::-1]):
            state = by_update(module, xs[sequence], ws[sequence])
            assert worst_digits(module, state, truth) >= LEAST_DIGITS


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("tool", [*TOOLS, "numpy", "numba", "python"])
def test_a_batch_of_many_blocks(built, tool, weighted):
    module = built(tool)
    xs, ws, truth = sample(4, 1e12, weighted, size=17_003)
    once = module.update(module.empty(), xs, ws)
    assert worst_digits(module, once, truth) >= 13.5
    assert worst_digits(module, module.remove(module.merge(once, once), xs, ws), truth) >= 13.5
