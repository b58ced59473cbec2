"""Cells of the table, dummy lines included, and the plans that they make."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...network import Network, Plan

DUMMY = -1


@dataclass(frozen=True)
class Shipments:
    """Amounts on cells, in an order in which each uses up its row or its column."""

    rows: Indices
    columns: Indices
    amounts: Floats

    def real(self) -> Shipments:
        """Without those of the dummy lines."""
        kept = (self.rows != DUMMY) & (self.columns != DUMMY)
        return Shipments(self.rows[kept], self.columns[kept], self.amounts[kept])

    def plan(self, network: Network) -> Plan:
        """It may fall short of what the network requires."""
        real = self.real()
        return network.plan(network.lanes.find(real.rows, real.columns), real.amounts)

    def cells(self) -> list[tuple[int, int]]:
        return list(zip(self.rows.tolist(), self.columns.tolist(), strict=True))


def completed(network: Network, plan: Plan) -> Plan | None:
    """The plan without the leftovers of rounding; None unless it ships the smaller total in full."""
    dust = 1e-13 * float(min(network.supply.sum(), network.demand.sum()))
    if network.excess <= 0:
        if (plan.surplus > 1e-10 * network.supply + dust).any():
            return None
        plan = replace(plan, surplus=np.zeros_like(plan.surplus))
    if network.excess >= 0:
        if (plan.shortage > 1e-10 * network.demand + dust).any():
            return None
        plan = replace(plan, shortage=np.zeros_like(plan.shortage))
    return plan


def cell_of(network: Network, arc: int) -> tuple[int, int]:
    """The cell of one of MODI's arcs."""
    if arc >= 0:
        sources, destinations = network.lanes.ends(np.array([arc]))
        return int(sources[0]), int(destinations[0])
    node, height = -1 - arc, len(network.supply)
    return (node, DUMMY) if node < height else (DUMMY, node - height - 1)


def cost_table(network: Network, *, dummy_row: bool = False, dummy_column: bool = False) -> Floats:
    """Blocked lanes are infinite. Dummy lines come last, and cost nothing but the shortage or surplus costs."""
    (height, width), lanes = network.shape, network.lanes
    table = np.zeros((height + dummy_row, width + dummy_column))
    real = table[:height, :width]
    if lanes.dense:
        real[:] = network.costs.reshape(height, width)
    else:
        real[:] = np.inf
        real[lanes.sources, lanes.destinations] = network.costs
    if lanes.blocked is not None:
        real[lanes.ends(np.flatnonzero(lanes.blocked))] = np.inf
    if dummy_row and network.shortage_costs is not None:
        table[DUMMY, :width] = network.shortage_costs
    if dummy_column and network.surplus_costs is not None:
        table[:height, DUMMY] = network.surplus_costs
    return table
