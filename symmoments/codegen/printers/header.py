"""The text at the top of a generated file. It has no date, so that output is reproducible."""

import textwrap

from symmoments import __version__

PROSE_WIDTH = 88  # leaves room for an indent and for the marks of a comment
HEADER_WIDTH = 96
LICENCE = (
    "symmoments is under the GPL, version 3 or later. By an additional permission, you may use "
    "and distribute this generated file under any licence that you choose."
)


def header(title: str, options: list[str], *notes: str) -> list[str]:
    """Plain lines, for a target to put in its own kind of comment."""
    origin = (
        f"Derived and proved by symmoments {__version__}. You may use this file under any licence."
    )
    command = ["  symmoments generate"]
    for option in options:
        if len(f"{command[-1]} {option}") > HEADER_WIDTH:
            command.append("   ")
        command[-1] += f" {option}"
    return [title, origin, *command, *(line for note in notes for line in paragraph(note))]


def paragraph(text: str) -> list[str]:
    """Fill prose. Text that is already broken into lines, such as an example, stays as it is."""
    return text.splitlines() if "\n" in text else textwrap.wrap(text, PROSE_WIDTH)
