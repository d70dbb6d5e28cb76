"""The generalised binomial update: a moment of real order p, about a centre that has moved.

For u > 0 and |d| < u, (u + d)^p is the sum over all k >= 0 of C(p, k) u^(p-k) d^k. Take `gap` to
be the least u, and `step` to be d / gap. Summed over the data, term k is C(p, k) step^k times
rung k, the sum of w u^p (gap / u)^k. So the series converges if |step| < 1.

The tail from term K on is at most |C(p, K)| |step|^K (rung K) growth / (1 - |step|), where growth
is (1 + |step|)^max(p - K, 0). For K >= p, no term is over |step| times the one before it. For
K < p, it is Lagrange's remainder.
"""

from collections.abc import Sequence
from functools import cache

from sympy import Add, Expr, S, Symbol, binomial, combsimp, symbols

from symmoments.formulas.definitions import W, X, Y, result
from symmoments.formulas.program import Assign, Claim, Program, Step, Total

P, STEP, SIZE, GROWTH, GAP, WEIGHT = symbols("p step size growth gap weight")
K = Symbol("k", integer=True, nonnegative=True)
U = Symbol("u", positive=True)
D = Symbol("d")
FACTOR, VALUE, TAIL, TERM, RATIO = symbols("factor value tail term ratio")


def choose(k: int) -> Expr:
    """C(p, k), left as it is: multiplied out, it would make a claim of 500 terms huge."""
    return binomial(P, k, evaluate=False) if k else S.One


def term(k: Expr) -> Expr:
    """Term k of (u + d)^p."""
    return binomial(P, k) * U ** (P - k) * D**k


@cache
def term_ratio() -> Expr:
    """Term k + 1 over term k."""
    return combsimp(term(K + 1) / term(K))


def power_coefficients(count: int) -> Program:
    """The first Taylor coefficients of (y + step t)^p, in t."""
    names = symbols(f"c:{count}")
    steps = []
    for k, name in enumerate(names):
        steps.append(Assign(FACTOR, _next_factor(FACTOR, k - 1) if k else S.One))
        steps.append(Assign(name, FACTOR * Y ** (P - k)))
    statement = f"C(p, k) step^k y^(p-k), for k from 0 to {count - 1}."
    equations = {f"c{k}": result(k) - _factor(k) * Y ** (P - k) for k in range(count)}
    return Program(
        "power_coefficients", (P, STEP, Y), tuple(steps), names, Claim(statement, equations)
    )


def series(terms: int) -> Program:
    """The truncated update, and a number whose size bounds the rest if |step| <= size < 1."""
    rung = symbols(f"r:{terms + 1}")
    steps = [Assign(FACTOR, S.One), Assign(VALUE, rung[0])]
    for k in range(1, terms + 1):
        steps.append(Assign(FACTOR, _next_factor(FACTOR, k - 1)))
        if k < terms:
            steps.append(Assign(VALUE, VALUE + FACTOR * rung[k]))
    steps.append(Assign(TAIL, FACTOR * rung[terms] * GROWTH / (1 - SIZE)))
    equations = {
        "value": result(0) - Add(*(_factor(k) * rung[k] for k in range(terms))),
        "tail": result(1) - _factor(terms) * rung[terms] * GROWTH / (1 - SIZE),
    }
    statement = (
        f"The sum of C(p, k) step^k r_k for k below {terms}; and the next term, times "
        "growth / (1 - size)."
    )
    inputs = (P, STEP, SIZE, GROWTH, *rung)
    return Program("series", inputs, tuple(steps), (VALUE, TAIL), Claim(statement, equations))


def rungs(terms: int) -> Program:
    """The ladder of a batch of distances x, over the total weight."""
    rung = symbols(f"r:{terms + 1}")
    steps: list[Step] = [Assign(RATIO, GAP / X), *_first_rung(rung[0])]
    for name in rung[1:]:
        steps += [Assign(TERM, TERM * RATIO), Total(name, TERM)]
    statement = f"The sums of w x^p (gap / x)^k over the weight, for k from 0 to {terms}."
    return Program("rungs", (WEIGHT, P, GAP), tuple(steps), rung, _claim(statement, rung), (X, W))


def power_sum() -> Program:
    """The first rung alone: how the newest batch is evaluated directly."""
    claim = _claim("The sum of w x^p over the weight.", [VALUE])
    return Program("power_sum", (WEIGHT, P), tuple(_first_rung(VALUE)), (VALUE,), claim, (X, W))


def _first_rung(name: Symbol) -> list[Step]:
    # The share comes first, so that a huge or tiny weight cannot push the product out of range.
    return [Assign(TERM, W / WEIGHT), Assign(TERM, TERM * X**P), Total(name, TERM)]


def _claim(statement: str, names: Sequence[Symbol]) -> Claim:
    """What each sum gains from one point."""
    gains = [W / WEIGHT * X**P * (GAP / X) ** k for k in range(len(names))]
    return Claim(statement, {r.name: result(k) - gains[k] for k, r in enumerate(names)})


def _next_factor(previous: Symbol, k: int) -> Expr:
    return term_ratio().xreplace({U: S.One, D: previous * STEP, K: S(k)})


def _factor(k: int) -> Expr:
    return choose(k) * STEP**k
