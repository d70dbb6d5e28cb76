"""Sums over a batch in which each term is one product, so that NumPy can take it as a dot product.

A power is the product of its two halves. Only the powers up to half the order are ever formed.
"""

from sympy import Expr, S, Symbol, symbols

from symmoments.formulas.definitions import BATCH, Index, W, X, power_sum, result
from symmoments.formulas.program import Assign, Call, Claim, Program, Step, Total
from symmoments.formulas.states import Layout, batch_claim


def product_sums(layout: Layout) -> Program:
    """The same sums as `sums.power_sums`."""
    centre, totals = layout.each("centre"), layout.named("t")
    plain, weighted = layout.named("power"), layout.named("weighted")
    steps: list[Step] = []

    def assigned(name: Symbol, value: Expr) -> Symbol:
        if (step := Assign(name, value)) not in steps:
            steps.append(step)
        return name

    def power(index: Index) -> Expr:
        if sum(index) > 1:
            lower, upper = _halves(index)
            return assigned(plain[index], power(lower) * power(upper))
        axis = index.index(1)
        return assigned(plain[index], layout.point[axis] - centre[axis])

    for index in layout.indices:
        lower, upper = _halves(index)
        first = assigned(weighted[lower], W * power(lower)) if any(lower) else W
        steps.append(Total(totals[index], first * power(upper) if any(upper) else first))
    claim = batch_claim(layout, layout.indices, centre)
    outputs = tuple(totals.values())
    return Program("product_sums", centre, tuple(steps), outputs, claim, point=(*layout.point, W))


def pooled_mean() -> Program:
    """The mean of the whole, from the mean and the weight of each part."""
    weight, first, mean, term = symbols("weight first mean term")
    equations = {
        "weight": result(0) - power_sum(BATCH, (0,), (S.Zero,)),
        "first": result(1) - power_sum(BATCH, (1,), (S.Zero,)),
    }
    totals = (Total(weight, W), Assign(term, W * X), Total(first, term))
    claim = Claim("The sums of w and of w x.", equations)
    sums = Program("pooled_sums", (), totals, (weight, first), claim, point=(X, W))
    steps = (Call((weight, first), sums, ()), Assign(mean, first / weight))
    statement = "The point about which the weighted deviations sum to zero."
    claim = Claim(statement, {"mean": power_sum(BATCH, (1,), (result(0),))})
    return Program("pooled_mean", (), steps, (mean,), claim)


def _halves(index: Index) -> tuple[Index, Index]:
    """Two indices that add up to this one. The second has the greater degree, if they differ."""
    lower, room = [], sum(index) // 2
    for exponent in index:
        lower.append(min(exponent, room))
        room -= lower[-1]
    return tuple(lower), tuple(k - j for k, j in zip(index, lower, strict=True))
