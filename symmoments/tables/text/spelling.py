"""How people write a number, and a missing one."""

import re
from functools import cache

from symmoments.tables.options import Options

USUAL_MISSING = re.compile(
    r"n/?a|n\.a\.|[+-]?nan|<na>|#n/?a|null|none|nil|missing|\\n|[-\u2013\u2014]+|\.{1,3}|\*+|\?",
    re.IGNORECASE,
)
# The typographic minus, the full-width forms, and the spaces and the quote that group digits.
LOOK_ALIKES = str.maketrans(
    {"\u2212": "-", "\u2019": "'"}
    | dict.fromkeys("\xa0\u2009\u202f", " ")
    | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789+-.,"}
)


class Spelling:
    """Tells numbers, missing values and text apart. Cells come without their padding."""

    def __init__(self, options: Options) -> None:
        self._marks = {"", *(mark.strip() for mark in options.missing)}
        self._usual = not options.strict_missing
        self._thousands = options.thousands

    def is_missing(self, cell: str) -> bool:
        """Whether the cell marks a missing value."""
        return cell in self._marks or (self._usual and USUAL_MISSING.fullmatch(cell) is not None)

    def is_number(self, cell: str) -> bool:
        """Whether the cell is a number with either decimal mark."""
        return bool(self.plain(cell, ".") or self.plain(cell, ","))

    def is_text(self, cell: str) -> bool:
        """Whether the cell is neither a number nor missing."""
        return not (self.is_number(cell) or self.is_missing(cell))

    def plain(self, cell: str, decimal: str) -> str | None:
        """The number as `float` reads it, or None if it is none with this decimal mark."""
        match = self._match(cell, decimal)
        if match is None:
            return None
        text = match[0].replace(match["group"], "") if match["group"] else match[0]
        return text.replace(",", ".").lower().replace("d", "e")

    def grouping(self, cell: str, decimal: str) -> str | None:
        """The thousands separator of a number as it is written, if it has one."""
        match = self._match(cell, decimal)
        return cell[match.start("group")] if match and match["group"] else None

    def _match(self, cell: str, decimal: str) -> re.Match[str] | None:
        text = cell if cell.isascii() else cell.translate(LOOK_ALIKES)
        return _number(decimal, self._thousands).fullmatch(text)


@cache
def _number(decimal: str, thousands: str | None) -> re.Pattern[str]:
    marks = (",. '" if thousands is None else thousands).replace(decimal, "")
    group = f"[{re.escape(marks)}]" if marks else "(?!)"
    point = re.escape(decimal)
    # Groups of three, or India's groups of two before the last three. Fortran's exponent is D.
    middle = r"(?:(?:\d{3}(?P=group))*|(?<=,)(?:\d\d,)+)"
    grouped = rf"[1-9]\d{{0,2}}(?P<group>{group}){middle}\d{{3}}"
    fraction = r"(?:\.\d*+)?" if decimal == "." else r"(?:,\d++)?"
    exponent = r"(?:e[+-]?\d++|d[+-]\d++)?"
    return re.compile(
        rf"[+-]?(?:(?:\d++{fraction}|{point}\d++){exponent}"
        rf"|{grouped}{fraction}|inf(?:inity)?)",
        re.ASCII | re.IGNORECASE,
    )
