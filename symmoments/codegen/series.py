"""Stand-alone code for a non-integer order and for a metric. It returns a bound with each value."""

import shlex
from collections.abc import Iterable
from typing import Any

from symmoments import __version__
from symmoments.codegen.embedding import embedded, heading
from symmoments.codegen.kernels.bounds import (
    ArrayPrinter,
    IntervalPrinter,
    ScalarPrinter,
    ladder_programs,
    taylor_program,
)
from symmoments.codegen.orders import checked_power
from symmoments.codegen.printers.header import LICENCE, paragraph
from symmoments.codegen.printers.pythonic import docstring
from symmoments.errors import MAX_ORDER, InputError, checked_integer, shown
from symmoments.formulas.expressions import checked
from symmoments.formulas.shift import shift
from symmoments.formulas.states import Layout
from symmoments.formulas.sums import power_sums
from symmoments.intervals.ladder import MAX_TERMS
from symmoments.proofs.programs import proved

# For each target: its imports, its module of `intervals`, and the printer of its loops.
TARGETS = {
    "numpy": ("import math\n\nimport numpy as np", "arrays", ArrayPrinter),
    "python": ("import math", "scalars", ScalarPrinter),
}

CONTRACT = (
    "The true value is never further from `value` than `bound`. Truncation and the rounding of "
    "arithmetic are both bounded rigorously; a library function such as pow is allowed 8 units in "
    "the last place. Where there is no finite bound, the call raises ArithmeticError."
)

PUSH = '''\
def push(state, x, w=1.0):
    """The state with one more value."""
    return update(state, [x], [w])'''

FRACTIONAL = '''\
ORDER = {order!r}


def empty():
    """The state of no data."""
    return no_data(Formulas.TERMS)


{push}


@quiet
def update(state, xs, ws=None):
    """The state with a batch of finite values, and optional weights."""
    return with_batch(Formulas, ORDER, state, list(blocks(xs, ws)))


@quiet
def estimate(state, kind="absolute"):
    """The pair (value, bound). `kind` is absolute, signed, upper, lower or principal."""
    if kind not in KINDS:
        raise ValueError(f"kind must be one of {{KINDS}}, not {{kind!r}}")
    if not state["count"]:
        return math.nan, math.nan
    value, bound = of_kind(kind, ORDER, lambda side: partial_moment(Formulas, ORDER, state, side))
    if not bound < math.inf:
        raise ArithmeticError(obstacle(state))
    return value, bound


class Formulas:
    """The proved programs, as `with_batch` and `partial_moment` call them."""

    TERMS = {terms}
    power_sum, rungs, series = map(staticmethod, (_power_sum, _rungs, _series))'''

METRIC = '''\
ORDER = {order}


def empty():
    """The state of no data. A state is the tuple (count, roundings, low, high, sums)."""
    return 0, 0, math.inf, -math.inf, (0.0,) * (ORDER + 1)


{push}


@quiet
def update(state, xs, ws=None):
    """The state with a batch of finite values, and optional weights."""
    for block, weights in blocks(xs, ws):
        low, high, _ = summary(block, weights)
        sums = _power_sums(measured(block, low, width(low, high)), weights, 0.0)
        roundings = len(block) + ROUNDINGS_PER_ORDER * ORDER
        state = merge(state, (len(block), roundings, low, high, sums))
    return state


@quiet
def merge(a, b):
    """The state of the data of both."""
    if not a[4][0] + b[4][0] < math.inf:
        raise OverflowError("the total weight is too large for a float")
    if not (a[0] and b[0]):
        return a if a[0] else b
    both = Interval(min(a[2], b[2]), max(a[3], b[3]))
    parts = (moved(_shift, sums, Interval(low, high), both) for _, _, low, high, sums in (a, b))
    sums = tuple(float(first + second) for first, second in zip(*parts, strict=True))
    roundings = max(a[1], b[1]) + ROUNDINGS_PER_ORDER * ORDER
    return a[0] + b[0], roundings, both.low, both.high, sums


@quiet
def estimate(state):
    """The pair (value, bound) for the weighted mean of the function."""
    count, roundings, low, high, sums = state
    if not count:
        return math.nan, math.nan
    data = Interval(low, high)
    expansion = centred(_shift, mean_powers(sums, data, count, roundings), data)
    value, bound = value_and_bound(taylor_mean(_coefficients, data, *expansion))
    if not bound < math.inf:
        raise ArithmeticError(f"the function may be undefined, or overflow, in [{{low}}, {{high}}]")
    return value, bound'''


def fractional_source(order: float, terms: int, target: str, name: str | None = None) -> str:
    """A file with `empty`, `push`, `update` and `estimate`, for one central moment."""
    p = checked_power("order", order, MAX_ORDER)
    terms = checked_integer("terms", terms, 1, MAX_TERMS)
    imports, vocabulary, printer = _target(target, "A non-integer order")
    head = _head(
        f"The central moment of order {p!r}, by {terms} terms of the generalised binomial series.",
        ["--order", repr(p), "--terms", str(terms), *_options(target, name)],
        "The series converges while the mean stays nearer to the first batch's mean than any "
        "earlier point is. So no value may lie close to the mean.",
        "Example:\n  state = update(update(empty(), [0.0, 1.0, 5.0, 6.0]), [4.0])\n"
        '  value, bound = estimate(state, "absolute")',
    )
    runtime = embedded(vocabulary, "arithmetic", "elementary", "cell", "kinds", "ladder")
    interface = FRACTIONAL.format(order=p, terms=terms, push=PUSH)
    return _file(
        f"{head}\n\n{imports}", runtime, [printer().functions(ladder_programs(terms))], interface
    )


def metric_source(order: int, metric: Any, target: str, name: str | None = None) -> str:
    """A file with `empty`, `push`, `update`, `merge` and `estimate`, for a function's mean."""
    order, g = checked_integer("order", order, 2, MAX_ORDER), checked(metric)
    imports, vocabulary, printer = _target(target, "A metric")
    # Text that the parser has accepted holds no quote or backslash.
    text = " ".join(metric.split()) if isinstance(metric, str) else str(g).lower()
    head = _head(
        f"The weighted mean of g(x) = {text}, by Taylor's series on the moments to order {order}.",
        ["--order", str(order), "--metric", text, *_options(target, name)],
        "The function must exist on the whole range of the data.",
        "Example:\n  state = merge(update(empty(), [0.2, 0.5, 0.6]), push(empty(), 0.9, 2.0))\n"
        "  value, bound = estimate(state)",
    )
    programs = [
        printer().functions(proved(power_sums(Layout(order)), shift(Layout(order)))),
        IntervalPrinter().function(taylor_program(g, order)),
    ]
    runtime = embedded(vocabulary, "arithmetic", "elementary", "cell", "remainder")
    return _file(f"{head}\n\n{imports}", runtime, programs, METRIC.format(order=order, push=PUSH))


def _target(target: str, request: str) -> tuple[str, str, type[ScalarPrinter]]:
    if target not in TARGETS:
        raise InputError(
            f"{request} is offered for the targets {' and '.join(TARGETS)}; not {shown(target)}."
        )
    return TARGETS[target]


def _options(target: str, name: str | None) -> list[str]:
    return ["--target", target, *(["--name", name] if name else [])]


def _head(title: str, options: list[str], *notes: str) -> str:
    lines = [*paragraph(title), "", f"Generated by symmoments {__version__}:"]
    lines.append(f"  symmoments generate {shlex.join(options)}")
    for note in (CONTRACT, *notes, "The functions to call are at the end of the file.", LICENCE):
        lines += ["", *paragraph(note)]
    return "\n".join(docstring(lines))


def _file(head: str, runtime: str, programs: Iterable[str], interface: str) -> str:
    derived = "\n\n\n".join([heading("Derived by SymPy."), *programs])
    return f"{head}\n\n{runtime}\n\n\n{derived}\n\n\n{heading('The interface.')}\n\n{interface}\n"
