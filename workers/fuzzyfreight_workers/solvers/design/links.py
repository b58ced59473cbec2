"""Strong links: for each arc that needs a switch, flow <= the arc's own bound times that switch.

They say no more than the loads do about whole switches, but far more about fractional ones.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ...formulation.program import Flow, Switches


@dataclass(frozen=True, eq=False)
class Links:
    arcs: Indices
    switches: Indices
    ceilings: Floats
    is_implied: Mask
    """The arc is in no load of the switch, but all its flow passes through one, as a lane's does through its site."""
    is_exact: Mask
    """The arc is full whenever the switch is on, as is the one lane to a single-sourced customer."""


def find_links(flow: Flow, switches: Switches) -> Links:
    loads, capacities = switches.loads, flow.capacities
    arcs, owners = loads.arcs, switches.owners[loads.rows]
    ceilings = np.minimum(capacities[arcs], switches.ceilings[loads.rows] / loads.weights)
    parts = [(arcs, owners, ceilings)]
    dearest = find_dearest(len(capacities), arcs, switches.costs[owners])
    for gate_ends, other_ends, sign in ((flow.heads, flow.tails, 1), (flow.tails, flow.heads, -1)):
        # A gate is the only way into a node, or the only way out.
        usable = np.flatnonzero(capacities > 0)
        gates = np.full(len(flow.demands), -1)
        gates[gate_ends[usable]] = dearest[usable]
        gates[(np.bincount(gate_ends[usable], minlength=len(gates)) != 1) | (sign * flow.demands < 0)] = -1
        gates[-1] = -1
        behind = usable[gates[other_ends[usable]] >= 0]
        behind = behind[capacities[behind] < ceilings[gates[other_ends[behind]]]]
        parts.append((behind, owners[gates[other_ends[behind]]], capacities[behind]))
    all_arcs, all_owners, all_ceilings = (np.concatenate(column) for column in zip(*parts, strict=True))
    is_implied = np.arange(len(all_arcs)) >= len(arcs)
    is_exact = np.zeros(len(all_arcs), bool)
    is_exact[: len(arcs)] = _find_exact(flow, switches, owners) & (ceilings == flow.demands[flow.heads[arcs]])
    kept = (all_ceilings > 0) & np.isfinite(all_ceilings)
    return Links(all_arcs[kept], all_owners[kept], all_ceilings[kept], is_implied[kept], is_exact[kept])


def find_dearest(arc_count: int, arcs: Indices, costs: Floats) -> Indices:
    """For each arc, the place in `arcs` at which it has the greatest cost, or -1."""
    order, dearest = np.argsort(costs, kind="stable"), np.full(arc_count, -1)
    dearest[arcs[order]] = order
    return dearest


def _find_exact(flow: Flow, switches: Switches, owners: Indices) -> Mask:
    """Which entries of the loads lead to a node whose ways in each need another switch, of which just one may be on."""
    arcs, nodes, capacities = switches.loads.arcs, len(flow.demands), flow.capacities
    choices, heads = switches.choices[owners], flow.heads[arcs].astype(np.int64)
    is_sole = (np.append(switches.quotas, 0)[choices] == 1) & (capacities[arcs] > 0) & (heads < nodes - 1)
    chosen = np.full(nodes, -1)
    chosen[heads[is_sole]] = choices[is_sole]
    is_sole &= choices == chosen[heads]
    ways_in = np.bincount(flow.heads[capacities > 0], minlength=nodes)
    distinct_arcs = np.bincount(flow.heads[np.unique(arcs[is_sole])], minlength=nodes)
    distinct_switches = np.bincount(
        np.unique(owners[is_sole].astype(np.int64) * nodes + heads[is_sole]) % nodes, minlength=nodes
    )
    is_exact: Mask = is_sole & ((ways_in == distinct_arcs) & (ways_in == distinct_switches))[heads]
    return is_exact
