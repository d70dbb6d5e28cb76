"""What the languages' lowerings share. The method `on_X` lowers tree-sitter's node of type X."""

from __future__ import annotations

import importlib
import re
from fractions import Fraction
from typing import Any, ClassVar, TypeAlias

from symmoments.errors import InputError, shown
from symmoments.verification.engine.paths import Place
from symmoments.verification.languages.form import AUTO, Dialect, Node, Scalar, Type, Unit
from symmoments.verification.languages.machine.values import Num
from symmoments.verification.languages.syntax.changes import mentions

Tree: TypeAlias = Any  # A node of tree-sitter's.

MAX_NESTING = 120
MAX_LITERAL = 400  # Characters, and the size of a decimal exponent.


def parsed(grammar: str, text: str, file: str) -> Tree:
    try:
        tree_sitter = importlib.import_module("tree_sitter")
        language = importlib.import_module(f"tree_sitter_{grammar}").language()
    except ImportError:
        raise InputError(
            f"Reading {shown(file)} needs tree-sitter and its grammars. "
            "Install them with: pip install 'symmoments[languages]'"
        ) from None
    root = tree_sitter.Parser(tree_sitter.Language(language)).parse(text.encode()).root_node
    level, depth = [root], 0
    while level := [child for tree in level for child in tree.named_children if child.child_count]:
        if (depth := depth + 1) > MAX_NESTING:
            raise InputError(
                f"{shown(file)} nests deeper than the limit of {MAX_NESTING} levels at line "
                f"{level[0].start_point[0] + 1}. Put the class in a file of its own."
            )
    return root


def text(tree: Tree) -> str:
    return str(tree.text.decode()) if tree else ""


def at(tree: Tree, field: str) -> Tree:
    return tree.child_by_field_name(field)


def every(tree: Tree, field: str) -> list[Tree]:
    return [child for child in tree.children_by_field_name(field) if child.is_named]


def inside(tree: Tree, *types: str) -> list[Tree]:
    """The named children, less comments; or only those of some types."""
    children = (c for c in (tree.named_children if tree else ()) if not c.type.endswith("comment"))
    return [child for child in children if not types or child.type in types]


def has(tree: Tree, *words: str) -> bool:
    """Whether a keyword or a sign is among the children."""
    return any(
        child.end_byte - child.start_byte < 16 and text(child) in words for child in tree.children
    )


class Lowering:
    grammar: ClassVar[str]
    dialect: ClassVar[Dialect]
    names: ClassVar[tuple[str, ...]] = ("identifier", "this")  # Nodes that are a plain name.
    blocks: ClassVar[tuple[str, ...]] = ("block",)
    constants: ClassVar[dict[str, Any]] = {"true": True, "false": False}

    def __init__(self, unit: Unit, file: str) -> None:
        self.unit, self.file = unit, file
        self.defining: set[int] = set()  # The ids of assignments that are taken as declarations.

    def read(self, source: str) -> None:
        """Add a file's declarations to the unit."""
        root, unit = parsed(self.grammar, source, self.file), self.unit
        self.declare_all(root)
        if self.dialect.name != "Rust":  # There, one that may change is read only in `unsafe`.
            for written, path, tree in mentions(root, self.dialect.name == "C++", self.defining):
                (unit.written if written else unit.lent).setdefault(path, self.place(tree))

    def declare_all(self, tree: Tree, *context: Any) -> None:
        """The method `declare_X` takes in a declaration of type X. Others declare nothing."""
        for child in inside(tree):
            self.declare(child, *context)

    def declare(self, tree: Tree, *context: Any) -> None:
        if tree.is_error:
            self.unit.skipped.append(self.place(tree))
        elif handler := getattr(self, f"declare_{tree.type}", None):
            try:
                handler(tree, *context)
            except (AttributeError, IndexError, TypeError, ValueError):
                if not tree.has_error:
                    raise
                self.unit.skipped.append(self.place(tree))

    def damage(self, body: Tree) -> Node | None:
        """An error in a class outside its methods' bodies, which may hide any member."""
        level = [body]
        for tree in level:
            if tree.is_error or tree.is_missing:
                return self.node(tree, "unknown", "the class cannot be parsed")
            level += [c for c in tree.children if c.has_error and c.type not in self.blocks]
        return None

    def type(self, tree: Tree) -> Type:
        """A type as it is written, in a language that has them."""
        return AUTO

    def place(self, tree: Tree) -> Place:
        return Place(self.file, tree.start_point[0] + 1)

    def node(self, tree: Tree, kind: str, *parts: Any) -> Node:
        return Node(kind, parts, self.place(tree))

    def unknown(self, tree: Tree, construct: str = "") -> Node:
        construct = construct or f"this {tree.type.replace('_', ' ')}"
        return self.node(tree, "unknown", f"{construct} is not followed")

    def lacking(self, tree: Tree, name: str) -> Node:
        return self.node(tree, "unknown", f"{name} has no value; give --arg {name}=VALUE")

    def lower(self, tree: Tree) -> Node:
        if tree.has_error:
            while damaged := [child for child in tree.children if child.has_error]:
                tree = damaged[0]
            return self.node(tree, "unknown", "the source cannot be parsed")
        if handler := getattr(self, f"on_{tree.type}", None):
            result: Node = handler(tree)
            return result
        if tree.type in self.names:
            return self.node(tree, "name", text(tree))
        if tree.type in self.blocks:
            return self.node(tree, "block", *self.each(tree))
        if tree.type in self.constants:
            return self.node(tree, "const", self.constants[tree.type])
        if "string" in tree.type:
            return self.node(tree, "const", text(tree)[1:-1])
        return self.unknown(tree)

    def part(self, tree: Tree, field: str) -> Any:
        return self.lower(child) if (child := at(tree, field)) else None

    def each(self, tree: Tree) -> tuple[Node, ...]:
        return tuple(map(self.lower, inside(tree)))

    def first(self, tree: Tree) -> Any:
        return next(iter(self.each(tree)), None)

    def number(self, tree: Tree, digits: str, scalar: Scalar) -> Node:
        """A literal, from its digits with no suffix."""
        digits = digits.replace("_", "").replace("'", "").lower()
        exponent = re.search(r"e[-+]?(\d+)$", digits) if "x" not in digits else None
        try:
            if len(digits) > MAX_LITERAL or (exponent and int(exponent[1]) > MAX_LITERAL):
                raise ValueError
            if re.fullmatch(r"0\d+", digits) and self.dialect.name != "Rust":
                value: Any = int(digits, 8 if scalar.whole or self.dialect.dynamic else 10)
            elif re.fullmatch(r"0[box][\da-f]+", digits):
                value = int(digits, 0)
            else:
                value = Fraction(float.fromhex(digits)) if "x" in digits else Fraction(digits)
        except (ValueError, OverflowError):
            return self.unknown(tree, "this number")
        value = int(value) if scalar.whole else Fraction(value)
        if scalar.whole and scalar.bits and value > scalar.limits[1] + 1:
            return self.unknown(tree, "a number that its type cannot hold")
        return self.node(tree, "const", Num(value, scalar))

    def binary(self, tree: Tree, symbol: str, left: Node, right: Node) -> Node:
        if symbol in ("&&", "||"):
            return self.node(tree, "and" if symbol == "&&" else "or", left, right)
        return self.node(at(tree, "operator") or tree, "binary", symbol, left, right)

    def let(self, tree: Tree, name: str, value: Node | None, declared: Type = AUTO) -> Node:
        return self.node(tree, "let", self.node(tree, "name", name), declared, value)

    def call(self, tree: Tree, name: str, *arguments: Node) -> Node:
        return self.node(tree, "call", self.node(tree, "name", name), arguments)

    def check(self, tree: Tree, test: Node) -> Node:
        failure = self.node(tree, "fail", "fails an assertion")
        return self.node(tree, "if", test, self.node(tree, "steps"), failure)

    def step(self, tree: Tree, operand: Tree, postfix: bool) -> Node:
        """`++` or `--`."""
        one = self.number(tree, "1", self.dialect.scalars["step"])
        symbol = "+" if has(tree, "++") else "-"
        return self.node(tree, "update", symbol, self.lower(operand), one, postfix)

    def on_parenthesized_expression(self, tree: Tree) -> Node:
        return self.first(tree) or self.node(tree, "steps")

    on_expression_statement = on_else_clause = on_parenthesized_expression
    on_empty_statement = on_parenthesized_expression

    def on_binary_expression(self, tree: Tree) -> Node:
        symbol = text(at(tree, "operator"))
        return self.binary(tree, symbol, self.part(tree, "left"), self.part(tree, "right"))

    def on_unary_expression(self, tree: Tree) -> Node:
        symbol, operand = text(tree.children[0]), self.lower(inside(tree)[-1])
        if kind := {"&": "address", "*": "deref"}.get(symbol):
            return self.node(tree, kind, operand)
        return self.node(tree, "unary", symbol, operand)

    def on_assignment_expression(self, tree: Tree) -> Node:
        left, right = self.part(tree, "left"), self.part(tree, "right")
        if symbol := text(at(tree, "operator"))[:-1]:
            return self.node(tree, "update", symbol, left, right, False)
        return self.node(tree, "assign", left, right)

    def on_update_expression(self, tree: Tree) -> Node:
        return self.step(tree, inside(tree)[0], postfix=tree.children[0].is_named)

    def on_cast_expression(self, tree: Tree) -> Node:
        return self.node(tree, "cast", self.type(at(tree, "type")), self.part(tree, "value"))

    def on_if_statement(self, tree: Tree) -> Node:
        parts = (self.part(tree, field) for field in ("condition", "consequence", "alternative"))
        return self.node(tree, "if", *parts)

    def on_ternary_expression(self, tree: Tree) -> Node:
        test, yes, no = self.on_if_statement(tree).parts
        if not yes:
            return self.unknown(tree)
        return self.node(tree, "choice" if self.dialect.promotes else "if", test, yes, no)

    def on_while_statement(self, tree: Tree) -> Node:
        return self.node(tree, "loop", self.part(tree, "condition"), self.part(tree, "body"), None)

    def on_do_statement(self, tree: Tree) -> Node:
        flag, true = self.node(tree, "name", "the first pass"), self.node(tree, "const", True)
        test = self.node(tree, "or", flag, self.part(tree, "condition"))
        lower_flag = self.node(tree, "assign", flag, self.node(tree, "const", False))
        loop = self.node(tree, "loop", test, self.part(tree, "body"), lower_flag)
        return self.node(tree, "block", self.node(tree, "let", flag, AUTO, true), loop)

    def counted(self, tree: Tree, header: Tree, start: str, step: str) -> Node:
        """The three-part `for`."""
        starts, steps = (map(self.lower, every(header, field)) for field in (start, step))
        test = self.part(header, "condition")
        test = None if test and test.kind == "steps" and not test.parts else test
        loop = self.node(
            tree, "loop", test, self.part(tree, "body"), self.node(tree, "steps", *steps)
        )
        return self.node(tree, "block", *starts, loop)

    def on_return_statement(self, tree: Tree) -> Node:
        return self.node(tree, "return", self.first(tree))

    def on_break_statement(self, tree: Tree) -> Node:
        kind = tree.type.partition("_")[0]
        return self.unknown(tree, f"a labelled {kind}") if inside(tree) else self.node(tree, kind)

    on_continue_statement = on_break_statement

    def on_throw_statement(self, tree: Tree) -> Node:
        thrown = re.match(r"throw\s+(?:new\s+)?([\w:.]+)", text(tree))
        return self.node(tree, "fail", f"throws {thrown[1] if thrown else 'an exception'}")
