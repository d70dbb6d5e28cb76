"""The module that the accumulators run on one series in Python floats.

A row is a state, followed by its count, the sum over pairs of weights, the least weight, the number
of merges in a row, and the range of each variable. Each function is its proved programs written
out in line, with no call. It returns a row of the type that it was given, or None if that would
not be usual, as `usual` defines it.
"""

from sympy import Expr, S, Symbol

from symmoments.codegen.kernels import MOST_MOMENT, MOST_WEIGHT, NO_MARGIN, series
from symmoments.codegen.kernels.inline import FloatPrinter, inlined, lines, pairs_with_point, pure
from symmoments.codegen.kernels.plain import HEAD, dot_products, second_moments
from symmoments.codegen.printers.infix import filled
from symmoments.formulas import readers, stable, weights
from symmoments.formulas.definitions import W
from symmoments.formulas.program import unweighted
from symmoments.formulas.states import Layout, State

FEW = 16  # more points than this are quicker as a batch

PUSH = """\
$unpack
if weight < $w:  # as in `merged`
    single = $w, $point, $zeros, 1.0, 0.0, $w, 1, $point, $point
    row = merged(row.__class__(single), row.__class__(($row)))
    if row is None:
        return None
    $row = row
    continue
$push
$widen
if not ($usual):
    return None
$renamed
count, least, steps = count + 1.0, least if least < $w else $w, steps + 1"""

FILE = '''\
import numpy as np

$imports
from symmoments.codegen.kernels.dots import by_runs, long_dot

dot = np.ndarray.dot


def pushed(row, points):
    """Each point is a float, or a tuple of floats that ends with the weight."""
    if len(points) > $few:
        return None
    $row = row
    for point in points:
        if $is_unit:
            $push_unit
        else:
            $push
    return row.__class__(($row))


def merged(a, b):
    if a[0] < b[0]:  # the new mean is most accurate as a correction to the heavier side's
        a, b = b, a
    if not b[0]:
        return a if usual(a) else None
    $row_a = a
    $row_b = b
    $merge
    least = least_a if least_a < least_b else least_b
    steps = steps_a if steps_a > steps_b else steps_b
    $join
    if $usual_merged:
        return a.__class__(($merged, count_a + count_b, pairs, least, steps + 1, $range))
    return None


def decayed(row, factor):
    $row = row
    $decay
    if $least_weight < weight < $most_weight:
        return row.__class__(($table, count, pairs, least * factor, steps + 1, $range))
    return None


def usual(row):
    """Whether the scale suits its sums, so that none has overflowed or underflowed."""
    $row = row
    return $usual and $finite


def mean(row, axis):
    $row = row
    if not weight:
        return None
    $locate
    return ($means,)[axis]


def second(row, ddof):
    """The variance or the covariance, if the weight is enough for ddof."""
    $row = row
    if not weight - ddof > $margin * weight > 0.0:
        return None
    $second
    $correct
    return $value


$series


$dot_products
'''


def scalar(order: int, variables: int) -> str:
    layout, printer = Layout(order, variables), FloatPrinter()
    state, a, b = State(layout), State(layout, "a"), State(layout, "b")
    merge, locate = inlined(stable.merge(layout)), stable.locate(variables)
    second = second_moments(variables)
    correct = readers.variance() if variables == 1 else readers.covariance()
    [value] = printer.names(correct.outputs).split()
    ends = list(zip(layout.each("low"), layout.each("high"), strict=True))
    source = filled(
        FILE,
        imports=series.IMPORTS,
        few=FEW,
        is_unit="point.__class__ is float" if variables == 1 else "point[-1] == 1.0",
        push_unit=_pushed(layout, S.One),
        push=_pushed(layout, W),
        series="\n\n\n".join(series.by_numpy(layout, weighted) for weighted in (False, True)),
        dot_products=dot_products(layout),
        row=_row(state),
        row_a=_row(a, "_a"),
        row_b=_row(b, "_b"),
        table=printer.names(state.fields),
        range=_range(layout),
        merge=lines(weights.pairs_merged()) + lines(merge),
        join=[
            f"{end} = {end}_a if {end}_a {better} {end}_b else {end}_b"
            for pair in ends
            for end, better in zip(pair, "<>", strict=True)
        ],
        merged=printer.names(merge.outputs),
        usual_merged=_usual(state, merge.outputs[0]),
        decay=lines(weights.pairs_decayed()) + lines(stable.decay(layout)),
        least_weight=1 / MOST_WEIGHT,
        most_weight=MOST_WEIGHT,
        usual=_usual(state, state.weight),
        finite=" and ".join(f"{c} - {c} == 0.0" for c in state.centre),
        locate=lines(locate),
        means=printer.names(locate.outputs[1:]),
        margin=NO_MARGIN,
        second=lines(second, needed=[correct.symbols[1]]),
        correct=lines(correct),
        value=f"{value} if {value} > 0.0 else 0.0" if variables == 1 else value,
    )
    return HEAD + source


def _pushed(layout: Layout, w: Expr) -> str:
    state, printer = State(layout), FloatPrinter()
    push = inlined(stable.push(layout))
    push = push if w == W else unweighted(push)
    given = printer.names([*layout.point, W])
    return filled(
        PUSH,
        unpack="x = point" if (w, layout.variables) == (1, 1) else f"{given} = point",
        row=_row(state),
        w=printer.expression(w),
        point=printer.names(layout.point),
        zeros=", ".join(["0.0"] * len(state.moments)),
        push=pairs_with_point(w) + lines(push),
        widen=[
            f"if {x} {beyond} {end}: {end} = {x}"
            for name, beyond in (("low", "<"), ("high", ">"))
            for x, end in zip(layout.point, layout.each(name), strict=True)
        ],
        usual=_usual(state, push.outputs[0]),
        renamed=[f"{a} = {b}" for a, b in zip(state.fields, push.outputs, strict=True) if a != b],
    )


def _row(state: State, tag: str = "") -> str:
    others = f"count, pairs, least, steps, {_range(state.layout)}".split(", ")
    return ", ".join([*map(str, state.fields), *(name + tag for name in others)])


def _range(layout: Layout) -> str:
    return ", ".join(map(str, (*layout.each("low"), *layout.each("high"))))


def _usual(state: State, weight: Symbol) -> str:
    """The test that `ArrayState.is_moderate` makes. NaN fails it."""
    layout = state.layout
    tests = [f"{1 / MOST_WEIGHT} < {weight} < {MOST_WEIGHT}"]
    for axis, ends in enumerate(zip(layout.each("low"), layout.each("high"), strict=True)):
        top = state.moments[pure(layout, axis, layout.order // 2 * 2)]
        moderate = f"{1 / MOST_MOMENT} <= {top} / {weight} <= {MOST_MOMENT}"
        tests.append(f"({moderate} or ({top} == 0.0 and {ends[0]} == {ends[1]}))")
    odd = [s for index, s in state.moments.items() if sum(index) == layout.order and sum(index) % 2]
    return " and ".join([*tests, *(f"{s} - {s} == 0.0" for s in odd)])
