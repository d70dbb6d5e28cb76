"""No estimate misses the truth; the bounds are not idle; and a shrunken bound is caught."""

import numpy as np
import pytest
from hypothesis import given

import symmoments as sm
from symmoments.accumulators.bounds import cell_means, metrics
from symmoments.intervals import cell, ladder
from symmoments.oracle.reference import fractional_moment
from tests.accumulators.bounds.streams import (
    FUNCTIONS,
    KINDS,
    POWERS,
    SEEDS,
    holds,
    miss,
    pick,
    stream,
    true_mean,
)


def attempted(estimate, truth):
    """The estimate and the truth, or None for a refusal."""
    try:
        return estimate(), truth()
    except sm.ConvergenceError:
        return None


def in_cells(rng, batches):
    """Few cells, so that they are wide and are merged often."""
    blank = sm.PiecewiseMoments(pick(rng, (2, 3, 8)), pick(rng, (2, 8, 30, 100)))
    if rng.random() < 0.5:
        return sum(blank.copy().update(*batch) for batch in batches)
    for batch in batches:
        blank.update(*batch)
    return blank


def piecewise_moment(rng):
    (x, w, batches), p, kind = stream(rng), pick(rng, POWERS), pick(rng, KINDS)
    cells = in_cells(rng, batches)
    found = attempted(lambda: cells.moment(p, kind), lambda: fractional_moment(x, p, kind, w))
    assert found or p * np.log10(np.ptp(x)) > 300  # only an overflow is refused
    return found


def piecewise_metric(rng):
    (x, w, batches), g = stream(rng), pick(rng, FUNCTIONS)
    return attempted(lambda: in_cells(rng, batches).metric(g), lambda: true_mean(g, x, w))


def fractional(rng):
    x, w, batches = stream(rng, ("gap", "gap", "gap", "ties", "outlier", "constant", "cauchy"))
    f = sm.FractionalMoment(pick(rng, POWERS), pick(rng, KINDS), pick(rng, (1, 4, 30)))
    for batch in batches:
        f.update(*batch)
    return attempted(f.estimate, lambda: fractional_moment(x, f.order, f.kind, w))


def taylor(rng):
    """Merged parts, with the last batch stored, evaluated directly, or stored and removed."""
    (x, w, batches), g = stream(rng), pick(rng, FUNCTIONS)
    blank = sm.Moments(pick(rng, (2, 3, 8)), exact=bool(rng.random() < 0.15))
    m = sum((blank.copy().update(*batch) for batch in batches[:-1]), blank)
    last, fate, kept = batches[-1], pick(rng, ("stored", "direct", "removed")), m.count
    if fate == "direct":
        return attempted(lambda: m.metric(g, *last), lambda: true_mean(g, x, w))
    m.update(*last)
    if fate == "removed" and kept and (w is None or w[:kept].sum() > 1e-6 * w.sum()):
        m.remove(*last)
        x, w = x[:kept], None if w is None else w[:kept]
    return attempted(lambda: m.metric(g), lambda: true_mean(g, x, w))


TRIALS = [piecewise_moment, piecewise_metric, fractional, taylor]
pytestmark = pytest.mark.filterwarnings("ignore::symmoments.errors.PrecisionWarning")


@pytest.mark.parametrize("trial", TRIALS)
@given(seed=SEEDS)
def test_no_estimate_misses(trial, seed):
    found = trial(np.random.default_rng(seed))
    assert found is None or holds(*found)


@pytest.mark.parametrize("trial", TRIALS)
def test_a_shrunken_bound_is_caught_and_refusals_are_few(trial):
    found = [pair for seed in range(30) if (pair := trial(np.random.default_rng(seed)))]
    assert len(found) >= 15
    assert all(holds(*pair) for pair in found)
    assert not all(holds((value, error / 4), truth) for (value, error), truth in found)


@pytest.mark.parametrize("terms", [1, 2, 4, 8])
def test_the_binomial_tail_bound_is_near_the_error(terms):
    f = sm.FractionalMoment(2.5, "upper", terms).update([0, 1, 5, 6]).update([4])
    estimate = f.estimate()
    assert (
        1 <= estimate.error / miss(estimate, fractional_moment([0, 1, 5, 6, 4], 2.5, "upper")) < 3
    )


@pytest.mark.parametrize("order", [2, 4, 8])
@pytest.mark.parametrize("g", ["log(x)", "1/x", "exp(x)*cos(x)"])
def test_the_taylor_remainder_is_near_the_error(g, order):
    # The value is the middle of an interval, so on some data it is far closer than it promises.
    samples = [1 + np.random.default_rng(0).beta(a, 10 - a, 30) for a in (1, 9)]
    for blank in (sm.Moments(order), sm.PiecewiseMoments(order, cells=2)):
        found = [(blank.copy().update(x).metric(g), true_mean(g, x)) for x in samples]
        assert 1 <= min(estimate.error / miss(estimate, truth) for estimate, truth in found) < 30


def point_at_the_mean():
    """A low power magnifies the rounding of the mean."""
    x, w = [0.1, 0.2, 0.3], [0.1, 0.7, 0.1]
    estimate = sm.FractionalMoment(0.01).update(x, w).estimate()
    return estimate, fractional_moment(x, 0.01, "absolute", w)


def tenths_in_a_cell():
    x, w = [1.0] * 1000 + [-1.0], [0.1] * 1000 + [100]
    return sm.PiecewiseMoments(2, 2).update(x, w).metric("x"), true_mean("x", x, w)


def lost_weights():
    m, light = sm.Moments(2).push(0.0), sm.Moments(2).push(1.0, 1e-16)
    for _ in range(300):
        m += light
    return m.push(-1.0).metric("x"), true_mean("x", [0, *[1] * 300, -1], [1, *[1e-16] * 300, 1])


def no_rounding(module):
    right = module.around
    return module, "around", lambda value, roundings, slack=0.0: right(value, -2)


ROUNDING = {
    "ladder": (point_at_the_mean, [no_rounding(ladder)]),
    "cells": (tenths_in_a_cell, [no_rounding(cell), no_rounding(cell_means)]),
    "moments": (lost_weights, [(metrics, "_rounding", lambda known: 0.0)]),
}


@pytest.mark.parametrize("name", ROUNDING)
def test_each_allowance_for_rounding_is_needed(name, monkeypatch):
    case, patches = ROUNDING[name]
    assert holds(*case())
    for patch in patches:
        monkeypatch.setattr(*patch)
    assert not holds(*case())


@pytest.mark.parametrize("g", ["x*abs(x)", "max(x - 2, 0)^2", "sign(x - 1) + min(x, 0.5)"])
@pytest.mark.parametrize("reach", [1, 2, 4])
@pytest.mark.parametrize("centre", [1, 1.5, 2, 3])
def test_a_kink_where_two_pieces_of_the_range_meet(g, reach, centre):
    x = centre + reach * np.linspace(-1, 1, 9)
    for blank in (sm.Moments(4), sm.PiecewiseMoments(4, cells=2)):
        assert holds(blank.update(x).metric(g), true_mean(g, x))
