"""Proves a `Program` against the definition, for data of any size.

Each data set is described by its power sums, which are free symbols. Whatever the data, its sums
are some values of those symbols. So a claim that is a polynomial identity in them is true of all
data, over any commutative ring in which the divisors are invertible.
"""

from collections.abc import Iterator, Sequence

from sympy import Expr, Pow, Symbol, Tuple
from sympy.polys.rings import PolyElement

from symmoments.formulas.definitions import BATCH, PowerSum, W, indices, result
from symmoments.formulas.program import Assign, Call, Part, Program, Total, unweighted, with_callees
from symmoments.proofs.algebra import Algebra, UndefinedError
from symmoments.proofs.datasets import DataSets, Values
from symmoments.proofs.structure import flaws
from symmoments.proofs.theorem import Theorem, require


def prove(program: Program) -> Theorem:
    """Run the program on symbols, and decide each identity of its claim."""
    try:
        failures = tuple(flaws(program)) or tuple(_Proof(program).failures())
    except UndefinedError as error:
        failures = (str(error),)
    return Theorem(program.name, program.claim.statement, failures)


def proved(*programs: Program) -> list[Program]:
    """The programs and all that they call, callees first. Raises if any claim is refuted.

    A loop is also proved for unit weights, since the printers give it a twin for those.
    """
    everything = with_callees(*programs)
    twins = [unweighted(program) for program in everything if W in program.point]
    require(*map(prove, everything + twins))
    return everything


def multiplied_out(program: Program) -> list[Expr]:
    """Each output as a polynomial in the inputs, for a program with no division and no batch."""
    return [value.as_expr() for value in _Proof(program).outputs()]


def _most_adjoined(program: Program) -> int:
    """A bound on how many reciprocals and roots a proof meets."""
    claim = program.claim
    values = [step.value for step in program.steps if not isinstance(step, Call)]
    values += [*claim.equations.values(), *claim.solved.values()]
    values += [value for part in claim.parts.values() for value in part.sums.values()]
    exponents = [power.exp for value in values for power in Tuple(value).atoms(Pow)]
    own = sum(bool(e.is_negative) + (not e.is_Integer) for e in exponents)
    return 1 + own + sum(map(_most_adjoined, program.callees))


class _Proof:
    def __init__(self, program: Program) -> None:
        self.program, self.claim = program, program.claim
        parts = dict(self.claim.parts)
        if variables := len(set(program.batch) - {W}):
            parts[BATCH] = self._any_batch(variables)
        described = Tuple(*(v for p in parts.values() for v in (*p.origin, *p.sums.values())))
        free = [*program.symbols, *self.claim.solved, *sorted(described.free_symbols, key=str)]
        self.algebra = Algebra([*free, *program.batch], _most_adjoined(program))
        self.given = {symbol: self.algebra.generator[symbol] for symbol in free}
        self._measure_from_centre()
        self.data = DataSets(self.algebra, parts, self.given)
        self.unsolved = dict(self.claim.solved)
        self.wrong: list[str] = []

    def failures(self) -> Iterator[str]:
        self.algebra.nonnegative += self._read(self.claim.nonnegative, self.given)
        outputs = self.outputs()
        yield from self.wrong
        yield from (symbol.name for symbol in self.unsolved)
        known = self.given | {result(position): value for position, value in enumerate(outputs)}
        yield from (name for name, e in self.claim.equations.items() if not self._holds(e, known))

    def outputs(self) -> list[PolyElement]:
        return self._run(self.program, [self.given[s] for s in self.program.symbols])

    def _any_batch(self, variables: int) -> Part:
        """Free raw power sums, to one order more than the claim speaks of."""
        used = Tuple(*self.claim.equations.values()).atoms(PowerSum)
        order = 1 + max(int(sum(call.args[1])) for call in used)
        sums = {index: Symbol(f"raw{index}") for index in indices(order, variables)}
        return Part(tuple(Tuple(*[0] * variables)), sums)

    def _measure_from_centre(self) -> None:
        """Write each origin as the final centre plus a free offset.

        That loses no generality. It makes each shift a single term, and so the proof small.
        """
        for part in self.claim.parts.values():
            for origin, centre in zip(part.origin, self.claim.centre, strict=False):
                if origin != centre:
                    self.given[origin] = self.algebra.generator[origin] + self.given[centre]

    def _run(self, program: Program, arguments: Sequence[PolyElement]) -> list[PolyElement]:
        known = dict(zip(program.symbols, arguments, strict=True))
        known |= {symbol: self.algebra.generator[symbol] for symbol in program.point}
        totals: Values = {}
        for step in program.steps:
            if isinstance(step, Call):
                values = self._run(step.program, self._read(step.arguments, known))
                known.update(zip(step.targets, values, strict=True))
            elif isinstance(step, Total):
                term = self.algebra.value(step.value, known)
                totals[step.target] = self.data.over_batch(term, self.program.batch)
            else:
                known[step.target] = self._assigned(step, known)
        return self._read(program.outputs, totals if program.point else known)

    def _read(self, values: Sequence[Expr], known: Values) -> list[PolyElement]:
        return [self.algebra.value(value, known) for value in values]

    def _assigned(self, step: Assign, known: Values) -> PolyElement:
        """The step's value; for a solved symbol, check it and go on with an arbitrary one."""
        value = self.algebra.value(step.value, known)
        if step.target not in self.unsolved:
            return value
        if not self._holds(self.unsolved.pop(step.target), self.given | {step.target: value}):
            self.wrong.append(step.target.name)
        return self.given[step.target]

    def _holds(self, equation: Expr, known: Values) -> bool:
        return self.algebra.is_zero(self.data.value(equation, known))
