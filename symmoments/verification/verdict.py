"""What `verify` returns, as data and as text."""

import linecache
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from decimal import Context
from fractions import Fraction
from typing import Any, Literal

from symmoments.errors import printable

State = dict[str, Fraction | float | None]  # A float stands for an irrational root.

# Longer fractions are given roughly: no reader wants them, and Python refuses to print the longest.
TEXT_BITS, JSON_BITS = 200, 10_000


@dataclass(frozen=True)
class Counterexample:
    """Data on which the function is wrong. Every number is exact.

    `data` holds (value, weight) pairs. `differences` gives returned minus expected as a formula,
    for each output that is wrong here, on all data that meets `when`. If the call gave no state,
    `returned` is None and `failure` says why. An expected None allows any value; a returned None
    is not a finite number.
    """

    data: dict[str, list[tuple[Fraction, Fraction]]]
    arguments: tuple[Any, ...]
    expected: State
    returned: State | None
    failure: str | None
    differences: dict[str, str]
    when: str


@dataclass(frozen=True, repr=False)
class Verdict:
    """Whether a function is right. It is true only if proved, and prints as a full report."""

    status: Literal["proved", "refuted", "undecided"]
    statement: str
    wrong: list[str]
    counterexamples: list[Counterexample]
    notes: list[str]
    reason: str | None = None
    file: str | None = None
    line: int | None = None

    @property
    def counterexample(self) -> Counterexample | None:
        """The first counterexample. There are more only if they show other wrong outputs."""
        return next(iter(self.counterexamples), None)

    def as_dict(self) -> dict[str, Any]:
        """The verdict in JSON's types, with exact numbers as text such as "7/2"."""
        fields: dict[str, Any] = _plain(asdict(self))
        return {**fields, "counterexample": next(iter(fields["counterexamples"]), None)}

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        detail = ", ".join(self.wrong) or self.reason
        return f"<Verdict {self.status}{': ' + printable(detail) if detail else ''}>"

    def __str__(self) -> str:
        blocks = [self._headline(), *map(_example, self.counterexamples), self.notes]
        return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)

    def _headline(self) -> list[str]:
        if self.status == "proved":
            return [f"Proved: {self.statement}."]
        if self.status == "refuted":
            verb = "is" if len(self.wrong) == 1 else "are"
            fault = (
                f"{_listed(self.wrong)} {verb} wrong" if self.wrong else "it fails on valid data"
            )
            return [f"Refuted: {fault}."]
        lines = [f"Undecided: {self.reason}."]
        if self.file and self.line:
            linecache.checkcache(self.file)
            source = linecache.getline(self.file, self.line).strip()
            lines.append(f"  {self.file}, line {self.line}{': ' + source if source else ''}")
        return lines


@dataclass(frozen=True, repr=False, kw_only=True)
class Operation(Verdict):
    """The verdict on one method of a class, or on its constructor."""

    name: str
    op: Literal["empty", "push", "update", "merge", "remove", "read"]


@dataclass(frozen=True, repr=False)
class ClassVerdict:
    """Whether a class is right. It is true only if proved, and prints as a full report."""

    name: str
    order: int | None
    roles: dict[str, str]
    operations: list[Operation]
    notes: list[str]
    max_count: int | None = None

    @property
    def status(self) -> str:
        found = {operation.status for operation in self.operations}
        return next((status for status in ("refuted", "undecided") if status in found), "proved")

    def as_dict(self) -> dict[str, Any]:
        """The verdict in JSON's types."""
        operations = [operation.as_dict() for operation in self.operations]
        return {"status": self.status, **vars(self), "operations": operations}

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        return f"<ClassVerdict {self.status}: {printable(self.name)}>"

    def __str__(self) -> str:
        found = [f"{name} ({role})" for name, role in self.roles.items()]
        summary: list[str] = []
        for operation in self.operations:
            line = len(summary)
            summary.append(f"{operation.status:<10} {operation.statement}")
            for note in operation.notes if operation else ():
                if note.startswith("Where"):
                    summary[line] += f"; w{note[1:-1]}"
                else:
                    summary.append(f"{'':<10} {note}")
        blocks = [[self._headline()], [f"Fields: {', '.join(found)}"] * bool(found), summary]
        for operation in self.operations:
            if not operation:
                first, *rest = str(operation).split("\n")
                blocks.append([first.replace(":", f" in {operation.name}:", 1), *rest])
        blocks.append(self.notes)
        return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)

    def _headline(self) -> str:
        if self.status == "proved":
            limit = "" if self.max_count is None else f" of up to {self.max_count:,} values"
            return f"Proved: {self.name} is right to order {self.order}, for all data{limit}."
        names = _listed([*{o.name: None for o in self.operations if o.status == self.status}])
        if self.status == "refuted":
            return f"Refuted: {self.name} is wrong in {names}."
        return f"Undecided: {self.name} is not settled in {names}."


def _listed(words: Sequence[str]) -> str:
    """Join words as a sentence does."""
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _example(example: Counterexample) -> list[str]:
    lines = []
    if example.differences:
        lines.append(f"Returned minus expected{', when ' + example.when if example.when else ''}:")
        lines += [f"  {name}: {text}" for name, text in example.differences.items()]
        lines.append("")
    elif example.when:
        lines += [f"It fails when {example.when}.", ""]
    lines.append("For example:")
    rows = [(name, _points(points)) for name, points in example.data.items()]
    if example.arguments:
        rows.append(("arguments", _numbers(example.arguments)[1:-1]))
    if example.returned is None:
        if example.expected:
            rows.append(("expected", _numbers(tuple(example.expected.values()))))
        rows.append(("but it", str(example.failure)))
    width = max(11, *(len(name) + 2 for name in (*dict(rows), *example.expected)))
    lines += [f"  {name:<{width}}{text}" for name, text in rows]
    if example.returned is None:
        return lines
    return [*lines, *[""] * bool(rows), *_table(example.expected, example.returned, width)]


def _table(expected: State, returned: State, width: int) -> Iterator[str]:
    rows = [("", "expected", "returned", "")]
    for name, right in expected.items():
        got = returned[name]
        mark = "" if right in (None, got) else "wrong"
        rows.append((name, _numbers(right), "not finite" if got is None else _numbers(got), mark))
    left, right_width = (max(len(row[column]) for row in rows) for column in (1, 2))
    for name, first, second, mark in rows:
        yield f"  {name:<{width}}{first:>{left}}  {second:>{right_width}}  {mark}".rstrip()


def _points(points: list[tuple[Fraction, Fraction]]) -> str:
    values, weights = (", ".join(_numbers(point[side]) for point in points) for side in (0, 1))
    return f"[{values}]" + ("" if all(w == 1 for _, w in points) else f" with weights [{weights}]")


def _numbers(item: Any) -> str:
    if isinstance(item, tuple):
        return f"({', '.join(map(_numbers, item))})"
    if isinstance(item, float):
        return f"about {item:.12g}"
    return "any" if item is None else _fraction(item, TEXT_BITS)


def _fraction(number: Fraction, bits: int) -> str:
    if number.numerator.bit_length() + number.denominator.bit_length() <= bits:
        return str(number)
    return f"about {Context(prec=17).divide(number.numerator, number.denominator):g}"


def _plain(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_plain(value) for value in item]
    return _fraction(item, JSON_BITS) if isinstance(item, Fraction) else item
