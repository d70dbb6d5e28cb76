"""The functions and methods of NumPy and PyTorch that are followed, on the stand-in for an array.

The two libraries share a routine wherever they agree. Each takes the `Library` that was called.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from symmoments.verification.engine.paths import Doubt
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import lifted
from symmoments.verification.python.arrays import (
    ArrayValue,
    as_array,
    calculate,
    promoted,
    real,
    together,
)
from symmoments.verification.python.cells import RULES
from symmoments.verification.python.reductions import (
    average_of,
    deviation_of,
    extent_of,
    folding,
    mean_of,
    total_of,
    variance_of,
)
from symmoments.verification.python.setting import Setting, untraced
from symmoments.verification.python.sweeps import Listing

Routine = Callable[..., Any]


@dataclass(frozen=True)
class Library:
    """NumPy or PyTorch, on one path."""

    setting: Setting
    is_torch: bool

    def take(self, item: Any) -> ArrayValue:
        return as_array(self.setting, item)

    def dtype(self, given: Any) -> np.dtype[Any]:
        name = str(given := real(given))
        return np.dtype(name.removeprefix("torch.") if name.startswith("torch.") else given)

    def made(self, cells: Any, dtype: Any, batch: Any = None) -> ArrayValue:
        return ArrayValue(self.setting, cells, self.dtype(dtype), self.is_torch, batch)

    @untraced
    def call(self, name: str, *arguments: Any, **options: Any) -> Any:
        if self.is_torch:
            if arguments and name not in _FROM_ANYTHING and not _is_tensors(arguments[0]):
                raise TypeError(f"{name} takes a tensor")
            options = {_KEYWORDS.get(k, k): x for k, x in options.items() if k not in _IDLE}
        elif "array" not in name and any(
            isinstance(x, ArrayValue) and x._tensor for x in arguments
        ):
            self.setting.path.give_up(f"NumPy's {name} is not followed on a tensor")
        try:
            return (TORCH if self.is_torch else NUMPY)[name](self, *arguments, **options)
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next:
                raise
            self.setting.path.give_up(f"{name} is not followed with these arguments")


_KEYWORDS = {"dim": "axis", "keepdim": "keepdims", "correction": "ddof", "size": "shape"}
_FROM_ANYTHING = ("zeros", "ones", "empty", "full", "arange", "tensor", "as_tensor", "from_numpy")
_IDLE = ("device", "requires_grad", "non_blocking")


def _is_tensors(item: Any) -> bool:
    items = item if isinstance(item, list | tuple) else [item]
    return all(isinstance(x, ArrayValue) and x._tensor for x in items)


def _cellwise(name: str) -> Routine:
    count = 1 if name.startswith(("is", "sq", "neg", "abs", "logical_not")) else 2

    def routine(library: Library, *operands: Any) -> ArrayValue:
        if len(operands) != count:
            library.setting.path.give_up(f"{name} is not followed with these arguments")
        return calculate(library.setting, name, *operands)

    return routine


def _where(library: Library, test: Any, yes: Any, no: Any) -> ArrayValue:
    def choose(holds: Any, a: Any, b: Any) -> Any:
        return library.setting.for_each(lambda holds: a if holds else b, holds)

    arrays = [library.take(item) for item in (test, yes, no)]
    return together(arrays, choose, promoted(arrays[1:]))


def _clip(library: Library, x: Any, min: Any = None, max: Any = None) -> Any:
    for name, limit in (("maximum", min), ("minimum", max)):
        x = x if limit is None else calculate(library.setting, name, x, limit)
    return x


def _torch_extreme(name: str) -> Routine:
    def routine(library: Library, x: Any, other: ArrayValue | None = None) -> Any:
        if other is not None and not isinstance(other, ArrayValue):
            library.setting.path.give_up("an extreme with its index is not followed")
        return folding(name)(library, x) if other is None else _cellwise(name)(library, x, other)

    return routine


def _on_cells(function: Routine, count: int = 1) -> Routine:
    """A NumPy function that only moves, adds and multiplies the cells of its first arguments."""

    def routine(library: Library, *arguments: Any, **options: Any) -> ArrayValue:
        given = arguments[:count] if count else arguments[0]
        arrays = [library.take(item) for item in given]
        if any(array._batch for array in arrays) or options.keys() - {"axis", "mode"}:
            library.setting.path.give_up(
                f"{function.__name__} is not followed on a batch or with these arguments"
            )
        dtype = promoted(arrays, "i")
        cells = [
            array._cells if array._dtype == dtype else array._cast(dtype)._cells for array in arrays
        ]
        rest = real(arguments[count or 1 :])
        result = function(*(cells if count else [cells]), *rest, **options)
        made = max(arrays, key=lambda array: array._tensor)._like(result, dtype)
        return made if dtype.kind == "f" else made._cast(dtype)

    return routine


def _dot(library: Library, a: Any, b: Any, strictly: bool = False) -> ArrayValue:
    a, b = library.take(a), library.take(b)
    if not (a._batch or b._batch):
        return _on_cells(np.matmul if strictly else np.dot, 2)(library, a, b)  # type: ignore[no-any-return]
    if a._cells.ndim != 1 or b._cells.ndim > 2 or a._batch != b._batch:
        library.setting.path.give_up("this product of a batch is not followed")
    return total_of(library, a[(..., *[None] * (b._cells.ndim - 1))] * b, 0)


def _moving(function: Routine) -> Routine:
    def routine(library: Library, x: Any, axis: Any = None) -> Any:
        x, more = library.take(x), () if axis is None else (real(axis),)
        if function is np.squeeze and x._batch and x._batch[1].weighted and axis is None:
            library.setting.path.give_up("a batch of one value would lose its axis here")
        is_lenient = function is np.squeeze and library.is_torch and axis is not None
        if is_lenient and (not x._cells.ndim or x.shape[axis] != 1):
            return x  # PyTorch leaves an axis of any other length alone.
        return x._rearranged(lambda cells: function(cells, *more))

    return routine


def _reshape(library: Library, x: Any, *shape: Any) -> ArrayValue:
    x = library.take(x)
    extents = shape[0] if len(shape) == 1 and isinstance(shape[0], tuple | list) else shape
    result: ArrayValue = x._rearranged(lambda cells: cells.reshape([x._size(n) for n in extents]))
    result._scalar = False
    return result


def _converted(copies: bool) -> Routine:
    def routine(
        library: Library, x: Any, dtype: Any = None, *, copy: Any = copies, ndmin: int = 0
    ) -> Any:
        array = library.take(x)
        is_new = array is not x and array._dtype.kind == "f" and library.is_torch
        dtype = library.dtype(dtype or ("float32" if is_new else array._dtype))
        array = array._cast(dtype) if copy or dtype != array._dtype or array._scalar else array
        if array is not x or array._tensor != library.is_torch:
            array = library.made(array._cells, dtype, array._batch)
        missing = ndmin - array._cells.ndim
        return array[(None,) * missing] if missing > 0 else array

    return routine


def _filled(number: Any) -> Routine:
    def routine(
        library: Library, *arguments: Any, shape: Any = None, dtype: Any = None
    ) -> ArrayValue:
        given = [*([] if shape is None else [shape]), *arguments]
        fill = given.pop(1) if number is None else number
        if library.is_torch and not isinstance(given[0], tuple | list):
            given = [given]
        dtype = given[1] if given[1:] else dtype
        if fill is ...:
            reason = "an entry of an empty array is read before it is set"
            fill = Unknown(library.setting.path, Doubt(reason, library.setting.path.locate()))
        item = library.take(fill)
        default = "float32" if library.is_torch else "float64"
        dtype = dtype or (item._dtype if number is None and item._dtype.kind != "f" else default)
        cells = np.broadcast_to(item._cells, real(given[0]))
        return library.made(cells, dtype)._cast(library.dtype(dtype))

    return routine


def _filled_like(number: Any) -> Routine:
    def routine(library: Library, x: Any, *fill: Any, dtype: Any = None) -> ArrayValue:
        x = library.take(x)
        result: ArrayValue = _filled(number)(
            library, x._cells.shape, *fill, dtype=dtype or x._dtype
        )
        result._batch = x._batch
        return result

    return routine


def _arange(library: Library, *arguments: Any, dtype: Any = None) -> ArrayValue:
    numbers = np.arange(*real(arguments))
    return _converted(True)(library, numbers.tolist(), dtype or numbers.dtype)  # type: ignore[no-any-return]


def _to(library: Library, x: ArrayValue, *targets: Any, dtype: Any = None) -> Any:
    for target in targets:
        if isinstance(target, ArrayValue) or type(target).__name__ == "dtype":
            dtype = target._dtype if isinstance(target, ArrayValue) else target
    return _converted(False)(library, x, dtype)


def _tolist(library: Library, x: ArrayValue) -> Any:
    if rows := x._rows():
        return Listing(library.setting, rows).each(lambda row: _tolist(library, row))
    return [_tolist(library, row) for row in x] if x._cells.ndim else x._item()


def assign(library: Library, x: ArrayValue, item: Any) -> ArrayValue:
    x[...] = item
    return x


def _nan_to_num(library: Library, x: Any, *, nan: float = 0.0) -> ArrayValue:
    def mend(cell: Any) -> Any:
        if isinstance(cell, float) and math.isinf(cell):
            library.setting.path.give_up(
                "infinity becomes the largest float, which is not followed"
            )
        return (
            lifted(library.setting.path, nan) if isinstance(cell, float) and cell != cell else cell
        )

    return together([x := library.take(x)], mend, x._dtype)


_FILLS = {"zeros": 0, "ones": 1, "empty": ..., "full": None}
_SHARED: dict[str, Routine] = {
    **{name: _cellwise(name) for name in RULES},
    **{name: _filled(number) for name, number in _FILLS.items()},
    **{f"{name}_like": _filled_like(number) for name, number in _FILLS.items()},
    **{name: _on_cells(getattr(np, name)) for name in ("cumsum", "cumprod", "prod")},
    **{
        name: _on_cells(getattr(np, name), 0)
        for name in ("concatenate", "stack", "hstack", "vstack")
    },
    "sum": total_of,
    "mean": mean_of,
    "var": variance_of,
    "std": deviation_of,
    "where": _where,
    "clip": _clip,
    "all": folding("logical_and"),
    "any": folding("logical_or"),
    "nan_to_num": _nan_to_num,
    "amin": folding("minimum"),
    "amax": folding("maximum"),
    "arange": _arange,
    "dot": _dot,
    "matmul": partial(_dot, strictly=True),
    "outer": _on_cells(np.outer, 2),
    "reshape": _reshape,
    "ravel": _moving(np.ravel),
    "squeeze": _moving(np.squeeze),
    "tolist": _tolist,
    "item": lambda _, x: x._item(),
    "asarray": _converted(False),
    "pow": _cellwise("power"),
    "true_divide": _cellwise("divide"),
    "atleast_1d": partial(_converted(False), ndmin=1),
    "atleast_2d": partial(_converted(False), ndmin=2),
}
NUMPY: dict[str, Routine] = {
    **_SHARED,
    **{name: _on_cells(getattr(np, name), 2) for name in ("append", "convolve")},
    "min": _SHARED["amin"],
    "max": _SHARED["amax"],
    "average": average_of,
    "fill": assign,
    "array": _converted(True),
    "copy": _converted(True),
    "asanyarray": _converted(False),
    "expand_dims": _moving(np.expand_dims),
    "transpose": _moving(np.transpose),
    "flip": _on_cells(np.flip),
    "sort": _on_cells(np.sort),
    "size": lambda lib, x: extent_of(lib.take(x)),
    "shape": lambda lib, x: lib.take(x).shape,
    "ndim": lambda lib, x: lib.take(x)._cells.ndim,
    "astype": lambda lib, x, dtype, *, copy=True: (
        x._cast(lib.dtype(dtype)) if copy else _converted(False)(lib, x, dtype)
    ),
    "flatten": lambda lib, x: _moving(np.ravel)(lib, x._cast(x._dtype)),
}
TORCH: dict[str, Routine] = {
    **_SHARED,
    "sub": _SHARED["subtract"],
    "mul": _SHARED["multiply"],
    "div": _SHARED["divide"],
    "min": _torch_extreme("minimum"),
    "max": _torch_extreme("maximum"),
    "clamp": _clip,
    "tensor": _converted(True),
    "clone": _converted(True),
    "as_tensor": _converted(False),
    **dict.fromkeys(("from_numpy", "cpu", "contiguous"), _converted(False)),
    "to": _to,
    "type_as": _to,
    "view": _reshape,
    "flatten": _moving(np.ravel),
    "copy_": assign,
    "unsqueeze": _moving(np.expand_dims),
    "cat": _SHARED["concatenate"],
    "fill_": assign,
    **{
        name: partial(_to, dtype=dtype)
        for name, dtype in (("float", "f4"), ("double", "f8"), ("long", "i8"))
    },
    "clamp_min": lambda lib, x, min: _clip(lib, x, min),
    "detach": lambda lib, x: lib.made(x._cells, x._dtype, x._batch),
    "numpy": lambda lib, x: ArrayValue(lib.setting, x._cells, x._dtype, False, x._batch),
    "zero_": lambda lib, x: assign(lib, x, 0),
    "numel": lambda _, x: extent_of(x),
    "dim": lambda _, x: x._cells.ndim,
    "size": lambda _, x, axis=None: x.shape if axis is None else x.shape[axis],
    "var_mean": lambda lib, x, axis=None, **options: (
        lib.call("var", x, axis, **options),
        mean_of(lib, x, axis, keepdims=options.get("keepdims", False)),
    ),
}
