"""The last touches to the text of a file: its helpers, its indents and the length of its lines."""

import re
from collections.abc import Iterator, Mapping

LINE = 100
QUOTED = r'"[^"]*"|`[^`]*`'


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


def block_comment(comment: list[str]) -> list[str]:
    """Lines that start with `// `, as the documentation of Java and JavaScript."""
    lines = [line.removeprefix("// ") for line in comment]
    if len(lines) == 1:
        return [f"/** {lines[0]} */"]
    return ["/**", *(f" * {line}" for line in lines), " */"]


def finished(text: str, width: int, comment: str, indent: str, continuation: str) -> str:
    """With the language's own indent, no long line, and no gap where a part is left out."""
    text = re.sub(r"\n{3,}", "\n\n", text)
    text = re.sub(r"(?<=\{\n)\n|\n(?=\n *\}\n)", "", text).rstrip()
    text = re.sub(r"(?m)^(    )+", lambda match: indent * (len(match[0]) // 4), text)
    lines = []
    for line in text.split("\n"):
        is_prose = line.lstrip().startswith((comment, "/*", "*", "#"))
        *first, last = [line] if is_prose or len(line) <= width else _broken(line, comment == "#")
        lines += [*(piece + continuation for piece in first), last]
    return "\n".join(lines) + "\n"


def _broken(line: str, in_brackets: bool) -> Iterator[str]:
    """Break as far outside brackets as will fit, after a bracket, a comma or an operator."""
    margin = line[: len(line) - len(line.lstrip())] + "    "
    limit = LINE
    while len(line) > limit and (places := list(_places(line, len(margin), in_brackets))):
        limit = LINE - 2
        fitting = [place for place in places if len(margin + line[place[1] :]) <= limit]
        _, end = min(fitting or places[-1:], key=lambda place: (place[0], -place[1]))
        yield line[:end].rstrip()
        line = margin + line[end:].lstrip()
    yield line


def _places(line: str, start: int, in_brackets: bool) -> Iterator[tuple[float, int]]:
    """How bad a break is, and where it is."""
    depth = 0
    for match in re.finditer(rf"{QUOTED}|\((?!\))|[()\[\]]|(,| [-+*/=?:]| =>| &&| \|\||::) ", line):
        depth += (match[0] in "([") - (match[0] in ")]")
        if start < match.end() <= LINE - 2 and depth >= in_brackets:
            if match[1]:
                yield depth + {",": 0.1, " *": 0.5, " /": 0.5}.get(match[1], 0.2), match.end()
            elif match[0] == "(" and line[match.start() - 1].isalnum() and line[match.end()] != ")":
                yield depth, match.end()
