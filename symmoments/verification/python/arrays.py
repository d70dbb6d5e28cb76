"""The stand-in for a NumPy array or scalar, and for a PyTorch tensor.

Its cells are a NumPy array of objects, so views share memory as the real ones do. One axis may run
over a batch of any length. It holds a single cell, for the generic element.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from symmoments.verification.engine import roots
from symmoments.verification.engine.batches import AnyBatch, Pick, Population
from symmoments.verification.engine.identity import same
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.usage import is_number
from symmoments.verification.engine.values import Value, constant, is_whole, lifted
from symmoments.verification.python.cells import RULES, boxed, mapped
from symmoments.verification.python.setting import Setting, faithful, typed, untraced
from symmoments.verification.python.sweeps import Listing, Position, sweep
from symmoments.verification.python.tensors import Size

_MARKED = 97  # The length that a batch's axis takes while NumPy rearranges it.
_BOOL, _INT, _FLOAT = np.dtype(bool), np.dtype(np.int64), np.dtype(np.float64)


def _operator(name: str) -> tuple[Callable[..., Any], ...]:
    def forward(self: "ArrayValue", other: Any) -> Any:
        return calculate(self._setting, name, self, other) if is_operand(other) else NotImplemented

    def reflected(self: "ArrayValue", other: Any) -> Any:
        return calculate(self._setting, name, other, self) if is_operand(other) else NotImplemented

    def in_place(self: "ArrayValue", other: Any) -> Any:
        result = forward(self, other)
        return result if self._scalar or result is NotImplemented else self._overwrite(result)

    return forward, reflected, in_place


class ArrayValue:
    """An array. A `_scalar` cannot be changed, and a `_weak` one is a plain Python number."""

    __array_ufunc__ = None

    def __init__(
        self,
        setting: Setting,
        cells: Any,
        dtype: np.dtype[Any],
        tensor: bool = False,
        batch: tuple[int, Population] | None = None,
    ) -> None:
        self._setting, self._cells, self._dtype = setting, boxed(cells), dtype
        self._tensor, self._batch, self._scalar, self._weak = tensor, batch, False, False

    def _like(self, cells: Any, dtype: Any = None, batch: Any = None) -> "ArrayValue":
        """A result. NumPy gives a scalar where there are no axes."""
        dtype = self._dtype if dtype is None else dtype
        result = ArrayValue(self._setting, cells, dtype, self._tensor, batch)
        result._scalar = not self._tensor and not result._cells.ndim
        return result

    def _cast(self, dtype: np.dtype[Any]) -> "ArrayValue":
        setting = self._setting
        if dtype.kind not in "biuf":
            setting.path.give_up(f"an array of {dtype} is not followed")

        def convert(cell: Any) -> Any:
            if dtype.kind == "b":
                return bool(cell)
            if dtype.kind != "f":
                cell = cell if constant(cell) is None else int(cell)
                setting.fit(cell, dtype)
            return lifted(setting.path, cell)

        cells = mapped(partial(setting.for_each, convert), self._cells)
        result = ArrayValue(setting, cells, dtype, self._tensor, self._batch)
        result._scalar = self._scalar
        return result

    def _overwrite(self, result: "ArrayValue", key: Any = ...) -> "ArrayValue":
        if self._batch != result._batch or (self._batch and key is not ...):
            self._setting.path.give_up("a batch is stored in another array, or changed in part")
        if result._dtype.kind == "f" != self._dtype.kind and key is ...:
            raise TypeError("a float is cast to an integer in place")
        if not self._cells.flags.writeable:
            self._setting.path.give_up("it changes an array that outlives the call")
        self._setting.habits.changes_in_place = True
        cells = result._cast(self._dtype)._cells
        self._cells[key] = cells if cells.ndim else cells[()]
        return self

    def _rearranged(self, move: Callable[[Any], Any]) -> "ArrayValue":
        """Apply a NumPy function that only moves cells. It must keep a batch whole, on one axis."""
        if not self._batch:
            return self._like(move(self._cells))
        (axis, population), shape = self._batch, list(self._cells.shape)
        shape[axis] = _MARKED
        marks = np.asarray(move(np.indices(shape)[axis]))
        cells = boxed(move(np.broadcast_to(self._cells, shape)))
        if marks.size and not marks.any():
            return self._like(mapped(population.pick("_first"), cells))
        for new in range(marks.ndim):
            if marks.shape[new] == _MARKED and (marks == np.indices(marks.shape)[new]).all():
                view = cells[(slice(None),) * new + (slice(1),)]
                return self._like(view, batch=(new, population))
        return self._setting.path.give_up(
            "only the whole of a batch, or its first element, is followed"
        )

    def _size(self, extent: Any) -> Any:
        """An extent for `_rearranged`."""
        is_length = self._batch and constant(extent) != -1 and isinstance(extent, Value)
        if is_length and self._batch and same(self._setting.path, extent, self._batch[1].length):
            return _MARKED if constant(extent) is None else -1
        return operator.index(extent)

    def _item(self) -> Any:
        if self._batch or self._cells.size != 1:
            self._setting.path.give_up("an array of many numbers is used as one")
        kind = float if self._dtype.kind == "f" else int
        return typed(self._cells.flat[0], kind)

    def _is_true(self) -> bool:
        """Whether this is a mask that keeps every row."""
        return self._cells.ndim == 1 and all(cell is True for cell in self._cells.tolist())

    def _rows(self) -> AnyBatch | None:
        """The rows, if they are the elements of a batch."""
        if not self._batch or self._batch[0]:
            return None

        def row(pick: Pick) -> "ArrayValue":
            return self._like(mapped(pick, self._cells[0, ...]))

        return AnyBatch(self._batch[1], row)

    @property
    def shape(self) -> tuple[Any, ...]:
        axis, population = self._batch or (None, None)
        extents = enumerate(self._cells.shape)
        length = population.length if population else None
        kind = Size if self._tensor else tuple
        return kind(self._setting.length(length if i == axis else n) for i, n in extents)

    def __len__(self) -> int:
        if not self._cells.ndim:
            raise faithful(TypeError("len() of unsized object"))
        return operator.index(self.shape[0])

    def __iter__(self) -> Iterator[Any]:
        if rows := self._rows():
            return sweep(self._setting, rows)
        return (self[index] for index in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, Position) and (rows := self._rows()):
            return rows.item(key.pick)
        if (
            isinstance(key, ArrayValue)
            and key._batch
            and key._batch == self._batch
            and key._is_true()
        ):
            return self._cast(self._dtype)
        parts = key if isinstance(key, tuple) else (key,)
        is_cut = any(isinstance(part, slice) and part != slice(None) for part in parts)
        if self._batch and is_cut:
            self._setting.path.give_up("a slice of a batch is not followed")
        return self._rearranged(lambda cells: cells[real(key)])

    def __setitem__(self, key: Any, item: Any) -> None:
        whole = key is ... or (isinstance(key, slice) and key == slice(None))
        self._overwrite(
            as_array(self._setting, item)._cast(self._dtype), ... if whole else real(key)
        )

    __add__, __radd__, __iadd__ = _operator("add")
    __sub__, __rsub__, __isub__ = _operator("subtract")
    __mul__, __rmul__, __imul__ = _operator("multiply")
    __truediv__, __rtruediv__, __itruediv__ = _operator("divide")
    __floordiv__, __rfloordiv__, __ifloordiv__ = _operator("floor_divide")
    __mod__, __rmod__, __imod__ = _operator("remainder")
    __pow__, __rpow__, __ipow__ = _operator("power")
    __and__, __rand__, __iand__ = _operator("logical_and")
    __or__, __ror__, __ior__ = _operator("logical_or")
    __lt__, __gt__, _ = _operator("less")
    __le__, __ge__, _ = _operator("less_equal")
    __eq__, __ne__ = _operator("equal")[0], _operator("not_equal")[0]

    def __neg__(self) -> Any:
        return 0 - self

    def __pos__(self) -> Any:
        return self + 0

    def __abs__(self) -> Any:
        return calculate(self._setting, "abs", self)

    def __invert__(self) -> Any:
        return calculate(self._setting, "logical_not", self)

    def __matmul__(self, other: Any) -> Any:
        return self.__getattr__("dot")(other, strictly=True)

    def __rmatmul__(self, other: Any) -> Any:
        return as_array(self._setting, other) @ self

    def __bool__(self) -> bool:
        if self._batch or self._cells.size != 1:
            raise ValueError("the truth value of an array is ambiguous")
        return bool(self._item())

    def __index__(self) -> int:
        if self._dtype.kind not in "iu":
            self._setting.path.give_up("the data is used as an integer")
        return operator.index(self._item())

    def __float__(self) -> float:
        return float(self._item())

    def __hash__(self) -> int:
        return hash(self._item())

    def __format__(self, _: str) -> str:
        return repr(self)

    def __repr__(self) -> str:
        self._setting.path.suspect("the data is turned into text; remove any debugging output")
        return "..."

    def __deepcopy__(self, _: object = None) -> "ArrayValue":
        return self._cast(self._dtype)

    def __copy__(self) -> "ArrayValue":
        return self if self._tensor else self._cast(self._dtype)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        from symmoments.verification.python.attributes import attribute

        return attribute(self, name)

    def __setattr__(self, name: str, item: Any) -> None:
        if name == "data" and self._tensor and isinstance(item, ArrayValue) and not item._batch:
            self._setting.habits.changes_in_place = True
            self._cells, self._dtype = item._cells, item._dtype
        elif name.startswith("_"):
            super().__setattr__(name, item)
        else:
            self._setting.path.give_up(f"setting {name} of an array is not followed")


def is_operand(item: object) -> bool:
    return is_number(item) or isinstance(item, ArrayValue | Listing | bool | list | tuple)


def as_array(setting: Setting, item: Any) -> ArrayValue:
    """An array as it is, or a new one from a number or nested sequences."""
    if isinstance(item, ArrayValue):
        return item
    if isinstance(item, Listing):
        row = as_array(setting, item._rows().item(lambda number: number))
        return ArrayValue(
            setting, row._cells[None], row._dtype, False, (0, item._rows().population)
        )
    if isinstance(item, list | tuple | range):
        rows = [as_array(setting, row) for row in item]
        if any(row._batch for row in rows):
            setting.path.give_up("a batch inside a list is not followed")
        cells = np.stack([row._cells for row in rows]) if rows else np.empty(0, object)
        dtype = np.result_type(*(row._dtype for row in rows)) if rows else _FLOAT
        return ArrayValue(setting, cells, dtype)._cast(dtype)
    if not isinstance(item, bool) and not is_number(item):
        setting.path.give_up(f"an array is made of {type(item).__name__}, which is not followed")
    item = item if isinstance(item, bool) else lifted(setting.path, item)
    is_int = isinstance(item, Value) and item._type is not float and is_whole(item)
    result = ArrayValue(
        setting, item, _BOOL if isinstance(item, bool) else _INT if is_int else _FLOAT
    )
    result._weak = True
    return result


def real(item: Any) -> Any:
    """A constant argument, such as a shape, an index or a type, as NumPy takes it."""
    if isinstance(item, tuple | list):
        return type(item)(map(real, item))
    if isinstance(item, slice):
        return slice(*map(real, (item.start, item.stop, item.step)))
    if isinstance(item, ArrayValue):
        if item._batch:
            item._setting.path.give_up("a batch is used as an index or a constant")
        return mapped(real, item._cells).astype(item._dtype)[()]
    if isinstance(item, Value) and (fixed := constant(item)) is not None:
        return int(fixed) if item._type is not float and fixed.denominator == 1 else float(fixed)
    if isinstance(item, Value | Unknown | roots.Root):
        return int(item)  # This gives up, and says why.
    return getattr(item, "_real", item)


@untraced
def calculate(setting: Setting, name: str, *operands: Any) -> ArrayValue:
    """One of the `RULES`, cell by cell."""
    (kind, rule), arrays = RULES[name], [as_array(setting, operand) for operand in operands]
    dtype = _BOOL if kind == "b" else promoted(arrays, kind)
    kinds = {array._dtype.kind for array in arrays}
    if (kinds != {"b"}) if name.startswith("logical") else (dtype.kind == "b" != kind):
        setting.path.give_up(f"{name} is not followed on this type of array")

    def each(*cells: Any) -> Any:
        cell = rule(setting, *(x if kind == "b" else lifted(setting.path, x) for x in cells))
        if dtype.kind in "iu":
            setting.fit(cell, dtype)
        return cell

    return together(arrays, partial(setting.for_each, each), dtype)


def together(arrays: Sequence[ArrayValue], rule: Callable[..., Any], dtype: Any) -> ArrayValue:
    """Broadcast arrays through a rule. A batch meets only its own axis, or one of length 1."""
    model = max(arrays, key=lambda array: array._tensor)
    batches = {(a._batch[0] - a._cells.ndim, a._batch[1]) for a in arrays if a._batch}
    cells = mapped(rule, *(array._cells for array in arrays))
    for axis, population in batches:
        if len(batches) > 1 or cells.shape[axis] != 1:
            model._setting.path.give_up("a batch meets an array of another length")
        return model._like(cells, dtype, (axis + cells.ndim, population))
    return model._like(cells, dtype)


def promoted(arrays: Sequence[ArrayValue], least: str = "") -> np.dtype[Any]:
    """The type of a result. Python's own numbers, and tensors with no axes, yield in width."""
    kind = max((least or "b", *(array._dtype.kind for array in arrays)), key="buif".index)
    tensor = any(array._tensor for array in arrays)
    strong = [array for array in arrays if not array._weak and array._dtype.kind == kind]
    strong = [array for array in strong if not tensor or array._cells.ndim] or strong
    if strong:
        return np.result_type(*(array._dtype for array in strong))
    return (
        np.dtype(np.float32)
        if tensor and kind == "f"
        else {"b": _BOOL, "f": _FLOAT}.get(kind, _INT)
    )
