"""Any mix of calls on one accumulator is safe from threads, and an interruption loses nothing."""

import itertools
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import symmoments as sm


@pytest.fixture(autouse=True)
def frequent_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(before)


def together(*calls):
    with ThreadPoolExecutor(len(calls)) as pool:
        return [future.result() for future in [pool.submit(call) for call in calls]]


def repeatedly(times, call):
    return lambda: [call() for _ in range(times)]


def test_readers_count_pushed_values_once():
    for _ in range(30):
        m = sm.moments(np.arange(1000.0))
        for value in range(10_000):
            m.push(float(value))
        assert together(*[lambda m=m: m.count] * 4) == [11_000] * 4


@pytest.mark.parametrize("exact", [False, True])
def test_every_kind_of_call_at_once(exact):
    m, other = sm.Moments(2, exact=exact), sm.moments([1.0, 3.0], 2, exact=exact)
    together(
        repeatedly(40_000, lambda: m.push(1.0)),
        repeatedly(20_000, lambda: m.push(3.0, 2)),
        repeatedly(100, lambda: m.update([1.0, 3.0])),
        repeatedly(100, lambda: m.__iadd__(other)),
        repeatedly(100, lambda: m.decay(1.0)),
        repeatedly(300, lambda: (m.mean(), m.var(), m.copy())),
    )
    assert (m.count, m.weight) == (60_400, 80_400)
    assert (m.mean(), m.var()) == pytest.approx((2, 1), rel=1e-12)


@pytest.mark.parametrize(
    ("new", "add"),
    [
        (sm.Moments, lambda m: m.push(np.array([1.0, 2.0]))),
        (sm.CoMoments, lambda m: m.push(1.0, 2.0)),
        (sm.PiecewiseMoments, lambda m: m.update([1.0])),
        (lambda: sm.FractionalMoment(1.5, terms=2), lambda m: m.update([1.0])),
    ],
)
def test_no_update_is_lost_in_any_accumulator(new, add):
    m = new()
    together(*[repeatedly(100, lambda: add(m))] * 3, repeatedly(50, m.mean))
    assert np.all(m.count == 300)


def test_two_accumulators_may_take_each_other_in():
    a, b = sm.moments([1.0]), sm.moments([1.0])
    together(repeatedly(20, lambda: a.__iadd__(b)), repeatedly(20, lambda: b.__iadd__(a)))
    assert a.mean() == b.mean() == 1


def interrupted(call, line):
    """Run a call with Ctrl-C before its n-th line. Returns whether it had so many."""
    lines = itertools.count()

    def trace(frame, event, _):
        if event == "line" and next(lines) == line:
            raise KeyboardInterrupt
        return trace if "symmoments" in frame.f_code.co_filename else None

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(before)
    return False


@pytest.mark.parametrize("pending", [3, 50])
@pytest.mark.parametrize("call", [sm.Moments.var, lambda m: m.update([2.0] * 1000)])
def test_an_interruption_at_any_line_loses_nothing(pending, call):
    for line in itertools.count(-1):  # the first run derives what is needed
        m = sm.moments([1.0, 3.0])
        for _ in range(pending):
            m.push(2.0)
        stopped = interrupted(lambda m=m: call(m), line)
        assert (m.push(2.0).count % 1000, m.mean()) == (pending + 3, 2)
        if line > 0 and not stopped:
            break
    assert line > 10


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="this platform has no timer signals")
def test_a_signal_handler_may_read():
    m, seen = sm.Moments(2), []
    m.update([1.0]).var()
    before = signal.signal(signal.SIGALRM, lambda *_: seen.append(m.var()))
    signal.setitimer(signal.ITIMER_REAL, 2e-4, 2e-4)
    try:
        for _ in range(50_000):
            m.push(1.0).var()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert seen
    assert m.count == 50_001
