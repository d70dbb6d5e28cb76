"""C++'s classes and templates."""

from typing import Any

from symmoments.verification.languages.form import (
    AUTO,
    Dialect,
    Function,
    Node,
    Struct,
    Type,
    Unit,
    Variable,
    within,
)
from symmoments.verification.languages.syntax.c import CLowering
from symmoments.verification.languages.syntax.c_declarations import SCALARS
from symmoments.verification.languages.syntax.lowering import Tree, at, has, inside, text

THIS, GENERIC = Variable("this", Type("*")), Type("generic")


class CppDeclarations(CLowering):
    grammar = "cpp"
    dialect = Dialect("C++", SCALARS, promotes=True, implicit_this=True)

    def __init__(self, unit: Unit, file: str) -> None:
        super().__init__(unit, file)
        self.public = True
        self.template: dict[str, Type] = {}  # The parameters of the templates that are open.

    def last_name(self, tree: Tree) -> str:
        while tree and (tree.type == "qualified_identifier" or tree.type.startswith("template_")):
            tree = at(tree, "name")
        return "".join(text(tree).split())

    def type(self, tree: Tree, name: str = "") -> Type:
        if tree and tree.type in ("qualified_identifier", "dependent_type"):
            return self.type(inside(tree)[-1])
        if not tree or tree.type != "template_type":
            return super().type(tree, name)
        name, given = text(at(tree, "name")), inside(at(tree, "arguments"))
        if name == "array" and len(given) == 2:
            size = self.node(tree, "name", text(given[1]))
            size = size if given[1].type == "type_descriptor" else self.lower(given[1])
            return Type("[]", (self.type(given[0]), size))
        if name in ("vector", "span", "initializer_list") and given:
            return Type("[]", (self.type(given[0]), None))
        if name == "optional" and given:
            return Type("optional", (self.type(given[0]),))
        if name in ("pair", "tuple"):
            return Type("()", tuple(map(self.type, given)))
        if name.endswith("_lock") or name == "lock_guard":
            return Type(name)
        return Type(name if self.instantiates(name, given) else " ".join(text(tree).split()))

    def instantiates(self, name: str, given: list[Tree]) -> bool:
        """Whether these arguments are the ones with which the template is taken."""
        struct = self.unit.structs.get(name)
        if not struct or not struct.generics:
            return all(text(item) in ("double", *self.template) for item in given)
        for parameter, item in zip(struct.generics, given, strict=False):
            meaning = self.template.get(text(item), Type(text(item)))
            if meaning.name in ("generic", "value"):
                continue
            if text(item) in self.template and struct.aliases.get(parameter) == GENERIC:
                struct.aliases[parameter] = meaning  # A default of another class is passed on.
            taken = struct.aliases.get(parameter)
            if meaning != (Type("double") if taken == GENERIC else taken):
                return False
        return True

    def members(self, tree: Tree, struct: Struct) -> None:
        if at(tree, "name") and at(tree, "name").type == "template_type":
            struct.obstacle = self.unknown(tree, "a specialization of a template")
        for clause in inside(tree, "base_class_clause"):
            bases = (base for base in inside(clause) if base.type != "access_specifier")
            struct.bases += [self.type(base).name for base in bases]
        outer = self.public, self.owner
        struct.outer = self.owner.name if self.owner else ""
        struct.aliases = (self.owner.aliases if self.owner else {}) | struct.aliases
        self.public, self.owner = tree.type == "struct_specifier", struct
        self.declare_all(at(tree, "body"), struct)
        self.public, self.owner = outer

    def declare_access_specifier(self, tree: Tree, *_: Any) -> None:
        self.public = text(tree) == "public"

    def declare_field_declaration(self, tree: Tree, struct: Any = None, *generics: Any) -> None:
        if not struct:
            self.unit.skipped.append(self.place(tree))
        elif self.is_prototype(tree):
            self.declare_function_definition(tree, struct, *generics)
        elif has(tree, "static"):
            for variable in (v for v in self.variables(tree) if v.value):
                struct.statics[variable.name] = variable
                self.guard(tree, variable, f"{struct.name}.")
        else:
            self.fields(tree, struct)

    def declare_friend_declaration(self, tree: Tree, struct: Any = None, *generics: Any) -> None:
        for child in inside(tree, "function_definition") if struct else ():
            before = {f for functions in self.unit.functions.values() for f in functions}
            self.declare(child, None, *generics)
            for functions in self.unit.functions.values():
                for function in set(functions) - before:
                    function.owner = struct.name  # It sees the class's names.

    def declare_alias_declaration(self, tree: Tree, owner: Struct | None = None, *_: Any) -> None:
        self.alias(owner, text(at(tree, "name")), self.type(at(tree, "type")))

    def declare_using_declaration(self, tree: Tree, owner: Struct | None = None, *_: Any) -> None:
        name = self.last_name(inside(tree)[-1])
        if owner and (name in owner.bases or name in owner.methods):
            owner.obstacle = self.unknown(tree, "a using that inherits overloads")
        elif text(tree).split()[1:] in (["namespace", "std;"], ["std::abs;"]):
            self.unit.imports["abs"] = "Math.abs"

    declare_class_specifier = CLowering.declare_struct_specifier
    declare_namespace_definition = CLowering.declare_linkage_specification

    def declare_template_declaration(
        self, tree: Tree, owner: Struct | None = None, *_: Any
    ) -> None:
        body, outer = inside(tree)[-1], self.template
        parameters = {_parameter_name(item): item for item in inside(at(tree, "parameters"))}
        inner = self.declared(AUTO, at(body, "declarator"))[0]
        head = inner and at(inner, "declarator")
        of_member = bool(head and head.type == "qualified_identifier" and "<" in text(head))
        of_function = not (of_member or body.type.endswith(("_specifier", "template_declaration")))
        self.template = outer | {name: self.taken_as(item) for name, item in parameters.items()}
        if body.type.endswith("_specifier") and at(body, "body"):
            self.generics(self.unit.struct(self.last_name(at(body, "name"))), parameters)
        elif of_member and (struct := self.unit.structs.get(self.scope(head))):
            for name, original in zip(parameters, struct.generics, strict=False):
                struct.aliases |= {name: Type(original)} if name != original else {}
        self.declare(body, owner, tuple(parameters) if of_function else ())
        self.template = outer

    def taken_as(self, parameter: Tree) -> Type:
        """A type parameter is its default, or else double."""
        if at(parameter, "type"):
            return Type("value")
        default = at(parameter, "default_type")
        declared = self.template.get(text(default), self.type(default))
        known = declared.name in (*SCALARS, *self.unit.aliases, *self.unit.structs)
        return declared if known and declared.name != _parameter_name(parameter) else GENERIC

    def generics(self, struct: Struct, parameters: dict[str, Tree]) -> None:
        struct.generics = tuple(parameters)
        for name, item in parameters.items():
            if declared := at(item, "type"):
                value = self.part(item, "default_value") or self.lacking(item, name)
                struct.statics[name] = Variable(name, self.type(declared), value)
                self.unit.constants.add(f"{struct.name}.{name}")
            else:
                struct.aliases[name] = self.template[name]

    def scope(self, name: Tree) -> str:
        """The class of `ns::Class<T>::method`."""
        scope = None
        while name.type == "qualified_identifier":
            scope, name = at(name, "scope"), at(name, "name")
        return self.last_name(scope)

    def declare_function_definition(self, tree: Tree, *context: Any) -> None:
        declarator = at(tree, "declarator")
        if "operator_cast" not in (declarator.type, getattr(at(declarator, "name"), "type", "")):
            super().declare_function_definition(tree, *context)

    def add_function(self, tree: Tree, declarator: Tree, returns: Type, *context: Any) -> None:
        owner, generics = (*context, None, None)[:2]
        function = self.function(tree, declarator, returns)
        function.generics = generics or ()
        for trailing in inside(declarator, "trailing_return_type"):
            function.returns = self.type(inside(trailing)[0])
        struct = owner or self.unit.structs.get(self.scope(at(declarator, "declarator")))
        if not struct:
            self.add(self.unit.functions.setdefault(function.name, []), function)
            return
        function.owner, function.public = struct.name, self.public
        function.receiver = None if has(tree, "static") else THIS
        function.virtual = has(tree, "virtual") or has(declarator, "override", "final")
        if function.name.startswith("~"):
            if any(
                node.kind in ("assign", "update") and _counts(node) for node in within(function)
            ):
                struct.obstacle = self.unknown(tree, "a destructor that computes")
        elif inside(tree, "default_method_clause", "delete_method_clause"):
            self.defaulted(tree, struct, function)
        elif function.name == struct.name:
            self.initializers(tree, function)
            self.add(struct.constructors, function)
        else:
            self.add(struct.methods.setdefault(function.name, []), function)

    def defaulted(self, tree: Tree, struct: Struct, function: Function) -> None:
        plain = function.name == struct.name and not function.parameters
        if plain and inside(tree, "default_method_clause"):
            function.body = self.node(tree, "steps")
            self.add(struct.constructors, function)

    def initializers(self, tree: Tree, function: Function) -> None:
        for initializers in inside(tree, "field_initializer_list"):
            for item in inside(initializers):
                name, value = inside(item)[0], inside(item)[-1]
                function.initializers[self.last_name(name)] = self.lower(value)


def _counts(node: Node) -> bool:
    """Whether an assignment does more than to clear a field."""
    if node.kind == "update" or node.parts[1].kind != "const":
        return True
    place = node.parts[0]
    return bool(place.kind != "name" and place.parts[0][:2] != ("name", ("this",)))


def _parameter_name(parameter: Tree) -> str:
    named = at(parameter, "name") or at(parameter, "declarator")
    return text(named or next(iter(inside(parameter)), None))
