"""Finds every derivation in symmoments.formulas, and changes its source code one place at a time.

A derivation is a public function annotated to return a `Program`. A new one needs nothing here,
unless it has a required parameter whose name is not in ARGUMENTS.
"""

import ast
import inspect
import pkgutil
import sys
import zlib
from collections.abc import Callable
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from itertools import product
from pathlib import Path
from types import CodeType, ModuleType

import sympy
from sympy.polys.rings import PolyElement

from symmoments import formulas
from symmoments.formulas import compensated, generalised, paper, taylor
from symmoments.formulas.definitions import X
from symmoments.formulas.program import Call, Program, Total
from symmoments.formulas.states import Layout
from symmoments.proofs import programs, series

ARGUMENTS = {
    "layout": [Layout(3), Layout(2, 2)],
    "k": [4, 5],
    "order": [5],
    "variables": [2],
    "terms": [3],
    "count": [3],
    "highest": [2],
    "g": [sympy.exp(X) / X, sympy.Max(X, 2 * X) ** 3, 2**X + sympy.Min(X, -X)],
}
FURTHER = {paper.shift: [(Layout(6),)]}  # only a long Horner's rule is broken over lines
MODULES = [
    import_module(found.name)
    for found in pkgutil.walk_packages(formulas.__path__, f"{formulas.__name__}.")
]
OPERATORS = {ast.Add: "-", ast.Sub: "+", ast.Mult: "+", ast.Div: "*", ast.Pow: "*"}


@dataclass(frozen=True)
class Derivation:
    function: Callable
    arguments: tuple

    def __call__(self):
        return self.function(*self.arguments)

    def is_proved(self, program):
        module = inspect.getmodule(self.function)
        if module is taylor:
            return series.expands(self.arguments[0], program)
        prover = series if module is generalised else programs
        return prover.prove(program).status == "proved"

    @cached_property
    def original(self):
        return self()

    @cached_property
    def results(self):
        return results(self.original)

    @cached_property
    def lines(self):
        """The file and number of each line that runs."""
        seen, previous = set(), sys.gettrace()
        files = {module.__file__ for module in (*MODULES, inspect.getmodule(self.function))}

        def trace(frame, event, _):
            seen.add((frame.f_code.co_filename, frame.f_lineno))
            return trace if frame.f_code.co_filename in files else None

        forget()
        sys.settrace(trace)
        try:
            self()
        finally:
            sys.settrace(previous)
        return seen

    def outcome(self):
        """What becomes of the change that is in force: "harmless", "refuted" or "survived"."""
        try:
            program = self()
            if self._is_like(program) or agree(results(program), self.results):
                return "harmless"
            if not self.is_proved(program):
                return "refuted"
        except Exception:  # nothing is printed, so no harm is done; but nor is it a refutation
            return "harmless"
        # With other inputs or outputs, it is a right program for another job.
        return "survived" if interface(program) == interface(self.original) else "harmless"

    def _is_like(self, program):
        return (program.steps, program.outputs) == (self.original.steps, self.original.outputs)


@dataclass(frozen=True)
class Change:
    module: ModuleType
    owner: Callable  # the function or method whose code changes
    node: ast.expr
    text: str

    def __str__(self):
        place = f"{Path(self.module.__file__).name}:{self.node.lineno}"
        return f"{place}: {ast.unparse(self.node)} becomes {self.text}"

    def reaches(self, derivation):
        return (self.module.__file__, self.node.lineno) in derivation.lines

    @contextmanager
    def applied(self):
        node, lines = self.node, source(self.module).splitlines(keepends=True)
        before = "".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        after = lines[node.end_lineno - 1][node.end_col_offset :] + "".join(
            lines[node.end_lineno :]
        )
        changed = compile(f"{before}({self.text}){after}", "<mutant>", "exec")
        right = self.owner.__code__
        self.owner.__code__ = next(c for c in codes(changed) if c.co_qualname == right.co_qualname)
        self.module.spoiled = spoiled
        forget()
        try:
            yield
        finally:
            self.owner.__code__ = right
            del self.module.spoiled
            forget()


def derivations(module):
    """Each derivation of a module by name, with each choice of arguments that suits it."""
    for name, function in vars(module).items():
        if name[0] != "_" and inspect.isfunction(inspect.unwrap(function)):
            signature = inspect.signature(function, eval_str=True)
            required = [p for p in signature.parameters.values() if p.default is p.empty]
            transforms = any(parameter.annotation is Program for parameter in required)
            makes = signature.return_annotation is Program and not transforms
            if makes and function.__module__ == module.__name__:
                choices = product(*(ARGUMENTS[parameter.name] for parameter in required))
                choices = [*choices, *FURTHER.get(function, [])]
                first, *others = (Derivation(function, choice) for choice in choices)
                yield name, [first, *filter(suits, others)]


def suits(derivation):
    """The paper's form, for one, has no second variable."""
    with suppress(ValueError, KeyError):
        return derivation.is_proved(derivation.original)
    return False


@cache
def changes(module):
    """Every change to the body of a function or method of the module."""
    found = []
    for top in ast.parse(source(module)).body:
        home, nodes = (getattr(module, top.name), top.body) if is_class(top) else (module, [top])
        for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
            owner = vars(home)[function.name]
            owner = inspect.unwrap(getattr(owner, "fget", getattr(owner, "func", owner)))
            for statement in function.body:
                found += [Change(module, owner, *pair) for pair in rewritings(statement)]
    return found


def rewritings(node):
    """Pairs of an expression within the node, and text to put in its place."""
    match node:
        case ast.JoinedStr() | ast.Raise() | ast.Assert():
            return
        case ast.BinOp() if type(node.op) in OPERATORS:
            left, right = ast.unparse(node.left), ast.unparse(node.right)
            yield node, f"({left}) {OPERATORS[type(node.op)]} ({right})"
        case ast.UnaryOp(op=ast.USub()):
            yield node, ast.unparse(node.operand)
        case ast.UnaryOp(op=ast.UAdd()):
            yield node, f"-{ast.unparse(node.operand)}"
        case ast.Constant(value=bool()):
            yield node, str(not node.value)
        case ast.Constant(value=int()):
            yield node, str(node.value + 1)
        case ast.Attribute(attr="Zero" | "One"):
            yield node, f"1 - {ast.unparse(node)}"
        case ast.Return(value=ast.expr() as value) | ast.Assign(value=value):
            yield value, f"spoiled(({ast.unparse(value)}))"
        case ast.Call(func=ast.Name(id="Assign" | "Total" | "Call" | "Program")):
            for argument in (a for a in node.args[1:] if not isinstance(a, ast.Starred)):
                yield argument, f"spoiled(({ast.unparse(argument)}))"
    for child in ast.iter_child_nodes(node):
        yield from rewritings(child)


def spoiled(value):
    """A formula times 7, or a sequence backwards."""
    if isinstance(value, sympy.Expr | PolyElement):
        return 7 * value
    return value[::-1]


def results(program):
    """The outputs to 40 digits, for fixed inputs. This shares nothing with the provers."""
    batch = [[number(f"{symbol}{i}") for symbol in program.batch] for i in range(3)]
    values = run(program, [number(str(i)) for i in range(len(program.symbols))], batch)
    # A compensated result is the sum of two outputs, however it is split between them.
    outputs = dict(zip(program.outputs, values, strict=True))
    lows = {name: outputs.pop(compensated.low(name), 0) for name in program.outputs}
    return [value + lows[name] for name, value in outputs.items()]


def run(program, arguments, batch):
    totals = dict.fromkeys(program.outputs, 0)
    for point in batch if program.point else [()]:
        known = dict(zip((*program.symbols, *program.point), (*arguments, *point), strict=True))
        for step in program.steps:
            if isinstance(step, Call):
                values = run(step.program, [known[name] for name in step.arguments], batch)
                known.update(zip(step.targets, values, strict=True))
            elif isinstance(step, Total):
                totals[step.target] += step.value.xreplace(known)
            else:
                value = sympy.sympify(step.value).xreplace(known)
                known[step.target] = 0 * number("") if value.func == taylor.Spike else value
    return [(totals if program.point else known)[name] for name in program.outputs]


def number(seed):
    return sympy.Float(1 + zlib.crc32(seed.encode()) / 2**30, 40)


def agree(these, those):
    pairs = zip(these, those, strict=False)
    gaps = (sympy.N(abs(a - b) / (1 + abs(b))) for a, b in pairs)
    return len(these) == len(those) and all(gap.is_comparable and gap < 1e-25 for gap in gaps)


def interface(program):
    return program.symbols, program.point, program.outputs


def forget():
    for cached in caches():
        cached.cache_clear()


@cache
def caches():
    return [v for module in MODULES for v in vars(module).values() if hasattr(v, "cache_clear")]


def codes(code):
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from codes(constant)


def is_class(node):
    return isinstance(node, ast.ClassDef)


@cache
def source(module):
    return inspect.getsource(module)
