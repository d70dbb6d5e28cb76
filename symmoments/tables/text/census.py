"""Judges each column of a text by its first cells: numbers, text, or numbers only by a guess."""

import re
from collections.abc import Mapping, Sequence

from symmoments.errors import shown
from symmoments.tables.columns import Selection
from symmoments.tables.text.spelling import WITHHELD, Spelling, simple_floats

PADDED = re.compile(r"^ *0\d+ *$", re.MULTILINE)
CODE_NAME = re.compile(r"(.*[ _.-])?(code|id|zip|fips|no)|.*[a-z](?-i:Code|I[Dd]|No)|.*code", re.I)


class ColumnCensus:
    """`dressed` are the columns in which most numbers are not plain.

    Those, and columns of codes such as `01`, are `doubtful` unless the user or the state asks for
    them. A cell that cannot be read leaves such a column out, and does not stop the file.
    """

    def __init__(self, selection: Selection) -> None:
        self.dressed: set[int] = set()
        self.doubtful: set[int] = set()
        self._selection, self._spelling = selection, Spelling(selection.options)
        self._unseen = set(selection.needed)

    def take(self, columns: list[Sequence[str]], simple: Mapping[int, object]) -> None:
        """Judge the columns that show their first cells. Those that are `simple` are numbers."""
        selection, texts, guessed = self._selection, {}, {}
        for place in sorted(self._unseen):
            cells = columns[place]
            plain, dressed, words = (cells, [], []) if simple[place] else self._sorted(cells)
            withheld = [] if simple[place] else [c for c in cells if WITHHELD.fullmatch(c.strip())]
            odd = [*dressed, *words, *withheld]
            if not (plain or odd):
                continue
            self._unseen.remove(place)
            if len(dressed) > len(plain):
                self.dressed.add(place)
            if len(words) > len(plain) + len(dressed) and place in selection.candidates:
                among = f", though {len(plain)} of its first cells are numbers" if plain else ""
                texts[place] = f"text such as {shown(words[0], 24)}{among}"
                continue
            doubtful = len(odd) > len(plain) or self._are_codes(place, plain)
            if doubtful and not selection.is_required(place):
                self.doubtful.add(place)
                if len(odd) > len(plain) and selection.options.stored is not None:
                    guessed[place] = f"cells such as {shown(odd[0].strip(), 24)}"
        selection.leave_out(texts)
        selection.leave_out(guessed, "as not in the state")

    def is_numeric(self, cells: Sequence[str], dressed_too: bool) -> bool:
        """Whether most of the cells that hold something are numbers."""
        if simple_floats(cells):
            return True
        plain, dressed, words = self._sorted(cells)
        return len(plain) + len(dressed) * (1 if dressed_too else -1) > len(words)

    def _sorted(self, cells: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
        """The plain numbers, the dressed ones and the words."""
        plain, dressed, words = [], [], []
        for cell in map(str.strip, cells):
            if self._spelling.is_number(cell):
                plain.append(cell)
            elif self._spelling.undressed(cell):
                dressed.append(cell)
            elif not self._spelling.is_missing(cell):
                words.append(cell)
        return plain, dressed, words

    def _are_codes(self, place: int, numbers: Sequence[str]) -> bool:
        if not all(number.strip().isdigit() for number in numbers):
            return False
        named = CODE_NAME.fullmatch(self._selection.names[place])
        return bool(named or PADDED.search("\n".join(numbers)))
