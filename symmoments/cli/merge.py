"""`symmoments merge`: joins state files."""

import os

import click

from symmoments.accumulators.storage import load
from symmoments.accumulators.storage.document import serialized
from symmoments.cli.output import single_option
from symmoments.cli.repeats import Repeats, check_output
from symmoments.cli.states import combined, locked_state, state_writer
from symmoments.errors import InputError


@click.command()
@click.argument("states", nargs=-1, required=True, metavar="STATE...")
@single_option("-o", "--output", required=True, metavar="FILE", help="Where the result goes.")
@click.option("--force", is_flag=True, help="Replace FILE though it is not one of the states.")
def merge(states: tuple[str, ...], output: str, force: bool) -> None:
    """Join state files into one, as if their data had been summarised together.

    The states must be of the same kind, order and columns. FILE may be one of them.

    \b
    Examples:
      symmoments merge north.json south.json -o all.json
      symmoments merge all.json west.json -o all.json
    """
    with state_writer(output) as write, locked_state(output):
        total, repeats = load(states[0]), Repeats()
        repeats.check(states[0], total)
        for path in states[1:]:
            part = load(path)
            total = combined(total, states[0], part, path)
            repeats.check(path, part)
        check_output(output, states)
        content = serialized(total)
        if not force and _would_lose(output, states, content):
            raise InputError(
                f"{output} exists, and may be the only copy of its data. To add to it, name it "
                "among the states too. To replace it, give --force."
            )
        write(content)


def _would_lose(output: str, states: tuple[str, ...], content: bytes) -> bool:
    if not os.path.exists(output) or any(os.path.samefile(output, path) for path in states):
        return False
    with open(output, "rb") as file:
        return file.read(len(content) + 1) not in (b"", content)
