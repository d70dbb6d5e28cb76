"""The interpreter's frame: the variables in scope, and the running of one node in it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from symmoments.verification.languages.form import Function, Node, Struct, Type, Unit
from symmoments.verification.languages.machine.arithmetic import Arithmetic
from symmoments.verification.languages.machine.values import Slot, Stuck

MAX_STEPS = 200_000
MAX_CALL_DEPTH = 24

Rule = TypeVar("Rule", bound=Callable[..., Any])
RULES: dict[str, Callable[..., Any]] = {}


def rule(kind: str) -> Callable[[Rule], Rule]:
    """Register the meaning of a kind of node: a function of the frame and the node's parts.

    It returns a value, or a slot if the node names one.
    """

    def register(function: Rule) -> Rule:
        RULES[kind] = function
        return function

    return register


@dataclass(eq=False)
class Machine:
    """What the frames of one object's calls share."""

    unit: Unit
    arithmetic: Arithmetic
    subject: str  # The name of the class under proof.
    assumptions: set[str]  # Sentences on what was taken on trust.
    globals: dict[Any, Slot] = field(default_factory=dict)
    root: Any = None  # The object that was called.
    batch: Any = None  # The batch of any length that it was given.
    steps: int = 0
    depth: int = 0

    def tick(self) -> None:
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise Stuck(f"one call passes the budget of {MAX_STEPS:,} steps")


@dataclass(eq=False, slots=True)
class Frame:
    machine: Machine
    function: Function | None = None
    owner: Struct | None = None
    parent: Frame | None = None
    slots: dict[str, Slot] = field(default_factory=dict)
    generics: dict[str, Type] = field(default_factory=dict)

    def inner(self) -> Frame:
        return Frame(self.machine, self.function, self.owner, self, {}, self.generics)

    def local(self, name: str) -> Slot | None:
        frame: Frame | None = self
        while frame:
            if name in frame.slots:
                return frame.slots[name]
            frame = frame.parent
        return None

    def run(self, node: Node) -> Any:
        """The value of a node."""
        result = self._result(node)
        return result.value if type(result) is Slot else result

    def locate(self, node: Node) -> Slot:
        """The slot that a node names, or else a new one that holds its value."""
        result = self._result(node)
        return result if type(result) is Slot else Slot(result)

    def _result(self, node: Node) -> Any:
        # After an error the place stays, and is the error's.
        arithmetic = self.machine.arithmetic
        outer, arithmetic.place = arithmetic.place, node.place
        result = RULES[node.kind](self, *node.parts)
        arithmetic.place = outer
        return result
