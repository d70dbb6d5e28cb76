"""Finds the user's class or function from `FILE.py:NAME` or `MODULE:NAME`, and runs its module."""

import ast
import builtins
import difflib
import os
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from symmoments.errors import InputError, InputTypeError, shown


class Absent:
    """Takes the place of what a file imports and is not installed, until something uses it."""

    __slots__ = ("_error", "_loading")

    def __init__(self, error: ImportError, loading: list[bool]) -> None:
        self._error, self._loading = error, loading

    def _use(self, *_: object, **__: object) -> "Absent":
        return self if self._loading else self._fail()

    def _fail(self, *_: object, **__: object) -> NoReturn:
        raise self._error

    def __getattr__(self, name: str) -> "Absent":
        if name.startswith("__"):
            raise AttributeError(name)
        return self._use()

    def __mro_entries__(self, _: object) -> tuple[type]:
        members = {"__new__": self._fail, "__class_getitem__": classmethod(lambda own, _: own)}
        return (type("Absent", (), members | {"_absent": self}),)

    def __instancecheck__(self, _: object) -> bool:
        return False

    __call__ = __getitem__ = __or__ = __ror__ = _use
    __bool__ = __iter__ = __eq__ = _fail
    __hash__ = object.__hash__


def load(spec: str, sources: Sequence[str] = ()) -> Callable[..., Any]:
    """Return the callable that `spec` names. The name may be dotted, as in `Stats.merge`.

    The file may import the `sources`, wherever they lie.
    """
    for source in sources:
        if not os.path.isfile(source):
            raise InputError(f"There is no file {shown(source, 200)}.")
        sys.path.append(str(Path(source).resolve().parent))
    place, _, name = spec.rpartition(":")
    if not place or not all(part.isidentifier() for part in name.split(".")):
        raise InputError(
            f"{shown(spec, 200)} names nothing. Write FILE.py:FUNCTION, FILE:Class or MODULE:NAME."
        )
    found: Any = _load(place)
    for part in name.split("."):
        if not hasattr(found, part):
            raise InputError(f"{place} has no {shown(name)}.{_suggestion(found, part)}")
        found = getattr(found, part)
    absent = getattr(found, "_absent", None) if isinstance(found, type) else found
    if isinstance(absent, Absent):
        raise InputError(f"{spec} needs what is not installed: {absent._error}.")
    if not callable(found):
        raise InputTypeError(f"{spec} is {shown(found)}, not a function.")
    function: Callable[..., Any] = found
    return function


def _load(place: str) -> ModuleType:
    is_file = place.endswith(".py") or not all(part.isidentifier() for part in place.split("."))
    if is_file and not os.path.isfile(place):
        raise InputError(f"There is no file {shown(place, 200)}.")
    folder = Path(place).resolve().parent if is_file else Path.cwd()
    try:
        with _as_script(place, str(folder)):
            return _run_file(Path(place)) if is_file else import_module(place)
    except SystemExit as error:
        raise InputError(
            f"{place} exits while it is imported{_line(error, place)}. "
            'Put its script under `if __name__ == "__main__":`.'
        ) from error
    except SyntaxError as error:
        where = f"{error.filename}, line {error.lineno}" if error.lineno else place
        raise InputError(f"{where} is not valid Python: {error.msg}.") from error
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and f"{place}.".startswith(f"{error.name}."):
            raise InputError(
                f"There is no module {shown(place)}. Install it, or name a file: FILE.py:FUNCTION."
            ) from error
        raise InputError(
            f"Importing {place} failed{_line(error, place)}: {type(error).__name__}: {error}"
        ) from error


@contextmanager
def _as_script(name: str, folder: str) -> Iterator[None]:
    """Let a module import its siblings, and keep our own arguments from it."""
    arguments, sys.argv = sys.argv, [name]
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.argv = arguments
        # The folder stays for imports inside functions, but last, where it cannot shadow ours.
        if folder in sys.path:
            sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)


def _run_file(path: Path) -> ModuleType:
    # Cached bytecode misses an edit of equal length within one second, so compile the text.
    source = path.read_bytes()
    tree = ast.parse(source, path)
    # An import under `try` must still fail, so only plain ones are let off.
    plain = {node.lineno for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)}
    tree.body = [_guarded(node) for node in tree.body]
    code = compile(ast.fix_missing_locations(tree), path, "exec", dont_inherit=True)
    # The prefix keeps a file named, say, statistics.py from replacing a module that we use.
    module = ModuleType(f"_user_{path.stem.replace('.', '_')}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    module.__package__ = _package(path.resolve().parent)
    loading, missing = [True], list[Absent]()

    def undefined() -> Absent:
        if not missing:
            raise
        return missing[0]

    def importer(
        name: str, home: Any = None, own: Any = None, names: Any = (), level: int = 0
    ) -> Any:
        try:
            return builtins.__import__(name, home, own, names, level)
        except ImportError as error:
            frame = sys._getframe(1)
            if frame.f_code is not code or frame.f_lineno not in plain or "*" in (names or ()):
                raise
            missing.append(Absent(error, loading))
            return missing[-1]

    vars(module)["__builtins__"] = vars(builtins) | {
        "__import__": importer,
        "__undefined__": undefined,
    }
    try:
        exec(code, vars(module))
    finally:
        loading.clear()
    return module


def _guarded(node: ast.stmt) -> ast.stmt:
    """A definition that fails for want of a module leaves only its own name absent."""
    if not isinstance(node, ast.FunctionDef | ast.ClassDef):
        return node
    guard = ast.parse(f"try: pass\nexcept Exception: {node.name} = __undefined__()").body[0]
    assert isinstance(guard, ast.Try)
    for part in ast.walk(guard):
        ast.copy_location(part, node)
    guard.body = [node]
    return guard


def _package(folder: Path) -> str:
    """The package of a file in this folder, which is made importable."""
    parts: list[str] = []
    while (folder / "__init__.py").is_file() and folder.name.isidentifier():
        parts.insert(0, folder.name)
        folder = folder.parent
    if parts and str(folder) not in sys.path:
        sys.path.append(str(folder))
    return ".".join(parts)


def _line(error: BaseException, place: str) -> str:
    """Where in the user's own module the error arose."""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if (
            Path(frame.f_code.co_filename) == Path(place)
            or frame.f_globals.get("__name__") == place
        ):
            return f" (line {line})"
    return ""


def _suggestion(owner: object, name: str) -> str:
    members = getattr(owner, "__dict__", {})
    for absent in (member for member in members.values() if isinstance(member, Absent)):
        return f" One of its imports failed: {absent._error}."
    names = [n for n, v in members.items() if callable(v) and n[:1] != "_"]
    if close := difflib.get_close_matches(name, names, n=1):
        return f" Did you mean {close[0]}?"
    return f" It has: {', '.join(names)}." if 0 < len(names) <= 12 else ""
