"""The shift and the read-out with one short expression for each sum, for a language that has
expressions and no variables. Each is the binomial expansion, nested by Horner's rule.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sympy import Poly, Symbol

from symmoments.formulas import shift as synthetic
from symmoments.formulas import stable
from symmoments.formulas.definitions import shifted_sum
from symmoments.formulas.program import Assign, Call, Program
from symmoments.formulas.states import Layout, State

HEAD = Symbol("head")


def shift(layout: Layout) -> Program:
    state = State(layout)
    slots = {layout.indices[0]: state.weight, **state.moments}
    steps: list[Assign] = []
    for axis, delta in enumerate(layout.each("delta")):
        for index in reversed(layout.indices):  # each sum needs those below it, as they were
            lower = [(*index[:axis], k, *index[axis + 1 :]) for k in range(index[axis] + 1)]
            steps += _horner([slots[each] for each in lower], delta)
    return replace(synthetic.shift(layout), name="nested_shift", steps=tuple(steps))


def moments(layout: Layout) -> Program:
    program = stable.moments(layout)
    steps = (replace(s, program=shift(layout)) if isinstance(s, Call) else s for s in program.steps)
    return replace(program, name="nested_moments", steps=tuple(steps))


def _horner(sums: Sequence[Symbol], delta: Symbol) -> Iterator[Assign]:
    value, *coefficients = Poly(shifted_sum(len(sums) - 1, sums, delta), delta).all_coeffs()
    for coefficient in coefficients:
        yield Assign(HEAD, value * delta + coefficient)
        value = HEAD
    if coefficients:
        yield Assign(sums[-1], HEAD)
