"""Threads, forks, the kernel cache, and what a process imports."""

import os
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import symmoments as sm
from symmoments.accumulators.batch import backend as backends
from symmoments.codegen.kernels import cache
from tests.accumulators.truth import skewed, snapshot

REPORT = """
import sys, symmoments as sm
print(round(sm.moments([1.0, 2.0, 6.0], 2).var(), 6), *{"sympy", "numba"} & set(sys.modules))
"""


def python(code, **environment):
    result = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout.split()


@pytest.fixture(scope="module")
def large():
    return skewed(3_000_000)


def test_any_number_of_threads_gives_the_same_bits(large, monkeypatch):
    pytest.importorskip("numba")
    x, w = large
    batches = [
        (x, None),
        (x, w),
        (x.reshape(-1, 4), None),
        (x.reshape(-1, 1000), None),
        (x[::2], None),
    ]
    results = set()
    for threads in (1, 2, 5):
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        assert backends.thread_count() == threads
        results.add(tuple(snapshot(sm.moments(data, 4, weights)) for data, weights in batches))
        monkeypatch.undo()  # Numba objects to a change that it sees while it compiles
    assert len(results) == 1


def test_the_thread_count_follows_openmp_too(monkeypatch):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "7,2")
    assert backends.thread_count() == 7


def test_callers_may_use_threads(large):
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: sm.moments(large[0]).kurtosis(), range(8)))) == 1


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform cannot fork")
def test_a_forked_process_can_go_on():
    code = """
        import multiprocessing, numpy as np, symmoments as sm
        def work(_):
            return sm.moments(np.arange(3e6)).var()
        first = work(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(work, range(2)) == [first] * 2)
    """
    assert python(code, OMP_NUM_THREADS=2) == ["True"]


def test_it_works_without_numba():
    code = """
        import sys; sys.modules["numba"] = None
        import numpy as np, symmoments as sm
        print(sm.moments(np.arange(1e6) % 2).var())
    """
    assert python(code) == ["0.25"]


def test_a_misspelt_backend_is_refused(monkeypatch):
    monkeypatch.setenv("SYMMOMENTS_BACKEND", "nunba")
    with pytest.raises(ValueError, match="nunba"):
        sm.moments([1.0])


def test_a_warm_start_imports_no_sympy_and_a_damaged_cache_is_mended(tmp_path):
    assert python(REPORT, SYMMOMENTS_CACHE=tmp_path) == ["4.666667", "sympy"]
    assert python(REPORT, SYMMOMENTS_CACHE=tmp_path) == ["4.666667"]
    (kernel,) = tmp_path.glob("*/scalar_2_1.py")
    good = kernel.read_text()
    for damaged in (good.replace("s2 / weight", "s2 * weight"), good[:500]):
        kernel.write_text(damaged)
        assert python(REPORT, SYMMOMENTS_CACHE=tmp_path) == ["4.666667", "sympy"]
        assert kernel.read_text() == good


@pytest.mark.slow
def test_numba_works_with_a_damaged_or_unwritable_cache(tmp_path):
    pytest.importorskip("numba")

    def variance(folder=tmp_path):
        return python(REPORT, SYMMOMENTS_CACHE=folder, SYMMOMENTS_BACKEND="numba")[0]

    variance()
    (machine_code,) = tmp_path.glob("*/__pycache__/*.nbc")
    good, written = machine_code.read_bytes(), machine_code.stat().st_mtime_ns
    assert variance() == "4.666667"
    assert machine_code.stat().st_mtime_ns == written
    # It still unpickles, so only the checksum stands between it and the processor.
    damaged = good[:1000] + bytes(512) + good[1512:]
    machine_code.write_bytes(damaged)
    assert variance() == variance(next(tmp_path.glob("*/*.py")) / "under a file") == "4.666667"
    assert machine_code.read_bytes() != damaged


def test_the_cache_folder_may_start_at_home(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.setenv("SYMMOMENTS_CACHE", os.path.join("~", "x"))
    assert cache.cache_folder() == str(tmp_path / "x")


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_wait_is_explained_at_a_terminal_only(terminal, monkeypatch, capsys):
    monkeypatch.setattr(cache, "PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    said = ""
    with cache.explained("deriving"):
        for _ in range(500 if terminal else 5):
            if said := said or capsys.readouterr().err:
                break
            time.sleep(0.01)
    assert ("deriving" in said) == terminal


def test_float32_is_not_converted_all_at_once(backend):
    import tracemalloc

    x = np.ones(4_000_000, np.float32)
    sm.moments(x)
    tracemalloc.start()
    sm.moments(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 2
