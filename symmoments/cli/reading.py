"""The options, the notes and the progress bar of the commands that read DATA."""

import functools
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import Any

import click

from symmoments.cli.output import note, single_option
from symmoments.errors import printable, shown
from symmoments.tables.options import DELIMITERS, Options, Stretch
from symmoments.tables.reader import label_of, read_parts

SECONDS_BEFORE_PROGRESS = 0.5


class Mark(click.ParamType[str]):
    """A character, given as itself or by its name."""

    name = "mark"

    def __init__(self, names: dict[str, str], others: str = "") -> None:
        self.names, self.others = names, others

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return "MARK"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        mark = self.names.get(value.lower(), value.replace("\\t", "\t"))
        if mark not in (*self.names.values(), *self.others):
            self.fail(f"{shown(value)} is not one of {', '.join(self.names)}.", param, ctx)
        return mark


def _typed(text: str) -> str:
    """Under an ASCII locale, Python leaves the bytes of an argument undecoded."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


DECIMALS = {"point": ".", "comma": ","}
OPTIONS = (
    click.option(
        "--column",
        "columns",
        type=_typed,
        multiple=True,
        metavar="C",
        help="A name, or a position from 1. May be repeated. [default: every numeric column]",
    ),
    single_option(
        "--weights", type=_typed, metavar="W", help="The column of weights, by name or position."
    ),
    single_option(
        "--sheet",
        type=_typed,
        metavar="NAME",
        help="The worksheet to read. [default: the first with data]",
    ),
    single_option(
        "--skip-rows",
        type=click.IntRange(min=0),
        default=0,
        metavar="N",
        help="Leave out the first N lines.",
    ),
    single_option(
        "--skip-footer",
        type=click.IntRange(min=0),
        metavar="N",
        help="Leave out exactly the last N lines. [default: footnotes and totals]",
    ),
    click.option(
        "--header/--no-header",
        default=None,
        help="The first row is the header, or is data. [default: guessed]",
    ),
    single_option(
        "--delimiter",
        type=Mark(DELIMITERS, others=":~^!&/@=*%$_"),
        help="comma, semicolon, tab, bar, space, none, or a sign such as ':'. [default: guessed]",
    ),
    single_option("--decimal", type=Mark(DECIMALS), help="point or comma. [default: guessed]"),
    single_option(
        "--thousands",
        type=Mark({**DECIMALS, "space": " ", "apostrophe": "'", "none": ""}),
        help="point, comma, space, apostrophe or none. [default: guessed]",
    ),
    click.option(
        "--comment",
        type=_typed,
        multiple=True,
        callback=lambda context, option, marks: marks or None,
        metavar="TEXT",
        help="What begins a comment line; '' for nothing. May be repeated. [default: #]",
    ),
    single_option("--encoding", metavar="NAME", help="Such as cp1251. [default: guessed]"),
    click.option(
        "--missing",
        type=_typed,
        multiple=True,
        metavar="TEXT",
        help="One more mark of a missing value, such as -999. May be repeated.",
    ),
    click.option(
        "--strict-missing",
        is_flag=True,
        help="Refuse the usual marks, such as NA. Only empty cells and --missing are skipped.",
    ),
    click.option(
        "--strip-marks",
        is_flag=True,
        help="Read each number, and drop any letters or signs that follow it.",
    ),
)

by_option = click.option(
    "--by",
    "keys",
    type=_typed,
    multiple=True,
    metavar="C",
    help="Report each group of rows that share this column's text. May be repeated.",
)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that describe DATA, as one argument `options`."""

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        given = arguments.keys() & {field.name for field in fields(Options)}
        options = Options(**{name: arguments.pop(name) for name in given})
        if options.decimal and options.decimal == options.thousands:
            raise click.UsageError("--decimal and --thousands must differ.")
        command(options=options, **arguments)

    for option in reversed(OPTIONS):
        option(gathered)
    return gathered


def read_columns(path: str, options: Options) -> Iterator[Stretch]:
    """Stream the columns of a file, with notes and progress on standard error."""
    bar = ProgressBar(label_of(path))
    try:
        yield from read_parts(path, options, bar.note, bar.advance)
    finally:
        bar.hide()


class ProgressBar:
    """Appears only on a terminal, and only once the work has turned out to be long."""

    def __init__(self, label: str) -> None:
        self._label = printable(label)
        self._due = time.monotonic() + SECONDS_BEFORE_PROGRESS
        self._bar: Any = None

    def advance(self, share: float | None) -> None:
        """Show the share that is done, or a pulse if it is not known."""
        if self._bar is None and time.monotonic() >= self._due and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

            label = TextColumn("{task.description}", markup=False)
            self._bar = Progress(
                label,
                BarColumn(),
                TaskProgressColumn(),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._bar.add_task(self._label, total=None if share is None else 1)
            self._bar.start()
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=share)

    def note(self, message: str) -> None:
        """Print a message where the bar was. The next advance draws the bar again."""
        self.hide()
        note(message)

    def hide(self) -> None:
        """Erase the bar."""
        if self._bar is not None:
            self._bar.stop()
            self._bar = None
