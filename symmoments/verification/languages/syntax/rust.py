"""Rust. Its patterns are in `rust_patterns`."""

import re
from dataclasses import replace
from typing import Any

from symmoments.verification.languages.form import (
    AUTO,
    REAL_LITERAL,
    WHOLE_LITERAL,
    Dialect,
    Function,
    Node,
    Scalar,
    Struct,
    Type,
    Variable,
    integers,
)
from symmoments.verification.languages.syntax.lowering import (
    Tree,
    at,
    every,
    has,
    inside,
    parsed,
    text,
)
from symmoments.verification.languages.syntax.rust_patterns import PatternLowering

SCALARS = integers("i{}", "u{}") | {f"f{bits}": Scalar(f"f{bits}", bits) for bits in (32, 64)}
SCALARS |= {f"{s}size": Scalar(f"{s}size", 64, True, s == "i") for s in "iu"}
SCALARS |= {f"{s}128": Scalar(f"{s}128", 128, True, s == "i") for s in "iu"}
SCALARS |= {"length": SCALARS["usize"]}
_OPERATORS = {"Add": "+", "Sub": "-", "Mul": "*", "Div": "/"}
_OPERATORS |= {f"{name}Assign": f"{symbol}=" for name, symbol in _OPERATORS.items()}
_ASSERTIONS = {"assert": "", "assert_eq": "==", "assert_ne": "!="}


class RustLowering(PatternLowering):
    grammar = "rust"
    dialect = Dialect("Rust", SCALARS, checks_overflow=True)
    names = ("identifier", "self", "type_identifier", "primitive_type")

    def type(self, tree: Tree) -> Type:
        if tree is None or text(tree) == "_":
            return AUTO
        if tree.type == "reference_type":
            return Type("*", (self.type(at(tree, "type")),))
        if tree.type == "array_type":
            return Type("[]", (self.type(at(tree, "element")), self.part(tree, "length")))
        if tree.type in ("tuple_type", "unit_type"):
            return Type("()", tuple(map(self.type, inside(tree))))
        if tree.type.startswith("generic_type"):
            name = self.type(at(tree, "type")).name
            given = [
                self.type(t) for t in inside(at(tree, "type_arguments")) if t.type != "lifetime"
            ]
            if name in ("Option", "Result"):
                return Type(name, tuple(given))
            if all(
                item.name in ("f64", "auto") or not re.match(r"[iuf]\d|.size|\d", item.name)
                for item in given
            ):
                return Type(name)
        if tree.type.startswith("scoped_"):
            return Type(text(at(tree, "name")))
        return AUTO if tree.type == "abstract_type" else Type(text(tree))

    def declare_all(self, tree: Tree, *context: Any) -> None:
        attributes = ""
        for item in inside(tree):
            if item.type == "attribute_item":
                attributes += "".join(text(item).split())
                continue
            if not re.search(r"#\[(cfg\(test\)|test)\]", attributes):
                self.declare(item, *context)
            if item.type == "struct_item" and re.search(r"derive\([^)]*\bDefault\b", attributes):
                struct = self.unit.struct(text(at(item, "name")))
                body = self.node(item, "return", self.node(item, "record", Type("Self"), ()))
                struct.add(Function("default", [], body, self.place(item), Type("Self")))
            attributes = ""

    def declare_mod_item(self, tree: Tree, *_: Any) -> None:
        self.declare_all(at(tree, "body"))

    def generics(self, tree: Tree, struct: Struct) -> None:
        for item in inside(at(tree, "type_parameters"), "type_parameter", "const_parameter"):
            name = text(at(item, "name"))
            if item.type == "const_parameter":
                missing = self.lacking(item, name)
                self.unit.globals[name] = Variable(name, self.type(at(item, "type")), missing)
            else:
                default = at(item, "default_type")
                struct.aliases.setdefault(name, self.type(default) if default else Type("f64"))

    def declare_struct_item(self, tree: Tree, *_: Any) -> None:
        struct, body = self.unit.struct(text(at(tree, "name"))), at(tree, "body")
        twice = struct.place and self.unknown(tree, f"a name with two meanings, {struct.name},")
        struct.place = self.place(tree)
        struct.obstacle = struct.obstacle or twice or self.damage(tree)
        self.generics(tree, struct)
        for field in inside(body, "field_declaration"):
            struct.fields.append(Variable(text(at(field, "name")), self.type(at(field, "type"))))
        if body and body.type == "ordered_field_declaration_list":
            struct.fields = [
                Variable(str(k), self.type(t)) for k, t in enumerate(every(body, "type"))
            ]

    def declare_enum_item(self, tree: Tree, *_: Any) -> None:
        self.unit.enums.add(text(at(tree, "name")))

    def declare_impl_item(self, tree: Tree, *_: Any) -> None:
        target = at(tree, "type")
        target = at(target, "type") if target.type == "reference_type" else target
        target = at(target, "type") if target.type == "generic_type" else target
        struct, trait = self.unit.struct(self.type(target).name), at(tree, "trait")
        trait = self.type(at(trait, "type") or trait).name if trait else ""
        struct.interfaces += [trait] if trait else []
        if trait == "Drop":
            struct.obstacle = self.unknown(tree, "a Drop")
        struct.obstacle = struct.obstacle or self.damage(tree)
        self.generics(tree, struct)
        self.declare_all(at(tree, "body"), struct, trait)

    def declare_trait_item(self, tree: Tree, *_: Any) -> None:
        struct = self.unit.struct(name := text(at(tree, "name")))
        self.generics(tree, struct)
        self.declare_all(at(tree, "body"), struct, name)

    def declare_type_item(self, tree: Tree, struct: Struct | None = None, *_: Any) -> None:
        name, declared = text(at(tree, "name")), self.type(at(tree, "type"))
        if struct:  # An associated type may differ from trait to trait.
            struct.aliases[name] = AUTO if name in struct.aliases else declared
        else:
            self.unit.alias(name, declared)

    def declare_const_item(self, tree: Tree, struct: Struct | None = None, *_: Any) -> None:
        name = text(at(tree, "name"))
        variable = Variable(name, self.type(at(tree, "type")), self.part(tree, "value"))
        struct.statics.update({name: variable}) if struct else self.unit.define(variable)

    declare_static_item = declare_const_item

    def function(self, tree: Tree) -> Function:
        body = self.node(tree, "return", self.part(tree, "body"))
        returns = self.type(at(tree, "return_type"))
        function = Function(text(at(tree, "name")), [], body, self.place(tree), returns)
        for item in inside(at(tree, "parameters")):
            if item.type == "self_parameter":
                function.receiver = Variable("self", Type("*") if has(item, "&") else AUTO)
            else:
                pattern = self.pattern(at(item, "pattern") or item)
                function.parameters.append(Variable(pattern, self.type(at(item, "type"))))
        generics = inside(at(tree, "type_parameters"), "type_parameter")
        function.generics = tuple(text(at(item, "name")) for item in generics)
        return function

    def declare_function_item(
        self, tree: Tree, struct: Struct | None = None, trait: str = ""
    ) -> None:
        function = self.function(tree)
        function.public = bool(trait or inside(tree, "visibility_modifier"))
        struct.add(function) if struct else self.unit.add(function)
        if struct and trait in _OPERATORS:
            struct.add(replace(function, name=f"operator{_OPERATORS[trait]}", public=False))

    def on_closure_expression(self, tree: Tree) -> Node:
        if has(tree, "move"):
            return self.unknown(tree, "a closure that moves")
        return self.node(tree, "closure", self.function(tree))

    def on_block(self, tree: Tree) -> Node:
        steps = inside(tree)
        if any(step.type == "label" or text(step).startswith("#[cfg") for step in steps):
            return self.unknown(tree, "a block with a label or a cfg")
        steps = [step for step in steps if step.type != "attribute_item"]
        ended = bool(steps) and text(steps[-1]).endswith(";")
        return self.node(
            tree, "block", *map(self.lower, steps), *[self.node(tree, "steps")] * ended
        )

    def on_integer_literal(self, tree: Tree) -> Node:
        spelling = text(tree)
        suffix = re.search(r"[iu](\d+|size)$" if "x" in spelling else r"[iuf](\d+|size)$", spelling)
        plain = WHOLE_LITERAL if tree.type == "integer_literal" else REAL_LITERAL
        scalar = SCALARS.get(suffix[0], plain) if suffix else plain
        return self.number(tree, spelling.removesuffix(suffix[0]) if suffix else spelling, scalar)

    on_float_literal = on_integer_literal

    def on_boolean_literal(self, tree: Tree) -> Node:
        return self.node(tree, "const", text(tree) == "true")

    def on_const_item(self, tree: Tree) -> Node:
        declared = self.type(at(tree, "type"))
        return self.let(tree, text(at(tree, "name")), self.part(tree, "value"), declared)

    def on_let_declaration(self, tree: Tree) -> Node:
        pattern, value = self.pattern(at(tree, "pattern")), self.part(tree, "value")
        if otherwise := self.part(tree, "alternative"):
            test = self.node(tree, "matches", pattern, value)
            return self.node(tree, "if", test, self.node(tree, "steps"), otherwise)
        if not value and pattern.kind != "name":
            return self.unknown(tree)
        return self.node(tree, "let", pattern, self.type(at(tree, "type")), value)

    def on_scoped_identifier(self, tree: Tree) -> Node:
        path, name = at(tree, "path"), text(at(tree, "name"))
        owner = self.type(path).name
        if owner[:1].isupper() or owner in (*SCALARS, "mem", "libm"):
            return self.node(tree, "member", self.node(tree, "name", owner), name)
        return self.node(tree, "global", name, False)

    def on_generic_function(self, tree: Tree) -> Node:
        return self.lower(at(tree, "function"))

    def on_field_expression(self, tree: Tree) -> Node:
        return self.node(tree, "member", self.part(tree, "value"), text(at(tree, "field")))

    def on_index_expression(self, tree: Tree) -> Node:
        return self.node(tree, "index", *self.each(tree))

    def on_call_expression(self, tree: Tree) -> Node:
        callee, arguments = at(tree, "function"), self.each(at(tree, "arguments"))
        if text(callee) == "Default::default":
            return self.node(tree, "new", AUTO, ())
        span = text(at(callee, "field")) == "contains" and self.part(callee, "value")
        if span and span.kind == "range" and len(arguments) == 1:
            return self.within(tree, arguments[0], *span.parts)
        types = tuple(map(self.type, inside(at(callee, "type_arguments"))))
        return self.node(tree, "call", self.lower(callee), arguments, types)

    def on_type_cast_expression(self, tree: Tree) -> Node:
        declared = self.type(at(tree, "type"))
        cast = self.node(tree, "cast", declared, self.part(tree, "value"))
        return self.unknown(tree, "a cast to an inferred type") if declared == AUTO else cast

    on_compound_assignment_expr = PatternLowering.on_assignment_expression

    def on_reference_expression(self, tree: Tree) -> Node:
        return self.node(tree, "address", self.part(tree, "value"))

    def on_tuple_expression(self, tree: Tree) -> Node:
        return self.node(tree, "array", *self.each(tree))

    on_unit_expression = on_tuple_expression

    def on_array_expression(self, tree: Tree) -> Node:
        if size := self.part(tree, "length"):
            return self.node(tree, "filled", AUTO, size, self.first(tree), True)
        return self.on_tuple_expression(tree)

    def on_struct_expression(self, tree: Tree) -> Node:
        entries = []
        for item in inside(at(tree, "body")):
            name = (
                ".." if item.type == "base_field_initializer" else text(at(item, "field") or item)
            )
            entries.append((name, self.part(item, "value") or self.first(item)))
        return self.node(tree, "record", self.type(at(tree, "name")), tuple(entries))

    def on_range_expression(self, tree: Tree) -> Node:
        ends = self.each(tree)
        return (
            self.node(tree, "range", *ends, has(tree, "..="))
            if len(ends) == 2
            else self.unknown(tree)
        )

    def on_if_expression(self, tree: Tree) -> Node:
        return self.node(tree, "block", self.on_if_statement(tree))

    def on_while_expression(self, tree: Tree) -> Node:
        return self.node(tree, "block", self.on_while_statement(tree))

    on_loop_expression = on_while_expression
    on_return_expression = PatternLowering.on_return_statement
    on_break_expression = on_continue_expression = PatternLowering.on_break_statement

    def on_for_expression(self, tree: Tree) -> Node:
        pattern, items = self.pattern(at(tree, "pattern")), self.part(tree, "value")
        return self.node(tree, "each", pattern, AUTO, items, self.part(tree, "body"))

    def on_macro_invocation(self, tree: Tree) -> Node:
        name, body = text(at(tree, "macro")).removeprefix("debug_"), inside(tree)[-1]
        if name in ("panic", "unreachable", "todo", "unimplemented"):
            return self.node(tree, "fail", "panics")
        if name in ("println", "eprintln") and not re.search(
            r"[({]", re.sub(r'".*"', "", text(body)[1:])
        ):
            return self.node(tree, "steps")
        if name not in _ASSERTIONS:
            return self.unknown(tree, f"the macro {name}!")
        source = "\n" * body.start_point[0] + f"f({text(body)[1:-1]});"
        call = self.first(parsed(self.grammar, source, self.file))
        if call.kind != "call" or len(call.parts[1]) < 1 + bool(_ASSERTIONS[name]):
            return self.unknown(tree, f"this {name}!")
        given, symbol = call.parts[1], _ASSERTIONS[name]
        return self.check(tree, self.binary(tree, symbol, *given[:2]) if symbol else given[0])
