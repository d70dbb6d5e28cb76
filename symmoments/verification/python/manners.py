"""Finds what a Python class is fed: floats, lists, arrays or tensors, of one series or of many."""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from symmoments.errors import InputError
from symmoments.verification.engine.paths import Doubt
from symmoments.verification.engine.roles import Audition
from symmoments.verification.engine.specimen import Request
from symmoments.verification.engine.survey import Survey, is_own_fault
from symmoments.verification.engine.usage import attempt
from symmoments.verification.python.classes import Handle, Manner, PythonSpecimen
from symmoments.verification.python.signatures import constructions

MAX_SERIES = 8


def specimens(kind: type, request: Request, exact: bool = True) -> list[PythonSpecimen]:
    """The views of a class to judge: on single numbers if it takes them, and on each series."""
    best: dict[bool, tuple[tuple[int, ...], Manner]] = {}
    pushes = False
    for manner, is_asked_for in _manners(kind, request):
        # Code for single values may happen to run on arrays, and makes no claim for them.
        if is_asked_for or not pushes:
            survey = Survey(
                PythonSpecimen(kind, manner, request), replace(request, roles={}), exact
            )
            merit, has_series = _merit(survey), bool(manner.series)
            pushes |= bool(survey.feeder and survey.feeder.takes == "number" and not has_series)
            if has_series not in best or merit > best[has_series][0]:
                best[has_series] = merit, manner
    top = max(merit[:2] for merit, _ in best.values())
    chosen = [manner for merit, manner in best.values() if merit[:2] == top]
    if not top[0]:
        chosen = [max(best.values(), key=lambda pair: pair[0])[1]]
    found = []
    for manner in chosen:
        if math.prod(manner.series) > MAX_SERIES:
            raise InputError(
                f"Each series is proved in turn, and the shape {manner.series} has more than "
                f"{MAX_SERIES}. Give a smaller shape with --arg."
            )
        for focus in np.ndindex(manner.series):
            found.append(PythonSpecimen(kind, replace(manner, focus=focus), request))
            found[-1].remarks = _remarks(manner, request) if top[0] else []
    return found


def _manners(kind: type, request: Request) -> Iterator[tuple[Manner, bool]]:
    """Each manner to try, and whether the constructor gives a reason to."""
    libraries = [*["torch"] * _uses_torch(kind), "list", "numpy"]
    tried = list(constructions(kind, request.arguments))
    for arguments in tried:
        plain = Manner(tuple(arguments.items()))
        own = _series(PythonSpecimen(kind, plain, request))
        is_guess = len(tried) > 1 and arguments.keys() == tried[-1].keys()
        if own and len(tried) > 1 and not is_guess:
            continue  # A default shape may be large, and is no more general than ours.
        shapes = [(2,)] if is_guess else list(dict.fromkeys([(), own or (2,)]))
        for series in shapes:
            for library in (name for name in libraries if name != "list" or not series):
                manner = replace(plain, library=library, series=series, focus=(0,) * len(series))
                yield manner, bool(is_guess or own or not series)


def _uses_torch(kind: type) -> bool:
    homes = (
        getattr(entry, "__globals__", {}) for base in kind.__mro__ for entry in vars(base).values()
    )
    torch = sys.modules.get("torch")
    return torch is not None and any(
        item is torch or item is torch.Tensor for home in homes for item in home.values()
    )


def _series(specimen: PythonSpecimen) -> tuple[int, ...]:
    """The shape that the arrays of a new object share, which may be that of its series."""
    made: Any = attempt(specimen.new, None)
    if not isinstance(made, Handle):
        return ()
    members = {**getattr(made.item, "__dict__", {}), **getattr(made.item, "_buffers", {})}
    shapes = [tuple(x.shape) for x in members.values() if getattr(x, "ndim", 0)]
    shape = min(shapes, key=len, default=())
    return shape[1:] if shape[:1] == (1,) and shape[1:] else shape


def _merit(survey: Survey) -> tuple[int, ...]:
    """How well a manner suits a class: how much it finds, and failing that how far it gets."""
    if survey.feeder is None:
        obstacles = [obstacle for usage, obstacle in survey.obstacles if survey.hint(usage.method)]
        faults = sum(not isinstance(o, Doubt) and is_own_fault(o) for o in obstacles)
        return 0, 0, bool(faults), any(isinstance(o, Doubt) for o in obstacles), bool(obstacles)
    cast = Audition(survey).cast
    roles = {statistic.order for statistic in cast.statistics.values()}
    usages = survey.operations(cast.weight)
    fitting = len({s.name for n, s in cast.statistics.items() if n not in cast.misfits})
    return 1 + bool(cast.weight), len(roles), len(usages) - survey.unsure, fitting


def _remarks(manner: Manner, request: Request) -> list[str]:
    guessed = [f"{name}={x!r}" for name, x in manner.arguments if name not in request.arguments]
    remarks = [f"It was constructed with {', '.join(guessed)}."] * bool(guessed)
    if manner.series:
        kind = "tensors" if manner.library == "torch" else "arrays"
        count = math.prod(manner.series)
        remarks.append(
            f"It was given {kind} of {count} series, each judged whatever the rest hold."
        )
    return remarks
