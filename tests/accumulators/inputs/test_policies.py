"""Empty, constant and missing data, zero weights, NaN, infinity, and bad input."""

import copy
import datetime
import itertools
import math
import pickle
from decimal import Decimal

import numpy as np
import pytest

import symmoments as sm
from tests.accumulators.truth import fed, snapshot, worst_digits

NAN, INF = math.nan, math.inf
X = [2.0, 3.5, 7.0, 15.0]
exactness = pytest.mark.parametrize("exact", [False, True])


def central(m):
    return [m.var(), m.std(), m.moment(3), m.cumulant(4), m.skew(), m.kurtosis(bias=False)]


@exactness
@pytest.mark.parametrize(
    ("x", "weights"), [([], None), ([], []), ([1.0, NAN], [0, 0]), ([None], None), (iter([]), None)]
)
def test_no_data_gives_nan_and_is_the_identity(x, weights, exact):
    empty, full = sm.moments(x, 4, weights, exact=exact), sm.moments(X, exact=exact)
    assert (empty.count, empty.weight) == (0, 0)
    assert np.isnan([empty.mean(), empty.moment(0), *central(empty)]).all()
    for m in (empty + full, full + empty, full - empty, empty + empty + full):
        assert snapshot(m) == snapshot(full)


def test_an_empty_state_keeps_its_shape_but_merges_with_any():
    empty = sm.moments(np.empty((0, 3)))
    assert empty.mean().shape == (3,)
    assert (empty + sm.moments(X)).mean() == 6.875
    assert sm.moments(np.ones((2, 3))).update([]).count.tolist() == [2, 2, 2]


@exactness
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_too_few_points_for_a_correction(n, exact):
    m = sm.moments(X[:n], exact=exact)
    corrected = [m.var(1), m.var(1, "reliability"), m.skew(False), m.kurtosis(bias=False)]
    assert [math.isnan(value) for value in corrected] == [n < 2, n < 2, n < 3, n < 4]


def test_a_correction_that_is_all_rounding_is_nan():
    assert math.isnan(sm.moments(range(10), weights=[0.1] * 10).var(ddof=1))
    assert math.isnan(sm.moments([5.0], weights=[0.7]).var(1, "reliability"))


@pytest.mark.parametrize("value", [0.7, -1e-310, 1.7e308, 1e12 / 3, 0.0, 2**62 + 1])
@pytest.mark.parametrize("size", [1, 3, 50])
def test_constant_data_is_exact(backend, value, size):
    x, w = np.full(50, value), np.linspace(0, 3, 50)
    for m in (fed(sm.Moments(), x, size), fed(sm.Moments(), x, size, w).decay(0.3)):
        m.remove(x[:1], [0.01])
        assert (m.mean(), m.var(), m.std(1), m.moment(3)) == (float(value), 0, 0, 0)
        assert np.isnan([m.skew(), m.kurtosis(), m.kurtosis(bias=False)]).all()


@exactness
@pytest.mark.parametrize("dropped", [NAN, INF, -INF, 1e300, 50.0])
@pytest.mark.parametrize("place", [0, 2, 4])
def test_a_point_of_weight_zero_is_dropped(backend, dropped, place, exact):
    x, w = np.insert(X, place, dropped), np.insert([1.0] * 4, place, 0)
    pushed = sm.Moments(nan_policy="raise", exact=exact)
    for point in zip(x, w, strict=True):
        pushed.push(*point)
    for m in (pushed, sm.moments(x, 4, w, nan_policy="raise", exact=exact)):
        assert m.count == 4
        assert worst_digits(m, X) >= 15


@exactness
def test_nan_goes_by_the_policy_in_each_series(backend, exact):
    x = np.array([[1.0, 1.0, NAN], [2.0, NAN, NAN], [6.0, 5.0, NAN]])
    spread, omitted = (sm.moments(x, nan_policy=p, exact=exact) for p in ("propagate", "omit"))
    np.testing.assert_equal(spread.mean().astype(float), [3, NAN, NAN])
    np.testing.assert_equal(omitted.var().astype(float), [14 / 3, 4, NAN])
    assert (spread.count.tolist(), omitted.count.tolist()) == ([3, 3, 3], [3, 2, 0])
    assert omitted.push([0, 0, 8]).mean()[2] == 8


@exactness
@pytest.mark.parametrize(
    ("odd", "mean"), [([INF], INF), ([-INF], -INF), ([INF, -INF], NAN), ([INF, NAN], NAN)]
)
def test_infinity_gives_one_answer_in_any_order(backend, odd, mean, exact):
    for x in itertools.permutations([4.0, 6.5, *odd]):
        whole = sm.moments(x, exact=exact)
        for m in (whole, fed(whole._blank(), x, 1)):
            np.testing.assert_equal([m.mean(), m.weight, *central(m)], [mean, len(x), *[NAN] * 6])
    assert whole.remove(odd).var() == 1.5625


def test_omit_keeps_infinity():
    assert sm.moments([1, NAN, INF], nan_policy="omit").mean() == INF


BAD_CALLS = [
    (lambda m: m.update([1, 2], [1, -0.5]), ValueError, "-0.5"),
    (lambda m: m.update([1, 2], [NAN, 1]), ValueError, "nan"),
    (lambda m: m.update([1, 2], [1, INF]), ValueError, "inf"),
    (lambda m: m.update([1, 2], [1, 2j]), ValueError, "real"),
    (lambda m: m.update([1, 2], [1, Decimal(-3)]), ValueError, "-3"),
    (lambda m: m.update([1, 2], lambda x: x - 2), ValueError, "-1"),
    (lambda m: m.update([1, 2], [1, 2, 3]), ValueError, r"\(3,\)"),
    (lambda m: m.update([1, 2], ["1", "2"]), TypeError, "'1'"),
    (lambda m: m.update(np.ones(300_000), np.r_[np.ones(299_999), -7]), ValueError, "-7"),
    (lambda m: m.update([1, "two", 3]), TypeError, "'two'"),
    (lambda m: m.update(np.array(["1.5"])), TypeError, "'1.5'"),
    (lambda m: m.update("123"), TypeError, "'123'"),
    (lambda m: m.update({1: 2}), TypeError, "{1: 2}"),
    (lambda m: m.update([datetime.timedelta(1)]), TypeError, "timedelta"),
    (lambda m: m.update(np.array(["2026-01-01"], "M8[D]")), TypeError, "2026-01-01"),
    (lambda m: m.update([[1, 2], [3]]), ValueError, "lengths 1 and 2"),
    (lambda m: m.update(np.ones((2, 3))), ValueError, r"\(3,\)"),
    (lambda m: m.update([1, 2], axis=1), ValueError, "axis"),
    (lambda m: m.update([1, NAN]), ValueError, "nan_policy"),
    (lambda m: m.update(itertools.chain([1.0] * 140_000, ["x"])), TypeError, "'x'"),
    (lambda m: m.push(NAN), ValueError, "nan_policy"),
    (lambda m: m.push("1"), TypeError, "'1'"),
    (lambda m: m.push(1.0, -1), ValueError, "-1"),
    (lambda m: m.push([1, 2]), ValueError, "update"),
    (lambda m: m.remove([2.0], [9]), ValueError, "9"),
    (lambda m: m.remove([100.0]), ValueError, "added"),
    (lambda m: m.remove([INF]), ValueError, "added"),
    (lambda m: m.decay(-0.1), ValueError, "-0.1"),
    (lambda m: m.decay(NAN), ValueError, "nan"),
    (lambda m: m.decay("0.5"), TypeError, "'0.5'"),
    (lambda m: m.__iadd__(sm.moments(X, 3)), ValueError, "4 and 3"),
    (lambda m: m.__iadd__(sm.moments(X, exact=not m.exact)), ValueError, "exact"),
    (lambda m: m.__iadd__(sm.CoMoments(4)), TypeError, "CoMoments"),
    (lambda m: m.__isub__(3), TypeError, "int"),
    (lambda m: m.metric("x", weights=[1]), ValueError, "Pass x"),
    (lambda m: m.moment(5), ValueError, "0 to 4, not 5"),
    (lambda m: m.moment(1.5), ValueError, "1.5"),
    (lambda m: m.var(ddof="1"), TypeError, "'1'"),
    (lambda m: m.var(1, "analytic"), ValueError, "reliability"),
    (lambda m: m.skew("no"), TypeError, "'no'"),
]


@exactness
@pytest.mark.parametrize(("call", "error", "named"), BAD_CALLS)
def test_bad_input_is_named_and_changes_nothing(call, error, named, exact):
    m = sm.moments(X, nan_policy="raise", exact=exact).push(4.0)
    before = snapshot(copy.copy(m))
    with pytest.raises(error, match=named) as raised:
        call(m)
    assert isinstance(raised.value, sm.SymmomentsError)
    assert snapshot(m) == before


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: sm.Moments(1), "2 to 64, not 1"),
        (lambda: sm.Moments(65), "2 to 64, not 65"),
        (lambda: sm.Moments(2.5), "2.5"),
        (lambda: sm.CoMoments(13), "2 to 12, not 13"),
        (lambda: sm.Moments(nan_policy="drop"), "omit"),
        (lambda: sm.moments(X, 3).kurtosis(), "order=4"),
        (lambda: sm.moments([10**400, 1]), "exact=True"),
    ],
)
def test_limits(make, named):
    with pytest.raises(ValueError, match=named):
        make()


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
def test_a_copy_is_whole_and_independent(clone):
    m = sm.moments([2**60 + 1, 2**60 + 9, 2**60], nan_policy="omit").remove([2**60]).push(1e200)
    twin = clone(m)
    assert snapshot(twin) == snapshot(m)
    assert (twin.push(1.0).count, m.count) == (4, 3)


def test_operators_leave_their_operands_alone():
    a, b = sm.moments(X[:2]), sm.moments(X[2:])
    total = sum([a, b])
    assert ((a + b).count, (total - b).count, sum([a]) is a) == (4, 2, False)
    assert (a.count, b.count, total.count) == (2, 2, 4)
    a += a
    assert worst_digits(a, X[:2] * 2) >= 15


def test_results_belong_to_the_caller():
    m = sm.moments(np.array([X, X]).T)
    before = snapshot(m)
    for result in (m.mean(), m.var(), m.weight, m.count, m.moment(3)):
        result[:] = 0
    assert snapshot(m) == before
    assert m.var().all()


def test_repr():
    assert repr(sm.Moments(exact=True)) == "<Moments order=4, exact=True, count=0>"
    weighted = sm.moments([1, 3], 2, [2, 2])
    assert repr(weighted) == "<Moments order=2, count=2, weight=4, mean=2, var=1>"
    assert repr(sm.moments(np.ones((5, 2)))) == "<Moments order=4, shape=(2,)>"
