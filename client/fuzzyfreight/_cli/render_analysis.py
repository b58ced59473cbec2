"""The analyses' answers, in plain sentences."""

from __future__ import annotations

from .._solution import Solution


def show_analysis(solution: Solution) -> None:
    """Prints nothing if the solution has none."""
