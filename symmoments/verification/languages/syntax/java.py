"""Java."""

from typing import Any, ClassVar

from symmoments.verification.languages.form import (
    AUTO,
    DOUBLE,
    FLOAT,
    INT,
    Dialect,
    Function,
    Node,
    Scalar,
    Struct,
    Type,
    Variable,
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

_WIDTHS = {"byte": 8, "short": 16, "int": 32, "long": 64}
SCALARS = {name: Scalar(name, bits, True) for name, bits in _WIDTHS.items()}
SCALARS |= {"double": DOUBLE, "float": FLOAT, "step": INT, "length": INT}


def _is(tree: Tree, *words: str) -> bool:
    return any(has(modifiers, *words) for modifiers in inside(tree, "modifiers"))


class JavaLowering(Lowering):
    grammar = "java"
    dialect = Dialect(
        "Java",
        SCALARS,
        copies=False,
        promotes=True,
        implicit_this=True,
        zeroes=True,
        reads_target_first=True,
    )
    blocks = ("block", "constructor_body")
    constants: ClassVar[dict[str, Any]] = {"true": True, "false": False, "null_literal": None}
    owner: Struct

    def type(self, tree: Tree, dimensions: Tree = None) -> Type:
        if tree.type == "array_type":
            declared = self.type(at(tree, "element"), at(tree, "dimensions"))
        elif tree.type in ("generic_type", "scoped_type_identifier"):
            declared = self.type(inside(tree)[0 if tree.type == "generic_type" else -1])
        else:
            declared = Type({"var": "auto", "boolean": "bool"}.get(text(tree), text(tree)))
        for _ in range(text(dimensions).count("[")):
            declared = Type("[]", (declared, None))
        return declared

    def variables(self, tree: Tree) -> list[Variable]:
        declarators = every(tree, "declarator") or [tree]
        return [
            Variable(
                text(at(item, "name")),
                self.type(at(tree, "type"), at(item, "dimensions")),
                self.part(item, "value"),
            )
            for item in declarators
        ]

    def declare_import_declaration(self, tree: Tree, *_: Any) -> None:
        path = text(inside(tree)[0]).split(".")
        if has(tree, "static") and has(tree, "*"):
            functions = ("sqrt", "pow", "abs", "min", "max", "NaN", "isNaN", "isFinite")
            self.unit.imports |= {
                name: f"Double.{name}" for name in functions if path[-1] in "Math Double"
            }
        elif has(tree, "static"):
            self.unit.imports[path[-1]] = ".".join(path[-2:])

    def declare_class_declaration(self, tree: Tree, outer: Struct | None = None) -> None:
        struct = self.unit.struct(text(at(tree, "name")))
        twice = struct.place and self.unknown(tree, f"a name with two meanings, {struct.name},")
        struct.place, struct.obstacle = self.place(tree), twice or self.damage(at(tree, "body"))
        struct.outer = outer.name if outer else ""
        struct.bases = [self.type(base).name for base in inside(at(tree, "superclass"))]
        for interfaces in inside(at(tree, "interfaces")):
            struct.interfaces = [self.type(name).name for name in inside(interfaces)]
        for parameter in inside(at(tree, "type_parameters")):
            struct.aliases[text(inside(parameter)[0])] = AUTO
        self.declare_all(at(tree, "body"), struct)
        marked = [m for m in inside(at(tree, "body"), "method_declaration") if _is(m, "public")]
        if any(text(at(method, "name")) != "toString" for method in marked):
            places = set(map(self.place, marked))  # The rest are for the package's own use.
            for function in (f for overloads in struct.methods.values() for f in overloads):
                function.public = function.place in places and function.public
        if tree.type == "record_declaration":
            self.components(tree, struct)

    declare_record_declaration = declare_interface_declaration = declare_class_declaration

    def components(self, tree: Tree, struct: Struct) -> None:
        """A record's fields, their readers, and its constructor."""
        struct.fields = fields = [self.variables(p)[0] for p in inside(at(tree, "parameters"))]
        this, place = self.node(tree, "name", "this"), self.place(tree)
        self.owner = struct
        compact = inside(at(tree, "body"), "compact_constructor_declaration")
        steps = [self.part(constructor, "body") for constructor in compact]
        for name, declared, _ in fields:
            member = self.node(tree, "member", this, name)
            steps.append(self.node(tree, "assign", member, self.node(tree, "name", name)))
            if name not in struct.methods:
                body = self.node(tree, "return", member)
                struct.add(Function(name, [], body, place, declared, receiver=Variable("this")))
        types = [field.type for field in fields]
        if all([p.type for p in made.parameters] != types for made in struct.constructors):
            body = self.node(tree, "block", *steps)
            made = Function(struct.name, fields, body, place, AUTO, struct.name, Variable("this"))
            struct.constructors.append(made)

    def declare_field_declaration(self, tree: Tree, struct: Struct | None = None) -> None:
        if not struct:
            return
        self.owner = struct
        if _is(tree, "static") or tree.type == "constant_declaration":
            struct.statics |= {variable.name: variable for variable in self.variables(tree)}
        else:
            struct.fields += self.variables(tree)

    declare_constant_declaration = declare_field_declaration

    def declare_block(self, tree: Tree, struct: Struct | None = None) -> None:
        if struct:
            struct.obstacle = self.unknown(tree, "an initializer block")

    declare_static_initializer = declare_block

    def declare_method_declaration(self, tree: Tree, struct: Struct | None = None) -> None:
        if not struct:
            return
        self.owner = struct
        parameters = [
            self.variables(item)[0] if at(item, "name") else self.spread(item)
            for item in inside(at(tree, "parameters"))
        ]
        returns = self.type(at(tree, "type")) if at(tree, "type") else AUTO
        returns = AUTO if returns.name in ("Double", "Float") else returns  # A number, or null.
        name, body = text(at(tree, "name")), self.part(tree, "body")
        function = Function(name, parameters, body, self.place(tree), returns, struct.name)
        function.receiver = None if _is(tree, "static") else Variable("this")
        function.public = not _is(tree, "private", "protected")
        function.virtual = not _is(tree, "private", "static")
        if tree.type == "method_declaration":
            struct.add(function)
            return
        for call in inside(at(tree, "body"), "explicit_constructor_invocation"):
            own = text(at(call, "constructor")) == "this"
            arguments = self.node(call, "new", AUTO, self.each(at(call, "arguments")))
            function.initializers |= dict.fromkeys(
                [struct.name] if own else struct.bases, arguments
            )
        struct.constructors.append(function)

    def spread(self, tree: Tree) -> Variable:
        *_, declared, declarator = [tree, *inside(tree)]
        return Variable(text(declarator), Type("[]", (self.type(declared), None)))

    declare_constructor_declaration = declare_method_declaration

    def on_explicit_constructor_invocation(self, tree: Tree) -> Node:
        return self.node(tree, "steps")

    def on_super(self, tree: Tree) -> Node:
        return self.node(tree, "name", next(iter(self.owner.bases), "Object"))

    def on_local_variable_declaration(self, tree: Tree) -> Node:
        lets = (self.let(tree, name, value, t) for name, t, value in self.variables(tree))
        return self.node(tree, "steps", *lets)

    def on_decimal_integer_literal(self, tree: Tree) -> Node:
        digits = text(tree).rstrip("lL")
        return self.number(tree, digits, SCALARS["int" if digits == text(tree) else "long"])

    on_hex_integer_literal = on_octal_integer_literal = on_decimal_integer_literal

    def on_decimal_floating_point_literal(self, tree: Tree) -> Node:
        return self.number(
            tree, text(tree).rstrip("fFdD"), FLOAT if text(tree)[-1] in "fF" else DOUBLE
        )

    on_hex_floating_point_literal = on_decimal_floating_point_literal

    def on_field_access(self, tree: Tree) -> Node:
        inherited = at(tree, "object").type == "super"
        owner = self.node(tree, "name", "this") if inherited else self.part(tree, "object")
        return self.node(tree, "member", owner, text(at(tree, "field")))

    def on_array_access(self, tree: Tree) -> Node:
        return self.node(tree, "index", self.part(tree, "array"), self.part(tree, "index"))

    def on_method_invocation(self, tree: Tree) -> Node:
        name, owner = text(at(tree, "name")), self.part(tree, "object")
        callee = self.node(tree, *(("member", owner, name) if owner else ("function", name)))
        return self.node(tree, "call", callee, self.each(at(tree, "arguments")))

    def on_object_creation_expression(self, tree: Tree) -> Node:
        if inside(tree, "class_body"):
            return self.unknown(tree, "an anonymous class")
        return self.node(tree, "new", self.type(at(tree, "type")), self.each(at(tree, "arguments")))

    def on_array_creation_expression(self, tree: Tree) -> Node:
        declared, sizes = self.type(at(tree, "type")), every(tree, "dimensions")
        if len(sizes) != 1 or text(sizes[0]).replace(" ", "").startswith("[]["):
            return self.unknown(tree, "an array of arrays")
        if value := at(tree, "value"):
            return self.on_array_initializer(value, Type("[]", (declared, None)))
        return self.node(tree, "filled", declared, self.first(sizes[0]), None, False)

    def on_array_initializer(self, tree: Tree, declared: Type = AUTO) -> Node:
        return self.node(tree, "record", declared, tuple(("", item) for item in self.each(tree)))

    def on_for_statement(self, tree: Tree) -> Node:
        return self.counted(tree, tree, "init", "update")

    def on_enhanced_for_statement(self, tree: Tree) -> Node:
        name, items, body = (self.part(tree, field) for field in ("name", "value", "body"))
        return self.node(tree, "each", name, self.type(at(tree, "type")), items, body)

    def on_assert_statement(self, tree: Tree) -> Node:
        return self.check(tree, self.first(tree))

    def on_try_statement(self, tree: Tree) -> Node:
        if inside(tree, "catch_clause"):
            return self.unknown(tree)
        return self.node(tree, "finally", self.part(tree, "body"), self.first(inside(tree)[-1]))

    def on_synchronized_statement(self, tree: Tree) -> Node:
        return self.lower(at(tree, "body"))

    def on_switch_expression(self, tree: Tree) -> Node:
        cases = []
        for group in inside(at(tree, "body")):
            if group.type == "switch_rule":
                return self.unknown(tree, "a switch with arrows")
            labels = inside(group, "switch_label")
            steps = (self.lower(item) for item in inside(group) if item.type != "switch_label")
            cases += [(self.each(label) or None, self.node(label, "steps")) for label in labels]
            cases.append(((), self.node(group, "steps", *steps)))
        return self.node(tree, "switch", self.part(tree, "condition"), tuple(cases))
