"""The strict order of lanes that stands in for costs in the AHP methods."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fuzzyfreight import Problem
from fuzzyfreight._typing import Floats, Indices, Mask

from ...admission.judgements import derive_weights
from ...control import Control
from ..rounding import snap

_LANES_AT_ONCE = 65_536
_SAMPLING = 61


def rank_lanes(problem: Problem, control: Control) -> Floats:
    """Each open lane's place, from 1. Those in the problem's `lane_order` come first; remaining ties go row by row.

    Left unfinished at the time limit, after which no rule looks at it.
    """
    lanes, merit = problem.lanes, snap(_score_lanes(problem))
    places, waiting = np.zeros(lanes.count), np.ones(lanes.count, bool) if lanes.blocked is None else ~lanes.blocked
    given = np.arange(0) if problem.lane_order is None else problem.lane_order[waiting[problem.lane_order]]
    places[given], waiting[given], placed = 1 + np.arange(len(given)), False, len(given)
    for batch in _split_batches(merit, waiting):
        if control.must_stop():
            break
        keys = [merit[batch], *_list_tie_breakers(problem, batch), *(() if lanes.dense else lanes.find_ends(batch))]
        places[batch[np.lexsort(keys[::-1])]] = placed + 1 + np.arange(len(batch))
        placed += len(batch)
    return places


def _score_lanes(problem: Problem) -> Floats:
    """Lower is better: the weights' product, negated; or without judgements, the expected cost."""
    if (judgements := problem.judgements) is None:
        return next(iter(problem.objectives.values())).values()
    sources, destinations = problem.lanes.find_ends(np.arange(problem.lanes.count))
    return -derive_weights(judgements.sources)[sources] * derive_weights(judgements.destinations)[destinations]


def _list_tie_breakers(problem: Problem, lanes: Indices) -> list[Floats]:
    """Among equal expected costs: the middle of the core, and then the width of the support."""
    costs = next(iter(problem.objectives.values()))
    if problem.judgements is not None or all(shape.arity == 1 for shape in costs.shapes):
        return []
    costs = costs.take(lanes)
    return [snap(costs.lower(1) + costs.upper(1)), snap(costs.upper(0) - costs.lower(0))]


def _split_batches(merit: Floats, waiting: Mask) -> Iterator[Indices]:
    """The waiting lanes in bands of rising merit, each quick to sort, so that a cancel is heard between them."""
    bounds = np.unique(np.sort(merit[::_SAMPLING])[:: _LANES_AT_ONCE // _SAMPLING][1:])
    bands = np.searchsorted(bounds, merit).astype(np.uint16)
    for band in range(len(bounds) + 1):
        if len(batch := np.flatnonzero((bands == band) & waiting)):
            yield batch
