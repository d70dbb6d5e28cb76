"""Decides whether users' code satisfies the definition of the moments.

`python` and `languages` each run one kind of source on the symbolic values of `engine`, which
judges the results. `verdict` is what the user gets.
"""

from symmoments.verification.verification import verify

__all__ = ["verify"]
