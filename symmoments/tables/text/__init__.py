"""Reads delimited and aligned text, and guesses how it is laid out."""
