"""What the commands that run the user's code share: the options for a class, and clean output."""

import ast
import functools
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

import click

from symmoments.errors import InputError, shown

_METHODS = {
    "push": "adds one value",
    "update": "adds a batch",
    "merge": "merges another state",
    "remove": "takes data out",
}
CLASS_OPTIONS = {"sources", *_METHODS, "args", "roles"}


def class_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that describe a class. The command gets those given, as `described`."""

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        options = {name: value for name in CLASS_OPTIONS if (value := given.pop(name))}
        if "args" in options:
            options["args"] = {name: _literal(x) for name, x in _pairs("--arg", options["args"])}
        if "roles" in options:
            options["roles"] = dict(_pairs("--role", options["roles"]))
        command(**given, described=options)

    flags = [
        ("--with", "sources", "FILE", "More source: a header, or a base class."),
        *((f"--{op}", op, "NAME", f"The method that {does}.") for op, does in _METHODS.items()),
        ("--arg", "args", "NAME=LITERAL", "An argument of the constructor."),
        ("--role", "roles", "FIELD=ROLE", "What a field holds: weight, mean, S2, M2, ignore..."),
    ]
    result: Callable[..., None] = gathered
    for flag, name, metavar, text in reversed(flags):
        result = click.option(flag, name, metavar=metavar, multiple=True, help=text)(result)
    return result


def _pairs(flag: str, texts: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    for text in texts:
        name, equals, value = text.partition("=")
        if not name or not equals:
            example = "epsilon=0" if flag == "--arg" else "m2=S2"
            raise InputError(f"{flag} {shown(text)} needs a name and a value, as in {example}.")
        yield name, value


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        raise InputError(
            f"--arg takes a literal, such as 3, 1e-4, True, (2,) or 'cpu', not {shown(text)}. "
            "Text needs quotes of its own."
        ) from None


@contextmanager
def diverted_output() -> Iterator[None]:
    """Send what the user's code prints to standard error, so that results stay clean.

    The descriptor moves too, for the sake of child processes and compiled code.
    """
    stream = sys.stdout
    stream.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        stream.flush()
        os.dup2(saved, 1)
        os.close(saved)
