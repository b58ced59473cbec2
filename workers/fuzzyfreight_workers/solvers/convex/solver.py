"""The proved optimum of a flow with convex costs.

Each round cuts the costs into level pieces, finest around the last flows, solves that linear flow from the last plan,
and tries to finish exactly from what it shows. The pieces shrink as fast as the flows settle.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Control
from ...formulation.program import ConvexCosts, Flow, Result, SharedLimits
from ..flow import NetworkSimplex, get_minimums
from ..shared import solve_shared
from .conditions import meet_conditions
from .levelling import level_trees
from .quadratic import Quadratic, copy_loads
from .segments import Segments
from .sifting import find_bar, sift_arcs

_MOST_ROUNDS = 80
_GUIDED_ROUNDS = 16
_ARCS_FOR_A_NODE = 6


def solve_convex(
    flow: Flow, shared: SharedLimits | None, convex: ConvexCosts, control: Control, start: Result
) -> Result:
    least = get_minimums(flow)
    if (least > flow.capacities).any():
        return Result("infeasible")
    segments = Segments.from_costs(convex, least[convex.arcs], flow.capacities[convex.arcs])
    order = np.argsort(segments.slopes > 0, kind="stable")
    owners, count = convex.arcs[segments.owners[order]], len(flow.tails)

    # Each segment becomes an arc beside its owner, which is left with only its minimum.
    parted = Flow(
        flow.demands,
        np.append(flow.tails, flow.tails[owners]),
        np.append(flow.heads, flow.heads[owners]),
        np.append(flow.costs, flow.costs[owners] + segments.costs[order]),
        np.append(flow.capacities, segments.widths[order]),
        None if flow.minimums is None else np.append(least, np.zeros(len(owners))),
    )
    parted.capacities[convex.arcs] = least[convex.arcs]
    shared = shared and replace(shared, loads=copy_loads(shared.loads, np.append(np.arange(count), owners)))
    flows = np.zeros(len(parted.tails))
    if start.flows is not None:
        flows[:count], flows[count:] = start.flows, segments.fill(start.flows[convex.arcs])[order]
        flows[convex.arcs] = 0

    quadratic = Quadratic(parted, shared, segments.slopes[segments.slopes > 0])
    result = _refine(quadratic, control, flows, start.potentials, start.prices)
    if result.cycle is not None:
        return replace(result, cycle=np.append(np.arange(count), owners)[result.cycle])
    if result.flows is None:
        return result
    flows = result.flows[:count]
    np.add.at(flows, owners, result.flows[count:])
    most = flow.capacities[convex.arcs]
    flows[convex.arcs] = np.where(flows[convex.arcs] >= most * (1 - 2.0**-50), most, flows[convex.arcs])
    return replace(result, flows=flows)


def _refine(
    whole: Quadratic, control: Control, flows: Floats, potentials: Floats | None, prices: Floats | None
) -> Result:
    flow, first = whole.flow, whole.first
    if potentials is None or whole.shared is not None:
        arcs = np.flatnonzero(flow.capacities > 0)
    else:
        kept = np.flatnonzero(
            (flows != 0) | (get_minimums(flow) != 0) | ((flow.tails == len(flow.demands) - 1) & (flow.capacities > 0))
        )
        arcs, _ = sift_arcs(flow, potentials, find_bar(flow, potentials, _ARCS_FOR_A_NODE * len(potentials)), kept)
    ranges = whole.slopes * flow.capacities[first:]
    spacing = float(np.median(ranges)) / 3 if len(ranges) else 0.0
    centres, best, pivots = flows[first:].copy(), Result("time"), 0
    for round_ in range(_MOST_ROUNDS):
        part, sloping = whole.take(arcs), arcs[arcs >= first] - first
        pieces, owners, starts = part.cut(centres[sloping], spacing)
        begin = flows[arcs][owners] - starts
        if pieces.shared is None:
            simplex = NetworkSimplex(pieces.flow, begin)
            result = simplex.solve(control)
        else:
            result = solve_shared(pieces.flow, pieces.shared, control, Result("time", begin, prices=prices))
        pivots += result.pivots
        if result.stop == "infeasible" and len(arcs) < np.count_nonzero(flow.capacities > 0):
            arcs = np.flatnonzero(flow.capacities > 0)
            continue
        if result.stop != "optimal" or result.flows is None or result.potentials is None:
            break
        near = np.minimum(np.bincount(owners, result.flows, len(arcs)), part.flow.capacities)
        best, best_arcs = replace(result, flows=near), arcs
        potentials, prices = result.potentials, result.prices
        if part.shared is None:
            basic = simplex.tree_arcs
            better, potentials, is_exact = level_trees(part, basic[basic < part.first], near, potentials)
        else:
            exact = meet_conditions(part, part.shared, near, control)
            is_exact, better = exact is not None, near
            if exact is not None and exact.flows is not None and exact.potentials is not None:
                better, potentials, prices = exact.flows, exact.potentials, exact.prices
        guide = better if round_ < _GUIDED_ROUNDS else near
        move = np.abs(guide[part.first :] - flows[first:][sloping]) * part.slopes
        flows[arcs] = guide
        spacing = float(np.clip(move.max(initial=0) / 4, spacing / 16, spacing * 2))
        wanted = (
            potentials[flow.heads[first:]] - potentials[flow.tails[first:]] - whole.add_prices(prices)[first:]
        ) / whole.slopes
        centres = np.where(np.clip(wanted, 0, flow.capacities[first:]) == flows[first:], wanted, flows[first:])
        following, gains = arcs, False
        if pieces.shared is None:
            bar = min(find_bar(flow, potentials, _ARCS_FOR_A_NODE * len(potentials)), 8 * spacing or np.inf)
            reduced = part.find_reduced_costs(potentials, None)
            following, gains = sift_arcs(flow, potentials, bar, arcs)
            dropped = arcs[(near == 0) & (better == 0) & (reduced > bar)]
            following = np.setdiff1d(following, dropped, assume_unique=True)
        if is_exact and not gains:
            best = Result("optimal", better, potentials, prices)
            break
        arcs = following
    if result.stop in ("infeasible", "unbounded"):
        return replace(result, cycle=None if result.cycle is None else arcs[owners[result.cycle]], pivots=pivots)
    if best.flows is None:
        return best
    flows = np.zeros(len(flows))
    flows[best_arcs] = best.flows
    return replace(best, stop=result.stop, flows=flows, pivots=pivots)
