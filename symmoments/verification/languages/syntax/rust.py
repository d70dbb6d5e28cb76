"""Rust's expressions."""

import re

from symmoments.verification.languages.form import (
    AUTO,
    REAL_LITERAL,
    WHOLE_LITERAL,
    Node,
)
from symmoments.verification.languages.syntax.lowering import (
    Tree,
    at,
    has,
    inside,
    parsed,
    text,
)
from symmoments.verification.languages.syntax.rust_items import SCALARS, RustItems
from symmoments.verification.languages.syntax.rust_patterns import PatternLowering

_ASSERTIONS = {"assert": "", "assert_eq": "==", "assert_ne": "!="}


class RustLowering(RustItems):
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
