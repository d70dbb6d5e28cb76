"""`symmoments validate`: measures rounding and truncation against the oracle."""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from symmoments.cli.output import FAILED, json_option, note
from symmoments.cli.reading import reading_options
from symmoments.cli.usercode import CLASS_OPTIONS, class_options
from symmoments.cli.validate.bounds import metric, real_order, validate_bounds
from symmoments.cli.validate.data import validate_data
from symmoments.cli.validate.function import validate_function
from symmoments.cli.validate.text import digits_text
from symmoments.errors import MAX_ORDER, InputError, checked_integer
from symmoments.oracle.conventions import STATISTICS
from symmoments.oracle.reference import KINDS
from symmoments.tables.options import Options

DEFAULT_ORDER, DEFAULT_METRIC_ORDER = 4, 16

# The options that serve some uses of the command and not the others.
FOR_FUNCTION = {"spec", "statistic", "without", "picture", *CLASS_OPTIONS}
FOR_REAL_ORDER = {"kind", "terms"}


@click.command()
@click.argument("data", required=False)
@click.option(
    "--order",
    type=float,
    metavar="N",
    help=f"The highest order, a non-integer order, or the order of a --metric's series. "
    f"[default: {DEFAULT_ORDER}; {DEFAULT_METRIC_ORDER} for a metric]",
)
@click.option(
    "--kind",
    type=click.Choice(KINDS),
    help="The kind of moment of a real order. [default: absolute]",
)
@click.option(
    "--terms",
    type=int,
    default=30,
    show_default=True,
    metavar="N",
    help="The length of a real order's series.",
)
@click.option("--metric", "expression", metavar="G", help="Check the mean of a function of x.")
@click.option(
    "--batch",
    type=click.IntRange(min=1),
    default=100,
    show_default=True,
    metavar="N",
    help="How many values each update takes.",
)
@click.option(
    "--function",
    "spec",
    metavar="FILE:NAME",
    help="Check this function or class. FILE may be a module.",
)
@click.option(
    "--statistic",
    type=click.Choice(STATISTICS),
    help="What the function computes. [default: recognised]",
)
@click.option(
    "--without",
    multiple=True,
    metavar="WORD",
    help="Leave out the cases with WORD in their name. May be repeated.",
)
@click.option(
    "--plot",
    "picture",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw the function's digits beside ours, as PNG, SVG or PDF.",
)
@click.option(
    "--min-digits",
    type=float,
    metavar="D",
    help="Exit with status 1 if the function, or the stable form, keeps fewer.",
)
@class_options
@json_option
@reading_options
def validate(
    data: str | None,
    order: float | None,
    kind: str | None,
    terms: int,
    expression: str | None,
    batch: int,
    spec: str | None,
    statistic: str | None,
    without: tuple[str, ...],
    picture: Path | None,
    min_digits: float | None,
    as_json: bool,
    described: dict[str, Any],
    options: Options,
) -> None:
    """Count correct digits against arbitrary precision.

    With DATA (a file, or - for standard input), show each moment's true value and the digits that
    the stable form, the paper's form and the textbook's power sums keep. With a non-integer
    --order, a --kind or a --metric, set each method's error bound beside its true error.

    With --function, score a function of one NumPy array, or each operation of a class, on a fixed
    suite of hard data. For Python this imports and runs your code, as a test runner does.

    \b
    Examples:
      symmoments validate data.csv --column price --order 6
      symmoments validate data.csv --column price --order 1.5 --kind lower
      symmoments validate data.csv --column price --metric "log(x)"
      symmoments validate --function scipy.stats:kurtosis --plot digits.png
      symmoments validate --function river.stats:Var
      symmoments validate --function stats.py:variance --statistic var --min-digits 10

    Exit status: 1 for too few digits or a bound that misses, 2 for bad usage or input.
    """
    if min_digits is not None and not 0 <= min_digits <= 16:
        raise InputError(f"--min-digits must be from 0 to 16, not {min_digits:g}.")
    if data is None and spec is not None:
        _refuse(_given() - FOR_FUNCTION - {"min_digits", "as_json"}, "--function")
        digits = validate_function(spec, statistic, without, described, picture, as_json)
        _require(digits, min_digits)
        return
    if data is None or spec is not None:
        raise click.UsageError("Give either DATA or --function.")
    _refuse(FOR_FUNCTION, "DATA")
    if expression is not None:
        _refuse({*FOR_REAL_ORDER, "min_digits"}, "--metric")
        quantity = metric(expression, _whole(order, DEFAULT_METRIC_ORDER))
    elif kind is not None or not (order is None or order.is_integer()):
        _refuse({"min_digits"}, "a non-integer --order or a --kind")
        if order is None or not 0 < order <= MAX_ORDER:
            raise InputError(f"Give a real --order above 0 and up to {MAX_ORDER}, such as 1.5.")
        quantity = real_order(order, kind or "absolute", terms)
    else:
        _refuse(FOR_REAL_ORDER, "an integer --order")
        _require(
            validate_data(data, options, _whole(order, DEFAULT_ORDER), batch, as_json), min_digits
        )
        return
    if not validate_bounds(data, options, quantity, batch, as_json):
        note("A bound misses the true value. That is a fault in symmoments: please report it.")
        raise click.exceptions.Exit(FAILED)


def _whole(order: float | None, default: int) -> int:
    if order is None:
        return default
    return checked_integer("--order", int(order) if order.is_integer() else order, 2, MAX_ORDER)


def _given() -> set[str]:
    context = click.get_current_context()
    return {
        name
        for name in context.params
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE
    }


def _refuse(names: set[str], use: str) -> None:
    """Stop at an option that would have no effect."""
    for option in click.get_current_context().command.params:
        if option.name in names & _given():
            raise click.UsageError(f"{option.opts[0]} does not go with {use}.")


def _require(digits: float, min_digits: float | None) -> None:
    if min_digits is not None and digits < min_digits:
        note(f"Too few digits: {digits_text(digits)}, where --min-digits asks for {min_digits:g}.")
        raise click.exceptions.Exit(FAILED)
