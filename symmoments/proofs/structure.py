"""What must hold of a program's shape, before an identity says anything of its printed code."""

from collections import Counter
from collections.abc import Iterator

from sympy import Symbol, Tuple

from symmoments.formulas.definitions import result
from symmoments.formulas.program import Call, Program, Step, Total, with_callees


def flaws(program: Program) -> Iterator[str]:
    claimed = Tuple(*program.claim.equations.values()).free_symbols
    for position, output in enumerate(program.outputs):
        if result(position) not in claimed:
            yield f"nothing is claimed of {output}"
    for each in with_callees(program):
        yield from _of_names(each)
        if each.point:
            yield from _of_loop(each)
        elif any(isinstance(step, Total) for step in each.steps):
            yield "a total is outside a loop"


def _of_names(program: Program) -> Iterator[str]:
    """A printer knows a symbol by its name alone."""
    given = [*program.symbols, *program.batch]
    assigned = {target for step in program.steps for target in _targets(step)}
    names = Counter(symbol.name for symbol in (*given, *assigned.difference(given)))
    yield from (f"{name} names two things" for name, uses in names.items() if uses > 1)


def _of_loop(program: Program) -> Iterator[str]:
    """The prover looks at one point, so no point may leave anything to the next but its totals."""
    assigned = Counter(target for step in program.steps for target in _targets(step))
    totals = {step.target for step in program.steps if isinstance(step, Total)}
    for target, times in assigned.items():
        if target in program.symbols or (
            target in totals and times + (target in program.point) > 1
        ):
            yield f"{target} is carried from one point to the next"
    if any(callee.batch for callee in program.callees):
        yield "a loop over the batch is within another"


def _targets(step: Step) -> tuple[Symbol, ...]:
    return step.targets if isinstance(step, Call) else (step.target,)
