"""Makes statements read as a person would write them. No operation changes, nor their order."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sympy import Expr, Symbol, Tuple, count_ops, preorder_traversal

from symmoments.codegen.operations.statements import (
    Apply,
    Blocks,
    Compound,
    Held,
    Return,
    Statement,
    expressions,
    holder_of,
    member,
    substituted,
    walk,
)
from symmoments.formulas.program import Assign, Total

MOST_OPERATIONS = 6  # in one expression
NAMED = ("left", "new_", "m2")  # these names say more than their values


def tidied(statements: Iterable[Statement]) -> tuple[Statement, ...]:
    """With nothing that is never read, and no name for what is read once."""
    return _inlined(_alive(list(statements), set()))


def read(statements: Iterable[Statement]) -> set[Symbol]:
    values = [value for statement in walk(statements) for value in expressions(statement)]
    return set(Tuple(*values).free_symbols)


def written(statements: Iterable[Statement]) -> set[Symbol]:
    found = set()
    for statement in walk(statements):
        if isinstance(statement, Assign | Total):
            found.add(statement.target)
        elif isinstance(statement, Apply):
            names = (s.name.partition(".")[2] for s in statement.helper.changed)
            found |= {member(statement.holder, name) for name in names}
    return found


def _alive(statements: Sequence[Statement], needed: set[Symbol]) -> list[Statement]:
    kept: list[Statement] = []
    needed = set(needed)
    for statement in reversed(statements):
        if isinstance(statement, Assign):
            target = statement.target
            if statement.value == target or (target not in needed and holder_of(target) != "state"):
                continue
            needed.discard(target)
        elif isinstance(statement, Compound):
            body = statement.body
            again = read(body) if isinstance(statement, Blocks) else set()
            statement = replace(statement, body=tuple(_alive(body, needed | again)))
        needed |= read([statement])
        kept.append(statement)
    return kept[::-1]


def _inlined(
    statements: list[Statement], outer: frozenset[Symbol] = frozenset()
) -> tuple[Statement, ...]:
    """`outer` holds the variables that are set before these statements, and outlive them."""
    done: list[Statement] = []
    while statements:
        statement, *statements = statements
        if isinstance(statement, Compound):
            body = _inlined(list(statement.body), outer | written(done))
            statement = replace(statement, body=body)
        elif isinstance(statement, Assign):
            if statement.value == statement.target:
                continue
            if statement.target not in outer and _put_in_place(statement, statements):
                continue
        done.append(statement)
    return tuple(done)


def _put_in_place(step: Assign, rest: list[Statement]) -> bool:
    """Put a variable's value where it is read, if that is safe and reads as well."""
    target, value = step.target, step.value
    if holder_of(target):
        return False
    uses, stale = [], False
    for position, statement in enumerate(rest):
        changes = written([statement])
        if target in read([statement]):
            stale |= isinstance(statement, Compound) and bool(changes & value.free_symbols)
            if stale:
                return False
            uses.append(position)
        if target in changes:
            if isinstance(statement, Compound):
                return False
            break
        stale |= bool(changes & value.free_symbols)
    is_cheap = value.is_Atom and not (value.is_Symbol and value.name.endswith(".i"))
    if not (is_cheap or (len(uses) == 1 and _fits(step, rest[uses[0]]))):
        return False
    for position in uses:
        rest[position] = substituted(rest[position], {target: _held(value)})
    return True


def _fits(step: Assign, user: Statement) -> bool:
    if not isinstance(user, Assign | Total | Apply | Return):
        return False
    values = Tuple(*expressions(user))
    if values == Tuple(step.target):
        return not isinstance(user, Return) or not step.target.name.startswith(NAMED)
    once = sum(node == step.target for node in preorder_traversal(values)) == 1
    short = _size(step.value) + _size(values) <= MOST_OPERATIONS
    squared = any(
        node.is_Pow and node.exp.is_Integer and abs(node.exp) > 1
        for node in preorder_traversal(values)
    )
    alone = not isinstance(user, Return) or len(values) == 1
    return once and short and alone and not squared and not step.target.name.startswith(NAMED)


def _size(value: Expr) -> int:
    return int(count_ops(value.replace(Held, lambda inner: inner)))


def _held(value: Expr) -> Expr:
    if value.is_Mul and value.args[0] == -1:  # a change of sign is exact, wherever it is made
        return -_held(-value)
    return value if value.is_Atom or value.func == Held else Held(value)
