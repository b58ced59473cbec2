"""Convex costs, taken apart at their corners into segments whose marginal cost is a straight line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...formulation.program import ConvexCosts


@dataclass(frozen=True, eq=False)
class Segments:
    """Stretches of flow, in order for each owner, over which the marginal cost rises from `costs` at `slopes`."""

    owners: Indices
    starts: Floats
    widths: Floats
    costs: Floats
    slopes: Floats

    @classmethod
    def from_costs(cls, convex: ConvexCosts, least: Floats, most: Floats) -> Segments:
        """Between these flows on the convex arcs. The owners are places in `convex.arcs`."""
        firsts, ends = convex.starts[:-1], convex.starts[1:]
        owners = np.repeat(np.arange(len(firsts)), ends - firsts + 1)
        lefts, rights = np.insert(convex.flows, firsts, -np.inf), np.insert(convex.flows, ends, np.inf)
        lows = np.insert(convex.marginals, firsts, convex.marginals[firsts])
        highs = np.insert(convex.marginals, ends, convex.marginals[ends - 1])
        starts, stops = np.maximum(lefts, least[owners]), np.minimum(rights, most[owners])
        kept = np.flatnonzero(stops > starts)
        slopes = np.maximum(highs - lows, 0)[kept] / (rights - lefts)[kept]
        costs = lows[kept] + slopes * np.where(slopes > 0, (starts - lefts)[kept], 0)
        return cls(owners[kept], starts[kept], stops[kept] - starts[kept], costs, slopes)

    def fill(self, flows: Floats) -> Floats:
        """Each segment's share of its owner's flow."""
        return np.clip(flows[self.owners] - self.starts, 0, self.widths)


def integrate_costs(convex: ConvexCosts, flows: Floats) -> Floats:
    """The convex cost of each of `convex.arcs`, at these flows on them."""
    parts = Segments.from_costs(convex, np.zeros(len(flows)), flows)
    costs = parts.widths * (parts.costs + parts.slopes * parts.widths / 2)
    return np.bincount(parts.owners, costs, len(flows)).astype(np.float64)


def find_marginals(convex: ConvexCosts, flows: Floats) -> Floats:
    """The convex cost of one more unit on each of `convex.arcs`, at these flows on them."""
    parts = Segments.from_costs(convex, flows, np.full(len(flows), np.inf))
    return parts.costs[np.searchsorted(parts.owners, np.arange(len(flows)))]
