"""The centre about which a batch is summed. Each function takes floats, or arrays of them.

A sample suggests it. The first sum then tells how far that is from the mean, and only if it is too
far is the batch read again. Clean data is thus read once, in place.
"""

from typing import Any

WHOLE = 4096  # up to this many values, the sample is all of them
DOMINANT = 0.999  # past this share of the squared weight, the squares would cancel it


def sample_step(order: int, length: int) -> int:
    """A step that is coprime to 30 does not fall in with the periods that data usually has."""
    step = max(1, length // (5 * (order + 2) ** 2))
    while step > 1 and not (step % 2 and step % 3 and step % 5):
        step -= 1
    return step


def rounded(mean: Any, pivot: Any) -> Any:
    """A guess within 8 bits of one of the values, so that sums of whole numbers stay exact."""
    offset = mean - pivot
    spread = offset * (2.0**45 + 1)
    return pivot + (spread - (spread - offset))


def is_poor(order: int, gap: Any, weight: Any, second: Any) -> Any:
    """Shifting by a share t of the standard deviation magnifies rounding by (1 + 2t)^order."""
    return gap * gap * weight > (2 / (order + 2)) ** 2 * second
