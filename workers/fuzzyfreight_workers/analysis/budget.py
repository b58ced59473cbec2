"""Whether a plan's fuzzy cost stays within a figure."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fuzzyfreight import FuzzyNumber, Problem, Solution
from fuzzyfreight._results.analysis import Budget

from ..admission.analyses import find_money_objective
from ..formulation.transport import get_penalties

_ROUNDING = 1e-13


def judge_budget(problem: Problem, solution: Solution, limit: float) -> Budget:
    """Memberships are divided by the cost's height, so that a cost that is sure to fit has credibility 1."""
    name = find_money_objective(problem)
    cost = next(total.fuzzy_cost for total in solution.objectives if total.name == name)
    for prices, amounts in zip(get_penalties(problem), (solution.surplus, solution.shortage), strict=True):
        if prices is not None and len(charged := np.flatnonzero(amounts.array)):
            cost += prices.take(charged).sum_weighted(amounts.array[charged])
    within, beyond = _find_possibilities(cost, limit)
    return Budget(limit=limit, objective=name, cost=cost, possibility=within, necessity=1 - beyond)


def _find_possibilities(cost: FuzzyNumber, limit: float) -> tuple[float, float]:
    """The highest membership at or below the limit, and above it."""
    points = [limit if abs(point - limit) <= _ROUNDING * abs(limit) else point for point in cost.points]
    corners = [(point, level / cost.height) for point, level in zip(points, cost.memberships, strict=True)]
    within = [level for point, level in corners if point <= limit]
    beyond = [level for point, level in corners if point > limit]
    for (left, low), (right, high) in pairwise(corners):
        if left <= limit < right:
            crossing = low + (high - low) * (limit - left) / (right - left)
            within, beyond = [*within, crossing], [*beyond, crossing]
    return max(within, default=0.0), max(beyond, default=0.0)
