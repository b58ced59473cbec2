"""Turns what callers pass to `Problem` into checked arrays."""
