"""Finds the readers of a class, and the statistic that each follows or is meant to follow."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from symmoments.verification.engine import names
from symmoments.verification.engine.invariant import Invariant
from symmoments.verification.engine.paths import Doubt, Path
from symmoments.verification.engine.specimen import Failure
from symmoments.verification.engine.statistics import Statistic, Truth, catalogue, distance
from symmoments.verification.engine.survey import FITS, Survey, probes
from symmoments.verification.engine.usage import Usage, is_number, on, plain, rough


@dataclass
class Readout:
    """A number that a class gives, on the two longer probes."""

    usage: Usage
    values: list[float | None]
    truths: list[Truth]
    family: str | None  # What its name says that it is.

    def error(self, statistic: Statistic) -> float:
        pairs = zip(self.values, self.truths, strict=True)
        return max(distance(value, statistic.value(truth)) for value, truth in pairs)

    def nearest(self) -> Statistic | None:
        """The statistic that it fits, or else the closest that its name allows."""
        family, options = self.family, list(catalogue(len(self.truths[0].sums) - 1).values())
        if family and family.isdigit():
            options = [s for s in options if s.order == s.degree == int(family)]
        elif family:
            options = [s for s in options if s.family == family]
        for name, value in self.usage.options:
            least = value if name == "ddof" else 0 if value else 2
            named = [s for s in options if s.family in ("var", "std", "sem") or name == "bias"]
            options = [s for s in named if min(s.least, 2) == least] if named else options
        best = min(options, key=self.error, default=None)
        return best if best and (family or self.error(best) < FITS) else None


def readouts(survey: Survey, invariant: Invariant, as_fed: bool = False) -> Iterator[Readout]:
    """What each reader gives on right states; or on those that the class makes, if `as_fed`."""
    specimen, data = survey.specimen, probes(invariant.feeder.weighted)[:2]
    for usage in survey.readings():
        truths = [Truth.of(points, max(invariant.order, 4)) for points in data]

        def work(path: Path | None, side: int, usage: Usage = usage, truths: Any = truths) -> Any:
            instance = survey.fed(path, data[side])
            if centre := invariant.cast.centre:
                truths[side] = truths[side].centred(plain(specimen.fields(instance)[centre]))
            if not as_fed:
                fields = invariant.roles(_on(path, truths[side]))
                invariant.put(path, instance, fields)
            before = repr(survey.numbers(instance).get(invariant.cast.weight or ""))
            result = specimen.call(instance, usage.method, [x for _, x in usage.options])
            is_kept = before == repr(survey.numbers(instance).get(invariant.cast.weight or ""))
            entries = result if isinstance(result, dict) else {None: result}
            return {key: rough(x) for key, x in entries.items() if is_number(x) and is_kept}

        results = [survey.run(lambda path, side=side: work(path, side)) for side in (0, 1)]  # type: ignore[misc]
        keys = [key for result in results if isinstance(result, dict) for key in result]
        is_blocked = any(isinstance(result, Doubt | Failure) for result in results)
        for key in dict.fromkeys(keys or [None] * is_blocked):
            found = replace(usage, entry=key)
            values = [result.get(key) if isinstance(result, dict) else None for result in results]
            family = names.family_of(specimen.stem(usage.method) if key is None else key)
            if key is None and names.is_neutral(specimen.stem(usage.method)):
                family = names.family_in(specimen.name)
            yield Readout(found, values, truths, family)


def _on(path: Path | None, truth: Truth) -> Truth:
    if path is None:
        return truth
    centre = None if truth.centre is None else on(path, truth.centre)
    return Truth(on(path, truth.mean), tuple(on(path, total) for total in truth.sums), centre)
