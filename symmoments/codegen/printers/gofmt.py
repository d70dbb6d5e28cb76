"""`gofmt`'s spacing of an expression: the more tightly an operator binds, the less room it has."""

import re
from itertools import pairwise

TOKEN = re.compile(r"[()]|, | (?:[-+*/<]|[<>!]=|&&|\|\|) |[^(), ]+")
ARITHMETIC = ([" + ", " - "], [" * ", " / "])
PRECEDENCE = ([", "], [" || "], [" && "], [" < ", " <= ", " >= ", " != "], *ARITHMETIC)


def spaced(text: str, in_call: bool = False) -> str:
    """Respace an expression, or a list of them, that has spaces round every operator."""
    items = _nested(TOKEN.findall(text)[::-1])
    return _group(items, 1 + (in_call and ", " in items))


def _nested(tokens: list[str]) -> list[object]:
    """The tokens up to the closing bracket, with a list for each bracket among them."""
    items: list[object] = []
    while tokens and (token := tokens.pop()) != ")":
        items.append(_nested(tokens) if token == "(" else token)
    return items


def _group(items: list[object], depth: int) -> str:
    """`depth` rises with each change of precedence. Arithmetic has spaces only where it is 1."""
    operators = next((each for each in PRECEDENCE if any(item in each for item in items)), None)
    if operators is None:
        return _operand(items, depth)
    places = [k for k, item in enumerate(items) if item in operators]
    inner, tight = depth + (operators != [", "]), depth > 1 and operators in ARITHMETIC
    parts = [_group(items[a + 1 : b], inner) for a, b in pairwise([-1, *places, len(items)])]
    joints = [str(items[k]).strip() if tight else str(items[k]) for k in places]
    return "".join(part + joint for part, joint in zip(parts, [*joints, ""], strict=True))


def _operand(items: list[object], depth: int) -> str:
    """Brackets give some room back, unless they are those of a call."""
    text = ""
    for item in items:
        inner = depth if text[-1:].isalnum() else max(1, depth - 1)
        text += f"({_group(item, inner)})" if isinstance(item, list) else str(item)
    return text
