"""Numba, on one series of floats. `push`, `merge` and `moments` can be called from `njit` code."""

from symmoments.codegen.module import Module
from symmoments.codegen.printers.pythonic import NumbaPrinter
from symmoments.codegen.targets import python

RESERVED = python.RESERVED

NOTE = (
    "A state is a tuple of floats, for one series of real numbers. Your own njit functions can "
    "call empty, push, merge and moments. Each function is compiled at its first call."
)

IMPORTS = """\
import math
from numbers import Rational

import numpy as np
from numba import float64, njit"""

HELPERS = '''\
@njit
def _number(x):
    return float64(x)


@njit
def _weight(w):
    if not 0 <= w < math.inf:
        raise ValueError("a weight must be finite and not negative", w)
    return float64(w)


def _blocks(xs, ws):
    """Cut a batch into blocks, leaving out the values of weight zero."""
    xs = _floats(xs)
    if ws is not None:
        ws = _floats(ws)
        if len(ws) != len(xs):
            raise ValueError(f"{len(xs)} values need as many weights, not {len(ws)}")
        if len(ws):
            _weight(ws.max())
            if _weight(ws.min()) == 0:
                xs, ws = xs[ws != 0], ws[ws != 0]
    for start in range(0, len(xs), BLOCK):
        yield xs[start : start + BLOCK], None if ws is None else ws[start : start + BLOCK]


def _floats(values):
    if np.ma.is_masked(values):
        raise ValueError("masked entries would be counted: leave them out")
    array = np.atleast_1d(values)
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise TypeError(f"need one axis of real numbers, not {array.dtype} {array.shape}")
    return np.ascontiguousarray(array, dtype=float)'''


def source(module: Module) -> str:
    printer = NumbaPrinter()
    return python.assembled(
        module,
        printer,
        NOTE,
        imports=IMPORTS,
        helpers=f"{HELPERS}\n\n\n{printer.PRELUDE}",
        jit="@njit",
        block=8192,
        block_weight="len(block) if ws is None else weights.sum()",
        negative="m2 < 0",
    )
