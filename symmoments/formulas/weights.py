"""The sum over all pairs of distinct points of the product of their weights.

Reliability weights need it. It is the squared total less the sum of the squares, and a state keeps
it in place of that sum: it then grows with no subtraction, even where one weight dominates.

In the claims, the points of a data set are its weights, each counted once.
"""

from sympy import Expr, S, Symbol, symbols

from symmoments.formulas.definitions import BATCH, A, B, X, power_sum, result
from symmoments.formulas.program import Assign, Call, Claim, Part, Program, Total

WEIGHT, PAIRS, SQUARES, FACTOR, DDOF, SHARE, M2 = symbols(
    "weight pairs squares factor ddof share m2"
)
BOTH = WEIGHT_A, PAIRS_A, WEIGHT_B, PAIRS_B = symbols("weight_a pairs_a weight_b pairs_b")


def sum_of_squares() -> Program:
    claim = Claim("The sum of the squares.", {"squares": result(0) - _sum(BATCH, 2)})
    return Program("sum_of_squares", (), (Total(SQUARES, X * X),), (SQUARES,), claim, point=(X,))


def pairs_of() -> Program:
    claim = _pairs_claim("from the sum of the squares", A, {A: _weights(WEIGHT, SQUARES)})
    steps = (Assign(PAIRS, WEIGHT * WEIGHT - SQUARES),)
    return Program("pairs_of", (WEIGHT, SQUARES), steps, (PAIRS,), claim)


def pairs_merged() -> Program:
    steps = (Assign(PAIRS, PAIRS_A + PAIRS_B + 2 * WEIGHT_A * WEIGHT_B),)
    return Program("pairs_merged", BOTH, steps, (PAIRS,), _pairs_claim("of A and B", A + B, _two()))


def pairs_left() -> Program:
    steps = (
        Assign(WEIGHT, WEIGHT_A - WEIGHT_B),
        Assign(PAIRS, PAIRS_A - PAIRS_B - 2 * WEIGHT * WEIGHT_B),
    )
    claim = _pairs_claim("of A without B", A - B, _two())
    return Program("pairs_left", BOTH, steps, (PAIRS,), claim)


def pairs_decayed() -> Program:
    steps = (Assign(PAIRS, FACTOR * PAIRS), Assign(PAIRS, FACTOR * PAIRS))
    equation = result(0) - ((FACTOR * _sum(A, 1)) ** 2 - FACTOR**2 * _sum(A, 2))
    statement = "The sum over pairs of weights, after each is multiplied by the factor."
    claim = Claim(statement, {"pairs": equation}, {A: _kept(WEIGHT, PAIRS)})
    return Program("pairs_decayed", (PAIRS, FACTOR), steps, (PAIRS,), claim)


def reliable_share() -> Program:
    steps = (
        Assign(SHARE, PAIRS / WEIGHT),
        Assign(SHARE, SHARE / WEIGHT),
        Assign(Symbol("rest"), 1 - DDOF),
        Assign(SHARE, DDOF * SHARE + Symbol("rest")),
    )
    statement = "The share of the weight that is left after ddof (sum of w^2) / (sum of w)."
    equation = result(0) * _sum(A, 1) - _reliable_divisor()
    claim = Claim(statement, {"share": equation}, {A: _kept(WEIGHT, PAIRS)})
    return Program("reliable_share", (WEIGHT, PAIRS, DDOF), steps, (SHARE,), claim)


def reliable_variance() -> Program:
    """It serves a covariance too."""
    value = Symbol("var")
    steps = (Call((SHARE,), reliable_share(), (WEIGHT, PAIRS, DDOF)), Assign(value, M2 / SHARE))
    statement = "The weight times m2, over the weight less ddof (sum of w^2) / (sum of w)."
    equation = result(0) * _reliable_divisor() - M2 * _sum(A, 1)
    claim = Claim(statement, {"var": equation}, {A: _kept(WEIGHT, PAIRS)})
    return Program("reliable_variance", (WEIGHT, PAIRS, DDOF, M2), steps, (value,), claim)


def _sum(data: Expr, k: int) -> Expr:
    return power_sum(data, (k,), (S.Zero,))


def _reliable_divisor() -> Expr:
    return _sum(A, 1) - DDOF * _sum(A, 2) / _sum(A, 1)


def _weights(total: Symbol, squares: Expr) -> Part:
    return Part((S.Zero,), {(0,): Symbol(f"count_{total}"), (1,): total, (2,): squares})


def _kept(total: Symbol, pairs: Symbol) -> Part:
    return _weights(total, total**2 - pairs)


def _two() -> dict[Symbol, Part]:
    return {A: _kept(WEIGHT_A, PAIRS_A), B: _kept(WEIGHT_B, PAIRS_B)}


def _pairs_claim(which: str, data: Expr, parts: dict[Symbol, Part]) -> Claim:
    equation = result(0) - (_sum(data, 1) ** 2 - _sum(data, 2))
    return Claim(f"The sum over pairs of weights, {which}.", {"pairs": equation}, parts)
