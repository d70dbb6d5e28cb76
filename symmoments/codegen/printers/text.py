"""The last touches to the text of a file: its helpers, its indents and the length of its lines."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

LINE = 100
QUOTED = r'"[^"]*"|`[^`]*`'
COSTS = {None: 0, ",": 0.1, " *": 0.5, " /": 0.5}  # of a break; each bracket round it costs 1


def used(pieces: Mapping[str, str], text: str) -> list[str]:
    """The pieces whose names occur in the text, or in a piece that does."""
    found: set[str] = set()
    while more := [name for name in pieces if name not in found and occurs(name, text)]:
        found.update(more)
        text += "\n".join(pieces[name] for name in more)
    return [piece for name, piece in pieces.items() if name in found]


def occurs(name: str, text: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))


def camel_case(name: str) -> str:
    return re.sub(r"_([a-z])", lambda match: match[1].upper(), name)


@dataclass(frozen=True)
class Style:
    """How a language lays out its lines."""

    comment: str = "//"
    indent: str = "    "
    continuation: str = ""  # what ends a line that is broken
    is_camel: bool = False
    breaks: str = "anywhere"  # or only `in brackets`, or only `at commas`

    def finished(self, text: str) -> str:
        """With the language's own indent, no long line, and no gap where a part is left out."""
        text = re.sub(r"\n{3,}", "\n\n", text)
        text = re.sub(r"(?<=\{\n)\n|\n(?=\n *\}\n)", "", text).rstrip()
        lines = []
        for line in text.split("\n"):
            is_prose = line.lstrip().startswith((self.comment, "/*", "* ", "#"))
            *first, last = [line] if is_prose else self._broken(line)
            lines += [*(piece + self.continuation for piece in first), last]
        text = "\n".join(lines) + "\n"
        return re.sub(r"(?m)^(    )+", lambda match: self.indent * (len(match[0]) // 4), text)

    def _broken(self, line: str) -> Iterator[str]:
        """Break where the rest then fits, and as far outside brackets as that allows."""
        margin = line[: len(line) - len(line.lstrip())] + "    "
        places = list(self._places(line)) if len(line) > LINE else []
        start, prefix = 0, ""
        while len(prefix + line[start:]) > LINE - len(self.continuation):
            room = start + LINE - 2 - len(prefix)
            near = [(cost, -end) for cost, end in places if start + 8 < end <= room]
            if not near:
                break
            last = [place for place in near if len(margin + line[-place[1] :]) <= LINE - 2]
            end = -min(last or near[-1:])[1]
            yield prefix + line[start:end].rstrip()
            start, prefix = end, margin
        yield prefix + line[start:]

    def _places(self, line: str) -> Iterator[tuple[float, int]]:
        """How bad each break is, and where: after a comma, an operator or a call's bracket."""
        depth = 0
        for match in re.finditer(rf"{QUOTED}|[()\[\]]|(,| [-+*/=?:]| =>| &&| \|\||::) ", line):
            depth += (match[0] in "([") - (match[0] in ")]")
            is_call = bool(re.match(r"\w\([^)]", line[match.start() - 1 :]))
            allowed = {"anywhere": True, "in brackets": depth > 0, "at commas": match[1] == ","}
            if (match[1] or is_call) and allowed[self.breaks]:
                yield depth + COSTS.get(match[1], 0.2), match.end()
