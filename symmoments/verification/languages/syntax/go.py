"""Go."""

import re
from typing import Any, ClassVar

from symmoments.verification.languages.form import (
    AUTO,
    REAL_LITERAL,
    WHOLE_LITERAL,
    Dialect,
    Function,
    Node,
    Scalar,
    Type,
    Variable,
    integers,
)
from symmoments.verification.languages.syntax.lowering import (
    Lowering,
    Tree,
    at,
    every,
    has,
    inside,
    text,
)

SCALARS = integers("int{}", "uint{}") | {"int": Scalar("int", 64, True)}
SCALARS |= {"uint": Scalar("uint", 64, True, False), "step": WHOLE_LITERAL}
SCALARS |= {f"float{bits}": Scalar(f"float{bits}", bits) for bits in (32, 64)}
SCALARS |= {"default integer": SCALARS["int"], "default number": SCALARS["float64"]}
SCALARS |= {"length": SCALARS["int"]}
UNTYPED = Type("&", (AUTO,))  # A constant is bound to its very value, which keeps it untyped.


class GoLowering(Lowering):
    grammar = "go"
    dialect = Dialect("Go", SCALARS, zeroes=True)
    constants: ClassVar[dict[str, Any]] = {"true": True, "false": False, "nil": None}
    results: tuple[Variable, ...] = ()  # The named results of the function in hand.

    def type(self, tree: Tree) -> Type:
        if tree is None:
            return AUTO
        if tree.type == "pointer_type":
            return Type("*", (self.type(inside(tree)[0]),))
        if tree.type in ("array_type", "slice_type"):
            return Type("[]", (self.type(at(tree, "element")), self.part(tree, "length")))
        if tree.type == "generic_type":
            given = [text(item) for item in inside(at(tree, "type_arguments"))]
            if all(name == "float64" or name not in SCALARS for name in given):
                return self.type(at(tree, "type"))
        return AUTO if tree.type == "function_type" else Type(text(tree))

    def variables(self, tree: Tree) -> list[Variable]:
        """Those of a list of parameters."""
        found = []
        for item in inside(tree):
            declared = self.type(at(item, "type"))
            declared = Type("[]", (declared, None)) if has(item, "...") else declared
            found += [Variable(text(name), declared) for name in every(item, "name") or [None]]
        return found

    def declare_import_declaration(self, tree: Tree) -> None:
        """Another package under the name `math` is not the standard one."""
        for spec in (s for item in inside(tree) for s in inside(item, "import_spec") or [item]):
            path = text(at(spec, "path"))[1:-1]
            if (text(at(spec, "name")) or path.rpartition("/")[2]) == "math" != path:
                self.unit.imports["math"] = path

    def declare_type_declaration(self, tree: Tree) -> None:
        for spec in inside(tree):
            name, body = text(at(spec, "name")), at(spec, "type")
            if body.type != "struct_type":
                self.unit.alias(name, AUTO if body.type == "interface_type" else self.type(body))
                continue
            struct = self.unit.struct(name)
            twice = struct.place and self.unknown(tree, f"a name with two meanings, {name},")
            struct.place, struct.obstacle = self.place(spec), twice or self.damage(body)
            for generic in self.variables(at(spec, "type_parameters")):
                self.unit.alias(generic.name, Type("generic"))
            for field in inside(inside(body)[0]):
                declared = self.type(at(field, "type"))
                names = list(map(text, every(field, "name")))
                if not names:
                    struct.embedded += (names := [declared.name.rpartition(".")[2]])
                    declared = Type("*", (declared,)) if has(field, "*") else declared
                struct.fields += [Variable(name, declared) for name in names]

    def specs(self, tree: Tree) -> list[Variable]:
        """The variables of `var` or `const`."""
        found = []
        for spec in (
            s for item in inside(tree) for s in (inside(item) if "list" in item.type else [item])
        ):
            names, values = every(spec, "name"), self.each(at(spec, "value"))
            declared = self.type(at(spec, "type"))
            constant = tree.type == "const_declaration"
            declared = UNTYPED if constant and declared == AUTO else declared
            if len(values) != len(names) and (values or constant):
                values = (self.unknown(spec, "this declaration"),) * len(names)
            found += [
                Variable(text(n), declared, values[k] if values else None)
                for k, n in enumerate(names)
            ]
        return found

    def declare_var_declaration(self, tree: Tree) -> None:
        for variable in self.specs(tree):
            self.unit.define(variable)
            if tree.type == "const_declaration":
                self.unit.constants.add(variable.name)

    declare_const_declaration = declare_var_declaration

    def function(self, tree: Tree) -> Function:
        result = at(tree, "result")
        listed = result and result.type == "parameter_list"
        results = self.variables(result) if listed else [Variable("", self.type(result))]
        outer, self.results = self.results, tuple(item for item in results if item.name)
        starts = [self.let(tree, name, None, declared) for name, declared, _ in self.results]
        body = at(tree, "body") and self.node(tree, "block", *starts, self.part(tree, "body"))
        self.results = outer
        types = tuple(item.type for item in results)
        returns = types[0] if len(types) == 1 else Type("()", types)
        name, parameters = text(at(tree, "name")), self.variables(at(tree, "parameters"))
        function = Function(name, parameters, body, self.place(tree), returns)
        function.generics = tuple(item.name for item in self.variables(at(tree, "type_parameters")))
        function.public = name[:1].isupper()
        return function

    def declare_function_declaration(self, tree: Tree) -> None:
        self.unit.add(self.function(tree))

    def declare_method_declaration(self, tree: Tree) -> None:
        function = self.function(tree)
        function.receiver = receiver = self.variables(at(tree, "receiver"))[0]
        self.unit.struct((receiver.type.parts or [receiver.type])[0].name).add(function)

    def on_func_literal(self, tree: Tree) -> Node:
        return self.node(tree, "closure", self.function(tree))

    def on_statement_list(self, tree: Tree) -> Node:
        return self.node(tree, "steps", *self.each(tree))

    def on_int_literal(self, tree: Tree) -> Node:
        return self.number(tree, text(tree), WHOLE_LITERAL)

    def on_float_literal(self, tree: Tree) -> Node:
        return self.number(tree, text(tree), REAL_LITERAL)

    def on_expression_list(self, tree: Tree) -> Node:
        items = self.each(tree)
        return items[0] if len(items) == 1 else self.node(tree, "array", *items)

    def on_var_declaration(self, tree: Tree) -> Node:
        lets = (self.let(tree, name, value, t) for name, t, value in self.specs(tree))
        return self.node(tree, "steps", *lets)

    on_const_declaration = on_var_declaration

    def on_short_var_declaration(self, tree: Tree) -> Node:
        names = tuple(map(text, inside(at(tree, "left"))))
        if len(names) == 1:
            return self.let(tree, names[0], self.part(tree, "right"))
        # The body of a function is in one scope with its parameters.
        top = "func" in tree.parent.parent.parent.type or "method" in tree.parent.parent.parent.type
        return self.node(tree, "redeclare", names, self.part(tree, "right"), top)

    on_assignment_statement = Lowering.on_assignment_expression

    def on_inc_statement(self, tree: Tree) -> Node:
        return self.step(tree, inside(tree)[0], postfix=False)

    on_dec_statement = on_inc_statement

    def on_selector_expression(self, tree: Tree) -> Node:
        return self.node(tree, "member", self.part(tree, "operand"), text(at(tree, "field")))

    def on_index_expression(self, tree: Tree) -> Node:
        return self.node(tree, "index", self.part(tree, "operand"), self.part(tree, "index"))

    def on_call_expression(self, tree: Tree) -> Node:
        name, given = text(at(tree, "function")), inside(at(tree, "arguments"))
        if name == "new" and given:
            return self.node(tree, "address", self.node(tree, "new", self.type(given[0]), ()))
        if name == "make" and len(given) == 2 and given[0].type == "slice_type":
            declared = self.type(at(given[0], "element"))
            return self.node(tree, "filled", declared, self.lower(given[1]), None, False)
        return self.node(tree, "call", self.part(tree, "function"), tuple(map(self.lower, given)))

    def on_composite_literal(self, tree: Tree) -> Node:
        return self.on_literal_value(at(tree, "body"), self.type(at(tree, "type")))

    def on_literal_value(self, tree: Tree, declared: Type = AUTO) -> Node:
        entries = (
            (text(at(item, "key")), self.first(at(item, "value") or item)) for item in inside(tree)
        )
        return self.node(tree, "record", declared, tuple(entries))

    def on_return_statement(self, tree: Tree) -> Node:
        names = [self.node(tree, "name", result.name) for result in self.results]
        named = self.node(tree, "array", *names) if len(names) > 1 else next(iter(names), None)
        return self.node(tree, "return", self.first(tree) or named)

    def started(self, tree: Tree, statement: Node) -> Node:
        return self.node(tree, "block", *filter(None, [self.part(tree, "initializer")]), statement)

    def on_if_statement(self, tree: Tree) -> Node:
        return self.started(tree, super().on_if_statement(tree))

    def on_for_statement(self, tree: Tree) -> Node:
        header, body = inside(tree)[0], self.part(tree, "body")
        if header.type == "for_clause":
            return self.counted(tree, header, "initializer", "update")
        if header.type != "range_clause":
            return self.node(
                tree, "loop", self.lower(header) if header.type != "block" else None, body, None
            )
        names = self.each(at(header, "left"))
        if not has(header, ":=") or not names:
            return self.unknown(header)
        items = self.call(tree, "enumerate", self.part(header, "right"))
        return self.node(tree, "each", self.node(tree, "array", *names), AUTO, items, body)

    def on_expression_switch_statement(self, tree: Tree) -> Node:
        cases = []
        for case in inside(tree, "expression_case", "default_case"):
            steps = map(self.lower, inside(case, "statement_list"))
            body = self.node(case, "block", *steps, self.node(case, "break"))
            cases.append((self.each(at(case, "value")) or None, body))
        subject = self.part(tree, "value") or self.node(tree, "const", True)
        return self.started(tree, self.node(tree, "switch", subject, tuple(cases)))

    def on_defer_statement(self, tree: Tree) -> Node:
        unlocks = re.fullmatch(r"defer [\w.]+\.R?Unlock\(\)", text(tree))
        return self.node(tree, "steps") if unlocks else self.unknown(tree)
