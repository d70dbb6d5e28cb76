"""The operations that change a state."""

from collections.abc import Iterator

from sympy import Expr, Float, S, Symbol, symbols

from symmoments.codegen.module import Module
from symmoments.codegen.operations.lowering import change, held_by, steps
from symmoments.codegen.operations.statements import (
    AtMost,
    Below,
    Blocks,
    Both,
    Count,
    Differ,
    EachWeight,
    Empty,
    Given,
    Heavier,
    Held,
    If,
    Inexact,
    Length,
    Negative,
    Procedure,
    Refuse,
    Return,
    Rule,
    Statement,
    Unfit,
    member,
)
from symmoments.codegen.operations.tidy import tidied
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Assign

BAD_WEIGHT = Rule("bad_weight", "a weight must be finite and not negative, not {}")
BAD_FACTOR = Rule("bad_weight", "a factor must be finite and not negative, not {}")
TOO_MUCH = Rule("removed_too_much", "cannot remove {} more weight than the state holds")
NEGATIVE_VARIANCE = Rule("negative_variance", "a variance cannot be negative, and M2 is {}")
UNEQUAL_WEIGHTS = Rule("unequal_lengths", "{} values need as many weights, not {}")
UNEQUAL_VALUES = Rule("unequal_lengths", "{} values need as many partners, not {}")
UNEQUAL_MOMENTS = Rule("unequal_lengths", "need {} moments, not {}")

# What a removal leaves is the rounding error of the weights, and so nothing, if it is within a
# share of the weight. But whole weights add exactly, so it must also be less than a floor, which
# rises with what the removal's own values can have lost. For each type: the share, the floor, and
# the part of the share that each value adds to the floor.
ROUNDING = {"float64": (1e-10, 1e-3, 1e-5), "float32": (1e-5, 0.25, 0.025)}

WEIGHT = member("state", "weight")
LEFT, SLACK, FACTOR, XS, YS, WS, M = symbols("left slack factor xs ys ws m")
LOSS = "Digits are lost if it dominated."


def push(module: Module) -> Procedure:
    doc = f"Add {_point(module)}."
    if not module.unweighted:
        doc += " A weight is finite and not negative; 0 drops the value."
    body = [*_weighed(module), _start(module, *module.layout.point), *change(module, "push")]
    return Procedure("push", "changes", _parameters(module), doc, tidied(body))


def pop(module: Module) -> Procedure:
    left = Assign(LEFT, WEIGHT - (1 if module.unweighted else W))
    body = [*_weighed(module), left, *_remainder(module, S.One), *change(module, "pop")]
    doc = f"Take out {_point(module)}, as it was added. {LOSS}"
    return Procedure("pop", "changes", _parameters(module), doc, tidied(body))


def update(module: Module) -> Procedure:
    first = (member(f"{x}s", "first") for x in module.layout.point)
    body = [*_batch(module), Blocks((_start(module, *first), *change(module, "update")))]
    doc = f"Add a batch{_optional(module)}. This is faster than pushing its values."
    return Procedure("update", "changes", _parameters(module, "s"), doc, tidied(body))


def remove(module: Module) -> Procedure:
    weigh = next(steps(module, module.program("remove"), held_by(module, "state")))
    body = [*_batch(module), Assign(LEFT, WEIGHT)]
    body += [Blocks((weigh, Assign(LEFT, LEFT - member("first", 0))))]
    body += [*_remainder(module, Count(XS)), Blocks(tuple(change(module, "remove")))]
    doc = f"Take out a batch{_optional(module)}. {LOSS}"
    return Procedure("remove", "changes", _parameters(module, "s"), doc, tidied(body))


def merge(module: Module) -> Procedure:
    """The new mean is most accurate as a correction to that of the heavier side."""
    names = held_by(module, "state", "a") | held_by(module, "b", "b")
    nothing = If(AtMost(member("b", "weight"), 0), (Return(),))
    body = [Heavier(), nothing, *change(module, "merge", names)]
    return Procedure("merge", "changes", ("other",), "Add the data of another state.", tidied(body))


def decay(module: Module) -> Procedure:
    nothing = If(AtMost(FACTOR * WEIGHT, 0), (Empty(),))
    body = [Refuse(Unfit(FACTOR), BAD_FACTOR, (FACTOR,)), nothing, *change(module, "decay")]
    doc = "Multiply every weight so far by a factor that is finite and not negative."
    return Procedure("decay", "changes", ("factor",), doc, tidied(body))


def from_moments(module: Module) -> Procedure:
    given = {Symbol(name): member("m", k) for k, name in enumerate(module.results)}
    weight, count = member("m", 0), S(len(given))
    variances = [given[m] for m in symbols("m2 m2_0 m0_2") if m in given]
    body = [
        Refuse(Differ(Length(M), count), UNEQUAL_MOMENTS, (count, Length(M))),
        Refuse(Unfit(weight), BAD_WEIGHT, (weight,)),
        *(Refuse(Negative(m), NEGATIVE_VARIANCE, (m,)) for m in variances),
        If(AtMost(weight, 0), (Empty(),)),
        *change(module, "from_moments", given),
    ]
    doc = "Make the state of data of which only $results are left."
    return Procedure("from_moments", "makes", ("m",), doc, tidied(body))


def _parameters(module: Module, plural: str = "") -> tuple[str, ...]:
    point = (*module.layout.point, *([] if module.unweighted else [W]))
    return tuple(f"{symbol}{plural}" for symbol in point)


def _point(module: Module) -> str:
    what = "the value x" if module.variables == 1 else "the pair x, y"
    return what if module.unweighted else f"{what}, with weight w"


def _optional(module: Module) -> str:
    return "" if module.unweighted else ", with weights or with $none"


def _weighed(module: Module) -> list[Statement]:
    checks: list[Statement] = [Refuse(Unfit(W), BAD_WEIGHT, (W,)), If(AtMost(W, 0), (Return(),))]
    return [] if module.unweighted else checks


def _batch(module: Module) -> Iterator[Statement]:
    if module.variables > 1:
        yield Refuse(Differ(Length(YS), Length(XS)), UNEQUAL_VALUES, (Length(XS), Length(YS)))
    if not module.unweighted:
        unequal = Refuse(Differ(Length(WS), Length(XS)), UNEQUAL_WEIGHTS, (Length(XS), Length(WS)))
        yield If(Given(WS), (unequal, EachWeight((Refuse(Unfit(W), BAD_WEIGHT, (W,)),))))


def _start(module: Module, *point: Expr) -> If:
    """An empty state takes its first value as its centre, which keeps constant data exact."""
    centre = [member("state", name) for name in module.fields[1 : 1 + module.variables]]
    return If(AtMost(WEIGHT, 0), tuple(map(Assign, centre, point)))


def _remainder(module: Module, count: Expr) -> Iterator[Statement]:
    """Refuse a removal that leaves less than nothing, and finish one that leaves nothing."""
    share, floor, each = map(Float, ROUNDING[module.dtype])
    if module.is_compensated:
        yield Assign(LEFT, LEFT + member("state", "weight_low"))
    yield Assign(SLACK, share * Inexact(WEIGHT, LEFT))
    yield Refuse(Below(LEFT, -SLACK), TOO_MUCH, (-LEFT,))
    limit = floor + Held(each * count * SLACK)
    yield If(Both(AtMost(LEFT, SLACK), AtMost(LEFT, limit)), (Empty(),))
