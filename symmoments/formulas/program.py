"""A `Program`: ordered assignments, and the claim that they satisfy.

SymPy does not keep an expression's order of evaluation. Wherever that order matters to rounding,
a program therefore uses one step for each operation.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from sympy import Expr, S, Symbol, fraction

from symmoments.formulas.definitions import Index, W


@dataclass(frozen=True)
class Assign:
    """`target = value`."""

    target: Symbol
    value: Expr


@dataclass(frozen=True)
class Total:
    """In a program that runs for each point: `target` is the sum of `value` over the points."""

    target: Symbol
    value: Expr


@dataclass(frozen=True)
class Call:
    """`targets = program(arguments)`. A program that sums over points gets the caller's batch."""

    targets: tuple[Symbol, ...]
    program: "Program"
    arguments: tuple[Symbol, ...]


Step = Assign | Total | Call


@dataclass(frozen=True)
class Record:
    """Inputs that arrive as one argument, such as a state."""

    name: str
    fields: tuple[Symbol, ...]


@dataclass(frozen=True)
class Part:
    """A data set of any size, known only by its power sums about an origin."""

    origin: tuple[Expr, ...]
    sums: Mapping[Index, Expr]


@dataclass(frozen=True)
class Claim:
    """What a program promises, in terms of its inputs, its `result(i)` and `power_sum`.

    Each of the `equations` is an expression that must be zero. A symbol in `solved` is assigned
    once, to a value that makes its expression zero; the rest must then hold whatever that value
    is, so that rounding it does no harm. `centre` is the point that the results are about.
    A square root must be of a value that `nonnegative` shows to have one.
    """

    statement: str
    equations: Mapping[str, Expr] = field(default_factory=dict)
    parts: Mapping[Symbol, Part] = field(default_factory=dict)
    solved: Mapping[Symbol, Expr] = field(default_factory=dict)
    centre: tuple[Symbol, ...] = ()
    nonnegative: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Program:
    """Straight-line code. If `point` names a point's symbols, the steps run for each point."""

    name: str
    inputs: tuple[Symbol | Record, ...]
    steps: tuple[Step, ...]
    outputs: tuple[Symbol, ...]
    claim: Claim
    point: tuple[Symbol, ...] = ()

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The inputs, with each record spread out."""
        groups = (item.fields if isinstance(item, Record) else (item,) for item in self.inputs)
        return tuple(symbol for group in groups for symbol in group)

    @property
    def callees(self) -> list["Program"]:
        return [step.program for step in self.steps if isinstance(step, Call)]

    @property
    def batch(self) -> tuple[Symbol, ...]:
        """The symbols of a point, if this program or one that it calls reads a batch."""
        return self.point or next((callee.batch for callee in self.callees if callee.batch), ())


def with_callees(*programs: Program) -> list[Program]:
    """The programs and all that they call, each once, callees first.

    Printed code calls a program by its name, so two that differ cannot share one.
    """
    found: dict[str, Program] = {}
    for program in programs:
        for each in (*with_callees(*program.callees), program):
            if found.setdefault(each.name, each) != each:
                raise ValueError(f"Two different programs are named {each.name}.")
    return list(found.values())


def unweighted(program: Program) -> Program:
    """The same program for points of weight 1. It takes no `w`, and its name ends in `_unit`."""
    one = {W: S.One}

    def specialised(step: Step) -> Step:
        if not isinstance(step, Call):
            return replace(step, value=step.value.xreplace(one))
        return replace(step, program=unweighted(step.program)) if step.program.batch else step

    parts = {
        name: Part(part.origin, {index: s.xreplace(one) for index, s in part.sums.items()})
        for name, part in program.claim.parts.items()
    }
    return Program(
        name=f"{program.name}_unit",
        inputs=tuple(item for item in program.inputs if item != W),
        steps=tuple(map(specialised, program.steps)),
        outputs=program.outputs,
        claim=replace(
            program.claim, statement=f"{program.claim.statement} Every w is 1.", parts=parts
        ),
        point=tuple(symbol for symbol in program.point if symbol != W),
    )


def operations(program: Program) -> tuple[Counter[str], Counter[str]]:
    """How many of `add`, `multiply`, `divide` and `root` a call does: once, and for each point.

    A subtraction counts as an addition, a change of sign is free, and nothing is fused.
    """
    own: Counter[str] = Counter()
    each: Counter[str] = Counter()
    for step in program.steps:
        if isinstance(step, Call):
            once, repeated = operations(step.program)
            own, each = own + once, each + repeated
        else:
            own.update(_operations(step.value))
            own["add"] += isinstance(step, Total) and step.value != 1
    return (Counter(), +own) if program.point else (+own, each)


def _operations(value: Expr) -> Iterator[str]:
    numerator, denominator = fraction(value)
    if denominator != 1:
        yield from ("divide", *_operations(numerator), *_operations(denominator))
    elif value.is_Pow and value.exp.is_Integer:
        yield from (*["multiply"] * (int(value.exp) - 1), *_operations(value.base))
    elif value.is_Pow and value.exp == S.Half:
        yield from ("root", *_operations(value.base))
    elif value.is_Add or value.is_Mul:
        operands = [item for item in value.args if value.is_Add or item != -1]
        yield from ["add" if value.is_Add else "multiply"] * (len(operands) - 1)
        for operand in operands:
            yield from _operations(operand)
