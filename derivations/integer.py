"""Derives the update of the integer-order moments, and writes integer.md."""

from pages import equations, proofs, write
from sympy import Symbol, symbols

from symmoments.formulas.definitions import shifted_sum
from symmoments.formulas.paper import shifted_moment
from symmoments.proofs.catalogue import all_orders, updates

ORDER = 4
UPDATE = "M'_n", r"\frac{Z}{Z'} B_n + \frac{1}{Z'} \sum w (x - \bar x')^n"


def page():
    sums = [Symbol("Z"), *symbols(f"S1:{ORDER + 1}")]
    capitals = {Symbol(f"m{k}"): Symbol(f"M{k}") for k in range(2, ORDER + 1)}
    shifted = [(f"S'_{k}", shifted_sum(k, sums)) for k in range(1, ORDER + 1)]
    brackets = [(f"B_{k}", shifted_moment(k).subs(capitals)) for k in range(2, ORDER + 1)]
    return rf"""
# Integer orders

Keep the total weight $Z$, a centre $c$, and the sums $S_k = \sum w (x - c)^k$. About another
centre $c' = c - \delta$, a point's deviation is $(x - c) + \delta$. Multiply out its power and sum
each term over the data:

{equations(shifted)}

Every operation is this shift. Two states about a common centre merge by addition, a removal
subtracts, and a read-out shifts by $\delta = -S_1 / Z$ to the mean and divides by $Z$.

## The paper's form

If $c$ is exactly the mean $\bar x$, then $S_1 = 0$ and $S_k = Z M_k$. With
$\delta = \bar x - \bar x'$, the old data's moments about the new mean are

{equations(brackets)}

and the paper's update follows, where the sum runs over the new points:

{equations([UPDATE])}

A float is seldom exactly the mean. The stable form therefore keeps $S_1$, and its proof holds for
any centre, however it was rounded.

## Proofs

Each program of order {ORDER}, as a polynomial identity in the power sums of data of any size:

{proofs(updates(ORDER))}

The shift at every order, by induction:

{proofs(all_orders())}
"""


if __name__ == "__main__":
    write(__file__, page())
