"""Update weighted moments without the old data, by formulas that SymPy derives and proves."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from symmoments.errors import ConvergenceError, PrecisionWarning, SymmomentsError

if TYPE_CHECKING:
    from symmoments.accumulators.comoments import CoMoments
    from symmoments.accumulators.estimate import Estimate
    from symmoments.accumulators.fractional import FractionalMoment
    from symmoments.accumulators.grouped import GroupedMoments
    from symmoments.accumulators.moments import Moments, moments
    from symmoments.accumulators.piecewise import PiecewiseMoments
    from symmoments.accumulators.rolling import rolling
    from symmoments.accumulators.storage import load
    from symmoments.accumulators.window import Window
    from symmoments.codegen.generate import generate
    from symmoments.verification import validate, verify

__version__ = "0.1.0"

__all__ = [
    "CoMoments",
    "ConvergenceError",
    "Estimate",
    "FractionalMoment",
    "GroupedMoments",
    "Moments",
    "PiecewiseMoments",
    "PrecisionWarning",
    "SymmomentsError",
    "Window",
    "generate",
    "load",
    "moments",
    "rolling",
    "validate",
    "verify",
]

# Each name is imported at its first use, so that a program pays only for what it calls.
_HOMES = {
    "CoMoments": "accumulators.comoments",
    "Estimate": "accumulators.estimate",
    "FractionalMoment": "accumulators.fractional",
    "GroupedMoments": "accumulators.grouped",
    "Moments": "accumulators.moments",
    "PiecewiseMoments": "accumulators.piecewise",
    "Window": "accumulators.window",
    "generate": "codegen.generate",
    "load": "accumulators.storage",
    "moments": "accumulators.moments",
    "rolling": "accumulators.rolling",
    "validate": "verification",
    "verify": "verification",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symmoments' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"symmoments.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
