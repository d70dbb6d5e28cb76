"""Prints the programs behind the error bounds, for `cache.generated` and for stand-alone files."""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import Any

from sympy import Expr, S

from symmoments.codegen.kernels.plain import HEAD, AlignedPrinter, taking
from symmoments.codegen.printers.pythonic import (
    NumbaPrinter,
    NumpyPrinter,
    PythonPrinter,
)
from symmoments.formulas import generalised, products, taylor
from symmoments.formulas.expressions import checked
from symmoments.formulas.program import Assign, Program, Total
from symmoments.formulas.states import Layout
from symmoments.formulas.sums import power_sums
from symmoments.intervals import arithmetic, elementary
from symmoments.proofs.programs import proved
from symmoments.proofs.series import prove, rules
from symmoments.proofs.theorem import require

RUNS = '''\
def run_sums(xs, ws, starts, lows, widths):
    """The power sums of each run of xs, measured from its low end in units of its width."""
    sums = np.empty(({order} + 1, len(starts)))
    for run in range(len(starts)):
        start = starts[run]
        stop = starts[run + 1] if run + 1 < len(starts) else len(xs)
        us = xs[start:stop] - lows[run]
        us /= widths[run]
        found = power_sums(us, ws[start:stop], 0.0) if len(ws) else power_sums_unit(us, 0.0)
        for k in range({order} + 1):
            sums[k, run] = found[k]
    return sums


SIGNATURES = {{"run_sums": "f8[:, ::1](f8[::1], f8[::1], intp[::1], f8[::1], f8[::1])"}}'''


class ScalarPrinter(PythonPrinter):
    """Loops over lists. A real power goes through `call`, which overflows without an exception."""

    def other(self, value: Expr) -> str:
        return f'call("pow", {self.expression(value.base)}, {self.expression(value.exp)})'


class ArrayPrinter(ScalarPrinter):
    """Takes a block as two arrays of one axis."""

    def loop(self, program: Program) -> list[str]:
        return ["x, w = xs, ws", *self.steps(program.steps)]

    def total(self, step: Total) -> str:
        return f"float({self.expression(step.value)}.sum())"


class IntervalPrinter(PythonPrinter):
    """Calls the functions of `intervals.elementary`, and never lets Python round a constant."""

    def assigned(self, step: Assign) -> str:
        value = step.value
        if value.is_Rational:
            return f"exact({value})" if value.is_Integer else f"ratio({value.p}, {value.q})"
        if value in (S.Pi, S.Exp1):
            return str(value).upper()
        if value.is_Pow:
            exponent = value.exp
            text = exponent if exponent.is_Integer else self.assigned(Assign(step.target, exponent))
            return f"power({self.name(value.base)}, {text})"
        if value.is_Add or value.is_Mul or value.is_Symbol:
            return super().assigned(step)
        name = type(value).__name__.lower()
        return f"{name + 'imum' * (name in ('min', 'max'))}({self.names(value.args)})"


class RampPrinter(PythonPrinter):
    """A real power of an interval is one of its positive part."""

    def other(self, value: Expr) -> str:
        return f"ramp({self.expression(value.base)}, {self.expression(value.exp)})"


class RunPrinter(AlignedPrinter):
    """Sums each run of a batch on its own."""

    def total(self, step: Total) -> str:
        if step.value == 1:
            return "np.diff(starts, append=len(x))"
        return f"np.add.reduceat({self.expression(step.value)}, starts)"


def ladder_programs(terms: int) -> list[Program]:
    return _proved([generalised.power_sum(), generalised.rungs(terms), generalised.series(terms)])


def taylor_program(g: Expr, order: int) -> Program:
    """The coefficients that the moments up to an order can use, remainder included."""
    _prove_rules(order + 1)
    return taylor.coefficients(g, order + 1)


def ladder(terms: int) -> str:
    """What `intervals.ladder` calls its formulas."""
    functions = ArrayPrinter(prefix="").functions(ladder_programs(terms))
    imports = "from symmoments.intervals.arrays import call"
    return f"{HEAD}{imports}\n\nTERMS = {terms}\n\n\n{functions}\n"


def power_coefficients(count: int) -> str:
    function = RampPrinter(prefix="").functions(_proved([generalised.power_coefficients(count)]))
    return f"{HEAD}from symmoments.intervals.elementary import ramp\n\n\n{function}\n"


def pooled() -> str:
    """`pooled_mean`, along the last axis of arrays, or of anything with their `sum`."""
    functions = NumpyPrinter(prefix="").functions(proved(products.pooled_mean()))
    return f"{HEAD}{functions}\n"


def runs(order: int) -> str:
    """`power_sums` for each run of a batch, on NumPy."""
    [program] = proved(power_sums(Layout(order)))
    program = taking("starts", program)
    return f"{HEAD}import numpy as np\n\n\n{RunPrinter(prefix='').function(program)}\n"


def compiled_runs(order: int) -> str:
    """`run_sums`, for Numba to compile."""
    [program] = proved(power_sums(Layout(order)))
    printer = NumbaPrinter(prefix="")
    parts = (printer.PRELUDE, printer.function(program), RUNS.format(order=order))
    return f"{HEAD}import numpy as np\nfrom numba import njit\n\n" + "\n\n\n".join(parts) + "\n"


def coefficient_function(g: object, order: int) -> Callable[..., Any]:
    """A function of the intervals x and unit: the Taylor coefficients of a user's function."""
    return _compiled(checked(g), order)


@lru_cache(maxsize=32)
def _compiled(g: Expr, order: int) -> Callable[..., Any]:
    # The source holds none of the user's text: only our own names, and the digits of fractions.
    source = IntervalPrinter(prefix="").function(taylor_program(g, order))
    names = vars(arithmetic) | vars(elementary)
    exec(compile(source, "<Taylor coefficients>", "exec"), names)
    function: Callable[..., Any] = names["coefficients"]
    return function


def _proved(programs: Iterable[Program]) -> list[Program]:
    programs = list(programs)
    require(*map(prove, programs))
    return programs


@cache
def _prove_rules(order: int) -> None:
    require(*rules(order))
