"""Calls a function on symbols, once for each way through its branches."""

import dis
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from symmoments.errors import printable
from symmoments.verification.engine.cases import Scenario
from symmoments.verification.engine.identity import is_lost, same
from symmoments.verification.engine.paths import FOLLOWED, Doubt, Halt, Path, Place, explore
from symmoments.verification.engine.quotients import Quotient
from symmoments.verification.engine.roots import Root
from symmoments.verification.engine.specimen import Failure
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import Value, exact
from symmoments.verification.python.arrays import ArrayValue, as_array
from symmoments.verification.python.isolation import Isolation
from symmoments.verification.python.watch import Watch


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
    text = str(error).replace("'Value'", "'float'").replace("'ArrayValue'", "'array'")
    detail = f" ({printable(text)[:200]})" if text else ""
    return Failure(f"raises {kind}{detail}", place, kind, chosen)


def entries(result: Any, size: int) -> list[Any] | Failure:
    """The numbers of a returned state."""
    if isinstance(result, ArrayValue) and result._cells.ndim == 1:
        result = list(result._cells)
    if not isinstance(result, tuple | list | np.ndarray) or getattr(result, "ndim", 1) != 1:
        what = "None" if result is None else "something other than a tuple, list or 1-D array"
        return Failure(f"returns {what}")
    if len(result) != size:
        return Failure(f"returns {len(result)} values instead of {size}")
    return [x.item() if getattr(x, "ndim", None) == 0 and hasattr(x, "item") else x for x in result]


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
        return not self.path.is_open() if value is None else self.path.vanishes(value)


@dataclass
class Subject:
    """The function under proof, and how it is called."""

    function: Callable[..., Any]
    watch: Watch = field(default_factory=Watch)
    container: Callable[[list[Any]], Any] = tuple
    keyword: str | None = None  # The name of a weight that can only be given by name.
    strict: bool = False
    overwrites: bool = False  # Whether a merge was seen to change its second argument.

    @property
    def name(self) -> str:
        name = getattr(self.function, "__name__", "")
        return name if isinstance(name, str) and name.isidentifier() else "the function"

    def runs(self, case: Scenario, unround: bool = False) -> Iterator[Run]:
        """Every path through the function, the one with the fewest equalities first."""
        for path in explore(case, unround):
            if path.doubt:
                self.watch.overrun = path.doubt
                raise Halt
            yield self.run(path, case.arguments)

    def packed(
        self, arguments: Sequence[Any], convert: Callable[[Any], Any], container: Any = None
    ) -> list[Any]:
        """Fresh arguments, so that a function may change them in place."""
        container = container or self.container
        return [
            container([*map(convert, item)]) if isinstance(item, tuple) else convert(item)
            for item in arguments
        ]

    def invoke(self, function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
        if self.keyword and len(arguments) == 3:
            return function(*arguments[:2], **{self.keyword: arguments[2]})
        return function(*arguments)

    def run(self, path: Path, arguments: Sequence[Any]) -> Run:
        isolation = Isolation(path)
        container = partial(as_array, isolation.setting) if self.container is np.array else None
        values = self.packed(arguments, lambda quotient: Value(path, quotient, float), container)

        def call() -> list[Quotient | None] | Failure:
            try:
                result = self.invoke(isolation.copy(self.function, self.name), values)
            except Exception as error:
                return failure_of(error)
            state = entries(result, path.case.claim.order + 1)
            if isinstance(state, Failure):
                return state
            if path.case.claim.op == "merge":
                pairs = zip(entries(values[1], len(state)), arguments[1], strict=False)  # type: ignore[arg-type]
                self.overwrites |= not all(same(path, x, Value(path, old)) for x, old in pairs)
            return _outputs(path, state)

        try:
            result = self.watch.call(call, path)
        except Halt:
            if self.watch.overrun or not path.doubt:
                raise
            return Run(path, path.doubt)
        suspicion = path.suspicion if isinstance(result, list) else None
        return Run(path, path.doubt or suspicion or isolation.kept_state() or result)


def _outputs(path: Path, state: list[Any]) -> list[Quotient | None] | Failure:
    for number, right in zip(state, path.case.expected, strict=True):
        if isinstance(number, Root | Unknown) and right is not None:
            path.doubt = path.doubt or getattr(number, "_origin", None)
            path.give_up("it returns a square root")
        if is_lost(number) and right is not None and path.silent_divisions:
            return Failure("divides by zero", path.silent_divisions[0], "ZeroDivisionError", True)
    return [exact(path, number) for number in state]
