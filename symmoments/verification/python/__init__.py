"""Runs Python functions and classes on the engine's values.

The code sees only a copy of its surroundings (`isolation`, `library`), under a tracer (`watch`).
"""
