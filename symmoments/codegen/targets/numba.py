"""Numba, on one series of floats. What takes no batch can be called from `njit` code."""

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers import python_syntax, tuples
from symmoments.codegen.printers.pythonic import NumbaPrinter
from symmoments.codegen.targets import numpy

RESERVED = numpy.RESERVED

NOTE = (
    "A state is a tuple of floats, for one series of real numbers. Your own njit code can call "
    "each function but update, remove and from_moments. Each is compiled at its first call."
)

SYNTAX = python_syntax.SYNTAX | {
    **{key: numpy.SYNTAX[key] for key in ("each weight", "drop", "drop weights", "cut weights")},
    "1": "1.0",
    "0": "0.0",
    "take batch": "$a = _floats($a)",
    "take weights": "ws = None if ws is None else _floats(ws)",
    "cut batch": "${a}_block = $a[start : start + BLOCK]",
    "first": "float(${array}_block[0])",
    "check factor": "$a = _weight($a)",  # Numba is slow to pass a default argument
    "sqrt": "math.sqrt($a)",
    "Negative": "$a < 0",
    "Inexact": "$a",
}

HELPERS = {
    "_number": "@njit\ndef _number(x):\n    return float64(x)",
    "_weight": """\
@njit
def _weight(w):
    if not 0 <= w < math.inf:
        raise ValueError("a weight or factor must be finite and not negative", w)
    return float64(w)""",
    "_floats": """\
def _floats(values):
    if np.ma.is_masked(values):
        raise ValueError("masked entries would be counted: leave them out")
    array = np.atleast_1d(values)
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise TypeError(f"need one axis of real numbers, not {array.dtype} {array.shape}")
    return np.ascontiguousarray(array, dtype=float)""",
}


class CompiledPrinter(tuples.TuplePrinter):
    SYNTAX, HELPERS, LOOPS = SYNTAX, HELPERS, NumbaPrinter

    def decorators(self, procedure: s.Procedure) -> list[str]:
        return ["@njit"] * self._is_compiled(procedure)

    def refusal(self, refuse: s.Refuse) -> str:
        """Compiled code cannot format a float."""
        if not self._is_compiled(self.current):
            return super().refusal(refuse)
        message = refuse.rule.message.format("this much")
        return f'raise ValueError("{message}", {self.listed(refuse.values)})'

    def number(self, value: int) -> str:
        return f"{value}.0"

    def _is_compiled(self, procedure: s.Procedure) -> bool:
        return not {"xs", "m"}.intersection(procedure.parameters)


def source(module: Module) -> str:
    printer = CompiledPrinter(module)
    prelude = NumbaPrinter.PRELUDE if printer.contents.loops else []
    return printer.whole(NOTE, block=65536, prelude=prelude, jit="@njit")
