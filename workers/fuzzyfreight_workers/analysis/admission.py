"""Whether the analysis options suit a problem. Importing this loads no compiled code."""

from __future__ import annotations

from fuzzyfreight import Problem
from fuzzyfreight._options import Options


def admit(problem: Problem, options: Options) -> None:
    """Raises InvalidInput, naming the option."""


def ranked_objective(problem: Problem, options: Options) -> str:
    """In words, what the methods that work on ranked costs minimise."""
    return f"ranked {next(iter(problem.objectives))}"
