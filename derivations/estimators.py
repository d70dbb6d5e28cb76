"""Derives the unbiased cumulants and central moments, and writes estimators.md."""

from pages import equations, proofs, unfolded, write
from sympy import Poly, Symbol, cancel, factor, ff, latex

from symmoments.formulas import readers, unbiased
from symmoments.proofs.programs import prove

SHOWN, PROVED = 6, 8
N = Symbol("n")
MOMENTS = {Symbol(f"m{k}"): Symbol(f"M{k}") for k in range(2, SHOWN + 1)}


def formulas(letter, derive):
    """Each estimator times (n - 1) ... (n - k + 1), as a polynomial in the moments."""
    for k in range(2, SHOWN + 1):
        [value] = unfolded(derive(k), {**MOMENTS, unbiased.WEIGHT: N})
        terms = Poly(cancel(value * ff(N - 1, k - 1)), *reversed(MOMENTS.values()))
        products = (factor(c) * Poly({m: 1}, terms.gens).as_expr() for m, c in terms.terms())
        text = " + ".join(map(latex, products)).replace("+ -", "-")
        yield rf"(n - 1)_{{{k - 1}}} \, {letter}_{k}", text


def page():
    orders = range(2, PROVED + 1)
    programs = [derive(k) for derive in (unbiased.kstat, unbiased.unbiased_moment) for k in orders]
    programs += [readers.adjusted_skewness(), readers.adjusted_excess_kurtosis()]
    return rf"""
# Unbiased estimators

Draw $n$ values independently from a population. The sample's own moments $M_k$ are biased, because
they are taken about the sample's mean. `kstat(k)` and `moment(k, bias=False)` are the polynomials
in $M_2, \dots, M_k$ whose expected values are the population's cumulant and central moment of
order $k$. They need $n \ge k$. Weights count as repeats, so $n$ is the total weight.

## The derivation

Either quantity is a polynomial in the population's raw moments $\mu'_a = E[x^a]$. Distinct points
are independent. So if $[a, b, \dots]$ is the sum of $x_i^a x_j^b \cdots$ over all tuples of $r$
distinct points, and $(n)_r = n (n - 1) \cdots (n - r + 1)$, then

```math
E \, \frac{{[a, b, \dots]}}{{(n)_r}} = \mu'_a \, \mu'_b \cdots
```

Put that quotient for each product of raw moments. The brackets follow from the power sums, since
one more point is either new or is one of those already chosen:

```math
[a, b, c, \dots] = [a] \, [b, c, \dots] - [a + b, c, \dots] - [b, a + c, \dots] - \cdots
```

The result does not change when the data is shifted, so take $[1] = 0$ and $[a] = n M_a$.
For the cumulants that gives Fisher's k-statistics:

{equations(formulas("k", unbiased.kstat))}

For the central moments it gives the h-statistics:

{equations(formulas("h", unbiased.unbiased_moment))}

The programs work in powers of $1 / n$, so that a huge weight cannot overflow. SciPy's
`skew(bias=False)` is $k_3 / k_2^{{3/2}}$ and its `kurtosis(bias=False)` is $k_4 / k_2^2$. Those two
are ratios of unbiased estimators, and are not themselves unbiased.

## The proof

The prover goes the other way, and shares no code with the derivation. It writes the program's
result in the raw power sums $p_a = \sum x^a$, and takes the expected value of each product of them.
The draws are alike, and the first, $x$, is independent of the other $n - 1$:

```math
E_n [p_a \, p_b \, p_c \cdots] = n \, E_{{n-1}} [x^a \, (x^b + p_b) \, (x^c + p_c) \cdots]
```

That leaves a rational function of $n$ and the population's moments, all of which are free symbols.
It must be identical to the central moment, or to $k!$ times the coefficient of $t^k$ in the
logarithm of the moments' generating function. So the result holds for every sample size, and every
population that has those moments.

{proofs(map(prove, programs))}
"""


if __name__ == "__main__":
    write(__file__, page())
