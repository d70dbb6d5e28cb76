"""The stable form for short floats: the weight and each sum are a pair, `s + s_low`.

In float32 a plain weight stops growing at 2^24, and the sums stall with it. Here each change goes
into the low part, which is small enough to take it whole. `carry` then moves what it can of the
low part into the high one, and leaves the rounding error behind. This is Kahan's summation.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from sympy import Add, S, Symbol

from symmoments.formulas import shift as plain
from symmoments.formulas import stable
from symmoments.formulas.definitions import A, result
from symmoments.formulas.program import Assign, Call, Claim, Part, Program, Record, Step
from symmoments.formulas.states import Layout, State, state_claim


def push(layout: Layout) -> Program:
    return _paired(stable.push(layout), layout)


def pop(layout: Layout) -> Program:
    return _paired(stable.pop(layout), layout)


def update(layout: Layout) -> Program:
    return _paired(stable.update(layout), layout)


def remove(layout: Layout) -> Program:
    return _paired(stable.remove(layout), layout)


def merge(layout: Layout) -> Program:
    return _paired(stable.merge(layout), layout)


def decay(layout: Layout) -> Program:
    return _paired(stable.decay(layout), layout)


@cache
def shift(layout: Layout) -> Program:
    return _paired(plain.shift(layout), layout)


def moments(layout: Layout) -> Program:
    program, whole = stable.moments(layout), Symbol("whole")
    weight, *rest = program.outputs
    steps = (*program.steps, Assign(whole, weight))
    return _paired(replace(program, steps=steps, outputs=(whole, *rest)), layout)


def from_moments(layout: Layout) -> Program:
    program = stable.from_moments(layout)
    lows = _lows(program.outputs, layout)
    steps = (*program.steps, *(Assign(symbol, S.Zero) for symbol in lows))
    claim = _of_pairs(program, [], layout)
    return Program(program.name, program.inputs, steps, (*program.outputs, *lows), claim)


def carry(layout: Layout) -> Program:
    state, rounded, taken = State(layout), Symbol("rounded"), Symbol("taken")
    claim = state_claim(state, A, {A: state.part}, state.centre)
    unchanged = _paired(Program("carry", (state.record,), (), state.fields, claim), layout)
    steps = []
    for high in state.part.sums.values():
        steps += [Assign(rounded, high + low(high)), Assign(taken, rounded - high)]
        steps += [Assign(low(high), low(high) - taken), Assign(high, rounded)]
    return replace(unchanged, steps=tuple(steps))


def fields(state: State) -> tuple[Symbol, ...]:
    """Those of the stable form, and then the low parts."""
    return (*state.fields, *_lows(state.fields, state.layout))


def low(symbol: Symbol) -> Symbol:
    return Symbol(f"{symbol}_low")


def _paired(program: Program, layout: Layout) -> Program:
    inputs = [
        Record(item.name, (*item.fields, *_lows(item.fields, layout)))
        if isinstance(item, Record)
        else item
        for item in program.inputs
    ]
    inputs += _lows((item for item in program.inputs if isinstance(item, Symbol)), layout)
    steps = tuple(each for step in program.steps for each in _steps(step, layout))
    outputs = (*program.outputs, *_lows(program.outputs, layout))
    claim = _of_pairs(program, program.symbols, layout)
    return Program(program.name, tuple(inputs), steps, outputs, claim)


def _steps(step: Step, layout: Layout) -> Iterator[Step]:
    if isinstance(step, Call):
        targets = (*step.targets, *_lows(step.targets, layout))
        arguments = (*step.arguments, *_lows(step.arguments, layout))
        yield step if step.program.point else Call(targets, shift(layout), arguments)
        return
    target, value, highs = step.target, step.value, _highs(layout)
    whole = {high: high + low(high) for high in highs}
    terms = [high for high in highs if high in Add.make_args(value)]
    if target not in highs:
        yield Assign(target, value.xreplace(whole))
    elif terms:  # a sum, of which the first term stays the high part
        yield Assign(low(target), low(terms[0]) + (value - terms[0]).xreplace(whole))
        if terms[0] != target:
            yield Assign(target, terms[0])
    else:  # a product
        yield Assign(low(target), value.xreplace({target: low(target)}))
        yield step


def _of_pairs(program: Program, given: Iterable[Symbol], layout: Layout) -> Claim:
    """The same claim, of the sum of each pair that goes in or comes out."""
    claim, highs = program.claim, _highs(layout)
    before = {high: high + low(high) for high in given if high in highs}
    places = [place for place, output in enumerate(program.outputs) if output in highs]
    after = {result(p): result(p) + result(q) for q, p in enumerate(places, len(program.outputs))}
    parts = {
        name: Part(part.origin, {index: s.xreplace(before) for index, s in part.sums.items()})
        for name, part in claim.parts.items()
    }
    equations = {name: equation.xreplace(after) for name, equation in claim.equations.items()}
    return replace(claim, equations=equations, parts=parts)


def _lows(symbols: Iterable[Symbol], layout: Layout) -> list[Symbol]:
    return [low(symbol) for symbol in symbols if symbol in _highs(layout)]


@cache
def _highs(layout: Layout) -> tuple[Symbol, ...]:
    states = (State(layout, name) for name in ("state", "a", "b"))
    return (*(s for state in states for s in state.part.sums.values()), stable.TOTAL)
