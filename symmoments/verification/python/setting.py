"""What the stand-ins on one path share."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from symmoments.verification.engine.batches import Population
from symmoments.verification.engine.paths import EACH_ELEMENT, Halt, Path, Place
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import Value, constant, is_whole, lifted

P = ParamSpec("P")
T = TypeVar("T")

FAITHFUL = "__faithful__"


@dataclass
class Habits:
    """What a class was seen to do, on any path."""

    changes_in_place: bool = False
    asks_container: bool = False  # Whether it tests the type of a list or an array.
    shared: tuple[str, str] | None = None  # Two names for one array.
    entangled: tuple[str, str] | None = None  # Two fields that hold one object.
    safe_count: tuple[int, str, Place | None] | None = None  # With the integer type that sets it.


@dataclass
class Setting:
    path: Path
    copy: Callable[[Any, str], Any]  # Gives the counterpart of a real object.
    habits: Habits
    for_class: bool = False
    series: tuple[int, ...] = ()  # The shape of one observation.
    focus: tuple[int, ...] = ()  # The index of the series that is being judged.
    lasting: dict[int, int] = field(default_factory=dict)  # Ids of the copies, and of originals.
    population: Population | None = None  # The batch of any length, if the call has one.
    consumed: Any = None  # The generator that a stand-in such as `sum` is reading.
    swept: Any = None  # The batch that it turned out to run over.

    @property
    def is_symbolic(self) -> bool:
        return self.path.case.sides is not None

    def length(self, count: Any) -> Any:
        """In a class a length meets the weights, so `1 / len(xs)` must not round."""
        return typed(lifted(self.path, count), int) if self.for_class else count

    def for_each(self, rule: Callable[..., Any], *cells: Any) -> Any:
        """Apply a rule to cells. If it would test every element of a batch, that is unknown."""
        path = self.path
        if unknown := [cell for cell in cells if isinstance(cell, Unknown)]:
            return unknown[0]
        try:
            return rule(*cells)
        except Halt:
            if not path.doubt or path.doubt.reason != EACH_ELEMENT:
                raise
            origin, path.doubt = path.doubt, None
            return Unknown(path, origin)

    def fit(self, number: Any, dtype: Any) -> None:
        """Note the count up to which a number surely fits its integer type."""
        limits, fixed = np.iinfo(dtype), constant(number)
        if not is_whole(number) or (fixed is not None and not limits.min <= fixed <= limits.max):
            self.path.give_up("the data is used as an integer")
        if fixed is not None:
            return
        if limits.min == 0 and number < 0:
            self.path.give_up(f"an integer of type {dtype} goes below zero")
        # The terms of one degree d are at most their largest share of (n_a + n_b)^d.
        shares: dict[int, float] = {}
        for powers, coefficient in number._quotient.cancelled().top.items():
            ways = math.factorial(sum(powers)) // math.prod(map(math.factorial, powers))
            shares[sum(powers)] = max(shares.get(sum(powers), 0), -(-abs(int(coefficient)) // ways))
        low, high = 0, int(limits.max)
        while low < high:
            middle = (low + high + 1) // 2
            fits = sum(share * middle**d for d, share in shares.items()) <= limits.max
            low, high = (middle, high) if fits else (low, middle - 1)
        if not self.habits.safe_count or low < self.habits.safe_count[0]:
            self.habits.safe_count = low, str(dtype), self.path.locate()


def untraced(function: Callable[P, T]) -> Callable[P, T]:
    """Spare work that runs none of the user's code the cost of the tracer."""

    def call(*arguments: P.args, **options: P.kwargs) -> T:
        tracer = sys.gettrace()
        sys.settrace(None)
        try:
            return function(*arguments, **options)
        finally:
            sys.settrace(tracer)

    # Later versions rewrite their bytecode at each switch, which costs more than it saves.
    return wraps(function)(call) if sys.version_info < (3, 12) else function


def faithful(error: BaseException) -> BaseException:
    """Mark an error as one that the real object raises too, so that code may catch it."""
    vars(error)[FAITHFUL] = True
    return error


def typed(number: Any, kind: type | None) -> Any:
    """The same number, as a Python int or float."""
    if isinstance(number, Value) and number._type is not kind:
        return Value(number._path, number._form, kind)
    return number
