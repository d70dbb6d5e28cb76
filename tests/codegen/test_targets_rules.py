"""Empty states, zero weights, constant data and bad input are the same in every target."""

import math
from functools import reduce

import numpy as np
import pytest

from tests.codegen.toolchains import PYTHONS, TOOLS, slow_for

NAN, INF = math.nan, math.inf
XS, WS = [2.0, 3.5, 7.0, 15.0], [1.0, 0.5, 2.0, 0.25]
CASES = [(tool, form) for tool in [*TOOLS, "numpy", "python"] for form in ("stable", "paper")]


@pytest.fixture(
    params=slow_for([*CASES, ("numba", "stable")], ("javac", "paper"), ("go", "paper")),
    ids="-".join,
)
def m(request, built):
    tool, form = request.param
    return built(tool, 4, form)


@pytest.fixture
def state(m):
    return m.update(m.empty(), XS, WS)


def test_no_data_has_no_moments_and_is_the_identity(m, state):
    weight, *rest = m.moments(m.empty())
    assert weight == 0
    assert np.isnan(rest).tolist() == [True] * 4
    assert set(m.empty()) == {0}
    assert m.merge(m.empty(), state) == m.merge(state, m.empty()) == state
    assert m.merge(m.empty(), m.empty()) == m.empty()
    for start in (m.empty(), state):
        assert m.update(start, []) == m.remove(start, []) == m.update(start, [], []) == start


@pytest.mark.parametrize("value", [0.1, -1e300, 1e12 + 0.1])
def test_constant_data_is_exact(m, value):
    weights = [0.1, 0.7, 49.0, 3e-5] * 10
    pushed = reduce(lambda state, w: m.push(state, value, w), weights[:4], m.empty())
    merged = m.merge(pushed, m.update(m.empty(), [value] * 40, weights))
    for state in (pushed, merged, m.remove(m.update(merged, [value] * 70), [value] * 33)):
        assert m.moments(state)[1:] == (value, 0, 0, 0)


@pytest.mark.parametrize("junk", [NAN, INF, 1e300])
def test_a_value_of_weight_zero_is_dropped(m, state, junk):
    for start in (m.empty(), state):
        assert m.push(start, junk, 0.0) == start
        assert m.update(start, [junk] * 3, [0.0, -0.0, 0.0]) == start
        assert m.remove(start, [junk], [0.0]) == start
    xs, ws = [junk, 2.0, junk, 3.5, 7.0, 15.0, junk] * 9, [0.0, 1.0, 0.0, 0.5, 2.0, 0.25, 0.0] * 9
    ninefold = m.update(m.empty(), xs, ws)
    assert m.moments(ninefold)[1:] == pytest.approx(m.moments(state)[1:], rel=1e-13)
    assert m.moments(m.remove(ninefold, xs[7:], ws[7:])) == pytest.approx(m.moments(state))


def test_whole_blocks_of_weight_zero_are_passed_over(m, state):
    xs, ws = [NAN] * 9000, [0.0] * 9000
    xs[2100:9000:2200], ws[2100:9000:2200] = XS, WS
    assert m.moments(m.update(m.empty(), xs, ws)) == pytest.approx(m.moments(state), rel=1e-13)
    assert m.remove(state, xs, ws) == m.empty()


@pytest.mark.parametrize("bad", [-1.0, -5e-324, NAN, INF, -INF])
def test_a_bad_weight_is_refused(m, state, bad):
    late = [1e-6] * 2100 + [bad]  # after a whole block of good ones
    for call in (
        lambda: m.push(state, 1.0, bad),
        lambda: m.update(state, [1.0] * len(late), late),
        lambda: m.remove(state, [1.0] * len(late), late),
        lambda: m.from_moments(bad, 0.0, 1.0, 0.0, 3.0),
    ):
        with pytest.raises(ValueError, match=r"refused|finite and not negative"):
            call()


@pytest.mark.parametrize("tool", [*(t for t in TOOLS if t not in ("gcc", "g++")), *PYTHONS])
@pytest.mark.parametrize("ws", [[], [1.0], [1.0] * 3])
def test_weights_must_be_as_many_as_the_values(built, tool, ws):
    m = built(tool)
    for call in (m.update, m.remove):
        with pytest.raises(ValueError, match=r"refused|as many weights"):
            call(m.update(m.empty(), XS), [1.0, 2.0], ws)


def test_removing_everything_leaves_a_clean_empty_state(m):
    xs, ws = [1e9 + k for k in range(30)], [0.1 * k for k in range(30)]
    state = reduce(lambda s, point: m.push(s, *point), zip(xs, ws, strict=True), m.empty())
    assert m.remove(state, xs[::-1], ws[::-1]) == m.empty()


def test_removing_too_much_is_refused(m, state):
    for start, xs, ws in [(state, XS, None), (state, [7.0], [3.750001]), (m.empty(), [1.0], None)]:
        with pytest.raises(ValueError, match=r"refused|more weight than"):
            m.remove(start, xs, ws)


@pytest.mark.parametrize("xs", [[NAN, 1.0], [1.0, NAN], [INF, 1.0], [1.0, INF], [-INF]])
def test_a_value_that_is_not_finite_makes_the_moments_nan(m, state, xs):
    with np.errstate(invalid="ignore"):
        bad = m.update(m.empty(), xs)
        for spoilt in (bad, reduce(m.push, xs, state), m.merge(state, bad)):
            weight, _, *central = m.moments(spoilt)
            assert weight in (len(xs), len(xs) + sum(WS))
            assert np.isnan(central).all()


def test_from_moments_is_the_inverse_of_moments(m, state):
    restored = m.from_moments(*m.moments(state))
    expected = m.moments(m.push(state, 4.0))
    assert m.moments(m.push(restored, 4.0)) == pytest.approx(expected, rel=1e-14)
    assert m.from_moments(*m.moments(m.empty())) == m.empty()
    with pytest.raises(ValueError, match=r"refused|cannot be negative"):
        m.from_moments(1.0, 0.0, -1.0, 0.0, 3.0)
