"""Proves the package's own programs, by polynomial identity."""
