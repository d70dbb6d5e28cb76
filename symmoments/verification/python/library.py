"""The built-in and library functions that code under proof may call.

Each is free of side effects, and either reaches a value only through its operators or has a
stand-in here. What is not listed, such as `random.random`, ends the proof if it is used.
"""

import builtins
import contextlib
import copy
import dataclasses
import functools
import itertools
import math
import operator
import sys
import types
import typing
import warnings
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np

from symmoments.verification.engine import roots
from symmoments.verification.engine.batches import AnyBatch
from symmoments.verification.engine.identity import same
from symmoments.verification.engine.paths import Doubt
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.usage import is_number
from symmoments.verification.engine.values import Value, constant, is_whole, lifted
from symmoments.verification.python import tensors
from symmoments.verification.python.arrays import ArrayValue, as_array, real
from symmoments.verification.python.attributes import prototype
from symmoments.verification.python.routines import NUMPY, TORCH, Library
from symmoments.verification.python.setting import Setting, faithful, typed
from symmoments.verification.python.sweeps import Listing, Position, consume, rows_of

MAX_RANGE = 100_000

_AS_THEY_ARE = {
    builtins: "abs bool callable dict divmod filter next object pow reversed round set slice "
    "sorted str super NotImplemented Ellipsis",
    contextlib: "nullcontext",
    copy: "copy deepcopy",
    dataclasses: "astuple replace",
    functools: "reduce",
    itertools: "accumulate chain combinations islice pairwise product repeat starmap zip_longest",
    math: " ".join(name for name, item in vars(math).items() if callable(item) and name[0] != "_"),
    operator: "add index itemgetter mul neg pow sub truediv",
    typing: "cast",
}
_SAME = [
    *(getattr(home, name) for home, names in _AS_THEY_ARE.items() for name in names.split()),
    *(e for e in vars(builtins).values() if isinstance(e, type) and issubclass(e, Exception)),
    *(Fraction, tuple.__new__, object.__setattr__, np.errstate),
]
_SAME_IDS = frozenset(map(id, _SAME))


class StandIn:
    """Takes the place of a library's function or type. `_real` is the original."""

    def __init__(self, setting: Setting, original: Any, call: Callable[..., Any]) -> None:
        self._setting, self._real, self._call = setting, original, call

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._call(*arguments, **options)

    def __or__(self, other: Any) -> Any:
        return self._real | real(other)

    def __ror__(self, other: Any) -> Any:
        return real(other) | self._real

    def __eq__(self, other: object) -> Any:
        return real(other) == self._real

    def __hash__(self) -> int:
        return hash(self._real)

    def __deepcopy__(self, _: object) -> "StandIn":
        return self

    def __getitem__(self, _: Any) -> "StandIn":
        return self

    def __getattr__(self, name: str) -> Any:
        if name == "dtype":  # NumPy asks, to compare a type with this.
            return np.dtype(self._real)
        return self._setting.copy(getattr(self._real, name), name)


def stand_in(setting: Setting, item: Any) -> Any:
    """What takes the place of an allowed object on this path; None for any other object."""
    special, torch = sys.modules.get("scipy.special"), sys.modules.get("torch")
    if call := _STAND_INS.get(id(item)):
        return StandIn(setting, item, partial(call, setting, item))
    for module, is_torch in ((np, False), (torch, True)):
        if module and (name := _routines(module).get(id(item))):
            return StandIn(setting, item, partial(Library(setting, is_torch).call, name))
    if isinstance(item, type) and issubclass(item, np.number):
        return StandIn(setting, item, partial(_scalar, setting, item))
    if special and id(item) in map(id, (special.binom, special.comb, special.factorial)):
        return StandIn(setting, item, partial(_on_constants, setting, item))
    if torch and (found := tensors.stand_in(torch, item)) is not None:
        return found
    return item if id(item) in _SAME_IDS or isinstance(item, np.dtype) else None


@cache
def _routines(module: types.ModuleType) -> dict[int, str]:
    names = NUMPY if module is np else TORCH
    found = ((name, vars(module).get(name)) for name in names)
    return {id(item): name for name, item in found if callable(item)}


def _number(item: Any) -> Any:
    """An array of one number as that number, as Python's own functions take it."""
    return item._item() if isinstance(item, ArrayValue) else item


def _is_data(item: Any) -> bool:
    return isinstance(item, Value | roots.Root | Unknown)


def _on_numbers(symbolic: Callable[..., Any]) -> Callable[..., Any]:
    """Constants get the real function, so that they round and fail as they really do."""

    def call(setting: Setting, function: Any, *given: Any, **options: Any) -> Any:
        numbers = [_number(item) for item in given]
        if any(map(_is_data, numbers)) and not options:
            return symbolic(setting, *numbers)
        return function(*numbers, **options)

    return call


def _scalar(setting: Setting, kind: type, item: Any = 0) -> Any:
    array = as_array(setting, item)._cast(np.dtype(kind))
    array._scalar = not array._cells.ndim
    return array


def _on_constants(setting: Setting, function: Any, *arguments: Any, **options: Any) -> Any:
    result = function(*real(arguments), **{key: real(item) for key, item in options.items()})
    return setting.copy(result, function.__name__)


def _float(setting: Setting, kind: type, item: Any = 0.0) -> Any:
    if isinstance(item, Listing) or (isinstance(item, ArrayValue) and item._cells.size > 1):
        raise faithful(TypeError("a sequence is no float"))
    return typed(item, float) if _is_data(item := _number(item)) else kind(item)


def _int(setting: Setting, number: Any) -> Any:
    return typed(number if is_whole(number) else lifted(setting.path, int(number)), int)


def _sqrt(setting: Setting, number: Any) -> Any:
    if number < 0:
        raise faithful(ValueError("math domain error"))
    return roots.sqrt(setting.path, number)


def _pow(setting: Setting, base: Any, exponent: Any) -> Any:
    if exponent < 0 and not base:
        raise faithful(ValueError("math domain error"))
    return typed(base**exponent, float)


def _finiteness(answer: bool) -> Callable[..., Any]:
    return _on_numbers(lambda _, number: bool(number) if isinstance(number, Unknown) else answer)


def _len(setting: Setting, _: Any, item: Any) -> Any:
    if isinstance(item, Listing) and not item._once:
        return setting.length(item._batch.length)
    if isinstance(item, ArrayValue):
        return item.shape[0] if item._cells.ndim else len(item)
    if id(type(item)) in setting.lasting and hasattr(type(item), "__len__"):
        return type(item).__len__(item)
    return setting.length(len(item))


def _range(setting: Setting, _: Any, *bounds: Any) -> Any:
    population = setting.population
    starts = len(bounds) == 1 or (len(bounds) == 2 and constant(bounds[0]) == 0)
    if population and starts and same(setting.path, bounds[-1], population.length):
        return Listing(setting, AnyBatch(population, partial(Position, setting.path)), once=True)
    numbers = range(*bounds)
    if numbers[MAX_RANGE:]:
        setting.path.give_up(f"a range passes the budget of {MAX_RANGE:,} steps")
    return numbers


def _collect(setting: Setting, kind: type, source: Any = ()) -> Any:
    items = consume(setting, source)
    return kind(items) if isinstance(items, list) else Listing(setting, items, kind=kind)


def _sum(setting: Setting, function: Any, source: Any, start: Any = 0) -> Any:
    if not isinstance(items := consume(setting, source), list):
        each = items.item(lambda number: number)
        if isinstance(each, ArrayValue):
            return start + as_array(setting, Listing(setting, items)).sum(0)
        return start + items.population.total(each)
    if function is math.fsum:
        items = [_number(item) for item in items]
        return typed(sum(items), float) if any(map(_is_data, items)) else function(items)
    return sum(items, start)


def _extreme(setting: Setting, function: Any, *given: Any, **options: Any) -> Any:
    items = list(given) if len(given) != 1 else consume(setting, given[0])
    if not isinstance(items, list):
        doubt = Doubt("it depends on an extreme of the batch", setting.path.locate())
        return Unknown(setting.path, doubt)
    unknown = [item for item in items if isinstance(item, Unknown)]
    if unknown and not options and all(map(is_number, items)):
        return unknown[0]
    return function(items, **options)


def _quantifier(setting: Setting, function: Any, source: Any) -> Any:
    if not setting.population:
        return function(source)
    items = consume(setting, source)
    if isinstance(items, list):
        return function(items)
    return bool(items.item(lambda number: number))


def _zip(setting: Setting, function: Any, *sources: Any, **options: Any) -> Any:
    columns = [rows for source in sources if (rows := rows_of(source))]
    if not columns:
        return function(*sources, **options)
    if len(columns) < len(sources):
        setting.path.give_up("a batch is zipped with something else")
    rows = AnyBatch(columns[0].population, lambda pick: tuple(c.item(pick) for c in columns))
    return Listing(setting, rows, once=True)


def _map(setting: Setting, function: Any, rule: Any, *sources: Any) -> Any:
    # Any other function might have effects, which would come at another time.
    if real(rule) is float and len(sources) == 1 and (rows := rows_of(sources[0])):
        return Listing(setting, Listing(setting, rows).each(rule)._rows(), once=True)
    return function(rule, *sources)


def _iter(setting: Setting, function: Any, source: Any) -> Any:
    rows = rows_of(source)
    return Listing(setting, rows, once=True) if rows else function(source)


def _enumerate(setting: Setting, function: Any, source: Any, start: Any = 0) -> Any:
    rows = rows_of(source)
    return Listing(setting, rows, once=True, start=start) if rows else function(source, start)


def _asks(setting: Setting, question: Callable[[Any], Any], item: Any) -> Any:
    """Put a question on its type to what an object stands for."""
    if not _is_data(item):
        setting.habits.asks_container |= isinstance(item, list | ArrayValue)
        return question(prototype(item))
    kind = (
        item._type if isinstance(item, Value) else float if isinstance(item, roots.Root) else None
    )
    answers = [question(example()) for example in ([kind] if kind else [int, float])]
    if answers[0] != answers[-1]:
        setting.path.give_up("it tests the type of a number that may be an int or a float")
    return answers[0]


def _isinstance(setting: Setting, _: Any, item: Any, kinds: Any) -> Any:
    return _asks(
        setting,
        lambda model: isinstance(real(model) if callable(model) else model, real(kinds)),
        item,
    )


def _getattr(setting: Setting, function: Any, item: Any, name: str, *default: Any) -> Any:
    if name.endswith("__"):
        setting.path.give_up(f"the attribute {name} is not followed")
    return function(item, name, *default)


def _nothing(*_: Any, **__: Any) -> None:
    return None


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **dict.fromkeys((print, warnings.warn), _nothing),
    **dict.fromkeys((list, tuple), _collect),
    **dict.fromkeys((sum, math.fsum), _sum),
    **dict.fromkeys((min, max), _extreme),
    **dict.fromkeys((all, any), _quantifier),
    **dict.fromkeys((getattr, setattr), _getattr),
    iter: _iter,
    len: _len,
    range: _range,
    zip: _zip,
    map: _map,
    enumerate: _enumerate,
    float: _float,
    int: _on_numbers(_int),
    math.sqrt: _on_numbers(_sqrt),
    math.pow: _on_numbers(_pow),
    math.isnan: _finiteness(False),
    math.isinf: _finiteness(False),
    math.isfinite: _finiteness(True),
    math.fabs: _on_numbers(lambda _, number: typed(abs(number), float)),
    isinstance: _isinstance,
    hasattr: lambda setting, _, item, name: _asks(setting, lambda x: hasattr(x, name), item),
    type: lambda setting, _, item: setting.copy(_asks(setting, type, item), "a type"),
    np.isscalar: lambda setting, _, item: _asks(setting, np.isscalar, item),
}
_STAND_INS = {id(function): call for function, call in _FUNCTIONS.items()}
