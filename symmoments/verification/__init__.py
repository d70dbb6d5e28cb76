"""Decides whether a user's update function satisfies the definition of the moments.

`cases` splits all valid data into a few symbolic inputs. `runs` calls the function on each, once
for every way through its branches (`paths`), on `values` that stand for floats. The function sees
only a copy of its surroundings (`isolation`, `library`), under a tracer (`watch`). `regions`
proves that its errors vanish on a path; failing that, `witness` seeks data and `replay` checks it.
"""

from symmoments.verification.verification import verify

__all__ = ["verify"]
