"""Windows and groups are safe from threads and interruptions too."""

import itertools

import pytest

import symmoments as sm
from tests.accumulators.test_threads import (
    frequent_switches,  # noqa: F401
    interrupted,
    repeatedly,
    together,
)


def test_every_kind_of_call_on_a_window_at_once():
    w = sm.Window(200).update([1.0, 3.0] * 100)
    *_, seen = together(
        repeatedly(4000, lambda: w.push(2.0)),
        repeatedly(100, lambda: w.update([1.0, 3.0])),
        repeatedly(20, lambda: w.copy().var()),
        repeatedly(1000, lambda: (w.count, w.mean())),
    )
    assert all(count == 200 and abs(mean - 2) < 0.0051 for count, mean in seen)
    assert w._fields()["seen"] == 4400


def test_every_kind_of_call_on_groups_at_once():
    g, other, fresh = sm.GroupedMoments(), sm.GroupedMoments(), itertools.count()
    other.update([1.0], ["a"])
    together(
        *[repeatedly(40, lambda: g.update([1.0, 2.0], ["a", next(fresh)]))] * 2,
        repeatedly(40, lambda: g.__iadd__(other)),
        repeatedly(40, lambda: (g.keys, g.var(), g.copy())),
    )
    assert (len(g), g["a"].count, g.count.sum()) == (81, 120, 200)


@pytest.mark.parametrize("call", [sm.Window.var, lambda w: w.update([5.0] * 200)])
def test_an_interruption_at_any_line_leaves_a_window_whole(call):
    for line in itertools.count(-1):
        w = sm.Window(3).update([9.0, 1.0, 2.0])
        w.var()
        stopped = interrupted(lambda w=w: call(w.push(3.0)), line)
        assert round(3 * w.push(4.0).mean(), 9) in (1 + 2 + 4, 2 + 3 + 4, 5 + 5 + 4)
        if line > 0 and not stopped:
            break
    assert line > 10


def test_an_interruption_at_any_line_leaves_groups_whole():
    start = sm.GroupedMoments().update([1.0, 3.0], ["a", "b"])
    for line in itertools.count(-1, 3):
        g = start.copy()
        stopped = interrupted(lambda g=g: g.update([5.0, 7.0], ["c", "a"]).count, line)
        assert (g.keys, g.mean().tolist()) in [(["a", "b"], [1, 3]), (["a", "b", "c"], [4, 3, 5])]
        if line > 0 and not stopped:
            break
    assert line > 100
