"""Accumulates a Dask array or series: each chunk becomes a state, and a tree merges the states."""

import operator
from collections import Counter
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from symmoments.accumulators.base import Mergeable
from symmoments.accumulators.batch.backend import by_size_alone
from symmoments.accumulators.inputs.containers import dimensions, library_of
from symmoments.accumulators.inputs.functions import Probe, checked_probes, watched
from symmoments.accumulators.inputs.labels import Axes, kept, matched, row_order, within
from symmoments.errors import InputError, InputTypeError, shown

try:
    import dask.array as da
    from dask.base import is_dask_collection
    from dask.delayed import Delayed, delayed
    from dask.highlevelgraph import HighLevelGraph
    from dask.task_spec import Alias, Task, TaskRef
except ImportError as error:
    raise ImportError(
        'symmoments.distributed needs Dask. In the project\'s folder, run: pip install ".[dask]"'
    ) from error

__all__ = ["accumulate"]

BRANCHES = 8


@dataclass
class Subtotal:
    """What a task returns: the data of some chunks, and a check of their weight function."""

    accumulator: Any
    probes: list[Probe]


def accumulate(accumulator: Mergeable, data: Any, weights: Any = None) -> Delayed:
    """Return, lazily, a copy of `accumulator` with `data` added. Call `compute()` on the result.

    `data` is a Dask array, bare or in xarray, whose first axis runs over observations, or a Dask
    series or frame; for `CoMoments` a pair of them, and for `GroupedMoments` a pair `(x, by)`.
    `weights` is an array along that axis or of the data's shape, a series for a series, or an
    elementwise function of the data. The tree is fixed by the chunks, so every scheduler gives the
    same bits.
    """
    inputs = list(data) if isinstance(data, tuple) else [data]
    arity, has_column = len(inputs), weights is not None and not callable(weights)
    inputs, axes = _unlabelled([*inputs, weights] if has_column else inputs, arity)
    _check(accumulator, inputs[:arity])
    task = partial(_state, accumulator._blank(), arity, None if has_column else weights, axes)
    states = (_of_arrays if isinstance(inputs[0], da.Array) else _of_series)(task, inputs)
    while len(states) > 1:
        groups = (states[start : start + BRANCHES] for start in range(0, len(states), BRANCHES))
        states = [delayed(_merged, pure=True)(*group) for group in groups]
    result: Delayed = delayed(_total)(accumulator.copy(), states[0])
    return result


def _unlabelled(inputs: list[Any], arity: int) -> tuple[list[Any], Axes | None]:
    """The arrays inside those of xarray, lined up with the first, and the axes of its series."""
    named = [library_of(each.__class__) == "xarray" and hasattr(each, "dtype") for each in inputs]
    arrays = [each.data if has else each for each, has in zip(inputs, named, strict=True)]
    if not any(named[:arity]):
        return arrays, None
    first = inputs[named.index(True)]
    axes = dimensions(first)
    for place, each in enumerate(inputs):
        if named[place]:
            [array] = matched([arrays[place]], own := dimensions(each), axes, (0,))
            if place == arity and within(own, axes):
                along = each.dims == first.dims[:1]
                array = array.ravel() if along else da.broadcast_to(array, first.shape)
            arrays[place] = array
        elif (order := row_order(first, each)) is not None:
            arrays[place] = each.take(order)
    return arrays, kept(axes[1:])


def _check(accumulator: Any, inputs: list[Any]) -> None:
    if not isinstance(accumulator, Mergeable):
        raise InputTypeError(
            "accumulate needs an accumulator that merges: Moments, CoMoments, GroupedMoments "
            f"or PiecewiseMoments, not {shown(accumulator)}."
        )
    try:
        _state(accumulator, len(inputs), None, None, *([] for _ in inputs))
    except TypeError:
        raise InputTypeError(
            "CoMoments takes a pair (x, y), GroupedMoments (x, by), and the others one input."
        ) from None
    for each in inputs:
        if not (isinstance(each, da.Array) or _is_series(each)):
            raise InputTypeError(
                f"accumulate needs a Dask array or series, not a {type(each).__name__}. "
                "Wrap it with dask.array.from_array, or call the accumulator's update."
            )


def _is_series(value: Any) -> bool:
    return is_dask_collection(value) and hasattr(value, "divisions")


def _of_arrays(task: Any, inputs: list[Any]) -> list[Delayed]:
    """A blockwise task is fused with those that make its chunk, so the chunk stays where it is."""
    if any(map(_is_series, inputs)):
        raise _mixed()
    if inputs[0].ndim == 0:
        raise InputError("accumulate needs an array with an axis of observations, not a scalar.")
    # A state covers every series, so a chunk must hold whole rows.
    first = inputs[0].rechunk(dict.fromkeys(range(1, inputs[0].ndim), -1))
    arrays = [first, *(_aligned(each, first) for each in inputs[1:])]
    axes = tuple(range(first.ndim))
    states = da.blockwise(
        partial(_in_array, task),
        axes,
        *(item for array in arrays for item in (array, axes[: array.ndim])),
        adjust_chunks=dict.fromkeys(axes, 1),
        align_arrays=False,
        meta=np.empty((0,) * first.ndim, object),
        token="accumulate",
    )
    return _with_sources(states)


def _with_sources(array: Any) -> list[Delayed]:
    """Fuse each task with those that make its chunks, which Dask does only if there is one.

    Otherwise the data and the weights may be made on two workers, and one of them must travel.
    """
    states = array.to_delayed().ravel()
    # Optimising drops the futures of a persisted array, and the cluster would then free its data.
    futures = {key: node for key, node in array.dask.items() if isinstance(node, TaskRef)}
    graph: dict[Any, Any] = futures | dict(states[0].dask)
    uses = Counter(key for node in graph.values() for key in getattr(node, "dependencies", ()))

    def is_source(key: Any) -> bool:
        node = graph.get(key)
        return uses[key] == 1 and isinstance(node, Task) and not node.dependencies

    for state in states:
        node = graph[state.key]
        while isinstance(node, Alias):
            node = graph[node.target]
        if isinstance(node, Task):
            sources = [graph.pop(key) for key in node.dependencies if is_source(key)]
            graph[node.key] = Task.fuse(*sources, node, key=node.key)
    shared = HighLevelGraph.from_collections(array.name, graph)
    return [Delayed(state.key, shared, layer=array.name) for state in states]


def _aligned(other: Any, first: da.Array) -> Any:
    array = other if isinstance(other, da.Array) else da.from_array(np.asanyarray(other))
    if np.isnan(first.shape[0]) or np.isnan(array.shape[:1]).any():
        if array.numblocks[:1] != first.numblocks[:1]:
            raise InputError(
                "Arrays of unknown length must have matching chunks. "
                "Call compute_chunk_sizes() on them first."
            )
        return array.rechunk(dict.fromkeys(range(1, array.ndim), -1))
    if array.shape not in (first.shape, first.shape[:1]):
        raise InputError(
            f"An array of shape {array.shape} does not go with data of shape {first.shape}. "
            "Give one value for each observation."
        )
    return array.rechunk(first.chunks[: array.ndim])


def _of_series(task: Any, inputs: list[Any]) -> list[Delayed]:
    if not all(map(_is_series, inputs)):
        raise _mixed()
    first, *others = inputs
    if any(each.divisions != first.divisions for each in others):
        raise InputError("The series must be partitioned alike. Take them from one data frame.")
    states = first.map_partitions(
        partial(_in_series, task), *others, meta=(None, object), enforce_metadata=False
    )
    return list(states.to_delayed())


def _mixed() -> InputTypeError:
    return InputTypeError(
        "A Dask series goes only with other Dask series. "
        "Make arrays of them with to_dask_array(lengths=True)."
    )


def _state(blank: Any, arity: int, function: Any, axes: Axes | None, *chunks: Any) -> Subtotal:
    probes: list[Probe] = []
    weights = chunks[arity] if len(chunks) > arity else None
    weights = weights if function is None else watched(function, np.ndim(chunks[0]), probes)
    with by_size_alone():
        accumulator = blank._blank().update(*chunks[:arity], weights=weights)
    if axes and accumulator._current().shape:
        accumulator._axes = axes
    return Subtotal(accumulator, probes)


def _in_array(task: Any, *chunks: Any) -> Any:
    box = np.empty((1,) * np.ndim(chunks[0]), object)
    box.flat[0] = task(*chunks)
    return box


def _in_series(task: Any, *partitions: Any) -> Any:
    import pandas

    first = partitions[0]
    if any(not p.index.equals(first.index) and row_order(first, p) is None for p in partitions):
        raise InputError("The series must have the same index. Take them from one data frame.")
    return pandas.Series([task(*partitions)], dtype=object)


def _unboxed(part: Any) -> Any:
    return part if isinstance(part, Subtotal) else part.item()


def _merged(*boxes: Any) -> Subtotal:
    parts = list(map(_unboxed, boxes))
    probes = checked_probes([probe for part in parts for probe in part.probes])
    # `+` leaves its operands alone, so a task can run again after a worker is lost.
    return Subtotal(reduce(operator.add, (part.accumulator for part in parts)), probes)


def _total(accumulator: Any, box: Any) -> Any:
    return accumulator + _unboxed(box).accumulator
