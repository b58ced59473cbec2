"""The potentials that prove a flow optimal, or a problem infeasible."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ...formulation.program import Flow
from ..simplex.kernels.layout import ARTIFICIAL, CLOSED
from ..simplex.scaling import freeze
from .basis import Basis
from .paths import find_paths
from .planting import sum_paths
from .scaling import get_minimums

_UNWIELDY = 2.0**18


def sum_tree_costs(basis: Basis, costs: Floats) -> Floats:
    """The tree's potentials, with artificial arcs at no cost."""
    potentials = np.zeros(len(basis.tree.parent))
    sum_paths(basis.tree, basis.arcs.heads, basis.order, freeze(costs, np.float64), potentials)
    return potentials


def read_potentials(flow: Flow, basis: Basis, flows: Floats, costs: Floats) -> Floats:
    """Of an optimal basis: the cost of one more unit at each node, or where none can come, the least that is valid."""
    potentials, is_cut_off = sum_tree_costs(basis, costs), basis.tree.potential > ARTIFICIAL // 2
    if not is_cut_off.any():
        return potentials
    arcs, signs, starts, ends = _list_moves(flow, basis, flows, is_cut_off)
    slacks = signs * costs[arcs] + potentials[starts] - potentials[ends]
    falls = np.full(len(potentials), np.inf)
    leaves = ~is_cut_off[ends]
    np.minimum.at(falls, starts[leaves], slacks[leaves])
    find_paths(ends, starts, slacks, falls)
    is_stranded = np.isinf(falls)
    falls[is_stranded] = falls.max(where=~is_stranded, initial=0)
    return np.where(is_cut_off, potentials - falls, potentials)


def cap_idle_costs(flow: Flow, flows: Floats, potentials: Floats) -> Floats | None:
    """Lower costs under which the flows stay optimal, if vast idle ones give potentials too coarse to prove it."""
    used = np.flatnonzero(flows != 0)
    sizes, amounts = np.abs(flow.costs[used]), np.abs(flows[used])
    largest = np.abs(potentials).max() / _UNWIELDY
    if largest * amounts.sum() <= sizes @ amounts or not ((flow.costs > 0) & (flow.costs < largest)).any():
        return None
    # No cycle that holds an arc of this cost can gain.
    ceiling = 2 * (sizes.sum() - flow.costs.sum(where=flow.costs < 0))
    return np.minimum(flow.costs, ceiling) if 0 < ceiling < flow.costs.max() else None


def read_cut(flow: Flow, basis: Basis, flows: Floats) -> Floats:
    """Farkas's potentials: 1 on the least set of nodes that cannot get enough, or -1 on one that cannot send enough."""
    tops, unplaced = basis.read_unplaced()
    sign = 1 if unplaced.sum() >= 0 else -1
    _, _, starts, ends = _list_moves(flow, basis, flows, sign * basis.tree.potential > ARTIFICIAL // 2)
    distances = np.full(len(flow.demands), np.inf)
    distances[tops[sign * unplaced > 0]] = 0
    tails, heads = (ends, starts) if sign > 0 else (starts, ends)
    find_paths(tails, heads, np.zeros(len(tails)), distances)
    return np.where(distances == 0, float(sign), 0.0)


def _list_moves(flow: Flow, basis: Basis, flows: Floats, among: Mask) -> tuple[Indices, Indices, Indices, Indices]:
    """Each way in which more can leave these nodes: the arc, 1 along it or -1 against it, and from where to where."""
    is_open, minimums = basis.arcs.states != CLOSED, get_minimums(flow)
    along = np.flatnonzero(is_open & (flows < flow.capacities) & among[flow.tails])
    against = np.flatnonzero(is_open & (flows > minimums))
    against = against[among[flow.heads[against]]]
    return (
        np.concatenate([along, against]),
        np.repeat(np.array([1, -1], np.int8), [len(along), len(against)]),
        np.concatenate([flow.tails[along], flow.heads[against]]),
        np.concatenate([flow.heads[along], flow.tails[against]]),
    )
