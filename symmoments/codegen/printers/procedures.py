"""Prints programs as the private functions of a module in C, Fortran, Rust or JavaScript.

Each function takes a record as an array, and returns its outputs as an array. The statements here
are those of the C family. A target supplies the frame round them, and overrides what differs.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from sympy import Symbol

from symmoments.codegen.module import Module
from symmoments.codegen.printers.header import paragraph
from symmoments.codegen.printers.infix import Printer, filled, wrapped
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Assign, Call, Program, Record, Step, Total, unweighted

# A block and its weights stay in the first-level cache between its two passes.
BLOCK = 2048

# Each lane keeps partial sums of its own, so vectorising the lanes reorders no addition. With 16
# or fewer, GCC unrolls them first and then vectorises badly.
LANES = 32

FAST_MATH = (
    "Do not compile this file with fast-math ({flags}). It reorders the arithmetic that keeps the "
    "digits, and it hides NaN. The batch loops vectorise without it."
)


class Scope:
    """The variables of one function: which are declared so far, and which are set again."""

    def __init__(self, program: Program) -> None:
        self.declared = {item for item in program.inputs if isinstance(item, Symbol)}
        writes = Counter([*program.symbols, *(s for step in program.steps for s in _written(step))])
        self.variables = list(writes)
        self.read = {*program.outputs, *program.symbols, *program.point}.union(
            *(s.arguments if isinstance(s, Call) else s.value.free_symbols for s in program.steps)
        )
        self.changing = {symbol for symbol, count in writes.items() if count > 1}


class ProcedurePrinter(Printer):
    COMMENT, CONTINUATION = "//", ""
    CONSTANT, VARIABLE = "const ", "let "  # what declares a name that is set once, or again

    def __init__(self, module: Module) -> None:
        self.module = module

    def file(self, template: str, *notes: str, **words: object) -> str:
        """Fill a target's text with its header and its proved functions."""
        words = {**self.module.words, "block": BLOCK, "lanes": LANES, **words}
        header = self.module.header(*(filled(note, **words) for note in notes))
        programs = [each for program in self.module.programs for each in self.variants(program)]
        proved = "\n\n".join(map(self.procedure, programs))
        return filled(template, header=self.comment(header), proved=proved, **words)

    def variants(self, program: Program) -> list[Program]:
        """A loop has a twin for unit weights."""
        return [unweighted(program), program] if W in program.point else [program]

    def procedure(self, program: Program) -> str:
        scope = Scope(program)
        lines = []
        for item in program.inputs:
            if isinstance(item, Record):
                lines += self.unpacked(item.fields, item.name, item.fields, scope)
        for position, step in enumerate(program.steps):
            lines += self.step(step, _needed_after(program, position), scope)
        body = self.loop(program, lines) if program.point else lines
        statement = self.comment(paragraph(f"Proved: {program.claim.statement}"))
        code = self.framed(program, body, scope).split("\n")
        return "\n".join([*statement, *(piece for line in code for piece in self.broken(line))])

    def framed(self, program: Program, body: list[str], scope: Scope) -> str:
        """The whole function, given its statements."""
        raise NotImplementedError

    def loop(self, program: Program, point: list[str]) -> list[str]:
        """The statements that run over a batch, given those for one point."""
        raise NotImplementedError

    def step(self, step: Step, needed: Collection[Symbol], scope: Scope) -> list[str]:
        if isinstance(step, Total):
            return [self.total(step)]
        if isinstance(step, Assign):
            return [self.assignment(step, scope)]
        return self.call(step, needed, scope)

    def total(self, step: Total) -> str:
        return f"{self.name(step.target)}[lane] += {self.expression(step.value)};"

    def assignment(self, step: Assign, scope: Scope) -> str:
        target, value = self.name(step.target), self.expression(step.value, step.target)
        if declaration := self.declaration([step.target], scope):
            return f"{declaration}{target} = {value};"
        if step.value.is_Add and len(step.value.args) == 2 and value.startswith(f"{target} "):
            _, sign, term = value.split(" ", 2)
            if sign in "+-":
                return f"{target} {sign}= {term};"
        return f"{target} = {value};"

    def call(self, step: Call, needed: Collection[Symbol], scope: Scope) -> list[str]:
        arguments = ("xs, ws, " if step.program.batch else "") + self.names(step.arguments)
        value = f"{self.function(step.program)}({arguments})"
        return self.unpacked(step.targets, value, needed, scope)

    def unpacked(
        self, targets: Sequence[Symbol], array: str, needed: Collection[Symbol], scope: Scope
    ) -> list[str]:
        """Give names to those elements of an array that are needed."""
        raise NotImplementedError

    def declaration(self, symbols: Sequence[Symbol], scope: Scope) -> str:
        if scope.declared.issuperset(symbols):
            return ""
        scope.declared.update(symbols)
        return self.VARIABLE if scope.changing.intersection(symbols) else self.CONSTANT

    def function(self, program: Program) -> str:
        return f"proved_{program.name}"

    def number(self, value: int) -> str:
        return f"{value}.0"

    def comment(self, lines: Iterable[str]) -> list[str]:
        return [f"{self.COMMENT} {line}".rstrip() for line in lines]

    def broken(self, line: str) -> list[str]:
        is_comment = line.lstrip().startswith(self.COMMENT)
        return [line] if is_comment else wrapped(line, self.CONTINUATION)


def _written(step: Step) -> tuple[Symbol, ...]:
    return step.targets if isinstance(step, Call) else (step.target,)


def _needed_after(program: Program, position: int) -> set[Symbol]:
    """The symbols whose values after a call are read. Compilers warn of the rest."""
    if not isinstance(program.steps[position], Call):
        return set()
    needed = set(program.outputs)
    for step in reversed(program.steps[position + 1 :]):
        needed.difference_update(_written(step))
        needed.update(step.arguments if isinstance(step, Call) else step.value.free_symbols)
    return needed
