"""What the stand-in for an array answers when asked for its type, an attribute or a method."""

import sys
from functools import partial
from typing import Any

import numpy as np

from symmoments.verification.python.arrays import ArrayValue
from symmoments.verification.python.cells import RULES
from symmoments.verification.python.routines import NUMPY, TORCH, Library, assign
from symmoments.verification.python.setting import faithful
from symmoments.verification.python.sweeps import Listing
from symmoments.verification.python.tensors import Size


def prototype(item: Any) -> Any:
    """A real object of the type that a stand-in stands for."""
    if isinstance(item, Listing):
        return iter(()) if item._once else item._kind()
    if not isinstance(item, ArrayValue):
        return sys.modules["torch"].Size() if isinstance(item, Size) else item
    array = np.zeros((1,) * item._cells.ndim, item._dtype)
    return (
        sys.modules["torch"].from_numpy(array)
        if item._tensor
        else array[()]
        if item._scalar
        else array
    )


def attribute(x: ArrayValue, name: str) -> Any:
    """An attribute or a bound method of an array."""
    library, model = Library(x._setting, x._tensor), prototype(x)
    routines = TORCH if x._tensor else NUMPY
    if not hasattr(model, name):
        raise faithful(AttributeError(f"{type(model).__name__!r} has no attribute {name!r}"))
    if name in ("dtype", "ndim", "device", "requires_grad", "is_cuda"):
        return getattr(model, name)
    if name == "T":
        return x._rearranged(np.transpose)
    if name == ("data" if x._tensor else "size"):
        return library.call("detach" if x._tensor else "size", x)
    # As methods, these take other arguments, or work in place.
    if name == "copy":
        return partial(_copy_method, x)
    if name in routines and name not in ("where", "sort"):
        return partial(library.call, name, x)
    if name == "sort" and not x._tensor:
        return lambda: assign(library, x, library.call("sort", x)) is None or None
    if (
        name.endswith("_")
        and name[:-1] in routines
        and name[:-1] in (*RULES, "sub", "mul", "div", "pow", "clamp")
    ):
        return lambda *given, **options: x._overwrite(library.call(name[:-1], x, *given, **options))
    return x._setting.path.give_up(f"the attribute {name} of an array is not followed")


def _copy_method(x: ArrayValue, order: str = "C", **others: Any) -> ArrayValue:
    for name in others:
        raise TypeError(f"copy() got an unexpected keyword argument {name!r}")
    return x._cast(x._dtype)
