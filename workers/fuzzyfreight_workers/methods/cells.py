"""Cells of the table, dummy lines included, and the plans that they make."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ..formulation.tableau import Tableau
from ..plans import Plan

DUMMY = -1


class Shipments(NamedTuple):
    """Amounts on cells, in an order in which each uses up its row or its column."""

    rows: Indices
    columns: Indices
    amounts: Floats

    def drop_dummies(self) -> Shipments:
        """Without those of the dummy lines."""
        kept = (self.rows != DUMMY) & (self.columns != DUMMY)
        return Shipments(self.rows[kept], self.columns[kept], self.amounts[kept])

    def to_plan(self, tableau: Tableau) -> Plan:
        """It may fall short of what the tableau requires."""
        real = self.drop_dummies()
        return tableau.make_plan(tableau.lanes.find(real.rows, real.columns), real.amounts)

    def list_cells(self) -> list[tuple[int, int]]:
        return list(zip(self.rows.tolist(), self.columns.tolist(), strict=True))


def complete_plan(tableau: Tableau, plan: Plan) -> Plan | None:
    """The plan without the leftovers of rounding; None unless it ships the smaller total in full."""
    tolerance = 1e-13 * float(min(tableau.supply.sum(), tableau.demand.sum()))
    if tableau.excess <= 0:
        if (plan.surplus > 1e-10 * tableau.supply + tolerance).any():
            return None
        plan = replace(plan, surplus=np.zeros_like(plan.surplus))
    if tableau.excess >= 0:
        if (plan.shortage > 1e-10 * tableau.demand + tolerance).any():
            return None
        plan = replace(plan, shortage=np.zeros_like(plan.shortage))
    return plan


def locate_cell(tableau: Tableau, arc: int) -> tuple[int, int]:
    """The cell of one of MODI's arcs."""
    if arc >= 0:
        sources, destinations = tableau.lanes.find_ends(np.array([arc]))
        return int(sources[0]), int(destinations[0])
    node, height = -1 - arc, len(tableau.supply)
    return (node, DUMMY) if node < height else (DUMMY, node - height - 1)


def tabulate_costs(tableau: Tableau, *, dummy_row: bool = False, dummy_column: bool = False) -> Floats:
    """Blocked lanes are infinite. Dummy lines come last, and cost nothing but the shortage or surplus costs."""
    (height, width), lanes = tableau.shape, tableau.lanes
    table = np.zeros((height + dummy_row, width + dummy_column))
    real = table[:height, :width]
    if lanes.dense:
        real[:] = tableau.costs.reshape(height, width)
    else:
        real[:] = np.inf
        real[lanes.sources, lanes.destinations] = tableau.costs
    if lanes.blocked is not None:
        real[lanes.find_ends(np.flatnonzero(lanes.blocked))] = np.inf
    table[height:, :width], table[:height, width:] = tableau.shortage_prices, tableau.surplus_prices[:, None]
    return table
