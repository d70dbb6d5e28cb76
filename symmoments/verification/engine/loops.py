"""Proves a loop over a batch of any length by its body.

The first step runs as it is. A few steps on numbers then suggest what each variable holds: nothing
new, a running sum, a statistic of the data so far, or something unknown. Other paths check that a
step from any such state leads to another, and this path goes on from the state at the end.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NoReturn

from symmoments.verification.engine.batches import SPARE_SUMS, AnyBatch, variable
from symmoments.verification.engine.cases import COUNTED, WEIGHTED, Portion
from symmoments.verification.engine.identity import same
from symmoments.verification.engine.paths import Doubt, Halt
from symmoments.verification.engine.quotients import evaluate
from symmoments.verification.engine.roots import Root, sqrt
from symmoments.verification.engine.specimen import Fields
from symmoments.verification.engine.statistics import Statistic, Truth, catalogue, distance
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.usage import is_number, rough
from symmoments.verification.engine.values import Value, constant, lifted

_TRIAL_STEPS = ((7, 2), (-4, 3), (19, 5))  # Deviations, with their weights.
_ALL_STEPS = (*_TRIAL_STEPS, (10**4, 1), (-(10**4), 1))  # Two more move a maximum and a minimum.


def repeat(
    batch: AnyBatch, read: Callable[[], Fields], write: Callable[[Fields], None]
) -> Iterator[Any]:
    """The items on which to run the body of a loop over the whole batch.

    `read` gives every variable that the body could change, and `write` sets some of them.
    """
    path = batch.population.path
    if path.open_loop:
        path.give_up("a loop over a batch is inside another, or follows one that was cut short")
    path.open_loop = Doubt("a loop over a batch is left before its end", path.locate())
    yield batch.item(batch.population.pick("_first"))
    yield from _Loop(batch, read, write, read()).rest()
    path.open_loop = None


@dataclass
class _Loop:
    """A loop after its first step, when its variables were `start`."""

    batch: AnyBatch
    read: Callable[[], Fields]
    write: Callable[[Fields], None]
    start: Fields
    steps: dict[str, Any] = field(default_factory=dict)  # What each running sum gains.
    roles: dict[str, Statistic] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)
    joins: bool = True  # Whether the statistics count the state's data too.

    def __post_init__(self) -> None:
        self.data, self.path = self.batch.population, self.batch.population.path

    def rest(self) -> Iterator[Any]:
        data, path = self.data, self.path
        path.muted = True
        yield from self._guess()
        path.muted = False
        first = self._basis(data.before, self.joins).plus(*data.point("_first"))
        self._check(self.start, self._values(first))
        if self.roles and constant(first.weight) == 1 and path.either():
            yield from self._step({}, first)  # With one value, a sample variance may be anything.
        counted = path.case.variables["n_c"] == "count"
        for portion in (COUNTED[:4] if counted else WEIGHTED[:2])[: None if self.roles else 1]:
            if path.either():
                truth = self._any_data(portion)
                free = {name: variable(path, f"h{i}") for i, name in enumerate(self.steps)}
                yield from self._step(self._state(truth) | free | self._counters(truth), truth)
        final = self._state(data.after if self.joins and data.after else data.own)
        for name, step in self.steps.items():
            each = data.generalised(step)
            final[name] = self.start[name] + data.total(each) - data.pick("_first")(each)
        self.write(final)

    def _counters(self, truth: Truth) -> Fields:
        """The sums that gain a constant. The weight so far tells how many steps they have taken."""
        if not self.roles or self.data.weighted:
            return {}
        taken = truth.weight - self._basis(self.data.before, self.joins).weight - 1
        steady = {name: step for name, step in self.steps.items() if constant(step) is not None}
        return {name: self.start[name] + step * taken for name, step in steady.items()}

    def _step(self, state: Fields, truth: Truth) -> Iterator[Any]:
        self.write(state)
        before = self.read()
        yield self.batch.item(self.data.pick("_next"))
        right = {name: x for name, x in before.items() if name not in (*self.unknown, *self.roles)}
        right |= {name: before[name] + step for name, step in self.steps.items()}
        self._check(self._read(), right | self._values(truth.plus(*self.data.point("_next"))))
        self.path.concluded = True
        raise Halt

    def _guess(self) -> Iterator[Any]:
        """Sort the variables by some steps that leave no trace. A wrong guess fails its check."""
        data, start = self.data, self.start
        self.write({name: self._sampled(x) for name, x in start.items() if _is_symbolic(x)})
        states = [self._read()]
        for u, w in _ALL_STEPS:
            to = (lifted(self.path, u), lifted(self.path, w))
            yield self.batch.item(lambda x, to=to: self._sampled(data.moved(x, "", to)))  # type: ignore[misc]
            states.append(self._read())
        changed = [n for n in start if any(not same(self.path, s[n], states[0][n]) for s in states)]
        if odd := [name for name in changed if not is_number(start[name])]:
            self._refuse(odd[0])
        near = states[len(_TRIAL_STEPS)]
        fits = {joins: self._fits(near, changed, joins) for joins in (True, False)}
        self.joins = bool(data.after) and len(fits[True]) >= len(fits[False])
        self.roles = fits[self.joins]
        self.write({n: x for n, x in start.items() if n in changed or _is_symbolic(x)})
        yield self.batch.item(data.pick("_next"))
        after = self._read()
        changed += [
            n
            for n, x in start.items()
            if n not in changed and (isinstance(x, Unknown) or not same(self.path, after[n], x))
        ]
        for name in changed:
            if self._is_sum(name, after, states):
                self.steps[name] = after[name] - start[name]
            elif name not in self.roles:
                self.unknown.append(name)
        if self.roles.keys() <= self.steps.keys():
            self.roles = {}
        self.steps = {name: x for name, x in self.steps.items() if name not in self.roles}
        if len(self.steps) > len(data.own.sums) - 1 + SPARE_SUMS:
            self.path.give_up("a loop over a batch keeps too many running sums")
        self.write({name: start[name] for name in changed})

    def _fits(self, state: Fields, names: list[str], joins: bool) -> dict[str, Statistic]:
        data, before = self.data, self._basis(self.data.before, joins)

        def at_point(number: Any) -> float | None:
            return rough(self._sampled(number))

        truth = Truth(at_point(before.mean), tuple(map(at_point, before.sums)))
        truth = truth.plus(*map(at_point, data.point("_first")))
        for u, w in _TRIAL_STEPS:
            truth = truth.plus(at_point(data.own.mean + u), w if data.weighted else 1)
        values = {name: rough(state[name]) for name in names}
        found: dict[str, Statistic] = {}
        for statistic in catalogue(len(truth.sums) - 1).values():
            right = statistic.value(truth)
            for name in names:
                if not isinstance(right, complex) and distance(values[name], right) < 1e-9:
                    found.setdefault(name, statistic)
        return found

    def _is_sum(self, name: str, after: Fields, states: list[Fields]) -> bool:
        ends = [lifted(self.path, state[name]) for state in (after, self.start, *states)]
        if not all(isinstance(end, Value) for end in ends):
            return False
        for (u, w), old, new in zip(_ALL_STEPS, ends[2:], ends[3:], strict=False):
            gain = self._sampled(ends[0] - ends[1], {"u_next": u, "w_next": w})
            if not same(self.path, new - old, gain):
                return False
        return True

    def _sampled(self, number: Any, given: dict[str, int] | None = None) -> Any:
        """The number at one fixed point."""
        if isinstance(number, Root):
            return self._sampled(number.factor) * sqrt(self.path, self._sampled(number.radicand))
        if not isinstance(number, Value):
            return number
        names = enumerate(self.path.case.variables)
        point = [(given or {}).get(name, 11 + index * (index + 3)) for index, name in names]
        quotient = number._quotient
        bottom = math.prod(evaluate(f, point) ** k for f, k in quotient.bottom.items())
        return Value(self.path, Fraction(evaluate(quotient.top, point), bottom or 1), number._type)

    def _any_data(self, portion: Portion) -> Truth:
        path, zero = self.path, lifted(self.path, 0)
        fixed = isinstance(portion.weight, int)
        sums = [lifted(path, portion.weight) if fixed else variable(path, "n_c"), zero]
        for k in range(2, len(self.data.own.sums)):
            d, free = variable(path, "d_c"), variable(path, f"S{k}_c")
            sums.append({"none": zero, "pair": d**k + (-d) ** k, "any": free}[portion.spread])
        return Truth(variable(path, "mean_c"), tuple(sums))

    def _basis(self, before: Truth, joins: bool) -> Truth:
        return before if joins else Truth(0 * before.mean, tuple(0 * s for s in before.sums))

    def _values(self, truth: Truth) -> Fields:
        values = {name: statistic.value(truth) for name, statistic in self.roles.items()}
        return {name: value for name, value in values.items() if value is not None}

    def _state(self, truth: Truth) -> Fields:
        unknown = {
            name: Unknown(self.path, Doubt(f"what the loop leaves in {name} is not known", place))
            for name in (*self.unknown, *self.roles)
            for place in [self.path.locate()]
        }
        return unknown | self._values(truth)

    def _read(self) -> Fields:
        """The variables. One that only a later step binds is not followed."""
        now = self.read()
        for name in now.keys() ^ self.start.keys():
            self._refuse(name)
        return now

    def _check(self, got: Fields, right: Fields) -> None:
        for name in (*right, *(name for name in self.unknown if not is_number(got[name]))):
            if name not in right or not same(self.path, got[name], right[name]):
                self._refuse(name)

    def _refuse(self, name: str) -> NoReturn:
        self.path.give_up(f"what a loop over the batch keeps in {name} is not followed")


def _is_symbolic(number: Any) -> bool:
    return isinstance(number, Root) or (isinstance(number, Value) and constant(number) is None)
