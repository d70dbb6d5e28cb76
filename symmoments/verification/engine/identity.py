"""Decides whether two numbers are the same on all of a path."""

import math
from typing import Any

from symmoments.verification.engine.paths import Path
from symmoments.verification.engine.roots import Root
from symmoments.verification.engine.unknown import Unknown
from symmoments.verification.engine.usage import is_number
from symmoments.verification.engine.values import Value, lifted


def same(path: Path, got: Any, right: Any) -> bool:
    """Whether they are provably equal. Roots are compared by square and sign."""
    if got is right:
        return True
    if not is_number(got) or not is_number(right):
        return not is_number(got) and not is_number(right) and bool(got == right)
    pair = got, right = lifted(path, got), lifted(path, right)
    if any(isinstance(x, Unknown) for x in pair):
        return False
    if any(isinstance(x, float) for x in pair):
        return all(isinstance(x, float) for x in pair) and str(got) == str(right)
    if not any(isinstance(x, Root) for x in pair):
        return path.vanishes((got - right)._quotient)
    left, other = (x.factor if isinstance(x, Root) else x for x in pair)
    return same(path, got**2, right**2) and (_sign(left) * _sign(other) >= 0 or not path.is_open())


def is_lost(number: Any) -> bool:
    """Whether this is NaN or infinite."""
    return isinstance(number, float) and not math.isfinite(number)


def _sign(value: Value) -> int:
    return Value(value._path, value._quotient.cancelled())._sign()
