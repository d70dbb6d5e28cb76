"""Finds what a Python class is fed: floats, lists, arrays or tensors, of one series or of many."""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from symmoments.errors import InputError
from symmoments.verification.engine.paths import Doubt
from symmoments.verification.engine.roles import Audition
from symmoments.verification.engine.specimen import Request
from symmoments.verification.engine.survey import Survey, is_mismatch, is_own_fault, probes
from symmoments.verification.engine.usage import attempt
from symmoments.verification.python.classes import Handle, Manner, PythonSpecimen
from symmoments.verification.python.fields import Walk
from symmoments.verification.python.signatures import constructions

MAX_SERIES = 8

_ONE_SERIES = "It was judged on single numbers only"


class Grounds(IntEnum):
    """Why a manner is tried. Code may happen to run on arrays, and make no claim for them."""

    CHANCE = 0
    FIELDS = 1  # It takes single numbers, or its fields are arrays of this shape.
    DECLARED = 2  # Its constructor takes a shape, or its data is annotated as an array.


class Candidate(NamedTuple):
    merit: tuple[int, ...]
    grounds: Grounds
    manner: Manner
    asks_container: bool
    feeds: str | None  # What its feeder takes.

    @property
    def takes_data(self) -> bool:
        return bool(self.merit[0])

    def stands_beside(self, best: "Candidate") -> bool:
        """Whether the class answers for this manner too, though another suits it best."""
        shared = {Grounds.CHANCE: len(best.merit), Grounds.FIELDS: 2, Grounds.DECLARED: 0}
        length = shared[self.grounds]
        # A method for a batch also runs on one row of many series, and does not mean it so.
        return (
            self.feeds == best.feeds
            and self.takes_data
            and self.merit[:length] == best.merit[:length]
        )


def specimens(kind: type, request: Request, exact: bool = True) -> list[PythonSpecimen]:
    """The views of a class to judge: on single numbers if it takes them, and on each series."""
    candidates = list(_candidates(kind, request, exact))
    groups = ([c for c in candidates if bool(c.manner.series) == many] for many in (False, True))
    finalists = [
        max(group, key=lambda c: (c.takes_data and c.grounds, c.merit)) for group in groups if group
    ]
    best = max(finalists, key=lambda candidate: candidate.merit)
    chosen = [c for c in finalists if c is best or c.stands_beside(best)]
    # Code that tells a list from an array may do something else for each.
    chosen += [
        c
        for c in candidates
        if c is not best and c.asks_container and c.merit == best.merit and best.takes_data
        if replace(c.manner, library=best.manner.library) == best.manner
    ]
    found = []
    for candidate in chosen:
        manner = candidate.manner
        if math.prod(manner.series) > MAX_SERIES:
            raise InputError(
                f"Each series is proved in turn, and the shape {manner.series} has more than "
                f"{MAX_SERIES}. Give a smaller shape with --arg."
            )
        remarks = _remarks(manner, request) if candidate.takes_data else []
        is_declared = any(c.grounds == Grounds.DECLARED for c in candidates)
        if best.takes_data and not any(c.manner.series for c in chosen):
            if is_declared:
                remarks.append(f"{_ONE_SERIES}: no way to pass arrays was found.")
            elif best.feeds == "number" and manner.library != "torch" and _uses(kind, "numpy"):
                remarks.append(f"{_ONE_SERIES}: if it takes arrays, annotate its data as one.")
        for focus in np.ndindex(manner.series):
            found.append(PythonSpecimen(kind, replace(manner, focus=focus), request))
            found[-1].remarks = remarks
    return found


def _candidates(kind: type, request: Request, exact: bool) -> Iterator[Candidate]:
    is_scalar = is_declared = False
    for manner, grounds in _manners(kind, request):
        if grounds or is_declared or not is_scalar:
            specimen = PythonSpecimen(kind, manner, request)
            survey = Survey(specimen, replace(request, roles={}), exact)
            if survey.feeder and not manner.series:
                is_scalar |= survey.feeder.takes == "number" or not _uses(kind, "numpy", "torch")
                is_declared |= survey.feeder.takes == "number" and specimen.declares_arrays(
                    survey.feeder.method
                )
            elif is_declared and not grounds:
                # `+=` rebinds a float and changes an array, so each needs its own proof.
                if not _pools(specimen, survey):
                    grounds = Grounds.DECLARED
                elif is_scalar:
                    continue
            yield Candidate(
                _merit(survey),
                grounds,
                manner,
                specimen.asks_container,
                survey.feeder.takes if survey.feeder else None,
            )


def _manners(kind: type, request: Request) -> Iterator[tuple[Manner, Grounds]]:
    libraries = [*["torch"] * _uses(kind, "torch"), "list", "numpy"]
    tried = list(constructions(kind, request.arguments))
    for arguments in tried:
        plain = Manner(tuple(arguments.items()))
        arrays = _arrays(PythonSpecimen(kind, plain, request))
        if any(str(array.dtype) == "torch.float32" for array in arrays):
            plain = replace(plain, dtype="float32")
        own = _series(arrays)
        shapes = {(): Grounds.FIELDS, own or (2,): Grounds.FIELDS if own else Grounds.CHANCE}
        if len(tried) > 1 and arguments.keys() == tried[-1].keys():
            shapes = {(2,): Grounds.DECLARED}
        elif len(tried) > 1 and own:
            continue  # A default shape may be large, and is no more general than ours.
        for series, grounds in shapes.items():
            for library in (name for name in libraries if name != "list" or not series):
                focus = (0,) * len(series)
                yield replace(plain, library=library, series=series, focus=focus), grounds


def _uses(kind: type, *libraries: str) -> bool:
    """Whether a module of the class or of its bases has imported any of these."""
    entries = (entry for base in kind.__mro__ for entry in vars(base).values())
    homes = {id(f.__globals__): f.__globals__ for f in entries if type(f) is FunctionType}
    modules = [sys.modules[name] for name in libraries if name in sys.modules]
    marks = {id(x) for module in modules for x in (module, vars(module).get("Tensor", module))}
    return any(id(item) in marks for home in homes.values() for item in home.values())


def _pools(specimen: PythonSpecimen, survey: Survey) -> bool:
    """Whether it takes an array as a batch, and so keeps no number for each series."""
    fed = survey.feeder and attempt(lambda path: survey.fed(path, probes(False)[2]), None)
    return (
        isinstance(fed, Handle) and Walk(None).read(fed.item).keys() == specimen.fields(fed).keys()
    )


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
