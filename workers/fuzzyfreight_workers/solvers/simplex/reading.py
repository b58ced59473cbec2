"""Reads a basis back in the tableau's own units."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Mask

from ...formulation.tableau import ROUNDING, Tableau
from ...plans import Blockage, Plan
from .basis import Basis
from .kernels.layout import ARTIFICIAL, FULL, Array
from .scaling import trim_quantities


def read_flows(basis: Basis) -> Array:
    """Each node's flow to its parent. Where quantities had to be rounded, the residue that this leaves is dropped."""
    flows, quantities = basis.read_flows(), basis.table.quantities
    if quantities.sum() > 2**53:
        total = min(int(quantities[: basis.root].sum()), int(quantities[basis.root :].sum()))
        small = np.flatnonzero(flows <= total * ROUNDING)
        parents = basis.tree.parent[small]
        ends = np.where(parents == basis.root, quantities[small], np.minimum(quantities[small], quantities[parents]))
        flows[small[flows[small] <= ends * 1e-6]] = 0
    return flows


def find_misplaced(basis: Basis, flows: Array) -> Mask:
    """The nodes with a surplus or shortage that is not allowed."""
    nodes: Mask = (basis.tree.cost == ARTIFICIAL) & (flows > 0)
    return nodes


def read_blockage(basis: Basis, flows: Array) -> Blockage | None:
    """At the optimum, an artificial cost shows in the potential of just those nodes that are cut off."""
    stuck, root = find_misplaced(basis, flows), basis.root
    if not stuck.any():
        return None
    potentials = basis.read_potentials() * (basis.table.quantities > 0)
    if stuck[root + 1 :].any():
        return Blockage("unreachable", np.flatnonzero(potentials[root + 1 :] < -ARTIFICIAL // 2))
    return Blockage("stranded", np.flatnonzero(potentials[:root] > ARTIFICIAL // 2))


def read_plan(tableau: Tableau, basis: Basis, flows: Array) -> Plan:
    table, arcs, root = basis.table, basis.tree.arc, basis.root
    carrying = (arcs >= 0) & (flows > 0)
    lanes, units = arcs[carrying], flows[carrying]
    if tableau.minimums is not None:
        units = units + np.rint(tableau.minimums[lanes] * table.unit_scale).astype(np.int64)
    quantities = units / table.unit_scale
    if tableau.capacities is not None:
        full = np.flatnonzero(table.states == FULL)
        quantities = np.concatenate([np.minimum(quantities, tableau.capacities[lanes]), tableau.capacities[full]])
        lanes = np.concatenate([lanes, full])
    if tableau.minimums is not None:
        bound = np.setdiff1d(np.flatnonzero(tableau.minimums), lanes, assume_unique=True)
        lanes, quantities = np.concatenate([lanes, bound]), np.concatenate([quantities, tableau.minimums[bound]])
    order = lanes.argsort()
    if tableau.balanced and not find_misplaced(basis, flows).any():
        return Plan(lanes[order], quantities[order], np.zeros(root), np.zeros(table.destination_count))
    slack = np.where(arcs < 0, flows, 0) / table.unit_scale
    supply, demand = trim_quantities(tableau)
    surplus, shortage = slack[:root] + (tableau.supply - supply), slack[root + 1 :] + (tableau.demand - demand)
    return Plan(lanes[order], quantities[order], surplus, shortage)
