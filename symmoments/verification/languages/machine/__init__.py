"""The interpreter of the small form. Importing its modules registers the rule of each node."""

from symmoments.verification.languages.machine import (
    access,
    calls,
    containers,
    control,
    literals,
    objects,
    operators,
)

__all__ = ["access", "calls", "containers", "control", "literals", "objects", "operators"]
