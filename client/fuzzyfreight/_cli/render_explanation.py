"""A method's trace and notes, for a person at a terminal."""

from __future__ import annotations

from .._solution import Solution


def show_explanation(solution: Solution) -> None:
    """Prints nothing if the solution has none."""
