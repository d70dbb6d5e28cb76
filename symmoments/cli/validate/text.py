"""How the reports of `symmoments validate` write their numbers."""

import math
from typing import Any

import mpmath

from symmoments.errors import printable
from symmoments.oracle.numbers import Real


def digits_text(digits: float) -> str:
    """One decimal, rounded down: a score never looks as if it met a limit that it missed."""
    return f"{math.floor(digits * 10) / 10:.1f}"


def number_text(number: Real) -> str:
    """Fifteen digits of a real or complex number, also beyond the range of float64."""
    text: str = mpmath.nstr(mpmath.mpmathify(number), 15, min_fixed=-5)
    return text.strip("()")


def heading(report: dict[str, Any]) -> str:
    """The name of a column, and how much of it was used."""
    counts = [f"count {report['count']}"]
    if report["skipped"]:
        counts.append(f"skipped {report['skipped']}")
    if report["weight"] != report["count"]:
        counts.append(f"weight {number_text(report['weight'])}")
    return f"Column {printable(report['column'])}: {', '.join(counts)}"


def as_floats(tree: Any) -> Any:
    """A report as JSON holds it: mpmath's numbers are floats, and a complex number is a pair."""
    if isinstance(tree, dict):
        return {key: as_floats(item) for key, item in tree.items()}
    if isinstance(tree, list):
        return [as_floats(item) for item in tree]
    if isinstance(tree, complex | mpmath.mpc):
        return [float(tree.real), float(tree.imag)]
    return float(tree) if isinstance(tree, mpmath.mpf) else tree
