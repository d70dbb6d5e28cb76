"""Finds what a Python class is fed: floats, lists, arrays or tensors, of one series or of many."""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from types import FunctionType
from typing import Any

import numpy as np

from symmoments.errors import InputError
from symmoments.verification.engine.paths import Doubt
from symmoments.verification.engine.roles import Audition
from symmoments.verification.engine.specimen import Request
from symmoments.verification.engine.survey import Survey, is_mismatch, is_own_fault
from symmoments.verification.engine.usage import attempt
from symmoments.verification.python.classes import Handle, Manner, PythonSpecimen
from symmoments.verification.python.signatures import constructions

MAX_SERIES = 8


def specimens(kind: type, request: Request, exact: bool = True) -> list[PythonSpecimen]:
    """The views of a class to judge: on single numbers if it takes them, and on each series."""
    best: dict[bool, tuple[tuple[int, ...], Manner, bool]] = {}
    pushes = False
    for manner, is_asked_for in _manners(kind, request):
        # Code for single values may happen to run on arrays, and makes no claim for them.
        if is_asked_for or not pushes:
            survey = Survey(
                PythonSpecimen(kind, manner, request), replace(request, roles={}), exact
            )
            merit, has_series = _merit(survey), bool(manner.series)
            if survey.feeder and not has_series:
                pushes |= survey.feeder.takes == "number" or not _uses(kind, "numpy", "torch")
            if has_series not in best or merit > best[has_series][0]:
                best[has_series] = merit, manner, is_asked_for
    top = max(merit for merit, *_ in best.values())
    chosen = [
        manner
        for merit, manner, is_asked_for in best.values()
        if merit == top or (is_asked_for and top[0] and merit[:2] == top[:2])
    ][: None if top[0] else 1]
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
    libraries = [*["torch"] * _uses(kind, "torch"), "list", "numpy"]
    tried = list(constructions(kind, request.arguments))
    for arguments in tried:
        plain = Manner(tuple(arguments.items()))
        arrays = _arrays(PythonSpecimen(kind, plain, request))
        own, types = _series(arrays), {str(array.dtype) for array in arrays}
        plain = replace(plain, dtype="float32") if "torch.float32" in types else plain
        is_guess = len(tried) > 1 and arguments.keys() == tried[-1].keys()
        if own and len(tried) > 1 and not is_guess:
            continue  # A default shape may be large, and is no more general than ours.
        shapes = [(2,)] if is_guess else list(dict.fromkeys([(), own or (2,)]))
        for series in shapes:
            for library in (name for name in libraries if name != "list" or not series):
                manner = replace(plain, library=library, series=series, focus=(0,) * len(series))
                yield manner, bool(is_guess or own or not series)


def _uses(kind: type, *libraries: str) -> bool:
    """Whether a module of the class or of its bases has imported any of these."""
    entries = (entry for base in kind.__mro__ for entry in vars(base).values())
    homes = {id(f.__globals__): f.__globals__ for f in entries if type(f) is FunctionType}
    modules = [sys.modules[name] for name in libraries if name in sys.modules]
    marks = {id(x) for module in modules for x in (module, vars(module).get("Tensor", module))}
    return any(id(item) in marks for home in homes.values() for item in home.values())


def _arrays(specimen: PythonSpecimen) -> list[Any]:
    """The arrays and tensors of a new object."""
    if not isinstance(made := attempt(specimen.new, None), Handle):
        return []
    members = {**getattr(made.item, "__dict__", {}), **getattr(made.item, "_buffers", {})}
    return [x for x in members.values() if hasattr(x, "dtype") and hasattr(x, "ndim")]


def _series(arrays: list[Any]) -> tuple[int, ...]:
    """The shape that they share, which may be that of the series."""
    shape = min((tuple(array.shape) for array in arrays if array.ndim), key=len, default=())
    return shape[1:] if shape[:1] == (1,) and shape[1:] else shape


def _merit(survey: Survey) -> tuple[int, ...]:
    """How well a manner suits a class: how much it finds, and failing that how far it gets."""
    if survey.feeder is None:
        obstacles = [obstacle for usage, obstacle in survey.obstacles if survey.hint(usage.method)]
        faults = sum(not isinstance(o, Doubt) and is_own_fault(o) for o in obstacles)
        return (
            0,
            0,
            bool(faults),
            any(isinstance(o, Doubt) for o in obstacles),
            not all(map(is_mismatch, obstacles)),
        )
    cast = Audition(survey).cast
    roles = {statistic.order for statistic in cast.statistics.values()}
    usages = survey.operations(cast.weight)
    fitting = len({s.name for n, s in cast.statistics.items() if n not in cast.misfits})
    return 1 + bool(cast.weight), len(roles), fitting, len(usages) - survey.unsure


def _remarks(manner: Manner, request: Request) -> list[str]:
    guessed = [f"{name}={x!r}" for name, x in manner.arguments if name not in request.arguments]
    remarks = [f"It was constructed with {', '.join(guessed)}."] * bool(guessed)
    if manner.series:
        kind = "tensors" if manner.library == "torch" else "arrays"
        count = math.prod(manner.series)
        remarks.append(
            f"It was given {kind} of {count} series. One is judged whatever the rest hold."
        )
    return remarks
