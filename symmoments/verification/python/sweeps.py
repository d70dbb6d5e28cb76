"""Python's ways over a batch of any length: a `for` statement, or a generator that is summed.

A `for` statement hands its frame's variables to the engine's proof of the loop. A generator
expression is run on one element, which stands for all. Any other reader of a batch, such as
`itertools.islice`, could stop early or pair elements, and so ends the proof.
"""

import ctypes
import dis
import inspect
import sys
from collections.abc import Callable, Iterator
from types import FrameType, GeneratorType
from typing import Any, NoReturn

from symmoments.verification.engine.batches import AnyBatch, Pick
from symmoments.verification.engine.identity import same
from symmoments.verification.engine.loops import repeat
from symmoments.verification.engine.paths import EACH_ELEMENT, FOLLOWED, Doubt, Path
from symmoments.verification.engine.specimen import Fields
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import is_whole, lifted
from symmoments.verification.python.setting import Setting, typed, untraced

_COUNTER = "the count of enumerate"
_advance: Callable[..., Any] = untraced(next)
_COLLECTS = ("LIST_APPEND", "SET_ADD", "MAP_ADD")


class Position(Unknown):
    """The index of an element, in `for i in range(len(xs))`. It serves only to fetch that."""

    __slots__ = ("pick",)

    def __init__(self, path: Path, pick: Pick) -> None:
        super().__init__(path, Doubt("it depends on a position in the batch", path.locate()))
        self.pick = pick

    def _absorb(self, other: object = 0) -> Any:
        return Unknown(self._path, self._origin)

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = _absorb
    __rtruediv__ = __pow__ = __neg__ = _absorb


class Listing:
    """A list with an item for each element of a batch. `once` makes it an iterator instead."""

    def __init__(
        self,
        setting: Setting,
        rows: AnyBatch,
        once: bool = False,
        start: Any = None,
        kind: type = list,
    ) -> None:
        self._setting, self._batch, self._once, self._start = setting, rows, once, start
        self._kind, self._spent = kind, False

    def _rows(self) -> AnyBatch:
        if self._spent or self._start is not None:
            self._refuse()
        self._spent = self._once
        return self._batch

    def each(self, rule: Callable[[Any], Any]) -> "Listing":
        rows = self._rows()
        return Listing(self._setting, AnyBatch(rows.population, lambda pick: rule(rows.item(pick))))

    def __iter__(self) -> Iterator[Any]:
        start, self._start = self._start, None
        return sweep(self._setting, self._rows(), start)

    def __getitem__(self, key: Any) -> Any:
        if self._once or not (isinstance(key, Position) or (type(key) is int and key == 0)):
            self._refuse()
        population = self._batch.population
        return self._batch.item(
            key.pick if isinstance(key, Position) else population.pick("_first")
        )

    def __bool__(self) -> bool:
        return True

    def _refuse(self, *_: object) -> NoReturn:
        self._setting.path.give_up("this use of a batch is not followed for every length")

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr([], name):
            raise AttributeError(f"'list' object has no attribute {name!r}", name=name, obj=self)
        self._refuse()

    def __deepcopy__(self, _: object = None) -> "Listing":
        return self

    def __eq__(self, other: object) -> bool:
        if self._once or other != []:
            self._refuse()
        return False

    __len__ = __contains__ = __reversed__ = __setitem__ = __delitem__ = __next__ = _refuse
    __add__ = __iadd__ = __hash__ = __str__ = _refuse
    __copy__ = __deepcopy__


def rows_of(item: Any) -> AnyBatch | None:
    """The items of a list or an array that runs over a batch. An iterator is then spent."""
    return item._rows() if hasattr(type(item), "_rows") else None


def sweep(setting: Setting, rows: AnyBatch, start: Any = None) -> Iterator[Any]:
    """The iterator for the `for` of the user's code that is asking for one."""
    frame = sys._getframe(2)
    if FOLLOWED not in frame.f_globals or _instruction(frame) != "GET_ITER":
        setting.path.give_up("a batch is followed only through a `for`, a sum or an array")
    return _items(setting, rows, start)


def _items(setting: Setting, rows: AnyBatch, start: Any) -> Iterator[Any]:
    from symmoments.verification.python.fields import Walk

    frame, path = sys._getframe(1), setting.path
    counter = {} if start is None else {_COUNTER: typed(lifted(path, start), int)}

    def read() -> Fields:
        return Walk(setting).read(_variables(frame)) | counter

    def write(values: Fields) -> None:
        counter.update({name: typed(x, int) for name, x in values.items() if name == _COUNTER})
        varying = {name for name, x in values.items() if not (is_whole(x) and not same(path, x, 0))}
        variables = _variables(frame)
        Walk(setting).write(variables, values, varying)
        frame.f_locals.update(variables)
        if sys.version_info < (3, 13):
            ctypes.pythonapi.PyFrame_LocalsToFast(ctypes.py_object(frame), ctypes.c_int(0))

    if setting.consumed is not None and setting.consumed.gi_frame is frame and not counter:
        if path.open_loop or setting.swept:
            path.give_up("a loop over a batch is inside another")
        generic, setting.swept, before = path.generic, rows, read()
        guesses = path.guesses
        path.generic += rows.population.indexes("_next")
        yield rows.item(rows.population.pick("_next"))
        path.generic, after = generic, read()
        if path.guesses != guesses:
            path.give_up(EACH_ELEMENT)
        if not all(same(path, after.get(name), x) for name, x in before.items()):
            path.give_up("a generator over a batch changes the state")
        return
    if setting.swept or not _is_plain_loop(frame):
        path.give_up("a batch is followed only through a `for`, a sum or an array")
    steps = repeat(rows, read, write)
    while (item := _advance(steps, None)) is not None:
        if counter:
            item, counter[_COUNTER] = (counter[_COUNTER], item), counter[_COUNTER] + 1
        yield item


def consume(setting: Setting, source: Any) -> AnyBatch | list[Any]:
    """All the items of an iterable: those of a batch, or else a plain list."""
    from symmoments.verification.python.fields import Walk

    if rows := rows_of(source):
        return rows
    if not isinstance(source, GeneratorType) or source.gi_code.co_name != "<genexpr>":
        return list(source)
    outer = setting.consumed, setting.swept
    setting.consumed, setting.swept = source, None
    items, rows = list(source), setting.swept
    setting.consumed, setting.swept = outer
    if rows is None:
        return items
    loops = sum(step.opname == "FOR_ITER" for step in dis.get_instructions(source.gi_code))
    if len(items) != 1 or loops != 1 or outer[1]:
        setting.path.give_up("a generator over a batch must give one item for each element")
    each = Walk(setting).transformed(items[0], rows.population.generalised)
    return AnyBatch(rows.population, lambda pick: Walk(setting).transformed(each, pick))


def _variables(frame: FrameType) -> dict[str, Any]:
    return {name: item for name, item in frame.f_locals.items() if name[0] != "."}


def _instruction(frame: FrameType) -> str:
    return dis.opname[frame.f_code.co_code[frame.f_lasti]]


def _is_plain_loop(frame: FrameType) -> bool:
    """Whether the frame is at a `for` statement, in a function that is no generator."""
    if FOLLOWED not in frame.f_globals or frame.f_code.co_flags & inspect.CO_GENERATOR:
        return False
    steps = [step for step in dis.get_instructions(frame.f_code) if step.offset >= frame.f_lasti]
    steps = steps[1:] if steps[0].opname == "EXTENDED_ARG" else steps
    if steps[0].opname != "FOR_ITER":
        return False
    # A comprehension adds to a collection that lies under its iterator on the stack.
    body = [step for step in steps if step.offset < steps[0].argval]
    return not any(step.opname in _COLLECTS and (step.arg or 0) > 1 for step in body)
