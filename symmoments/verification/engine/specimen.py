"""A class under proof, as the engine sees it in any language.

An object is made either on floats (`path` is None) or on a path. On floats the code runs as it
really does, and every number that crosses this interface is an int or a float. On a path a number
is a `Value`, a `Root`, an `Unknown`, or a plain int or float, which may be NaN or infinite. Exact
numbers are constant `Value`s, so probing and replay need no third kind of run.

On a path, a front end reports through these:

    path.locate = ...                   a function that gives the line that is running
    path.give_up(reason)                something cannot be followed; this does not return
    values.ieee_divide(path, a, b)      a division that gives NaN or infinity, where `/` raises
    loops.repeat(batch, read, write)    a loop over a batch of any length

It wraps and divides constant integers as its language does (`values.constant`), and gives up on
what it cannot do with symbolic ones, such as a division. The engine then seeks data.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from symmoments.verification.engine.paths import Doubt, Path, Place
from symmoments.verification.engine.witness import Points
from symmoments.verification.verdict import ClassVerdict, Operation

Kind: TypeAlias = Literal["number", "batch", "state"]
Fields: TypeAlias = dict[str, Any]
# Runs an operation on the data of its two parts, in which a weight stands for so many repeats.
# It gives the operation as refuted by that data, or None if the result is right.
Retry: TypeAlias = Callable[[Operation, Points, Points], Operation | None]


@dataclass(frozen=True)
class Parameter:
    """A parameter other than the receiver. With no `kind`, the engine tries each."""

    name: str
    kind: Kind | None = None
    optional: bool = False


@dataclass(frozen=True)
class Signature:
    """A public method, property or free function. Overloads may share a name."""

    name: str
    parameters: tuple[Parameter, ...] = ()
    place: Place | None = None


@dataclass(frozen=True)
class Failure:
    """A call that gave no result. It is `excusable` if it divided by zero or chose to raise.

    The wording follows "it", as in "raises ValueError". `kind` names the error.
    """

    wording: str
    place: Place | None = None
    kind: str = ""
    excusable: bool = False


class CallError(Exception):
    """Raised by `new` and `call` where the code itself throws, panics or aborts."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure.wording)
        self.failure = failure


class DoubtError(Exception):
    """Raised on floats, where there is no path on which to give up."""

    def __init__(self, doubt: Doubt) -> None:
        super().__init__(doubt.reason)
        self.doubt = doubt


@dataclass(frozen=True)
class Request:
    """What the user says of a class. Whatever is left out is found."""

    methods: Mapping[str, Sequence[str]] = field(default_factory=dict)  # Names, by operation.
    arguments: Mapping[str, Any] = field(default_factory=dict)  # Of the constructor.
    roles: Mapping[str, str] = field(default_factory=dict)
    sources: Sequence[str] = ()  # More files: headers and base classes.
    counts: bool = False
    strict: bool = False
    max_count: int | None = None


class Specimen(ABC):
    """One class. Its objects are opaque to the engine, and each remembers its own path."""

    name: str
    constructor = "constructor"  # Its name in the verdict.
    place: Place | None = None
    remarks: Sequence[str] = ()  # Sentences for the verdict, on how the class was taken.

    @abstractmethod
    def signatures(self) -> Sequence[Signature]:
        """What can be called on an object."""

    @abstractmethod
    def new(self, path: Path | None) -> Any:
        """Run the constructor."""

    @abstractmethod
    def fields(self, instance: Any) -> Fields:
        """All the state that a later call can read, flattened: `mean.n`, `sums[2]`.

        Whatever is not a number (a bool, None, text) must compare by `==` across paths.
        """

    @abstractmethod
    def assign(self, instance: Any, fields: Fields, varying: Collection[str] = ()) -> None:
        """Set these fields. The `varying` ones would differ between the series of an array."""

    @abstractmethod
    def call(self, instance: Any, name: str, arguments: Sequence[Any]) -> Any:
        """Call a method. An argument is a number, a bool, another object, or a batch.

        A batch is a list of numbers, or a `batches.AnyBatch` if it has any length. The result is a
        number, an object, a dict of numbers (for a tuple or a struct of statistics), or None.
        """

    @abstractmethod
    def owns(self, result: Any) -> bool:
        """Whether the result of a call is an object of this class."""

    def stem(self, method: str) -> str:
        """A method's name without the prefix that its language makes it carry."""
        return method

    def review(self, verdict: ClassVerdict, retry: Retry) -> ClassVerdict:
        """Add what only the language knows, such as the count at which an integer overflows."""
        return verdict

    def release(self) -> None:
        """From now on it runs only on floats, for many calls, and need not be watched."""
        return

    def reservation(self) -> Doubt | None:
        """A doubt that arises from all the calls together, since this was last asked."""
        return None
