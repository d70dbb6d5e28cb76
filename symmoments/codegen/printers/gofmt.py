"""`gofmt`'s spacing of an expression: the more tightly an operator binds, the less room it has."""

import re

TOKEN = re.compile(r"[()]|, | (?:[-+*/<]|[<>!]=|&&|\|\|) |[^(), ]+")


def spaced(text: str) -> str:
    """Respace an expression, or a list of them, that has spaces round every operator."""
    return _group(_nested(TOKEN.findall(text)[::-1]), 1)


def _nested(tokens: list[str]) -> list[object]:
    """The tokens up to the closing bracket, with a list for each bracket among them."""
    items: list[object] = []
    while tokens and (token := tokens.pop()) != ")":
        items.append(_nested(tokens) if token == "(" else token)
    return items


def _group(items: list[object], depth: int) -> str:
    """`depth` rises with each change of precedence. Arithmetic has spaces only where it is 1."""
    for operators in (
        [", "],
        [" || "],
        [" && "],
        [" < ", " <= ", " >= ", " != "],
        [" + ", " - "],
        [" * ", " / "],
    ):
        places = [k for k, item in enumerate(items) if item in operators]
        if not places:
            continue
        parts = [
            items[a + 1 : b] for a, b in zip([-1, *places], [*places, len(items)], strict=True)
        ]
        inner, tight = depth + (operators != [", "]), depth > 1 and operators[0] in " +  * "
        joints = [str(items[k]).strip() if tight else str(items[k]) for k in places]
        return "".join(
            _group(part, inner) + joint for part, joint in zip(parts, [*joints, ""], strict=True)
        )
    text = ""
    for item in items:
        if isinstance(item, list):
            is_call = text[-1:].isalnum()
            text += f"({_group(item, depth if is_call else max(1, depth - 1))})"
        else:
            text += str(item)
    return text
