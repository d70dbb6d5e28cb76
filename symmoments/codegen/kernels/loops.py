"""The loops that the accumulators compile with Numba.

Each runs the proved `power_sums` on the points of a batch, and notes their range. Each fills one
row for each power sum, then the least and the greatest of each variable; with weights, then the
sum of their squares and the least of them.
"""

from symmoments.codegen.kernels.plain import HEAD
from symmoments.codegen.printers.pythonic import NumbaPrinter, indented
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Program, unweighted
from symmoments.formulas.states import Layout
from symmoments.formulas.sums import power_sums
from symmoments.proofs.programs import proved

PRELUDE = f"""\
import numpy as np
from numba import njit

BLOCK = 4096  # values summed in one run
LANES = 1024  # the most columns that `columns` takes
TOP = 2**63 - 1

{NumbaPrinter.PRELUDE}


# A float min or max does not vectorise. The same on the bits, as ordered integers, does.
@njit
def _ordered(x):
    bits = np.float64(x).view(np.int64)
    return bits ^ ((bits >> 63) & TOP)


@njit
def _float(bits):
    return np.int64(bits ^ ((bits >> 63) & TOP)).view(np.float64)"""

ROWS = '''\
@njit(fastmath=_SUMS)
def _block{unit}({batch}, {centres}):
{body}


def rows{unit}({batch}, centre, out):
    """Each row of the data is a series. A single row of weights serves them all."""
    for row in range(xs.shape[0]):
        for start in range(0, xs.shape[1], BLOCK):
            stop = start + BLOCK
            found = _block{unit}({blocks}, {row_centres})
            for field in range({sums}):
                out[field, row] += found[field]
{extremes}'''

COLUMNS = '''\
@njit(fastmath=False, forceinline=True)
def _point(x, centre):
{body}


def columns(xs, first, width, lanes):
    """Columns `first` to `first + width` of the data are series, of a multiple of 4 rows.

    `lanes` holds LANES numbers for each field, and then the centres. The offsets are constants, so
    the compiler sees that the fields do not overlap, and vectorises across the columns.
    """
    for row in range(0, xs.shape[0], 4):
        row_a, row_b = xs[row, first:], xs[row + 1, first:]
        row_c, row_d = xs[row + 2, first:], xs[row + 3, first:]
        for j in range(min(width, LANES)):
            centre = lanes[{centre} * LANES + j]
            a, b, c, d = row_a[j], row_b[j], row_c[j], row_d[j]
            ta, tb = _point(a, centre), _point(b, centre)
            tc, td = _point(c, centre), _point(d, centre)
{totals}
            low, high = {low} * LANES + j, {high} * LANES + j
            lanes[low] = min(lanes[low], min(min(a, b), min(c, d)))
            lanes[high] = max(lanes[high], max(max(a, b), max(c, d)))'''


def compiled(order: int, variables: int) -> str:
    [weighted] = proved(power_sums(Layout(order, variables)))
    unit = unweighted(weighted)
    parts = [PRELUDE, _rows(unit), _rows(weighted), *([_columns(unit)] if variables == 1 else [])]
    return HEAD + "\n\n\n".join(parts) + "\n"


def _rows(program: Program) -> str:
    printer, weighted = NumbaPrinter(), W in program.point
    variables = [symbol for symbol in program.point if symbol != W]
    extremes = [(kind, x) for kind in ("min", "max") for x in variables]
    sums = len(program.outputs)
    outputs = [*map(printer.name, program.outputs), *(f"_float({k}_{x})" for k, x in extremes)]
    totals = list(map(printer.name, program.outputs))
    each = [f"{x} = {x}s[i]" for x in program.point] + printer.point_steps(program)
    gather = [
        f"out[{field}, row] = {kind}(out[{field}, row], found[{field}])"
        for field, (kind, _) in enumerate(extremes, sums)
    ]
    if weighted:
        squares, least = len(outputs), len(outputs) + 1
        totals.append("squares")
        each.append("squares = squares + w * w")
        outputs += ["squares", "_float(min_w)"]
        extremes.append(("min", W))
        gather.append(f"out[{squares}, row] += found[{squares}]")
        gather.append(f"out[{least}, row] = min(out[{least}, row], found[{least}])")
    each += [f"{kind}_{x} = {kind}({kind}_{x}, _ordered({x}))" for kind, x in extremes]
    body = [f"{total} = 0.0" for total in totals]
    body += [f"{kind}_{x} = {'TOP' if kind == 'min' else '-TOP'}" for kind, x in extremes]
    body += ["for i in range(len(xs)):", *indented(each), f"return {', '.join(outputs)}"]
    blocks = [f"{x}s[{'row % len(ws)' if x == W else 'row'}, start:stop]" for x in program.point]
    return ROWS.format(
        unit="" if weighted else "_unit",
        batch=", ".join(f"{x}s" for x in program.point),
        centres=printer.names(program.symbols),
        body="\n".join(indented(body)),
        blocks=", ".join(blocks),
        row_centres=", ".join(f"centre[{axis}, row]" for axis in range(len(variables))),
        sums=sums,
        extremes="\n".join(" " * 12 + line for line in gather),
    )


def _columns(program: Program) -> str:
    printer, sums = NumbaPrinter(), len(program.outputs)
    # Minus zero is the true identity of addition, so the compiler drops these sums of one term.
    body = [f"{printer.name(total)} = -0.0" for total in program.outputs]
    body += [*printer.steps(program.steps), f"return {printer.names(program.outputs)}"]
    totals = [
        f"lanes[{k} * LANES + j] += (ta[{k}] + tb[{k}]) + (tc[{k}] + td[{k}])" for k in range(sums)
    ]
    return COLUMNS.format(
        body="\n".join(indented(body)),
        totals="\n".join(" " * 12 + line for line in totals),
        low=sums,
        high=sums + 1,
        centre=sums + 2,
    )
