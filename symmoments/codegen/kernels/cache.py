"""Generated modules, kept on disk so that a warm start derives nothing and imports no SymPy.

A file is named for what it holds, in a folder named for the source code that generated it. It
ends with a checksum. A damaged file is generated again, and an unwritable cache is not used.
"""

import marshal
import os
import sys
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

PATIENCE = 2.0  # seconds

_PACKAGE = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
_GENERATOR = ("formulas", "proofs", "intervals", "codegen")
_loading = threading.RLock()


@cache
def generated(writer: str, *arguments: int | str) -> ModuleType:
    """The module whose source is `writer(*arguments)`, for a writer such as "plain.statistics".

    The writer is a function of a module in this package, and is imported only if it has to run.
    """
    home, function = writer.rsplit(".", 1)

    def write() -> str:
        with explained("deriving and proving the formulas"):
            source: str = getattr(import_module(f"{__package__}.{home}"), function)(*arguments)
        return source

    with exclusive():
        return _load("_".join([function, *map(str, arguments)]), write)


def standalone(order: int, form: str = "stable") -> ModuleType:
    """What `symmoments generate --target numpy` writes, as a module."""
    return generated("plain.standalone", order, form)


def exclusive() -> "threading.RLock":
    """The lock that a thread holds while it reads or writes the cache."""
    return _loading


@contextmanager
def explained(work: str) -> Iterator[None]:
    """If the work takes a while, tell a user at a terminal why."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    message = f"symmoments: {work}. This is done once, and kept in {cache_folder()}."
    timer = threading.Timer(PATIENCE, print, [message], {"file": sys.stderr, "flush": True})
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def cache_folder() -> str:
    """`SYMMOMENTS_CACHE`, or the platform's folder for a user's caches."""
    if chosen := os.environ.get("SYMMOMENTS_CACHE"):
        return os.path.expanduser(chosen)
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or usual
    return os.path.join(os.path.expanduser(base), "symmoments")


def _load(name: str, write: Callable[[], str]) -> ModuleType:
    module = ModuleType(f"symmoments_{name}")
    if module.__name__ in sys.modules:  # another thread was first
        return sys.modules[module.__name__]
    path = os.path.abspath(os.path.join(cache_folder(), _version(), f"{name}.py"))
    source = _read(path, name)
    stored = source is not None
    if source is None:
        source = _signed(name, write().encode())
        stored = _store(path, source)
    if stored:
        module.__file__ = path  # Numba keeps its machine code beside the file
    code = _bytecode(path, source) if stored else compile(source, f"<{name}>", "exec")
    exec(code, module.__dict__)
    sys.modules[module.__name__] = module
    return module


@cache
def _version() -> str:
    checksum = 0
    for package in _GENERATOR:
        for folder, _, names in sorted(os.walk(os.path.join(_PACKAGE, package))):
            for name in sorted(name for name in names if name.endswith(".py")):
                with open(os.path.join(folder, name), "rb") as file:
                    checksum = zlib.crc32(file.read(), checksum)
    return f"{checksum:08x}"


def _signed(name: str, source: bytes) -> bytes:
    return source + b"# checksum %08x\n" % zlib.crc32(name.encode() + source)


def _bytecode(path: str, source: bytes) -> Any:
    """The compiled source, which is kept too: compiling it would take most of a warm start."""
    kept, key = f"{path}.{sys.implementation.cache_tag}", f"{sys.version}{zlib.crc32(source)}"
    if stored := _read(kept, key):
        return marshal.loads(stored)
    code = compile(source, path, "exec")
    _store(kept, _signed(key, marshal.dumps(code)))
    return code


def _read(path: str, name: str) -> bytes | None:
    with suppress(OSError), open(path, "rb") as file:
        text = file.read()
        if text == _signed(name, text.rpartition(b"# checksum ")[0]):
            return text
    return None


def _store(path: str, source: bytes) -> bool:
    temporary = f"{path}.{os.urandom(6).hex()}"
    try:
        os.makedirs(os.path.dirname(path), mode=0o700, exist_ok=True)
        with open(temporary, "wb") as file:
            file.write(source)
        os.replace(temporary, path)
    except OSError:
        with suppress(OSError):
            os.remove(temporary)
        return False
    return True


def _after_fork() -> None:
    """The thread that held the lock does not exist in the child."""
    global _loading
    _loading = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
