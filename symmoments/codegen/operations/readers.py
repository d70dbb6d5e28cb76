"""The operations that read a state. A statistic that the data does not define is NaN."""

from collections.abc import Callable, Iterator, Sequence

from sympy import Expr, S, Symbol

from symmoments.codegen.module import Module, checked
from symmoments.codegen.operations.lowering import held_by, spelt_out, steps
from symmoments.codegen.operations.statements import (
    BIAS,
    NAN,
    AtMost,
    Below,
    Copy,
    Either,
    If,
    IfSeries,
    Negative,
    Procedure,
    Return,
    Statement,
    Variance,
    member,
)
from symmoments.codegen.operations.tidy import tidied
from symmoments.formulas import readers
from symmoments.formulas.program import Assign, Program
from symmoments.formulas.readers import M2, VAR_X, VAR_Y
from symmoments.formulas.states import Layout, State
from symmoments.formulas.statistics import DDOF

WEIGHT = member("state", "weight")
UNDEFINED = (Return((NAN,)),)
NO_DATA = If(AtMost(WEIGHT, 0), UNDEFINED)
TOO_LIGHT = If(Either(AtMost(WEIGHT, 0), AtMost(WEIGHT, DDOF)), UNDEFINED)
FREEDOM = "ddof is 0 for a population, and 1 for a sample."
BIASED = "Without bias, it is corrected as that of a sample."


def moments(module: Module) -> Procedure:
    layout, results = module.layout, tuple(map(Symbol, module.results))
    central = State(layout, normalized=True).moments
    even = [m for index, m in central.items() if not any(k % 2 for k in index)]
    nothing = If(AtMost(WEIGHT, 0), (Return((S.Zero, *[NAN] * (len(results) - 1))),))
    body: list[Statement] = [nothing, *map(_floored, even), Return(results)]
    mean = "Mk is the mean of (x - mean)^k"
    if module.variables > 1:
        mean = "Mi_j is the mean of (x - mean_x)^i (y - mean_y)^j"
    doc = f"The numbers $results, where {mean}. With no data, all but the weight are NaN."
    return _reader(module, "moments", module.order, (), doc, body)


def mean(module: Module) -> Procedure:
    body: list[Statement] = [NO_DATA, Return((Symbol("mean"),))]
    return _reader(module, "mean", 2, (), "The mean, or NaN if there is no data.", body)


def var(module: Module) -> Procedure:
    body = [TOO_LIGHT, _floored(M2), *_returned(readers.variance)]
    return _reader(module, "var", 2, ("ddof",), f"The variance. {FREEDOM}", body)


def std(module: Module) -> Procedure:
    doc, variance = f"The standard deviation. {FREEDOM}", checked(readers.variance)
    if "var" in module.chosen and checked(readers.std).steps[:-1] == variance.steps:
        root = _returned(readers.std, after=len(variance.steps))
        body = tidied([Assign(variance.outputs[0], Variance(DDOF)), *root])
        return Procedure("std", "reads", ("ddof",), doc, body)
    whole = [TOO_LIGHT, _floored(M2), *_returned(readers.std)]
    return _reader(module, "std", 2, ("ddof",), doc, whole)


def skew(module: Module) -> Procedure:
    body = _shape(3, readers.skewness, readers.adjusted_skewness)
    return _reader(module, "skew", 3, ("bias",), f"The skewness. {BIASED}", body)


def kurtosis(module: Module) -> Procedure:
    body = _shape(4, readers.excess_kurtosis, readers.adjusted_excess_kurtosis)
    return _reader(module, "kurtosis", 4, ("bias",), f"The excess kurtosis. {BIASED}", body)


def cov(module: Module) -> Procedure:
    body = [TOO_LIGHT, *_returned(readers.covariance)]
    return _reader(module, "cov", 2, ("ddof",), f"The covariance. {FREEDOM}", body)


def corr(module: Module) -> Procedure:
    *formula, end = _returned(readers.correlation)
    r = checked(readers.correlation).outputs[0]
    limits = [
        IfSeries(Below(r, -1), (Assign(r, -S.One),)),
        IfSeries(Below(1, r), (Assign(r, S.One),)),
    ]
    body = [NO_DATA, _varies(VAR_X), _varies(VAR_Y), *formula, *limits, end]
    return _reader(module, "corr", 2, (), "The correlation, or NaN if x or y is constant.", body)


def slope(module: Module) -> Procedure:
    body = [NO_DATA, _varies(VAR_X), *_returned(readers.slope)]
    doc = "The slope of the least-squares line of y on x, or NaN if x is constant."
    return _reader(module, "slope", 2, (), doc, body)


def intercept(module: Module) -> Procedure:
    body = [NO_DATA, _varies(VAR_X), *_returned(readers.intercept)]
    doc = "The value at x = 0 of the least-squares line, or NaN if x is constant."
    return _reader(module, "intercept", 2, (), doc, body)


def _reader(
    module: Module,
    name: str,
    order: int,
    parameters: tuple[str, ...],
    doc: str,
    body: Sequence[Statement],
) -> Procedure:
    """The first statement guards the read-out of this order, and the rest use its results."""
    guard, *rest = body
    program, fields = module.program("moments", order), held_by(module, "state")
    if module.form == "stable" and order > 2 and order >= module.order - 1:
        moved = held_by(module, "moved")
        read_out = [Copy("moved", "state"), *steps(module, program, moved)]
    else:
        read_out = list(spelt_out(module, program, fields))
    names = State(Layout(order, module.variables), normalized=True).fields
    results = zip(names, program.outputs, strict=True)
    read_out += [Assign(own, result.xreplace(fields)) for own, result in results]
    return Procedure(name, "reads", parameters, doc, tidied([guard, *read_out, *rest]))


def _returned(derive: Callable[[], Program], after: int = 0) -> Iterator[Statement]:
    program = checked(derive)
    yield from (step for step in program.steps[after:] if isinstance(step, Assign))
    yield Return(program.outputs)


def _shape(
    k: int, plain: Callable[[], Program], adjusted: Callable[[], Program]
) -> list[Statement]:
    """The adjusted statistic goes on from the plain one."""
    *first, end = _returned(plain)
    shared = len(first) if list(checked(adjusted).steps[: len(first)]) == first else 0
    too_light = If(AtMost(WEIGHT, k - 1), UNDEFINED)
    return [NO_DATA, _varies(M2), *first, If(BIAS, (end,)), too_light, *_returned(adjusted, shared)]


def _floored(moment: Expr) -> If:
    """After a removal, rounding can leave an even moment just below zero."""
    return IfSeries(Negative(moment), (Assign(moment, S.Zero),))


def _varies(variance: Expr) -> If:
    return IfSeries(AtMost(variance, 0), UNDEFINED)
