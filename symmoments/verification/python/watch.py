"""A tracer that keeps the budgets, and sees what no overloaded operator can."""

import dis
import sys
import time
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any, TypeVar

import numpy as np

from symmoments.verification.engine.paths import FOLLOWED, Doubt, Halt, Path, Place, here
from symmoments.verification.engine.values import Value

MAX_SECONDS = 60
MAX_LINES = 50_000

T = TypeVar("T")

# Arrays of values differ from arrays of floats in their dtype, their bytes and much else.
_ARRAY_ATTRIBUTES = (
    "T all any astype copy cumprod cumsum dot fill flatten item max mean min ndim prod ravel "
    "reshape shape size sort std sum tolist transpose var"
)
_HIDDEN = {*dir(np.ndarray), *Value.__slots__, "cache_info", "mro"}
_HIDDEN -= set(_ARRAY_ATTRIBUTES.split())
_HARMLESS = {"__init__", "__post_init__", "__setattr__"}


def _is_hidden(name: str) -> bool:
    internal = name.endswith("__") or name.startswith(("gi_", "cr_", "ag_"))
    return (internal or name in _HIDDEN) and name not in _HARMLESS


@lru_cache(maxsize=1024)
def _audit(code: CodeType) -> tuple[str, int] | None:
    """The first instruction that could tell a value from a float or keep state, with its line."""
    instructions = (i for i in dis.get_instructions(code) if i.opname != "EXTENDED_ARG")
    for previous, step in pairwise(instructions):
        name, reason = step.argval, None
        if step.opname == "IS_OP":
            fixed = previous.opname == "LOAD_COMMON_CONSTANT" or (
                previous.opname == "LOAD_CONST" and previous.argval is None
            )
            if step.is_jump_target or not fixed:
                reason = "`is` is followed only in `is None` and `is not None`"
        elif step.opname in ("MATCH_CLASS", "LOAD_BUILD_CLASS"):
            reason = "a class pattern, or a class inside a function, is not followed"
        elif step.opname == "JUMP_BACKWARD" and step.argval == step.offset:
            reason = "this loop never ends"  # The one loop that Python 3.11 does not trace.
        elif step.opname in ("STORE_GLOBAL", "DELETE_GLOBAL"):
            reason = f"it changes {name}, so one call may affect the next"
        elif step.opname.endswith(("_ATTR", "_METHOD")) and _is_hidden(name):
            reason = f"the attribute {name} is not followed"
        if reason:
            return reason, (step.positions and step.positions.lineno) or code.co_firstlineno
    return None


class _Interruption(Halt):
    """Python drops a tracer that raises. If the user's code swallows this, it brings it back."""

    def __init__(self, resume: Callable[[], None]) -> None:
        self._resume = resume

    def __del__(self) -> None:
        self._resume()


class Watch:
    """Traces one verification. Once `overrun` is set, everything under it is halted."""

    def __init__(self) -> None:
        self.overrun: Doubt | None = None
        self._path: Path | None = None
        self._lines = 0
        self._calls = 0
        self._active = False
        self._codes: set[int] = set()  # The code that has run on symbols, by identity.
        self._deadline = time.thread_time() + MAX_SECONDS

    def during(self, work: Callable[[], T]) -> T | None:
        """Do the work, or as much of it as the budgets allow."""
        previous, self._active = sys.gettrace(), True
        try:
            sys.settrace(self._on_call)
            return work()
        except Halt:
            return None
        finally:
            self._active = False
            sys.settrace(previous)

    def call(self, function: Callable[[], T], path: Path | None = None) -> T:
        """Make one call of the user's function: its copy on a path, or else the original."""
        self._path, self._lines = path, 0
        try:
            return function()
        finally:
            # A debugger or an overflowing stack can put the tracer out of action.
            if path and not (self._lines and sys.gettrace() == self._on_call):
                path.suspicion = Doubt("its lines could not be traced", None)
            self._path = None
            sys.settrace(self._on_call)
            if self.overrun:
                raise Halt

    def exceed(self, budget: str) -> None:
        self.overrun = self.overrun or Doubt(f"it passes the budget of {budget}", here())

    def _on_call(self, frame: FrameType, event: str, argument: Any) -> Any:
        self._calls += 1
        if not self._calls % 64 and time.thread_time() > self._deadline:
            self.exceed(f"{MAX_SECONDS} seconds")
            raise self._interruption(frame)
        if FOLLOWED not in frame.f_globals:
            return self._on_step if id(frame.f_code) in self._codes else None
        self._codes.add(id(frame.f_code))
        if self._path and (fault := _audit(frame.f_code)):
            place = Place(frame.f_code.co_filename, fault[1])
            self._path.doubt = self._path.doubt or Doubt(fault[0], place)
        return self._on_step

    def _on_step(self, frame: FrameType, event: str, argument: Any) -> Any:
        if event == "line":
            self._lines += 1
            if self._lines > MAX_LINES:
                self.exceed(f"{MAX_LINES:,} lines in one call")
            if self.overrun or (self._path and self._path.doubt):
                raise self._interruption(frame)
        elif event == "exception" and self._path:
            # Floats might not have raised this, and NumPy's floats divide by zero in silence.
            kind = argument[0]
            faithful = kind is ZeroDivisionError and not self._path.uses_numpy
            if not faithful and kind not in (StopIteration, GeneratorExit):
                self._path.suspect(f"it catches a {kind.__name__} that floats may not raise here")
        return self._on_step

    def _interruption(self, frame: FrameType) -> _Interruption:
        step = frame.f_trace

        def resume() -> None:
            if self._active:
                frame.f_trace = step
                sys.settrace(self._on_call)

        return _Interruption(resume)
