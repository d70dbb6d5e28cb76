"""NumPy. The first axis of a batch runs over observations, and each other axis is a series."""

from symmoments.codegen.module import Module
from symmoments.codegen.printers.pythonic import NumpyPrinter
from symmoments.codegen.targets import python

RESERVED = python.RESERVED

NOTE = (
    "The first axis of a batch runs over observations, with one weight for each. Every other axis "
    "is a series of its own. " + python.NOTE
)

HELPERS = '''\
def _number(x):
    """A copy in double precision. Exact numbers, such as fractions, stay as they are."""
    if np.ma.is_masked(x):
        raise ValueError("masked entries would be counted: leave them out")
    x = np.asarray(x)
    if x.dtype.kind not in "biufcO":
        raise TypeError(f"values and weights must be numbers, not {x.dtype}")
    return x.astype({"O": object, "c": complex}.get(x.dtype.kind, float), order="C")[()]


def _check_series(state, x):
    """Broadcasting would add one series to many."""
    if state[0] != 0 and np.shape(x) != np.shape(state[1]):
        raise ValueError(f"the series have shape {np.shape(state[1])}, not {np.shape(x)}")


def _blocks(xs, ws):
    """Cut a batch into blocks, leaving out the values of weight zero.

    The observations move to the last axis, along which NumPy sums pairwise.
    """
    xs = np.atleast_1d(xs)
    if ws is not None:
        ws = _number(np.atleast_1d(ws))
        if ws.shape != xs.shape[:1]:
            raise ValueError(f"{len(xs)} values need as many weights, not shape {ws.shape}")
        if len(ws):
            _weight(ws.max())
            if _weight(ws.min()) == 0:
                xs, ws = xs[ws != 0], ws[ws != 0]
    for start in range(0, len(xs), BLOCK):
        block = xs[start : start + BLOCK].transpose(*range(1, xs.ndim), 0)
        yield _number(block), None if ws is None else ws[start : start + BLOCK]'''


def source(module: Module) -> str:
    return python.assembled(
        module,
        NumpyPrinter(),
        NOTE,
        imports="import math\nfrom numbers import Rational\n\nimport numpy as np",
        helpers=f"{python.WEIGHT}\n\n\n{HELPERS}",
        block=16384,
        first="block[..., 0]",
        block_weight="block.shape[-1] if ws is None else weights.sum()",
        negative="np.isrealobj(numbers[1]) and np.any(numbers[1] < 0)",
        check_start="_check_series(state, x)",
        check_merge="_check_series(a, b[1])",
        check_remove="_check_series(state, block[..., 0])",
    )
