"""The readers, pop, decay and pairs, in every target that runs, against NumPy and SciPy."""

import math
from functools import reduce

import numpy as np
import pytest
from scipy import stats

from symmoments.oracle.digits import correct_digits
from tests.codegen.toolchains import PYTHONS, TOOLS, slow_for

EVERY = [*TOOLS, *PYTHONS]
XS = np.random.default_rng(0).lognormal(size=40)
COUNTS = np.random.default_rng(1).integers(1, 5, size=40)


@pytest.fixture(
    params=slow_for([*EVERY, "gcc paper", "python paper", "go paper"], "numba", "go paper")
)
def m(request, built):
    tool, *form = request.param.split()
    return built(tool, 4, *form)


def pushed(m, *columns):
    return reduce(lambda state, row: m.push(state, *row), zip(*columns, strict=True), m.empty())


def test_the_readers_are_numpys_and_scipys_with_weights_as_repeats(m):
    state, xs = m.update(m.empty(), XS, COUNTS), np.repeat(XS, COUNTS)
    found = [m.mean(state), m.var(state), m.std(state), m.skew(state), m.kurtosis(state)]
    expected = [xs.mean(), xs.var(), xs.std(), stats.skew(xs), stats.kurtosis(xs)]
    found += [m.var(state, 1), m.std(state, 1.5), m.skew(state, False), m.kurtosis(state, False)]
    expected += [xs.var(ddof=1), xs.std(ddof=1.5)]
    expected += [stats.skew(xs, bias=False), stats.kurtosis(xs, bias=False)]
    assert found == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("tool", slow_for(EVERY, "numba"))
def test_the_readers_keep_their_digits_far_from_zero(built, tool):
    m, xs = built(tool), XS + 1e12
    state, near = pushed(m, xs), xs - 1e12
    found = [m.var(state, 1), m.skew(state), m.kurtosis(state)]
    expected = [near.var(ddof=1), stats.skew(near), stats.kurtosis(near)]
    assert min(map(correct_digits, found, expected)) >= 13.5


def test_what_the_data_does_not_define_is_nan(m):
    empty, constant = m.empty(), m.update(m.empty(), [0.1] * 5)
    two, three = m.update(empty, [1.0, 2.0]), m.update(empty, [1.0, 2.0, 4.0])
    undefined = [read(empty) for read in (m.mean, m.var, m.std, m.skew, m.kurtosis)]
    undefined += [m.var(empty, -1), m.var(two, 2), m.std(two, 3), m.skew(constant)]
    undefined += [m.kurtosis(constant), m.skew(two, False), m.kurtosis(three, False)]
    assert np.isnan(undefined).all()
    assert (m.var(constant), m.std(constant, 1), m.var(two, 1)) == (0, 0, 0.5)
    assert math.isfinite(m.skew(three, False))


def test_a_nan_in_the_data_is_not_taken_for_a_variance_of_zero(m):
    state = pushed(m, [1.0, math.nan, 3.0])
    assert np.isnan([read(state) for read in (m.mean, m.var, m.std, m.skew, m.kurtosis)]).all()


def test_pop_undoes_push_and_leaves_a_clean_empty_state(m):
    ws = np.random.default_rng(2).uniform(0.1, 2, len(XS))
    state = pushed(m, XS, ws)
    for k in range(len(XS)):
        if k == 20:
            assert m.moments(state) == pytest.approx(m.moments(pushed(m, XS[k:], ws[k:])), rel=1e-9)
            assert m.pop(state, math.nan, 0.0) == state
        state = m.pop(state, XS[k], ws[k])
    assert state == m.empty()


def test_pop_and_decay_refuse_what_the_others_do(m):
    state = m.push(m.empty(), 1.0)
    for bad in (-1.0, math.nan, math.inf):
        for call in (lambda w: m.pop(state, 1.0, w), lambda factor: m.decay(state, factor)):
            with pytest.raises(ValueError, match=r"refused|finite and not negative"):
                call(bad)
    for start, w in ((state, 1.001), (m.empty(), 1.0)):
        with pytest.raises(ValueError, match=r"refused|more weight than"):
            m.pop(start, 1.0, w)


def test_decay_scales_the_old_weights(m):
    state = reduce(lambda state, x: m.push(m.decay(state, 0.9), x), XS, m.empty())
    expected = m.update(m.empty(), XS, 0.9 ** np.arange(len(XS))[::-1])
    assert m.moments(state) == pytest.approx(m.moments(expected), rel=1e-13)
    assert m.decay(state, 0.0) == m.decay(m.decay(state, 1e-200), 1e-200) == m.empty()


def test_no_variance_is_negative(m):
    state = pushed(m, [0.1, 0.7, 0.3, 0.3, 0.3])
    states = [m.remove(m.remove(state, [0.1]), [0.7]), m.pop(m.pop(state, 0.1), 0.7)]
    for seed in range(12):
        xs = np.random.default_rng(seed).normal(size=3)
        states.append(m.pop(m.pop(pushed(m, [*xs, xs[2]]), xs[0]), xs[1]))
    for left in states:
        _, _, m2, _, m4 = m.moments(left)
        assert 0 <= min(m2, m4, m.var(left, 1), m.std(left)) <= m.std(left) < 1e-7
        assert m.moments(m.from_moments(*m.moments(left)))[2] == pytest.approx(m2)
    assert min(left[-3] for left in states) < 0  # or else this test would show nothing


@pytest.mark.parametrize("ws", [(1e11, 1, 1), (1e14, 1, 1), (1e11, 0.25, 0.25)], ids=str)
@pytest.mark.parametrize("tool", slow_for(EVERY, "numba"))
def test_what_a_heavy_value_leaves_is_kept(built, tool, ws):
    m, xs, ws = built(tool), [1.0, 5.0, 7.0], list(map(float, ws))
    for state in (pushed(m, xs, ws), m.update(m.empty(), xs, ws)):
        for left in (m.remove(state, xs[:1], ws[:1]), m.pop(state, xs[0], ws[0])):
            assert m.moments(left)[:3] == pytest.approx((2 * ws[1], 6, 1), rel=1e-12)


@pytest.mark.parametrize("tool", slow_for(EVERY, "numba"))
def test_a_tiny_first_weight_does_no_harm(built, tool):
    m = built(tool)
    state = pushed(m, [9.0, 8.0, 1.0, 3.0], [1e-320, 1e-320, 1.0, 1.0])
    assert (m.mean(state), m.var(state)) == (2, 1)


@pytest.mark.parametrize("tool", slow_for(EVERY, "g++", "javac", "go", "numba"))
def test_pairs_are_numpys_and_scipys(built, tool):
    m = built(tool, 2, variables=2)
    near = XS, 3 - 2 * XS + np.random.default_rng(3).normal(size=len(XS))
    for offset in (1e12, 0.0):
        xs, ys = near[0] + offset, near[1] - offset
        state = m.merge(
            pushed(m, xs[:9], ys[:9], COUNTS[:9]), m.update(m.empty(), xs[5:], ys[5:], COUNTS[5:])
        )
        state = m.pop(m.remove(state, xs[5:8], ys[5:8], COUNTS[5:8]), xs[8], ys[8], COUNTS[8])
        x, y = np.repeat(xs - offset, COUNTS), np.repeat(ys + offset, COUNTS)
        line = stats.linregress(x, y)
        found = [m.cov(state), m.cov(state, 1), m.corr(state), m.slope(state)]
        expected = [np.cov(x, y, ddof=0)[0, 1], np.cov(x, y)[0, 1], line.rvalue, line.slope]
        assert found == pytest.approx(expected, rel=1e-13)
    assert m.intercept(state) == pytest.approx(line.intercept, rel=1e-13)
    assert m.corr(m.from_moments(*m.moments(m.decay(state, 0.5)))) == pytest.approx(line.rvalue)

    flat = m.update(m.empty(), [2.0, 2.0, math.nan], [1.0, 5.0, math.nan], [1.0, 1.0, 0.0])
    assert m.moments(flat) == (2, 2, 3, 0, 0, 4)
    assert np.isnan([m.corr(flat), m.slope(flat), m.intercept(flat), m.cov(m.empty())]).all()
    lines = [m.update(m.empty(), XS[:n], -0.7 * XS[:n]) for n in range(2, 30)]
    assert all(-1 <= m.corr(each) < -1 + 1e-14 for each in lines)
    if tool not in ("gcc", "g++"):
        with pytest.raises(ValueError, match=r"refused|as many partners"):
            m.update(state, [1.0], [1.0, 2.0])


@pytest.mark.parametrize(
    "tool", slow_for(EVERY, "g++", "gfortran", "rustc", "javac", "go", "numba")
)
def test_unweighted_code_gives_what_weights_of_one_give(built, tool):
    def worked(m):
        state = m.merge(pushed(m, XS[:9] + 1e12), m.update(m.empty(), np.tile(XS + 1e12, 60)))
        state = m.pop(m.remove(state, XS + 1e12), XS[0] + 1e12)
        return m.moments(m.decay(state, 0.5))

    assert worked(built(tool, unweighted=True)) == pytest.approx(worked(built(tool)), rel=1e-13)
