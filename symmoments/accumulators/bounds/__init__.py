"""Cells and metrics, each with its error bound."""
