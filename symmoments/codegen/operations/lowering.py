"""Turns a proved program into statements on states that change in place."""

from collections.abc import Iterator, Mapping
from functools import cache

from sympy import Expr, Symbol

from symmoments.codegen.module import Module
from symmoments.codegen.operations.statements import (
    Apply,
    Procedure,
    Statement,
    Sums,
    holder_of,
    member,
    substituted,
)
from symmoments.codegen.operations.tidy import tidied
from symmoments.formulas.program import Assign, Call, Program

Names = Mapping[Symbol, Expr]

HELPERS = {
    "shift": "Take the sums about centre - delta instead.",
    "carry": "Move what fits of each low part into its sum, and keep the rounding error.",
}


def held_by(module: Module, holder: str, name: str = "state") -> dict[Symbol, Expr]:
    """Where the fields are, of the state that a program calls `name`."""
    places = (member(holder, field) for field in module.fields)
    return dict(zip(module.symbols(name), places, strict=True))


def steps(module: Module, program: Program, names: Names) -> Iterator[Statement]:
    known = dict(names)
    for step in program.steps:
        if not isinstance(step, Call):
            yield substituted(step, known, targets=True)
            continue
        arguments = tuple(argument.xreplace(known) for argument in step.arguments)
        if step.program.point:
            array = "first" if step.program.name.startswith("first") else "sums"
            known |= {target: member(array, k) for k, target in enumerate(step.targets)}
            yield Sums(array, step.program, arguments)
        else:
            deltas = tuple(argument for argument in arguments if not holder_of(argument))
            yield Apply(helper(module, "shift"), holder_of(arguments[0]), deltas)


def change(module: Module, name: str, names: Names | None = None) -> list[Statement]:
    """Run an operation, and keep its results as the state."""
    program, fields = module.program(name), held_by(module, "state")
    known = {**fields, **(names or {})}
    results = zip(fields.values(), program.outputs, strict=True)
    body = [*steps(module, program, known), *(Assign(f, r.xreplace(known)) for f, r in results)]
    if module.is_compensated and name not in ("decay", "from_moments"):
        body.append(Apply(helper(module, "carry"), "state", ()))
    return body


@cache
def helper(module: Module, name: str) -> Procedure:
    program = module.program(name) if name == "carry" else module.program("push").callees[0]
    fields = held_by(module, "state")
    parameters = tuple(symbol.name for symbol in program.symbols if symbol not in fields)
    doc = HELPERS[name]
    if module.form == "paper":
        doc = doc.replace("sums about centre", "moments about mean")
    return Procedure(name, "helper", parameters, doc, tidied(steps(module, program, fields)))


def spelt_out(module: Module, program: Program, names: Names) -> Iterator[Statement]:
    """The steps, and those of the shift in place of its call. They leave the state as it is."""
    known = dict(names)
    for step in program.steps:
        for each in step.program.steps if isinstance(step, Call) else [step]:
            assert isinstance(each, Assign)
            value = each.value.xreplace(known)
            if each.target in names:
                known[each.target] = Symbol(f"moved_{each.target}")
            yield Assign(each.target.xreplace(known), value)
