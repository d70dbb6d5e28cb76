"""The loop behind `rolling`, for Numba or for NumPy.

The windows that start in one block share a core, which lies between that block and their ends. So
each is one merge: of a suffix of the block, and of the core with the points that follow it. Each
lane works on a block of its own, and so the lanes vectorise.

A state here is a table, a count and the sum over pairs of weights. A weight of zero skips a point.
"""

from collections.abc import Iterable

from symmoments.codegen.kernels.inline import FloatPrinter, inlined, lines, pairs_with_point
from symmoments.codegen.kernels.plain import HEAD
from symmoments.codegen.printers.infix import filled
from symmoments.formulas import stable, weights
from symmoments.formulas.definitions import W
from symmoments.formulas.states import Layout, State

NUMPY = """\
import numpy as np
from numpy import where

LANES, LONGEST = 4096, 32  # the lanes that are worth one call, and the most points in a block


def _points(xs, ws, first, block, points):
    points[0], points[1] = (array[first::block][: points.shape[1]] for array in (xs, ws))"""

NUMBA = """\
import numpy as np
from numba import njit

LANES, LONGEST = 64, 200  # the lanes of each state, and the most points in a block
SIGNATURES = {
    "total": "(f8[::1], f8[::1], intp, f8[::1], f8[:, ::1])",
    "slide": "(f8[::1], f8[::1], intp, f8[:, ::1], f8[::1], f8[::1], f8[:, :, ::1])",
}
# A product may be fused with a sum. Nothing may be reordered, which would undo the centres.
inner = njit(error_model="numpy", fastmath={"contract"}, forceinline=True, no_cpython_wrapper=True)


@inner
def where(condition, a, b):
    return a if condition else b


@inner
def _points(xs, ws, first, block, points):
    for j in range(LANES):
        at = np.uintp(first + j * block)
        points[j], points[LANES + j] = xs[at], ws[at]"""

FILE = '''\
$prelude


$decorator
def _push(state, points):
    for j in $lanes:
        $state
        $point
        centre = where(weight == 0.0, where(w == 0.0, 0.0, x), centre)
        x = where(w == 0.0, centre, x)
        $push
        count = count + (w != 0.0)
        $pushed


$decorator
def _keep(state, kept):
    for j in $lanes:
        $state
        $kept


$decorator
def _close(suffix, state):
    """Replace a suffix by the weight, mean and central moments of its merge with a state."""
    for j in $lanes:
        $a
        $b
        centre_a = where(weight_a == 0.0, centre_b, centre_a)
        $merge
        weight, centre, count = total, new_centre, count_a + count_b
        $moments
        $closed


def total(xs, ws, block, points, out):
    """`out[i]` starts as zeros, and gets the states of the i-th run of blocks."""
    for i in range(len(out)):
        for t in range(block):
            _points(xs, ws, i * LANES * block + t, block, points)
            _push(out[i], points)


def slide(xs, ws, window, cores, state, points, out):
    """`out[i, t]` gets the windows that start at place t of the blocks of `cores[i]`.

    A core holds the whole blocks that the windows share. `state` and `points` are scratch.
    """
    block = out.shape[1]
    for i in range(len(cores)):
        first, core = i * LANES * block, cores[i]
        state[:] = 0.0
        for t in range(block - 1, -1, -1):
            _points(xs, ws, first + t, block, points)
            _push(state, points)
            _keep(state, out[i, t])
        for t in range(-(window % block), block):
            if t >= 0:
                _close(out[i, t], core)
            _points(xs, ws, first + window + t, block, points)
            _push(core, points)
'''


def sliding(order: int, backend: str) -> str:
    layout, compiled = Layout(order), backend == "numba"
    state, a, b = State(layout), State(layout, "a"), State(layout, "b")
    push, merge = inlined(stable.push(layout)), inlined(stable.merge(layout))
    moments = inlined(stable.moments(layout))

    def places(array: str, count: int) -> str:
        # With constant offsets, the compiler sees that the fields do not overlap.
        return ", ".join(f"{array}[{k}{' * LANES + j' * compiled}]" for k in range(count))

    def names(fields: Iterable[object], tag: str = "") -> str:
        return ", ".join([*map(str, fields), f"count{tag}", f"pairs{tag}"])

    size = len(state.fields) + 2
    return HEAD + filled(
        FILE,
        prelude=NUMBA if compiled else NUMPY,
        decorator=["@inner"] * compiled,
        lanes="range(LANES)" if compiled else "[...]",
        state=f"{names(state.fields)} = {places('state', size)}",
        point=f"{FloatPrinter().names([*layout.point, W])} = {places('points', 2)}",
        push=pairs_with_point(W) + _guarded(lines(push)),
        pushed=f"{places('state', size)} = {names(push.outputs)}",
        kept=f"{places('kept', size)} = {names(state.fields)}",
        a=f"{names(a.fields, '_a')} = {places('suffix', size)}",
        b=f"{names(b.fields, '_b')} = {places('state', size)}",
        merge=lines(weights.pairs_merged()) + lines(merge),
        moments=lines(moments),
        closed=f"{places('suffix', size - 1)} = {names(moments.outputs)}",
    )


def _guarded(steps: list[str]) -> list[str]:
    """A state with no weight stays where it is. The proof holds for any new centre."""
    [after] = (i + 1 for i, line in enumerate(steps) if line.startswith("new_centre ="))
    return [*steps[:after], "new_centre = where(total == 0.0, centre, new_centre)", *steps[after:]]
