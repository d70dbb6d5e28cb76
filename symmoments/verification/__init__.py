"""Decides whether users' code satisfies the definition of the moments.

`python` and `languages` each run one kind of source on the symbolic values of `engine`, which
judges the results. `verdict` is what the user gets. `scoring` runs the same classes on floats.
"""

from symmoments.verification.scoring import validate
from symmoments.verification.verification import verify

__all__ = ["validate", "verify"]
