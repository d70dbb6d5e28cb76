"""The `symmoments` command: finds the subcommand, and turns errors into messages."""

import io
import os
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from symmoments import __version__
from symmoments.cli.output import BAD_INPUT, note
from symmoments.errors import SymmomentsError

COMMANDS = ("generate", "verify", "validate", "summarize", "merge", "show")
INTERRUPTED, READER_GONE = 130, 141  # as a shell reports SIGINT and SIGPIPE


class Commands(click.Group):
    """Imports only the command that runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"symmoments.cli.{cmd_name}"), cmd_name)
        command.short_help = " ".join((command.help or "").split("\n\n")[0].split())  # in full
        return command

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
                try:
                    return super().invoke(ctx)
                finally:
                    sys.stdout.flush()
        except BrokenPipeError:
            # Python flushes standard output once more as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise click.exceptions.Exit(READER_GONE) from None
        except (KeyboardInterrupt, click.Abort):
            note("Interrupted.")
            raise click.exceptions.Exit(INTERRUPTED) from None
        except SymmomentsError as error:
            note(f"Error: {error}")
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            note(f"Error: {where}{error.strerror or error}.")
        raise click.exceptions.Exit(BAD_INPUT)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="symmoments")
def main() -> None:
    """Update weighted moments without the old data, by proved formulas.

    \b
    Examples:
      symmoments generate --order 4 -o moments4.py
      symmoments verify --order 8
      symmoments validate data.csv --column price
      symmoments summarize today.csv --state totals.json

    The exit status is 0 if all is well, 1 if a formula is refuted or keeps too few digits, 2 if
    the arguments or the data are at fault, and 3 if a proof is undecided. It is 130 after Ctrl-C,
    and 141 if the reader of the output has gone.
    """
