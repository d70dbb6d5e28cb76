"""The rules for statements and patterns."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from symmoments.verification.languages.form import AUTO, Function, Node, Type, within
from symmoments.verification.languages.machine import access, batches, operators, storage
from symmoments.verification.languages.machine.frames import Frame, rule
from symmoments.verification.languages.machine.values import (
    NOTHING,
    Array,
    Closure,
    Instance,
    Pointer,
    Slot,
    Stuck,
    Thrown,
    Variant,
    pointee,
    refusal,
)


class Jump(Exception):
    """A `return`, `break` or `continue` on its way."""

    def __init__(self, kind: str, slot: Slot | None = None) -> None:
        self.kind, self.slot = kind, slot


@rule("const")
def _const(frame: Frame, value: Any) -> Any:
    return frame.machine.arithmetic.literal(value)


@rule("unknown")
def _unknown(frame: Frame, construct: str) -> None:
    raise Stuck(construct)


@rule("fail")
def _fail(frame: Frame, wording: str) -> None:
    raise Thrown(wording)


@rule("closure")
def _closure(frame: Frame, function: Function) -> Closure:
    if frame.machine.unit.dialect.dynamic:
        return Closure(function, frame)
    # It keeps the variables that it can see now, though their names may be declared again.
    named = (node.parts[0] for node in within(function) if node.kind == "name")
    seen = {name: slot for name in ("this", *named) if (slot := frame.local(name))}
    return Closure(function, replace(frame, parent=None, slots=seen))


@rule("steps")
def _steps(frame: Frame, *steps: Node) -> Any:
    frame.machine.tick()
    result = NOTHING
    for step in steps:
        result = frame.run(step)
    return result


@rule("block")
def _block(frame: Frame, *steps: Node) -> Any:
    return _steps(frame.inner(), *steps)


@rule("if")
def _if(frame: Frame, test: Node, yes: Node, no: Node | None) -> Any:
    branch = yes if operators.holds(frame, test) else no
    return frame.locate(branch) if branch else NOTHING


@rule("finally")
def _finally(frame: Frame, body: Node, last: Node) -> None:
    try:
        frame.run(body)
    except Jump as jump:
        result = jump.slot and Slot(jump.slot.value)
        frame.run(last)
        raise Jump(jump.kind, result) from None
    frame.run(last)


@rule("switch")
def _switch(frame: Frame, subject: Node, cases: Any) -> None:
    value = frame.run(subject)
    starts = (
        k
        for k, (labels, _) in enumerate(cases)
        if any(operators.equal(frame, value, frame.run(label)) for label in labels or ())
    )
    default = next((k for k, (labels, _) in enumerate(cases) if labels is None), len(cases))
    try:
        _block(frame, *(body for _, body in cases[next(starts, default) :]))
    except Jump as jump:
        if jump.kind != "break":
            raise


def _goes_on(frame: Frame, body: Node) -> bool:
    frame.machine.tick()
    try:
        frame.run(body)
    except Jump as jump:
        if jump.kind == "return":
            raise
        return jump.kind == "continue"
    return True


@rule("loop")
def _loop(frame: Frame, test: Any, body: Node, step: Any) -> Any:
    counted = frame.machine.batch and test and step
    if counted and batches.ran_counted(frame, test, step, lambda: _goes_on(frame, body)):
        return NOTHING
    while (not test or operators.holds(frame, test)) and _goes_on(frame, body):
        if step:
            frame.run(step)
    return NOTHING


@rule("each")
def _each(frame: Frame, pattern: Node, declared: Type, items: Node, body: Node) -> Any:
    for item in elements(frame, frame.locate(items)):
        inner = frame.inner()
        declare(inner, pattern, declared, item)
        if not _goes_on(inner, body):
            break
    return NOTHING


def elements(frame: Frame, slot: Slot) -> Iterator[Slot]:
    """The items of an array. Through a pointer, as in Rust, they are pointers too."""
    items = pointee(slot).value
    if isinstance(items, batches.AnyLength | batches.Positions):
        yield from batches.items(frame, slot)
        return
    if not isinstance(items, Array):
        raise refusal(items, "a loop over")
    for item in items.slots:
        yield Slot(Pointer(item)) if isinstance(slot.value, Pointer) else item


@rule("return")
def _return(frame: Frame, value: Node | None) -> None:
    declared = frame.function.returns if frame.function else AUTO
    raise Jump("return", storage.evaluated(frame, value, declared) if value else Slot(NOTHING))


@rule("break")
def _break(frame: Frame) -> None:
    raise Jump("break")


@rule("continue")
def _continue(frame: Frame) -> None:
    raise Jump("continue")


@rule("let")
def _let(frame: Frame, pattern: Node, declared: Type, value: Node | None) -> Any:
    if value is None:
        frame.slots[pattern.parts[0]] = storage.blank(frame, declared)
    else:
        declare(frame, pattern, declared, storage.evaluated(frame, value, declared))
    return NOTHING


@rule("once")
def _once(frame: Frame, pattern: Node, declared: Type, value: Node | None) -> Any:
    """A `let` of a static constant. It keeps its first value, so it may not hang on the call."""
    fields = [field.name for field in frame.owner.fields] if frame.owner else []
    for name in (node.parts[0] for node in within(value) if node.kind == "name"):
        if frame.local(name) or name in fields:
            raise Stuck(f"a static constant that is set from {name} is not followed")
    _let(inner := replace(frame, parent=None, slots={}), pattern, declared, value)
    frame.slots |= inner.slots
    return NOTHING


def declare(frame: Frame, pattern: Node, declared: Type, source: Slot) -> None:
    if pattern.kind == "name":
        frame.slots[pattern.parts[0]] = storage.bound(frame, declared, source)
        return
    source = source if declared == AUTO else storage.bound(frame, declared, source)
    if not _matches(frame, pattern, source, Type("&", (AUTO,)) if declared.name == "&" else AUTO):
        raise Stuck("a pattern does not match")


@rule("matches")
def _matches_rule(frame: Frame, pattern: Node, value: Node) -> bool:
    trial = frame.inner()
    if fits := _matches(trial, pattern, frame.locate(value), AUTO):
        frame.slots |= trial.slots
    return fits


@rule("match")
def _match(frame: Frame, subject: Node, arms: Any) -> Any:
    source = frame.locate(subject)
    for pattern, guard, body in arms:
        inner = frame.inner()
        if _matches(inner, pattern, source, AUTO) and (not guard or operators.holds(inner, guard)):
            return inner.run(body)
    raise Stuck("no arm of the match fits")


@rule("redeclare")
def _redeclare(frame: Frame, names: tuple[str, ...], value: Node, top: bool) -> None:
    """Go's `a, b := f()`, which assigns to those that its scope has already."""
    items, scope = storage.copied(frame, frame.run(value)), dict(frame.slots)
    if top and frame.parent and frame.parent.parent:
        scope = frame.parent.parent.slots | frame.parent.slots | scope
    for position, name in enumerate(names):
        source = access.part(frame, items, position)
        if name in scope and name != "_":
            storage.store(frame, scope[name], source.value)
        elif name != "_":
            frame.slots[name] = storage.bound(frame, AUTO, source)


def _matches(frame: Frame, pattern: Node, source: Slot, declared: Type) -> bool:
    """Bind the names of a pattern, if it fits."""
    kind, parts = pattern.kind, pattern.parts
    if kind == "name":
        declare(frame, pattern, declared, source)
        return True
    if kind == "default":
        given = source if source.value is not NOTHING else frame.locate(parts[1])
        return _matches(frame, parts[0], given, declared)
    if kind == "deref":
        return _matches(frame, parts[0], pointee(source), declared)
    if kind == "test":
        frame.slots["the subject"] = pointee(source)
        return operators.holds(frame, parts[0])
    value = pointee(source).value
    if kind == "variant" and isinstance(value, Instance):
        kind, parts = "array", parts[1:]
    if kind == "variant":
        if not isinstance(value, Variant):
            raise refusal(value, "a match on")
        if value.name != parts[0]:
            return False
        pairs = list(zip(parts[1:], map(Slot, value.items), strict=False))
    elif kind == "record":
        pairs = [(inner, access.member(frame, source, name)) for name, inner in parts]
    elif kind == "array":
        pairs = [(inner, access.part(frame, value, k)) for k, inner in enumerate(parts)]
    else:
        frame.run(pattern)
        raise Stuck("this pattern is not followed")
    if isinstance(source.value, Pointer):
        pairs = [(inner, Slot(Pointer(slot))) for inner, slot in pairs]
        for _, slot in pairs if kind == "variant" else ():
            slot.value.slot.shared = True  # A write would not reach the variant's own item.
    return all(_matches(frame, inner, slot, declared) for inner, slot in pairs)
