"""One way through a function's branches: the conditions met, and what could not be followed."""

import inspect
import sysconfig
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from types import FrameType
from typing import NamedTuple, NoReturn

from symmoments.verification.engine.cases import Scenario
from symmoments.verification.engine.constants import as_typed, rounded_from
from symmoments.verification.engine.quotients import Polynomial, Quotient, factors
from symmoments.verification.engine.regions import NEGATIVE, NONZERO, POSITIVE, ZERO, Signs

MAX_FORKS = 40
MAX_PATHS = 2000
EACH_ELEMENT = "it tests each element of a batch"
FOLLOWED = "__followed__"  # A key in the globals of each function that runs on symbols.
_LIBRARIES = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"))


class Halt(BaseException):
    """Unwinds the user's function. The reason is on record first, since this may be swallowed."""


class Place(NamedTuple):
    file: str
    line: int


class Doubt(NamedTuple):
    """Why there is no verdict, and where."""

    reason: str
    place: Place | None


def here() -> Place | None:
    """The line of the user's code that is running: their own, rather than a library's."""
    places = []
    frame: FrameType | None = inspect.currentframe()
    while frame:
        if FOLLOWED in frame.f_globals:
            places.append(Place(frame.f_code.co_filename, frame.f_lineno))
        frame = frame.f_back
    return min(places, key=lambda place: place.file.startswith(_LIBRARIES), default=None)


@dataclass
class Path:
    """Answers the function's questions about its data, by `choices` where both answers may hold.

    Past the given choices it answers no, and notes in `untried` the choices that answer yes.
    """

    case: Scenario
    choices: list[bool] = field(default_factory=list)
    unround: bool = False  # Whether to read 0.3333 as 1/3.
    untried: list[list[bool]] = field(default_factory=list)
    conditions: dict[Polynomial, Signs] = field(default_factory=dict)
    forks: list[Place | None] = field(default_factory=list)
    rounded: dict[float, Place | None] = field(default_factory=dict)
    doubt: Doubt | None = None
    suspicion: Doubt | None = None  # A doubt that counts only if the function then returns.
    locate: Callable[[], Place | None] = here
    silent_divisions: list[Place | None] = field(default_factory=list)  # By zero, with no error.
    guess: Doubt | None = None  # Why a test of an unknown number went one way for no reason.
    guesses: int = 0  # How many such tests there were.
    generic: tuple[int, ...] = ()  # The variables that stand for every element of a batch at once.
    muted: bool = False  # Whether questions get any answer, which is then forgotten.
    open_loop: Doubt | None = None  # What to say if the call returns now.
    concluded: bool = False  # Whether the path only checked the body of a loop, and found it right.

    def give_up(self, reason: str) -> NoReturn:
        self.doubt = self.doubt or Doubt(reason, self.locate())
        raise Halt

    def suspect(self, reason: str) -> None:
        self.suspicion = self.suspicion or Doubt(reason, self.locate())

    def read(self, constant: float) -> Fraction:
        """The exact value of a float that meets the data."""
        if (fraction := rounded_from(constant)) is None:
            return as_typed(constant)
        self.rounded.setdefault(constant, self.locate())
        return fraction if self.unround else as_typed(constant)

    def vanishes(self, value: Quotient) -> bool:
        """Whether the value is provably zero under the conditions so far."""
        return self.case.domain.vanishes(value.top, list(self.conditions.items()))

    def is_open(self) -> bool:
        """False if provably no data takes this path."""
        return not self.vanishes(Quotient(self.case.ring.one))

    def is_zero(self, value: Quotient) -> bool:
        signs = self.plain_signs(value)
        if signs == ZERO or 0 not in signs:
            return signs == ZERO
        return any(self._ask(factor, ZERO, NONZERO) for factor, _ in factors(value.top))

    def sign(self, value: Quotient) -> int:
        if self.is_zero(value):
            return 0
        if len(signs := self.plain_signs(value) - ZERO) == 1:
            return min(signs)
        powers = (*factors(value.top), *value.bottom.items())
        flips = sum(self._ask(factor, NEGATIVE, POSITIVE) for factor, power in powers if power % 2)
        return -1 if flips % 2 else 1

    def plain_signs(self, value: Quotient) -> Signs:
        """What is known without a fork, and without the cost of factoring."""
        domain = self.case.domain
        signs = domain.signs(value.top)
        if all(domain.signs(factor) == POSITIVE for factor in value.bottom) and len(signs) < 3:
            return signs
        for positive in self.case.positives:
            if not (value - positive).top:
                return POSITIVE
            if not (value + positive).top:
                return NEGATIVE
        return ZERO if signs == ZERO else signs | NONZERO

    def _ask(self, factor: Polynomial, yes: Signs, no: Signs) -> bool:
        known = self.conditions.get(factor) or self.case.domain.signs(factor)
        if not (known & yes and known & no):
            return bool(known & yes)
        if any(factor.degree(index) > 0 for index in self.generic):
            self.give_up(EACH_ELEMENT)
        if self.muted:
            return False
        answer = self.either()
        self.conditions[factor] = known & (yes if answer else no)
        return answer

    def either(self) -> bool:
        """The answer to a question that may go both ways."""
        if self.muted:
            return False
        depth = len(self.forks)
        if depth == MAX_FORKS:
            self.give_up(f"one call passes the budget of {MAX_FORKS} tests of the data")
        if depth == len(self.choices):
            self.untried.append([*self.choices, True])
            self.choices.append(False)
        self.forks.append(self.locate())
        return self.choices[depth]


def explore(case: Scenario, unround: bool = False) -> Iterator[Path]:
    """Every path, the one with the fewest equalities first. Run each before asking for the next.

    Past the budget comes one last path that is in doubt from the start.
    """
    pending: list[list[bool]] = [[]]
    for _ in range(MAX_PATHS):
        yield (path := Path(case, pending.pop(), unround))
        pending += path.untried
        if not pending:
            return
    place = path.forks[-1] if path.forks else None
    yield Path(case, doubt=Doubt(f"it passes the budget of {MAX_PATHS} paths", place))
