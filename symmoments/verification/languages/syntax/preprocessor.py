"""C's preprocessor, for simple macros and conditions. Every line keeps its number."""

import itertools
import operator
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from symmoments.errors import InputError, shown
from symmoments.verification.languages.syntax.lowering import Tree, at, inside, parsed, text

MAX_EXPANSION = 100_000  # Tokens, in one file.
MAX_MACRO_DEPTH = 60

_TEXT = r""""(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n]){1,4}'"""
_NUMBER = r"\.?\d(?:[eEpP][-+]|'\w|[\w.])*"
_TOKEN = re.compile(rf"{_TEXT}|{_NUMBER}|\w+|##|[^\S\n]+|.", re.DOTALL)
_COMMENT = re.compile(rf"{_TEXT}|(//(?:\\\n|[^\n])*|/\*.*?(?:\*/|\Z))", re.DOTALL)
_DIRECTIVE = re.compile(r"^[ \t]*#[ \t]*(\w*)((?:\\\n|[^\n])*)", re.MULTILINE)
# An undefined macro before a function's type, or a class's name, such as API_EXPORT or __device__.
_MARK = r"\b(?:[A-Z][A-Z0-9]*_[A-Z0-9_]+|__[a-z]+_*)\b"
_ANNOTATION = re.compile(
    rf"{_MARK}(?=\s+(?:[\w:<>]+[\s&*]+){{1,5}}(?:[\w:<>]+|operator\W{{1,3}})\s*\()"
    rf"|{_MARK}(?=\s+(?:virtual\s+)?~\w+\s*\()|\b__(?:BEGIN|END)_DECLS\b"
    rf"|(?<=class ){_MARK}(?=\s+\w)|(?<=struct ){_MARK}(?=\s+\w+\s*(?::|{{\s*[^\s}}]))"
    # Those that name a member's lock.
    r"|(?:(?<=\) const )[A-Z_]+|\b[A-Z_]*(?:GUARDED_BY|LOCKS_REQUIRED|LOCKS_EXCLUDED))\([^()\n]*\)"
)
_OPERATORS: dict[str, Callable[[int, int], Any]] = {
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "|": operator.or_,
}


class Macro(NamedTuple):
    parameters: list[str] | None
    body: list[str]


class Preprocessor:
    """`include` is told of each header, and may define macros in turn."""

    def __init__(self, file: str, macros: dict[str, Macro], include: Callable[[str], None]) -> None:
        self.file, self.macros, self.include = file, macros, include
        self._budget = MAX_EXPANSION

    def run(self, source: str) -> str:
        source = _COMMENT.sub(_blanked, source)
        pieces, end = [], 0
        conditions: list[list[bool]] = []  # Whether each is on, and whether a branch was taken.
        for match in (*_DIRECTIVE.finditer(source), None):
            code = source[end : match.start() if match else None]
            active = all(on for on, _ in conditions)
            pieces.append("".join(self._expanded(_TOKEN.findall(code))) if active else _lines(code))
            if match:
                self._obey(match[1], match[2].replace("\\\n", " ").strip(), conditions)
                pieces.append(_lines(match[0]))
                end = match.end()
        return _ANNOTATION.sub("", "".join(pieces))

    def _obey(self, word: str, rest: str, conditions: list[list[bool]]) -> None:
        if word in ("if", "ifdef", "ifndef"):
            conditions.append([False, not all(on for on, _ in conditions)])
        if conditions and word.startswith(("if", "el")):
            if word.endswith("def"):
                rest = f"{'!' * word.endswith('ndef')}defined {rest}"
            on = not conditions[-1][1] and (word == "else" or self._holds(rest))
            conditions[-1] = [on, on or conditions[-1][1]]
        elif conditions and word == "endif":
            conditions.pop()
        elif not all(on for on, _ in conditions):
            return
        elif word == "define" and (match := re.match(r"(\w+)(?:\(([^)]*)\))?(.*)", rest)):
            names = None if match[2] is None else re.findall(r"\w+|\.\.\.", match[2])
            self.macros[match[1]] = Macro(names, _TOKEN.findall(match[3].strip()))
        elif word == "undef":
            self.macros.pop(rest, None)
        elif word == "include":
            self.include(rest)

    def _holds(self, condition: str) -> bool:
        condition = re.sub(
            r"defined\s*(?:\(\s*(\w+)\s*\)|(\w+))",
            lambda match: str(int((match[1] or match[2]) in self.macros)),
            condition,
        )
        words = {"not": "!", "and": "&&", "or": "||"}
        expanded = "".join(words.get(t, t) for t in self._expanded(_TOKEN.findall(condition)))
        try:
            tree = inside(parsed("c", f"#if {expanded}\n#endif\n", self.file))[0]
            return bool(_evaluated(at(tree, "condition")))
        except (KeyError, ValueError, IndexError, AttributeError):
            raise InputError(
                f"The condition {shown(condition)} in {shown(self.file)} is not followed. "
                "Give the file as the preprocessor leaves it (cc -E)."
            ) from None

    def _expanded(self, tokens: list[str], busy: tuple[str, ...] = (), depth: int = 0) -> list[str]:
        result: list[str] = []
        position = 0
        self._budget -= len(tokens) if depth else 0
        if self._budget < 0 or depth > MAX_MACRO_DEPTH:
            raise InputError(
                f"The macros of {shown(self.file)} pass the limit of {MAX_EXPANSION:,} tokens or "
                f"{MAX_MACRO_DEPTH} levels. Put the class in a file of its own."
            )
        while position < len(tokens):
            token, position = tokens[position], position + 1
            macro = None if token in busy else self.macros.get(token)
            call = macro and macro.parameters is not None and _arguments(tokens, position)
            if not macro or (macro.parameters is not None and not call):
                result.append(token)
                continue
            arguments, end = call or ([], position)
            body = list(self._substituted(macro, arguments, busy, depth + 1))
            body = _TOKEN.findall(re.sub(r",\s*##\s*(?=\))|\s*##\s*", "", "".join(body)))
            expansion = self._expanded(body, (*busy, token), depth + 1)
            result += [" ", *expansion, " ", _lines("".join(tokens[position:end]))]
            position = end
        return result

    def _substituted(
        self, macro: Macro, arguments: list[list[str]], busy: tuple[str, ...], depth: int
    ) -> Iterator[str]:
        names = macro.parameters or []
        given = dict(zip(names, arguments, strict=False))
        if "..." in names:
            given["__VA_ARGS__"] = [
                t for more in arguments[len(names) - 1 :] for t in (",", *more)
            ][1:]
        solid = [token for token in macro.body if token.strip()]
        pasted = {t for pair in itertools.pairwise(solid) if "##" in pair for t in pair}
        before = ""
        for token in macro.body:
            if token in given and before == "#":
                yield '""'
            elif token in given:
                yield " "
                raw = given[token]
                yield from raw if token in pasted else self._expanded(raw, busy, depth)
                yield " "
            elif token != "#":
                yield token
            before = token.strip() or before


def _arguments(tokens: list[str], start: int) -> tuple[list[list[str]], int] | None:
    """The arguments of a macro's call, and where it ends."""
    arguments: list[list[str]] = [[]]
    depth = 0
    for position in range(start, len(tokens)):
        token = tokens[position]
        if not depth and token.strip() and token != "(":
            return None
        depth -= token == ")"
        if token == ")" and not depth:
            return arguments, position + 1
        if token == "," and depth == 1:
            arguments.append([])
        elif depth:
            arguments[-1].append(token.replace("\n", " "))
        depth += token == "("
    return None


def _evaluated(tree: Tree) -> int:
    if tree.type == "number_literal":
        return int(text(tree).rstrip("uUlL"), 0)
    if tree.type in ("identifier", "call_expression"):
        return int(text(tree) == "true")
    values = [_evaluated(child) for child in inside(tree)]
    if tree.type == "binary_expression":
        return int(_OPERATORS[text(at(tree, "operator"))](*values))
    return {"(": values[0], "!": int(not values[0]), "-": -values[0]}[text(tree.children[0])]


def _blanked(match: re.Match[str]) -> str:
    """A comment as a space. Its lines end in backslashes if it is in a directive."""
    if not match[1]:
        return match[0]
    start = match.string.rfind("\n", 0, match.start()) + 1
    in_directive = match.string[start : start + 80].lstrip(" \t").startswith("#")
    continued = match.string[max(start - 2, 0) : start] == "\\\n"
    return " " + ("\\\n" if in_directive or continued else "\n") * match[0].count("\n")


def _lines(code: str) -> str:
    return "\n" * code.count("\n")
