"""What `FractionalMoment` and `PiecewiseMoments` share: their input, their lock and their tally."""

import math
from collections.abc import Callable, Iterator
from threading import RLock
from typing import Any, Self

from symmoments.accumulators.base import Accumulator
from symmoments.accumulators.inputs.batches import batch_of
from symmoments.accumulators.inputs.screening import NAN_POLICIES, real_slabs
from symmoments.accumulators.state.basis import Array, quietly
from symmoments.accumulators.state.tally import (
    COUNT,
    DOWN,
    NAN,
    STRAY_WEIGHT,
    STRAYS,
    UP,
    stray_mean,
    tally_of,
)
from symmoments.errors import checked_choice, shown

Slabs = Iterator[tuple[Array, Array | None]]


class Estimating(Accumulator):
    """The state is a pair: the sums of the finite values, and a tally of all."""

    labels = None  # there is one series

    def __init__(self, sums: Any, nan_policy: str) -> None:
        self._nan_policy = checked_choice("nan_policy", nan_policy, NAN_POLICIES)
        self._state, self._lock = (sums, tally_of(0)), RLock()

    @property
    def count(self) -> int:
        return int(self._state[1][COUNT])

    @quietly
    def _update(self, x: Any, weights: Any, step: Callable[[Any, Slabs], Any]) -> Self:
        batch, added = batch_of([x], weights, 0, sparse=True), tally_of(0)

        def slabs() -> Slabs:
            for values, factors, tally in real_slabs(batch, self._nan_policy):
                added[:] += tally
                yield values, factors

        with self._lock:
            sums, tally = self._state
            self._state = step(sums, slabs()), tally + added
        return self

    def _finite(self, statistic: Callable[[Any], Any], otherwise: Any = None) -> Any:
        """A statistic of the sums, unless there are none or there is a stray."""
        sums, tally = self._state
        if tally[COUNT] and not tally[STRAYS].any():
            return quietly(statistic)(sums)
        return float(stray_mean(tally)) if otherwise is None else otherwise


def stray_fields(tally: Array) -> list[Any]:
    """Their number, their weight and their sum."""
    number = int(tally[STRAYS].sum())
    return [number, float(tally[STRAY_WEIGHT]), float(stray_mean(tally)) if number else 0.0]


def tally_from(finite: int, number: int, weight: float, total: float) -> Array:
    tally = tally_of(finite + number)
    tally[{math.inf: UP, -math.inf: DOWN}.get(total, NAN)], tally[STRAY_WEIGHT] = number, weight
    return tally


def like(tree: Any, model: Any) -> Any:
    """A copy of saved lists, dicts and numbers, which must have the shape and types of a model."""
    if type(tree) is not type(model) or (isinstance(model, dict) and tree.keys() != model.keys()):
        raise TypeError(f"{shown(tree)} is not like {shown(model)}")
    if isinstance(model, dict):
        return {key: like(tree[key], item) for key, item in model.items()}
    if isinstance(model, list):
        return [like(*pair) for pair in zip(tree, model, strict=True)]
    if isinstance(model, int) and not 0 <= tree < 2**1000:
        raise ValueError(f"{shown(tree)} is not a count")
    return tree
