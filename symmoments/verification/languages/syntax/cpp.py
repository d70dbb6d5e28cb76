"""What C++ adds to C's statements and expressions."""

from symmoments.verification.languages.form import (
    AUTO,
    Node,
)
from symmoments.verification.languages.syntax.cpp_declarations import CppDeclarations
from symmoments.verification.languages.syntax.lowering import Tree, at, has, inside, text


class CppLowering(CppDeclarations):
    def on_argument_list(self, tree: Tree) -> Node:
        return self.node(tree, "new", AUTO, self.each(tree))

    def on_declaration(self, tree: Tree) -> Node:
        declarator = at(tree, "declarator")
        inner, declared = self.declared(self.type(at(tree, "type")), declarator)
        if inner and inner.type == "structured_binding_declarator":
            pattern = self.node(tree, "array", *self.each(inner))
            return self.node(tree, "let", pattern, declared, self.part(declarator, "value"))
        if self.is_prototype(tree):  # `Stats copy(other);` is parsed as a function's.
            names = [text(item) for item in inside(at(inner, "parameters"))]
            if not names or not all(map(str.isidentifier, names)):
                return self.unknown(tree)
            value = self.node(
                tree, "new", declared, tuple(self.node(tree, "name", n) for n in names)
            )
            return self.let(tree, text(at(inner, "declarator")), value, declared)
        steps = super().on_declaration(tree)
        if has(tree, "static") and not has(tree, "constexpr") and steps.kind == "steps":
            return steps._replace(parts=tuple(let._replace(kind="once") for let in steps.parts))
        return steps

    def on_using_declaration(self, tree: Tree) -> Node:
        self.declare_using_declaration(tree)
        return self.node(tree, "steps")

    on_static_assert_declaration = on_using_declaration

    def on_condition_clause(self, tree: Tree) -> Node:
        plain = not at(tree, "initializer") and at(tree, "value").type != "declaration"
        return self.lower(at(tree, "value")) if plain else self.unknown(tree)

    def on_primitive_type(self, tree: Tree) -> Node:
        return self.node(tree, "name", self.type(tree).name)

    def on_template_function(self, tree: Tree) -> Node:
        return self.node(tree, "name", self.last_name(tree))

    def on_qualified_identifier(self, tree: Tree) -> Node:
        scope, name, inner = self.scope(tree), self.last_name(tree), tree
        while at(inner, "name").type == "qualified_identifier":
            inner = at(inner, "name")
        if scope == "numeric_limits" and (given := inside(at(at(inner, "scope"), "arguments"))):
            scope = self.type(given[0]).name
        elif scope == "std" and name == "abs":
            scope = "Math"
        elif (
            scope not in (*self.unit.structs, *self.unit.aliases, *self.template)
            or name in self.unit.structs
        ):
            return self.node(tree, "global", name, scope == "std")
        return self.node(tree, "member", self.node(tree, "name", scope), name)

    def on_call_expression(self, tree: Tree) -> Node:
        call, callee = super().on_call_expression(tree), at(tree, "function")
        while callee.type in ("qualified_identifier", "field_expression"):
            if at(callee, "field") and at(callee, "field").type == "qualified_identifier":
                return self.unknown(tree, "a call of a base's method through an object")
            callee = at(callee, "name") or at(callee, "field")
        if call.kind != "call" or not callee.type.startswith("template_"):
            return call
        name, given = self.last_name(callee), inside(at(callee, "arguments"))
        if name in self.unit.structs and not self.instantiates(name, given):
            return self.unknown(tree, "a template of another type")
        types = tuple(map(self.type, inside(at(callee, "arguments"))))
        return call._replace(parts=(*call.parts, types))

    def on_new_expression(self, tree: Tree) -> Node:
        if at(tree, "declarator") or at(tree, "placement"):
            return self.unknown(tree)
        declared, given = self.type(at(tree, "type")), self.part(tree, "arguments")
        made = given._replace(parts=(declared, given.parts[1])) if given else self.unknown(tree)
        return self.node(tree, "address", made)

    def on_lambda_expression(self, tree: Tree) -> Node:
        captures = text(at(tree, "captures")).strip("[]").split(",")
        if any(c.strip() not in ("", "this") and not c.strip().startswith("&") for c in captures):
            return self.unknown(tree, "a lambda that captures by value")
        declarator = at(tree, "declarator") or tree
        function = self.function(tree, declarator, AUTO)
        for trailing in inside(declarator, "trailing_return_type"):
            function.returns = self.type(inside(trailing)[0])
        return self.node(tree, "closure", function)

    def on_for_range_loop(self, tree: Tree) -> Node:
        name, declared = self.declared(self.type(at(tree, "type")), at(tree, "declarator"))
        items, body = self.part(tree, "right"), self.part(tree, "body")
        return self.node(tree, "each", self.lower(name), declared, items, body)
