"""Rust's types and items."""

import re
from dataclasses import replace
from typing import Any

from symmoments.verification.languages.form import (
    AUTO,
    Dialect,
    Function,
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
    text,
)
from symmoments.verification.languages.syntax.rust_patterns import PatternLowering

SCALARS = integers("i{}", "u{}") | {f"f{bits}": Scalar(f"f{bits}", bits) for bits in (32, 64)}
SCALARS |= {f"{s}size": Scalar(f"{s}size", 64, True, s == "i") for s in "iu"}
SCALARS |= {f"{s}128": Scalar(f"{s}128", 128, True, s == "i") for s in "iu"}
SCALARS |= {"length": SCALARS["usize"]}
_OPERATORS = {"Add": "+", "Sub": "-", "Mul": "*", "Div": "/"}
_OPERATORS |= {f"{name}Assign": f"{symbol}=" for name, symbol in _OPERATORS.items()}


class RustItems(PatternLowering):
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
            if name == "Vec" and given:
                return Type("[]", (given[0], None))
            if name in ("Option", "Result"):
                return Type(name, tuple(given))
            if all(
                item.name in ("f64", "auto") or not re.match(r"[iuf]\d|.size|\d", item.name)
                for item in given
            ):
                return Type(name)
        if tree.type.startswith("scoped_"):
            return Type(text(at(tree, "name")))
        if "Iterator" in text(tree):
            item = Type("*", (AUTO,)) if re.search(r"Item\s*=\s*&", text(tree)) else AUTO
            return Type("[]", (item, None))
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
        clauses = [item for clause in inside(tree, "where_clause") for item in inside(clause)]
        iterators = {
            text(at(item, "name") or at(item, "left")): self.type(at(item, "bounds"))
            for item in (*generics, *clauses)
            if "Iterator" in text(at(item, "bounds"))
        }
        function.parameters = [
            item._replace(type=iterators.get(item.type.name, item.type))
            for item in function.parameters
        ]
        return function

    def declare_function_item(
        self, tree: Tree, struct: Struct | None = None, trait: str = ""
    ) -> None:
        function = self.function(tree)
        function.public = bool(trait or inside(tree, "visibility_modifier"))
        struct.add(function) if struct else self.unit.add(function)
        if struct and trait in _OPERATORS:
            struct.add(replace(function, name=f"operator{_OPERATORS[trait]}", public=False))
