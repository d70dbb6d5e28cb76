"""Finds the variables that a file may change, so that no such global is taken as a constant.

It reads the whole tree, since code that is never lowered can change one too. It goes by spelling
alone, so a local of the same name counts. A path such as `table[].gain` is noted with each of its
tails, such as `.gain`, by which a static member is known.
"""

import re
from collections.abc import Iterator
from typing import Any

_STEPS = {"field_expression", "member_expression", "selector_expression", "field_access"}
_STEPS |= {"subscript_expression", "index_expression", "array_access"}
_OWNERS = ("argument", "object", "operand", "array")
_WRAPPERS = re.compile(
    r"parenthesized_expression|expression_list|qualified_identifier|(array|object|pair|rest)_pattern"
)
_WRITERS = re.compile(r"\w*assignment\w*|for_in_statement|range_clause")
_READS_ITEMS = ("spread_element", "range_clause", "enhanced_for_statement", "for_in_statement")


def mentions(root: Any, by_reference: bool, defining: set[int]) -> Iterator[tuple[bool, str, Any]]:
    """Each path that is written (True) or is handed on, as an object may be, to be changed.

    `by_reference` is for C++, where to hand on a number may change it too.
    `defining` has the ids of the assignments that were taken as declarations.
    """
    stack = [(root, root, "", False)]
    while stack:
        tree, parent, field, written = stack.pop()
        if (path := _path(tree)) and not (parent.type in _STEPS and field in _OWNERS):
            if written or (by_reference and _may_bind(parent, field)):
                yield from _with_tails(True, path, tree)
            borrows = field == "function" and path.endswith((".call", ".apply"))
            if (
                written or field == "function"
            ) and not borrows:  # It acts on the objects on its way.
                for step in re.finditer(r"[.\[]", path):
                    yield from _with_tails(False, path[: step.start()], tree)
            elif field not in ("name", "declarator", "left") or "binary" in parent.type:
                yield from _with_tails(False, path + "[]" * (parent.type in _READS_ITEMS), tree)
        for position, child in enumerate(tree.children):
            name = tree.field_name_for_child(position) or ""
            if _WRAPPERS.fullmatch(tree.type):
                stack.append((child, parent, field, written))
            elif child.is_named:
                stack.append((child, tree, name, tree.id not in defining and _writes(tree, name)))


def _path(tree: Any) -> str:
    if tree.type in ("identifier", "this", "shorthand_property_identifier_pattern"):
        return str(tree.text.decode())
    if tree.type not in _STEPS or tree.has_error:
        return ""
    owner, last = tree.named_children[0], tree.named_children[-1]
    while owner.type in ("parenthesized_expression", "qualified_identifier"):
        owner = owner.named_children[-1]
    return _path(owner) + ("[]" if tree.text.endswith(b"]") else f".{last.text.decode()}")


def _writes(tree: Any, field: str) -> bool:
    """Whether a node writes to its child in this field, or takes its address."""
    if tree.type in ("unary_expression", "pointer_expression"):
        return tree.children[0].type in ("&", "delete")
    if tree.type in ("update_expression", "inc_statement", "dec_statement"):
        return True
    return field == "left" and bool(_WRITERS.fullmatch(tree.type))


def _may_bind(parent: Any, field: str) -> bool:
    """Whether a C++ reference may be bound to the child in this field."""
    if parent.type == "init_declarator":
        return bool(field == "value" and parent.children[0].type == "reference_declarator")
    reads_in = parent.type == "binary_expression" and parent.children[1].type == ">>"
    return reads_in or parent.type in ("argument_list", "initializer_list", "return_statement")


def _with_tails(written: bool, path: str, tree: Any) -> Iterator[tuple[bool, str, Any]]:
    path = re.sub(r"^(globalThis|window|global)\.", "", path)
    for start in (0, *(dot.start() for dot in re.finditer(r"\.", path))):
        yield written, path[start:], tree
