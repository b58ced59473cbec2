"""Solves fuzzy transportation problems in this process, with no service. Only `solve` and `compare` are public."""

from .local import compare, solve

__all__ = ["compare", "solve"]
