"""What moved, in a solve after some changes."""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyfreight import Solution
from fuzzyfreight._model.names import Labels, Names
from fuzzyfreight._model.table import combine_keys
from fuzzyfreight._results.allocations import Allocations
from fuzzyfreight._results.analysis import Moves
from fuzzyfreight._results.records import Records

from ..arrays import sum_by

_UNMOVED = 1e-11


def compare_with_previous(solution: Solution, previous: Solution) -> dict[str, Any]:
    """Fields of the Solution. Default weights follow the ranges, so a change can alter what the value measures."""
    reweighted = solution.trade_off and previous.trade_off and solution.trade_off.weights != previous.trade_off.weights
    return {
        "previous_value": previous.value if previous.minimises == solution.minimises and not reweighted else None,
        "moved": find_moves(previous.allocations, solution.allocations) if solution.has_plan else None,
    }


def find_moves(before: Allocations, after: Allocations) -> Moves:
    """The shipments that differ by more than rounding, the largest change first."""
    old_labels, new_labels = _list_labels(before), _list_labels(after)
    labels = {name: _join(old_labels.get(name), len(before), new) for name, new in new_labels.items()}
    keys = combine_keys(len(before) + len(after), [each.indices for each in labels.values()])
    _, first, places = np.unique(keys, return_index=True, return_inverse=True)
    old = sum_by(places[: len(before)], before.quantities, len(first))
    new = sum_by(places[len(before) :], after.quantities, len(first))
    change = np.abs(new - old)
    moved = np.flatnonzero(change > _UNMOVED * np.maximum(old, new))
    moved = moved[np.argsort(-change[moved], kind="stable")]
    labels = {name: each.take(first[moved]) for name, each in labels.items()}
    sources, destinations = labels.pop("source"), labels.pop("destination")
    lanes = sources.names, destinations.names, sources.indices, destinations.indices
    return Moves(*(Allocations(*lanes, side[moved], details=Records(**labels)) for side in (old, new)))


def _list_labels(shipments: Allocations) -> dict[str, Labels]:
    return {
        "source": Labels(shipments.source_names, shipments.source_indices),
        "destination": Labels(shipments.destination_names, shipments.destination_indices),
        **{name: cells for name, cells in shipments.details.columns.items() if isinstance(cells, Labels)},
    }


def _join(old: Labels | None, count: int, new: Labels) -> Labels:
    """Changes may add names to a network, or drop some."""
    if old is None:
        return Labels(new.names, np.append(np.full(count, -1), new.indices))
    if len(old.names) != len(new.names) or (old.names.given != new.names.given and old.names != new.names):
        old = old.recode(Names.of(dict.fromkeys((*new.names.all, *old.names.all))))
        return Labels(old.names, np.append(old.indices, new.indices))
    return Labels(new.names, np.append(old.indices, new.indices))
