"""A solve after some changes: where it starts from, and what moved."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import InvalidInput, Problem, Solution
from fuzzyfreight._model.names import Names
from fuzzyfreight._results.allocations import Allocations
from fuzzyfreight._results.analysis import Moves
from fuzzyfreight._typing import Indices
from fuzzyfreight._wording.text import quote

from ..plans import Plan, Potentials
from ..task import Task

_UNMOVED = 1e-11


def find_warm_start(task: Task) -> tuple[Plan | None, Potentials | None]:
    """The plan before, on the lanes that are still open, and its potentials."""
    if (previous := check_previous(task)) is None or not previous.has_plan:
        return None, None
    shipments, lanes = previous.allocations, task.problem.lanes
    numbers = lanes.find(shipments.source_indices, shipments.destination_indices)
    kept = np.flatnonzero(numbers >= 0)
    if lanes.blocked is not None:
        kept = kept[~lanes.blocked[numbers[kept]]]
    kept = kept[np.argsort(numbers[kept])]
    plan = Plan(numbers[kept], shipments.quantities[kept], previous.surplus.array, previous.shortage.array)
    duals = previous.duals
    return plan, None if duals is None else Potentials(duals.sources.array, duals.destinations.array)


def check_previous(task: Task) -> Solution | None:
    """Raises InvalidInput unless the solution before is one of a problem with the same places."""
    previous: object = task.previous
    if previous is None:
        return None
    if not isinstance(previous, Solution):
        raise InvalidInput.of("previous", f"must be a Solution, not {quote(previous)}")
    if not _same_places(task.problem, previous.allocations):
        raise InvalidInput.of("previous", "must be the solution of a problem with the same sources and destinations")
    return previous


def _same_places(problem: Problem, shipments: Allocations) -> bool:
    def same(first: Names, second: Names) -> bool:
        return len(first) == len(second) and (first.given == second.given or first == second)

    return same(problem.source_names, shipments.source_names) and same(
        problem.destination_names, shipments.destination_names
    )


def find_moves(before: Allocations, after: Allocations) -> Moves:
    """The lanes whose shipments differ by more than rounding, the largest change first."""
    columns = len(after.destination_names)

    def cells_of(shipments: Allocations) -> Indices:
        return shipments.source_indices.astype(np.int64) * columns + shipments.destination_indices

    cells, places = np.unique(np.concatenate([cells_of(before), cells_of(after)]), return_inverse=True)
    old, new = np.zeros((2, len(cells)))
    old[places[: len(before)]], new[places[len(before) :]] = before.quantities, after.quantities
    change = np.abs(new - old)
    moved = np.flatnonzero(change > _UNMOVED * np.maximum(old, new))
    moved = moved[np.argsort(-change[moved], kind="stable")]
    lanes = after.source_names, after.destination_names, cells[moved] // columns, cells[moved] % columns
    return Moves(Allocations(*lanes, old[moved]), Allocations(*lanes, new[moved]))
