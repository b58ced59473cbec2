"""Bounds on the flows, from the data alone. They stand where a textbook model has a big constant."""

from __future__ import annotations

import math

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...control import Control
from ...formulation.program import Flow, Loads, Program, Switches
from ..flow import NetworkSimplex, get_minimums

_MOST_ROUNDS = 30
_ROUNDING, _VAST = 1e-12, 1e9


def bound_flows(program: Program, switches: Switches, control: Control) -> tuple[Floats, Floats]:
    """Minimums and capacities within which some optimal plan lies. Only a cycle that gains can leave one infinite."""
    flow, minimums = program.flow, get_minimums(program.flow).copy()
    capacities = flow.capacities.copy()
    limit_arcs(capacities, switches.loads, switches.ceilings * switches.most[switches.owners])
    if program.shared is not None:
        limit_arcs(capacities, program.shared.loads, program.shared.capacities)
    capacities = _propagate(flow, minimums, capacities, control)
    total = _bound_total(program, switches, minimums, capacities, control)
    capacities = _propagate(flow, minimums, np.minimum(capacities, total), control)
    # Beside a switch, a bound that dwarfs all other quantities is worse than none.
    quantities = np.abs(flow.demands).sum() + minimums.sum() + switches.floors.sum()
    capacities[capacities > _VAST * (quantities or math.inf)] = math.inf
    if program.whole:
        capacities = np.floor(capacities * (1 + _ROUNDING))
    # Where supply is scarce each source must give nearly all that it has, and HiGHS cuts far deeper if it is told so.
    draws = flow.tails == len(flow.demands) - 1
    if (spare := max(capacities[draws].sum() - flow.demands[:-1].sum(), 0)) < math.inf:
        minimums[draws] = np.maximum(minimums[draws], capacities[draws] - spare)
    return minimums, capacities


def limit_arcs(capacities: Floats, loads: Loads, limits: Floats) -> None:
    """No arc can carry more than would fill its load alone."""
    np.minimum.at(capacities, loads.arcs, limits[loads.rows] / loads.weights)


def _propagate(flow: Flow, minimums: Floats, capacities: Floats, control: Control) -> Floats:
    """An arc carries no more than can reach its tail, nor than its head can take or pass on."""

    def add_up(nodes: Indices, amounts: Floats) -> Floats:
        return np.bincount(nodes, amounts, len(flow.demands)).astype(float, copy=False)

    def find_spare(offered: Floats, needed: Floats) -> Floats:
        spare = offered - needed
        spare[-1] = math.inf  # The root's demand is a rounded sum.
        return spare

    taken, given = np.maximum(flow.demands, 0), np.maximum(-flow.demands, 0)
    least_out, least_in = add_up(flow.tails, minimums) + taken, add_up(flow.heads, minimums) + given
    for _ in range(_MOST_ROUNDS):
        at_tails = find_spare(add_up(flow.heads, capacities) + given, least_out)[flow.tails]
        at_heads = find_spare(add_up(flow.tails, capacities) + taken, least_in)[flow.heads]
        tighter = np.minimum(capacities, minimums + np.maximum(np.minimum(at_tails, at_heads), 0))
        if not (tighter < 0.99 * capacities).any() or control.must_stop():
            return tighter
        capacities = tighter
    return capacities


def _bound_total(
    program: Program, switches: Switches, minimums: Floats, capacities: Floats, control: Control
) -> Floats:
    """For each arc, the most of its product that an optimal plan needs to move.

    A plan splits into paths, which meet demands, and cycles. A cycle can be dropped unless it gains money or keeps up a
    minimum.
    """
    flow, products = program.flow, program.commodities
    if products is None or (products[:-1] < 0).any():
        products = np.zeros(len(flow.demands), int)
    costs, needs = flow.costs.copy(), minimums.copy()
    if (convex := program.convex) is not None:
        last = convex.starts[1:] - 1  # Past its last corner an arc's cost is linear. Up to there, any flow may gain.
        costs[convex.arcs] += convex.marginals[last]
        needs[convex.arcs] += convex.flows[last]
    if (may_gain := costs < 0).any():
        # Each cycle that gains has an arc that the best circulation fills.
        circulation = Flow(np.zeros(len(flow.demands)), flow.tails, flow.heads, costs, capacities)
        result = NetworkSimplex(circulation).solve(control)
        if result.stop == "optimal" and result.flows is not None:
            may_gain = result.flows >= capacities * (1 - _ROUNDING)
    needs = np.where(may_gain, np.maximum(needs, capacities), needs)
    arc_products, count = products[np.minimum(flow.tails, flow.heads)], products.max() + 1
    totals = np.bincount(products[:-1], np.abs(flow.demands[:-1]), count) + np.bincount(arc_products, needs, count)
    upkeep = _bound_upkeep(switches.loads, switches.floors, program.whole)
    if program.shared is not None:
        upkeep += _bound_upkeep(program.shared.loads, program.shared.minimums, program.whole)
    return totals[arc_products] + upkeep


def _bound_upkeep(loads: Loads, minimums: Floats, is_whole: bool) -> float:
    """The most flow that it can take to keep up the loads' minimums. Whole units may have to pass them."""
    lightest = np.full(loads.count, math.inf)
    np.minimum.at(lightest, loads.rows, loads.weights)
    one_of_each = np.bincount(loads.rows, loads.weights, loads.count)
    return float(((minimums + is_whole * one_of_each) / lightest)[minimums > 0].sum())
