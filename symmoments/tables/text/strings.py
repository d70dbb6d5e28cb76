"""Brings an Arrow column of text to plain numbers, as far as its spellings have been met before.

Each function raises `ArrowInvalid` for a cell that it does not know.
"""

import re
from collections.abc import Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from symmoments.tables.text.dress import DASH_FOR_ZERO, NUMBER
from symmoments.tables.text.notation import Notation


def plain_texts(texts: Any, notation: Notation, forms: Mapping[str, bool], marks: set[str]) -> Any:
    """Texts that PyArrow can cast. `forms` has the known dresses, and whether each is negative.

    The `marks` of a missing value become null.
    """
    missing = pc.match_substring_regex(texts, f"^(?:{'|'.join(map(re.escape, marks))})$")
    if pc.any(missing).as_py():
        texts = pc.if_else(missing, pa.nulls(len(texts), pa.string()), texts)
    texts = pc.ascii_trim_whitespace(texts)
    if forms:
        texts = _undressed(texts, forms)
    if notation.decimal is None:
        _require(texts, "[^.]*")
    foreign = notation.group + ("." if notation.decimal == "," else "")
    if foreign:
        groups = rf"[+-]?[1-9]\d{{0,2}}(?:[{notation.group}]\d{{3}})+"
        grouped = rf"|{groups}(?:[{notation.decimal or '.'}]\d+)?" if notation.group else ""
        _require(texts, f"[^{foreign}]*{grouped}")
    if notation.group:
        texts = pc.replace_substring(texts, notation.group, "")
    return pc.replace_substring(texts, ",", ".") if notation.decimal == "," else texts


def _undressed(texts: Any, forms: Mapping[str, bool]) -> Any:
    known = _any_of(list(forms))
    try:
        _require(texts, known)
    except pa.ArrowInvalid:
        texts = pc.replace_substring_regex(texts, DASH_FOR_ZERO, r"\10\2")
        _require(texts, known)
    signs = "".join(form.replace("0", "", 1) for form in forms)
    if re.search("[0-9.,]", signs):
        numbers = pc.struct_field(pc.extract_regex(texts, f"(?P<number>{NUMBER})"), [0])
    else:  # Trimming is several times as fast.
        numbers = pc.utf8_trim(texts, signs)
    if not any(forms.values()):
        return numbers
    negative = _any_of([form for form, minus in forms.items() if minus])
    signed = pc.binary_replace_slice(numbers, 0, 0, "-")
    return pc.if_else(pc.match_substring_regex(texts, f"^(?:{negative})$"), signed, numbers)


def _any_of(forms: list[str]) -> str:
    return "|".join(NUMBER.join(map(re.escape, form.split("0", 1))) for form in forms)


def _require(texts: Any, pattern: str) -> None:
    if not pc.all(pc.match_substring_regex(texts, f"^(?:{pattern})$"), min_count=0).as_py():
        raise pa.ArrowInvalid("a cell is spelt in a new way")
