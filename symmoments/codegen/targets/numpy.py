"""NumPy. The first axis of a batch runs over observations, and each other axis is a series."""

from sympy import Symbol

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers import python_syntax, tuples
from symmoments.codegen.printers.pythonic import NumpyPrinter
from symmoments.codegen.targets import python
from symmoments.formulas.program import Assign

RESERVED = python.RESERVED

NOTE = (
    "The first axis of a batch runs over observations, with one weight for each. Every other axis "
    "is a series of its own. " + python.NOTE
)

SYNTAX = python_syntax.SYNTAX | {
    "take batch": "$a = np.atleast_1d($a)",
    "take weights": "ws = None if ws is None else _weights(ws)",
    "each weight": "if len(ws) and min(_weight(ws.min()), _weight(ws.max())) == 0:\n    $drops",
    "drop": "$a = $a[ws != 0]",
    "drop weights": "ws = ws[ws != 0]",
    "cut batch": "${a}_block = _block($a, start)",
    "cut weights": "ws_block = None if ws is None else ws[start : start + BLOCK]",
    "first": "${array}_block[..., 0]",
    "series": "_check_series(state, $a)",
    "heavier": python_syntax.SYNTAX["heavier"] + "\nif b[0] != 0:\n    _check_series(a, b[1])",
}

HELPERS = python_syntax.HELPERS | {
    "_number": '''\
def _number(x):
    """A copy in double precision. Exact numbers, such as fractions, stay as they are."""
    if np.ma.is_masked(x):
        raise ValueError("masked entries would be counted: leave them out")
    x = np.asarray(x)
    if x.dtype.kind not in "biufcO":
        raise TypeError(f"values and weights must be numbers, not {x.dtype}")
    return x.astype({"O": object, "c": complex}.get(x.dtype.kind, float), order="C")[()]''',
    "_weights": """\
def _weights(ws):
    if np.ndim(ws) > 1:
        raise ValueError(f"weights must have one axis, not the shape {np.shape(ws)}")
    return _number(np.atleast_1d(ws))""",
    "_block": '''\
def _block(xs, start):
    """The observations move to the last axis, along which NumPy sums pairwise."""
    return _number(xs[start : start + BLOCK].transpose(*range(1, xs.ndim), 0))''',
    "_check_series": '''\
def _check_series(state, x):
    """Broadcasting would add one series to many."""
    if state[0] != 0 and np.shape(x) != np.shape(state[1]):
        raise ValueError(f"the series have shape {np.shape(state[1])}, not {np.shape(x)}")''',
    "_is_negative": "def _is_negative(m):\n    return np.isrealobj(m) and m < 0",
    "_sqrt": "def _sqrt(x):\n    return x**0.5",
}


class SeriesPrinter(tuples.TuplePrinter):
    """The weight is one number, and each other field has a value for each series."""

    SYNTAX, HELPERS, LOOPS = SYNTAX, HELPERS, NumpyPrinter

    def statement(self, statement: s.Statement, declared: set[Symbol]) -> str:
        if isinstance(statement, s.IfSeries):
            [then], test = statement.body, statement.condition
            # A variance that is made NaN makes the statistic NaN.
            step = then if isinstance(then, Assign) else Assign(test.args[0], s.NAN)
            values = self.listed([test, step.value, step.target])
            return f"{self.name(step.target)} = np.where({values})[()]"
        if isinstance(statement, s.Refuse) and statement.condition.func == s.Negative:
            test = f"np.any({self.expression(statement.condition)})"
            return self.say("if", condition=test, body=self.refusal(statement))
        return super().statement(statement, declared)

    def taken(self, procedure: s.Procedure) -> list[str]:
        """Series are paired one to one."""
        lines = super().taken(procedure)
        if names := [name for name in procedure.parameters if name[0] in "xy"][1:]:
            x, y = (
                f"np.shape({name})[1:]" if names == ["ys"] else f"np.shape({name})"
                for name in procedure.parameters[:2]
            )
            lines += [
                f"if {x} != {y}:",
                '    raise ValueError("x and y must have the same series")',
            ]
        return lines


def source(module: Module) -> str:
    return SeriesPrinter(module).whole(NOTE, block=16384)
