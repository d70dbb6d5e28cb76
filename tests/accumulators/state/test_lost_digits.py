"""A statistic with under six digits warns, and one with nine or more seldom does."""

import warnings

import mpmath
import numpy as np
import pytest

import symmoments as sm
from symmoments.oracle.digits import correct_digits
from symmoments.oracle.reference import reference
from tests.accumulators.bounds.streams import pick
from tests.accumulators.truth import worst_digits

SHAPES = {
    "two points": lambda rng, n: (rng.random(n) < rng.uniform(0.1, 0.9)).astype(float),
    "two other points": lambda rng, n: rng.choice(rng.normal(size=2), n),
    "uniform": lambda rng, n: rng.random(n),
    "normal": lambda rng, n: 1e6 + rng.normal(size=n),
    "lognormal": lambda rng, n: rng.lognormal(0, 2, n),
    "cauchy": lambda rng, n: rng.standard_cauchy(n),
}
WEIGHTS = (
    lambda rng, n: np.ones(n),
    lambda rng, n: np.ones(n),
    lambda rng, n: rng.random(n),
    lambda rng, n: 10 ** rng.uniform(-5, 5, n),
    lambda rng, n: 10 ** rng.uniform(-150, 150, n),
    lambda rng, n: 10 ** rng.uniform(-150, 150) * rng.random(n),
)


def merged(rng, order, x, w):
    cuts = np.sort(rng.integers(1, len(x), rng.integers(1, 5)))
    parts = zip(np.split(x, cuts), np.split(w, cuts), strict=True)
    return sum(sm.moments(values, order, weights) for values, weights in parts)


def pushed(rng, order, x, w):
    m = sm.Moments(order)
    for point in zip(x, w, strict=True):
        m.push(*point).count  # noqa: B018  (a reading merges each value on its own)
    return m


def outcomes(seed, orders):
    """The digits of some moments of one seeded stream, and whether each warned."""
    rng = np.random.default_rng(seed)
    order, build = pick(rng, orders), pushed if seed % 8 == 0 else merged
    n = pick(rng, (10, 40) if build is pushed else (10, 60, 200))
    x, w = SHAPES[pick(rng, SHAPES)](rng, n), pick(rng, WEIGHTS)(rng, n)
    x = np.sort(x) if rng.random() < 0.6 else x
    m, truth = build(rng, order, x, w), reference(x, order, w)
    for k in (2, order // 2, order - 1, order):
        size = truth.absolute(k)
        if size == 0 or 1e-300 < size < 1e300:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", sm.PrecisionWarning)
                value = m.moment(k)
            yield correct_digits(value, truth.moment(k), size), bool(caught)


def check(seeds, orders):
    found = [pair for seed in seeds for pair in outcomes(seed, orders)]
    lost, kept = [w for d, w in found if d < 6], [w for d, w in found if d >= 9]
    assert lost
    assert all(lost)
    assert sum(kept) < 0.01 * len(kept)


@pytest.mark.slow
def test_merges_and_pushes_warn_when_they_should():
    check(range(40), (12, 20, 64))


@pytest.mark.slow
def test_the_same_at_length():
    check(range(40, 2040), (12, 13, 16, 20, 24, 30, 41, 48, 64))


@pytest.mark.parametrize("k", [30, 64])
def test_a_merge_of_two_points_warns_of_the_top_moment_alone(k):
    x = [0.0] * 100 + [1.0] * 100
    m = sm.moments(x[:110], k) + sm.moments(x[110:], k)
    with pytest.warns(sm.PrecisionWarning) as caught:
        m.moment(k)
    assert caught[0].filename == __file__
    assert (m.mean(), m.var(), m.kurtosis()) == pytest.approx((0.5, 0.25, -2), rel=1e-14)


@pytest.mark.parametrize("number", [complex, mpmath.mpf])
def test_so_does_a_merge_of_other_numbers_that_round(number):
    x = [number(0)] * 100 + [number(1)] * 100
    m = sm.moments(x[:110], 40) + sm.moments(x[110:], 40)
    with pytest.warns(sm.PrecisionWarning):
        m.moment(40)
    assert complex(m.moment(4)) == pytest.approx(2**-4)
    halves = sm.moments(x[::2], 40) + sm.moments(x[1::2], 40)
    assert complex(halves.moment(40)) == pytest.approx(2**-40)


def test_a_loss_is_remembered_by_a_copy_and_a_file(tmp_path):
    with pytest.warns(sm.PrecisionWarning, match="removal"):
        m = sm.moments([0.3, 7e11, 1.1, 2.6]).remove([7e11])
    m.var()  # it has just said so
    m.save(tmp_path / "m.json")
    for later in (m.copy(), sm.load(tmp_path / "m.json"), m.push(1.0)):
        with pytest.warns(sm.PrecisionWarning, match="statistic"):
            later.var()
        assert "count=" in repr(later)


def window_outcomes(x, size, order=4):
    m = sm.moments(x[:size], order)
    for end in range(size, len(x)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sm.PrecisionWarning)
            m.push(x[end]).remove([x[end - size]])
            values = {k: m.moment(k) for k in range(2, order + 1)}
        if end % 10 == 0:
            truth = reference(x[end - size + 1 : end + 1], order)
            digits = (
                correct_digits(v, truth.moment(k), truth.absolute(k)) for k, v in values.items()
            )
            yield min(digits), bool(caught)


def test_a_window_over_a_ramp_seldom_warns_with_nine_digits_left():
    found = list(window_outcomes([0.1 * i for i in range(2000)], 20))
    kept = [warned for digits, warned in found if digits >= 9]
    assert all(warned for digits, warned in found if digits < 6)
    assert sum(kept) < 0.01 * len(kept)


def history(seed):
    """Batches come, decay and go. The digits of what is left, and whether anything warned."""
    rng = np.random.default_rng(seed)
    order, kept, m = pick(rng, (2, 4, 7)), [], None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sm.PrecisionWarning)
        for _ in range(rng.integers(3, 9)):
            n = pick(rng, (1, 1, 3, 20))
            x = 10 ** rng.uniform(0, 4) * SHAPES["lognormal"](rng, n)
            kept.append([x, pick(rng, WEIGHTS[:4])(rng, n)])
            m = sm.moments(x, order, kept[-1][1]) if m is None else m.update(*kept[-1])
            if rng.random() < 0.3:  # it rounds the sums, and leaves the weights all but exact
                m.decay(0.75).decay(4 / 3 * 2.0**-3)
                kept = [[x, w * 2.0**-3] for x, w in kept]
            if len(kept) > 2 and rng.random() < 0.6:
                m.remove(*kept.pop(rng.integers(len(kept))))
        return worst_digits(m, *map(np.concatenate, zip(*kept, strict=True))), bool(caught)


@pytest.mark.parametrize("seeds", [150, pytest.param(4000, marks=pytest.mark.slow)])
def test_no_history_of_removals_loses_its_digits_in_silence(seeds):
    found = [history(seed) for seed in range(seeds)]
    lost = [warned for digits, warned in found if digits < 6]
    assert lost
    assert all(lost)
    assert sum(warned for _, warned in found) < seeds / 2


@pytest.mark.slow
@pytest.mark.parametrize(("name", "k"), [("kstat", 8), ("kstat", 16), ("cumulant", 64)])
def test_a_formula_that_cancels_warns_too(name, k):
    found = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        x = SHAPES[pick(rng, ("uniform", "normal", "lognormal"))](rng, k + pick(rng, (0, 0, 2, 99)))
        exact = sm.moments(x, k, exact=True)
        truth = getattr(exact, name)(k)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sm.PrecisionWarning)
            value = getattr(sm.moments(x, k), name)(k)
        size = max(abs(truth), exact.var() ** (k // 2))
        found.append((correct_digits(value, truth, size), bool(caught)))
    assert all(warned for digits, warned in found if digits < 6)
    assert not any(warned for digits, warned in found if digits >= 9)
    assert any(warned for _, warned in found) == (name == "kstat" and k == 16)
