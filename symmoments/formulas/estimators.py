"""The cumulants are derived in `readers`."""

from symmoments.formulas.readers import cumulants

__all__ = ["cumulants"]
