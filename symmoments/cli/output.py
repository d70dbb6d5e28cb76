"""What every command prints with: results to standard output, messages to standard error."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import click

from symmoments.errors import printable

F = TypeVar("F", bound=Callable[..., Any])

FAILED, BAD_INPUT, UNDECIDED = 1, 2, 3

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def single_option(*names: str, default: Any = None, **settings: Any) -> Callable[[F], F]:
    """An option with one value. Given several, the last holds, and a warning says so."""

    def last(context: click.Context, option: click.Parameter, values: tuple[Any, ...]) -> Any:
        if len(set(values)) > 1:
            note(f"Warning: {option.opts[-1]} takes one value, so only the last holds.")
        return values[-1] if values else default

    return click.option(*names, multiple=True, callback=last, **settings)


def note(message: str) -> None:
    """Tell the user something on standard error."""
    click.echo(_escaped(message), err=True)


def print_text(text: str) -> None:
    """Print a result that may quote the user's own text."""
    click.echo(_escaped(text))


def print_json(result: Any) -> None:
    """Print a result as JSON, with null for a number that is not finite."""
    click.echo(json.dumps(_finite(result), indent=2))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """Print aligned columns, the first `left` of them flush left. No cell is ever cut short."""
    print(table_text(header, rows, left), flush=True)


def table_text(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> str:
    """The lines of a table. A terminal gets its header in bold, with a rule below."""
    columns = []
    for position, texts in enumerate(zip(header, *rows, strict=True)):
        plain = (joined := "".join(texts)).isascii() and joined.isprintable()
        cells = texts if plain else list(map(printable, texts))
        sizes = list(map(len if plain else _width, cells))
        width, pad = max(sizes), str.ljust if position < left else str.rjust
        columns.append([pad(c, width + len(c) - n) for c, n in zip(cells, sizes, strict=True)])
    top, *body = map("  ".join, zip(*columns, strict=True))
    if not sys.stdout.isatty():
        return "\n".join([top, *body])
    return "\n".join([click.style(top, bold=True), "\u2500" * _width(top), *body])


def _width(text: str) -> int:
    from rich.cells import cell_len

    return len(text) if text.isascii() else cell_len(text)


def _escaped(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
