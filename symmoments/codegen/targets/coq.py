"""Coq: the programs as definitions, and theorems about lists of weighted real values.

The statements are written here, from the definition. SymPy supplies only hints for the proofs,
which Coq checks, so the file is a second verdict that does not rest on the package's own prover.
"""

from collections.abc import Iterable, Sequence

from sympy import Expr, Symbol

from symmoments import __version__
from symmoments.codegen.module import Module
from symmoments.codegen.printers.header import LICENCE, paragraph
from symmoments.codegen.printers.infix import ATOM, Printer, filled, wrapped
from symmoments.codegen.targets import coq_text
from symmoments.formulas.definitions import PowerSum, shifted_sum
from symmoments.formulas.forms import FORMS
from symmoments.formulas.program import Call, Program, Record, Step, Total
from symmoments.formulas.states import Layout, State
from symmoments.proofs.programs import multiplied_out, proved

RESERVED = (
    "as at cofix else end exists fix for forall fun if in let match return then using where with "
    "Coq Prop Set SProp Type Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Theorem "
    "Variable List Lra Permutation Reals"
)
GIVE_A_STATE = ("push", "update", "merge", "remove", "pop", "decay", "from_moments")
OPERATIONS = (*GIVE_A_STATE, "moments")


class CoqPrinter(Printer):
    def power(self, base: Expr, exponent: int) -> str:
        return f"{self.operand(base, ATOM)} ^ {exponent}"

    def definition(self, program: Program) -> str:
        parameters = ["(batch : data)"] * bool(program.batch)
        records = [item for item in program.inputs if isinstance(item, Record)]
        parameters += [f"({record.name} : summary)" for record in records]
        if numbers := [item for item in program.inputs if not isinstance(item, Record)]:
            parameters.append(f"({_spaced(numbers)} : R)")
        body = [f"let ({self.names(record.fields)}) := {record.name} in" for record in records]
        body += map(self.step, program.steps)
        outputs, gives_state = program.outputs, program.name in GIVE_A_STATE
        body.append(f"Summary {_spaced(outputs)}" if gives_state else f"({self.names(outputs)})")
        if program.point:
            body = self.loop(program, body)
        keyword = "Fixpoint" if program.point else "Definition"
        return _sentence(f"{keyword} {program.name} {' '.join(parameters)} :=", body)

    def loop(self, program: Program, body: list[str]) -> list[str]:
        rest = f"{program.name} rest {_spaced(program.symbols)}"
        return [
            "match batch with",
            f"| [] => ({', '.join('0' for _ in program.outputs)})",
            f"| ({self.names(program.point)}) :: rest =>",
            *(f"  {line}" for line in (self.results(program.outputs, rest), *body)),
            "end",
        ]

    def step(self, step: Step) -> str:
        if isinstance(step, Call):
            return self.results(step.targets, _applied(step.program, step.arguments))
        value = step.target + step.value if isinstance(step, Total) else step.value
        return f"{step.target} <- {self.expression(value, step.target)} ;;"

    def results(self, targets: Sequence[Symbol], call: str) -> str:
        if len(targets) == 1:
            return f"{targets[0]} <- {call} ;;"
        return f"let '({self.names(targets)}) := {call} in"


def source(module: Module) -> str:
    order, printer = module.order, CoqPrinter()
    programs = proved(*(getattr(FORMS[module.form], name)(Layout(order)) for name in OPERATIONS))
    callees = [program for program in programs if program.name not in OPERATIONS]
    state = State(Layout(order), normalized=module.form == "paper")
    sums = [printer.expression(value) for value in state.part.sums.values()]
    results = ["weight_of d", "mean_of d", *(f"moment_of {k} d" for k in range(2, order + 1))]
    text = filled(
        coq_text.FILE,
        header=_header(module),
        fields=_spaced(state.fields),
        centre=state.centre[0],
        first=sums[1],
        others=" ".join("_" for _ in state.moments),
        empty=" ".join("c" if field in state.centre else "0" for field in state.fields),
        described=_conjunction(f"sum_of {k} {state.centre[0]} d = {s}" for k, s in enumerate(sums)),
        results=", ".join(results),
        arguments=" ".join(f"({text})" for text in results),
        programs="\n\n".join(map(printer.definition, programs)),
        operations=" ".join(OPERATIONS),
        moved=_conjunction(_moved(k, printer) for k in range(order + 1)),
        lemmas="\n\n".join(_lemma(callee, printer) for callee in callees),
        rewrites=" | ".join(f"rewrite {callee.name}_gives" for callee in callees),
    )
    return "\n".join(piece for line in text.split("\n") for piece in wrapped(line))


def _header(module: Module) -> list[str]:
    command = f"symmoments generate --order {module.order} --target coq --form {module.form}"
    command += f" --name {module.name}" if module.name else ""
    return [
        f"Weighted moments to order {module.order}: the programs, and proofs that they are right.",
        *("", f"Generated by symmoments {__version__}:", f"  {command}"),
        *("", *paragraph(coq_text.GUIDE), "", *paragraph(LICENCE)),
    ]


def _moved(k: int, printer: CoqPrinter) -> str:
    sums = [Symbol(f"sum_of {j} c d") for j in range(k + 1)]
    value = shifted_sum(k, sums, Symbol("(c - c')"))
    return f"sum_of {k} c' d = {printer.expression(value)}"


def _lemma(program: Program, printer: CoqPrinter) -> str:
    """What a callee returns: sums of the batch, or polynomials in its inputs."""
    if program.point:
        sums = (equation.atoms(PowerSum).pop() for equation in program.claim.equations.values())
        values = [f"sum_of {s.args[1][0]} {s.args[2][0]} batch" for s in sums]
    else:
        values = [printer.expression(value) for value in multiplied_out(program)]
    return filled(
        coq_text.LOOP if program.point else coq_text.POLYNOMIALS,
        name=program.name,
        inputs=_spaced(program.symbols),
        values="(" + ",\n ".join(values) + ").",
    )


def _applied(program: Program, arguments: Iterable[Symbol]) -> str:
    return " ".join([program.name, *["batch"] * bool(program.batch), _spaced(arguments)])


def _spaced(symbols: Iterable[Symbol]) -> str:
    return " ".join(symbol.name for symbol in symbols)


def _conjunction(facts: Iterable[str]) -> list[str]:
    *first, last = facts
    return [*(f"{fact} /\\" for fact in first), f"{last}."]


def _sentence(head: str, body: list[str]) -> str:
    return "\n  ".join([head, *body]) + "."
