"""What the three Python targets do beyond the rules that all targets share."""

import os
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import symmoments as sm
from symmoments.codegen import module
from symmoments.formulas import stable
from symmoments.formulas.program import with_callees
from symmoments.formulas.states import Layout
from tests.codegen.toolchains import PYTHONS, python_module

XS = [Fraction(value, 3) for value in (1, 2, 6, 11, -4)]
WS = [Fraction(value, 2) for value in (1, 4, 3, 2, 5)]


def exact_moments(xs, ws, order):
    points = list(zip(xs, ws, strict=True))
    mean = sum(w * x for x, w in points) / sum(ws)
    central = [sum(w * (x - mean) ** k for x, w in points) / sum(ws) for k in range(2, order + 1)]
    return (sum(ws), mean, *central)


def is_exact(m, order):
    """Whether fractions go through every operation of a module with no error at all."""
    state = m.merge(m.update(m.empty(), XS[:3], WS[:3]), m.push(m.empty(), XS[3], WS[3]))
    state = m.remove(m.push(m.from_moments(*m.moments(state)), XS[4], WS[4]), XS[:1], WS[:1])
    return m.moments(state) == exact_moments(XS[1:], WS[1:], order)


# `python -m tests.benchmarks.every_order` does this for every order in both forms, with proofs.
@pytest.mark.parametrize("order", [*range(2, 14), 33, 64])
def test_an_order_generates_and_is_exact_in_fractions(order, monkeypatch):
    if order > 20:  # The proof would take seconds. What is not proved stays out of the cache.
        monkeypatch.setattr(module, "proved", with_callees)
        monkeypatch.setattr(module, "checked", cache(module.checked.__wrapped__))
    assert is_exact(python_module(sm.generate(order, "python")), order)


@pytest.mark.parametrize("form", ["stable", "paper"])
@pytest.mark.parametrize("target", ["numpy", "python"])
def test_fractions_stay_exact(built, target, form):
    assert is_exact(built(target, 4, form), 4)


def test_an_exact_weight_is_never_taken_for_rounding(built):
    m = built("python")
    state = m.update(m.empty(), XS[:3], [Fraction(10**30), *WS[1:3]])
    rest = m.remove(state, XS[:1], [Fraction(10**30)])
    assert m.moments(rest) == exact_moments(XS[1:3], WS[1:3], 4)


def test_plain_python_takes_decimals_complex_numbers_and_iterators(built):
    m = built("python")
    state = m.update(m.empty(), map(Decimal, "1239"), [Decimal(1)] * 4)
    assert m.moments(m.remove(state, [Decimal(9)]))[:2] == (3, 2)
    assert m.std(m.pop(state, Decimal(9)), 1).quantize(Decimal("1e-20")) == 1
    assert m.moments(m.from_moments(*m.moments(m.update(m.empty(), [1j, -1j])))) == (2, 0, -1, 0, 1)


@pytest.mark.parametrize("dtype", ["float16", "float32", "int8", "uint8", ">f8"])
@pytest.mark.parametrize("target", PYTHONS)
def test_narrow_numbers_are_accumulated_in_double_precision(built, target, dtype):
    m, xs = built(target), np.array([120, 0, 3, 0, 77], dtype=dtype)[::2]
    expected = [float(value) for value in exact_moments([120, 3, 77], [Fraction(1)] * 3, 4)]
    assert m.moments(m.update(m.empty(), xs)) == pytest.approx(expected, rel=1e-14)
    if target != "numba":  # which would compile `push` anew for each type
        pushed = m.push(m.update(m.empty(), xs[:2]), xs[2], xs.dtype.type(1))
        assert m.moments(pushed) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "batch", [["1", "2"], [1.0, None], np.ma.array([1.0, 2.0], mask=[False, True])], ids=repr
)
@pytest.mark.parametrize("target", PYTHONS)
def test_what_is_not_a_number_is_refused(built, target, batch):
    m = built(target)
    for xs, ws in ((batch, None), ([1.0, 2.0], batch)):
        with pytest.raises((TypeError, ValueError)):
            m.update(m.empty(), xs, ws)


@pytest.mark.parametrize("target", ["numpy", "python"])
def test_a_weight_of_the_wrong_kind_and_a_foreign_state_are_refused(built, target):
    m = built(target)
    with pytest.raises(TypeError, match="one real number"):
        m.update(m.empty(), [1.0], [1 + 1j])
    with pytest.raises(TypeError, match="one real number"):
        m.push(m.empty(), 1.0, np.ones(1))
    with pytest.raises(ValueError, match="this module's order"):
        m.merge(m.empty(), built(target, 2).push(built(target, 2).empty(), 1.0))


@pytest.mark.parametrize("form", ["stable", "paper"])
def test_numpy_keeps_each_series_apart(built, form):
    m, generator = built("numpy", 4, form), np.random.default_rng(0)
    xs, ws = generator.exponential(size=(50, 2, 3)), generator.uniform(size=50)
    xs.flags.writeable = ws.flags.writeable = False
    state = m.merge(m.update(m.empty(), xs[:49], ws[:49]), m.push(m.empty(), xs[49], ws[49]))
    state = m.remove(m.from_moments(*m.moments(state)), xs[:5], ws[:5])
    alone = m.moments(m.update(m.empty(), xs[5:, 1, 2], ws[5:]))
    assert [value[1, 2] for value in m.moments(state)[1:]] == pytest.approx(alone[1:], rel=1e-12)
    for call in (
        lambda: m.push(state, 1.0),
        lambda: m.update(state, xs[:, 0]),
        lambda: m.remove(state, xs[:2, 0]),
        lambda: m.merge(state, m.push(m.empty(), 1.0)),
    ):
        with pytest.raises(ValueError, match="the series have shape"):
            call()


def test_a_refuted_program_is_not_printed(monkeypatch):
    right = stable.merge(Layout(3))
    monkeypatch.setattr(stable, "merge", lambda layout: replace(right, steps=right.steps[:-1]))
    with pytest.raises(AssertionError, match="merge is refuted"):
        sm.generate(3)


def test_numba_functions_can_be_called_from_compiled_code(built):
    m = built("numba")
    empty, push, merge, moments = m.empty, m.push, m.merge, m.moments
    pop, decay, std = m.pop, m.decay, m.std

    @m.njit
    def two_points(x, y):
        return moments(merge(push(empty(), x), push(empty(), y, 1.0)))

    assert two_points(1.0, 5.0) == (2, 3, 4, 0, 16)
    spread = m.njit(lambda state: std(decay(pop(state, 9.0), 2.0)))
    assert spread(m.update(empty(), [1.0, 5.0, 9.0])) == 2


@pytest.mark.slow
def test_output_is_the_same_in_every_process():
    script = (
        "import symmoments as sm; from symmoments.codegen.targets import TARGETS\n"
        "print([sm.generate(4, t, f) for t in TARGETS for f in ('stable', 'paper')"
        " if (t, f) != ('sql', 'paper')])"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in ("1", "2")
    }
    assert len(outputs) == 1
