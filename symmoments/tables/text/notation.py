"""Learns whether a point or a comma marks the decimals, from the numbers that allow only one."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from symmoments.tables.text.spelling import Spelling, simple_floats

MARK_NAMES = {".": "point", ",": "comma", " ": "space", "'": "apostrophe"}
ENOUGH_VOTES = 1000
EITHER_WAY = re.compile(r"^ *[+-]?[1-9]\d{0,2}\.\d{3} *$", re.MULTILINE)


@dataclass
class Notation:
    """The marks of decimals and of thousands, as far as they are known."""

    decimal: str | None
    group: str = ""


class Poll(NamedTuple):
    """How many cells allow only each decimal mark, and the first (place, row) that allows both."""

    votes: Counter[str]
    doubts: dict[str, tuple[int, int]]


def poll(columns: Iterable[tuple[int, Sequence[str]]], delimiter: str, spelling: Spelling) -> Poll:
    """Ask the cells of some columns, each given with its place."""
    votes, doubts = result = Poll(Counter(), {})
    for place, cells in columns:
        text = "\n".join(cells)
        if "," not in text and ("." not in text or votes["."] > ENOUGH_VOTES) and text.isascii():
            continue
        if simple_floats(cells):
            # Between commas, 1.234 is not in doubt.
            unsure = 0 if delimiter == "," else len(EITHER_WAY.findall(text))
            if not unsure or "." in doubts:
                votes += Counter({".": text.count(".") - unsure})
                continue
        for index, cell in enumerate(map(str.strip, cells)):
            number, unit = _number_in(cell, spelling)
            point, comma = spelling.plain(number, "."), spelling.plain(number, ",")
            if point == comma or spelling.is_missing(cell):
                continue
            # Nor are dollars and pounds.
            if not comma or (
                point and (unit in ("$", "\xa3") or ("." in point and delimiter == ","))
            ):
                votes["."] += 1
            elif not point:
                votes[","] += 1
            else:
                doubts.setdefault("." if "." in point else ",", (place, index))
    return result


def _number_in(cell: str, spelling: Spelling) -> tuple[str, str]:
    found = None if spelling.is_number(cell) else spelling.undressed(cell)
    return (found[0], found[1].unit) if found else (cell, "")
