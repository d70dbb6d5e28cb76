"""Numbers the groups that the key columns of a table make."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from symmoments.tables.names import tidied
from symmoments.tables.slabs import KeyColumn


class GroupNumbers:
    """Gives each combination of keys a number, in order of first arrival.

    A key is its text without stray spaces. It is None if that is empty or one of `missing`. The
    usual marks of a missing number stay text, because `NA` is also a country.
    """

    def __init__(self, missing: Iterable[str]) -> None:
        self.labels: list[tuple[str | None, ...]] = []
        self._numbers: dict[tuple[str | None, ...], int] = {}
        self._by_spelling: dict[tuple[str, ...], int] = {}
        self._missing = {"", *map(tidied, missing)}

    def of(self, keys: Sequence[KeyColumn]) -> NDArray[np.intp]:
        """The group of each row."""
        codes, count = keys[0].codes.astype(np.intp), len(keys[0].texts)
        for key in keys[1:]:
            distinct, codes = np.unique(codes * len(key.texts) + key.codes, return_inverse=True)
            count = len(distinct)
        first = np.full(count, len(codes))
        np.minimum.at(first, codes, np.arange(len(codes)))
        rows = np.sort(first[first < len(codes)])
        texts = ([key.texts[code] for code in key.codes[rows].tolist()] for key in keys)
        numbers = np.zeros(count, np.intp)
        numbers[codes[rows]] = list(map(self._number, zip(*texts, strict=True)))
        return numbers[codes]

    def _number(self, texts: tuple[str, ...]) -> int:
        if (number := self._by_spelling.get(texts)) is None:
            label = tuple(None if text in self._missing else text for text in map(tidied, texts))
            number = self._by_spelling[texts] = self._numbers.setdefault(label, len(self.labels))
            if number == len(self.labels):
                self.labels.append(label)
        return number
