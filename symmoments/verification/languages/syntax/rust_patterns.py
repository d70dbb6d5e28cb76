"""Rust's patterns, and the expressions that match them."""

from symmoments.verification.languages.form import Node
from symmoments.verification.languages.syntax.lowering import Lowering, Tree, at, has, inside, text


class PatternLowering(Lowering):
    def pattern(self, tree: Tree) -> Node:
        kind, parts = tree.type, [p for p in tree.children if p.is_named or p.type == "_"]
        parts = [part for part in parts if part.type not in ("mutable_specifier", "line_comment")]
        subject = self.node(tree, "name", "the subject")
        if kind == "_" or (kind == "identifier" and not text(tree)[0].isupper()):
            return self.node(tree, "name", text(tree))
        if kind == "mut_pattern":
            return self.pattern(parts[0])
        if kind == "reference_pattern":
            return self.node(tree, "deref", self.pattern(parts[0]))
        if kind in ("tuple_pattern", "slice_pattern", "tuple_struct_pattern"):
            parts = parts[:-1] if parts and text(parts[-1]) == ".." else parts
            if kind != "tuple_struct_pattern":
                return self.node(tree, "array", *map(self.pattern, parts))
            name = text(parts[0]).rpartition("::")[2]
            return self.node(tree, "variant", name, *map(self.pattern, parts[1:]))
        if kind == "struct_pattern" and not any(has(field, "ref") for field in parts):
            fields = inside(tree, "field_pattern")
            return self.node(tree, "record", *map(self.field_pattern, fields))
        if kind == "range_pattern" and len(parts) == 2:
            low, high = map(self.lower, parts)
            return self.node(
                tree, "test", self.within(tree, subject, low, high, not has(tree, ".."))
            )
        if kind == "or_pattern":
            sides = [self.pattern(part) for part in parts]
            if len(sides) == 2 and all(side.kind == "test" for side in sides):
                return self.node(tree, "test", self.node(tree, "or", *(s.parts[0] for s in sides)))
        if kind.endswith(("_literal", "identifier")):
            return self.node(
                tree, "test", self.node(tree, "binary", "==", subject, self.lower(tree))
            )
        return self.unknown(tree)

    def field_pattern(self, tree: Tree) -> tuple[str, Node]:
        name, inner = text(at(tree, "name")), at(tree, "pattern")
        return name, self.pattern(inner) if inner else self.node(tree, "name", name)

    def within(self, tree: Tree, value: Node, low: Node, high: Node, inclusive: bool) -> Node:
        held = self.node(tree, "name", "the value")
        above = self.node(tree, "binary", "<=", low, held)
        below = self.node(tree, "binary", "<=" if inclusive else "<", held, high)
        return self.node(
            tree, "block", self.let(tree, "the value", value), self.node(tree, "and", above, below)
        )

    def on_negative_literal(self, tree: Tree) -> Node:
        return self.node(tree, "unary", "-", self.first(tree))

    def on_let_condition(self, tree: Tree) -> Node:
        return self.node(
            tree, "matches", self.pattern(at(tree, "pattern")), self.part(tree, "value")
        )

    def on_match_expression(self, tree: Tree) -> Node:
        arms = []
        for arm in inside(at(tree, "body"), "match_arm"):
            head = at(arm, "pattern")
            arms.append(
                (
                    self.pattern(head.children[0]),
                    self.part(head, "condition"),
                    self.part(arm, "value"),
                )
            )
        return self.node(tree, "match", self.part(tree, "value"), tuple(arms))

    def on_try_expression(self, tree: Tree) -> Node:
        held = self.node(tree, "name", "the value")
        arms = [(self.node(tree, "variant", name, held), None, held) for name in ("Ok", "Some")]
        arms.append((held, None, self.node(tree, "return", held)))
        return self.node(tree, "match", self.first(tree), tuple(arms))
