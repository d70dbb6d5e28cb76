"""What people write around a number: a currency, a unit, brackets for a minus, a footnote mark."""

import re
from functools import lru_cache
from typing import NamedTuple

# PyArrow runs these three as well, so they keep to the syntax that it shares with Python.
SIGNS = "$\xa2-\xa5\u0e3f\u20a0-\u20bf"
NUMBER = "[.,]?[0-9](?:[0-9.,' \xa0\u2009\u202f\u2019]*[0-9])?[.]?(?:[eE][+-]?[0-9]+)?"
# A spreadsheet's accounting format writes zero as a dash beside the currency sign.
DASH_FOR_ZERO = f"^([{SIGNS}] *)-$|^-( *[{SIGNS}])$"

CURRENCY = f"[A-Z]{{0,3}}[{SIGNS}]|USD|EUR|GBP|CHF|JPY|CNY|INR|[CA][AU]D|[SND][EOK]K"
LETTER = r"[^\W\d_\xb2\xb3\xb9]"
UNIT = rf"[%\u2030]|{CURRENCY}|(?:\xb0|{LETTER})(?:{LETTER}|[/\xb7^\xb2\xb323]){{0,11}}"
# The letters are flags of statistical offices, without those that are multipliers elsewhere.
FOOTNOTE = (
    r"[*\u2020\u2021#]+|\[\w{1,3}\]|\([a-zA-Z]{1,2}\)| \(\d\)| #.*| (?:[cdefiprz]|[de]e?p|de)"
)
FORM = (
    r"(?P<sign>[-+(]?) ?(?P<currency>{currency})? *(?P<inner>[-+(]?)0(?P<close>\)|-(?!\w)|)"
    r"(?P<unit> *(?:{unit}))??(?P<outer>\)?)(?P<mark> *(?:{mark}))?"
)
STRICT = re.compile(FORM.format(currency=CURRENCY, unit=UNIT, mark=FOOTNOTE))
LENIENT = re.compile(FORM.format(currency=CURRENCY, unit="(?!)", mark=rf"{FOOTNOTE}|\D+"))
MULTIPLIER = re.compile(r" *([kbBM]|[bm]n|(?i:m[ilr][odn]|thousands?|[bm]illions?))|K")
DATE_OR_RANK = re.compile(
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t|[a-z]*ber)?"
    r"|[ap]m|st|nd|rd|th",
    re.IGNORECASE,
)
SPACES_AND_MINUS = str.maketrans("\xa0\u2009\u202f\u2212", "   -")


class Dress(NamedTuple):
    """What stands around a number. `form` is the cell with 0 in the number's place.

    `unit` has the currency too. `minus` is how a negative number is marked, as in `(0)`.
    """

    form: str
    unit: str = ""
    minus: str = ""
    mark: str = ""
    may_multiply: bool = False


def undressed(cell: str, strip_marks: bool) -> tuple[str, Dress] | None:
    """What may be the number in a cell, without its sign, and its dress."""
    if cell[:1].islower():
        return None
    if "-" in cell:
        cell = re.sub(DASH_FOR_ZERO, r"\g<1>0\2", cell)
    if not (number := _NUMBER.search(cell)):
        return None
    dress = _dress(f"{cell[: number.start()]}0{cell[number.end() :]}", strip_marks)
    return (number[0], dress) if dress else None


@lru_cache(1 << 12)
def _dress(form: str, strip_marks: bool) -> Dress | None:
    pattern = LENIENT if strip_marks else STRICT
    if len(form) > 200 or not (match := pattern.fullmatch(form.translate(SPACES_AND_MINUS))):
        return None
    part = match.groupdict("")
    signs = f"{part['sign']}{part['inner']}0{part['close']}{part['outer']}".removeprefix("+")
    if signs not in ("0", "-0", "0-", "(0)") or DATE_OR_RANK.fullmatch(part["unit"].strip()):
        return None
    unit = f"{part['currency']} {part['unit'].strip()}".strip()
    minus = "" if signs == "0" else signs
    return Dress(form, unit, minus, part["mark"].strip(), bool(MULTIPLIER.fullmatch(part["unit"])))


_NUMBER = re.compile(NUMBER)
