"""What one file holds: the operations that were asked for, and only the helpers that they share."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from sympy import Symbol

from symmoments.codegen.module import Module
from symmoments.codegen.operations import changes, readers
from symmoments.codegen.operations.lowering import held_by
from symmoments.codegen.operations.statements import (
    Apply,
    Compound,
    Procedure,
    Rule,
    Statement,
    Sums,
    substituted,
    walk,
)
from symmoments.codegen.operations.tidy import tidied
from symmoments.formulas.program import Assign, Program, with_callees


@dataclass(frozen=True)
class Contents:
    public: list[Procedure]
    helpers: list[Procedure]
    loops: list[Program]

    @property
    def rules(self) -> list[Rule]:
        return list(dict.fromkeys(rule for procedure in self.public for rule in procedure.rules))


def contents(module: Module) -> Contents:
    public = [(getattr(changes, op, None) or getattr(readers, op))(module) for op in module.chosen]
    statements = [statement for procedure in public for statement in walk(procedure.body)]
    calls = [statement.helper for statement in statements if isinstance(statement, Apply)]
    uses = Counter(helper.name for helper in calls)
    once = {name for name, count in uses.items() if count == 1}
    if once:
        public = [replace(p, body=tidied(_inlined(module, p.body, once))) for p in public]
    helpers = {helper.name: helper for helper in calls if helper.name not in once}
    loops = with_callees(*(each.program for each in statements if isinstance(each, Sums)))
    return Contents(public, list(helpers.values()), loops)


def _inlined(module: Module, body: Iterable[Statement], names: set[str]) -> Iterator[Statement]:
    for statement in body:
        if isinstance(statement, Apply) and statement.helper.name in names:
            own, there = held_by(module, "state"), held_by(module, statement.holder)
            places = {own[field]: there[field] for field in own}
            yield from map(Assign, map(Symbol, statement.helper.parameters), statement.values)
            yield from (substituted(each, places, targets=True) for each in statement.helper.body)
        elif isinstance(statement, Compound):
            yield replace(statement, body=tuple(_inlined(module, statement.body, names)))
        else:
            yield statement
