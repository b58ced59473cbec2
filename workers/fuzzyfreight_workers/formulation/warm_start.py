"""Where a what-if's solve starts."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import Problem, Solution

from ..plans import Plan, Potentials


def find_warm_start(problem: Problem, previous: Solution | None) -> tuple[Plan | None, Potentials | None]:
    """The plan before, on the lanes that are still open, and its potentials."""
    if previous is None or not previous.has_plan:
        return None, None
    shipments, lanes = previous.allocations, problem.lanes
    numbers = lanes.find(shipments.source_indices, shipments.destination_indices)
    kept = np.flatnonzero(numbers >= 0)
    if lanes.blocked is not None:
        kept = kept[~lanes.blocked[numbers[kept]]]
    kept = kept[np.argsort(numbers[kept])]
    plan = Plan(numbers[kept], shipments.quantities[kept], previous.surplus.array, previous.shortage.array)
    duals = previous.duals
    return plan, None if duals is None else Potentials(duals.sources.array, duals.destinations.array)
