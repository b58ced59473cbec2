"""A plan's shipments by name, and its totals under each objective."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import FuzzyNumber, Objective, Problem
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.number import multiply, pack, unpack
from fuzzyfreight._fuzzy.ranking import Ranking
from fuzzyfreight._fuzzy.shape import merge_shapes
from fuzzyfreight._results.allocations import Allocations

from ..plans import Plan

_POINTS_AT_ONCE = 262_144


def list_allocations(problem: Problem, plan: Plan | None, fuzzy_quantities: FuzzyArray | None = None) -> Allocations:
    names = problem.source_names, problem.destination_names
    if plan is None:
        return Allocations(*names)
    return Allocations(*names, *problem.lanes.find_ends(plan.lanes), plan.quantities, fuzzy_quantities)


def total_objectives(
    problem: Problem, ranking: Ranking, plan: Plan, fuzzy_quantities: FuzzyArray | None = None
) -> tuple[Objective, ...]:
    totals = []
    for name, costs in problem.objectives.items():
        used = costs.take(plan.lanes)
        total = sum_products(used, fuzzy_quantities) if fuzzy_quantities else used.sum_weighted(plan.quantities)
        crisp = float((used.values(ranking) * plan.quantities).sum()) + 0.0
        totals.append(Objective(name, crisp, total, ranking.rank(*unpack(total))))
    return tuple(totals)


def sum_products(costs: FuzzyArray, quantities: FuzzyArray) -> FuzzyNumber:
    """The sum of each cost times its quantity."""
    shape = merge_shapes([*costs.shapes, *quantities.shapes], symmetric=True)
    total, step = np.zeros(shape.arity), max(_POINTS_AT_ONCE // shape.arity, 1)
    for start in range(0, len(costs), step):
        rows = np.arange(start, min(start + step, len(costs)))
        total += multiply(costs.take(rows).recast(shape), quantities.take(rows).recast(shape)).sum(axis=0)
    return pack(shape, np.maximum.accumulate(total))
