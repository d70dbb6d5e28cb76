"""What the words of a claim mean: a power sum, a sum over the batch, and an expected value."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

from sympy import Add, Expr, Symbol
from sympy.polys.rings import PolyElement

from symmoments.formulas.definitions import BATCH, POPULATION, A, Expected, Index, PowerSum
from symmoments.formulas.program import Part
from symmoments.proofs.algebra import Algebra, UndefinedError
from symmoments.proofs.expectation import expected

Values = dict[Symbol, PolyElement]


@dataclass(frozen=True)
class DataSets:
    """The data sets of one proof. `given` has the value of each symbol that describes them."""

    algebra: Algebra
    parts: Mapping[Symbol, Part]
    given: Values

    def value(self, expression: Expr, known: Values) -> PolyElement:
        def defined(call: Expr) -> PolyElement:
            if call.func == Expected:
                return self._expected(self.value(call.args[0], known))
            if call.func == PowerSum:
                data, index, about = call.args
                return self._power_sum(data, index, [self.value(c, known) for c in about])
            raise UndefinedError(f"{call} is not a rational function")

        return self.algebra.value(expression, known, defined)

    def over_batch(self, term: PolyElement, point: Sequence[Symbol]) -> PolyElement:
        """Sum one point's term over the batch: w x^k becomes the raw power sum of order k."""
        batch, generators = self._part(BATCH), [self.algebra.generator[name] for name in point]
        count, total = len(batch.origin), self.algebra.ring.zero
        for powers, factor in self.algebra.split(term, generators).items():
            if powers[:count] not in batch.sums or any(power != 1 for power in powers[count:]):
                raise UndefinedError("a term is not a weighted power of the data")
            total += self.given[batch.sums[powers[:count]]] * factor
        return total

    def _power_sum(self, data: Expr, index: Index, about: Sequence[PolyElement]) -> PolyElement:
        """The definition: expand (x - about)^index in x - origin, and sum it term by term."""
        shares = {name: data.coeff(name) for name in self.parts if data.has(name)}
        if data != Add(*(share * name for name, share in shares.items())):
            raise UndefinedError(f"the data {data} is not described")
        total = self.algebra.ring.zero
        for name, share in shares.items():
            part = self.parts[name]
            gaps = [origin - c for origin, c in zip(self._read(part.origin), about, strict=True)]
            expanded = self._expanded(tuple(map(int, index)), gaps, part.sums)
            total += self.algebra.value(share, self.given) * expanded
        return total

    def _expanded(
        self, index: Index, gaps: Sequence[PolyElement], sums: Mapping[Index, Expr]
    ) -> PolyElement:
        factors = map(enumerate, map(self.algebra.binomial, gaps, index))
        total = self.algebra.ring.zero
        for choice in product(*factors):
            powers, terms = zip(*choice, strict=True)
            if all(terms) and sums[powers]:
                total += prod(terms, start=self.algebra.value(sums[powers], self.given))
        return total

    def _expected(self, statistic: PolyElement) -> PolyElement:
        """Its mean over every sample A, if it is a polynomial in the central moments of A."""
        sample, population = self._part(A), list(self._part(POPULATION).sums.values())
        size, first, *sums = sample.sums.values()
        names = [*sample.origin, *(total / size for total in sums)]
        if first != 0 or population[:2] != [1, 0] or not all(name.is_Symbol for name in names):
            raise UndefinedError("the sample or the population is not given by its central moments")
        terms = self.algebra.split(statistic, self._read(names))
        if any(powers[0] for powers in terms):
            raise UndefinedError("the statistic depends on the mean")
        n, *moments = self._read([size, *population[1:]])
        central = {powers[1:]: factor for powers, factor in terms.items()}
        return expected(central, n, self.algebra.reciprocal(n), moments)

    def _part(self, name: Symbol) -> Part:
        if name not in self.parts:
            raise UndefinedError(f"the data {name} is not described")
        return self.parts[name]

    def _read(self, values: Iterable[Expr]) -> list[PolyElement]:
        return [self.algebra.value(value, self.given) for value in values]
