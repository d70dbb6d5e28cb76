"""Runs the function on actual data, and sets its result beside the definition's."""

import math
import warnings
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any

from symmoments.verification.engine.cases import Scenario
from symmoments.verification.engine.paths import Doubt, Path
from symmoments.verification.engine.quotients import Quotient
from symmoments.verification.engine.specimen import Failure
from symmoments.verification.engine.witness import Points
from symmoments.verification.python.isolation import uncompiled
from symmoments.verification.python.runs import Subject, entries, failure_of

Exact = list[Fraction | None]

TOLERANCE = Fraction(1, 10**9)


def state_of(points: Points, order: int, normalized: bool) -> tuple[Fraction, ...]:
    """The definition, applied to the data itself."""
    weight = sum((w for _, w in points), Fraction(0))
    if not weight:
        return (weight,) * (order + 1)
    mean = sum(w * x for x, w in points) / weight
    divisor = weight if normalized else Fraction(1)
    sums = (sum(w * (x - mean) ** k for x, w in points) / divisor for k in range(2, order + 1))
    return (weight, mean, *sums)


@dataclass
class Replay:
    """One call, on the data of two parts."""

    subject: Subject
    case: Scenario
    parts: list[Points]

    @cached_property
    def arguments(self) -> list[Any]:
        a, b = self.parts
        second = self._state(b) if self.case.claim.op == "merge" else b[0][::-1]
        return self.case.claim.arguments(self._state(a), second, self._state(a + b))[
            : self.case.arity
        ]

    @cached_property
    def expected(self) -> Exact:
        a, b = self.parts
        state = self._state(a if self.case.claim.op == "remove" else a + b)
        return [
            None if free is None else x for free, x in zip(self.case.expected, state, strict=True)
        ]

    @cached_property
    def returned(self) -> Exact | Failure | Doubt:
        """The result of the function's own bytecode, with every float exact."""

        def lift(item: Any) -> Any:
            return (
                tuple(map(lift, item)) if type(item) is tuple else Quotient.of(self.case.ring, item)
            )

        result = self.subject.run(Path(self.case), lift(tuple(self.arguments))).result
        if not isinstance(result, list):
            return result
        return [None if output is None else output.number() for output in result]

    def wrong(self) -> list[int]:
        """The positions of the outputs that differ from the definition."""
        if not isinstance(self.returned, list):
            return []
        pairs = enumerate(zip(self.returned, self.expected, strict=True))
        return [index for index, (got, right) in pairs if right is not None and got != right]

    def original_gives(self, predicted: Exact | Failure) -> bool:
        """Whether the untouched function agrees: on fractions, or else on floats."""
        return any(self._agree(self.original(number), predicted) for number in (Fraction, float))

    def original(self, number: type) -> list[Any] | Failure:
        function = uncompiled(self.subject.function)
        try:
            with warnings.catch_warnings(action="ignore"):
                arguments = self.subject.packed(self.arguments, number)
                result = self.subject.watch.call(lambda: self.subject.invoke(function, arguments))
        except Exception as error:
            return failure_of(error)
        return entries(result, self.case.claim.order + 1)

    def _agree(self, actual: list[Any] | Failure, predicted: Exact | Failure) -> bool:
        if isinstance(actual, Failure):
            return isinstance(predicted, Failure) and actual.kind == predicted.kind
        numbers = [_finite(x) for x in actual]
        if isinstance(predicted, Failure):
            # Where Python's floats raise, NumPy's give infinity or NaN.
            return predicted.kind == "ZeroDivisionError" and None in numbers
        return all(
            got == value or (None not in (got, value) and self._is_close(got, value, k))
            for k, (got, value) in enumerate(zip(numbers, predicted, strict=True))
            if self.expected[k] is not None
        )

    def _is_close(self, got: Any, value: Any, k: int) -> bool:
        """A function may round even when given fractions, through `float` or a float constant."""
        size = sum((1 + w) * (1 + 2 * abs(x)) ** k for part in self.parts for x, w in part)
        return bool(abs(got - value) <= TOLERANCE * (abs(value) + size))

    def _state(self, points: Points) -> tuple[Fraction, ...]:
        return state_of(points, self.case.claim.order, self.case.claim.normalized)


def _finite(number: Any) -> Fraction | None:
    if isinstance(number, Fraction):
        return number
    return Fraction(float(number)) if isinstance(number, Real) and math.isfinite(number) else None
