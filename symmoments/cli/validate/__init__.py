"""`symmoments validate`: a file for each thing that it can validate."""

from symmoments.cli.validate.command import validate

__all__ = ["validate"]
