"""The strict order of lanes that stands in for costs in the AHP methods."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import Problem
from fuzzyfreight._typing import Floats

from .ahp import weights_of
from .rounding import snapped


def lane_places(problem: Problem) -> Floats:
    """Each open lane's place, from 1. Those in the problem's `lane_order` come first; remaining ties go row by row."""
    lanes, keys = problem.lanes, _keys(problem)
    if problem.lane_order is not None:
        listed = np.full(lanes.count, np.inf)
        listed[problem.lane_order] = np.arange(len(problem.lane_order))
        keys.insert(0, listed)
    if not lanes.dense:
        keys.append(lanes.cells().astype(np.float64))
    order = np.lexsort(keys[::-1]) if lanes.count else np.arange(0)
    if lanes.blocked is not None:
        order = order[~lanes.blocked[order]]
    places = np.zeros(lanes.count)
    places[order] = np.arange(1, len(order) + 1)
    return places


def _keys(problem: Problem) -> list[Floats]:
    """What to sort by, most important first."""
    if (judgements := problem.judgements) is not None:
        sources, destinations = problem.lanes.ends(np.arange(problem.lanes.count))
        return [snapped(-weights_of(judgements.sources)[sources] * weights_of(judgements.destinations)[destinations])]
    (costs,) = problem.objectives.values()
    expected = snapped(costs.values())
    if all(shape.arity == 1 for shape in costs.shapes):
        return [expected]
    return [expected, snapped(costs.lower(1) + costs.upper(1)), snapped(costs.upper(0) - costs.lower(0))]
