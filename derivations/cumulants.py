"""Derives the cumulants, and writes cumulants.md."""

from pages import equations, proofs, unfolded, write
from sympy import Symbol, expand

from symmoments.formulas import readers
from symmoments.proofs.programs import prove

ORDER = 6
NOTATION = {Symbol(f"m{k}"): Symbol(f"M{k}") for k in range(2, ORDER + 1)}


def page():
    cumulants = readers.cumulants(ORDER)
    whole = zip(cumulants.outputs, map(expand, unfolded(cumulants, NOTATION)), strict=True)
    return rf"""
# Cumulants

Let $M(t) = \sum M_k t^k / k!$ generate the central moments. The cumulants of order 2 and up are
the same coefficients of $K = \log M$. So $M' = K' M$, and each power of $t$ in that equation gives
one more cumulant from those before it. The program runs this recurrence:

{equations((step.target, step.value.xreplace(NOTATION)) for step in cumulants.steps)}

In the moments alone:

{equations(whole)}

[Their unbiased estimators](estimators.md) have a page of their own.

## Proofs

{proofs([prove(cumulants)])}
"""


if __name__ == "__main__":
    write(__file__, page())
