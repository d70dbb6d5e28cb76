"""Plain Python, with the standard library alone. NumPy and Numba share its interface."""

import keyword

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers import python_syntax, tuples
from symmoments.codegen.printers.pythonic import indented

RESERVED = " ".join(keyword.kwlist)

NOTE = "With fractions for the values and the weights, every result but a root is exact."

SYNTAX = python_syntax.SYNTAX | {
    "take batch": "$a = [_number(x) for x in $a]",
    "take weights": "ws = None if ws is None else list(ws)",
    "each weight": "ws = [_weight(w) for w in ws]\n$drops",
    "drop": "$a = [x for x, w in zip($a, ws, strict=True) if w != 0]",
    "cut batch": "${a}_block = $a[start : start + BLOCK]",
    "cut weights": "ws_block = [1] * len(xs_block) if ws is None else ws[start : start + BLOCK]",
    "drop weights": "ws = [w for w in ws if w != 0]",
}

HELPERS = python_syntax.HELPERS | {
    "_number": '''\
def _number(x):
    """A NumPy scalar becomes a Python number, so that float32 and integers do not overflow."""
    if getattr(x, "shape", None) == ():
        x = None if getattr(x, "mask", False) else x.item()
    if x is None or isinstance(x, str | bytes):
        raise TypeError(f"values and weights must be numbers, not {x!r}")
    return x''',
    "_is_negative": """\
def _is_negative(m):
    return isinstance(m, Real | Decimal) and m == m and m < 0""",
    "_sqrt": """\
def _sqrt(x):
    return x.sqrt() if isinstance(x, Decimal) else math.sqrt(x)""",
}


class PlainPrinter(tuples.TuplePrinter):
    SYNTAX, HELPERS = SYNTAX, HELPERS

    def method(self, procedure: s.Procedure) -> str:
        """The class takes a batch one value at a time, so that an iterator is never stored."""
        if procedure.name != "update" or "push" not in self.module.chosen:
            return super().method(procedure)
        point = ", ".join(name[0] for name in procedure.parameters)
        values = ", ".join(name for name in procedure.parameters if name != "ws")
        points = f"zip({values}, strict=True)" if "," in values else values
        loop = [f"for {point} in {points}:", f"    state = push(state, {point})"]
        if not self.module.unweighted:
            unit = [line.replace(", w", "") for line in loop]
            loop[0] = f"for {point} in zip({values}, ws, strict=True):"
            loop = ["if ws is None:", *indented(unit), "else:", *indented(loop)]
        head = f"def update(self, {', '.join(self.parameters(procedure.parameters))}):"
        return "\n".join(
            [head, *indented(["state = self.state", *loop, "self.state = state", "return self"])]
        )


def source(module: Module) -> str:
    return PlainPrinter(module).whole(NOTE, block=128)
