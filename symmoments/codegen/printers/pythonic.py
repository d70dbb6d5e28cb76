"""Prints programs as Python functions: for plain numbers, for NumPy arrays, and for Numba."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sympy import Expr, S, Symbol

from symmoments.codegen.printers.header import paragraph
from symmoments.codegen.printers.infix import ATOM, WIDTH, Printer, wrapped
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Assign, Call, Program, Record, Step, Total, unweighted


class PythonPrinter(Printer):
    """Never prints `+=`, which would change a caller's array or object in place."""

    def __init__(self, prefix: str = "_") -> None:
        self.prefix = prefix

    def functions(self, programs: Iterable[Program]) -> str:
        return "\n\n\n".join(map(self.function, programs))

    def function(self, program: Program) -> str:
        parameters = [*batch_names(program), *(item.name for item in program.inputs)]
        kind = "Proved" if program.claim.equations else "Definition"
        body = docstring(paragraph(f"{kind}: {program.claim.statement}"))
        for item in program.inputs:
            if isinstance(item, Record):
                body += self.assignment(item.fields, item.name)
        body += self.loop(program) if program.point else self.steps(_blanked(program))
        body += wrapped(f"return {self.listed(program.outputs)}")
        head = wrapped(f"def {self.prefix}{program.name}({', '.join(parameters)}):")
        return "\n".join([*self.decorators(program), *head, *indented(body)])

    def decorators(self, program: Program) -> list[str]:
        return []

    def loop(self, program: Program) -> list[str]:
        lines = [f"{self.name(total)} = {self.number(0)}" for total in program.outputs]
        batch = ", ".join(batch_names(program))
        points = f"zip({batch}, strict=True)" if len(program.point) > 1 else batch
        lines.append(f"for {self.names(program.point)} in {points}:")
        return lines + indented(self.steps(program.steps))

    def steps(self, steps: Iterable[Step]) -> list[str]:
        lines = []
        for step in steps:
            if isinstance(step, Call):
                arguments = ", ".join([*batch_names(step.program), *map(self.name, step.arguments)])
                call = f"{self.prefix}{step.program.name}({arguments})"
                lines += self.assignment(step.targets, call)
            else:
                value = self.total(step) if isinstance(step, Total) else self.assigned(step)
                lines += self.assignment([step.target], _bracketed(value))
        return lines

    def assigned(self, step: Assign) -> str:
        return self.expression(step.value, step.target)

    def total(self, step: Total) -> str:
        return f"{self.name(step.target)} + {self.expression(step.value)}"

    def assignment(self, targets: Sequence[Symbol], value: str) -> list[str]:
        line = f"{self.names(targets)} = {value}"
        if len(line) <= WIDTH or len(targets) == 1:
            return wrapped(line)
        # Only what is in brackets may be broken, so `) = name(` starts a line of its own.
        return ["(", *indented(wrapped(self.names(targets))), *wrapped(f") = {value}")]

    def listed(self, symbols: Sequence[Symbol]) -> str:
        """A tuple, or a single value as itself."""
        return _bracketed(self.names(symbols))

    def other(self, value: Expr) -> str:
        if value.is_Pow and value.exp != S.Half:
            return f"({self.expression(value.base)} ** {self.expression(value.exp)})"
        return super().other(value)


class NumpyPrinter(PythonPrinter):
    """A batch is an array whose last axis runs over the points. Its weights may be None."""

    def function(self, program: Program) -> str:
        if W not in program.point:
            return super().function(program)
        return f"{super().function(unweighted(program))}\n\n\n{super().function(program)}"

    def loop(self, program: Program) -> list[str]:
        lines = []
        if W in program.point:
            unit = unweighted(program)
            arguments = ", ".join([*batch_names(unit), *map(self.name, unit.symbols)])
            lines += ["if ws is None:", f"    return {self.prefix}{unit.name}({arguments})"]
        return lines + self.over_points(program)

    def over_points(self, program: Program) -> list[str]:
        lines = [f"{self.names(program.point)} = {', '.join(batch_names(program))}"]
        lines += [f"{s} = np.asarray({s})[..., None]" for s in map(self.name, program.symbols)]
        return lines + self.steps(program.steps)

    def total(self, step: Total) -> str:
        return (
            "x.shape[-1]" if step.value == 1 else f"{self.operand(step.value, ATOM)}.sum(axis=-1)"
        )


class NumbaPrinter(NumpyPrinter):
    """Loops may be reordered and fused so that they vectorise, but for the subtraction of the
    centre: reordering that would undo it. Full fast-math would also hide NaN."""

    PRELUDE = '''\
# Sums may be reordered and fused, so that they vectorise. Nothing else may.
_SUMS = {"reassoc", "contract"}


@njit(fastmath=False)
def _minus(a, b):
    """A subtraction that the compiler keeps where it is."""
    return a - b'''

    def number(self, value: int) -> str:
        return f"{value}.0"

    def decorators(self, program: Program) -> list[str]:
        return [f"@njit(nogil=True, fastmath={'_SUMS' if program.point else False})"]

    def over_points(self, program: Program) -> list[str]:
        reads = [f"{symbol} = {symbol}s[i]" for symbol in program.point]
        lines = [f"{self.name(total)} = 0.0" for total in program.outputs]
        return [*lines, "for i in range(len(xs)):", *indented(reads + self.point_steps(program))]

    def point_steps(self, program: Program) -> list[str]:
        lines = []
        for step in program.steps:
            if isinstance(step, Assign) and step.value.is_Add:
                lines.append(f"{self.name(step.target)} = {self._kept(step.value)}")
            else:
                lines += self.steps([step])
        return lines

    def total(self, step: Total) -> str:
        return PythonPrinter.total(self, step)

    def _kept(self, value: Expr) -> str:
        """A difference, as a call that the compiler cannot reorder."""
        added = [term for term in value.args if not term.could_extract_minus_sign()]
        if len(value.args) != 2 or len(added) != 1:
            raise NotImplementedError(f"A loop may be reordered, so it cannot hold the sum {value}")
        return f"_minus({self.expression(added[0])}, {self.expression(added[0] - value)})"


def batch_names(program: Program) -> list[str]:
    """The parameters that hold a batch: `xs` and `ws`."""
    return [f"{symbol}s" for symbol in program.batch]


def docstring(lines: Sequence[str]) -> list[str]:
    if len(lines) == 1:
        return [f'"""{lines[0]}"""']
    return [f'"""{lines[0]}', *lines[1:], '"""']


def indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" if line else "" for line in lines]


def _blanked(program: Program) -> list[Step]:
    """The steps, with `_` for each result of a call that nothing reads."""
    read = set(program.outputs).union(
        *(s.arguments if isinstance(s, Call) else s.value.free_symbols for s in program.steps)
    )
    return [
        replace(step, targets=tuple(t if t in read else Symbol("_") for t in step.targets))
        if isinstance(step, Call)
        else step
        for step in program.steps
    ]


def _bracketed(text: str) -> str:
    """Put brackets round text that may have to be broken over lines."""
    return text if len(text) <= WIDTH - 24 else f"({text})"
