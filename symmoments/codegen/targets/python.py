"""Plain Python, with the standard library alone. NumPy and Numba share its interface."""

import keyword

from symmoments.codegen.module import RULES, Module
from symmoments.codegen.printers.infix import filled, wrapped
from symmoments.codegen.printers.pythonic import PythonPrinter, docstring

RESERVED = " ".join(keyword.kwlist)

EXAMPLE = """\
Example:
  from $name import empty, moments, push, update
  state = push(update(empty(), [2.0, 3.5, 7.0]), 15.0, w=2.0)
  weight, mean, variance = moments(state)[:3]"""

NOTE = "With fractions for the values and the weights, every result is exact."

FILE = '''\
$header

$imports

ORDER = $order
STATE_SIZE = $size
BLOCK = $block  # values taken at a time
EMPTY_SHARE = $empty_share  # a removal that leaves a smaller share of the weight leaves nothing


$jit
def empty():
    """The state of no data. A state is the tuple ($fields)."""
    $empty


$jit
def push(state, x, w=$one):
    """The state with one more value."""
    x, w = _number(x), _weight(w)
    return _push(_started(state, x), x, w) if w != 0 else state


def update(state, xs, ws=None):
    """The state with a batch of values, and optional weights. This is faster than pushing them."""
    for block, weights in _blocks(xs, ws):
        state = _update(block, weights, _started(state, $first))
    return state


$jit
def merge(a, b):
    """The state of the data of both."""
    if len(a) != STATE_SIZE or len(b) != STATE_SIZE:
        raise ValueError("both states must be of this module's order and form")
    if a[0] < b[0]:  # the new mean is most accurate as a correction to the heavier side's
        a, b = b, a
    if b[0] == 0:
        return a
    $check_merge
    return _merge(a, b)


def remove(state, xs, ws=None):
    """The state without values that were added before. Digits are lost if they dominated it."""
    blocks, left = list(_blocks(xs, ws)), state[0]
    for block, weights in blocks:
        $check_remove
        left = left - ($block_weight)
    rounding = 0 if isinstance(left, Rational) else EMPTY_SHARE * float(state[0])
    if left < -rounding:
        raise ValueError(f"cannot remove {-left} more weight than the state holds")
    if left <= rounding:
        return empty()
    for block, weights in blocks:
        state = _remove(block, weights, state)
    return state


$jit
def moments(state):
    """The tuple ($results).

    Mk is the weighted mean of (x - mean)^k. All but the weight are NaN if there is no data.
    """
    if state[0] == 0:
        $undefined
    return _moments(state)


$from_moments
    """The state of data of which only the moments are left. It is the inverse of `moments`."""
    $numbers
    if $negative:
        raise ValueError(f"a variance cannot be negative, and m2 is {m2}")
    return _from_moments(_weight(weight), *numbers) if weight != 0 else empty()


$jit
def _started(state, x):
    """An empty state takes its first value as its centre, which keeps constant data exact."""
    if state[0] != 0:
        $check_start
        return state
    $started


$helpers


$proved
'''

WEIGHT = """\
def _weight(w):
    w = _number(w)
    if isinstance(w, complex) or getattr(w, "ndim", 0):
        raise TypeError(f"a weight must be one real number, not {w}")
    if w != w or not 0 <= w < math.inf:
        raise ValueError(f"a weight must be finite and not negative, not {w}")
    return w"""

HELPERS = '''\
def _number(x):
    """A NumPy scalar becomes a Python number, so that float32 and integers do not overflow."""
    if getattr(x, "shape", None) == ():
        x = None if getattr(x, "mask", False) else x.item()
    if x is None or isinstance(x, str | bytes):
        raise TypeError(f"values and weights must be numbers, not {x!r}")
    return x


def _blocks(xs, ws):
    """Cut a batch into blocks, leaving out the values of weight zero."""
    xs = [_number(x) for x in xs]
    ws = [1] * len(xs) if ws is None else [_weight(w) for w in ws]
    if len(ws) != len(xs):
        raise ValueError(f"{len(xs)} values need as many weights, not {len(ws)}")
    xs, ws = [x for x, w in zip(xs, ws, strict=True) if w != 0], [w for w in ws if w != 0]
    for start in range(0, len(xs), BLOCK):
        yield xs[start : start + BLOCK], ws[start : start + BLOCK]'''

# What a target may word differently. A list holds whole lines.
DEFAULTS: dict[str, object] = {
    "jit": [],
    "first": "block[0]",
    "check_start": [],
    "check_merge": [],
    "check_remove": [],
}


def source(module: Module) -> str:
    return assembled(
        module,
        PythonPrinter(),
        NOTE,
        imports="import math\nfrom numbers import Rational",
        helpers=f"{WEIGHT}\n\n\n{HELPERS}",
        block=128,
        block_weight="len(block) if ws is None else sum(weights)",
        negative="not isinstance(numbers[1], complex) and numbers[1] < 0",
    )


def assembled(module: Module, printer: PythonPrinter, note: str, **words: object) -> str:
    """A whole file. Its public functions check their input and call the proved programs."""
    zero, size = printer.number(0), len(module.fields)
    central = ", ".join(f"m{k}" for k in range(2, module.order + 1))

    def returned(*items: str) -> list[str]:
        return wrapped(f"return ({', '.join(items)})", width=88)

    return filled(
        FILE,
        **(module.words | DEFAULTS | words),
        header=docstring(module.header(filled(EXAMPLE, **module.words), RULES, note)),
        one=printer.number(1),
        empty=returned(*[zero] * size),
        started=returned(zero, "x", *[zero] * (size - 2)),
        undefined=returned("state[0]", *["math.nan"] * module.order),
        from_moments=wrapped(f"def from_moments(weight, mean, {central}):"),
        numbers=wrapped(f"numbers = [_number(m) for m in (mean, {central})]"),
        proved=printer.functions(module.programs),
    )
