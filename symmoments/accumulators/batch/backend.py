"""Chooses between NumPy and Numba, compiles, and spreads work over threads."""

import math
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from symmoments.errors import InputError, checked_choice

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

# Below this many values, Numba would save too little to be worth its import.
NUMBA_FROM = 2**18
_by_size = ContextVar("by_size", default=False)

Task = TypeVar("Task")
Result = TypeVar("Result")


def use_numba(size: int, loaded: bool = False) -> bool:
    """Whether to run a compiled loop on this many values. `SYMMOMENTS_BACKEND` can decide it."""
    choice = os.environ.get("SYMMOMENTS_BACKEND") or "auto"
    if choice == "auto":
        return (loaded and not _by_size.get()) or (size >= NUMBA_FROM and _has_numba())
    checked_choice("SYMMOMENTS_BACKEND", choice, ("auto", "numpy", "numba"))
    if choice == "numba" and not _has_numba():
        raise InputError(
            "SYMMOMENTS_BACKEND is 'numba', but Numba cannot be imported. "
            "Install the 'fast' extra, or unset the variable."
        )
    return choice == "numba"


@contextmanager
def by_size_alone() -> Iterator[None]:
    """For results whose last bits must not depend on what the process has done before."""
    token = _by_size.set(True)
    try:
        yield
    finally:
        _by_size.reset(token)


def worth_a_loop(size: int) -> bool:
    """`use_numba` for windows and groups, whose loops save more, but are compiled on their own."""
    return use_numba(size, size >= NUMBA_FROM // 64 and bool(sys.modules.get("numba")))


@cache
def _has_numba() -> bool:
    with suppress(ImportError):
        return bool(import_module("numba"))
    return False


def compiled(module: ModuleType, name: str) -> Any:
    from symmoments.codegen.kernels.machine_code import jitted

    return jitted(module, name)


def aligned(*shape: int, make: Any = np.empty) -> Any:
    """An array of floats that starts on a cache line, so that no vector or row straddles two."""
    room = make(math.prod(shape) + 8)
    return room[-room.ctypes.data // 8 % 8 :][: len(room) - 8].reshape(shape)


def thread_count() -> int:
    """The usable cores, or fewer if `NUMBA_NUM_THREADS` or `OMP_NUM_THREADS` says so."""
    for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        setting = os.environ.get(variable, "").split(",")[0].strip()
        if setting.isdecimal() and int(setting) > 0:
            return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_order(
    work: Callable[[Task], Result], tasks: Sequence[Task], threads: int
) -> Iterator[Result]:
    """Do the tasks on this thread and on others. If those are busy, this one does them all."""
    helpers = min(threads, len(tasks)) - 1
    if helpers < 1:
        yield from map(work, tasks)
        return
    waiting = deque(enumerate(tasks))
    done: dict[int, Result] = {}

    def work_until(position: int | None) -> None:
        while position not in done:
            try:
                taken, task = waiting.popleft()
            except IndexError:
                return
            done[taken] = work(task)

    running = []
    with suppress(RuntimeError):  # no thread can start while the interpreter shuts down
        for _ in range(helpers):  # the context carries NumPy's error state
            running.append(_pool(os.getpid()).submit(copy_context().run, work_until, None))
    try:
        for position in range(len(tasks)):
            work_until(position)
            while position not in done:
                if not (helper := running.pop()).cancel():
                    helper.result()
            yield done.pop(position)
    finally:
        waiting.clear()


@cache
def _pool(process: int) -> "ThreadPoolExecutor":
    """Threads do not survive a fork, so each process has a pool of its own."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(thread_name_prefix="symmoments")
