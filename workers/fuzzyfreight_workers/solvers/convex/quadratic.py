"""A flow whose arcs' marginal costs rise in straight lines, into which any convex costs can be taken apart."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...formulation.program import Flow, Loads, SharedLimits
from ..shared import add_prices


@dataclass(frozen=True, eq=False)
class Quadratic:
    """The last arcs have `slopes`, all positive, and no minimums. At a flow x, one costs `cost + slope * x` a unit."""

    flow: Flow
    shared: SharedLimits | None
    slopes: Floats

    @property
    def first(self) -> int:
        """The first arc that has a slope."""
        return len(self.flow.tails) - len(self.slopes)

    @property
    def widths(self) -> Floats:
        return self.flow.capacities[self.first :]

    def take(self, arcs: Indices) -> Quadratic:
        """With only these arcs, which are in order. An arc may come several times."""
        flow, shared = self.flow, self.shared
        minimums = None if flow.minimums is None else flow.minimums[arcs]
        flow = Flow(flow.demands, flow.tails[arcs], flow.heads[arcs], flow.costs[arcs], flow.capacities[arcs], minimums)
        shared = shared and replace(shared, loads=copy_loads(shared.loads, arcs))
        return Quadratic(flow, shared, self.slopes[arcs[np.searchsorted(arcs, self.first) :] - self.first])

    def find_responses(self, potentials: Floats, prices: Floats | None = None) -> Floats:
        """The flow, within its limits or not, at which each sloping arc's reduced cost is 0."""
        flow, first, costs = self.flow, self.first, self.flow.costs
        if self.shared is not None and prices is not None:
            costs = add_prices(costs, self.shared.loads, prices)
        return (potentials[flow.heads[first:]] - potentials[flow.tails[first:]] - costs[first:]) / self.slopes


@dataclass(frozen=True, eq=False)
class Point:
    """Flows and duals that are near a quadratic flow's optimum."""

    flows: Floats
    potentials: Floats
    prices: Floats | None = None


def copy_loads(loads: Loads, originals: Indices) -> Loads:
    """For new arcs, each of which loads what its original did."""
    order = np.argsort(originals, kind="stable")
    firsts, ends = (np.searchsorted(originals[order], loads.arcs, side) for side in ("left", "right"))
    entries = np.repeat(np.arange(len(firsts)), ends - firsts)
    places = np.arange(len(entries)) + (ends - np.cumsum(ends - firsts))[entries]
    return Loads(loads.count, loads.rows[entries], order[places], loads.weights[entries])
