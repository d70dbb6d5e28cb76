"""Puts differences and conditions as short formulas."""

from collections import defaultdict
from typing import Any

from sympy import Add, Mul

from symmoments.verification.engine.constants import rounded_from
from symmoments.verification.engine.paths import Path, Place
from symmoments.verification.engine.quotients import Polynomial, Quotient, factors
from symmoments.verification.engine.regions import NEGATIVE, POSITIVE, ZERO
from symmoments.verification.engine.specimen import Failure

MAX_FACTORED = 40  # Terms. Factoring more is slow, and the result is never short.
MAX_GROUPS = 3
MAX_LENGTH = 200

_RELATIONS = {NEGATIVE: "<", ZERO: "==", POSITIVE: ">"}


def formula(value: Quotient) -> str:
    """The value factored whole, or term by term if that is shorter."""
    if _is_unprintable(value.top, *(f.ring(f.LC) ** k for f, k in value.bottom.items())):
        return "a formula with very long numbers"
    groups = _groups(value)
    text = " + ".join(map(_factored, groups[:MAX_GROUPS])).replace("+ -", "- ")
    if len(groups) > MAX_GROUPS:
        text += f" + ... ({len(groups)} terms in all)"
    if len(groups) > 1 and len(value.top) <= MAX_FACTORED:
        text = min(_factored(value), text, key=len)
    return _cut(text)


def conditions(path: Path) -> str:
    """What singles out a path. That something is not zero goes without saying."""
    found = [path.case.wording]
    for left, signs in path.conditions.items():
        if signs in _RELATIONS and not _is_unprintable(left):
            above = left.ring({m: c for m, c in left.items() if c > 0})
            found.append(_cut(f"{above} {_RELATIONS[signs]} {above - left}"))
    return " and ".join(filter(None, found))


def at(place: Place | None) -> str:
    """A place, to end a sentence with."""
    return f" (line {place.line})" if place else ""


def exception(when: str, failure: Failure) -> str:
    """An input of which a proof says nothing."""
    return f"Except when {when}: there it {failure.wording}{at(failure.place)}."


def rounding(constant: float, place: Place | None) -> str:
    return f"The constant {constant!r}{at(place)} is {rounded_from(constant)}, rounded."


def unreached(path: Path, fault: str) -> str:
    """A fault on a path that is neither shown to be taken nor shown not to be."""
    fault += f" when {when}" if (when := conditions(path)) else ""
    return f"{fault}; no data was found to show it, and no proof that there is none"


def _is_unprintable(*polynomials: Polynomial) -> bool:
    return any(abs(c) > 10**400 for polynomial in polynomials for c in polynomial.values())


def _groups(value: Quotient) -> list[Quotient]:
    """Collect the terms that differ only in their powers of the weights."""
    ring = value.top.ring
    others = [i for i, symbol in enumerate(ring.symbols) if symbol.name[0] not in "nw"]
    groups: dict[tuple[int, ...], dict[Any, Any]] = defaultdict(dict)
    for powers, coefficient in value.top.terms():
        groups[tuple(powers[i] for i in others)][powers] = coefficient
    return [Quotient(ring(terms), value.bottom) for terms in groups.values()]


def _factored(value: Quotient) -> str:
    value = value.cancelled()
    top = factors(value.top) if len(value.top) <= MAX_FACTORED else [(value.top, 1)]
    powers: list[tuple[Polynomial, int]] = [*top, *((f, -k) for f, k in value.bottom.items())]
    # Left to itself, SymPy would multiply a number into a lone sum.
    number = Mul(*(f.as_expr() ** k for f, k in powers if f.is_ground))
    rest = Mul(*(f.as_expr() ** k for f, k in powers if not f.is_ground))
    if number != 1 and isinstance(rest, Add):
        return str(Mul(number, rest, evaluate=False))
    return str(number * rest)


def _cut(text: str) -> str:
    return text if len(text) <= MAX_LENGTH else text[: MAX_LENGTH - 3] + "..."
