"""What the package proves of its own integer-order formulas."""

from collections.abc import Iterator
from dataclasses import replace

from symmoments.errors import MAX_ORDER, checked_integer
from symmoments.formulas import readers, unbiased
from symmoments.formulas.forms import FORMS, derive
from symmoments.formulas.program import with_callees
from symmoments.formulas.states import Layout
from symmoments.proofs.induction import induction
from symmoments.proofs.programs import prove
from symmoments.proofs.theorem import Theorem

UNBIASED_ORDER = 8  # higher estimators take seconds each, and are proved when they are first used


def theorems(order: int) -> Iterator[Theorem]:
    """The updates and the statistics of one order."""
    order = checked_integer("order", order, 2, MAX_ORDER)
    yield from updates(order)
    programs = [*readers.readers(), readers.cumulants(order)]
    programs += map(readers.standardized, range(5, order + 1))
    for k in range(2, min(order, UNBIASED_ORDER) + 1):
        programs += [unbiased.kstat(k), unbiased.unbiased_moment(k)]
    yield from map(prove, programs)


def updates(order: int) -> Iterator[Theorem]:
    """Each operation on a state, in each form."""
    layout = Layout(order)
    for name, form in FORMS.items():
        programs = (*derive(order, name).values(), form.pop(layout), form.decay(layout))
        for program in with_callees(*programs):
            yield replace(prove(program), name=f"{name} {program.name}")


def all_orders() -> Iterator[Theorem]:
    """The induction that covers every order at once."""
    return induction()
