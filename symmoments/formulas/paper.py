"""The paper's form (its section 2.1): the weight, the mean, and the central moments M2 to Mn.

It takes the stored mean to be exact, so it loses a digit for each factor of ten in mean / spread.
The new mean is computed as a correction to the old one, which keeps constant data exact.
"""

from collections.abc import Iterator
from functools import cache

from sympy import Expr, S, Symbol

from symmoments.formulas.definitions import (
    BATCH,
    DELTA,
    POINT,
    A,
    B,
    W,
    X,
    power_sum,
    result,
    shifted_sum,
)
from symmoments.formulas.program import Assign, Call, Claim, Program, Step
from symmoments.formulas.states import Layout, State, state_claim
from symmoments.formulas.sums import first_sums, power_sums, powers

TOTAL, NEW_MEAN, INVERSE, KEEP, SHARE, SQUARE, TAIL = map(
    Symbol, ("total", "new_mean", "inverse", "keep", "share", "square", "tail")
)
NESTING = 3  # Horner steps on one line


def shifted_moment(k: int) -> Expr:
    """The old data's moment of order k about `mean - delta`: the bracket of the paper's update."""
    return shifted_sum(k, [S.One, S.Zero, *(Symbol(f"m{j}") for j in range(2, k + 1))])


@cache
def shift(layout: Layout) -> Program:
    state = State(layout, normalized=True)
    steps = [Assign(SQUARE, DELTA**2)]
    for (k,), moment in reversed(state.moments.items()):
        steps += _horner(moment, shifted_moment(k))
    about = [state.centre[0] - DELTA]
    equations = {
        moment.name: state.weight * result(position) - power_sum(A, index, about)
        for position, (index, moment) in enumerate(state.moments.items())
    }
    statement = "The moments about mean - delta, from the central moments."
    moments = tuple(state.moments.values())
    claim = Claim(statement, equations, {A: state.part})
    return Program("shift", (*moments, DELTA), tuple(steps), moments, claim)


def push(layout: Layout) -> Program:
    return _with_point("push", layout, +1, A + POINT)


def pop(layout: Layout) -> Program:
    return _with_point("pop", layout, -1, A - POINT)


def update(layout: Layout) -> Program:
    return _with_batch("update", layout, +1, A + BATCH)


def remove(layout: Layout) -> Program:
    return _with_batch("remove", layout, -1, A - BATCH)


def merge(layout: Layout) -> Program:
    a, b, state = (State(layout, name, normalized=True) for name in ("a", "b", "state"))
    steps = [*_shares(a, b.weight, b.centre[0]), *_moved(a), *_moved(b)]
    steps += [
        Assign(m, KEEP * a.moments[i] + SHARE * b.moments[i]) for i, m in state.moments.items()
    ]
    claim = state_claim(state, A + B, {A: a.part, B: b.part}, (NEW_MEAN,), True)
    outputs = (TOTAL, NEW_MEAN, *state.moments.values())
    return Program("merge", (a.record, b.record), tuple(steps), outputs, claim)


def decay(layout: Layout) -> Program:
    state, factor = State(layout, normalized=True), Symbol("factor")
    steps = (Assign(state.weight, factor * state.weight),)
    claim = state_claim(state, factor * A, {A: state.part})
    return Program("decay", (state.record, factor), steps, state.fields, claim)


def moments(layout: Layout) -> Program:
    state = State(layout, normalized=True)
    claim = state_claim(state, A, {A: state.part})
    return Program("moments", (state.record,), (), state.fields, claim)


def from_moments(layout: Layout) -> Program:
    state = State(layout, normalized=True)
    claim = state_claim(state, A, {A: state.part})
    return Program("from_moments", state.fields, (), state.fields, claim)


def _with_point(name: str, layout: Layout, sign: int, data: Expr) -> Program:
    state = State(layout, normalized=True)
    steps = [*_shares(state, sign * W, X), *_moved(state)]
    moments = state.moments
    for item in powers(layout, (NEW_MEAN,), SHARE):
        if isinstance(item, Assign):
            steps.append(item)
        elif item[0] in moments:
            steps.append(Assign(moments[item[0]], KEEP * moments[item[0]] + item[1]))
    parts = {A: state.part, POINT: layout.single()}
    claim = state_claim(state, data, parts, (NEW_MEAN,), True)
    outputs = (TOTAL, NEW_MEAN, *moments.values())
    return Program(name, (state.record, X, W), tuple(steps), outputs, claim)


def _with_batch(name: str, layout: Layout, sign: int, data: Expr) -> Program:
    state, measure = State(layout, normalized=True), power_sums(layout, lowest=2)
    added, offset = Symbol("batch_weight"), Symbol("batch_offset")
    steps: list[Step] = [
        Call((added, offset), first_sums(), state.centre),
        Assign(TOTAL, state.weight + sign * added),
        Assign(NEW_MEAN, state.centre[0] + sign * offset / TOTAL),
        *_moved(state),
        Call(measure.outputs, measure, (NEW_MEAN,)),
    ]
    moments = tuple(state.moments.values())
    for moment, term in zip(moments, measure.outputs, strict=True):
        steps.append(Assign(moment, (state.weight * moment + sign * term) / TOTAL))
    claim = state_claim(state, data, {A: state.part}, (NEW_MEAN,), True)
    return Program(name, (state.record,), tuple(steps), (TOTAL, NEW_MEAN, *moments), claim)


def _shares(state: State, weight: Expr, mean: Expr) -> list[Step]:
    """Each side's share of the new weight, by one division, and never as 1 minus the other."""
    return [
        Assign(TOTAL, state.weight + weight),
        Assign(INVERSE, 1 / TOTAL),
        Assign(KEEP, state.weight * INVERSE),
        Assign(SHARE, weight * INVERSE),
        Assign(NEW_MEAN, state.centre[0] + SHARE * (mean - state.centre[0])),
    ]


def _moved(state: State) -> list[Step]:
    moments = tuple(state.moments.values())
    return [
        Assign(DELTA, state.centre[0] - NEW_MEAN),
        Call(moments, shift(state.layout), (*moments, DELTA)),
    ]


def _horner(target: Symbol, polynomial: Expr) -> Iterator[Assign]:
    """Evaluate a polynomial in delta by Horner's rule. The first moment, zero, leaves a gap."""
    pairs = (term.as_independent(DELTA, as_Add=False) for term in polynomial.args)
    terms = {int(power.as_powers_dict()[DELTA]): factor for factor, power in pairs}
    top = max(terms)
    value = terms[top] * SQUARE + terms[top - 2]
    for depth, power in enumerate(range(top - 3, -1, -1), 1):
        if depth % NESTING == 0:
            yield Assign(TAIL, value)
            value = TAIL
        value = terms[power] + DELTA * value
    yield Assign(target, value)
