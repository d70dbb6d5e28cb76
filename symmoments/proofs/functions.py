"""The name under which released pickles of a `Verdict` look for its class."""

import sys

from symmoments.verification import verdict, verify

__all__ = ["verify"]

sys.modules[f"{__name__}.verdict"] = verdict
