"""Verifies a function of tuples: finds how to call it, and gives the verdict."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from symmoments.errors import (
    MAX_ORDER,
    InputError,
    InputTypeError,
    checked_choice,
    checked_integer,
    printable,
    shown,
)
from symmoments.verification.engine.cases import Contract, cases_of
from symmoments.verification.engine.names import is_weight
from symmoments.verification.engine.paths import Place
from symmoments.verification.engine.specimen import Failure
from symmoments.verification.engine.witness import samples
from symmoments.verification.engine.wording import at
from symmoments.verification.python.inquiry import Inquiry
from symmoments.verification.python.isolation import uncompiled
from symmoments.verification.python.notes import notes
from symmoments.verification.python.replay import Replay
from symmoments.verification.python.runs import Subject
from symmoments.verification.verdict import Verdict


def verify_function(
    function: Callable[..., Any], op: str, order: int, normalized: bool, counts: bool, strict: bool
) -> Verdict:
    """Prove or refute an update function, for all data. This runs the function."""
    if not callable(function):
        raise InputTypeError(f"verify needs a function, not {shown(function)}.")
    op = checked_choice("op", op, ("push", "merge", "remove"))
    order = checked_integer("order", order, 2, MAX_ORDER)
    subject = Subject(function, strict=bool(strict))
    claim = Contract(op, order, bool(normalized), _arities(subject, op), counts=bool(counts))
    inquiry, remarks = Inquiry(subject, claim), list[str]()

    def work() -> bool:
        _choose_container(subject, claim)
        inquiry.conduct()
        for remark in notes(inquiry):
            remarks.append(remark)
        return True

    finished = subject.watch.during(work)
    statement = _statement(subject.name, claim)
    if inquiry.counterexamples:
        if inquiry.doubt or not finished:
            remarks.append("Part of the function was not decided, so it may have other faults.")
        wrong = [claim.outputs[index] for index in sorted(inquiry.wrong)]
        return Verdict("refuted", statement, wrong, inquiry.counterexamples, remarks)
    doubt = inquiry.doubt or subject.watch.overrun
    if finished and not doubt:
        return Verdict("proved", statement, [], [], remarks)
    assert doubt, "only a budget can stop the work"
    file, line = doubt.place or _definition(function) or (None, None)
    return Verdict("undecided", statement, [], [], remarks, doubt.reason, file, line)


def _arities(subject: Subject, op: str) -> tuple[int, ...]:
    """The numbers of arguments to call with. An optional weight is both given and left out."""
    try:
        signature = inspect.signature(uncompiled(subject.function))
    except (TypeError, ValueError):
        return (2,)
    named = [
        p for p in signature.parameters.values() if p.kind is p.KEYWORD_ONLY and is_weight(p.name)
    ]
    if named and op != "merge" and _binds(signature, 2, named[0].name):
        subject.keyword = named[0].name
        return (3, 2) if _binds(signature, 2) else (3,)
    forms = {2: "(a, b)"} if op == "merge" else {3: "(state, x, w)", 2: "(state, x)"}
    arities = tuple(count for count in forms if _binds(signature, count))
    if not arities:
        wanted = " or ".join(op + form for form in reversed(forms.values()))
        raise InputError(
            f"{subject.name} takes ({printable(', '.join(signature.parameters))}), but must be "
            f"called as {wanted}. Write a small function of that form which calls it."
        )
    if len(arities) == 2:
        third = [*signature.parameters.values()][:3][-1]
        # An optional third argument may be a setting, such as `order=4`, and no weight.
        is_plain = third.default is None or isinstance(third.default, int | float)
        if not (is_plain and third.default in (None, 1)) and third.name[0] not in "wW":
            return (2,)
    return arities


def _binds(signature: inspect.Signature, count: int, *keywords: str) -> bool:
    try:
        signature.bind(*range(count), **dict.fromkeys(keywords))
    except TypeError:
        return False
    return True


def _choose_container(subject: Subject, claim: Contract) -> None:
    """Give the function tuples, unless it works only on lists or on arrays."""
    case = cases_of(claim)[0]
    failures = []
    for container in (tuple, list, np.array):
        subject.container = container
        for run in subject.runs(case):
            if not isinstance(run.result, Failure) or run.result.kind == "ZeroDivisionError":
                return
            failures.append(run.result)
    subject.container = tuple
    replay = Replay(subject, case, next(samples(case, [], 1)).parts())
    if isinstance(failure := replay.original(float), Failure):
        place = failures[0].place if failures[0].kind == failure.kind else None
        names = claim.outputs if claim.order < 6 else [*claim.outputs[:3], "...", claim.outputs[-1]]
        raise InputError(
            f"{subject.name} {failure.wording}{at(place)}. For {claim.op} at order "
            f"{claim.order}, it must take and return the state ({', '.join(names)})."
        )


def _statement(name: str, claim: Contract) -> str:
    action = {"merge": "merges two states", "push": "adds a value", "remove": "removes a value"}
    data = f"{'whole' if claim.counts else 'any'} weights" if claim.is_weighted else "unit weights"
    return f"{name} {action[claim.op]} correctly to order {claim.order}, for all data with {data}"


def _definition(function: Callable[..., Any]) -> Place | None:
    code = getattr(uncompiled(function), "__code__", None)
    return Place(code.co_filename, code.co_firstlineno) if code else None
