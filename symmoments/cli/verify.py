"""`symmoments verify`: prove the package's own formulas, or decide a user's function."""

from collections.abc import Iterator

import click

from symmoments.cli.output import FAILED, UNDECIDED, json_option, print_json, print_text
from symmoments.cli.usercode import diverted_output, load_function
from symmoments.errors import MAX_ORDER, checked_integer
from symmoments.proofs.theorem import Theorem

DEFAULT_ORDER = 4
EXIT_STATUS = {"proved": 0, "refuted": FAILED, "undecided": UNDECIDED}


@click.command()
@click.argument("spec", metavar="[FILE.py:FUNCTION]", required=False)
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
@json_option
def verify(
    spec: str | None, op: str | None, order: int | None, normalized: bool, as_json: bool
) -> None:
    """Prove our update formulas, or prove or refute yours.

    With no function, prove the package's own formulas and list the theorems.

    With FILE.py:FUNCTION or MODULE:NAME, decide whether that function is right for all data.
    This imports and runs your code, as a test runner does, so use it only on code that you trust.

    \b
    The function takes and returns states (weight, mean, S2, ..., SN),
    where Sk is the sum of w (x - mean)^k. It is one of:
      push(state, x)      push(state, x, w)
      remove(state, x)    remove(state, x, w)
      merge(a, b)

    \b
    Examples:
      symmoments verify --order 8
      symmoments verify stats.py:combine --op merge --order 4
      symmoments verify stats.py:add --op push --order 2 --normalized --json

    Exit status: 0 for proved, 1 for refuted, 2 for bad usage or input, 3 for undecided.
    """
    if order is not None:
        checked_integer("--order", order, 2, MAX_ORDER)
    if spec is None:
        if op or normalized:
            raise click.UsageError(
                "--op and --normalized describe a function: name it as FILE.py:FUNCTION."
            )
        status = _verify_package(order or DEFAULT_ORDER, as_json)
    elif op is None or order is None:
        raise click.UsageError("A function needs --op and --order, as in: --op merge --order 4.")
    else:
        status = _verify_function(spec, op, order, normalized, as_json)
    raise click.exceptions.Exit(EXIT_STATUS[status])


def _verify_function(spec: str, op: str, order: int, normalized: bool, as_json: bool) -> str:
    from symmoments import verification

    function = load_function(spec)
    with diverted_output():
        verdict = verification.verify(function, op, order, normalized)
    if as_json:
        print_json(verdict.as_dict())
    else:
        print_text(str(verdict))
    return verdict.status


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
