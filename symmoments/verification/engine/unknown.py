"""A float of which nothing is known, such as a minimum. What depends on it is never proved."""

from typing import Any

from symmoments.verification.engine.paths import Doubt, Path


class Unknown:
    """Arithmetic on it gives itself, and each test of it goes both ways. It may be NaN."""

    __slots__ = ("_origin", "_path")

    def __init__(self, path: Path, origin: Doubt | None = None) -> None:
        """The `origin` is the reason to give if a result turns out to depend on this."""
        self._path, self._origin = path, origin

    def _absorb(self, other: object = 0) -> Any:
        if other is None:
            return NotImplemented
        # An array applies the operation to each of its cells.
        return NotImplemented if _has_cells(other) else self

    def _test(self, other: object) -> Any:
        if _has_cells(other) or other is None or isinstance(other, str):
            return NotImplemented
        return bool(self)

    def __bool__(self) -> bool:
        self._path.guess = self._path.guess or self._origin
        self._path.guesses += 1
        return self._path.either()

    def __deepcopy__(self, _: object = None) -> "Unknown":
        return self

    def __truediv__(self, other: object) -> Any:
        if not _has_cells(other) and not other:
            raise ZeroDivisionError("division by zero")
        return self._absorb(other)

    def __rtruediv__(self, other: object) -> "Unknown":
        if not self:
            raise ZeroDivisionError("division by zero")
        return self

    def _refuse(self, *_: object) -> Any:
        self._path.doubt = self._path.doubt or self._origin
        self._path.give_up("it needs the value of a field that has no role")

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _absorb
    __pow__ = __neg__ = __pos__ = __abs__ = _absorb
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _test
    __copy__ = __deepcopy__
    __float__ = __int__ = __index__ = __hash__ = __round__ = __rpow__ = __format__ = _refuse
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __str__ = _refuse


def _has_cells(item: object) -> bool:
    return hasattr(type(item), "__array_ufunc__")
