"""The entry point: checks the request, and sends it to the front end for its language."""

import os
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any, overload

from symmoments.errors import InputError, InputTypeError, checked_integer, shown
from symmoments.verification.engine.judgement import judge
from symmoments.verification.engine.specimen import Request, Specimen
from symmoments.verification.python.functions import verify_function
from symmoments.verification.python.loading import load
from symmoments.verification.python.manners import specimens
from symmoments.verification.verdict import ClassVerdict, Verdict

Names = str | Sequence[str]


@overload
def verify(
    function: Callable[..., Any] | str,
    op: str,
    order: int,
    normalized: bool = False,
    *,
    counts: bool = False,
    strict: bool = False,
) -> Verdict: ...


@overload
def verify(function: type | str, **options: Any) -> ClassVerdict: ...


def verify(
    function: Any,
    op: str | None = None,
    order: int | None = None,
    normalized: bool = False,
    *,
    counts: bool = False,
    strict: bool = False,
    **options: Any,
) -> Verdict | ClassVerdict:
    """Prove or refute a class or an update function, for all data. This runs Python code.

    Give a class, or "FILE:Class" in any language that is read. Its methods, its order and the
    role of each field are found. Where they are not, these options say: `push`, `update`, `merge`
    and `remove` name methods, `args` is a dict for the constructor, `roles` gives fields their
    roles, `sources` lists more files, and `max_count` is the count up to which no integer may
    overflow.

    A function needs `op` and `order`. Its state is `(weight, mean, S2, ..., Sn)` with n = `order`.
    Sk is the sum of w (x - mean)^k, divided by the weight if `normalized`. By `op`, the function is
    `push(state, x)` or `push(state, x, w)`, `remove` with the same arguments, or `merge(a, b)`.

    With `counts`, weights are whole numbers. With `strict`, an exception to a proof refutes it.
    The verdict's `status` is "proved", "refuted" or "undecided". Print it for the details.
    """
    if op is None and order is None and not normalized and isinstance(function, type | str):
        request = request_of(counts=counts, strict=strict, **options)
        return judge(specimens_of(function, request), request)
    for name in options:
        raise InputTypeError(f"{name} describes a class, and does not go with op and order.")
    function = load(function) if isinstance(function, str) and ":" in function else function
    if callable(function) and (op is None or order is None):
        raise InputTypeError('A function needs op and order, as in: op="merge", order=4.')
    return verify_function(function, op, order, normalized, counts, strict)  # type: ignore[arg-type]


def request_of(
    *,
    args: Mapping[str, Any] | None = None,
    roles: Mapping[str, str] | None = None,
    sources: Names = (),
    counts: bool = False,
    strict: bool = False,
    max_count: int | None = None,
    **methods: Names,
) -> Request:
    """Check the options for a class."""
    for name in methods.keys() - {"push", "update", "merge", "remove"}:
        raise InputTypeError(
            f"{shown(name)} is no option. They are push, update, merge, remove, args, roles, "
            "sources, counts, strict and max_count."
        )
    for name, given in (("args", args), ("roles", roles)):
        if not isinstance(given, Mapping | None):
            raise InputTypeError(f"{name} must be a dict, not {shown(given)}.")
    if max_count is not None:
        max_count = checked_integer("max_count", max_count, 1, 2**128)
    named = {op: _listed(op, names) for op, names in methods.items()}
    files = _listed("sources", sources)
    return Request(named, args or {}, roles or {}, files, bool(counts), bool(strict), max_count)


def is_foreign(spec: object) -> bool:
    """Whether this names source in a language other than Python."""
    if not isinstance(spec, str):
        return False
    file = _split(spec)[0]
    return os.path.splitext(file)[1].lower() in _languages().SUFFIXES and (
        os.path.exists(file) or not file.replace(".", "").isidentifier() or file.count(".") == 1
    )


def specimens_of(target: type | str, request: Request, exact: bool = True) -> Sequence[Specimen]:
    """The views of a class, or of the class that "FILE:Class" names."""
    if isinstance(target, str) and is_foreign(target):
        return [_languages().load(*_split(target), request)]
    kind = load(target, request.sources) if isinstance(target, str) else target
    if not isinstance(kind, type):
        raise InputError(
            f"{shown(target, 200)} is no class. A function needs --op and --order, as in: "
            "--op merge --order 4."
        )
    return specimens(kind, request, exact)


def _languages() -> Any:
    return import_module("symmoments.verification.languages")


def _split(spec: str) -> tuple[str, str]:
    """A file and a name, which in C++ and Rust may hold `::`."""
    file, _, name = spec.replace("::", "\0").rpartition(":")
    return file.replace("\0", "::"), name.replace("\0", "::")


def _listed(name: str, given: Any) -> tuple[str, ...]:
    items = [given] if isinstance(given, str | os.PathLike) else given
    if not isinstance(items, list | tuple) or not all(
        isinstance(x, str | os.PathLike) for x in items
    ):
        raise InputTypeError(f"{name} must be a name or a list of names, not {shown(given)}.")
    return tuple(map(os.fspath, items))
