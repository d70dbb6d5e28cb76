"""Calls the methods of a class on data, and catches however a call ends."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, TypeVar

from symmoments.verification.engine.cases import EMPTY, Contract, Scenario
from symmoments.verification.engine.paths import Doubt, Halt, Path, Place
from symmoments.verification.engine.roots import Root
from symmoments.verification.engine.specimen import CallError, DoubtError, Failure, Kind, Specimen
from symmoments.verification.engine.statistics import Statistic
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import Value, constant
from symmoments.verification.engine.witness import Points

T = TypeVar("T")
Op = Literal["empty", "push", "update", "merge", "remove", "read"]

_NO_SYMBOLS = Scenario(Contract("merge", 2, False, (2,)), EMPTY, EMPTY, 2)


@dataclass(frozen=True)
class Usage:
    """One way to call a method, and what the call is claimed to do."""

    method: str
    op: Op
    takes: Kind | None = None
    weighted: bool = False
    anew: bool = False  # Whether the new state is the result, and not the receiver.
    place: Place | None = None
    options: tuple[tuple[str, Any], ...] = ()  # A reader's arguments, with their names.
    entry: str | None = None  # The part of a reader's result that is meant.
    statistic: Statistic | None = None

    @property
    def name(self) -> str:
        options = ", ".join(f"{name}={value}" for name, value in self.options)
        entry = "" if self.entry is None else f"[{self.entry}]"
        return self.method + (f"({options})" if options else "") + entry

    def arguments(self, points: Sequence[tuple[Any, Any]]) -> list[Any]:
        """The arguments that pass one point, or a batch."""
        columns = [[point[side] for point in points] for side in range(1 + self.weighted)]
        return [column[0] if self.takes == "number" else column for column in columns]

    def apply(self, specimen: Specimen, instance: Any, arguments: Sequence[Any]) -> Any:
        """Call it, and give the object that then holds the state."""
        result = specimen.call(instance, self.method, arguments)
        # Python binds the result of an augmented assignment, whatever it is.
        if not self.anew and self.method not in ("__iadd__", "__isub__"):
            return instance
        if not specimen.owns(result):
            raise CallError(Failure("returns no object of its class", self.place, "no object"))
        return result

    def feed(self, specimen: Specimen, path: Path | None, instance: Any, points: Points) -> Any:
        """Add points, singly or in two batches. With no weights, a weight is so many repeats."""
        if not self.weighted:
            points = [(x, Fraction(1)) for x, w in points for _ in range(int(w))]
        given = [(on(path, x), on(path, w)) for x, w in points]
        parts = [given[:2], given[2:]] if len(given) > 3 else [given]
        for part in [[point] for point in given] if self.takes == "number" else parts:
            if part:
                instance = self.apply(specimen, instance, self.arguments(part))
        return instance

    def read(self, specimen: Specimen, instance: Any) -> Any:
        result = specimen.call(instance, self.method, [value for _, value in self.options])
        return result.get(self.entry) if isinstance(result, dict) else result


def exact_path() -> Path:
    """A path for a run on exact numbers."""
    return Path(_NO_SYMBOLS)


def on(path: Path | None, number: Fraction | int) -> Any:
    """A number as a run takes it."""
    return float(number) if path is None else Value(path, Fraction(number))


def is_number(item: object) -> bool:
    kinds = Value | Root | Unknown | int | float | Fraction
    return isinstance(item, kinds) and not isinstance(item, bool)


def plain(number: Any) -> Fraction | float | None:
    """A constant, exactly unless it is a root or not finite. None for anything else."""
    if isinstance(number, Root):
        factor, radicand = constant(number.factor), constant(number.radicand)
        return None if factor is None or radicand is None else factor * math.sqrt(radicand)
    if isinstance(number, float) and not math.isfinite(number):
        return number
    return constant(number) if is_number(number) else None


def rough(number: Any) -> float | None:
    """A constant as a float."""
    try:
        return None if (found := plain(number)) is None else float(found)
    except OverflowError:
        return math.inf


def attempt(work: Callable[[Any], T], path: Path | None) -> T | Failure | Doubt | None:
    """Do some work with a class. The result is None if the path only checked a loop's body."""
    result: T | Failure | None = None
    try:
        result = work(path)
    except CallError as error:
        result = error.failure
    except DoubtError as error:
        return error.doubt
    except Halt:
        if not (path and (path.doubt or path.concluded)):
            raise
    if path is None:
        return result
    if path.doubt or path.concluded:
        return path.doubt
    return result if isinstance(result, Failure) else path.open_loop or result
