"""What a caller asks of a table, what comes back, and the limits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_LINE_BYTES = 16 << 20
MAX_COLUMNS = 1 << 16

# Any run of spaces and tabs is one SPACES. ONE_COLUMN is a delimiter that text does not hold.
SPACES, ONE_COLUMN = " ", "\x1f"
DELIMITERS = {
    "tab": "\t",
    "semicolon": ";",
    "bar": "|",
    "comma": ",",
    "space": SPACES,
    "none": ONE_COLUMN,
}

Note = Callable[[str], None]
Progress = Callable[[float | None], None]


@dataclass(frozen=True)
class Options:
    """The columns to read, and what is known of the file. None leaves a matter to be guessed.

    `keys` are the columns whose text sorts the rows into groups. `stored` are the columns of the
    state that the data will join: they decide wherever a column is in doubt.
    """

    columns: tuple[str, ...] = ()
    weights: str | None = None
    keys: tuple[str, ...] = ()
    stored: tuple[str, ...] | None = None
    sheet: str | None = None
    skip_rows: int = 0
    skip_footer: int | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    comment: Sequence[str] | None = None
    encoding: str | None = None
    missing: tuple[str, ...] = ()
    strict_missing: bool = False
    strip_marks: bool = False

    @property
    def wanted(self) -> tuple[str, ...]:
        """Every column that is asked for, the weights and the keys included."""
        return (*self.columns, *self.keys, *(() if self.weights is None else (self.weights,)))


class RowGroups(NamedTuple):
    """The group of each value of a stretch, and of each row that it skipped.

    A code is a position in `labels`, which has a text or None for each of the key columns `names`.
    One list serves the whole file: it grows as groups arrive, and a code never changes.
    """

    names: tuple[str, ...]
    labels: list[tuple[str | None, ...]]
    codes: NDArray[np.intp]
    skipped: NDArray[np.intp]


class Stretch(NamedTuple):
    """A run of one column's numbers: float64, or a wider type where that would round them.

    A last stretch that is `withdrawn` says that the column proved not to be numeric after all,
    and that its earlier stretches must be forgotten.
    """

    name: str
    position: int
    values: NDArray[Any]
    weights: NDArray[np.float64] | None
    skipped: int
    weights_name: str | None
    groups: RowGroups | None = None
    withdrawn: bool = False
