"""Proves the generalised binomial update and the Taylor metric.

What is proved here is each identity, and each program against its claim. That a series with a
small ratio converges, and that a mean lies between bounds, is the analysis that joins them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from sympy import (
    QQ,
    Dummy,
    Expr,
    Function,
    Max,
    Min,
    Mul,
    S,
    Symbol,
    binomial,
    combsimp,
    cos,
    exp,
    expand,
    factorial,
    powdenest,
    ring,
    symbols,
)

from symmoments.formulas import generalised, taylor
from symmoments.formulas.definitions import X, result
from symmoments.formulas.expressions import FUNCTIONS
from symmoments.formulas.generalised import D, K, P, U, choose
from symmoments.formulas.program import Call, Program
from symmoments.proofs.structure import flaws
from symmoments.proofs.theorem import Theorem

TERMS = 30
ORDER = 16
COMPARED_ORDER = 4  # as far as whole programs are compared with repeated differentiation


def theorems() -> Iterator[Theorem]:
    """Every theorem behind `FractionalMoment`, `Moments.metric` and `PiecewiseMoments`."""
    yield from binomial_theorems()
    programs = (generalised.power_coefficients, generalised.rungs, generalised.series)
    yield from (prove(derive(TERMS)) for derive in programs)
    yield prove(generalised.power_sum())
    yield from taylor_theorems()
    yield from rules(ORDER)
    yield functions()


def binomial_theorems(term: Callable[[Expr], Expr] = generalised.term) -> Iterator[Theorem]:
    """The series, for every real p and every k, and the steps of the bound on its tail."""
    ratio = combsimp(term(K + 1) / term(K))
    # Coefficient k of (u + d) f' = p f, over term k. With f(0) = u^p, only (u + d)^p solves that.
    equation = U * (K + 1) * ratio / D + K - P
    yield _identities(
        "binomial: series",
        "The sum of C(p, k) u^(p-k) d^k over all k >= 0 solves (u + d) f' = p f with f(0) = u^p, "
        "for every real p: where it converges, it is (u + d)^p.",
        {"first term": term(S.Zero) - U**P, "equation": equation},
    )
    yield _identities(
        "binomial: convergence",
        "Term k + 1 is -(d / u) (1 - (p + 1) / (k + 1)) times term k: the series converges if "
        "|d| < u, and for k >= p no term is over |d| / u times the one before.",
        {"ratio": ratio + D / U * (1 - (P + 1) / (K + 1))},
    )
    # Both sides obey the same recurrence in k, so one induction step proves them equal.
    derivative = factorial(K) * binomial(P, K) * (U + D) ** (P - K)
    size = generalised.SIZE
    tail = size**K / (1 - size)
    yield _identities(
        "binomial: tail",
        "Derivative k of (u + d)^p is k! C(p, k) (u + d)^(p-k), as Lagrange's remainder needs; "
        "and the sum of size^j from j = k on is size^k / (1 - size).",
        {
            "derivative": combsimp(derivative.diff(D) / derivative.subs(K, K + 1)) - 1,
            "geometric": tail - size**K - tail.subs(K, K + 1),
        },
    )


def taylor_theorems() -> Iterator[Theorem]:
    """Taylor's remainder as an average of the next coefficient, for every order."""
    s, u, k = Symbol("s"), Symbol("u"), Symbol("k", integer=True, positive=True)
    c, following = Function("c")(s), Symbol("following")  # c_k and c_(k+1), at centre + s u
    boundary = -((1 - s) ** k) * c * u**k
    change = boundary.diff(s).subs(c.diff(s), (k + 1) * following * u)
    remainders = k * (1 - s) ** (k - 1) * c * u**k - (k + 1) * (1 - s) ** k * following * u * u**k
    yield _identities(
        "Taylor: remainder",
        "Let R_k be u^k times the integral of k (1 - s)^(k-1) c_k(centre + s u) over [0, 1]. Then "
        "R_k - R_(k+1) = c_k(centre) u^k, for every k: so R_k is the remainder after k terms.",
        {
            "parts": change - remainders,
            "ends": boundary.subs(s, 1) - boundary.subs(s, 0) - c.subs(s, 0) * u**k,
        },
    )


def rules(order: int) -> Iterator[Theorem]:
    """Each rule of series arithmetic against the identity that defines it, for any series."""
    a, b = symbols(f"a:{order + 1}"), symbols(f"b:{order + 1}")
    algebra, t, p, *names = ring([Dummy(), P, *a, *b], QQ)
    first, second = (
        sum((c * t**k for k, c in enumerate(part)), algebra.zero)
        for part in (names[: len(a)], names[len(a) :])
    )
    first_of, second_of = a.__getitem__, b.__getitem__
    relative = first - names[0] + 1

    def check(name: str, statement: str, rule: Callable[[int], Expr], whole: Expr) -> Theorem:
        wrong = [k for k in range(1, order + 1) if algebra(rule(k)) != whole.coeff_wrt(t, k)]
        return Theorem(f"Taylor: {name}", f"{statement}, to order {order}.", tuple(map(str, wrong)))

    yield check(
        "product rule",
        "The coefficients of a b",
        lambda k: taylor.product_rule(first_of, second_of, k),
        first * second,
    )
    yield check(
        "chain rule",
        "The coefficients of y = f(a) obey y' = f'(a) a'",
        lambda k: taylor.chain_rule(first_of, second_of, k),
        t * second * first.diff(t),
    )
    yield check(
        "power rule",
        "The coefficients of y = a^p obey a y' = p y a'",
        lambda k: taylor.power_rule(first_of, second_of, P, k),
        t * (p * second * relative.diff(t) - (relative - 1) * second.diff(t)),
    )


def functions() -> Theorem:
    """The whole derivation against `diff`, for each function that an expression may use."""
    cases = [f(X) for f in FUNCTIONS.values() if f not in (Min, Max)]
    cases += [Min(X, -X), Max(X, 2 * X), X**3, X**S.Pi, 2**X, exp(X) * cos(X**2) / X]
    wrong = [str(g) for g in cases if not expands(g, taylor.coefficients(g, COMPARED_ORDER))]
    statement = (
        f"Coefficient k is unit^k g^(k)(x) / k!, to order {COMPARED_ORDER} and for every x but 0, "
        "for each function that an expression may use."
    )
    return Theorem("Taylor: coefficients", statement, tuple(wrong))


def expands(g: Expr, program: Program) -> bool:
    """Whether a program gives the Taylor coefficients of g, on each side of zero."""
    y = Symbol("y", positive=True)
    for side in (1, -1):
        derivative = g.subs(X, side * y)
        for k, value in enumerate(_outputs(program, {X: side * y})):
            value = value.replace(taylor.Spike, lambda _: S.Zero)
            if not _is_zero(value - taylor.UNIT**k * derivative / factorial(k)):
                return False
            derivative = side * derivative.diff(y)
    return True


def prove(program: Program) -> Theorem:
    """Run a program of `formulas.generalised` on symbols, and decide its claim.

    For a sum over points, the claim is about what one point adds.
    """
    known = {result(i): value for i, value in enumerate(_outputs(program, {}))}
    residues = {name: value.xreplace(known) for name, value in program.claim.equations.items()}
    theorem = _identities(f"binomial: program {program.name}", program.claim.statement, residues)
    return replace(theorem, failures=(*flaws(program), *theorem.failures))


def _outputs(program: Program, inputs: dict[Symbol, Expr]) -> Sequence[Expr]:
    known = dict(inputs)
    for step in program.steps:
        assert not isinstance(step, Call)
        known[step.target] = _absorbed(step.value.xreplace(known))
    return [known[symbol] for symbol in program.outputs]


def _absorbed(value: Expr) -> Expr:
    """Write (p - k) C(p, k) as (k + 1) C(p, k + 1), which is how C is defined."""
    for factor in Mul.make_args(value):
        if factor.as_coeff_Add()[1] == P and (k := P - factor).is_Integer and k >= 0:
            return value / (factor * choose(k)) * (k + 1) * choose(k + 1)
    return value


def _identities(name: str, statement: str, residues: dict[str, Expr]) -> Theorem:
    return Theorem(name, statement, tuple(key for key, r in residues.items() if not _is_zero(r)))


def _is_zero(value: Expr) -> bool:
    return bool(value == 0 or expand(powdenest(value).as_numer_denom()[0]) == 0)
