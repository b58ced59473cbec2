"""The proved optimum of a flow with convex costs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...control import Control
from ...formulation.program import ConvexCosts, Flow, Result, SharedLimits
from ..flow import get_minimums
from .quadratic import Quadratic, copy_loads
from .rounds import Rounds
from .segments import Segments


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
    result = Rounds(quadratic, control, replace(start, flows=flows)).run()
    if result.cycle is not None:
        return replace(result, cycle=np.append(np.arange(count), owners)[result.cycle])
    if result.flows is None:
        return result
    flows = result.flows[:count]
    np.add.at(flows, owners, result.flows[count:])
    most = flow.capacities[convex.arcs]
    flows[convex.arcs] = np.where(flows[convex.arcs] >= most * (1 - 2.0**-50), most, flows[convex.arcs])
    return replace(result, flows=flows)
