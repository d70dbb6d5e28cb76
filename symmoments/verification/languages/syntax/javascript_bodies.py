"""JavaScript's functions. Its every number is a double, and its every function a closure."""

import re
from collections.abc import Iterator
from typing import Any, ClassVar

from symmoments.verification.languages.form import (
    AUTO,
    DOUBLE,
    Dialect,
    Function,
    Node,
    Struct,
    Variable,
    within,
)
from symmoments.verification.languages.machine.values import NOTHING
from symmoments.verification.languages.syntax.lowering import (
    Lowering,
    Tree,
    at,
    every,
    has,
    inside,
    text,
)

FUNCTIONS = ("function_declaration", "function_expression", "arrow_function", "method_definition")
_ALL_ARGUMENTS = re.compile(r"\barguments\b(?!\.length)")


def var_declarators(steps: list[Tree]) -> Iterator[Tree]:
    """Those of each `var` in these statements, however deep, but not in an inner function."""
    level = list(steps)
    for item in level:
        if item.type == "variable_declaration":
            yield from inside(item)
        level += inside(item) if item.type not in FUNCTIONS else []


def _assigns(body: Node, parameters: list[Variable]) -> bool:
    changes = (node for node in within(body) if node.kind in ("assign", "update"))
    targets = [node.parts[node.kind == "update"] for node in changes]
    written = {n.parts[0] for t in targets for n in within(t) if n.kind == "name"}
    return any(n.parts[0] in written for n in within(parameters) if n.kind == "name")


class JavaScriptBodies(Lowering):
    grammar = "javascript"
    dialect = Dialect(
        "JavaScript",
        {"double": DOUBLE, "step": DOUBLE, "length": DOUBLE},
        copies=False,
        reads_target_first=True,
        dynamic=True,
    )
    names = ("identifier", "this", "shorthand_property_identifier")
    blocks = ("statement_block",)
    constants: ClassVar[dict[str, Any]] = {
        **Lowering.constants,
        "null": None,
        "undefined": NOTHING,
    }

    def function(self, tree: Tree) -> Function:
        body, place = at(tree, "body"), self.place(tree)
        given = inside(at(tree, "parameters")) or every(tree, "parameter")
        parameters = [
            Variable(self.pattern(at(item, "left") or item), AUTO, self.part(item, "right"))
            for item in given
        ]
        if has(tree, "async", "*"):
            lowered = self.unknown(tree, "a generator or an async function")
        elif body.type == "statement_block":
            lowered = self.body(body, inside(body), [text(at(p, "left") or p) for p in given])
        else:
            lowered = self.node(tree, "return", self.lower(body))
        if _ALL_ARGUMENTS.search(text(body)) and _assigns(lowered, parameters):
            lowered = self.unknown(tree, "a change to a parameter, which `arguments` may share,")
        function = Function(text(at(tree, "name")), parameters, lowered, place)
        function.receiver = None if tree.type == "arrow_function" else Variable("this")
        function.getter = tree.type == "method_definition" and any(
            c.type == "get" for c in tree.children
        )
        return function

    def body(self, tree: Tree, steps: list[Tree], parameters: Any = ()) -> Node:
        """A function's body, with each `var` hoisted to its top."""
        if tree.has_error:
            return self.lower(tree)
        names = [text(at(declarator, "name")) for declarator in var_declarators(steps)]
        lets = [
            self.let(tree, name, None) for name in dict.fromkeys(names) if name not in parameters
        ]
        return self.node(tree, "block", *lets, *self.hoisted(steps))

    def hoisted(self, steps: list[Tree]) -> list[Node]:
        return list(map(self.lower, sorted(steps, key=lambda s: s.type != "function_declaration")))

    def on_statement_block(self, tree: Tree) -> Node:
        return self.node(tree, "block", *self.hoisted(inside(tree)))

    def pattern(self, tree: Tree) -> Node:
        if tree.type.endswith("assignment_pattern"):
            return self.node(
                tree, "default", self.pattern(at(tree, "left")), self.part(tree, "right")
            )
        if tree.type == "array_pattern" and not re.search(r"[\[,]\s*,", text(tree)):
            return self.node(tree, "array", *map(self.pattern, inside(tree)))
        if tree.type == "object_pattern":
            fields = [
                (
                    text(at(item, "key") or at(item, "left") or item),
                    self.pattern(at(item, "value") or item),
                )
                for item in inside(tree)
            ]
            return self.node(tree, "record", *fields)
        named = tree.type in ("identifier", "shorthand_property_identifier_pattern")
        return self.node(tree, "name", text(tree)) if named else self.unknown(tree)

    def on_function_expression(self, tree: Tree) -> Node:
        return self.node(tree, "closure", self.function(tree))

    on_arrow_function = on_function_expression

    def on_function_declaration(self, tree: Tree) -> Node:
        return self.let(tree, text(at(tree, "name")), self.on_function_expression(tree))

    def on_lexical_declaration(self, tree: Tree) -> Node:
        pairs = (
            (self.pattern(at(item, "name")), self.part(item, "value")) for item in inside(tree)
        )
        return self.node(
            tree, "steps", *(self.node(tree, "let", p, AUTO, value) for p, value in pairs)
        )

    def on_variable_declaration(self, tree: Tree) -> Node:
        given = (item for item in inside(tree) if at(item, "value"))
        steps = (self.node(i, "assign", self.part(i, "name"), self.part(i, "value")) for i in given)
        return self.node(tree, "steps", *steps)

    def on_number(self, tree: Tree) -> Node:
        return self.number(tree, text(tree), DOUBLE)

    def on_template_string(self, tree: Tree) -> Node:
        return self.unknown(tree, "text made from the data")

    def on_sequence_expression(self, tree: Tree) -> Node:
        return self.node(tree, "steps", *self.each(tree))

    def on_member_expression(self, tree: Tree) -> Node:
        if at(tree, "optional_chain"):
            return self.unknown(tree, "the operator ?.")
        return self.node(tree, "member", self.part(tree, "object"), text(at(tree, "property")))

    def on_super(self, tree: Tree) -> Node:
        return self.node(tree, "base")

    def on_subscript_expression(self, tree: Tree) -> Node:
        return self.node(tree, "index", self.part(tree, "object"), self.part(tree, "index"))

    def on_call_expression(self, tree: Tree) -> Node:
        callee, arguments = self.part(tree, "function"), self.each(at(tree, "arguments"))
        bound = callee.kind == "member" and text(tree).endswith(".bind(this)")
        if bound and callee.parts[0].kind == "closure" and "arguments" not in text(tree):
            inner: Node = callee.parts[0]
            inner.parts[0].receiver = None  # It is an arrow function in all but name.
            return inner
        return self.node(tree, "call", callee, arguments)

    def on_new_expression(self, tree: Tree) -> Node:
        declared = AUTO._replace(name=text(at(tree, "constructor")))
        return self.node(tree, "new", declared, self.each(at(tree, "arguments")))

    def on_array(self, tree: Tree) -> Node:
        holes = re.search(r"[\[,]\s*,", text(tree))
        return self.unknown(tree) if holes else self.node(tree, "array", *self.each(tree))

    on_array_pattern = on_array
    on_augmented_assignment_expression = Lowering.on_assignment_expression

    def on_object(self, tree: Tree) -> Node:
        entries = []
        for item in inside(tree):
            key = at(item, "key") or at(item, "name") or item
            if item.type == "spread_element":
                entries.append(("...", self.first(item)))
            elif key.type == "computed_property_name" or any(
                c.type == "set" for c in item.children
            ):
                return self.unknown(item)
            elif item.type == "method_definition":
                entries.append((text(key), self.on_function_expression(item)))
            else:
                entries.append((text(key).strip("'\""), self.lower(at(item, "value") or item)))
        return self.node(tree, "object", Struct("object"), tuple(entries))

    def on_unary_expression(self, tree: Tree) -> Node:
        if has(tree, "typeof"):
            return self.call(tree, "typeof", self.part(tree, "argument"))
        return (
            self.node(tree, "const", NOTHING)
            if text(tree) == "void 0"
            else super().on_unary_expression(tree)
        )

    def binary(self, tree: Tree, symbol: str, left: Node, right: Node) -> Node:
        if symbol == "??":
            held = self.node(tree, "name", "the value")
            absent = self.call(tree, "==", held, self.node(tree, "const", None))
            choice = self.node(tree, "if", absent, right, held)
            return self.node(tree, "block", self.let(tree, "the value", left), choice)
        if symbol in ("==", "!=", "instanceof"):
            test = self.call(tree, symbol.replace("!", "="), left, right)
            return self.node(tree, "unary", "!", test) if symbol == "!=" else test
        return super().binary(tree, {"===": "==", "!==": "!="}.get(symbol, symbol), left, right)

    def on_for_statement(self, tree: Tree) -> Node:
        return self.counted(tree, tree, "initializer", "increment")

    def on_for_in_statement(self, tree: Tree) -> Node:
        if not has(tree, "of") or not has(tree, "let", "const"):
            return self.unknown(tree)
        items, body = self.part(tree, "right"), self.part(tree, "body")
        return self.node(tree, "each", self.pattern(at(tree, "left")), AUTO, items, body)

    def on_switch_statement(self, tree: Tree) -> Node:
        cases = (
            (
                tuple(map(self.lower, every(case, "value"))) or None,
                self.node(case, "steps", *map(self.lower, every(case, "body"))),
            )
            for case in inside(at(tree, "body"))
        )
        return self.node(tree, "switch", self.part(tree, "value"), tuple(cases))
