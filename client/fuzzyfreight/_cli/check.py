"""The `check` command."""

from __future__ import annotations

from .reading import ProblemFile, Reading, read_problem
from .terminal import out, text


def check(file: ProblemFile, reading: Reading) -> None:
    """Show what is understood of a problem file, without solving it."""
    out.print(text(read_problem(file, reading)))
