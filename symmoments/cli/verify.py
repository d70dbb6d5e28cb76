"""`symmoments verify`: prove the package's own formulas, or decide a user's function."""

from collections.abc import Iterator
from typing import Any

import click

from symmoments.cli.output import FAILED, UNDECIDED, json_option, print_json, print_text
from symmoments.cli.usercode import class_options, diverted_output
from symmoments.errors import MAX_ORDER, checked_integer
from symmoments.proofs.theorem import Theorem

DEFAULT_ORDER = 4
EXIT_STATUS = {"proved": 0, "refuted": FAILED, "undecided": UNDECIDED}


@click.command()
@click.argument("spec", metavar="[FILE:NAME]", required=False)
@click.option(
    "--op", type=click.Choice(["push", "merge", "remove"]), help="What the function does."
)
@click.option(
    "--order",
    type=int,
    metavar="N",
    help=f"The highest moment, 2 to {MAX_ORDER}. Without a function, {DEFAULT_ORDER} by default.",
)
@click.option("--normalized", is_flag=True, help="Each Sk in the state is divided by the weight.")
@class_options
@click.option("--counts", is_flag=True, help="Weights are whole numbers.")
@click.option(
    "--max-count",
    type=click.IntRange(min=1),
    metavar="N",
    help="The count up to which no integer may overflow. [default: 10^9]",
)
@click.option("--strict", is_flag=True, help="An exception to a proof refutes it.")
@json_option
def verify(
    spec: str | None,
    op: str | None,
    order: int | None,
    normalized: bool,
    counts: bool,
    max_count: int | None,
    strict: bool,
    as_json: bool,
    described: dict[str, Any],
) -> None:
    """Prove or refute your class or function, or prove our formulas.

    With FILE:Class, decide whether a class is right for all data, as it is written. Its methods,
    its order and the role of each field are found, and printed. FILE is Python (or a module's
    name), C, C++, Java, Rust, Go or JavaScript. For Python this imports and runs your code, as a
    test runner does, so use it only on code that you trust.

    \b
    With FILE.py:FUNCTION, --op and --order, decide a function that takes
    and returns states (weight, mean, S2, ..., SN), where Sk is the sum
    of w (x - mean)^k. It is one of:
      push(state, x)      push(state, x, w)
      remove(state, x)    remove(state, x, w)
      merge(a, b)

    With neither, prove the package's own formulas and list the theorems.

    \b
    Examples:
      symmoments verify stats.py:RunningStats
      symmoments verify river.stats:Var --strict
      symmoments verify stats.py:combine --op merge --order 4
      symmoments verify --order 8

    Exit status: 0 for proved, 1 for refuted, 2 for bad usage or input, 3 for undecided.
    """
    if order is not None:
        checked_integer("--order", order, 2, MAX_ORDER)
    options = described | ({"max_count": max_count} if max_count else {})
    if spec is None:
        if op or normalized:
            raise click.UsageError(
                "--op and --normalized describe a function: name it as FILE.py:FUNCTION."
            )
        if options or counts or strict:
            raise click.UsageError("These options describe your code: name it as FILE:Class.")
        raise click.exceptions.Exit(EXIT_STATUS[_verify_package(order or DEFAULT_ORDER, as_json)])
    if op or order or normalized:
        if op is None or order is None:
            raise click.UsageError(
                "A function needs --op and --order, as in: --op merge --order 4. "
                "A class needs neither."
            )
        if options:
            raise click.UsageError("Of the other options, only --counts and --strict go with --op.")
        options = {"op": op, "order": order, "normalized": normalized}
    status = _verify_code(spec, as_json, counts=counts, strict=strict, **options)
    raise click.exceptions.Exit(EXIT_STATUS[status])


def _verify_code(spec: str, as_json: bool, **options: Any) -> str:
    from symmoments import verification

    with diverted_output():
        verdict = verification.verify(spec, **options)
    if as_json:
        print_json(verdict.as_dict())
    else:
        print_text(str(verdict))
    return str(verdict.status)


def _verify_package(order: int, as_json: bool) -> str:
    theorems = []
    for theorem in _theorems(order):
        theorems.append(theorem)
        if not as_json:
            lines = [f"{theorem.status:<8} {theorem.name}", theorem.statement]
            lines += [f"Does not hold: {failure}" for failure in theorem.failures]
            print_text(f"\n{'':<9}".join(lines))
    proved = sum(theorem.status == "proved" for theorem in theorems)
    status = "proved" if proved == len(theorems) else "refuted"
    if as_json:
        rows = [{**vars(theorem), "status": theorem.status} for theorem in theorems]
        print_json({"status": status, "order": order, "theorems": rows})
    else:
        print_text(f"\n{proved} of {len(theorems)} theorems proved.")
    return status


def _theorems(order: int) -> Iterator[Theorem]:
    from symmoments.proofs import catalogue, series

    yield from catalogue.theorems(order)
    yield from catalogue.all_orders()
    yield from series.theorems()
