"""Derives the generalised binomial update and its tail bound, and writes binomial.md."""

from pages import equations, proofs, write
from sympy import S, expand_func, factor

from symmoments.formulas import generalised
from symmoments.formulas.generalised import K, term, term_ratio
from symmoments.proofs.series import binomial_theorems, prove

TERMS = 4
LADDER = [
    ("R_k", r"\sum w \, u^p (g / u)^k"),
    (r"\sum w (u + d)^p", r"\sum_k \binom{p}{k} (d / g)^k R_k"),
]
TAIL = r"\left|\binom{p}{K}\right| \rho^K R_K \, \frac{(1 + \rho)^{\max(p - K, 0)}}{1 - \rho}"


def page():
    first = [(f"t_{k}", factor(expand_func(term(S(k))))) for k in range(TERMS)]
    programs = (
        generalised.rungs(TERMS),
        generalised.series(TERMS),
        generalised.power_coefficients(TERMS),
    )
    ratio = [("t_k", term(K)), ("t_{k+1} / t_k", term_ratio())]
    return rf"""
# Non-integer orders

Take a point at a distance $u > 0$ above a fixed centre, and let the mean be $d$ below that centre.
The point adds $w (u + d)^p$ to the upper partial moment. Points below the centre are the mirror
image, and every kind of moment is a combination of the two sides.

For real $p$, $(u + d)^p$ is the sum of the terms $t_k$ over all $k \ge 0$:

{equations([*ratio, *first])}

There is no separate term $d^p$, and no $k$ is left out. The ratio tends to $-d / u$. So the series
converges if $|d| < u$ and, unless $p$ is a whole number, diverges if $|d| > u$.
Scale plays no part.

## The ladder

Let $g$ be the least $u$ of any point so far. Summed over the data, the series needs only the rungs

{equations(LADDER)}

The centre never moves, so a new point adds its own terms to each rung, and nothing truncated is
ever stored. One test, $\rho = |d| / g < 1$, covers the whole drift of the mean. The newest batch is
evaluated directly about the new mean, and counts in the test only from the next update.

## The tail

For $k \ge p$, no term exceeds $\rho$ times the one before, so a geometric series bounds the tail.
For a cutoff $K < p$, Lagrange's remainder has a factor of at most $(1 + \rho)^{{p - K}}$. In both
cases, what the first $K$ terms leave out is at most

{equations([("T_K", TAIL)])}

## Proofs

{proofs([*binomial_theorems(), *map(prove, programs)])}
"""


if __name__ == "__main__":
    write(__file__, page())
