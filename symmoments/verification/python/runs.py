"""Calls a function on symbols, once for each way through its branches."""

import dis
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symmoments.errors import printable
from symmoments.verification.engine.cases import Scenario
from symmoments.verification.engine.paths import FOLLOWED, Doubt, Halt, Path, Place
from symmoments.verification.engine.quotients import Quotient
from symmoments.verification.engine.specimen import Failure
from symmoments.verification.engine.values import Value, exact
from symmoments.verification.python.isolation import Isolation
from symmoments.verification.python.watch import Watch

MAX_PATHS = 2000


def failure_of(error: BaseException) -> Failure:
    """An exception in words, with the last line of the user's code that it passed through."""
    place, chosen, trace = None, False, error.__traceback__
    while trace:
        if FOLLOWED in trace.tb_frame.f_globals:
            code = trace.tb_frame.f_code
            place = Place(code.co_filename, trace.tb_lineno)
            chosen = dis.opname[code.co_code[trace.tb_lasti]] == "RAISE_VARARGS"
        trace = trace.tb_next
    kind = type(error).__name__
    if isinstance(error, ZeroDivisionError):
        return Failure("divides by zero", place, kind, True)
    detail = f" ({printable(str(error))[:200]})" if str(error) else ""
    return Failure(f"raises {kind}{detail}", place, kind, chosen)


def entries(result: Any, size: int) -> list[Any] | Failure:
    """The numbers of a returned state."""
    if not isinstance(result, tuple | list | np.ndarray) or getattr(result, "ndim", 1) != 1:
        what = "None" if result is None else "something other than a tuple, list or 1-D array"
        return Failure(f"returns {what}")
    if len(result) != size:
        return Failure(f"returns {len(result)} values instead of {size}")
    return [x[()] if isinstance(x, np.ndarray) and x.ndim == 0 else x for x in result]


@dataclass(frozen=True)
class Run:
    """How one path ended. An output of None is not a finite real number."""

    path: Path
    result: list[Quotient | None] | Failure | Doubt

    def errors(self) -> dict[int, Quotient | None]:
        """Returned minus expected, by position, for each output not shown to be right."""
        assert isinstance(self.result, list)
        found: dict[int, Quotient | None] = {}
        pairs = zip(self.result, self.path.case.expected, strict=True)
        for index, (got, right) in enumerate(pairs):
            if right is not None:
                error = None if got is None else got - right
                if not self._vanishes(error):
                    found[index] = error
        return found

    def is_unreachable(self) -> bool:
        return self._vanishes(None)

    def is_excused(self) -> bool:
        """Whether it declines an input with an empty part, of which nothing is then claimed."""
        return isinstance(self.result, Failure) and self.result.excusable and self.path.case.is_edge

    def is_settled(self) -> bool:
        """Whether this path stands in the way of no proof."""
        if isinstance(self.result, list):
            return not self.errors()
        return self.is_excused() or self.is_unreachable()

    def _vanishes(self, value: Quotient | None) -> bool:
        case = self.path.case
        polynomial = case.ring.one if value is None else value.top
        return case.domain.vanishes(polynomial, list(self.path.conditions.items()))


@dataclass
class Subject:
    """The function under proof, and how it is called."""

    function: Callable[..., Any]
    watch: Watch = field(default_factory=Watch)
    container: Callable[[list[Any]], Any] = tuple

    @property
    def name(self) -> str:
        name = getattr(self.function, "__name__", "")
        return name if isinstance(name, str) and name.isidentifier() else "the function"

    def runs(self, case: Scenario, unround: bool = False) -> Iterator[Run]:
        """Every path through the function, the one with the fewest equalities first."""
        pending: list[list[bool]] = [[]]
        for _ in range(MAX_PATHS):
            path = Path(case, pending.pop(), unround)
            yield self.run(path, case.arguments)
            pending += path.untried
            if not pending:
                return
        self.watch.overrun = Doubt(f"it passes the budget of {MAX_PATHS} paths", path.forks[-1])
        raise Halt

    def packed(self, arguments: Sequence[Any], convert: Callable[[Any], Any]) -> list[Any]:
        """Fresh arguments, so that a function may change them in place."""
        return [
            self.container([*map(convert, item)]) if isinstance(item, tuple) else convert(item)
            for item in arguments
        ]

    def run(self, path: Path, arguments: Sequence[Any]) -> Run:
        isolation = Isolation(path)
        values = self.packed(arguments, lambda quotient: Value(path, quotient))
        path.uses_numpy = isinstance(values[0], np.ndarray)

        def call() -> list[Quotient | None] | Failure:
            try:
                result = isolation.copy(self.function, self.name)(*values)
            except Exception as error:
                return failure_of(error)
            state = entries(result, path.case.claim.order + 1)
            return state if isinstance(state, Failure) else [exact(path, x) for x in state]

        try:
            result = self.watch.call(call, path)
        except Halt:
            if self.watch.overrun or not path.doubt:
                raise
            return Run(path, path.doubt)
        suspicion = path.suspicion if isinstance(result, list) else None
        return Run(path, path.doubt or suspicion or isolation.kept_state() or result)
