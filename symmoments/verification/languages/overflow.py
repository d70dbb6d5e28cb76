"""Adds the integers to a verdict: the count up to which none overflows, and data for one that does.

The algebra is proved as if integers had no end. That is the source's own arithmetic for as long
as every intermediate fits its type, and each is a polynomial in the counts.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from symmoments.verification.engine.specimen import Retry
from symmoments.verification.engine.statistics import catalogue
from symmoments.verification.engine.witness import Points
from symmoments.verification.languages.form import Scalar
from symmoments.verification.languages.machine.counts import Intermediate, first_overflow
from symmoments.verification.verdict import ClassVerdict, Operation

USUAL_MAX_COUNT = 10**9


class Sighting(NamedTuple):
    """An intermediate, with each object's integer fields that were plain numbers in that call.

    The length of a batch is a field with no name.
    """

    integer: Intermediate
    fixed: tuple[tuple[tuple[str, int], ...], ...]


class Overflow(NamedTuple):
    total: int  # The count of the state that the operation gives or reads.
    parts: tuple[int, int]
    integer: Intermediate

    @property
    def wording(self) -> str:
        place = self.integer.place
        where = f" on line {place.line}" if place else ""
        kind = self.integer.type.name
        return f"an integer of type {kind}{where} overflows at a count of {self.total:,}"


def reviewed(
    verdict: ClassVerdict,
    retry: Retry,
    integers: Mapping[str, set[Sighting]],
    types: Mapping[str, Scalar],
    max_count: int | None,
) -> ClassVerdict:
    roles = {name: role for name, role in verdict.roles.items() if name in types}
    weights = [name for name, role in roles.items() if role == "weight"]
    limits = [types[name].limits[1] for name in weights]
    sums = [name for name, role in roles.items() if role != "weight" and role in catalogue()]
    wanted = max_count or min([USUAL_MAX_COUNT, *limits])
    operations, counts = [], [*limits]
    for operation in verdict.operations:
        overflow = _first(operation, _of(operation, integers), weights)
        counts += [overflow.total - 1] if overflow else []
        if operation.status == "proved" and sums and operation.op != "empty":
            reason = f"{sums[0]} may overflow at any count; give --role {sums[0]}=ignore"
            operation = _undecided(operation, reason, None)
        elif operation.status == "proved" and overflow and overflow.total <= wanted:
            operation = _judged(operation, overflow, wanted, retry)
        operations.append(operation)
    largest, notes = min(counts, default=None), list(verdict.notes)
    if largest is not None:
        partly = any(operation.status == "undecided" for operation in operations)
        start = "In what was followed, no" if partly else "No"
        notes.append(f"{start} integer overflows up to a count of {largest:,}.")
    return replace(verdict, operations=operations, notes=notes, max_count=largest)


def _of(operation: Operation, integers: Mapping[str, set[Sighting]]) -> set[Sighting]:
    """An operation's name is its method's, with any arguments or entry after it."""
    name = operation.name
    methods = (m for m in integers if name == m or name.startswith((f"{m}(", f"{m}[")))
    return integers.get(max(methods, key=len, default=""), set())


def _first(operation: Operation, sightings: set[Sighting], weights: list[str]) -> Overflow | None:
    found = []
    for integer, fixed in sightings:
        if parts := first_overflow(integer.counts, integer.type):
            known = [
                next((n for name, n in side if name in ("", *weights)), 0) for side in (*fixed, ())
            ]
            own, other = parts[0] or known[0], parts[1] or known[1]
            adds_one = operation.op == "push" and not other
            found.append(Overflow(own + other + adds_one, (own, other), integer))
    # Of equal totals, the most even split makes the plainest example.
    return min(
        found, key=lambda o: (o.total, -min(o.parts), o.integer.place, o.parts), default=None
    )


def _judged(operation: Operation, overflow: Overflow, wanted: int, retry: Retry) -> Operation:
    """Seek data on which the overflow does harm: it may be on a branch that no such count takes."""
    own, other = overflow.parts
    for extra in (0, 1, 2, 3, own // 8, own // 2, own, wanted - overflow.total):
        if overflow.total + extra > wanted:
            continue
        if operation.op == "update":
            parts = (own + other + extra - 1, 1)
        elif operation.op == "merge" or other:
            parts = (own + extra // 2, other + (extra + 1) // 2)
        else:
            parts = (own + extra, int(operation.op != "read"))
        one_value = [(Fraction(1), Fraction(parts[1]))]
        second = _spread(parts[1], 10) if operation.op == "merge" else one_value
        refuted = retry(operation, _spread(parts[0], 0), second if parts[1] else [])
        if refuted is not None:
            note = f"The algebra is right, but {overflow.wording}."
            advice = (
                f"Convert the counts to floats first, or give --max-count {overflow.total - 1}."
            )
            place = overflow.integer.place
            file, line = place or (None, None)
            return replace(refuted, notes=[note, advice, *refuted.notes], file=file, line=line)
    return _undecided(operation, f"{overflow.wording}, if its branch is taken", overflow)


def _spread(count: int, start: int) -> Points:
    """Two values that are repeated about equally often."""
    halves = ((start, count - count // 2), (start + 1, count // 2))
    return [(Fraction(x), Fraction(repeats)) for x, repeats in halves if repeats]


def _undecided(operation: Operation, reason: str, overflow: Overflow | None) -> Operation:
    file, line = (overflow and overflow.integer.place) or (operation.file, operation.line)
    return replace(operation, status="undecided", reason=reason, file=file, line=line, notes=[])
