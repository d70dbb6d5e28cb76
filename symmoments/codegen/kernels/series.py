"""The functions that take a short series of clean floats to a row, for NumPy and for Numba.

Each finds a centre from a sample, sums the series about it, and returns the row that `scalars`
describes. Its weight is NaN if the centre was poor, or if one weight dominates.
"""

from symmoments.codegen.kernels.inline import FloatPrinter, lines, pure
from symmoments.codegen.printers.infix import filled
from symmoments.formulas import stable, weights
from symmoments.formulas.states import Layout, State

SERIES = """\
$decorator
def series$kind($batch, steps):
    length = len(xs)
    step = sample_step($order, length) if length > WHOLE else 1
    $pivots
    $sample
    $locate
    $centres
    $measure
    $weights
    $pairs
    if not ($suitable):
        weight = np.nan
    return $fields, count, pairs, least, steps, $range"""

IMPORTS = """\
from symmoments.codegen.kernels.centres import DOMINANT, WHOLE, is_poor, rounded, sample_step"""


def by_numpy(layout: Layout, weighted: bool) -> str:
    """It calls `first_products`, `product_sums` and `sum_of_squares`."""
    state, names = State(layout), FloatPrinter().names
    arrays, unit = _arrays(layout, weighted), "" if weighted else "_unit"
    centres, sums = names(state.centre), names([state.weight, *state.moments.values()])
    sample = [f"few = ({', '.join(arrays)},) if step == 1 else ({_cut(arrays, '::step')},)"]
    sample.append(f"{_firsts(layout)} = map(float, first_products{unit}(*few, {centres}, dot))")
    measure = [
        "if length <= WHOLE:",
        f"    sums = product_sums{unit}({', '.join(arrays)}, {centres}, dot)",
        "else:",
        f"    sums = by_runs(product_sums{unit}, ({', '.join(arrays)},), {centres})",
        f"{sums} = map(float, sums)",
    ]
    for x, low, high in zip(layout.point, layout.each("low"), layout.each("high"), strict=True):
        measure.append(f"{low}, {high} = {x}s.item({x}s.argmin()), {x}s.item({x}s.argmax())")
    if weighted:  # a weight of zero is left to the general path
        measure.append("squares = float(sum_of_squares(ws, dot if length <= WHOLE else long_dot))")
        measure.append("count, least = length, ws.item(ws.argmin())")
    pivots = [f"{c} = {x}s.item(0)" for c, x in zip(state.centre, layout.point, strict=True)]
    quiet = ['@np.errstate(all="ignore")']
    return _series(layout, weighted, unit, quiet, pivots, sample, measure)


def by_numba(layout: Layout, weighted: bool, kind: str, fields: list[tuple[str, str]]) -> str:
    """It calls the `_block` of `loops`, whose results are the `fields`."""
    state, names = State(layout), FloatPrinter().names
    arrays, centres = _arrays(layout, weighted), names(state.centre)
    ends = names((*layout.each("low"), *layout.each("high")))
    found = f"{names([state.weight, *state.moments.values()])}, {ends}"
    found += ", count, squares, least" * weighted
    copies = ", ".join(f"{array}[::step].copy()" for array in arrays)
    block = _cut(arrays, "start : start + BLOCK")
    measure = [
        f"{found} = _block{kind}({_cut(arrays, ':BLOCK')}, {centres})",
        "for start in range(BLOCK, length, BLOCK):",
        f"    more = _block{kind}({block}, {centres})",
    ]
    for k, (name, (_, how)) in enumerate(zip(found.split(", "), fields, strict=True)):
        value = f"{name} + more[{k}]" if how == "sum" else f"{how}({name}, more[{k}])"
        measure.append(f"    {name} = {value}")
    pairs = zip(state.centre, layout.point, strict=True)
    pivots = [f"{c} = {x}s[0] if {x}s[0] == {x}s[0] else 0.0" for c, x in pairs]
    sample = [f"{_firsts(layout)} = _block{kind}({copies}, {centres})[:{1 + layout.variables}]"]
    return _series(layout, weighted, kind, [], pivots, sample, measure)


def _series(layout: Layout, weighted: bool, kind: str, *parts: list[str]) -> str:
    decorator, pivots, sample, measure = parts
    state, names, locate = State(layout), FloatPrinter().names, stable.locate(layout.variables)
    suitable = ["weight > 0.0"]
    for axis in range(layout.variables):
        first, second = (state.moments[pure(layout, axis, k)] for k in (1, 2))
        suitable.append(f"not is_poor({layout.order}, {first} / weight, weight, {second})")
    suitable += ["least > 0.0 and (count == 1 or squares <= DOMINANT * weight * weight)"] * weighted
    return filled(
        SERIES,
        kind=kind,
        decorator=decorator,
        batch=", ".join(_arrays(layout, weighted)),
        order=layout.order,
        pivots=pivots,
        sample=[*sample, "weight = weight if weight else np.nan"],
        locate=lines(locate),
        centres=[
            f"{centre} = {mean} if step == 1 else rounded({mean}, {centre})"
            for centre, mean in zip(state.centre, locate.outputs[1:], strict=True)
        ],
        measure=measure,
        weights=[] if weighted else ["count, squares, least = weight, weight, 1.0"],
        pairs=lines(weights.pairs_of()),
        suitable=" and ".join(suitable),
        fields=names(state.fields),
        range=names((*layout.each("low"), *layout.each("high"))),
    )


def _arrays(layout: Layout, weighted: bool) -> list[str]:
    return [f"{x}s" for x in layout.point] + ["ws"] * weighted


def _cut(arrays: list[str], part: str) -> str:
    return ", ".join(f"{array}[{part}]" for array in arrays)


def _firsts(layout: Layout) -> str:
    first = State(Layout(1, layout.variables))
    return FloatPrinter().names([first.weight, *first.moments.values()])
