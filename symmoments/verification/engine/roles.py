"""Guesses what each field holds, from its values on a few data sets. The induction checks it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

from symmoments.errors import MAX_ORDER, InputError, shown
from symmoments.verification.engine import names
from symmoments.verification.engine.identity import is_lost
from symmoments.verification.engine.paths import Path
from symmoments.verification.engine.specimen import Fields
from symmoments.verification.engine.statistics import (
    SOUGHT_ORDER,
    Statistic,
    Truth,
    catalogue,
    distance,
)
from symmoments.verification.engine.survey import FITS, Survey, probes
from symmoments.verification.engine.usage import Usage, is_number, on, plain, rough
from symmoments.verification.engine.witness import Points

_PICKS: dict[str, Callable[[list[Fraction]], Fraction]] = {"minimum": min, "maximum": max}
_ROLES = "weight, mean, sum, Sk, Mk, sample-var, std, sample-std, Pk, Rk, centre, Ck or ignore"


@dataclass
class Cast:
    """The role of every field."""

    statistics: dict[str, Statistic] = field(default_factory=dict)
    centre: str | None = None
    fixed: Fields = field(default_factory=dict)  # The same in every state of two values or more.
    extras: dict[str, str] = field(default_factory=dict)  # Nothing proved may depend on these.
    misfits: dict[str, list[Statistic]] = field(default_factory=dict)  # What each may be meant as.
    unexplained: list[str] = field(default_factory=list)

    @property
    def weight(self) -> str | None:
        return next((n for n, role in self.statistics.items() if role.name == "weight"), None)

    @property
    def order(self) -> int:
        return max((statistic.order for statistic in self.statistics.values()), default=0)

    @property
    def tallies(self) -> list[str]:
        return [name for name, role in self.extras.items() if role == "tally"]

    def words(self) -> dict[str, str]:
        """The roles as `--role` names them. Settings, which never change, are left out."""
        found = {name: statistic.name for name, statistic in self.statistics.items()}
        return found | ({self.centre: "centre"} if self.centre else {}) | self.extras

    def dismiss(self, name: str) -> None:
        """Give up on a field. It then blocks a proof."""
        self.statistics.pop(name, None)
        self.misfits.pop(name, None)
        self.extras[name] = "unknown"
        self.unexplained.append(name)


def token(item: Any) -> Any:
    """A constant in a form that compares equal across paths, even if it is NaN."""
    found = plain(item) if is_number(item) else item
    return math.nan if isinstance(found, float) and math.isnan(found) else found


class Audition:
    """The values of the fields on the probes, from which `cast` is drawn."""

    def __init__(self, survey: Survey) -> None:
        assert survey.feeder
        self.survey, self.cast = survey, Cast()
        self.data = probes(survey.feeder.weighted)
        self.states = [self._state(points) for points in self.data]
        large = ([(x * scale, w) for x, w in self.data[0]] for scale in (2**20, 2**21))
        self._large = [self._state(points) for points in large]
        self._squares = self._state([(x * x, w) for x, w in self.data[0]])
        self.truths = [Truth.of(points, SOUGHT_ORDER) for points in self.data]
        every = dict.fromkeys(name for state in self.states for name in state)
        self._obey(survey.request.roles, list(every))
        given = self.cast.words()
        self._sort([name for name in every if name not in given])
        order = list(every).index
        self.cast.statistics = dict(sorted(self.cast.statistics.items(), key=lambda p: order(p[0])))

    def _state(self, points: Points, change: Fields | None = None) -> Fields:
        def work(path: Path | None) -> Fields:
            survey, specimen = self.survey, self.survey.specimen
            instance = survey.fed(path, points)
            if change is not None and survey.feeder:
                specimen.assign(instance, {name: on(path, x) for name, x in change.items()})
                instance = survey.feeder.feed(specimen, path, instance, self.data[2])
            return {name: token(x) for name, x in specimen.fields(instance).items()}

        state = self.survey.run(work)
        return state if isinstance(state, dict) else {}

    def _obey(self, roles: Any, fields: list[str]) -> None:
        for name, role in roles.items():
            matched = [n for n in fields if n == name or n.startswith((f"{name}.", f"{name}["))]
            if not matched or (role != "ignore" and name not in fields):
                raise InputError(
                    f"{self.survey.specimen.name} has no field {shown(name)}. "
                    f"It has: {', '.join(fields)}."
                )
            if role == "ignore":
                self.cast.extras |= dict.fromkeys(matched, role)
            elif role == "centre":
                self._centre_on(name)
            elif isinstance(role, str) and role in catalogue(MAX_ORDER):
                self.cast.statistics[name] = catalogue(MAX_ORDER)[role]
            else:
                raise InputError(f"{shown(role)} is no role. Use {_ROLES}, as in {name}=S2.")
        if not self.cast.centre and any(s.is_centred for s in self.cast.statistics.values()):
            raise InputError("A role Ck is a sum about a centre. Give a field the role centre.")

    def _sort(self, fields: list[str]) -> None:
        cast, left = self.cast, []
        states, fresh = [state for state in self.states if state], self._state([])
        for name in fields:
            values = [state.get(name, ...) for state in states]
            if is_lost(values[0]) and not is_lost(fresh.get(name)):
                cast.dismiss(name)
            elif all(value is values[0] or value == values[0] for value in values):
                cast.fixed[name] = values[0]
            elif not all(map(is_number, values[:2])):
                cast.dismiss(name)
            elif not self._fit(name):
                left.append(name)
        for name in left:
            if not cast.centre and self._is_centre(name, [n for n in left if n != name]):
                self._centre_on(name)
        left = [name for name in left if name != cast.centre and not self._fit(name)]
        # A field that is named as a moment, or that accumulates, has the first claim on a role.
        for name in sorted(left, key=lambda n: (not names.family_of(n), not self._is_read(n))):
            self._guess(name)
        for name in [name for name, value in cast.fixed.items() if is_number(value)]:
            self._guess_stuck(name)

    def _fit(self, name: str) -> bool:
        best = min(catalogue().values(), key=lambda statistic: self.error(name, statistic))
        if self.error(name, best) < FITS:
            self.cast.statistics[name] = best
            return True
        for role, pick in _PICKS.items():
            if self._holds(name, pick):
                self.cast.extras[name] = role
                return True
        return False

    def error(self, name: str, statistic: Statistic, truths: list[Truth] | None = None) -> float:
        """How far a field is from a statistic, on the two longer probes."""
        pairs = zip(self.states[:2], truths or self.truths, strict=False)
        errors = [distance(rough(s.get(name)), statistic.value(truth)) for s, truth in pairs if s]
        return max(errors, default=1.0)

    def _holds(self, name: str, pick: Callable[[list[Fraction]], Fraction]) -> bool:
        pairs = zip(self.states, self.data, strict=True)
        return all(s.get(name) == pick([x for x, _ in points]) for s, points in pairs if s)

    def _about(self, name: str) -> list[Truth]:
        pairs = zip(self.truths, self.states, strict=True)
        return [truth.centred(state.get(name)) for truth, state in pairs]

    def _is_centre(self, name: str, others: list[str]) -> bool:
        if self._holds(name, lambda xs: xs[0]) and self._is_read(name):
            return True
        centred = [statistic for statistic in catalogue(4).values() if statistic.is_centred]
        about = self._about(name)
        return any(self.error(other, s, about) < FITS for other in others for s in centred)

    def _centre_on(self, name: str) -> None:
        self.cast.centre, self.truths = name, self._about(name)

    def _is_read(self, name: str) -> bool:
        """Whether adding data uses the field's old value, as it does not use a scratch value."""
        states = (self._state(self.data[0], {name: x}) for x in (1009, 2003))
        return len(set(map(repr, states))) > 1

    def _degree(self, name: str) -> int | None:
        small, large = (rough(state.get(name)) for state in self._large)
        if not small or not large or not 0 < large / small < math.inf:
            return None
        degree = math.log2(large / small)
        return round(degree) if abs(degree - round(degree)) < 0.1 else None

    def _is_shown(self, name: str) -> bool:
        """Whether the result of a call with no data depends on the field."""
        survey, specimen = self.survey, self.survey.specimen

        def result(usage: Usage, value: int, path: Path | None) -> str:
            instance = survey.fed(path, self.data[0])
            specimen.assign(instance, {name: on(path, value)})
            found = specimen.call(instance, usage.method, [x for _, x in usage.options])
            parts = found.values() if isinstance(found, dict) else [found]
            return repr([rough(part) for part in parts])

        return any(
            len({survey.run(partial(result, usage, value)) for value in (1009, 2003)}) > 1
            for usage in survey.readings()
            if "state" not in names.words(usage.method)
        )

    def _guess(self, name: str) -> None:
        """A field that fits nothing is an extra only if it is plainly no moment."""
        cast, family = self.cast, names.family_of(name)
        is_counter = self._squares.get(name) == self.states[0].get(name)
        if is_counter and cast.weight and not _is_moment(family):
            cast.extras[name] = "tally"
        elif not family and self._holds(name, lambda xs: xs[-1]):
            cast.extras[name] = "scratch"
        elif options := self._options(family, self._degree(name)):
            self._miscast(name, options)
        elif not family and not self._is_read(name) and not self._is_shown(name):
            cast.extras[name] = "scratch"
        else:
            cast.dismiss(name)

    def _guess_stuck(self, name: str) -> None:
        """A field that is named as a statistic, and never changes, may be wrong or a cache."""
        cast, family = self.cast, names.family_of(name)
        options = self._options(family, None) if family else []
        orders = {statistic.order for statistic in cast.statistics.values()}
        if options and options[0].order not in orders and cast.fixed[name] == 0:
            del cast.fixed[name]
            self._miscast(name, options)
        elif _is_moment(family):
            cast.unexplained.append(name)

    def _miscast(self, name: str, options: list[Statistic]) -> None:
        self.cast.misfits[name] = sorted(options, key=lambda option: self.error(name, option))
        self.cast.statistics[name] = self.cast.misfits[name][0]

    def _options(self, family: str | None, degree: int | None) -> list[Statistic]:
        every = [s for s in catalogue().values() if self.cast.centre or not s.is_centred]
        if family and not family.isdigit():
            # Many call S2 the variance.
            return [s for s in every if s.family == family or (family, s.name) == ("var", "S2")]
        sums = [s for s in every if s.order == s.degree]
        taken = {s.order for s in self.cast.statistics.values() if s in sums}
        if family or degree not in taken:
            return [s for s in sums if s.order == (int(family) if family else degree)]
        return []


def _is_moment(family: str | None) -> bool:
    return family not in (None, "weight")
