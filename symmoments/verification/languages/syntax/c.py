"""C's statements and expressions."""

import re

from symmoments.verification.languages.form import (
    AUTO,
    Node,
    Type,
    within,
)
from symmoments.verification.languages.syntax.c_declarations import SCALARS, CDeclarations
from symmoments.verification.languages.syntax.lowering import (
    Lowering,
    Tree,
    at,
    every,
    has,
    inside,
    text,
)


class CLowering(CDeclarations):
    def on_declaration(self, tree: Tree) -> Node:
        if has(tree, "static", "extern") and not has(tree, "const", "constexpr"):
            return self.unknown(tree, "a static variable")
        lets = (self.let(tree, name, value, t) for name, t, value in self.variables(tree))
        return self.node(tree, "steps", *lets)

    def on_number_literal(self, tree: Tree) -> Node:
        spelling = text(tree).lower()
        hexadecimal = "x" in spelling
        real = bool(re.search("[.p]" if hexadecimal else "[.e]", spelling))
        digits = spelling.lstrip("+-").rstrip("fl" if real else "ul")
        suffix = spelling.lstrip("+-")[len(digits) :]
        name = {"f": "float", "l": "long double"}.get(suffix, "double")
        if not real:
            name = (
                "unsigned " * ("u" in suffix) + ["int", "long", "long long"][suffix.count("l") % 3]
            )
        number = self.number(tree, digits, SCALARS[name])
        too_wide = number.kind != "const" or number.parts[0].value > SCALARS[name].limits[1]
        if not real and too_wide and not hexadecimal:
            number = self.number(tree, digits, SCALARS["unsigned " * ("u" in suffix) + "long"])
        elif not real and too_wide:
            return self.unknown(tree, "this number")
        return self.node(tree, "unary", "-", number) if spelling[0] == "-" else number

    on_pointer_expression = Lowering.on_unary_expression
    on_conditional_expression = Lowering.on_ternary_expression

    def binary(self, tree: Tree, symbol: str, left: Node, right: Node) -> Node:
        symbol = {"and": "&&", "or": "||"}.get(symbol, symbol)
        if symbol not in ("&&", "||") and _clash(left, right):
            return self.unknown(tree, "an expression with no fixed order")
        return super().binary(tree, symbol, left, right)

    def on_assignment_expression(self, tree: Tree) -> Node:
        node = super().on_assignment_expression(tree)
        if self.dialect.name == "C" and _clash(self.part(tree, "left"), self.part(tree, "right")):
            return self.unknown(tree, "an assignment with no fixed order")
        return node

    def on_comma_expression(self, tree: Tree) -> Node:
        return self.node(tree, "steps", *self.each(tree))

    def on_field_expression(self, tree: Tree) -> Node:
        name = self.last_name(at(tree, "field"))
        return self.node(tree, "member", self.part(tree, "argument"), name)

    def on_subscript_expression(self, tree: Tree) -> Node:
        position = self.part(tree, "index") or self.first(at(tree, "indices"))
        return self.node(tree, "index", self.part(tree, "argument"), position)

    def on_sizeof_expression(self, tree: Tree) -> Node:
        if declared := at(tree, "type"):
            return self.node(tree, "sizeof", self.type(declared))
        return self.node(tree, "sizeof value", self.part(tree, "value"))

    def on_call_expression(self, tree: Tree) -> Node:
        callee, arguments = self.part(tree, "function"), self.each(at(tree, "arguments"))
        if text(at(tree, "function")) == "assert" and len(arguments) == 1:
            test = arguments[0]
            explained = test.kind == "and" and isinstance(test.parts[1].parts[0], str)
            return self.check(
                tree, test.parts[0] if explained and test.parts[1].kind == "const" else test
            )
        if any(_clash(a, b) for k, a in enumerate(arguments) for b in arguments[:k]):
            return self.unknown(tree, "a call whose arguments have no fixed order")
        return self.node(tree, "call", callee, arguments)

    def on_initializer_list(self, tree: Tree, declared: Type = AUTO) -> Node:
        entries = []
        for item in inside(tree):
            if item.type == "initializer_pair":
                name = "".join(map(text, every(item, "designator"))).removeprefix(".")
                entries.append((name, self.part(item, "value")))
            else:
                entries.append(("", self.lower(item)))
        return self.node(tree, "record", declared, tuple(entries))

    def on_compound_literal_expression(self, tree: Tree) -> Node:
        return self.on_initializer_list(at(tree, "value"), self.type(at(tree, "type")))

    def on_for_statement(self, tree: Tree) -> Node:
        return self.counted(tree, tree, "initializer", "update")

    def on_switch_statement(self, tree: Tree) -> Node:
        cases = []
        for case in inside(at(tree, "body")):
            if case.type != "case_statement":
                return self.unknown(case, "a statement outside a case")
            label, steps = self.part(case, "value"), self.each(case)
            cases.append(
                ((label,) if label else None, self.node(case, "steps", *steps[bool(label) :]))
            )
        return self.node(tree, "switch", self.part(tree, "condition"), tuple(cases))


def _clash(left: Node, right: Node) -> bool:
    """Whether one side writes what the other names, as in `n * ++n`."""
    for one, other in ((left, right), (right, left)):
        writes = (node for node in within(one) if node.kind in ("assign", "update"))
        written = {_spelling(node.parts[node.kind == "update"]) for node in writes}
        if written and any(_spelling(node) in written for node in within(other)):
            return True
    return False


def _spelling(node: Node) -> str:
    """The last name in a place: `s->n` may be `t->n`, and `this->n` is `n`."""
    while node.kind in ("index", "deref"):
        node = node.parts[0]
    if node.kind == "member" and node.parts[0].parts != ("this",):
        return f".{node.parts[1]}"
    return str(node.parts[-1]) if node.kind in ("name", "member") else f"{id(node)}"
