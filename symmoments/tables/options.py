"""What a caller asks of a table, what comes back, and the limits."""

from collections.abc import Callable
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
    """The columns to read, and what is known of the file. None leaves a matter to be guessed."""

    columns: tuple[str, ...] = ()
    weights: str | None = None
    skip_rows: int = 0
    skip_footer: int | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    comment: str | None = None
    encoding: str | None = None
    missing: tuple[str, ...] = ()
    strict_missing: bool = False

    @property
    def wanted(self) -> tuple[str, ...]:
        """Every column that is asked for, the weights included."""
        return self.columns if self.weights is None else (*self.columns, self.weights)


class Stretch(NamedTuple):
    """A run of one column's numbers: float64, or 64-bit integers where floats would round them."""

    name: str
    position: int
    values: NDArray[Any]
    weights: NDArray[np.float64] | None
    skipped: int
    weights_name: str | None


Part = Stretch
