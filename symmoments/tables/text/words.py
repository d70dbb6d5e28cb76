"""The words and signs by which the rows around a table are known."""

import re
from collections.abc import Iterable

YEAR = re.compile(r"(1[6-9]|2[01])[0-9]{2}")
DATE = re.compile(rf"{YEAR.pattern}(?![0-9])|\w{{1,3}}[-/.](\w{{1,3}}[-/.])?{YEAR.pattern}\b")
RULE = re.compile(r"[-=_+|: \t,;]*[-=_]{3}[-=_+|: \t,;]*")
LABEL = re.compile(r"country|geo|region|state|area|land|name|.*\\time\w*", re.IGNORECASE)
# Under a header: the numbers of the columns in brackets, or their widths and types as 5s and 14n.
COLUMN_FORMS = re.compile(r"\W*\(1\)\W+\(2\)(\W+\(\d+\))*\W*|(?i:\d+[sdn]([\t,]\d+[sdn])+)")
UNIT_SIGN = re.compile(r"\(.*\)|\[.*\]|[$%\u20ac\xa3\xa5]|\xb0[CF]?|\d{4}\S* ?= ?100")
UNIT_WORD = re.compile(
    r"deg(rees?|[ _]?[CFKTN])?|[mkc]m|[mk]g|[hk]?Pa|mbar|mb|k?Wh?|m?V(olts)?|k?Hz|[mun]s|sec|ppm"
    r"|knots|kts|mph|yr|mo|dy|hr|mn|\w{1,4}/\w{1,3}(\^?[23])?|Avg|Smp|Tot",
    re.IGNORECASE,
)

TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
CREDIT = re.compile(r"(data )?(sources?|(foot)?notes?|quelle)\b[\w ]{0,9}:|```|\xa9", re.IGNORECASE)
NOTE_MARK = re.compile(r"[*\u2020\u2021(\[]|[^\W\d][\w ]*: ")
LOG_MESSAGE = re.compile(r"\W*(WARNING|INFO|DEBUG|NOTE)\b")
WORD = re.compile(r"[^\W\d]+")
# A line of numbers, dates and times, and nothing else.
FIGURES = r'(?=[^\d\n]*+\d)(?:[-+\d \t.,;:/|"]++|(?<=[\d.])[eET]|-?(?i:nan|inf))++'


def names_units(cells: Iterable[str]) -> bool:
    """Whether at least half of the cells that hold something are known as units."""
    known = [bool(UNIT_SIGN.fullmatch(c) or UNIT_WORD.fullmatch(c)) for c in cells if c]
    return bool(known) and 2 * sum(known) >= len(known)
