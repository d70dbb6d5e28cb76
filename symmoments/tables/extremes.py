"""Watches the ends of each column for infinities, and for numbers that may mean "no value"."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symmoments.errors import shown
from symmoments.tables.names import listed
from symmoments.tables.slabs import Slab

NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 9) for part in range(5)]
# With the marks of well logs, 16-bit loggers, climate models, netCDF and raster grids.
USUAL = [*NINES, *(-n for n in NINES), -999.25, -32768, -32767, 1e20, 9.96921e36, -3.4028235e38]
SENTINELS = np.sort([*USUAL, *np.array(USUAL, np.float32).tolist()])


class Extremes:
    """Keeps each column's range apart from its sentinels, to see in the end if they stand out."""

    def __init__(self, width: int) -> None:
        self._low, self._high = np.full((2, width), np.nan)
        self._found: dict[int, set[float]] = defaultdict(set)
        self._infinite: set[int] = set()

    def watch(self, slab: Slab) -> None:
        """Take in a slab. Only a column with something odd at an end is looked at closely."""
        ends = np.array([f.reduce(slab.floats, 1, initial=np.nan) for f in (np.fmin, np.fmax)])
        for line in np.flatnonzero((_is_sentinel(ends) | np.isinf(ends)).any(axis=0)):
            place, values = slab.places[line], slab.floats[line]
            if np.isinf(slab.exact.get(place, values)[~np.isnan(values)]).any():
                self._infinite.add(place)
            odd = _is_sentinel(values)
            self._found[place].update(np.unique(values[odd]).tolist())
            rest = values[~odd & np.isfinite(values)]
            ends[:, line] = (rest.min(), rest.max()) if len(rest) else np.nan
        self._low[slab.places] = np.fmin(self._low[slab.places], ends[0])
        self._high[slab.places] = np.fmax(self._high[slab.places], ends[1])

    def notes(self, names: dict[int, str]) -> Iterator[str]:
        """What is to be said of these columns."""
        columns = defaultdict(list)
        for place, name in names.items():
            if place in self._infinite:
                yield f"column {shown(name)} holds an infinity (--missing inf skips it)."
            for value in sorted(self._found.get(place, ())):
                if _stands_out(value, float(self._low[place]), float(self._high[place])):
                    columns[repr(value).removesuffix(".0")].append(shown(name))
        for text, where in columns.items():
            yield (
                f"{text} counts as data in column{'s' * (len(where) > 1)} {listed(where)}. "
                f"If it stands for a missing value, give --missing {text}."
            )


def _is_sentinel(values: NDArray[Any]) -> NDArray[Any]:
    found: NDArray[Any] = SENTINELS.take(SENTINELS.searchsorted(values), mode="clip") == values
    return found


def _stands_out(value: float, low: float, high: float) -> bool:
    """Whether it is far from the other values, or the only negative one, or all that there is."""
    if np.isnan(low):
        return not 0 < value < 999
    gap = max(low - value, value - high)
    return value < 0 <= low or gap > max((high - low) / 2, abs(value) / 4)
