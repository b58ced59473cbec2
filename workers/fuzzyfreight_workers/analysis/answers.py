"""Adds to a solution the answers that its options ask for."""

from __future__ import annotations

from fuzzyfreight import Solution

from ..task import Outcome, Task


def analysed(task: Task, outcome: Outcome, solution: Solution) -> Solution:
    return solution
