"""Reads and sets the numbers inside an object, however it nests them.

An array's last axes may run over independent series. One series is then in focus: it alone is
read, and what is set in the others is unknown, so that a proof holds whatever they are.
"""

import sys
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from types import BuiltinFunctionType, FunctionType, MemberDescriptorType, MethodType, ModuleType
from typing import Any

import numpy as np

from symmoments.verification.engine.paths import Doubt
from symmoments.verification.engine.specimen import Fields
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.usage import is_number
from symmoments.verification.engine.values import Value, constant, is_whole, lifted
from symmoments.verification.python.arrays import ArrayValue
from symmoments.verification.python.cells import mapped
from symmoments.verification.python.setting import Setting, typed
from symmoments.verification.python.sweeps import Listing

MAX_CELLS = 512  # In one array, not counting its series.

Visit = Callable[[str, Any], Any]


@dataclass
class Walk:
    """One pass over an object. With no `setting`, the object is a real one."""

    setting: Setting | None
    series: tuple[int, ...] = ()
    focus: tuple[int, ...] = ()
    mutable: list[tuple[str, Any]] = field(default_factory=list)  # What the pass has met.

    def __post_init__(self) -> None:
        if self.setting:
            self.series, self.focus = self.setting.series, self.setting.focus

    def read(self, item: Any) -> Fields:
        found: Fields = {}

        def visit(name: str, leaf: Any) -> Any:
            if (cells := _cells(leaf)) is None:
                found[name] = self._plain(name, leaf)
            elif isinstance(leaf, ArrayValue) and leaf._batch:
                found[name] = ("a batch", *map(id, cells.flat))
            else:
                if isinstance(leaf, ArrayValue) and leaf._dtype.kind != "f" and cells.ndim and name:
                    found[f"{name}.dtype"] = (str(leaf._dtype),)  # It decides what can be stored.
                for label, index in self._slots(name, cells.shape):
                    found[label] = cells[(*index, *self._focus(cells.shape))]
            return leaf

        self._walk(item, "", visit)
        if self.setting:
            self.note_sharing()
        return found

    def write(self, item: Any, fields: Fields, varying: Collection[str]) -> Any:
        """Arrays are replaced, and never changed, since the old ones may be shared."""

        def visit(name: str, leaf: Any) -> Any:
            if (cells := _cells(leaf)) is None:
                return (
                    self._retyped(fields[name], leaf, name in varying) if name in fields else leaf
                )
            slots = [slot for slot in self._slots(name, cells.shape) if slot[0] in fields]
            cells = cells.copy()
            for label, index in slots:
                if not is_number(value := fields[label]) and not isinstance(value, bool):
                    return value
                cells[index] = self._elsewhere(value) if label in varying else value
                cells[(*index, *self._focus(cells.shape))] = value
            return _refilled(leaf, cells) if slots else leaf

        return self._walk(item, "", visit)

    def result(self, item: Any) -> Any:
        """What a reader returns: a number, or a dict of the numbers in a tuple or a dict."""
        if isinstance(item, tuple | list | dict):
            keys = item if isinstance(item, dict) else getattr(item, "_fields", range(len(item)))
            values = item.values() if isinstance(item, dict) else item
            return {str(key): self.result(x) for key, x in zip(keys, values, strict=True)}
        if _cells(item) is None:
            return item if is_number(item) else None
        found = {key.strip("[]"): x for key, x in self.read(item).items()}
        return found.get("", found)

    def transformed(self, item: Any, rule: Callable[[Any], Any]) -> Any:
        """A number, an array or a tuple of them, with a rule applied to each number."""
        if type(item) is tuple:
            return tuple(self.transformed(part, rule) for part in item)
        if isinstance(item, ArrayValue) and not item._batch:
            return _refilled(item, mapped(rule, item._cells))
        if self.setting and not is_number(item) and not isinstance(item, bool):
            self.setting.path.give_up("only numbers are followed from each element of a batch")
        return rule(item)

    def lift(self, item: Any) -> None:
        """Make each plain number exact, so that `1 / self.n` does not round."""
        setting = self.setting
        assert setting
        self._walk(item, "", lambda _, x: lifted(setting.path, x) if is_number(x) else x)

    def note_sharing(self) -> None:
        """Two names for one object are not part of the claim, so they put a proof in doubt."""
        assert self.setting
        for position, (name, item) in enumerate(self.mutable):
            for other, earlier in self.mutable[:position]:
                if isinstance(item, ArrayValue) and isinstance(earlier, ArrayValue):
                    if np.shares_memory(item._cells, earlier._cells):
                        self.setting.habits.shared = other, name
                elif item is earlier and "." in other and "." in name:
                    self.setting.habits.entangled = other, name

    def _walk(self, item: Any, name: str, visit: Visit, inside: tuple[int, ...] = ()) -> Any:
        if id(item) in inside:
            return item
        if self.setting and id(item) in self.setting.lasting:
            return visit(name, item)  # A change inside it is caught where it is watched.
        is_container = isinstance(item, list | dict | set) and type(item) not in (list, dict)
        if self.setting and (
            is_container or (isinstance(item, tuple) and hasattr(item, "__dict__"))
        ):
            self.setting.path.give_up(f"what a {type(item).__name__} holds is not followed")
        inside = (*inside, id(item))

        def part(key: Any, child: Any, dotted: bool = False) -> Any:
            label = f"{name}.{key}" if dotted else f"{name}[{key}]"
            return self._walk(child, label if name else str(key), visit, inside)

        if isinstance(item, tuple):
            keys = getattr(item, "_fields", range(len(item)))
            new = [part(key, x, isinstance(key, str)) for key, x in zip(keys, item, strict=True)]
            unchanged = all(a is b for a, b in zip(new, item, strict=True))
            return item if unchanged else tuple.__new__(type(item), new)
        if type(item) in (list, dict):
            self.mutable.append((name, item))
            for key, child in list(item.items() if type(item) is dict else enumerate(item)):
                item[key] = part(key, child)
        elif isinstance(item, MethodType):
            self._walk(item.__self__, f"{name}.owner", visit, inside)
            visit(name, item.__func__)
        elif (members := self._members(item)) is not None:
            if not getattr(getattr(item, "__dataclass_params__", None), "frozen", False):
                self.mutable.append((name, item))
            for key, child in members.items():
                if (new := part(key, child, True)) is not child:
                    _set(item, key, new)
        else:
            if isinstance(item, ArrayValue) and not item._scalar:
                self.mutable.append((name, item))
            return visit(name, item)
        return item

    def _members(self, item: Any) -> dict[str, Any] | None:
        """The attributes of a plain object, with the numbers that its class gives as defaults."""
        kind = type(item)
        if self.setting:
            if id(kind) not in self.setting.lasting:
                return None
        elif (
            is_number(item)
            or _cells(item) is not None
            or isinstance(item, type | FunctionType | ModuleType)
            or not kind.__flags__ & (1 << 9)
        ):
            return None
        members = dict(getattr(item, "__dict__", {}))
        if _is_module(item):
            idle = vars(sys.modules["torch"].nn.Module())
            members = {k: x for k, x in members.items() if k not in idle}
            return {**members, **item._buffers, **item._parameters, **item._modules}
        for key, entry in (pair for base in kind.__mro__[:-1] for pair in vars(base).items()):
            is_default = type(entry) in (int, float, bool, type(None)) and key[-2:] != "__"
            if (is_default or type(entry) is MemberDescriptorType) and hasattr(item, key):
                members.setdefault(key, getattr(item, key))
        return members

    def _plain(self, name: str, leaf: Any) -> Any:
        """A number, or something that compares equal only if it is the same."""
        if is_number(leaf) or leaf is None or isinstance(leaf, bool | str | range):
            return leaf
        if isinstance(leaf, Listing):
            return "a batch", id(leaf)
        if self.setting and id(leaf) in self.setting.lasting:
            return "a copy", self.setting.lasting[id(leaf)]
        if self.setting and (original := getattr(leaf, "_real", None)) is not None:
            return "a stand-in", id(original)
        if isinstance(leaf, FunctionType) and not (leaf.__closure__ or leaf.__defaults__):
            return leaf.__code__
        is_inert = isinstance(leaf, type | BuiltinFunctionType | np.ufunc | np.dtype | ModuleType)
        if self.setting and not is_inert and type(leaf).__module__ not in ("torch", "numpy"):
            self.setting.path.give_up(
                f"{name} holds a {type(leaf).__name__}, which is not followed"
            )
        return repr(leaf) if is_inert else type(leaf).__name__

    def _focus(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        return self.focus if self.series and shape[-len(self.series) :] == self.series else ()

    def _slots(self, name: str, shape: tuple[int, ...]) -> Iterator[tuple[str, tuple[int, ...]]]:
        own = shape[: len(shape) - len(self._focus(shape))]
        if self.setting and np.prod(own) > MAX_CELLS:
            self.setting.path.give_up(f"{name} passes the budget of {MAX_CELLS} cells")
        for index in np.ndindex(own):
            shown = ", ".join(str(i) for i, extent in zip(index, own, strict=True) if extent > 1)
            yield f"{name}[{shown}]" if shown else name, index

    def _elsewhere(self, value: Any) -> Any:
        """What the other series hold. On exact numbers, that is the same."""
        if not self.setting or not self.setting.is_symbolic:
            return value
        return Unknown(self.setting.path, Doubt("one series depends on another", None))

    def _retyped(self, value: Any, old: Any, varies: bool) -> Any:
        """A number takes the type of the one that it replaces. A weight may have either."""
        was_int = old._type is int if isinstance(old, Value) else type(old) is int
        if not self.setting:
            return int(value) if was_int and is_number(value) and is_whole(value) else value
        if was_int:
            return typed(value, int if is_whole(value) else None)
        return typed(value, float if varies or constant(value) is not None else None)


def _is_module(item: Any) -> bool:
    return "torch" in sys.modules and isinstance(item, sys.modules["torch"].nn.Module)


def _is_tensor(item: Any) -> bool:
    return "torch" in sys.modules and isinstance(item, sys.modules["torch"].Tensor)


def _set(item: Any, key: str, new: Any) -> None:
    if _is_module(item) and key in item._parameters:
        item._parameters[key].data = new
    else:
        (setattr if _is_module(item) else object.__setattr__)(item, key, new)


def _cells(item: Any) -> Any:
    """The cells of any kind of array, as objects. None for all else."""
    if isinstance(item, ArrayValue):
        return item._cells
    item = item.detach().cpu().numpy() if _is_tensor(item) else item
    if isinstance(item, np.ndarray | np.generic) and item.dtype.kind in "biuf":
        return np.asarray(item).astype(object)
    return None


def _refilled(old: Any, cells: Any) -> Any:
    """An array of the same kind as `old`."""
    if isinstance(old, ArrayValue):
        new = ArrayValue(old._setting, cells, old._dtype, old._tensor)
        new._scalar = old._scalar
        return new
    if _is_tensor(old):
        return old.new_tensor(cells.tolist())
    return cells.astype(old.dtype)[()] if isinstance(old, np.generic) else cells.astype(old.dtype)
