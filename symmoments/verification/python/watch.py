"""A tracer that keeps the budgets, and sees what no overloaded operator can."""

import dis
import re
import sys
import time
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from types import CodeType, FrameType, TracebackType
from typing import Any, TypeVar

from symmoments.verification.engine.paths import FOLLOWED, Doubt, Halt, Path, Place, here
from symmoments.verification.engine.usage import is_number
from symmoments.verification.python.arrays import ArrayValue
from symmoments.verification.python.setting import FAITHFUL, faithful
from symmoments.verification.python.sweeps import Listing

MAX_SECONDS = 60
MAX_LINES = 50_000

T = TypeVar("T")

_HARMLESS = re.compile(
    "__((post_)?init|new|setattr|name|len|call|copy|[gs]etstate|dict|module|version"
    "|[ir]?(add|sub))__"
)
_NO_SEQUENCE = ("'Value' object is not iterable", "object of type 'Value' has no len()")
_SINGLETONS = (None, True, False, ...)


def _is_internal(name: str) -> bool:
    is_special = name.endswith("__") or name.startswith(("gi_", "cr_", "ag_"))
    return is_special and not _HARMLESS.fullmatch(name)


def _loaded(step: dis.Instruction, user: dis.Instruction) -> str | None:
    """The variable that one instruction leaves on the stack for the next, if that is sure."""
    if user.is_jump_target or not step.opname.startswith(
        ("LOAD_FAST", "LOAD_DEREF", "LOAD_GLOBAL")
    ):
        return None
    return str(step.argval[-1] if isinstance(step.argval, tuple) else step.argval)


@lru_cache(maxsize=1024)
def _audit(code: CodeType) -> dict[int, list[tuple[str, str | None]]]:
    """By line, what could tell a value from a float or keep state.

    Each is a reason, and the name of a variable that clears it by holding no data.
    """
    found: dict[int, list[tuple[str, str | None]]] = {}
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for previous, step in pairwise(steps):
        name, reason, variable = step.argval, None, None
        if step.opname == "IS_OP":
            fixed = previous.opname == "LOAD_COMMON_CONSTANT" or (
                previous.opname == "LOAD_CONST" and any(previous.argval is x for x in _SINGLETONS)
            )
            if step.is_jump_target or not fixed:
                reason, variable = "`is` is not followed between numbers", _loaded(previous, step)
        elif step.opname in ("MATCH_CLASS", "LOAD_BUILD_CLASS"):
            reason = "a class pattern, or a class inside a function, is not followed"
        elif step.opname == "JUMP_BACKWARD" and step.argval == step.offset:
            reason = "this loop never ends"  # The one loop that Python 3.11 does not trace.
        elif step.opname in ("STORE_GLOBAL", "DELETE_GLOBAL"):
            reason = f"it changes {name}, so one call may affect the next"
        elif step.opname.endswith(("_ATTR", "_METHOD")) and _is_internal(name):
            reason = f"the attribute {name} is not followed"
            variable = _loaded(previous, step) if name == "__class__" else None
        if reason:
            line = (step.positions and step.positions.lineno) or code.co_firstlineno
            found.setdefault(line, []).append((reason, variable))
    return found


def _objection(frame: FrameType) -> str | None:
    """Why the line that is about to run cannot be followed."""
    for reason, variable in _audit(frame.f_code).get(frame.f_lineno, ()):
        code = frame.f_code
        is_local = variable in (*code.co_varnames, *code.co_freevars, *code.co_cellvars)
        if variable is None:
            return reason
        item = frame.f_locals.get(variable, 0) if is_local else frame.f_globals[variable]
        if is_number(item) or isinstance(item, ArrayValue | Listing):
            return reason
    return None


def _is_faithful(error: BaseException, trace: TracebackType) -> bool:
    """Whether the real code would raise this too, and so would catch it where the copy does."""
    if FAITHFUL in vars(error):
        return True
    is_here, step = trace.tb_next is None, trace.tb_frame.f_code.co_code[trace.tb_lasti]
    if isinstance(error, AttributeError):
        is_data = is_number(error.obj) or isinstance(error.obj, ArrayValue | Listing)
        found = not str(error.name).startswith("_") if is_data else is_here
    else:
        found = isinstance(error, ZeroDivisionError | StopIteration | GeneratorExit | Halt)
        found |= is_here and str(error) in _NO_SEQUENCE
    if found or (is_here and dis.opname[step] == "RAISE_VARARGS"):
        faithful(error)
    return FAITHFUL in vars(error)


class _Interruption(Halt):
    """Python drops a tracer that raises. If the user's code swallows this, it brings it back."""

    def __init__(self, resume: Callable[[], None]) -> None:
        self._resume = resume

    def __del__(self) -> None:
        self._resume()


class Watch:
    """Traces one verification. Once `overrun` is set, everything under it is halted."""

    def __init__(self, codes: set[int] | None = None) -> None:
        self.overrun: Doubt | None = None
        self._path: Path | None = None
        self._lines = 0
        self._calls = 0
        self._active = False
        self._codes = (
            set() if codes is None else codes
        )  # The code that has run on symbols, by identity.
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

    def call(
        self, function: Callable[[], T], path: Path | None = None, may_be_idle: bool = False
    ) -> T:
        """Make one call of the user's function: its copy on a path, or else the original."""
        self._path, self._lines = path, 0
        try:
            return function()
        finally:
            # A debugger or an overflowing stack can put the tracer out of action.
            if path and not ((self._lines or may_be_idle) and sys.gettrace() == self._on_call):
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
        self._lines += 1
        return self._on_step

    def _on_step(self, frame: FrameType, event: str, argument: Any) -> Any:
        if event == "line":
            self._lines += 1
            if self._lines > MAX_LINES:
                self.exceed(f"{MAX_LINES:,} lines in one call")
            path = self._path if FOLLOWED in frame.f_globals else None
            if path and not path.doubt and (reason := _objection(frame)):
                path.doubt = Doubt(reason, Place(frame.f_code.co_filename, frame.f_lineno))
            if self.overrun or (path and path.doubt):
                raise self._interruption(frame)
        elif event == "exception" and self._path and not _is_faithful(*argument[1:]):
            self._path.suspect(
                f"it catches a {argument[0].__name__} that floats may not raise here"
            )
        return self._on_step

    def _interruption(self, frame: FrameType) -> _Interruption:
        step = frame.f_trace

        def resume() -> None:
            if self._active:
                frame.f_trace = step
                sys.settrace(self._on_call)

        return _Interruption(resume)
