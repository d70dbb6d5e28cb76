"""`PiecewiseMoments`: its accuracy with the default settings, its budget, and merging."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import symmoments as sm
from symmoments.oracle.reference import fractional_moment
from tests.accumulators.bounds.streams import holds, true_mean

DATA = {
    "uniform": lambda rng, n: rng.random(n),
    "normal": lambda rng, n: rng.normal(size=n),
    "normal about 10": lambda rng, n: rng.normal(10, 1, n),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "student": lambda rng, n: rng.standard_t(3, n),
    "size of student": lambda rng, n: abs(rng.standard_t(3, n)),
    "integers": lambda rng, n: rng.integers(1, 6, n),
}


def in_batches(x, **settings):
    cells = sm.PiecewiseMoments(**settings)
    for batch in np.array_split(x, 20):
        cells.update(batch)
    return cells


@pytest.mark.parametrize(("arrange", "target"), [(np.asarray, 1e-9), (np.sort, 1e-3)])
@pytest.mark.parametrize("name", DATA)
def test_the_default_settings_reach_their_targets(name, arrange, target):
    x = arrange(DATA[name](np.random.default_rng(1), 200_000))
    cells = in_batches(x)
    cases = [(cells.moment(1.5), abs(x - x.mean()) ** 1.5)]
    cases += [(cells.metric("log(x)"), np.log(x))] if x.min() > 0 else []
    for (value, error), terms in cases:
        assert error <= target * abs(terms).mean()
        # The oracle would take minutes. NumPy's pairwise sum is good to the last few bits.
        assert abs(value - terms.mean()) <= error + 1e-15 * abs(terms).mean()


@pytest.mark.parametrize(("offset", "scale"), [(1e12, 1), (0, 1e-150), (0, 1e150)])
@pytest.mark.parametrize("weighted", [False, True])
def test_offset_and_scale_cost_no_accuracy(backend, offset, scale, weighted):
    rng = np.random.default_rng(2)
    x, w = offset + scale * rng.lognormal(size=1500), rng.random(1500) if weighted else None
    cells = sm.PiecewiseMoments(cells=512).update(x, w)
    for estimate, truth in [
        (cells.moment(1.5), fractional_moment(x, 1.5, "absolute", w)),
        (cells.metric("1/x"), true_mean("1/x", x, w)),
    ]:
        assert holds(estimate, truth)
        assert estimate.error < 1e-10 * truth


@pytest.mark.parametrize("budget", [2, 50, 2048])
def test_the_state_keeps_to_its_budget_on_data_of_every_size(budget):
    rng = np.random.default_rng(3)
    x = rng.choice([-1, 1], 40_000) * 10 ** rng.uniform(-320, 308, 40_000)
    cells = in_batches(x, cells=budget)
    cells += cells
    assert len(pickle.dumps(cells)) < 88 * budget + 600
    assert cells.count == 80_000
    value, error = cells.metric("sign(x)")
    assert abs(value - np.sign(x).mean()) <= error < 1e-14


def test_a_long_batch_with_ties_and_gaps_loses_no_value(backend):
    x = np.ma.masked_equal(np.arange(700_000) % 7, 3)
    cells = sm.PiecewiseMoments().update(x)
    assert (cells.count, cells.mean()) == (600_000, 3)
    assert cells.moment(1) == pytest.approx((2, 0), abs=1e-13)


def test_partial_moments_are_the_familiar_statistics():
    x = np.random.default_rng(4).gamma(2, size=20_000)
    cells, deviations = in_batches(x), x - x.mean()
    semivariance = np.mean(np.minimum(deviations, 0) ** 2)
    assert cells.moment(2, "lower").value == pytest.approx(semivariance, rel=1e-12)
    assert cells.moment(1).value == pytest.approx(abs(deviations).mean(), rel=1e-7)
    assert cells.moment(3, "principal").value == pytest.approx(np.mean(deviations**3), rel=1e-12)


def test_a_pole_between_cells_is_no_obstacle_and_one_at_a_value_is():
    x = [-3.0, -1e-9, 2e-9, 5.0]
    assert holds(sm.PiecewiseMoments().update(x).metric("1/x"), true_mean("1/x", x))
    cells = sm.PiecewiseMoments().update([0, 1, 4])
    assert cells.metric("sqrt(x)").value == pytest.approx(1, rel=1e-14)
    for g, place in [("log(x)", "at 0"), ("1/(x - 4)", "at 4"), ("exp(200*x)", "at 4")]:
        with pytest.raises(sm.ConvergenceError, match=place):
            cells.metric(g)


def test_merging():
    a, b = sm.PiecewiseMoments().update([1, 2]), sm.PiecewiseMoments(cells=9).update([4, 9], [1, 2])
    both = sum([a, sm.PiecewiseMoments(), b])
    assert (both.count, both.weight, both.mean(), both.cells) == (4, 5, 5, 2048)
    assert (a.count, b.count) == (2, 2)
    with pytest.raises(ValueError, match="Orders 8 and 4"):
        a += sm.PiecewiseMoments(4)
    with pytest.raises(TypeError, match="only with another"):
        a += sm.Moments(8)


@pytest.mark.parametrize(
    "call",
    [
        lambda: sm.PiecewiseMoments(2.5),
        lambda: sm.PiecewiseMoments(65),
        lambda: sm.PiecewiseMoments(cells=2**20 + 1),
        *(lambda p=p: sm.PiecewiseMoments().moment(p) for p in (0, -1, np.nan, np.inf, 10**400)),
        lambda: sm.PiecewiseMoments().moment(1, "abs"),
        lambda: sm.PiecewiseMoments().metric("y"),
    ],
)
def test_bad_settings_are_refused(call):
    with pytest.raises(ValueError, match=r"must be|unknown"):
        call()


def test_a_warm_start_imports_no_sympy():
    script = (
        "import sys, symmoments as sm\n"
        "sm.PiecewiseMoments().update(range(5000)).moment(1.5)\n"
        "sm.FractionalMoment(1.5).update([1, 5]).estimate()\n"
        "print('sympy' in sys.modules)"
    )
    exec(script)
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout == "False\n"
