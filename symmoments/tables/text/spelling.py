"""How people write a number, and a missing one."""

import re
from collections.abc import Sequence
from functools import cache
from string import ascii_letters

from symmoments.tables.options import Options
from symmoments.tables.text.dress import Dress, undressed

USUAL_MISSING = re.compile(
    r"n/?a|n\.a\.|[+-]?nan|<na>|#n/?a|null|none|nil|missing|\\n|[-\u2013\u2014]+|\.{1,3}|\*+|\?",
    re.IGNORECASE,
)
# These begin with the mark of a comment, but are cells: #DIV/0!, #NAME? and their translations.
FAILED_FORMULA = re.compile(r"#(N/A|NA\b|N[VD]\b|[\xa1\xbf]?[A-Z/0\u0410-\u042f]+[!?])")
# Also the errors of LibreOffice, and statistical offices' ellipsis and colon, which may have flags.
WITHHELD = re.compile(rf"{FAILED_FORMULA.pattern}|Err:\d{{3}}|\u2026|:( ?@?[a-zA-Z]{{1,3}})?")
# The typographic minus, the full-width forms, and the spaces and the quote that group digits.
LOOK_ALIKES = str.maketrans(
    {"\u2212": "-", "\u2019": "'"}
    | dict.fromkeys("\xa0\u2009\u202f", " ")
    | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789+-.,"}
)
SIMPLE = re.compile(r"-?[0-9]++(?:\.[0-9]*+)?")
SIMPLE_CHARACTERS = re.compile(r"[-+0-9.eE ]*+")
WORD_STARTS = {"", *ascii_letters} - set("iI")


class Spelling:
    """Tells numbers, missing values and text apart. Cells come without their padding."""

    def __init__(self, options: Options) -> None:
        self._marks = {"", *(mark.strip() for mark in options.missing)}
        self._usual = not options.strict_missing
        self._thousands, self._strip_marks = options.thousands, options.strip_marks

    def is_missing(self, cell: str) -> bool:
        """Whether the cell marks a missing value."""
        if cell in self._marks:
            return True
        return self._usual and bool(USUAL_MISSING.fullmatch(cell) or WITHHELD.fullmatch(cell))

    def is_number(self, cell: str) -> bool:
        """Whether the cell is a number with either decimal mark."""
        if SIMPLE.fullmatch(cell):
            return True
        return cell[:1] not in WORD_STARTS and bool(
            self._match(cell, ".") or self._match(cell, ",")
        )

    def is_text(self, cell: str) -> bool:
        """Whether the cell is neither a number nor missing."""
        return not (self.is_number(cell) or self.is_missing(cell))

    def undressed(self, cell: str) -> tuple[str, Dress] | None:
        """The plain number within a cell such as `($1.50)`, and what stands around it."""
        found = undressed(cell, self._strip_marks)
        return found if found and self.is_number(found[0]) and cell not in self._marks else None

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


def simple_floats(cells: Sequence[str]) -> list[float] | None:
    """The cells as floats if all are plain, with no mark but a point. Most columns end here."""
    if not SIMPLE_CHARACTERS.fullmatch("".join(cells)):
        return None
    try:
        return list(map(float, cells))
    except ValueError:
        return None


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
