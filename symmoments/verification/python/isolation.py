"""Copies a function with all that it can reach, so that it reaches nothing but what is known.

The copy has the same bytecode, and needs no source. Its globals, closures, defaults, classes and
modules are copied in turn, as it asks for them; whatever cannot be copied ends the proof.
"""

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
from typing import Any, NoReturn

import numpy as np

from symmoments.verification.engine.paths import FOLLOWED, Doubt, Path, Place, here
from symmoments.verification.python.library import stand_in

_FIELD = type(vars(namedtuple("_Record", "field"))["field"])
_IMMUTABLE = {type(None), bool, int, float, complex, str, Fraction, range, slice, _FIELD}
_CACHED = type(functools.cache(abs))
_HEAP_TYPE = 1 << 9


def uncompiled(function: Any) -> Any:
    """The Python function behind one that Numba compiles."""
    is_numba = str(type(function).__module__).startswith("numba.")
    return getattr(function, "py_func", function) if is_numba else function


class _Globals(dict[str, Any]):
    """Looks each global name up at its first use."""

    def __init__(self, find: Callable[[str], Any], importer: Callable[..., Any]) -> None:
        super().__init__({FOLLOWED: True, "__builtins__": {"__import__": importer}})
        self.find = find

    def __missing__(self, name: str) -> Any:
        return self.find(name)


class Isolation:
    """The copies for one call. Anything that the call changes in them is state that it keeps."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._copies: dict[int, tuple[Any, Any]] = {}  # Holding an original keeps its id unique.
        self._watched: list[tuple[str, Place | None, Callable[[], Iterable[Any]], list[Any]]] = []

    def copy(self, item: Any, name: str) -> Any:
        """The counterpart of `item`, which the user's code knows as `name`."""
        if type(item) in _IMMUTABLE:
            return item
        home = getattr(item, "__module__", None) or type(item).__module__
        self._path.uses_numpy |= str(home).startswith(("numpy", "scipy"))
        if id(item) not in self._copies:
            self._copies[id(item)] = item, self._build(uncompiled(item), name)
        return self._copies[id(item)][1]

    def kept_state(self) -> Doubt | None:
        """Whether the call has left anything behind for the next one."""
        for name, place, contents, before in self._watched:
            if list(map(id, contents())) != list(map(id, before)):
                return Doubt(f"it changes {name}, so one call may affect the next", place)
        return None

    def _build(self, item: Any, name: str) -> Any:
        if (allowed := stand_in(self._path, item)) is not None:
            return allowed
        kind = type(item)
        if kind is FunctionType:
            return self._function(item, name)
        if kind is ModuleType:
            return self._module(item, name)
        if kind is type:
            return self._class(item, name)
        if kind in (list, dict, set, np.ndarray):
            return self._container(item, name)
        if isinstance(item, np.number | np.bool_):
            return item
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
            return self.copy(home[key], key)

        code, originals = real.__code__, real.__closure__ or ()
        # Functions that share a variable must share its copy.
        fresh = [cell for cell in originals if id(cell) not in self._copies]
        self._copies.update({id(cell): (cell, CellType()) for cell in fresh})
        cells = tuple(self._copies[id(cell)][1] for cell in originals)
        function = FunctionType(code, _Globals(find, self._import), real.__name__, None, cells)
        self._copies[id(real)] = real, function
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
        return type("Module", (), methods)()

    def _import(self, name: str, _: Any, __: Any, names: Any, level: int) -> Any:
        if level:
            self._path.give_up("a relative import inside a function is not followed")
        module = __import__(name, fromlist=names)
        return self.copy(module, module.__name__)

    def _class(self, real: type, name: str) -> type:
        if not real.__flags__ & _HEAP_TYPE or real.__module__.startswith("numpy"):
            self._refuse(name)
        bases = self.copy(real.__bases__, name)
        if not all(isinstance(base, type) for base in bases):
            self._refuse(name)
        slots = {key: value for key, value in vars(real).items() if key == "__slots__"}
        copy = type(real.__name__, bases, slots)
        self._copies[id(real)] = real, copy
        for key, member in vars(real).items():
            # Entries such as __annotations__ are inert, and out of the code's reach.
            inert = key.startswith("__") and not callable(member) and not hasattr(member, "__get__")
            if not isinstance(member, MemberDescriptorType | GetSetDescriptorType):
                setattr(copy, key, member if inert else self.copy(member, name))
        self._watch(name, lambda: vars(copy).values())
        return copy

    def _instance(self, real: Any, name: str) -> Any:
        """An instance of a plain class, all of whose state is in its dictionary."""
        plain = all(
            k.__flags__ & _HEAP_TYPE and "__slots__" not in vars(k) for k in type(real).__mro__[:-1]
        )
        if not plain or not hasattr(real, "__dict__") or isinstance(real, type):
            self._refuse(name)
        copy = object.__new__(self.copy(type(real), name))
        self._copies[id(real)] = real, copy
        self._members(real, copy, name)
        return copy

    def _members(self, real: Any, copy: Any, name: str) -> None:
        for key, member in vars(real).items():
            if not key.endswith("__"):
                vars(copy)[key] = self.copy(member, f"{name}.{key}")
        self._watch(name, lambda: [*vars(copy), *vars(copy).values()])

    def _container(self, real: Any, name: str) -> Any:
        if isinstance(real, np.ndarray):
            if real.dtype.kind not in "biuf":
                self._refuse(name)
            array = real.astype(object) if real.dtype == np.float64 else real.copy()
            # Arrays may be views of one another, which their copies are not.
            array.flags.writeable = False
            return array
        copy = type(real)()
        self._copies[id(real)] = real, copy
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

        return functools.cache(call)

    def _watch(self, name: str, contents: Callable[[], Iterable[Any]]) -> None:
        self._watched.append((name, here(), contents, list(contents())))

    def _refuse(self, name: str) -> NoReturn:
        self._path.give_up(f"it uses {name}, which cannot be followed")
