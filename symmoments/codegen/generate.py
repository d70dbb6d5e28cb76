"""`generate`: checks a request, and has it derived, proved and printed."""

import re
from collections.abc import Iterable
from importlib import import_module
from numbers import Real
from types import ModuleType
from typing import Any

from symmoments.codegen.targets import PROCEDURAL, TARGETS, offered
from symmoments.errors import (
    MAX_ORDER,
    InputError,
    InputTypeError,
    checked_choice,
    checked_integer,
    shown,
)

MAX_NAME = 31  # leaves room for the suffixes within Fortran's limits on a name and on a line
MAX_JOINT_ORDER = 12  # a state of two variables then has 93 numbers
DEFAULT_TERMS = 30
DTYPES = ("float64", "float32")
# The targets that offer each option.
OFFERS = {
    "ops": PROCEDURAL,
    "unweighted": (*PROCEDURAL, "sql"),
    "dtype": ("c", "rust"),
    "variables": (*PROCEDURAL, "sql"),
}


def generate(
    order: float = 4,
    target: str = "numpy",
    form: str = "stable",
    name: str | None = None,
    terms: int | None = None,
    metric: Any = None,
    ops: Iterable[str] | str | None = None,
    unweighted: bool = False,
    dtype: str = "float64",
    variables: int = 1,
) -> str:
    """Return stand-alone source code that updates weighted moments. It is proved first.

    `order` is the highest moment, an integer from 2 to 64. `target` is numpy, numba, python, c,
    fortran, rust, java, go, javascript, sql, latex or coq. `form` is stable, or paper for the
    paper's own state and formula. `name` names the module, and is the prefix in C and Fortran.

    `ops` lists the operations to print, such as ["push", "var"]; the default is all of them.
    `unweighted` leaves the weight out of every signature. `dtype` may be float32, in C and Rust.
    With `variables=2` the data is pairs, and the readers are cov, corr, slope and intercept.

    A non-integer `order` gives that one moment by a series of `terms` terms. `metric`, a function
    of x such as "exp(x)", gives an estimate of its mean from the moments up to `order`. Both are
    offered for numpy and python.
    """
    from symmoments.codegen.module import Module  # SymPy is slow to import, and --help needs none
    from symmoments.formulas.forms import FORMS

    printer = import_module(f"{__package__}.targets.{checked_choice('target', target, TARGETS)}")
    checked_choice("form", form, FORMS)
    if name is not None:
        _check_name(name, target, printer)
    options = _options(target, form, ops, unweighted, dtype, variables)
    if isinstance(order, Real) and not isinstance(order, bool):
        if order % 1 > 0:
            _refuse_options(options, "a non-integer order")
            return _fractional(order, target, form, name, terms, metric)
        order = int(order) if abs(order) < 1e9 else order
    order = checked_integer("order", order, 2, MAX_ORDER)
    if terms is not None:
        raise InputError(f"terms is for a non-integer order. Order {order} is exact without it.")
    if metric is not None:
        _refuse_options(options, "a metric")
        return str(_series(form, "A metric").metric_source(order, metric, target, name))
    if variables == 2:
        checked_integer("With two variables, order", order, 2, MAX_JOINT_ORDER)
    if ops is not None:
        options["ops"] = _operations(ops, order, variables)
    return str(printer.source(Module(order, form, target, name, **options)))


def _options(
    target: str, form: str, ops: object, unweighted: object, dtype: object, variables: object
) -> dict[str, Any]:
    """Those that differ from their defaults. The target and the form must offer them."""
    if not isinstance(unweighted, bool):
        raise InputTypeError(f"unweighted must be True or False; not {shown(unweighted)}.")
    given = {
        "ops": ops,
        "unweighted": unweighted or None,
        "dtype": dtype if checked_choice("dtype", dtype, DTYPES) != "float64" else None,
        "variables": 2 if checked_integer("variables", variables, 1, 2) == 2 else None,
    }
    options = {key: value for key, value in given.items() if value is not None}
    for key, value in options.items():
        label = f"{key} {value}" if key in ("dtype", "variables") else key
        if target not in OFFERS[key]:
            raise InputError(f"{label} is offered for {', '.join(OFFERS[key])}; not for {target}.")
        if key in ("dtype", "variables") and form != "stable":
            raise InputError(f"{label} is offered in the stable form; not in the {form} form.")
    if target == "sql" and form != "stable":
        raise InputError(f"sql is offered in the stable form; not in the {form} form.")
    return options


def _refuse_options(options: dict[str, Any], request: str) -> None:
    if options:
        raise InputError(
            f"{next(iter(options))} is offered for an integer order with no metric; "
            f"not for {request}."
        )


def _operations(ops: object, order: int, variables: int) -> tuple[str, ...]:
    if isinstance(ops, str):
        ops = ops.replace(",", " ").split()
    if not isinstance(ops, Iterable):
        raise InputTypeError(f"ops must be a list, such as ['push', 'var']; not {shown(ops)}.")
    names, choices = tuple(ops), offered(order, variables)
    where = f"At order {order} with {'one variable' if variables == 1 else 'two variables'}"
    for name in names or [""]:
        if not isinstance(name, str) or name not in choices:
            raise InputError(f"{where}, ops must be among {', '.join(choices)}; not {shown(name)}.")
    return tuple(name for name in choices[1:] if name in names)


def _fractional(
    order: float, target: str, form: str, name: str | None, terms: int | None, metric: Any
) -> str:
    if metric is not None:
        raise InputError(f"A metric needs an integer order, such as 12; not {shown(order)}.")
    series = _series(form, "A non-integer order")
    terms = DEFAULT_TERMS if terms is None else terms
    return str(series.fractional_source(order, terms, target, name))


def _series(form: str, request: str) -> ModuleType:
    if form != "stable":
        raise InputError(
            f"{request} has no choice of form. The {form} form is offered for an integer order "
            "with no metric."
        )
    return import_module(f"{__package__}.series")


def _check_name(name: object, target: str, printer: ModuleType) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name)):
        rule = "be an identifier: an ASCII letter, then letters, digits or underscores"
    elif len(name) > MAX_NAME:
        rule = f"have at most {MAX_NAME} characters"
    elif name.lower() in printer.RESERVED.lower().split():
        rule = f"be a word that the {target} target does not reserve, such as {name}_moments"
    else:
        return
    raise InputError(f"name must {rule}; not {shown(name)}.")
