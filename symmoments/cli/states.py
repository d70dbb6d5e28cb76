"""What `summarize` and `merge` both do with states: lock one, combine two, and save one."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from symmoments.accumulators.base import Mergeable
from symmoments.accumulators.storage.disk import locked, write_atomically
from symmoments.cli.output import note
from symmoments.errors import InputError, SymmomentsError


def locked_state(path: str) -> AbstractContextManager[None]:
    """Lock a state file, and say why if that takes long."""
    return locked(path, on_wait=lambda: note(f"Waiting for another run to finish with {path}."))


@contextmanager
def state_writer(path: str) -> Iterator[Callable[[bytes], None]]:
    """Gives the call that replaces a state file, to be made under its lock.

    Whatever stops the run after the rename, Ctrl-C included, the user is told that the file has
    changed, and so does not add the same data again.
    """
    written = False

    def write(content: bytes) -> None:
        nonlocal written
        before = _identity(path)
        try:
            write_atomically(path, content)
            written = True
        except BaseException:
            written = _identity(path) != before
            raise

    try:
        yield write
    except BaseException:
        if written:
            note(f"The data was added to {path} before the run stopped: do not add it again.")
        raise


def _identity(path: str) -> int | None:
    return os.stat(path).st_ino if os.path.exists(path) else None


def combined(first: Any, first_name: str, second: Any, second_name: str) -> Any:
    """Merge two accumulators, or say which files do not fit together, and why."""
    if type(first) is not type(second):
        reason = f"One holds a {type(first).__name__} and the other a {type(second).__name__}."
    elif not isinstance(first, Mergeable):
        reason = f"A {type(first).__name__} does not merge."
    else:
        try:
            return first + second
        except SymmomentsError as error:
            reason = str(error)
    raise InputError(
        f"{first_name} and {second_name} cannot be combined, so no file was changed. {reason}"
    )
