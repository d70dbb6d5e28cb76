"""The claim about a state that every operation must keep: each field holds its role.

With no data, or a single value, some roles say nothing, and a class may leave anything in those
fields. What it does leave there is a `Remnant`, from which every operation is judged in turn.
"""

from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import Any

from symmoments.verification.engine.batches import variable
from symmoments.verification.engine.identity import is_lost, same
from symmoments.verification.engine.paths import Doubt, Path
from symmoments.verification.engine.roles import Cast, token
from symmoments.verification.engine.roots import Root
from symmoments.verification.engine.specimen import Fields, Specimen
from symmoments.verification.engine.statistics import Truth
from symmoments.verification.engine.survey import probes
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.usage import Usage, is_number, on
from symmoments.verification.engine.values import Value, constant, lifted


class Leftover(Enum):
    """What is known of a number that depends on data which has gone."""

    FINITE = "free"
    POSITIVE = "positive"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Remnant:
    """The fields that the roles leave open, in a state of weight 0 or of one value."""

    weight: int
    values: tuple[tuple[str, Any], ...]
    fresh: bool = field(default=False, compare=False)  # Whether it has the constructor's fields.
    source: Any = field(
        default=None, compare=False
    )  # A `Rehearsal` that leaves it, if one is known.


@dataclass
class Outcome:
    """What a call gave, beside what the definition asks for."""

    returned: Fields
    expected: Fields = field(default_factory=dict)
    wrong: list[str] = field(default_factory=list)
    oddity: str | None = None  # Why the state is outside the claim, though no role is wrong.
    remnant: Remnant | None = None
    undefined: str | None = None  # What a reader does where its statistic is undefined.


@dataclass
class Invariant:
    """Builds states that meet the claim, and checks states against it."""

    specimen: Specimen
    feeder: Usage
    cast: Cast
    counts: bool
    removes: bool = False

    @property
    def order(self) -> int:
        return max(self.cast.order, 2)

    def smallness(self, weight: Any) -> int | None:
        """The weight, if a state of that weight has a remnant."""
        fixed = constant(weight)
        return int(fixed) if fixed == 0 or (fixed == 1 and self.counts) else None

    def variables(self, remnant: Remnant | None, side: str) -> dict[str, str]:
        """What a symbolic state needs beyond the variables of its data."""
        found = {f"offset_{side}": "free"} if self.cast.centre else {}
        for index, value in enumerate(self._open(remnant).values()):
            if value in (Leftover.FINITE, Leftover.POSITIVE):
                found[f"left{index}_{side}"] = value.value
        return found

    def symbolic(self, path: Path, truth: Truth, remnant: Remnant | None, side: str) -> Any:
        """Any state of this data."""
        instance = self.specimen.new(path) if remnant and remnant.fresh else self.template(path)
        if self.cast.centre:
            truth = truth.centred(truth.mean + variable(path, f"offset_{side}"))
        fields: Fields = {name: self.unknown(path, name) for name in self.cast.statistics}
        fields |= self.roles(truth)
        for index, (name, value) in enumerate(self._open(remnant).items()):
            if isinstance(value, Leftover):
                known = value is not Leftover.UNKNOWN
                value = variable(path, f"left{index}_{side}") if known else self.unknown(path, name)
            fields[name] = value
        self.put(path, instance, fields)
        now = self.specimen.fields(instance)
        for name in (n for n, x in fields.items() if not is_number(x) and now.get(n) != x):
            path.give_up(f"the field {name} cannot be set as an operation leaves it")
        return instance

    def template(self, path: Path | None) -> Any:
        """A state with data, so that its fields have the types that data gives them."""
        points = probes(False)[2]
        return self.feeder.feed(self.specimen, path, self.specimen.new(path), points)

    def put(self, path: Path | None, instance: Any, fields: Fields) -> None:
        now, cast = self.specimen.fields(instance), self.cast
        shared = {*cast.fixed, *cast.tallies}
        shared |= {name for name, role in cast.statistics.items() if role.name == "weight"}
        changes = {
            name: on(path, value) if isinstance(value, Fraction) else value
            for name, value in fields.items()
            if name in now and (is_number(value) or isinstance(value, bool | str | None))
        }
        self.specimen.assign(instance, changes, changes.keys() - shared)

    def roles(self, truth: Truth) -> Fields:
        """The value of each field whose role is defined on this data."""
        values = {name: role.value(truth) for name, role in self.cast.statistics.items()}
        if self.cast.centre and truth.weight:
            values[self.cast.centre] = truth.centre
        return {name: value for name, value in values.items() if value is not None}

    def unknown(self, path: Path, name: str) -> Unknown:
        reason = f"it depends on the field {name}, whose value is not known here"
        if name in self.cast.extras:
            reason = f"it depends on the field {name}, which has no role; give it one with --role"
        return Unknown(path, Doubt(reason, None))

    def check(self, path: Path, instance: Any, truth: Truth) -> Outcome:
        """Set a state beside the claim for this data."""
        cast, fields = self.cast, self.specimen.fields(instance)
        small = self.smallness(truth.weight)
        if cast.centre:
            centre = lifted(path, fields.get(cast.centre))
            truth = truth.centred(centre if isinstance(centre, Value) else truth.mean)
        expected = self.roles(truth)
        wrong = [name for name in expected if not same(path, fields.get(name), expected[name])]
        if small is not None:
            # Before any data a weight may be None, and a spare copy of a field may be set late.
            held = {cast.statistics.get(name) for name in expected if name not in wrong}
            for name in list(wrong):
                is_unset = not small and fields.get(name) is None
                if is_unset or (small and name != cast.centre and cast.statistics[name] in held):
                    wrong.remove(name)
                    del expected[name]
        outcome = Outcome(fields, expected, wrong)
        open_ = {name: value for name, value in fields.items() if name not in expected}
        if small is None:
            outcome.oddity = self._oddity(path, fields, open_)
        else:
            values = {name: self._leftover(path, name, value) for name, value in open_.items()}
            outcome.remnant = Remnant(small, tuple(sorted(values.items(), key=lambda p: p[0])))
        return outcome

    def names(self) -> set[str]:
        """The fields of a state with data."""
        return {*self.cast.words(), *self.cast.fixed}

    def _oddity(self, path: Path, fields: Fields, open_: Fields) -> str | None:
        for name in fields.keys() ^ self.names():
            return f"the field {name} comes and goes"
        for name, value in open_.items():
            if name in self.cast.fixed:
                holds = same(path, value, self.cast.fixed[name])
            elif self._open(None).get(name) is Leftover.POSITIVE:
                holds = self._leftover(path, name, value) is Leftover.POSITIVE
            else:
                holds = is_number(value)
            if not holds:
                return f"it changes the field {name} in a way that fits no role; see --role"
        return None

    def _open(self, remnant: Remnant | None) -> Fields:
        if remnant:
            return dict(remnant.values)
        # A count of calls or of values is positive in a state with data, unless data can leave.
        positive = dict.fromkeys([] if self.removes else self.cast.tallies, Leftover.POSITIVE)
        return dict.fromkeys(self.cast.extras, Leftover.UNKNOWN) | positive

    def _leftover(self, path: Path, name: str, value: Any) -> Any:
        value = lifted(path, value) if is_number(value) else value
        if not is_number(value) or is_lost(value):
            return token(value)
        if name in self.cast.tallies and isinstance(value, Value):
            if constant(value) == 0:
                return Fraction(0)
            if path.plain_signs(value._quotient) == {1}:
                return Leftover.POSITIVE
        if name in self.cast.extras or isinstance(value, Unknown):
            return Leftover.UNKNOWN
        fixed = None if isinstance(value, Root) else constant(value)
        return Leftover.FINITE if fixed is None else fixed
