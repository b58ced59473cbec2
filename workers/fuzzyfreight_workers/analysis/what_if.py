"""What moved, in a solve after some changes."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._results.allocations import Allocations
from fuzzyfreight._results.analysis import Moves
from fuzzyfreight._typing import Indices

_UNMOVED = 1e-11


def find_moves(before: Allocations, after: Allocations) -> Moves:
    """The lanes whose shipments differ by more than rounding, the largest change first."""
    columns = len(after.destination_names)

    def number_cells(shipments: Allocations) -> Indices:
        return shipments.source_indices.astype(np.int64) * columns + shipments.destination_indices

    cells, places = np.unique(np.concatenate([number_cells(before), number_cells(after)]), return_inverse=True)
    old, new = np.zeros((2, len(cells)))
    old[places[: len(before)]], new[places[len(before) :]] = before.quantities, after.quantities
    change = np.abs(new - old)
    moved = np.flatnonzero(change > _UNMOVED * np.maximum(old, new))
    moved = moved[np.argsort(-change[moved], kind="stable")]
    lanes = after.source_names, after.destination_names, cells[moved] // columns, cells[moved] % columns
    return Moves(Allocations(*lanes, old[moved]), Allocations(*lanes, new[moved]))
