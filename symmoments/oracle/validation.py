"""Scores any function of an array on the hard cases, in correct digits."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symmoments.errors import InputError, InputTypeError, checked_choice, printable, shown
from symmoments.oracle.cases import GROUPS, Case, group_of, probe, suite
from symmoments.oracle.conventions import CONVENTIONS, STATISTICS, Convention
from symmoments.oracle.digits import MAX_DIGITS, correct_digits

# On the probe, no two conventions agree to this many digits, and even float32 code keeps more.
RECOGNISED_DIGITS = 3.5


class ProblemError(Exception):
    """Says why there is no number, in words that follow "it"."""


@dataclass(frozen=True)
class Score:
    """What the function made of one case. `problem` says why it gave no number, if it gave none."""

    name: str
    digits: float
    condition: float
    value: float
    truth: float
    problem: str | None
    operation: str | None = None  # Of a class: push, update, merge or remove.


@dataclass(frozen=True)
class Report:
    """The scores of a function. `convention` is None if it follows none that is known."""

    statistic: str
    convention: str | None
    cases: tuple[Score, ...]

    @property
    def worst(self) -> float:
        """The fewest correct digits in any case."""
        return min(case.digits for case in self.cases)

    @property
    def summary(self) -> dict[str, float]:
        """The fewest digits in each group of cases, the ordinary offsets first."""
        groups = {
            g: [c.digits for c in self.cases if group_of(c.name) == g] for g in reversed(GROUPS)
        }
        return {group: min(digits) for group, digits in groups.items() if digits}

    def __repr__(self) -> str:
        return (
            f"Report(statistic={self.statistic!r}, convention={self.convention!r}, "
            f"cases=<{len(self.cases)} scores>, worst={self.worst:.1f})"
        )


def validate(
    function: Callable[[Any], Any], statistic: str | None = None, *, without: Iterable[str] = ()
) -> Report:
    """Run `function` on a fixed suite of hard NumPy arrays, and count its correct digits.

    `statistic` is "var", "std", "skew" or "kurtosis". The convention (ddof, bias, excess) is
    recognised on easy data, and so is the statistic if it is not given. A case whose name holds a
    word of `without` is left out. An exception in `function` scores 0 digits.
    """
    if not callable(function):
        raise InputTypeError(f"validate needs a function of an array, not {shown(function)}.")
    if statistic is not None:
        checked_choice("statistic", statistic, STATISTICS)
    cases = chosen(suite(), without)
    convention, known = recognise(function, statistic)
    scores = tuple(score(function, case, convention) for case in cases)
    return Report(convention.statistic, convention.name if known else None, scores)


def chosen(every: Sequence[Case], without: Iterable[str]) -> list[Case]:
    """The cases whose names hold none of the words."""
    without = [without] if isinstance(without, str) else list(without)
    for word in without:
        if not isinstance(word, str) or not any(word in case.name for case in every):
            names = ", ".join(case.name for case in every)
            raise InputError(f"No case has {shown(word)} in its name. The cases are: {names}.")
    cases = [case for case in every if not any(word in case.name for word in without)]
    if not cases:
        raise InputError(f"Leaving out {shown(without)} leaves no case. Leave out fewer.")
    return cases


def recognise(function: Callable[[Any], Any], statistic: str | None) -> tuple[Convention, bool]:
    """The convention to judge by, and whether the function follows it."""
    value, problem = _call(function, probe())
    for convention in CONVENTIONS:
        matches = correct_digits(value, convention.value(probe().truth)) > RECOGNISED_DIGITS
        if matches and statistic in (None, convention.statistic):
            return convention, True
    if statistic is None:
        raise InputError(
            f"On easy data the function {problem or f'returned {value!r}'}, so its statistic is "
            f"not known. Name one of {', '.join(STATISTICS)} to see its scores."
        )
    return next(c for c in CONVENTIONS if c.statistic == statistic), False


def score(function: Callable[[Any], Any], case: Case, convention: Convention) -> Score:
    value, problem = _call(function, case)
    truth = convention.value(case.truth)
    is_spread = convention.statistic in ("var", "std")
    if problem:
        digits = 0.0
    elif case.truth.moment(2):
        # A skewness or an excess kurtosis can cancel to zero, and its unit is 1.
        digits = correct_digits(value, truth, None if is_spread else max(abs(truth), 1))
    elif is_spread:
        # Zero has no digits, so the spread that was found is set against the constant.
        spread = math.sqrt(value) if convention.statistic == "var" and value > 0 else value
        digits = correct_digits(spread, 0, case.truth.mean) if value >= 0 else 0.0
    else:
        # A constant has no shape. Libraries say so with NaN, or by taking 0/0 for 0.
        zero = convention.formula(len(case.values), 0) - convention.excess
        undefined = math.isnan(value) or value == 0 or math.isclose(value, zero)
        digits = MAX_DIGITS if undefined else 0.0
    return Score(case.name, digits, case.condition, value, float(truth), problem)


def _call(function: Callable[[Any], Any], case: Case) -> tuple[float, str | None]:
    """The function's value on a copy of the case; or NaN, and what went wrong."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            result = function(case.values.copy())
        except ProblemError as error:
            return math.nan, printable(str(error))
        except (Exception, SystemExit) as error:
            return math.nan, printable(f"raised {type(error).__name__}: {error}"[:200])
        try:
            # float() would read text, and drop the imaginary part of a NumPy number.
            if np.asarray(result).dtype.kind in "fiuO" and result is not None:
                return float(np.asanyarray(result).reshape(())), None
        except (TypeError, ValueError, OverflowError):
            pass
        return math.nan, f"returned {shown(result)}, not one real number"
