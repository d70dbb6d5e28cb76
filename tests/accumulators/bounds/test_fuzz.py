"""No `Estimate` misses, whatever has happened to the state.

The model keeps every point with its exact weight.
"""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import symmoments as sm
from symmoments.oracle.reference import fractional_moment
from tests.accumulators.bounds.streams import KINDS, POWERS, SHAPES, holds, pick, true_mean

pytestmark = pytest.mark.filterwarnings("ignore::symmoments.errors.PrecisionWarning")

FUNCTIONS = ("x", "x", "x^3 - 2*x", "sin(x)", "1/(1 + x^2)", "x*abs(x)")
PLACES = ((0, 1), (0, 1), (3, 0.01), (1e12, 1), (0, 1e-100), (2.0**60, 3))
WEIGHTS = (1.0, 1.0, 1.0, 0.1, 3.0, 1e-17, 1e-17, 1e17, 1e-200)


def exactly(values):
    return [Fraction(*value.as_integer_ratio()) for value in values]


def batch(rng, place):
    n, kind = int(pick(rng, (2, 2, 3, 12))), pick(rng, (float, float, float, np.longdouble))
    x = kind(place[0]) + (place[1] * SHAPES[pick(rng, SHAPES)](rng, n)).astype(kind)
    w = pick(rng, WEIGHTS) * (np.ones(n) if rng.random() < 0.6 else rng.uniform(0.5, 2, n))
    return x[: n - rng.integers(2)], w


def published(rng, order, x, w):
    """The moments of the data, each rounded to a float, with some of what else is known."""
    weight = sum(w)
    mean = sum(a * b for a, b in zip(x, w, strict=True)) / weight
    central = [
        sum(b * (a - mean) ** k for a, b in zip(x, w, strict=True)) / weight
        for k in range(2, order + 1)
    ]
    ends = {
        "low": np.nextafter(float(min(x)), -np.inf),
        "high": np.nextafter(float(max(x)), np.inf),
    }
    known = ends | ({"count": len(x)} if rng.random() < 0.7 else {})
    return sm.Moments.from_moments(*map(float, (weight, mean, *central)), **known)


def of_moments(rng):
    order, place = pick(rng, (2, 3, 4, 8)), pick(rng, PLACES)
    m, held = sm.Moments(order), []
    for _ in range(rng.integers(2, 7)):
        x, w = batch(rng, place)
        w, fate = (
            w[: len(x)],
            pick(rng, ("update", "update", "push", "publish", "publish", "decay")),
        )
        if fate == "publish" and place[1] > 1e-50:
            m += published(rng, order, exactly(x), exactly(w))
        elif fate == "push":
            for point in zip(x, w, strict=True):
                m.push(*point)
        else:
            m.update(x, w)
        held.append((x, exactly(w)))
        if fate == "decay":
            factor = pick(rng, (0.5, 0.3, 1e-17, 2.0**-60))
            m.decay(factor)
            held = [(x, [each * Fraction(factor) for each in w]) for x, w in held]
        while held and rng.random() < 0.45:  # most often the heaviest, which empties the state
            held.sort(key=lambda part: sum(part[1]) * (1 if rng.random() < 0.8 else -1))
            x, w = held.pop()
            m.remove(x, list(map(float, w)))
        m, g = pickle.loads(pickle.dumps(m)) if rng.random() < 0.2 else m, pick(rng, FUNCTIONS)
        if held and m.count != 0:  # without a count, a state may take itself for empty
            xs, ws = [v for x, _ in held for v in exactly(x)], [v for _, w in held for v in w]
            yield (lambda m=m, g=g: m.metric(g)), true_mean(g, xs, ws)


def of_the_others(rng):
    place, p, kind, g = (pick(rng, each) for each in (PLACES, POWERS, KINDS, FUNCTIONS))
    cells, ladder = sm.PiecewiseMoments(3, 4), sm.FractionalMoment(p, kind, 4)
    xs, ws = [], []
    for _ in range(2):
        x, w = batch(rng, place)
        try:
            cells.update(x, w[: len(x)])
        except sm.SymmomentsError:  # float64 would round a long double
            assert x.dtype != float
            continue
        ladder.update(x, w[: len(x)])
        xs, ws = xs + exactly(x), ws + exactly(w[: len(x)])
    if xs:
        truth = fractional_moment(xs, p, kind, ws)
        yield from ((ladder.estimate, truth), (lambda: cells.moment(p, kind), truth))
        yield (lambda: cells.metric(g)), true_mean(g, xs, ws)


@pytest.mark.parametrize("wanted", [120, pytest.param(10_000, marks=pytest.mark.slow)])
def test_no_estimate_misses(wanted):
    estimates, refusals, seed = 0, 0, 0
    while estimates < wanted:
        seed += 1
        for estimate, truth in (of_moments if seed % 5 else of_the_others)(
            np.random.default_rng(seed)
        ):
            try:
                assert holds(estimate(), truth), seed
                estimates += 1
            except sm.ConvergenceError:
                refusals += 1
    assert refusals < wanted / 4
