"""SQL that SQLite, DuckDB and PostgreSQL all run: a row of moments for each key, and no data.

A state is two aggregations: one finds a centre, and one sums the powers about it. A merge of many
states is the same, with the shift in place of the powers.
"""

from collections.abc import Iterable, Mapping

from sympy import Expr, S, Symbol

from symmoments.codegen.module import Module, checked
from symmoments.codegen.operations.statements import Held
from symmoments.codegen.printers.infix import ATOM, PRODUCT, Printer, filled
from symmoments.codegen.printers.text import Style
from symmoments.formulas import nested, readers
from symmoments.formulas.program import Call, Program
from symmoments.formulas.states import State
from symmoments.formulas.statistics import DDOF
from symmoments.formulas.sums import power_sums

RESERVED = "sqlite"  # A name is only ever a prefix, and SQLite keeps this one to itself.

USAGE = """\
Make a table or view ${name}_data(grp, $inputs), and run this file. Then, for each batch:
  INSERT INTO ${name}_states SELECT * FROM ${name}_summary;  -- and the data can go
  SELECT * FROM ${name}_statistics;
Running the file again keeps the states."""

FILE = """\
$header

DROP VIEW IF EXISTS ${name}_statistics;
DROP VIEW IF EXISTS ${name}_merged;
DROP VIEW IF EXISTS ${name}_summary;

-- One state for each grp: the weight, a centre near the mean, and the sums of powers about it.
-- $rules
CREATE VIEW ${name}_summary AS
WITH points AS (
    SELECT
        $points
    FROM ${name}_data
    WHERE $present
), centred AS (
    SELECT
        $centred_points
    FROM points
), deviations AS (
    SELECT *, $deviations FROM centred
)
SELECT
    $summary
FROM deviations
GROUP BY grp, $centres;

-- Any number of states for each grp.
CREATE TABLE IF NOT EXISTS ${name}_states AS SELECT * FROM ${name}_summary WHERE 1 = 0;

-- Those states merged, one for each grp. If one is null, so is the weight.
CREATE VIEW ${name}_merged AS
WITH states AS (
    SELECT *, $origins FROM ${name}_states
), centred AS (
    SELECT
        $centred_states
    FROM states
), shifts AS (
    SELECT *, $deltas FROM centred
)
SELECT
    $merged
FROM shifts
GROUP BY grp, $new_centres;

-- Those of a population. A statistic that the data does not define is null.
CREATE VIEW ${name}_statistics AS
WITH shifts AS (
    SELECT *, $exact_deltas FROM ${name}_merged
), central AS (
    SELECT
        $central
    FROM shifts
), moments AS (
    SELECT
        $floored
    FROM central
)
SELECT
    $statistics
FROM moments;"""

GROUP = "OVER (PARTITION BY grp)"
# For one variable and for two: each statistic, and the variances that must be above 0.
STATISTICS = (
    {
        "var": (readers.variance, []),
        "std": (readers.std, []),
        "skew": (readers.skewness, ["m2"]),
        "kurtosis": (readers.excess_kurtosis, ["m2"]),
    },
    {
        "cov": (readers.covariance, []),
        "corr": (readers.correlation, ["m2_0", "m0_2"]),
        "slope": (readers.slope, ["m2_0"]),
        "intercept": (readers.intercept, ["m2_0"]),
    },
)


class SqlPrinter(Printer):
    """What was computed first is written first, so that brackets do not pile up on the right."""

    def product(self, factors: Iterable[Expr]) -> str:
        first, *rest = sorted(factors, key=lambda f: (f.func != Held, _is_step(f)))
        return " * ".join([self.operand(first, PRODUCT), *(self.operand(f, ATOM) for f in rest)])

    def is_late(self, term: Expr, target: Symbol | None) -> bool:
        return not any(map(_is_step, term.args))

    def _printed(self, value: Expr, target: Symbol | None = None) -> tuple[str, int]:
        return super()._printed(value.args[0] if value.func == Held else value, target)


def source(module: Module) -> str:
    inputs = [*map(str, module.layout.point), *["w"] * (not module.unweighted)]
    usage = filled(USAGE, name=module.identifier, inputs=", ".join(inputs))
    words = _summary(module, inputs) | _merged(module) | _statistics(module)
    header = [f"-- {line}" for line in module.header(usage)]
    return Style("--").finished(filled(FILE, header=header, name=module.identifier, **words))


def _summary(module: Module, inputs: list[str]) -> dict[str, object]:
    layout, program = module.layout, checked(power_sums, module.layout, unit=module.unweighted)
    names = map(layout.each, ("origin", "centre", "deviation"))
    axes = list(zip(layout.point, *names, strict=True))
    move = f"SUM(w * ({{}})) {GROUP} / NULLIF(SUM(w) {GROUP}, 0)"
    weight, *sums = (f"SUM({text})" for text in _outputs(program, layout.each("deviation")))
    rules = "A row with a null is dropped."
    if module.unweighted:
        weight, move = _double("COUNT(*)"), f"AVG({{}}) {GROUP}"
    else:
        weight = _double(f"CASE WHEN MIN(w) > 0 THEN {weight} END")  # SQLite types a column so
        rules = "A null or a weight of 0 drops its row. A negative weight makes the state null."
    centres = list(map(str, layout.each("centre")))
    return {
        "rules": rules,
        "points": _columns(
            {x: _double(x) for x in inputs},
            {origin: f"MIN({_double(x)}) {GROUP}" for x, origin, *_ in axes},
        ),
        "present": " AND ".join("w <> 0" if x == "w" else f"{x} IS NOT NULL" for x in inputs),
        "centred_points": _columns(
            {x: x for x in inputs},
            {c: f"{origin} + {move.format(f'{x} - {origin}')}" for x, origin, c, _ in axes},
        ),
        "deviations": ", ".join(f"{x} - {centre} AS {d}" for x, _, centre, d in axes),
        "summary": _columns(dict(zip(module.fields, [weight, *centres, *sums], strict=True))),
        "centres": ", ".join(centres),
    }


def _merged(module: Module) -> dict[str, object]:
    layout, shift = module.layout, checked(nested.shift, module.layout)
    axes = list(zip(*map(layout.each, ("centre", "origin", "new_centre", "delta")), strict=True))
    # The first sums about the least centre locate the mean.
    gaps = {delta: Held(centre - origin) for centre, origin, _, delta in axes}
    firsts = _outputs(shift, (), gaps)[: layout.variables]
    weight = f"CASE WHEN COUNT(weight + {module.fields[-1]}) = COUNT(*) THEN SUM(weight) END"
    centres = list(map(str, layout.each("new_centre")))
    sums = [f"SUM({text})" for text in _outputs(shift)]
    return {
        "origins": ", ".join(f"MIN({centre}) {GROUP} AS {origin}" for centre, origin, *_ in axes),
        "centred_states": _columns(
            {"*": "*"},
            {
                new: f"{origin} + SUM({first}) {GROUP} / SUM(weight) {GROUP}"
                for (_, origin, new, _), first in zip(axes, firsts, strict=True)
            },
            key=False,
        ),
        "deltas": ", ".join(f"{centre} - {new} AS {delta}" for centre, _, new, delta in axes),
        "merged": _columns(dict(zip(module.fields, [weight, *centres, *sums], strict=True))),
        "new_centres": ", ".join(centres),
    }


def _statistics(module: Module) -> dict[str, object]:
    layout, read_out = module.layout, checked(nested.moments, module.layout)
    deltas, central = layout.each("delta"), State(layout, normalized=True).moments
    exact = _values(read_out)
    floored = {name: name for name in module.results}
    for index, m in central.items():
        if not any(k % 2 for k in index):
            floored[m.name] = f"CASE WHEN {m} < 0 THEN 0 ELSE {m} END"
    statistics = {}
    for name, (derive, variances) in STATISTICS[layout.variables - 1].items():
        program = checked(derive)
        if {*map(str, program.symbols)} <= {*module.results, DDOF.name}:
            [text] = _outputs(program, (), {DDOF: S.Zero})
            if name == "corr":  # rounding can take it just past 1
                text = f"CASE WHEN abs({text}) > 1 THEN sign(m1_1) ELSE {text} END"
            test = " AND ".join(f"{variance} > 0" for variance in variances)
            statistics[name] = f"CASE WHEN {test} THEN {text} END" if test else text
    first, higher = module.results[: 1 + layout.variables], map(str, central.values())
    return {
        "exact_deltas": ", ".join(f"{SqlPrinter().expression(exact[d])} AS {d}" for d in deltas),
        "central": _columns(dict(zip(module.results, _outputs(read_out, deltas), strict=True))),
        "floored": _columns(floored),
        "statistics": _columns({name: name for name in first}, statistics, {m: m for m in higher}),
    }


def _values(
    program: Program, columns: Iterable[Symbol] = (), given: Mapping[Symbol, Expr] | None = None
) -> dict[Symbol, Expr]:
    """Each variable as one expression, in the inputs and in those that are `columns`."""
    known = dict(given or {})
    for step in program.steps:
        if isinstance(step, Call):  # the shift, which has its caller's names
            known = _values(step.program, columns, known)
        elif step.target not in columns:
            value = step.value.xreplace(known)
            known[step.target] = value if value.is_Atom or value.func == Held else Held(value)
    return known


def _outputs(
    program: Program, columns: Iterable[Symbol] = (), given: Mapping[Symbol, Expr] | None = None
) -> list[str]:
    known = _values(program, columns, given)
    return [SqlPrinter().expression(output.xreplace(known)) for output in program.outputs]


def _columns(*groups: Mapping[str, str], key: bool = True) -> list[str]:
    """A list for SELECT, with the columns that are only passed on sharing a line."""
    lines, is_passed = ["grp"] * key, key
    for name, text in (item for group in groups for item in group.items()):
        if text == name and is_passed:
            lines[-1] += f", {name}"
        else:
            lines.append(text if text == name else f"{text} AS {name}")
        is_passed = text == name
    return [f"{line}," for line in lines[:-1]] + lines[-1:]


def _is_step(factor: Expr) -> bool:
    return bool(factor.is_Symbol and factor.name.startswith(("delta", "deviation")))


def _double(text: object) -> str:
    return f"CAST({text} AS DOUBLE PRECISION)"
