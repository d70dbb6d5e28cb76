"""Derives the update of the co-moments, and writes comoments.md."""

from pages import equations, proofs, unfolded, write
from sympy import ZZ, Symbol, ring

from symmoments.formulas import readers, stable
from symmoments.formulas.definitions import summed
from symmoments.formulas.program import with_callees
from symmoments.formulas.states import Layout
from symmoments.proofs.programs import prove

LAYOUT = Layout(3, 2)
FITTED = r"\beta", r"\alpha", "R^2"


def shifted(i, j):
    """The sum of (u + a)^i (v + b)^j over the data, from the sums of the powers of u and v."""
    _, u, v, a, b = ring("u v a b", ZZ)

    def monomial(p, q, r, s):
        total = Symbol(f"S_{p}{q}" if p or q else "Z")
        return total * Symbol("delta_x") ** r * Symbol("delta_y") ** s

    return summed((u + a) ** i * (v + b) ** j, monomial)


def page():
    operations = (stable.merge, stable.update, stable.remove, stable.moments)
    programs = with_callees(*(derive(LAYOUT) for derive in operations))
    fits = [readers.slope(), readers.intercept(), readers.r_squared()]
    names = (readers.VAR_X, readers.COV, readers.VAR_Y, readers.MEAN_X, readers.MEAN_Y)
    notation = dict(zip(names, map(Symbol, ("M_20", "M_11", "M_02", "xbar", "ybar")), strict=True))
    results = (unfolded(fit, notation)[0] for fit in fits)
    return rf"""
# Co-moments

For pairs, keep a centre $(c_x, c_y)$ and the sums $S_{{ij}} = \sum w (x - c_x)^i (y - c_y)^j$.
Moving the centre back by $(\delta_x, \delta_y)$ adds $\delta_x$ to each deviation of $x$, and
$\delta_y$ to each of $y$. Multiplied out and summed over the data, to total order {LAYOUT.order}:

{equations((f"S'_{{{i}{j}}}", shifted(i, j)) for i, j in LAYOUT.indices[1:])}

No sum needs one of a higher total order, so those with $i + j \le n$ are a complete state. The
program applies the [one-index shift](integer.md) along $i$, and then along $j$. Merging, removing
and reading out are as they are for one variable.

## The least-squares line

With $M_{{ij}}$ the co-moments about the means, the line $y = \alpha + \beta x$ has

{equations(zip(FITTED, results, strict=True))}

## Proofs

The programs of order {LAYOUT.order}, and the line against its normal equations:

{proofs(map(prove, [*programs, *fits]))}
"""


if __name__ == "__main__":
    write(__file__, page())
