"""Writes proved programs out as lines of Python, for functions that can afford no call."""

from collections.abc import Iterable
from dataclasses import replace

from sympy import Expr, S, Symbol

from symmoments.codegen.printers.pythonic import PythonPrinter
from symmoments.formulas import weights
from symmoments.formulas.definitions import Index, W, X
from symmoments.formulas.program import Assign, Call, Program, Total
from symmoments.formulas.states import Layout
from symmoments.proofs.programs import proved


class FloatPrinter(PythonPrinter):
    """Python is quickest where both operands are floats."""

    def number(self, value: int) -> str:
        return f"{value}.0"


def inlined(program: Program) -> Program:
    """The program with the steps of each shift in place of its call. It needs a new proof."""
    steps = []
    for step in program.steps:
        if not isinstance(step, Call):
            steps.append(step)
            continue
        names = dict(zip(step.program.symbols, step.arguments, strict=True))
        for inner in step.program.steps:
            assert isinstance(inner, Assign)
            steps.append(Assign(inner.target.xreplace(names), inner.value.xreplace(names)))
    return replace(program, steps=tuple(steps))


def lines(
    program: Program, given: dict[Symbol, Expr] | None = None, needed: Iterable[Symbol] = ()
) -> list[str]:
    """The proved steps, with values put for some inputs, and without those that are not needed."""
    proved(program)
    live, steps = set(needed or program.outputs), []
    for step in reversed(program.steps):
        assert isinstance(step, Assign)
        if step.target in live:
            live = live - {step.target} | step.value.free_symbols
            steps.append(replace(step, value=step.value.xreplace(given or {})))
    return FloatPrinter().steps(reversed(steps))


def pairs_with_point(w: Expr) -> list[str]:
    """The lines that update `pairs` for one more point, before `weight` changes."""
    given = (weights.WEIGHT, weights.PAIRS, w, S.Zero)
    return lines(weights.pairs_merged(), dict(zip(weights.BOTH, given, strict=True)))


def squared_weight() -> list[str]:
    """In a loop, the line that adds the square of `w` to `squares`."""
    [step] = proved(weights.sum_of_squares())[0].steps
    assert isinstance(step, Total)
    return FloatPrinter().steps([replace(step, value=step.value.xreplace({X: W}))])


def pure(layout: Layout, axis: int, k: int) -> Index:
    """The index of the k-th power of one variable."""
    return tuple(k * (i == axis) for i in range(layout.variables))
