"""What every form of state can do, and how two forms meet."""

from abc import abstractmethod
from typing import Any, ClassVar, Self

import numpy as np

from symmoments.accumulators.state.basis import Array, Basis
from symmoments.accumulators.state.tally import COUNT, STRAY_WEIGHT, STRAYS
from symmoments.errors import InputError

TRUSTED = 1e-6  # a result with a greater relative error is warned of


class AnyState:
    """All that `Moments` or `CoMoments` knows of its data.

    A form that cannot hold a result widens: from scalars to arrays, and from those to any ring.
    The methods that return None are short paths, which a form takes only in the usual case.
    """

    __slots__ = ()
    WIDTH: ClassVar[int]
    basis: Basis
    tally: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.tally.shape[1:]

    @property
    def is_empty(self) -> bool:
        return not self.tally[COUNT].any()

    @property
    def is_ring(self) -> bool:
        """Whether it holds numbers other than floats."""
        return False

    def takes_floats(self, exact: bool) -> bool:
        """Whether adding single floats to it cannot fail."""
        return not self.shape

    def merged(self, other: "AnyState") -> "AnyState":
        if other.is_empty:
            return other if self.is_empty and not self.shape else self
        if self.is_empty:
            return other
        a, b = self._alike(other)
        return a._merged(b)

    def removed(self, other: "AnyState") -> tuple["AnyState", bool]:
        """What is left, and whether the removal has cost it its digits."""
        if other.is_empty:
            return self, False
        if self.is_empty:
            raise too_much(other.weight(), 0)
        held, gone = self._alike(other)
        tally = held.tally - gone.tally
        if (tally[STRAYS] < 0).any():
            raise never_added()
        strays = tally[STRAYS].sum(axis=0)
        tally[STRAY_WEIGHT] = np.where(strays, tally[STRAY_WEIGHT], 0)
        return held._removed(gone, tally, tally[COUNT] - strays)

    def pushed(self, points: list[Any]) -> "AnyState | None":
        """With more points, each a float, or a tuple of floats that ends with the weight."""
        return None

    def with_row(self, point: tuple[Any, ...], weight: float) -> "AnyState | None":
        """With one observation of each series."""
        return None

    def usual_mean(self, axis: int) -> Any:
        return None

    def usual_second(self, ddof: float) -> Any:
        """The variance of one variable, or the covariance of two."""
        return None

    def has_lost(self, order: int) -> bool:
        """Whether some moment up to this order has fewer than six trustworthy digits."""
        return False

    @abstractmethod
    def weight(self) -> Any: ...

    @abstractmethod
    def decayed(self, factor: Any) -> "AnyState":
        """With each weight multiplied by a positive factor."""

    @abstractmethod
    def widened(self) -> "AnyState": ...

    @abstractmethod
    def _merged(self, other: Self) -> "AnyState": ...

    @abstractmethod
    def _removed(self, gone: Self, tally: Array, count: Array) -> tuple["AnyState", bool]:
        """`count` finite points should be left. The weight says whether any are, for a point may
        be removed in part, or several as one: `recounted` puts that in the tally."""

    def _alike(self, other: "AnyState") -> tuple["AnyState", "AnyState"]:
        if self.shape != other.shape:
            raise InputError(
                f"The accumulator holds series of shape {self.shape}, and this data has shape "
                f"{other.shape}. Check `axis`: it runs over the observations. One observation "
                "goes to push(), and a batch to update()."
            )
        a, b = self, other
        while a.WIDTH != b.WIDTH:
            a, b = (a.widened(), b) if a.WIDTH < b.WIDTH else (a, b.widened())
        return a, b


def recounted(tally: Array, count: Array, left: Any) -> Array:
    tally[COUNT] = np.where(left, np.maximum(count, 1), 0) + tally[STRAYS].sum(axis=0)
    return tally


def too_much(gone: object, held: object) -> InputError:
    return InputError(
        f"Cannot remove a weight of {gone} from an accumulator that holds {held}. "
        "Remove only what was added, with the weights that it has now."
    )


def never_added() -> InputError:
    return InputError(
        "These values cannot all have been added: no data has the moments that would be left. "
        "Remove only what was added, with the weights that it has now."
    )
