"""A Python class under proof: constructs it, and passes it data in one `Manner`."""

import sys
import warnings
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symmoments.verification.engine.batches import AnyBatch
from symmoments.verification.engine.paths import Doubt, Halt, Path
from symmoments.verification.engine.specimen import (
    CallError,
    DoubtError,
    Failure,
    Fields,
    Request,
    Retry,
    Signature,
    Specimen,
)
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import constant
from symmoments.verification.python.arrays import ArrayValue, as_array
from symmoments.verification.python.fields import Walk
from symmoments.verification.python.isolation import Isolation
from symmoments.verification.python.runs import failure_of
from symmoments.verification.python.setting import Habits, Setting, typed
from symmoments.verification.python.signatures import (
    annotated_library,
    array_arguments,
    members,
    place_of,
)
from symmoments.verification.python.sweeps import Listing
from symmoments.verification.python.watch import Watch
from symmoments.verification.verdict import ClassVerdict, Operation

DEFAULT_MAX_COUNT = 10**9


@dataclass(frozen=True)
class Manner:
    """How a class is made and fed. An observation is a float, or an array of shape `series`."""

    arguments: tuple[tuple[str, Any], ...] = ()
    library: str = "list"  # What holds a batch: "list", "numpy" or "torch".
    series: tuple[int, ...] = ()
    focus: tuple[int, ...] = ()
    dtype: str = "float64"


@dataclass
class Handle:
    """An object of the class, and the copies among which it lives if it is on a path."""

    item: Any
    isolation: Isolation | None

    @property
    def setting(self) -> Setting | None:
        return self.isolation.setting if self.isolation else None


class PythonSpecimen(Specimen):
    """A class, run as a copy on a path and as itself on floats."""

    constructor = "__init__"

    def __init__(self, kind: type, manner: Manner, request: Request) -> None:
        self.kind, self.manner, self.request = kind, manner, request
        self.name, self.place = kind.__name__, place_of(vars(kind).get("__init__"))
        self._members = members(kind, {n for given in request.methods.values() for n in given})
        self._arrays = array_arguments(kind, dict(manner.arguments))
        self._habits, self._codes = Habits(), set[int]()
        self._isolations: list[Isolation] = []
        self._is_watched = True  # Whether a real call is held to the budget of lines.

    def signatures(self) -> list[Signature]:
        return [member.signature for member in self._members.values()]

    def new(self, path: Path | None) -> Handle:
        given, isolation = dict(self.manner.arguments), self._isolation(path) if path else None
        setting = isolation.setting if isolation else None
        # Each object gets arrays of its own, which it may keep and change.
        arrays = {n: self._array(setting, given.pop(n), (), lib) for n, lib in self._arrays.items()}
        if isolation is None:
            return Handle(self._run(None, lambda: self.kind(**given, **arrays)), None)
        kind = isolation.copy(self.kind, self.name)
        arguments = isolation.copy(given, "--arg") | arrays
        handle = Handle(self._run(isolation, lambda: kind(**arguments), is_new=True), isolation)
        self._tidy(isolation.setting, {"self": handle.item})
        return handle

    def fields(self, instance: Handle) -> Fields:
        return self._walk(instance).read(instance.item)

    def assign(self, instance: Handle, fields: Fields, varying: Collection[str] = ()) -> None:
        instance.item = self._walk(instance).write(instance.item, fields, varying)

    def call(self, instance: Handle, name: str, arguments: Sequence[Any]) -> Any:
        member, setting = self._members[name], instance.setting
        given = [
            self._argument(
                setting, argument, is_data=index == 0 and parameter.name not in ("ddof", "bias")
            )
            for index, (parameter, argument) in enumerate(
                zip(member.parameters, arguments, strict=False)
            )
        ]
        result = self._run(instance.isolation, lambda: member.call(instance.item, given))
        is_own = type(result) is type(instance.item)
        if setting:
            found = {"self": instance.item, "argument": given[0] if given else None}
            is_new = is_own and all(result is not item for item in found.values())
            self._tidy(setting, found | ({"result": result} if is_new else {}))
        if is_own:
            return instance if result is instance.item else Handle(result, instance.isolation)
        return self._walk(instance).result(result)

    def owns(self, result: Any) -> bool:
        return isinstance(result, Handle)

    @property
    def asks_container(self) -> bool:
        """Whether the code has been seen to tell a list from an array."""
        return self._habits.asks_container

    def declares_arrays(self, method: str) -> bool:
        """Whether a method's data is annotated as an array or a tensor."""
        return any(map(annotated_library, self._members[method].parameters[:1]))

    def release(self) -> None:
        self._is_watched = False

    def reservation(self) -> Doubt | None:
        habits = self._habits
        pair = habits.entangled or (habits.changes_in_place and habits.shared)
        habits.entangled, habits.shared, habits.changes_in_place = None, None, False
        if pair:
            return Doubt(f"{pair[0]} and {pair[1]} share memory that may change; copy it", None)
        return None

    def review(self, verdict: ClassVerdict, retry: Retry) -> ClassVerdict:
        if not self._habits.safe_count:
            return verdict
        (count, dtype, place), operations = self._habits.safe_count, verdict.operations
        if count < (self.request.max_count or DEFAULT_MAX_COUNT):
            reason = f"an {dtype} may overflow past {count:,} values; see --max-count"
            found = Operation(
                "undecided",
                "no integer overflows",
                [],
                [],
                [],
                reason,
                *(place or ()),
                name="its integers",
                op="update",
            )
            operations = [*operations, found]
        return replace(verdict, operations=operations, max_count=count)

    def _isolation(self, path: Path) -> Isolation:
        """The objects of one path share their surroundings, as real ones do."""
        for isolation in self._isolations:
            if isolation.setting.path is path:
                return isolation
        isolation = Isolation(path, self._habits)
        isolation.setting.series, isolation.setting.focus = self.manner.series, self.manner.focus
        self._isolations = [isolation, *self._isolations[:3]]
        return isolation

    def _walk(self, instance: Handle) -> Walk:
        return Walk(instance.setting, self.manner.series, self.manner.focus)

    def _tidy(self, setting: Setting, objects: dict[str, Any]) -> None:
        walk = Walk(setting)
        walk.lift(objects)
        walk.note_sharing()

    def _run(
        self, isolation: Isolation | None, work: Callable[[], Any], is_new: bool = False
    ) -> Any:
        """Run the user's code. A class with no `__init__` runs none for a new object."""

        def guarded() -> list[Any] | Failure:
            try:
                return [work()]
            except (Exception, SystemExit) as error:
                return failure_of(error)

        watch, path = Watch(self._codes), isolation.setting.path if isolation else None
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            result = (
                watch.during(lambda: watch.call(guarded, path, is_new))
                if self._is_watched
                else guarded()
            )
        if path and isolation:
            # A call that fails has caught nothing, or nothing that matters.
            suspicion, path.suspicion = path.suspicion, None
            suspicion = None if isinstance(result, Failure) else suspicion
            path.doubt = watch.overrun or path.doubt or suspicion or isolation.kept_state()
            if path.doubt or path.concluded:
                raise Halt
        if watch.overrun:
            raise DoubtError(watch.overrun)
        if isinstance(result, Failure):
            raise CallError(result)
        assert result is not None
        return result[0]

    def _argument(self, setting: Setting | None, argument: Any, is_data: bool) -> Any:
        """An argument as the class takes it. Weights are the same for all series."""
        manner = self.manner
        if isinstance(argument, Handle):
            return argument.item
        if isinstance(argument, int):
            return argument
        series = manner.series if is_data else ()
        if not isinstance(argument, list | AnyBatch):
            if not series and (manner.library != "torch" or not is_data):
                return typed(argument, float)
            return self._array(setting, self._observation(setting, argument, series))
        if isinstance(argument, AnyBatch):
            assert setting
            setting.population = argument.population
            rows = Listing(setting, argument).each(lambda x: self._observation(setting, x, series))
            return rows if manner.library == "list" else self._array(setting, rows)
        if manner.library == "list":
            return [typed(x, float) for x in argument]
        return self._array(
            setting, [self._observation(setting, x, series) for x in argument], series
        )

    def _observation(self, setting: Setting | None, x: Any, series: tuple[int, ...]) -> Any:
        """One value as nested lists, with other data in the series that are out of focus."""
        if not series:
            return typed(x, float)
        if setting and setting.is_symbolic and constant(x) is None:
            other = Unknown(setting.path, Doubt("one series depends on another", None))
        else:
            other = 3 - 2 * x
        cells = np.empty(series, object)
        cells.fill(typed(other, float))
        cells[self.manner.focus] = typed(x, float)
        return cells.tolist()

    def _array(
        self, setting: Setting | None, nested: Any, series: tuple[int, ...] = (), library: str = ""
    ) -> Any:
        is_torch, dtype = (library or self.manner.library) == "torch", np.dtype(self.manner.dtype)
        is_empty = isinstance(nested, list) and not nested
        if setting is None:
            array = np.zeros((0, *series), dtype) if is_empty else np.array(nested, dtype)
            return sys.modules["torch"].from_numpy(array) if is_torch else array
        if is_empty:
            return ArrayValue(setting, np.empty((0, *series), object), dtype, is_torch)
        made = as_array(setting, nested)
        return ArrayValue(setting, made._cells, dtype, is_torch, made._batch)
