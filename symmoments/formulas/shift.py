"""The shift: power sums about one centre, from those about another.

Write u = x - c and v = x - c', so that v = u + delta. Putting u + delta for one factor v at a time
takes the sums of u^k to the sums of v^k, through the mixed sums of u^i v^j. That is repeated
synthetic division. It needs no binomial coefficient, which would pass 2^53 at order 57.
"""

from collections.abc import Iterator, Sequence
from functools import cache

from sympy import ZZ, Expr, Symbol, ring

from symmoments.formulas.definitions import A, power_sum, result, summed
from symmoments.formulas.program import Assign, Claim, Program
from symmoments.formulas.states import Layout, State

_, _U, _V, _D = ring("u v d", ZZ)
GAIN = Symbol("gain")


@cache
def shift(layout: Layout) -> Program:
    """The sums about `centre - delta`, from the weight and the sums about `centre`."""
    state = State(layout)
    slots = {layout.indices[0]: state.weight, **state.moments}
    deltas = layout.each("delta")
    steps: list[Assign] = []
    for axis, delta in enumerate(deltas):
        lines: dict[tuple[int, ...], list[Symbol]] = {}
        for index in layout.indices:
            lines.setdefault(index[:axis] + index[axis + 1 :], []).append(slots[index])
        for line in lines.values():
            steps += _shifted_line(line, delta)
    about = [centre - delta for centre, delta in zip(state.centre, deltas, strict=True)]
    equations = {
        symbol.name: result(position) - power_sum(A, index, about)
        for position, (index, symbol) in enumerate(state.moments.items())
    }
    statement = "The power sums about centre - delta, from those about centre."
    sums = tuple(state.moments.values())
    claim = Claim(statement, equations, {A: state.part})
    return Program("shift", (state.weight, *sums, *deltas), tuple(steps), sums, claim)


def _shifted_line(slots: Sequence[Symbol], delta: Symbol) -> Iterator[Assign]:
    """After pass j, slot k holds the sum of u^(k-j) v^j."""
    top = len(slots) - 1
    for j in range(1, top + 1):
        for k in range(top, j - 1, -1):
            value = _exchanged(slots, delta, j, k)
            if k < top or top == 1:
                yield Assign(slots[k], value)
            else:
                # Nothing reads the top sum, so its increments are gathered and share one product.
                increment = (value - slots[k]) / delta
                yield Assign(GAIN, increment if j == 1 else GAIN + increment)
    if top > 1:
        yield Assign(slots[top], slots[top] + delta * GAIN)


def _exchanged(slots: Sequence[Symbol], delta: Symbol, j: int, k: int) -> Expr:
    """The sum of u^(k-j) v^j, from the sums that have one factor v fewer."""
    polynomial = _U ** (k - j) * _V ** (j - 1) * (_U + _D)
    return summed(polynomial, lambda u, v, d: slots[u + v] * delta**d)
