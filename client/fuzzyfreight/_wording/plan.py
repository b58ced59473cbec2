"""The figures that stand for a plan in a sentence."""

from __future__ import annotations

import math

from .._results.analysis import Objective
from .._results.solution import Solution


def choose_figure(solution: Solution, total: Objective) -> float:
    """The figure that stands for a fuzzy total: its rank where the method minimises that, or else its crisp cost."""
    by_rank = solution.value is not None and math.isclose(solution.value, total.rank, rel_tol=1e-9)
    return total.rank if by_rank else total.crisp_cost


def sum_penalties(solution: Solution) -> float:
    """What shortage and surplus costs add to the value of a plan with one objective."""
    if solution.value is None or len(solution.objectives) != 1 or not (solution.surplus or solution.shortage):
        return 0.0
    difference = solution.value - choose_figure(solution, solution.objectives[0])
    return difference if abs(difference) > 1e-9 * abs(solution.value) else 0.0
