"""The loops that the accumulators compile with Numba.

Each runs the proved `power_sums` on the points of a batch, and notes their range. It fills one row
for each power sum, then the least and the greatest of each variable; with weights, then the count,
the sum of the squared weights and the least of them.

A point of weight zero is skipped, and so is NaN in the loops that omit it. Such a point becomes one
at the centre, with no weight, which takes no branch and so vectorises.
"""

from symmoments.codegen.kernels import series
from symmoments.codegen.kernels.inline import squared_weight
from symmoments.codegen.kernels.plain import HEAD
from symmoments.codegen.printers.infix import filled
from symmoments.codegen.printers.pythonic import NumbaPrinter
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Program, unweighted
from symmoments.formulas.states import Layout
from symmoments.formulas.sums import power_sums
from symmoments.proofs.programs import proved

PRELUDE = f"""\
import numpy as np
from numba import float64, intp, njit, types
from numba.extending import intrinsic

{series.IMPORTS}

is_poor, rounded, sample_step = map(njit, (is_poor, rounded, sample_step))
LINE, TABLE = (types.Array(float64, axes, "C", readonly=True) for axes in (1, 2))
SIGNATURES = {{}}

BLOCK = 4096  # values summed in one run
RUN = 256  # the same, for each lane of `columns`
LANES = 1048  # the most columns that `columns` takes; a power of two would crowd the cache
TOP = 0x7FF0000000000000  # infinity

{NumbaPrinter.PRELUDE}


@intrinsic
def _pick(context, kept, a, b):
    # `a if kept else b`, which the compiler would make a branch, and then not vectorise.
    return a(kept, a, a), lambda context, builder, signature, values: builder.select(*values)


# A float min or max does not vectorise. The same on the bits, as ordered integers, does.
@njit
def _ordered(x):
    bits = np.float64(x).view(np.int64)
    return bits ^ ((bits >> 63) & (2**63 - 1))


@njit
def _float(bits):
    return np.int64(bits ^ ((bits >> 63) & (2**63 - 1))).view(np.float64)"""

LOOP = """\
@njit(fastmath=_SUMS)
def $name($batch, $centres):
    $start
    for i in range(len(xs)):
        $each
    return $outputs"""

# Weights are seldom zero, and to skip them takes time. A block is read again if it has one.
ZEROS_LATER = """\
@njit
def _block($arguments):
    found = _every_point($arguments)
    return found if found[-1] != 0.0 else _some_points($arguments)"""

ROWS = '''\
$block


def rows$kind($batch, centre, out):
    """Each row of the data is a series. A single row of weights serves them all."""
    for row in range(xs.shape[0]):
        for start in range(0, xs.shape[1], BLOCK):
            stop = start + BLOCK
            found = _block$kind($blocks, $row_centres)
            $gather


$series


SIGNATURES["rows$kind"] = (*[TABLE] * ($arrays + 1), float64[:, ::1])
SIGNATURES["series$kind"] = (*[LINE] * $arrays, intp)'''

COLUMNS = '''\
@njit(fastmath=False, forceinline=True)
def _point$kind(x, centre):
    $body


def columns$kind(xs, first, width, lanes):
    """Columns `first` to `first + width` of the data are series, of a multiple of 4 rows.

    `lanes` holds LANES numbers for each field, and then the centres. The offsets are constants, so
    the compiler sees that the fields do not overlap, and vectorises across the columns. It takes
    a row from each quarter of the data: rows side by side would defeat the processor's prefetch.
    """
    quarter, run = xs.shape[0] // 4, np.zeros($low * LANES, lanes.dtype)
    for row in range(quarter):
        row_a, row_b = xs[row, first:], xs[row + quarter, first:]
        row_c, row_d = xs[row + 2 * quarter, first:], xs[row + 3 * quarter, first:]
        for j in range(min(width, LANES)):
            centre = lanes[$centre * LANES + j]
            a, b = _point$kind(row_a[j], centre), _point$kind(row_b[j], centre)
            c, d = _point$kind(row_c[j], centre), _point$kind(row_d[j], centre)
            $totals
            low, high = $low * LANES + j, $high * LANES + j
            lanes[low] = min(lanes[low], min(min(a[$low], b[$low]), min(c[$low], d[$low])))
            lanes[high] = max(lanes[high], max(max(a[$high], b[$high]), max(c[$high], d[$high])))
        if (row + 1) % RUN == 0 or row + 1 == quarter:
            for start in range(0, len(run), LANES):
                for j in range(start, start + width):
                    lanes[j], run[j] = lanes[j] + run[j], 0.0


SIGNATURES["columns$kind"] = (TABLE, intp, intp, float64[::1])'''


def compiled(order: int, variables: int) -> str:
    layout = Layout(order, variables)
    [program] = proved(power_sums(layout))
    parts = [
        _rows(layout, program, weighted, omit)
        for weighted in (False, True)
        for omit in (False, True)
    ]
    parts += [_columns(program, omit) for omit in (False, True) if variables == 1]
    return HEAD + "\n\n\n".join([PRELUDE, *parts]) + "\n"


def _rows(layout: Layout, program: Program, weighted: bool, omit: bool) -> str:
    given = program.point if weighted else program.point[:-1]
    suffix, fields = ("" if weighted else "_unit") + "_omit" * omit, _fields(program, weighted)
    batch = ", ".join(f"{x}s" for x in given)
    if weighted and not omit:
        loops = [_loop("_every_point", program, True, False), _loop("_some_points", program, True)]
        arguments = f"{batch}, {NumbaPrinter().names(program.symbols)}"
        block = "\n\n\n".join([*loops, filled(ZEROS_LATER, arguments=arguments)])
    else:
        block = _loop(f"_block{suffix}", program, weighted, skips=omit, omit=omit)
    return filled(
        ROWS,
        block=block,
        kind=suffix,
        series=series.by_numba(layout, weighted, suffix, fields),
        arrays=len(given),
        batch=batch,
        blocks=", ".join(
            f"{x}s[{'row % len(ws)' if x == W else 'row'}, start:stop]" for x in given
        ),
        row_centres=", ".join(f"centre[{axis}, row]" for axis in range(layout.variables)),
        gather=[
            f"out[{k}, row] += found[{k}]"
            if kind == "sum"
            else f"out[{k}, row] = {kind}(out[{k}, row], found[{k}])"
            for k, (_, kind) in enumerate(fields)
        ],
    )


def _fields(program: Program, weighted: bool) -> list[tuple[str, str]]:
    """Each field of a loop's result: its name, and how two of them combine."""
    fields = [(str(total), "sum") for total in program.outputs]
    fields += [(f"{kind}_{x}", kind) for kind in ("min", "max") for x in program.point[:-1]]
    return fields + [("count", "sum"), ("squares", "sum"), ("min_w", "min")] * weighted


def _loop(
    name: str, program: Program, weighted: bool, skips: bool = True, omit: bool = False
) -> str:
    printer, variables, fields = NumbaPrinter(), program.point[:-1], _fields(program, weighted)
    given = program.point if weighted else variables

    def picked(value: str, neutral: object, test: str = "kept") -> str:
        return f"_pick({test}, {value}, {neutral})" if skips else value

    each = [f"{x} = {x}s[i]" for x in given]
    tests = [" & ".join(f"({x} == {x})" for x in variables)] * omit
    if weighted:  # a bad weight is never skipped: it must show in the result
        each.append(f"min_w = min(min_w, {picked('_ordered(w)', 'TOP', 'w != 0.0')})")
        tests = ["(w != 0.0)", *(f"({test} | (not w < np.inf))" for test in tests)]
    if skips:
        each += [f"kept = {' & '.join(tests)}", f"w = {picked('w' if weighted else '1.0', 0.0)}"]
    for kind, neutral in (("min", "TOP"), ("max", "~TOP")):
        for x in variables:
            each.append(f"{kind}_{x} = {kind}({kind}_{x}, {picked(f'_ordered({x})', neutral)})")
    if skips:
        pairs = zip(variables, program.symbols, strict=True)
        each += [f"{x} = {picked(str(x), centre)}" for x, centre in pairs]
    each += printer.point_steps(program if skips or weighted else unweighted(program))
    if weighted:
        each += squared_weight()
        each += ["count = count + _pick(kept, 1.0, 0.0)"] * skips
    first = {"sum": "0.0", "min": "TOP", "max": "~TOP"}
    counted = {} if skips else {"count": "float(len(xs))"}
    return filled(
        LOOP,
        name=name,
        batch=", ".join(f"{x}s" for x in given),
        centres=printer.names(program.symbols),
        start=[f"{field} = {counted.get(field, first[kind])}" for field, kind in fields],
        each=each,
        outputs=", ".join(field if kind == "sum" else f"_float({field})" for field, kind in fields),
    )


def _columns(program: Program, omit: bool) -> str:
    printer, sums = NumbaPrinter(), len(program.outputs)
    # Minus zero is the true identity of addition, so the compiler drops these sums of one term.
    body = [f"{printer.name(total)} = -0.0" for total in program.outputs]
    body.append("low, high = (x, x)" + " if x == x else (np.inf, -np.inf)" * omit)
    body += ["x, w = (x, 1.0) if x == x else (centre, 0.0)"] * omit
    body += printer.steps((program if omit else unweighted(program)).steps)
    return filled(
        COLUMNS,
        kind="_omit" * omit,
        body=[*body, f"return {printer.names(program.outputs)}, low, high"],
        totals=[
            f"run[{k} * LANES + j] += (a[{k}] + b[{k}]) + (c[{k}] + d[{k}])" for k in range(sums)
        ],
        low=sums,
        high=sums + 1,
        centre=sums + 2,
    )
