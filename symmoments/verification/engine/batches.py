"""Batches of any length, as one generic element.

An element is the batch's mean plus the variable `u`. Arithmetic on it builds a polynomial, and a
sum turns each power of `u` into the batch's own central sum, which is free.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from symmoments.verification.engine.paths import Doubt, Path
from symmoments.verification.engine.quotients import Quotient
from symmoments.verification.engine.roots import Root, sqrt
from symmoments.verification.engine.statistics import Truth
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.values import Value, constant, lifted

Pick: TypeAlias = Callable[[Any], Any]  # Turns a number of the generic element into that of one.

SPARE_SUMS = 4  # Running sums in one loop, beyond the order.


def batch_variables(order: int, weighted: bool, counts: bool) -> dict[str, str]:
    """The variables that a batch needs: of its elements, and of a loop's state."""
    found = dict.fromkeys(("u", "u_first", "u_next", "mean_c"), "free")
    if weighted:
        found |= dict.fromkeys(("w", "w_first", "w_next", "n_values"), "positive")
    found |= {"n_c": "count" if counts and not weighted else "positive", "d_c": "positive"}
    found |= {f"S{k}_c": "free" if k % 2 else "positive" for k in range(2, order + 1)}
    return found | {f"h{index}": "free" for index in range(order + SPARE_SUMS)}


def variable(path: Path, name: str) -> Value:
    return Value(path, path.case.variable(name))


@dataclass(eq=False)
class Population:
    """The data of a batch, `own`, and that of the state before and after it is added."""

    path: Path
    before: Truth
    own: Truth
    after: Truth | None  # None if the batch is taken out.
    weighted: bool

    def __post_init__(self) -> None:
        self.path.generic = self.indexes("")

    @property
    def length(self) -> Any:
        return variable(self.path, "n_values") if self.weighted else self.own.weight

    def point(self, which: str = "") -> tuple[Any, Any]:
        """The value and the weight of the generic element, the "_first" or the "_next"."""
        is_mean = which == "_first" and constant(self.own.sums[2]) == 0
        x = self.own.mean + (0 if is_mean else variable(self.path, f"u{which}"))
        return x, variable(self.path, f"w{which}") if self.weighted else lifted(self.path, 1)

    def pick(self, which: str) -> Pick:
        x, w = self.point(which)
        return lambda number: self.moved(number, "", (x - self.own.mean, w))

    def moved(self, number: Any, which: str, to: tuple[Any, Any]) -> Any:
        """Put a deviation and a weight for those of one element."""
        indexes = self.indexes(which)
        if isinstance(number, Root):
            radicand = self.moved(number.radicand, which, to)
            return self.moved(number.factor, which, to) * sqrt(self.path, radicand)
        if not isinstance(number, Value) or not number._quotient.variables() & set(indexes):
            return number
        gens = self.path.case.ring.gens
        pairs = [(gens[i], x._quotient.top) for i, x in zip(indexes, to, strict=False)]
        result = Value(self.path, Quotient(number._quotient.top.compose(pairs)), number._type)
        for factor, power in number._quotient.bottom.items():
            result /= Value(self.path, Quotient(factor.compose(pairs))) ** power
        return result

    def generalised(self, number: Any) -> Any:
        """A number of the next element, as that of every element."""
        x, w = self.point()
        return self.moved(number, "_next", (x - self.own.mean, w))

    def total(self, number: Any) -> Any:
        """The sum of a number over all the elements."""
        path, indexes = self.path, self.indexes("")
        unknown = Unknown(
            path, Doubt("this sum over the batch is none of its moments", path.locate())
        )
        if isinstance(number, Root) and not self.varies(number.radicand):
            return self.total(number.factor) * sqrt(path, number.radicand)
        if not isinstance(number := lifted(path, number), Value):
            return unknown if isinstance(number, Root) else number
        quotient, ring = number._quotient, path.case.ring
        if any(self.varies(Value(path, Quotient(factor))) for factor in quotient.bottom):
            return unknown
        groups: dict[tuple[int, ...], dict[Any, Any]] = {}
        for powers, coefficient in quotient.top.items():
            rest = tuple(0 if i in indexes else k for i, k in enumerate(powers))
            groups.setdefault(tuple(powers[i] for i in indexes), {})[rest] = coefficient
        total = lifted(path, 0)
        for (k, *of_weight), terms in groups.items():
            if of_weight in ([], [1]) and k < len(self.own.sums):
                factor = self.own.sums[k]
            elif of_weight == [0] and k == 0:
                factor = self.length
            else:
                return unknown
            total += factor * Value(path, Quotient(ring(terms), quotient.bottom))
        return Value(path, total._quotient.cancelled(), number._type)

    def varies(self, value: Value) -> bool:
        return bool(value._quotient.variables() & set(self.indexes("")))

    def indexes(self, which: str) -> tuple[int, ...]:
        names = list(self.path.case.variables)
        return tuple(names.index(stem + which) for stem in "uw"[: 1 + self.weighted])


@dataclass(frozen=True, eq=False)
class AnyBatch:
    """A sequence with an item for each element of a batch."""

    population: Population
    item: Callable[[Pick], Any]

    @property
    def length(self) -> Any:
        return self.population.length
