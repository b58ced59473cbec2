"""A plan's shipments by name, and its totals under each objective."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import FuzzyNumber, Objective, Problem
from fuzzyfreight._allocations import Allocations
from fuzzyfreight._array import FuzzyArray
from fuzzyfreight._fuzzy import packed, product, unpacked
from fuzzyfreight._ranking import Ranking
from fuzzyfreight._shape import merged

from .network import Plan

_POINTS_AT_ONCE = 262_144


def allocations_of(problem: Problem, plan: Plan | None, fuzzy_quantities: FuzzyArray | None = None) -> Allocations:
    names = problem.source_names, problem.destination_names
    if plan is None:
        return Allocations(*names)
    return Allocations(*names, *problem.lanes.ends(plan.lanes), plan.quantities, fuzzy_quantities)


def objective_totals(
    problem: Problem, ranking: Ranking, plan: Plan, fuzzy_quantities: FuzzyArray | None = None
) -> tuple[Objective, ...]:
    totals = []
    for name, costs in problem.objectives.items():
        used = costs.take(plan.lanes)
        total = fuzzy_dot(used, fuzzy_quantities) if fuzzy_quantities else used.weighted_sum(plan.quantities)
        crisp = float((used.values(ranking) * plan.quantities).sum()) + 0.0
        totals.append(Objective(name, crisp, total, ranking.rank(*unpacked(total))))
    return tuple(totals)


def fuzzy_dot(costs: FuzzyArray, quantities: FuzzyArray) -> FuzzyNumber:
    """The sum of each cost times its quantity."""
    shape = merged([*costs.shapes, *quantities.shapes], symmetric=True)
    total, step = np.zeros(shape.arity), max(_POINTS_AT_ONCE // shape.arity, 1)
    for start in range(0, len(costs), step):
        rows = np.arange(start, min(start + step, len(costs)))
        total += product(costs.take(rows).recast(shape), quantities.take(rows).recast(shape)).sum(axis=0)
    return packed(shape, np.maximum.accumulate(total))
