"""The dot product that the NumPy kernels are given."""

from typing import Any

import numpy as np

RUN = 512  # BLAS adds in a few long chains, so it gets short runs, which it does on one thread


def long_dot(a: Any, b: Any) -> Any:
    """Along the last axis. The sums of the runs are added pairwise."""
    rest = a.shape[-1] % RUN
    total = np.vecdot(a[..., :rest], b[..., :rest]) if rest else 0.0
    if rest == a.shape[-1]:
        return total
    runs = (x[..., rest:].reshape(*x.shape[:-1], -1, RUN) for x in (a, b))
    return total + np.add.reduce(np.vecdot(*runs), -1)
