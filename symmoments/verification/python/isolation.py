"""Copies a function with all that it can reach, so that it reaches nothing but what is known.

The copy has the same bytecode, and needs no source. Its globals, closures, defaults, classes and
modules are copied in turn, as it asks for them. To use what cannot be copied ends the proof.
"""

import abc
import builtins
import functools
from collections import namedtuple
from collections.abc import Callable, Iterable
from fractions import Fraction
from types import (
    CellType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any, Generic, NoReturn, Protocol

import numpy as np

from symmoments.verification.engine.paths import FOLLOWED, Doubt, Path, Place, here
from symmoments.verification.python.arrays import ArrayValue
from symmoments.verification.python.arrays import real as unwrapped
from symmoments.verification.python.comprehensions import COLLECT, rewritten
from symmoments.verification.python.library import StandIn, stand_in
from symmoments.verification.python.setting import Habits, Setting
from symmoments.verification.python.tensors import TorchModule, undecorated

_FIELD = type(vars(namedtuple("_Record", "field"))["field"])
_IMMUTABLE = {type(None), bool, int, float, complex, str, Fraction, range, slice, _FIELD}
_CACHED = type(functools.cache(abs))
_HEAP_TYPE = 1 << 9
_MARKERS = (abc.ABC, Generic, Protocol)  # Bases that add no behaviour.
_FOREIGN = ("numpy", "torch", "pandas", "numbers", "collections", "typing", "logging", "random")
_HOOKS = ("__init_subclass__", "__class_getitem__", "__subclasshook__", "__orig_bases__")
_METACLASS_HOOKS = {
    "__call__",
    "__getattr__",
    "__getattribute__",
    "__setattr__",
    "__instancecheck__",
}
_USES = (
    "call getattr setattr bool len iter next getitem setitem contains enter hash eq ne lt le gt ge "
    "index float neg add radd sub rsub mul rmul truediv rtruediv pow rpow str format"
)


def uncompiled(function: Any) -> Any:
    """The Python function behind one that Numba compiles."""
    is_numba = str(type(function).__module__).startswith("numba.")
    return getattr(function, "py_func", function) if is_numba else function


class Unfollowed:
    """Takes the place of what cannot be followed. It may be imported and stored, but not used."""

    _path: Path
    _name: str
    _real: Any

    def __init__(self, path: Path, name: str, item: Any) -> None:
        vars(self).update(_path=path, _name=name, _real=item)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        self._path.give_up(f"it uses {self._name}, which cannot be followed")

    def __get__(self, *_: object) -> "Unfollowed":
        return self._refuse() if hasattr(self._real, "__get__") else self

    def __deepcopy__(self, _: object) -> "Unfollowed":
        return self

    def __or__(self, other: Any) -> Any:
        return self._real | unwrapped(other) if isinstance(self._real, type) else self._refuse()

    __ror__ = __or__


for _use in _USES.split():
    setattr(Unfollowed, f"__{_use}__", Unfollowed._refuse)


class _Globals(dict[str, Any]):
    """Looks each global name up at its first use."""

    def __init__(self, find: Callable[[str], Any], importer: Callable[..., Any]) -> None:
        super().__init__({FOLLOWED: True, "__builtins__": {"__import__": importer}})
        self.find = find

    def __missing__(self, name: str) -> Any:
        return self.find(name)


class Isolation:
    """The copies for one call. Anything that the call changes in them is state that it keeps."""

    def __init__(self, path: Path, habits: Habits | None = None) -> None:
        """The `habits` are those of a class. A function has none."""
        self._path = path
        self.setting = Setting(path, self.copy, habits or Habits(), habits is not None)
        self._copies: dict[int, tuple[Any, Any]] = {}  # Holding an original keeps its id unique.
        self._watched: list[tuple[str, Place | None, Callable[[], Iterable[Any]], list[Any]]] = []

    def copy(self, item: Any, name: str) -> Any:
        """The counterpart of `item`, which the user's code knows as `name`."""
        if type(item) in _IMMUTABLE or id(item) in self.setting.lasting:
            return item
        if id(item) not in self._copies:
            self._copies[id(item)] = item, self._build(undecorated(uncompiled(item)), name)
        return self._copies[id(item)][1]

    def kept_state(self) -> Doubt | None:
        """Whether the call has left anything behind for the next one."""
        for name, place, contents, before in self._watched:
            if list(map(id, contents())) != list(map(id, before)):
                return Doubt(f"it changes {name}, so one call may affect the next", place)
        return None

    def _build(self, item: Any, name: str) -> Any:
        if (allowed := stand_in(self.setting, item)) is not None:
            if allowed is TorchModule:
                self.setting.lasting[id(allowed)] = id(item)
            return allowed
        kind = type(item)
        if kind is FunctionType:
            return self._function(item, name)
        if kind is ModuleType:
            return self._module(item, name)
        if isinstance(item, type):
            return self._class(item, name)
        if kind is np.ndarray or isinstance(item, np.generic):
            return self._array(item, name)
        if kind in (list, dict, set):
            return self._container(item, name)
        copy = functools.partial(self.copy, name=name)
        if kind in (tuple, frozenset):
            return kind(map(copy, item))
        if isinstance(item, tuple) and not hasattr(item, "__dict__"):
            return tuple.__new__(copy(kind), map(copy, item))
        if kind in (staticmethod, classmethod):
            return kind(copy(item.__func__))
        if kind is property:
            return property(copy(item.fget), copy(item.fset), copy(item.fdel))
        if kind is MethodType:
            return MethodType(copy(item.__func__), copy(item.__self__))
        if kind is functools.partial:
            return functools.partial(copy(item.func), *copy(item.args), **copy(item.keywords))
        if kind is _CACHED:
            return self._cached(copy(item.__wrapped__), name)
        return self._instance(item, name)

    def _function(self, real: FunctionType, name: str) -> FunctionType:
        def find(key: str) -> Any:
            home = real.__globals__ if key in real.__globals__ else vars(builtins)
            if key not in home and key != COLLECT:
                raise NameError(f"name {key!r} is not defined")
            return self.copy(list if key == COLLECT else home[key], key)

        code = rewritten(real.__code__) if self.setting.for_class else real.__code__
        originals = real.__closure__ or ()
        # Functions that share a variable must share its copy.
        fresh = [cell for cell in originals if id(cell) not in self._copies]
        self._copies.update({id(cell): (cell, CellType()) for cell in fresh})
        cells = tuple(self._copies[id(cell)][1] for cell in originals)
        function = FunctionType(code, _Globals(find, self._import), real.__name__, None, cells)
        self._keep(real, function)
        for key, original, cell in zip(code.co_freevars, originals, cells, strict=True):
            if any(original is other for other in fresh):
                self._fill(cell, original, key)
        function.__defaults__ = self.copy(real.__defaults__, f"a default of {name}")
        function.__kwdefaults__ = self.copy(real.__kwdefaults__, f"a default of {name}")
        self._members(real, function, name)
        return function

    def _fill(self, cell: CellType, original: CellType, name: str) -> None:
        def contents(of: CellType) -> list[Any]:
            try:
                return [of.cell_contents]
            except ValueError:
                return []

        for item in contents(original):
            cell.cell_contents = self.copy(item, name)
        self._watch(name, lambda: contents(cell))

    def _module(self, real: ModuleType, name: str) -> object:
        def get(_: object, key: str) -> Any:
            return self.copy(getattr(real, key), f"{name}.{key}")

        def change(_: object, key: str, *__: object) -> NoReturn:
            self._path.give_up(f"it changes {name}.{key}, so one call may affect the next")

        methods = {"__getattr__": get, "__setattr__": change, "__delattr__": change}
        return type("Module", (), methods | {"_real": real, "__deepcopy__": lambda own, _: own})()

    def _import(self, name: str, _: Any, __: Any, names: Any, level: int) -> Any:
        if level:
            self._path.give_up("a relative import inside a function is not followed")
        module = __import__(name, fromlist=names)
        return self.copy(module, module.__name__)

    def _class(self, real: type, name: str) -> Any:
        metaclasses = set(type(real).__mro__) - {type, object, abc.ABCMeta, type(Protocol)}
        is_odd = any(vars(metaclass).keys() & _METACLASS_HOOKS for metaclass in metaclasses)
        home = real.__module__.partition(".")[0]
        if is_odd or not real.__flags__ & _HEAP_TYPE or home in _FOREIGN:
            return Unfollowed(self._path, name, real)
        bases = [self.copy(base, name) for base in real.__bases__ if base not in _MARKERS]
        bases = [base._real if type(base) is StandIn else base for base in bases]
        if not all(type(base) is type for base in bases):
            return Unfollowed(self._path, name, real)
        if id(real) in self._copies:
            return self._copies[id(real)][1]  # A base has come upon it in the meantime.
        slots = {key: value for key, value in vars(real).items() if key == "__slots__"}
        copy = type(real.__name__, tuple(bases), slots)
        self._keep(real, copy)
        for key, member in vars(real).items():
            # Entries such as __annotations__ are inert, and out of the code's reach.
            inert = key.startswith("__") and not callable(member) and not hasattr(member, "__get__")
            if (
                not isinstance(member, MemberDescriptorType | GetSetDescriptorType)
                and key not in _HOOKS
            ):
                setattr(copy, key, member if inert else self.copy(member, f"{name}.{key}"))
        # To copy an object leaves the names of its slots on its class.
        self._watch(name, lambda: [x for key, x in vars(copy).items() if key != "__slotnames__"])
        return copy

    def _instance(self, real: Any, name: str) -> Any:
        """An instance of a plain class, all of whose state is in its dictionary."""
        plain = all(
            k.__flags__ & _HEAP_TYPE and not vars(k).get("__slots__")
            for k in type(real).__mro__[:-1]
        )
        if type(real) is object:
            return real  # A sentinel.
        if (
            not plain
            or not hasattr(real, "__dict__")
            or type(kind := self.copy(type(real), name)) is not type
        ):
            return Unfollowed(self._path, name, real)
        copy: Any = object.__new__(kind)
        self._keep(real, copy)
        self._members(real, copy, name)
        return copy

    def _keep(self, real: Any, copy: Any) -> None:
        self._copies[id(real)] = real, copy
        self.setting.lasting[id(copy)] = id(real)

    def _members(self, real: Any, copy: Any, name: str) -> None:
        for key, member in vars(real).items():
            if not key.endswith("__"):
                vars(copy)[key] = self.copy(member, f"{name}.{key}")
        self._watch(name, lambda: [*vars(copy), *vars(copy).values()])

    def _array(self, real: Any, name: str) -> Any:
        if real.dtype.kind not in "biuf":
            return Unfollowed(self._path, name, real)
        array = ArrayValue(self.setting, np.asarray(real).astype(object), real.dtype)._cast(
            real.dtype
        )
        array._scalar = isinstance(real, np.generic)
        # Arrays may be views of one another, which their copies are not.
        array._cells.flags.writeable = False
        return array

    def _container(self, real: Any, name: str) -> Any:
        copy = type(real)()
        self._keep(real, copy)
        if isinstance(real, dict):
            copy.update((self.copy(k, name), self.copy(v, name)) for k, v in real.items())
            self._watch(name, lambda: [*copy, *copy.values()])
        else:
            copy.__init__(self.copy(item, name) for item in real)
            self._watch(name, lambda: copy)
        return copy

    def _cached(self, function: Callable[..., Any], name: str) -> Callable[..., Any]:
        """A cache changes nothing, unless it hands out something that can be changed."""

        def call(*arguments: Any, **options: Any) -> Any:
            result = function(*arguments, **options)
            if not set(map(type, result if type(result) is tuple else [result])) <= _IMMUTABLE:
                self._path.give_up(f"{name} caches an object, so one call may affect the next")
            return result

        cached = functools.cache(call)
        return lambda *arguments, **options: cached(*arguments, **options)

    def _watch(self, name: str, contents: Callable[[], Iterable[Any]]) -> None:
        self._watched.append((name, here(), contents, list(contents())))
