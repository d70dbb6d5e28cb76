"""LaTeX: the update formulas as a short document, from which a paper can copy equations.

A program is printed with its temporaries substituted away, which turns its steps into formulas.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from sympy import Expr, Function, Symbol

from symmoments.codegen.module import Module
from symmoments.codegen.printers.infix import ATOM, PRODUCT, Printer, filled
from symmoments.formulas.definitions import DELTA, W
from symmoments.formulas.program import Assign, Call, Program, Step, Total
from symmoments.formulas.states import Layout, State
from symmoments.proofs.algebra import Algebra

RESERVED = ""

FILE = r"""$header

\documentclass{article}
\usepackage{amsmath}
\allowdisplaybreaks
\begin{document}

\section*{Weighted moments to order $order, updated without the old data}

$state
A prime marks a new value.

$sections

\end{document}
"""

STATES = {
    "stable": r"""Values \(x_i\) have weights \(w_i\). The state is their total weight \(Z\), a
centre \(c\), and the sums \(S_k = \sum_i w_i (x_i - c)^k\) for \(1 \le k \le $order\).
The new sums are right about \(c'\) however \(c'\) is rounded, because \(S_1\) is kept.""",
    "paper": r"""Values \(x_i\) have weights \(w_i\). The state is their total weight \(Z\), their
mean \(\bar{x}\), and the central moments \(M_k = \sum_i w_i (x_i - \bar{x})^k / Z\) for
\(2 \le k \le $order\).""",
}

# Each program's heading, and the words that lead into its formulas.
SECTIONS = {
    "shift": ("Shift", r"Taken about \($centre - \delta\), each \(${letter}_k\) becomes"),
    "push": ("One more value", r"A value \(x\) of weight \(w\) gives"),
    "update": ("A batch", r"With sums over the new values alone,"),
    "merge": ("Merge", r"A superscript \(a\) or \(b\) names the state that a term is taken from."),
    "remove": ("Removal", r"With sums over the removed values alone$remainder,"),
    "moments": ("Central moments", r"The mean, and the weighted means of \((x_i - \bar{x})^k\):"),
}

SECTION = r"""\paragraph{$title.} $words
\begin{align}
  $equations
\end{align}"""

LETTERS = {"weight": "Z", "centre": "c", "mean": r"\bar{x}", "delta": r"\delta", "m": "M", "s": "S"}
NEW = {"total": "Z'", "new_centre": "c'", "new_mean": r"\bar{x}'"}
LINE, TERM = 50, 6  # in digits: the width of a line, and of a term without its coefficient

BatchSum = Function("BatchSum")


class LatexPrinter(Printer):
    def __init__(self, form: str) -> None:
        self.letter = "M" if form == "paper" else "S"

    def name(self, symbol: Symbol) -> str:
        if match := re.fullmatch(r"([msab])(\d+)", symbol.name):
            side = f"^{match[1]}" if match[1] in "ab" else ""
            return f"{LETTERS.get(match[1], self.letter)}_{{{match[2]}}}{side}"
        if match := re.fullmatch(r"(\w+)_([ab])", symbol.name):
            return f"{LETTERS[match[1]]}^{match[2]}"
        return str((LETTERS | NEW).get(symbol.name, symbol.name))

    def is_late(self, term: Expr, target: Symbol | None) -> bool:
        return bool(term.has(W, BatchSum))  # the old data first, and then the new

    def product(self, factors: Iterable[Expr]) -> str:
        # A number, then weights and moments, then powers, and then what has brackets.
        ordered = sorted(factors, key=lambda f: (not f.is_Number, not f.is_Symbol or f == DELTA))
        return r" \, ".join(self.operand(factor, PRODUCT) for factor in ordered)

    def quotient(self, numerator: Expr, denominator: Expr) -> str:
        return rf"\frac{{{self.expression(numerator)}}}{{{self.expression(denominator)}}}"

    def power(self, base: Expr, exponent: int) -> str:
        return f"{self.operand(base, ATOM)}^{{{exponent}}}"

    def other(self, value: Expr) -> str:
        argument = self.expression(value.args[0])
        if isinstance(value, BatchSum):
            return rf"\sum_i {argument}"
        return rf"{value.func}\!\left({argument}\right)"


def source(module: Module) -> str:
    printer = LatexPrinter(module.form)
    programs = {name: module.program(name) for name in SECTIONS if name != "shift"}
    programs["shift"] = programs["push"].callees[0]
    centre, sections = LETTERS[module.fields[1]], []
    remainder = r", and \(a\) for what is left" if module.form == "stable" else ""
    for name, (title, lead) in SECTIONS.items():
        write = _polynomials if name == "shift" else _equations
        equations = " \\\\\n".join(
            rf"{equation} \label{{{module.identifier}:{name}:{output}}}"
            for output, equation in write(programs[name], printer)
        )
        if equations:
            words = filled(lead, centre=centre, letter=printer.letter, remainder=remainder)
            sections.append(filled(SECTION, title=title, words=words, equations=equations))
    return filled(
        FILE,
        header=[f"% {line}".rstrip() for line in module.header()],
        order=module.order,
        state=filled(STATES[module.form], order=module.order),
        sections="\n\n".join(sections),
    )


def _polynomials(shift: Program, printer: LatexPrinter) -> Iterator[tuple[Symbol, str]]:
    """The shift, multiplied out in rising powers of delta."""
    algebra = Algebra(shift.symbols)
    known = dict(algebra.generator)
    for step in shift.steps:
        assert isinstance(step, Assign)
        known[step.target] = algebra.value(step.value, known)
    for output in shift.outputs:
        polynomial, delta = known[output], algebra.generator[DELTA]
        terms = [algebra.ring.term_new(*term) for term in polynomial.terms()]
        terms.sort(key=lambda term: term.degree(delta))
        texts = [printer.expression(term.as_expr()) for term in terms]
        count = LINE // (TERM + len(str(polynomial.max_norm())))
        lines = (" + ".join(texts[start : start + count]) for start in range(0, len(texts), count))
        right = " \\notag \\\\\n  &\\quad + ".join(lines)
        yield output, rf"{_shifted(output)}(\delta) &= {right}"


def _equations(program: Program, printer: LatexPrinter) -> Iterator[tuple[Symbol, str]]:
    """Each output that is computed. The new weight and centre keep their names."""
    known: dict[Symbol, Expr] = {}
    named = {}
    for step in _with_remainder(program):
        if isinstance(step, Call):
            known.update(zip(step.targets, _results(step, known), strict=True))
        elif re.fullmatch(r"weight_a|a\d+", step.target.name):
            value = printer.expression(step.value.xreplace(known))
            yield step.target, f"{printer.name(step.target)} &= {value}"
        elif step.target.name in NEW:
            named[step.target] = step.value.xreplace(known)
        else:
            known[step.target] = step.value.xreplace(known)
    for output in program.outputs:
        prime = "'" if output in known and program.name != "moments" else ""
        if output in named | known:
            value = printer.expression((named | known)[output])
            yield output, f"{printer.name(output)}{prime} &= {value}"


def _with_remainder(program: Program) -> Iterator[Step]:
    """A removal that subtracts before it shifts. What it has left is named as the state `a`."""
    if program.name != "remove" or program.outputs[0] not in program.symbols:
        yield from program.steps
        return
    layout = Layout(len(program.outputs) - 2)
    names = dict(zip(State(layout).fields, State(layout, "a").fields, strict=True))
    left: dict[Symbol, Symbol] = {}
    for step in program.steps:
        if isinstance(step, Call):
            yield replace(step, arguments=tuple(left.get(s, s) for s in step.arguments))
        else:
            yield Assign(names.get(step.target, step.target), step.value.xreplace(left))
            left[step.target] = names.get(step.target, step.target)
    yield Assign(program.outputs[0], left[program.outputs[0]])


def _results(call: Call, known: dict[Symbol, Expr]) -> list[Expr]:
    """A shift as the functions T, and a loop as its sums."""
    arguments = [argument.xreplace(known) for argument in call.arguments]
    if not call.program.point:
        return [_shifted(s)(arguments[-1]) for s in call.arguments[-1 - len(call.targets) : -1]]
    values = dict(zip(call.program.symbols, arguments, strict=True))
    values |= {symbol: Symbol(f"{symbol}_i") for symbol in call.program.point}
    for step in call.program.steps:
        assert not isinstance(step, Call)
        value = step.value.xreplace(values)
        values[step.target] = BatchSum(value) if isinstance(step, Total) else value
    return [values[output] for output in call.program.outputs]


def _shifted(moment: Symbol) -> Function:
    side, order = moment.name[0], moment.name[1:]
    return Function(f"T_{{{order}}}" + (f"^{side}" if side in "ab" else ""))
