"""A flow whose arcs' marginal costs rise in straight lines, and the linear flows that come near it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...formulation.program import Flow, Loads, SharedLimits
from ..shared import add_prices

_CUTS = np.array([-np.inf, -4, -1, 0, 1, 4, np.inf])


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

    def take(self, arcs: Indices) -> Quadratic:
        """With only these arcs, which are in order. An arc may come several times."""
        flow, shared = self.flow, self.shared
        minimums = None if flow.minimums is None else flow.minimums[arcs]
        flow = Flow(flow.demands, flow.tails[arcs], flow.heads[arcs], flow.costs[arcs], flow.capacities[arcs], minimums)
        shared = shared and replace(shared, loads=copy_loads(shared.loads, arcs))
        return Quadratic(flow, shared, self.slopes[arcs[arcs >= self.first] - self.first])

    def add_prices(self, prices: Floats | None) -> Floats:
        costs = self.flow.costs
        return costs if self.shared is None or prices is None else add_prices(costs, self.shared.loads, prices)

    def find_reduced_costs(self, potentials: Floats, prices: Floats | None) -> Floats:
        """Of each arc's first unit."""
        return self.add_prices(prices) + potentials[self.flow.tails] - potentials[self.flow.heads]

    def cut(self, centres: Floats, spacing: float) -> tuple[Quadratic, Indices, Floats]:
        """Cuts each sloping arc into pieces of level cost, the finest next to its centre, `spacing` apart in cost.

        Returns that linear flow, each of its arcs' owners, and the flow on the owner at which each begins.
        """
        first, widths = self.first, self.flow.capacities[self.first :, None]
        cuts = np.clip(centres[:, None] + spacing / self.slopes[:, None] * _CUTS, 0, widths)
        owners, places = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
        starts, stops = cuts[owners, places], cuts[owners, places + 1]
        arcs = np.concatenate([np.arange(first), first + owners])
        pieces = self.take(arcs)
        pieces.flow.costs[first:] += pieces.slopes * (starts + stops) / 2
        pieces.flow.capacities[first:] = stops - starts
        return pieces, arcs, np.concatenate([np.zeros(first), starts])


def copy_loads(loads: Loads, originals: Indices) -> Loads:
    """For new arcs, each of which loads what its original did."""
    order = np.argsort(originals, kind="stable")
    firsts, ends = (np.searchsorted(originals[order], loads.arcs, side) for side in ("left", "right"))
    entries = np.repeat(np.arange(len(firsts)), ends - firsts)
    places = np.arange(len(entries)) + (ends - np.cumsum(ends - firsts))[entries]
    return Loads(loads.count, loads.rows[entries], order[places], loads.weights[entries])
