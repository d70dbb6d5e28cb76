"""The top of a JavaScript file: classes, prototypes, wrappers and exports."""

import re

from symmoments.verification.languages.form import (
    AUTO,
    Function,
    Node,
    Struct,
    Variable,
)
from symmoments.verification.languages.syntax.javascript_bodies import (
    FUNCTIONS,
    JavaScriptBodies,
    var_declarators,
)
from symmoments.verification.languages.syntax.lowering import (
    Tree,
    at,
    has,
    inside,
    text,
)

# Modules that are one function of the standard library's.
_MODULES = re.compile(r"@stdlib/math[-/]base[-/]\w+[-/](is-nan|is-finite|sqrt|abs|pow|min|max)")
_BUILT_IN = r"(Math|Number)\.[a-z]\w+|isFinite|isNaN"


class JavaScriptLowering(JavaScriptBodies):
    def read(self, source: str) -> None:
        super().read(source)
        for path, place in (self.unit.lent | self.unit.written).items():
            if match := re.fullmatch(r"([\w$]+)\.prototype", path):
                change = Node("unknown", ("this change to a prototype is not followed",), place)
                self.unit.struct(match[1]).obstacle = change

    def declare_export_statement(self, tree: Tree) -> None:
        for child in inside(tree):
            if not self.definition(text(at(child, "name")) or "default", child):
                self.declare(child)

    def declare_function_declaration(self, tree: Tree) -> None:
        self.definition(text(at(tree, "name")), tree)

    declare_class_declaration = declare_function_declaration

    def definition(self, name: str, tree: Tree) -> bool:
        """Take in a function or a class, if this is one."""
        if tree.type in ("class", "class_declaration"):
            self.struct(name, tree)
        elif tree.type in FUNCTIONS:
            function = self.function(tree)
            function.name = name
            self.unit.add(function)
            if function.receiver and re.search(r"\bthis\b", text(tree)):
                struct = self.unit.struct(name)
                struct.place, struct.constructors = self.place(tree), [function]
        return tree.type in (*FUNCTIONS, "class", "class_declaration")

    def declare_variable_declaration(self, tree: Tree) -> None:
        for item in inside(tree):
            name, value = text(at(item, "name")), at(item, "value")
            if text(value).startswith("require") and (module := _MODULES.search(text(value))):
                self.unit.imports[name] = "Math." + module[1].replace("-", "")
            elif has(tree, "const") and re.fullmatch(_BUILT_IN, text(value)):
                self.unit.imports[name] = text(value)
            elif at(item, "name").type == "object_pattern" and text(value) == "Math":
                self.unit.imports |= {n: f"Math.{n}" for n in map(text, inside(at(item, "name")))}
            elif not text(value).startswith("require") and not (
                value and self.definition(name, value)
            ):
                self.unit.define(Variable(name, AUTO, value and self.lower(value)))

    declare_lexical_declaration = declare_variable_declaration

    def declare_expression_statement(self, tree: Tree) -> None:
        """At the top of a file: a wrapper, an export, or a method put on a prototype."""
        inner = inside(tree)[0]
        while inner.type in ("parenthesized_expression", "unary_expression"):
            inner = inside(inner)[-1]
        if inner.type == "call_expression":
            self.wrapper(inner)
        elif "assignment" in inner.type or inner.type == "update_expression":
            self.assignment(inner)

    def declare_if_statement(self, tree: Tree) -> None:
        """A `var` in a block at the top of a file sets a global."""
        for declarator in var_declarators([tree]):
            self.unit.written[text(at(declarator, "name"))] = self.place(declarator)

    declare_try_statement = declare_for_statement = declare_for_in_statement = declare_if_statement
    declare_statement_block = declare_while_statement = declare_if_statement
    declare_switch_statement = declare_do_statement = declare_if_statement

    def wrapper(self, call: Tree) -> None:
        """A function that is called at once holds declarations."""
        callee = at(call, "function")
        while callee.type in ("parenthesized_expression", "member_expression"):
            callee = inside(callee)[0]
        for function in (callee, *inside(at(call, "arguments"))):
            if function.type in FUNCTIONS and callee.type in FUNCTIONS:
                self.declare_all(at(function, "body"))

    def assignment(self, tree: Tree) -> None:
        path, value = re.split(r"[.\[]", text(inside(tree)[0])), at(tree, "right")
        plain = tree.type == "assignment_expression"
        if path[0] in ("module", "exports", "window", "global", "globalThis", "root", "this"):
            name = text(at(value, "name")) if value else ""
            if plain:
                self.definition(name or path[-1].replace("exports", "default"), value)
        elif plain and path[1:2] == ["prototype"] and len(path) <= 3:
            self.defining.add(tree.id)
            struct = self.unit.struct(path[0])
            if len(path) == 3:
                self.method(struct, path[2], value, replace=True)
            elif value.type == "object":
                for item in inside(value):
                    name = text(at(item, "key") or at(item, "name"))
                    self.method(struct, name, at(item, "value") or item, replace=True)
            else:
                struct.obstacle = self.unknown(tree, "this change to a prototype")
        elif plain and len(path) == 2 and path[0] in self.unit.structs:
            self.defining.add(tree.id)
            self.unit.structs[path[0]].statics[path[1]] = Variable(path[1], AUTO, self.lower(value))
        elif plain and len(path) == 1 and self.definition(path[0], value):
            self.defining.add(tree.id)
        else:
            change = self.unknown(tree, f"this change to {path[0]}")
            self.unit.globals[path[0]] = Variable(path[0], AUTO, change)

    def method(self, struct: Struct, name: str, tree: Tree, replace: bool = False) -> None:
        if name == "constructor" and replace:
            return
        if tree.type in FUNCTIONS:
            function = self.function(tree)
        else:  # Another name for a method, or else a value that is not followed.
            same = struct.methods.get(text(tree).removeprefix(f"{struct.name}.prototype."))
            unknown = Function(name, [], self.unknown(tree), self.place(tree), getter=True)
            function = Function(**vars(same[0])) if same else unknown
        function.name, function.owner = name, struct.name
        function.public = not name.startswith(("#", "_"))
        if has(tree, "set"):
            function.name, function.public = f"set {name}", False
            struct.methods.setdefault(name, [function])
        elif name == "constructor":
            struct.constructors = [function]
        else:
            struct.methods[name] = [function]
        if has(tree, "static"):
            function.receiver = None

    def struct(self, name: str, tree: Tree) -> None:
        struct, body = self.unit.struct(name), at(tree, "body")
        twice = struct.place and self.unknown(tree, f"a name with two meanings, {name},")
        struct.place, struct.obstacle = (
            self.place(tree),
            struct.obstacle or twice or self.damage(body),
        )
        struct.bases = [text(inside(clause)[0]) for clause in inside(tree, "class_heritage")]
        for member in inside(body):
            key = text(at(member, "name") or at(member, "property"))
            if member.type == "method_definition":
                self.method(struct, key, member)
                if key == "constructor":
                    self.inherit(struct, member)
            elif member.type != "field_definition":
                struct.obstacle = self.unknown(member)
            elif has(member, "static"):
                struct.statics[key] = Variable(key, AUTO, self.part(member, "value"))
            else:
                struct.fields.append(Variable(key, AUTO, self.part(member, "value")))

    def inherit(self, struct: Struct, constructor: Tree) -> None:
        """Take a leading `super(...)` as the base's initializer."""
        steps = inside(at(constructor, "body"))
        if struct.bases and steps and text(steps[0]).startswith("super("):
            arguments = self.each(at(inside(steps[0])[0], "arguments"))
            made = struct.constructors[0]
            made.initializers[struct.bases[0]] = self.node(steps[0], "new", AUTO, arguments)
            made.body = self.body(at(constructor, "body"), steps[1:])
