"""The state file: a JSON object with a format, a version, a kind, a checksum and the state."""

import hashlib
import json
import os
from importlib import import_module
from typing import Any

from symmoments.accumulators.inputs.limits import TooLargeError
from symmoments.accumulators.storage.disk import FilePath, checked_path, write_atomically
from symmoments.accumulators.storage.values import decoded, encoded
from symmoments.errors import InputError, InputTypeError, shown

FORMAT, VERSION = "symmoments", 2
MAX_STATE_BYTES = 1 << 30
# A file chooses among these classes, and can name no other code.
KINDS = {
    "Moments": "moments",
    "CoMoments": "comoments",
    "FractionalMoment": "fractional",
    "PiecewiseMoments": "piecewise",
    "Window": "window",
    "GroupedMoments": "grouped",
    "Summary": "table_summary",
}


def save(accumulator: Any, path: FilePath) -> None:
    """Write a state file. Whatever happens, the path holds the old state or the whole new one."""
    write_atomically(path, serialized(accumulator))


def load(path: FilePath) -> Any:
    """Read a state file, and return the accumulator that was saved in it.

    A file from `symmoments summarize --state` gives a mapping from column names to `Moments`,
    or with `--by` to `GroupedMoments`.
    """
    name = checked_path(path)
    document = _document(name)
    kind, state = document.get("kind"), document.get("state")
    try:
        intact = document.get("checksum") == _checksum(kind, state)
    except (ValueError, RecursionError):
        intact = False
    if not intact:
        raise _damaged(name, "its checksum does not match")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"{name} holds the unknown kind {shown(kind)}. Upgrade symmoments.")
    home = import_module(f"symmoments.accumulators.{KINDS[kind]}")
    try:
        return getattr(home, kind)._from_fields(decoded(state))
    except TooLargeError as error:
        raise InputError(f"{name} is refused. {error}") from None
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError) as error:
        raise _damaged(name, f"it is not the state of a {kind}") from error
    except RecursionError:
        raise _damaged(name, "it is nested too deeply") from None


def serialized(accumulator: Any) -> bytes:
    """The content of an accumulator's state file: a line for each of its five keys."""
    kinds = [base.__name__ for base in type(accumulator).__mro__ if base.__name__ in KINDS]
    if not kinds:
        raise InputTypeError(f"Only an accumulator can be saved, not {shown(accumulator)}.")
    kind, state = kinds[0], encoded(accumulator._fields())
    document = {"format": FORMAT, "version": VERSION, "kind": kind}
    document |= {"checksum": _checksum(kind, state), "state": state}
    lines = (f'  "{key}": {json.dumps(value)}' for key, value in document.items())
    content = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    if len(content) > MAX_STATE_BYTES:
        raise InputError(
            f"The state is larger than the limit of {MAX_STATE_BYTES >> 20} MiB. "
            "Keep its series in several accumulators."
        )
    return content


def _checksum(kind: Any, state: Any) -> str:
    """Taken of a canonical text, so that other line ends or indents do not count as damage."""
    text = json.dumps([kind, state], sort_keys=True, separators=(",", ":"), allow_nan=False)
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()


def _document(name: str) -> dict[str, Any]:
    content = _content(name)
    foreign = InputError(f"{name} is not a state file of symmoments. Check the path.")
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        if FORMAT.encode() in content[:100] or len(content.strip(b"\0")) < 30:
            raise _damaged(name, "it is not complete JSON") from None
        raise foreign from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise foreign
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise _damaged(name, f"its version is {shown(version)}")
    if version > VERSION:
        raise InputError(
            f"{name} is of the newer format version {shown(version)}, and this symmoments reads "
            f"up to version {VERSION}. Upgrade symmoments."
        )
    return document


def _content(name: str) -> bytes:
    too_large = InputError(
        f"{name} is larger than the limit of {MAX_STATE_BYTES >> 20} MiB for a state file."
    )
    with open(name, "rb") as file:
        if os.fstat(file.fileno()).st_size > MAX_STATE_BYTES:
            raise too_large
        content = bytearray(file.read(1 << 20))
        # A data file that was named by mistake is not read to its end.
        while b"{" in content[:100] and (chunk := file.read(1 << 20)):
            content += chunk
            if len(content) > MAX_STATE_BYTES:
                raise too_large
    return bytes(content)


def _damaged(name: str, reason: str) -> InputError:
    return InputError(f"{name} is damaged, or is not a state file: {reason}. Restore a backup.")
