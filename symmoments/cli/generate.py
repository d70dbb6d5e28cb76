"""`symmoments generate`: writes proved update code."""

import os
from fractions import Fraction
from pathlib import Path

import click

from symmoments.cli.output import json_option, note, print_json
from symmoments.codegen import generate as generator
from symmoments.codegen.targets import READERS, TARGETS, offered
from symmoments.errors import MAX_ORDER, InputError, printable, shown


@click.command()
@click.option(
    "--order",
    default="4",
    show_default=True,
    metavar="N",
    help=f"The highest moment: an integer from 2 to {MAX_ORDER}, or a non-integer such as 2.5.",
)
@click.option(
    "--target",
    metavar="LANGUAGE",
    help=f"One of {', '.join(TARGETS)}.  [default: by the extension of FILE, or numpy]",
)
@click.option(
    "--ops",
    metavar="LIST",
    help=f"Print only these, with commas between: {', '.join(offered(4, 1)[1:])}.  [default: all]",
)
@click.option("--unweighted", is_flag=True, help="Leave the weight out of every signature.")
@click.option(
    "--variables",
    type=int,
    default=1,
    metavar="1|2",
    help=f"With 2, the data is pairs, and the readers are {', '.join(READERS[1])}.",
)
@click.option(
    "--dtype",
    default="float64",
    show_default=True,
    metavar="float64|float32",
    help="float32 is for C and Rust. It uses no double, and compensates its sums.",
)
@click.option(
    "--form",
    default="stable",
    show_default=True,
    metavar="stable|paper",
    help="The paper's own state and formula lose digits on data far from zero.",
)
@click.option(
    "--name",
    metavar="NAME",
    help="The module, class or package, and the prefix in C, Fortran and SQL.  [default: momentsN]",
)
@click.option(
    "--terms",
    type=int,
    metavar="K",
    help=f"Series terms, for a non-integer order.  [default: {generator.DEFAULT_TERMS}]",
)
@click.option("--metric", metavar="G", help="Estimate the mean of this function of x instead.")
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
@json_option
def generate(
    order: str,
    target: str | None,
    ops: str | None,
    unweighted: bool,
    variables: int,
    dtype: str,
    form: str,
    name: str | None,
    terms: int | None,
    metric: str | None,
    output: str | None,
    as_json: bool,
) -> None:
    """Derive the update formulas of an order, prove them, and print them as code.

    The result stands alone, and you may put it under any licence. Its header has an example.
    A non-integer order and a metric are offered for numpy and python.

    \b
    Examples:
      symmoments generate --order 4 -o moments4.py
      symmoments generate --order 2 --ops push,merge,mean,var --name stats -o stats.h
      symmoments generate --order 2 --variables 2 -o Regression.java
      symmoments generate --order 3 --form paper --target latex
      symmoments generate --order 2.5 --terms 20
      symmoments generate --order 12 --metric "exp(x)"
    """
    output = None if output == "-" else output
    target = _target_of(output) if target is None else target.lower()
    number = _number(order)
    if target == "java" and output and output.endswith(".java"):
        name = Path(output).stem if name is None else name
        if name != Path(output).stem:
            note(f"Java needs the class {printable(name)} in a file named {printable(name)}.java.")
    options = {"unweighted": unweighted, "dtype": dtype, "variables": variables}
    chosen = None if ops is None else ops.replace(",", " ").split()
    source = generator.generate(
        number, target, form, name, terms, metric, chosen, unweighted, dtype, variables
    )
    if output is not None:
        _write(output, source)
    if as_json:
        request: dict[str, object] = {"order": number, "target": target, "form": form, "name": name}
        request |= {"ops": chosen, **options}
        print_json(request | {"terms": terms, "metric": metric, "file": output, "source": source})
    elif output is None:
        click.echo(source, nl=False)
    else:
        note(f"Wrote {output}: order {number}, for {target}.")


def _number(text: str) -> int | float:
    try:
        value = float(Fraction(*map(int, text.split("/", 1))) if "/" in text else text)
    except (ValueError, ArithmeticError):
        raise InputError(f"order must be a number, such as 4 or 2.5; not {shown(text)}.") from None
    return int(value) if value.is_integer() else value


def _target_of(path: str | None) -> str:
    extension = Path(path or "").suffix
    for target, extensions in TARGETS.items():
        if extension.lower() in (*extensions, ""):
            return target
    known = ", ".join(f"{each[0]} ({target})" for target, each in TARGETS.items() if each)
    raise InputError(f"No target writes {shown(extension)} files. Give --target, or use {known}.")


def _write(path: str, source: str) -> None:
    from symmoments.accumulators.storage.disk import write_atomically

    if not path:
        raise InputError("The name after -o is empty. Name a file, or leave -o out.")
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device is not replaced
        Path(path).write_bytes(source.encode())
    else:
        write_atomically(path, source.encode())
