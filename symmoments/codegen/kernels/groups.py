"""The loops behind `GroupedMoments`, for Numba: one numbers the keys, and one sums each group.

The first pass finds each group's centre, and the second runs the proved `power_sums` about it. A
group's row is its table, its range and, with weights, their count, sum of squares and least.
"""

from symmoments.codegen.kernels.inline import FloatPrinter, lines, squared_weight
from symmoments.codegen.kernels.plain import HEAD
from symmoments.codegen.printers.infix import filled
from symmoments.formulas import stable
from symmoments.formulas.program import Program, unweighted
from symmoments.formulas.states import Layout
from symmoments.formulas.sums import first_sums, power_sums
from symmoments.proofs.programs import proved

NUMBERING = '''\
import numpy as np
from numba import int32, int64, types

SIGNATURES = {"number": (types.Array(int64, 1, "C", readonly=True), int64, int32[::1], int32[::1])}


def number(keys, low, seen, codes):
    """Number the keys in their order of arrival. Returns the first row of each."""
    firsts, count = np.empty(min(len(seen), len(keys)), np.intp), 0
    for i in range(len(keys)):
        place = np.uintp(keys[i] - low)
        if seen[place] == 0:
            firsts[count] = i
            count += 1
            seen[place] = count
        codes[i] = seen[place] - 1
    return firsts[:count]
'''

PRELUDE = """\
import numpy as np
from numba import boolean, float64, int32, types

LINE, CODES = (types.Array(kind, 1, "C", readonly=True) for kind in (float64, int32))
SIGNATURES = {}
RUN = 256  # so many terms, or so many runs, are added in a row: more would cost digits"""

LOOP = '''\
def by_group$kind(xs, ws, codes, omit, firsts, rows):
    """The last two start as zeros. Level 0 of `rows` sums points, and two more sum runs of them.

    Returns whether there were any runs.
    """
    found, has_runs = rows[0], False
    for i in range(len(xs)):
        $point
        t0, centre, t1 = firsts[g, 0], firsts[g, 1], firsts[g, 2]
        centre = x if t0 == 0.0 else centre
        $first_sums
        firsts[g, 0], firsts[g, 1], firsts[g, 2] = t0, centre, t1
    for g in range(len(found)):
        weight, centre, s1 = firsts[g, 0], firsts[g, 1], firsts[g, 2]
        $locate
        found[g, 1] = new_centre if weight else 0.0
        $empty
    for i in range(len(xs)):
        $point
        centre, $totals = found[g, 1], $places
        $power_sums
        $places = $totals
        low, high = found[g, $low], found[g, $high]
        found[g, $low], found[g, $high] = x if x < low else low, x if x > high else high
        $least
        if $count == RUN:
            has_runs = True
            for level in (1, 2):
                for k in $summed:
                    rows[level, g, k] += rows[level - 1, g, k]
                    rows[level - 1, g, k] = 0.0
                if rows[1, g, $counted] < RUN * RUN:
                    break
    return has_runs


SIGNATURES["by_group$kind"] = (LINE, LINE, CODES, boolean, float64[:, ::1], float64[:, :, ::1])'''


def numbering() -> str:
    return HEAD + NUMBERING


def by_group(order: int) -> str:
    loops = (_loop(Layout(order), weighted) for weighted in (False, True))
    return HEAD + "\n\n\n".join([PRELUDE, *loops]) + "\n"


def _loop(layout: Layout, weighted: bool) -> str:
    printer, low = FloatPrinter(), layout.order + 2

    def steps(program: Program) -> list[str]:
        proved(program)
        return printer.steps((program if weighted else unweighted(program)).steps)

    sums = power_sums(layout)
    totals, each, summed = list(map(str, sums.outputs)), steps(sums), [0, *range(2, low)]
    point = ["x, g = xs[i], np.uintp(codes[i])", *["w = ws[i]"] * weighted]
    point += [f"if {'w == 0.0 or ' * weighted}(omit and x != x):", "    continue"]
    if weighted:
        each += [*squared_weight(), "count = count + 1.0"]
        totals, summed = [*totals, "count", "squares"], [*summed, low + 2, low + 3]
    least = f"found[g, {low + 4}]"
    return filled(
        LOOP,
        kind="" if weighted else "_unit",
        point=point,
        first_sums=steps(first_sums()),
        locate=lines(stable.locate()),
        empty=[f"found[g, {low}], found[g, {low + 1}] = np.inf, -np.inf"]
        + [f"{least} = np.inf"] * weighted,
        totals=", ".join(totals),
        places=", ".join(f"found[g, {k}]" for k in summed),
        power_sums=each,
        low=low,
        high=low + 1,
        least=[f"{least} = min({least}, w)"] * weighted,
        count="count" if weighted else totals[0],
        counted=low + 2 if weighted else 0,
        summed=tuple(summed),
    )
