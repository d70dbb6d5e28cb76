"""Proves a `Program` against the definition, for data of any size.

Each data set is described by its power sums, which are free symbols. Whatever the data, its sums
are some values of those symbols. So a claim that is a polynomial identity in them is true of all
data, over any commutative ring in which the divisors are invertible.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

from sympy import Expr, Pow, Symbol, Tuple
from sympy.polys.rings import PolyElement

from symmoments.formulas.definitions import (
    BATCH,
    POPULATION,
    A,
    Expected,
    Index,
    PowerSum,
    W,
    indices,
    result,
)
from symmoments.formulas.program import Assign, Call, Part, Program, Total, unweighted, with_callees
from symmoments.proofs.algebra import Algebra, UndefinedError
from symmoments.proofs.expectation import expected
from symmoments.proofs.theorem import Theorem, require

Values = dict[Symbol, PolyElement]


def prove(program: Program) -> Theorem:
    """Run the program on symbols, and decide each identity of its claim."""
    if not program.claim.equations:
        raise ValueError(f"{program.name} is a definition, and has nothing to prove")
    try:
        failures = tuple(_Proof(program).failures())
    except UndefinedError as error:
        failures = (str(error),)
    return Theorem(program.name, program.claim.statement, failures)


def proved(*programs: Program) -> list[Program]:
    """The programs and all that they call, callees first. Raises if any claim is refuted.

    A loop is also proved for unit weights, since the printers give it a twin for those.
    """
    everything = with_callees(*programs)
    twins = [unweighted(program) for program in everything if W in program.point]
    require(*(prove(program) for program in everything + twins if program.claim.equations))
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
        self.parts = dict(self.claim.parts)
        self.variables = [symbol for symbol in program.batch if symbol != W]
        if self.variables:
            self.parts[BATCH] = self._any_batch()
        described = Tuple(*(v for p in self.parts.values() for v in (*p.origin, *p.sums.values())))
        free = [*program.symbols, *self.claim.solved, *sorted(described.free_symbols, key=str)]
        self.algebra = Algebra([*free, *program.batch], _most_adjoined(program))
        self.given = {symbol: self.algebra.generator[symbol] for symbol in free}
        self._measure_from_centre()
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

    def _any_batch(self) -> Part:
        """Free raw power sums, to one order more than the claim speaks of."""
        used = Tuple(*self.claim.equations.values()).atoms(PowerSum)
        order = 1 + max(int(sum(call.args[1])) for call in used)
        sums = {index: Symbol(f"raw{index}") for index in indices(order, len(self.variables))}
        return Part(tuple(Tuple(*[0] * len(self.variables))), sums)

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
                totals[step.target] = self._over_batch(self.algebra.value(step.value, known))
            elif program.point and step.target in program.symbols:
                raise UndefinedError(f"{step.target} is carried from one point to the next")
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
        def defined(call: Expr) -> PolyElement:
            if call.func == Expected:
                return self._expected(self.algebra.value(call.args[0], known, defined))
            if call.func == PowerSum:
                return self._power_sum(call, known)
            raise UndefinedError(f"{call} is not a rational function")

        return self.algebra.is_zero(self.algebra.value(equation, known, defined))

    def _power_sum(self, call: Expr, known: Values) -> PolyElement:
        """The definition: expand (x - about)^index in x - origin, and sum it term by term."""
        data, index, about = call.args
        total = self.algebra.ring.zero
        for name, part in self.parts.items():
            if share := data.coeff(name):
                origins, abouts = self._read(part.origin, self.given), self._read(about, known)
                gaps = [origin - point for origin, point in zip(origins, abouts, strict=True)]
                expanded = self._expanded(tuple(map(int, index)), gaps, part.sums)
                total += self.algebra.value(share, self.given) * expanded
        return total

    def _expanded(
        self, index: Index, gaps: Sequence[PolyElement], sums: Mapping[Index, Expr]
    ) -> PolyElement:
        factors = map(enumerate, map(self.algebra.binomial, gaps, index))
        total = self.algebra.ring.zero
        for choice in product(*factors):
            if value := sums[tuple(power for power, _ in choice)]:
                total += prod((t for _, t in choice), start=self.algebra.value(value, self.given))
        return total

    def _over_batch(self, term: PolyElement) -> PolyElement:
        """Sum one point's term over the batch: w x^k becomes the raw power sum of order k."""
        point = [self.algebra.generator[symbol] for symbol in self.program.batch]
        count, raw = len(self.variables), self.parts[BATCH].sums
        total = self.algebra.ring.zero
        for powers, factor in self.algebra.split(term, point).items():
            if powers[:count] not in raw or any(power != 1 for power in powers[count:]):
                raise UndefinedError("a term is not a weighted power of the data")
            total += self.given[raw[powers[:count]]] * factor
        return total

    def _expected(self, statistic: PolyElement) -> PolyElement:
        """Its mean over every sample A, if it is a polynomial in the central moments of A."""
        sample, population = self.parts[A], self.parts[POPULATION]
        size, first, *sums = sample.sums.values()
        names = [*sample.origin, *(total / size for total in sums)]
        moments = list(population.sums.values())
        if first != 0 or moments[:2] != [1, 0] or not all(name.is_Symbol for name in names):
            raise UndefinedError("the sample or the population is not given by its central moments")
        n, *moments = self._read([size, *moments[1:]], self.given)
        terms = self.algebra.split(statistic, self._read(names, self.given))
        if any(powers[0] for powers in terms):
            raise UndefinedError("the statistic depends on the mean")
        return expected(
            {p[1:]: c for p, c in terms.items()}, n, self.algebra.reciprocal(n), moments
        )
