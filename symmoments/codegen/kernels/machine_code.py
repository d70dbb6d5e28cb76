"""Compiles the generated loops with Numba, which keeps their machine code beside their source.

Numba runs whatever it finds there. So each of its files has a seal, a second file with its
checksum, and one whose seal does not match is deleted before Numba can look.
"""

import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

from symmoments.codegen.kernels.cache import exclusive, explained


@cache
def jitted(module: ModuleType, name: str) -> Any:
    """A function of a generated module, compiled for the signature in its `SIGNATURES`."""
    function, signature = getattr(module, name), module.SIGNATURES[name]
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    with exclusive(), explained("compiling a loop with Numba"):
        if all(map(_is_sealed, kept := _files(module, name))) or _deleted(kept):
            with suppress(Exception):  # an unwritable cache can raise anything
                compiled = numba.njit(signature, cache=True, **options)(function)
                for path in _files(module, name):
                    if path not in kept or not _is_sealed(path):
                        _seal_of(path).write_bytes(_checksum(path))
                return compiled
        return numba.njit(signature, **options)(function)


def _files(module: ModuleType, name: str) -> list[Path]:
    """The index and the machine code of a function, wherever Numba is set to keep them."""
    with suppress(Exception):
        folder = numba.core.caching.FunctionCache(getattr(module, name)).cache_path
        return sorted(Path(folder).glob(f"{Path(str(module.__file__)).stem}.{name}-*.nb[ic]"))
    return []


def _seal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.crc")


def _checksum(path: Path) -> bytes:
    return b"%08x" % zlib.crc32(path.read_bytes())


def _is_sealed(path: Path) -> bool:
    with suppress(OSError):
        return _seal_of(path).read_bytes() == _checksum(path)
    return False


def _deleted(paths: list[Path]) -> bool:
    with suppress(OSError):
        for path in paths:
            path.unlink(missing_ok=True)
        return True
    return False
