"""Arithmetic on the single cells of an array, as NumPy and PyTorch do it."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symmoments.verification.engine import roots
from symmoments.verification.engine.values import ieee_divide
from symmoments.verification.python.setting import Setting

Objects = NDArray[np.object_]


def mapped(rule: Callable[..., Any], *cells: Any) -> Objects:
    """Apply a rule to each cell of arrays that broadcast together."""
    spread = np.broadcast_arrays(*cells)
    result = np.empty(spread[0].shape, object)
    for index in np.ndindex(result.shape):
        result[index] = rule(*(part[index] for part in spread))
    return result


def boxed(item: Any) -> Objects:
    if isinstance(item, np.ndarray):
        return item
    cells = np.empty((), object)
    cells[()] = item
    return cells


def _power(setting: Setting, base: Any, exponent: Any) -> Any:
    if exponent < 0:
        return ieee_divide(setting.path, 1, _power(setting, base, -exponent))
    return roots.power(setting.path, base, exponent)


def _extreme(pick: Callable[..., Any]) -> Callable[..., Any]:
    return lambda _, a, b: math.nan if a != a or b != b else pick(a, b)


def _plainly(rule: Callable[..., Any]) -> Callable[..., Any]:
    return lambda _, *cells: rule(*cells)


# Each rule gives numbers of the operands' type, floats, or bools.
RULES: dict[str, tuple[str, Callable[..., Any]]] = {
    "add": ("", _plainly(operator.add)),
    "subtract": ("", _plainly(operator.sub)),
    "multiply": ("", _plainly(operator.mul)),
    "divide": ("f", lambda setting, a, b: ieee_divide(setting.path, a, b)),
    "floor_divide": ("", _plainly(operator.floordiv)),
    "remainder": ("", _plainly(operator.mod)),
    "power": ("", _power),
    "square": ("", _plainly(lambda x: x * x)),
    "negative": ("", _plainly(operator.neg)),
    "abs": ("", _plainly(abs)),
    "sqrt": ("f", lambda setting, x: roots.sqrt(setting.path, x)),
    "maximum": ("", _extreme(max)),
    "minimum": ("", _extreme(min)),
    "less": ("b", _plainly(operator.lt)),
    "less_equal": ("b", _plainly(operator.le)),
    "greater": ("b", _plainly(operator.gt)),
    "greater_equal": ("b", _plainly(operator.ge)),
    "equal": ("b", _plainly(operator.eq)),
    "not_equal": ("b", _plainly(operator.ne)),
    "isnan": ("b", _plainly(lambda x: isinstance(x, float) and math.isnan(x))),
    "isinf": ("b", _plainly(lambda x: isinstance(x, float) and math.isinf(x))),
    "isfinite": ("b", _plainly(lambda x: not isinstance(x, float) or math.isfinite(x))),
    "logical_and": ("b", _plainly(lambda a, b: bool(a) and bool(b))),
    "logical_or": ("b", _plainly(lambda a, b: bool(a) or bool(b))),
    "logical_not": ("b", _plainly(operator.not_)),
}
