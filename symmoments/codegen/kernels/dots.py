"""Long sums for the NumPy kernels, taken in short runs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from symmoments.codegen.kernels import TILE

RUN = 512  # BLAS adds in a few long chains, so it gets short runs, which it does on one thread


def by_runs(kernel: Callable[..., Any], arrays: Sequence[Any], *centre: Any) -> list[Any]:
    """The sums of a kernel over one series, whose runs it takes for so many short series."""
    rest, step = len(arrays[0]) % RUN, TILE // RUN
    runs = [array[rest:].reshape(-1, RUN) for array in arrays]
    first = kernel(*(array[:rest] for array in arrays), *centre, np.ndarray.dot)
    sums = np.empty((len(first), len(runs[0])), arrays[0].dtype)
    for start in range(0, len(runs[0]), step):
        rows = slice(start, start + step)
        for k, found in enumerate(kernel(*[run[rows] for run in runs], *centre, np.vecdot)):
            sums[k, rows] = found
    return list(np.add.reduce(sums, 1) + first)


def long_dot(a: Any, b: Any) -> Any:
    """Along the last axis. The sums of the runs are added pairwise."""
    rest = a.shape[-1] % RUN
    total = np.vecdot(a[..., :rest], b[..., :rest]) if rest else 0.0
    if rest == a.shape[-1]:
        return total
    runs = (x[..., rest:].reshape(*x.shape[:-1], -1, RUN) for x in (a, b))
    return total + np.add.reduce(np.vecdot(*runs), -1)
