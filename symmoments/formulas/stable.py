"""The stable form: a weight, a centre near the mean, and the power sums about that centre.

The first sum is kept, and not taken to be zero. A float mean is rounded, and a method that treats
it as exact loses a digit for each factor of ten in mean / spread. Here the new centre is rounded
first, and each shift is the difference of two stored centres, so that rounding costs nothing.
"""

from collections.abc import Iterator, Sequence

from sympy import Expr, S, Symbol

from symmoments.formulas.definitions import BATCH, POINT, A, B, W, first_indices, shifted_sum
from symmoments.formulas.program import Assign, Call, Part, Program, Step
from symmoments.formulas.shift import shift
from symmoments.formulas.states import Layout, State, state_claim
from symmoments.formulas.sums import first_sums, power_sums, powers

TOTAL, BATCH_WEIGHT = Symbol("total"), Symbol("batch_weight")


def push(layout: Layout) -> Program:
    state, new = State(layout), layout.each("new_centre")
    offsets = [W * (x - centre) for x, centre in zip(layout.point, state.centre, strict=True)]
    steps = [*_new_centre(state, W, offsets), *_moved(state, new), *_with_point(state, new, +1)]
    claim = state_claim(state, A + POINT, {A: state.part, POINT: layout.single()}, new, True)
    inputs = (state.record, *layout.point, W)
    return Program("push", inputs, tuple(steps), (TOTAL, *new, *state.moments.values()), claim)


def pop(layout: Layout) -> Program:
    state = State(layout)
    steps = [Assign(state.weight, state.weight - W), *_with_point(state, state.centre, -1)]
    return _removal("pop", state, steps, A - POINT, {POINT: layout.single()}, (*layout.point, W))


def update(layout: Layout) -> Program:
    state, new = State(layout), layout.each("new_centre")
    steps: list[Step] = [_weighed(state)]
    steps += _new_centre(state, BATCH_WEIGHT, layout.each("batch_offset"))
    steps += [*_moved(state, new), *_with_batch(state, new, +1)]
    claim = state_claim(state, A + BATCH, {A: state.part}, new, True)
    outputs = (TOTAL, *new, *state.moments.values())
    return Program("update", (state.record,), tuple(steps), outputs, claim)


def remove(layout: Layout) -> Program:
    state = State(layout)
    steps: list[Step] = [_weighed(state), Assign(state.weight, state.weight - BATCH_WEIGHT)]
    return _removal("remove", state, steps + _with_batch(state, state.centre, -1), A - BATCH, {})


def merge(layout: Layout) -> Program:
    a, b, state = State(layout, "a"), State(layout, "b"), State(layout)
    new = layout.each("new_centre")
    offsets = [
        shifted_sum(1, [b.weight, b.moments[index]], b.centre[axis] - a.centre[axis])
        for axis, index in enumerate(first_indices(layout.variables))
    ]
    steps = [*_new_centre(a, b.weight, offsets), *_moved(a, new), *_moved(b, new)]
    steps += [Assign(s, a.moments[i] + b.moments[i]) for i, s in state.moments.items()]
    claim = state_claim(state, A + B, {A: a.part, B: b.part}, new, True)
    outputs = (TOTAL, *new, *state.moments.values())
    return Program("merge", (a.record, b.record), tuple(steps), outputs, claim)


def add(layout: Layout) -> Program:
    """A merge that stays at the first centre, and so needs no division."""
    return _in_place("add", layout, +1, A + B)


def subtract(layout: Layout) -> Program:
    return _in_place("subtract", layout, -1, A - B)


def recentre(layout: Layout) -> Program:
    state, new = State(layout), layout.each("new_centre")
    steps = [*_new_centre(state, S.Zero, [S.Zero] * layout.variables), *_moved(state, new)]
    claim = state_claim(state, A, {A: state.part}, new, True)
    outputs = (TOTAL, *new, *state.moments.values())
    return Program("recentre", (state.record,), tuple(steps), outputs, claim)


def locate(variables: int = 1) -> Program:
    """The weight and the mean alone, from a state of order 1."""
    state = State(Layout(1, variables))
    new = state.layout.each("new_centre")
    steps = _new_centre(state, S.Zero, [S.Zero] * variables)
    claim = state_claim(State(state.layout, normalized=True), A, {A: state.part})
    return Program("locate", state.fields, tuple(steps), (TOTAL, *new), claim)


def decay(layout: Layout) -> Program:
    state, factor = State(layout), Symbol("factor")
    steps = tuple(Assign(s, factor * s) for s in state.part.sums.values())
    claim = state_claim(state, factor * A, {A: state.part}, state.centre)
    return Program("decay", (state.record, factor), steps, state.fields, claim)


def moments(layout: Layout) -> Program:
    """The read-out. It shifts to the exact mean, and not to the rounded one that it returns."""
    state, central = State(layout), State(layout, normalized=True)
    deltas, sums = layout.each("delta"), state.moments
    steps: list[Step] = []
    for axis, index in enumerate(first_indices(layout.variables)):
        steps.append(Assign(deltas[axis], -sums[index] / state.weight))
        steps.append(Assign(central.centre[axis], state.centre[axis] - deltas[axis]))
    steps.append(_shift_call(state))
    steps += [Assign(m, sums[index] / state.weight) for index, m in central.moments.items()]
    claim = state_claim(central, A, {A: state.part})
    return Program("moments", (state.record,), tuple(steps), central.fields, claim)


def from_moments(layout: Layout) -> Program:
    state, central = State(layout), State(layout, normalized=True)
    given = central.moments
    steps = tuple(
        Assign(s, central.weight * given.get(i, S.Zero)) for i, s in state.moments.items()
    )
    outputs = (central.weight, *central.centre, *state.moments.values())
    claim = state_claim(state, A, {A: central.part}, central.centre)
    return Program("from_moments", central.fields, steps, outputs, claim)


def _with_point(state: State, centre: tuple[Symbol, ...], sign: int) -> Iterator[Assign]:
    sums = state.moments
    for item in powers(state.layout, centre, W):
        if isinstance(item, Assign):
            yield item
        elif item[0] in sums:
            yield Assign(sums[item[0]], sums[item[0]] + sign * item[1])


def _weighed(state: State) -> Call:
    targets = (BATCH_WEIGHT, *state.layout.each("batch_offset"))
    return Call(targets, first_sums(state.layout.variables), state.centre)


def _with_batch(state: State, centre: tuple[Symbol, ...], sign: int) -> list[Step]:
    measure = power_sums(state.layout, lowest=1)
    pairs = zip(state.moments.values(), measure.outputs, strict=True)
    return [Call(measure.outputs, measure, centre), *(Assign(s, s + sign * t) for s, t in pairs)]


def _removal(
    name: str,
    state: State,
    subtraction: Sequence[Step],
    data: Expr,
    parts: dict[Symbol, Part],
    point: tuple[Symbol, ...] = (),
) -> Program:
    """Subtract about the old centre, and only then move to the new one.

    A heavy value lies close to the old centre. About the new one its powers would be huge, and
    would cancel all that is left.
    """
    new, firsts = state.layout.each("new_centre"), first_indices(state.layout.variables)
    steps = list(subtraction)
    for target, centre, index in zip(new, state.centre, firsts, strict=True):
        steps.append(Assign(target, centre + state.moments[index] / state.weight))
    claim = state_claim(state, data, {A: state.part, **parts}, new, True)
    outputs = (state.weight, *new, *state.moments.values())
    return Program(name, (state.record, *point), (*steps, *_moved(state, new)), outputs, claim)


def _in_place(name: str, layout: Layout, sign: int, data: Expr) -> Program:
    a, b, state = State(layout, "a"), State(layout, "b"), State(layout)
    steps = [Assign(TOTAL, a.weight + sign * b.weight), *_moved(b, a.centre)]
    steps += [Assign(s, a.moments[i] + sign * b.moments[i]) for i, s in state.moments.items()]
    claim = state_claim(state, data, {A: a.part, B: b.part}, a.centre)
    outputs = (TOTAL, *a.centre, *state.moments.values())
    return Program(name, (a.record, b.record), tuple(steps), outputs, claim)


def _new_centre(state: State, added: Expr, offsets: Sequence[Expr]) -> list[Step]:
    """The new weight and mean, given the new data's weight and first sums about the old centre."""
    layout = state.layout
    steps: list[Step] = [Assign(TOTAL, state.weight + added)]
    for axis, index in enumerate(first_indices(layout.variables)):
        mean = state.centre[axis] + (state.moments[index] + offsets[axis]) / TOTAL
        steps.append(Assign(layout.each("new_centre")[axis], mean))
    return steps


def _moved(state: State, centre: Sequence[Symbol]) -> list[Step]:
    deltas = zip(state.layout.each("delta"), state.centre, centre, strict=True)
    return [*(Assign(delta, old - new) for delta, old, new in deltas), _shift_call(state)]


def _shift_call(state: State) -> Call:
    sums = tuple(state.moments.values())
    return Call(sums, shift(state.layout), (state.weight, *sums, *state.layout.each("delta")))
