"""C's types and declarations."""

from typing import Any, ClassVar

from symmoments.verification.languages.form import (
    AUTO,
    CONST,
    DOUBLE,
    FLOAT,
    INT,
    Dialect,
    Function,
    Scalar,
    Struct,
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

_WIDTHS = {"char": 8, "short": 16, "int": 32, "long": 64, "long long": 64}
SCALARS = {
    **{name: Scalar(name, bits, True) for name, bits in _WIDTHS.items()},
    **{f"unsigned {n}": Scalar(f"unsigned {n}", bits, True, False) for n, bits in _WIDTHS.items()},
    **{name: Scalar(name, 64, True) for name in ("ssize_t", "ptrdiff_t", "intmax_t")},
    **{name: Scalar(name, 64, True, False) for name in ("size_t", "uintmax_t")},
    **integers("int{}_t", "uint{}_t"),
    "double": DOUBLE,
    "double_t": DOUBLE,
    "float": FLOAT,
    "float_t": FLOAT,
    "long double": Scalar("long double", 80),
}
SCALARS |= {"step": INT, "length": SCALARS["size_t"]}
_WRAPPERS = {"pointer": "*", "reference": "&"}


class CDeclarations(Lowering):
    grammar = "c"
    dialect = Dialect("C", SCALARS, promotes=True)
    blocks = ("compound_statement",)
    constants: ClassVar[dict[str, Any]] = {"true": True, "false": False, "null": None}

    owner: Struct | None = None  # The class whose body is being read.

    def type(self, tree: Tree, name: str = "") -> Type:
        """`name` is for a struct that has none of its own."""
        if tree is None or tree.type == "placeholder_type_specifier":
            return AUTO
        if tree.type == "type_descriptor":
            return self.declared(self.type(at(tree, "type")), at(tree, "declarator"))[1]
        if tree.type in ("struct_specifier", "class_specifier"):
            return self.struct(tree, name)
        if tree.type == "enum_specifier":
            self.declare_enum_specifier(tree)
            return Type("int")
        if tree.type == "sized_type_specifier":
            words = [word for word in text(tree).split() if word not in ("int", "signed", "const")]
            words.sort(key=lambda word: word != "unsigned")
            return Type(" ".join(words + ["int"] * (words in ([], ["unsigned"]))))
        return Type({"_Bool": "bool"}.get(text(tree), text(tree)))

    def declared(self, declared: Type, tree: Tree) -> tuple[Tree, Type]:
        """What is within a declarator, and its type. That is a name, or a function's declarator."""
        while tree and tree.type.endswith("_declarator"):
            kind = tree.type.removeprefix("abstract_").partition("_")[0]
            if kind in ("function", "structured"):
                break
            if kind in _WRAPPERS:
                declared = Type(_WRAPPERS[kind], (declared,))
            elif kind == "array":
                declared = Type("[]", (declared, self.part(tree, "size")))
            others = [] if kind in ("array", "pointer") else inside(tree)
            tree = at(tree, "declarator") or next(iter(others), None)
        return tree, declared

    def struct(self, tree: Tree, name: str) -> Type:
        name = self.last_name(at(tree, "name")) or name or f"struct at {tree.start_byte}"
        if body := at(tree, "body"):
            struct = self.unit.struct(name)
            twice = struct.place and self.unknown(tree, f"a name with two meanings, {name},")
            struct.place, struct.obstacle = self.place(tree), twice or self.damage(body)
            self.members(tree, struct)
        return Type(name)

    def last_name(self, tree: Tree) -> str:
        return text(tree)

    def members(self, tree: Tree, struct: Struct) -> None:
        for member in inside(at(tree, "body"), "field_declaration"):
            self.fields(member, struct)

    def fields(self, tree: Tree, struct: Struct) -> None:
        if inside(tree, "bitfield_clause"):
            struct.obstacle = self.unknown(tree, "a bit field")
        struct.fields += self.variables(tree)

    def variables(self, tree: Tree) -> list[Variable]:
        base, found = self.type(at(tree, "type")), list[Variable]()
        for position, child in enumerate(tree.children):
            field = tree.field_name_for_child(position)
            if field == "declarator":
                name, declared = self.declared(base, child)
                value = at(child, "value") if child.type == "init_declarator" else None
                found.append(Variable(self.last_name(name), declared, value and self.lower(value)))
            elif field == "default_value" and found:
                found[-1] = found[-1]._replace(value=self.lower(child))
        return found

    def function(self, tree: Tree, declarator: Tree, returns: Type) -> Function:
        parameters = []
        for parameter in inside(at(declarator, "parameters")):
            name, declared = self.declared(
                self.type(at(parameter, "type")), at(parameter, "declarator")
            )
            declared = Type("*", declared.parts[:1]) if declared.name == "[]" else declared
            if declared.name in ("*", "&") and has(parameter, "const"):
                declared = declared._replace(parts=(*declared.parts, CONST))
            if declared.name != "void":
                parameters.append(
                    Variable(text(name), declared, self.part(parameter, "default_value"))
                )
        name = self.last_name(at(declarator, "declarator"))
        function = Function(name, parameters, self.part(tree, "body"), self.place(tree), returns)
        function.public = not (has(tree, "static") and self.file.endswith((".c", ".cpp", ".cc")))
        return function

    def add(self, functions: list[Function], function: Function) -> None:
        """Add a function, or join it to its prototype."""
        alike = [known for known in functions if len(known.parameters) == len(function.parameters)]
        for known in functions:
            types = ([p.type for p in f.parameters] for f in (known, function))
            # A method that is defined out of line has a prototype, whose types may be aliases.
            only = alike == [known] and function.body and function.owner and not self.owner
            same = self.dialect.name == "C" or only or next(types) == next(types)
            if same and not (known.body and function.body):
                full, other = (known, function) if known.body else (function, known)
                pairs = zip(full.parameters, other.parameters, strict=False)
                known.parameters = [a._replace(value=a.value or b.value) for a, b in pairs]
                known.parameters += full.parameters[len(known.parameters) :]
                known.body, known.place, known.returns = full.body, full.place, full.returns
                known.initializers, known.generics = full.initializers, full.generics
                return
        functions.append(function)

    def declare_function_definition(self, tree: Tree, *context: Any) -> None:
        declarator, returns = self.declared(self.type(at(tree, "type")), at(tree, "declarator"))
        if declarator and declarator.type == "function_declarator":
            self.add_function(tree, declarator, returns, *context)
        else:
            self.unit.skipped.append(self.place(tree))

    def add_function(self, tree: Tree, declarator: Tree, returns: Type, *context: Any) -> None:
        function = self.function(tree, declarator, returns)
        self.add(self.unit.functions.setdefault(function.name, []), function)

    def is_prototype(self, tree: Tree) -> bool:
        inner = self.declared(AUTO, at(tree, "declarator"))[0]
        plain = inner and inner.type == "function_declarator"
        return bool(plain and at(inner, "declarator").type != "parenthesized_declarator")

    def declare_declaration(self, tree: Tree, *context: Any) -> None:
        if self.is_prototype(tree):
            self.declare_function_definition(tree, *context)
            return
        for variable in self.variables(tree):
            if variable.value or not has(tree, "extern"):
                self.unit.define(variable)
            self.guard(tree, variable)

    def guard(self, tree: Tree, variable: Variable, prefix: str = "") -> None:
        """Note a constant. A `const` before a pointer guards only what that points at."""
        if has(tree, "const", "constexpr") and variable.type.name not in ("*", "&"):
            self.unit.constants.add(prefix + variable.name)

    def declare_type_definition(self, tree: Tree, owner: Struct | None = None, *_: Any) -> None:
        declarators = every(tree, "declarator")
        plain = next((text(d) for d in declarators if d.type == "type_identifier"), "")
        base = self.type(at(tree, "type"), plain)
        for declarator in declarators:
            name, declared = self.declared(base, declarator)
            self.alias(owner, text(name), declared)

    def alias(self, owner: Struct | None, name: str, declared: Type) -> None:
        if not declared.name.startswith(f"{name}<"):  # A template keeps its name in its namespace.
            self.unit.alias(name, declared)
        if owner and declared.name != name:
            owner.aliases[name] = declared

    def declare_struct_specifier(self, tree: Tree, *_: Any) -> None:
        self.type(tree)

    def declare_enum_specifier(self, tree: Tree, *_: Any) -> None:
        value, one = self.number(tree, "0", INT), self.number(tree, "1", INT)
        for item in inside(at(tree, "body"), "enumerator"):
            name = text(at(item, "name"))
            self.unit.define(Variable(name, Type("int"), self.part(item, "value") or value))
            self.unit.constants.add(name)
            value = self.node(item, "binary", "+", self.node(item, "name", name), one)

    def declare_linkage_specification(self, tree: Tree, *_: Any) -> None:
        body = at(tree, "body")
        self.declare_all(body) if body.type == "declaration_list" else self.declare(body)
