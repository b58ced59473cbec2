"""Outer approximation: a convex cost lies above its tangents at the corners, and more corners bring them closer."""

from __future__ import annotations

import math

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...formulation.program import ConvexCosts
from ..convex import integrate_costs


def price_convex(convex: ConvexCosts | None, flows: Floats) -> float:
    return 0.0 if convex is None else float(integrate_costs(convex, flows[convex.arcs]).sum())


def cut_segments(convex: ConvexCosts) -> tuple[Indices, Floats]:
    """For each corner, its convex term, and how much flow its tangent is the highest for. Neighbours meet halfway."""
    owners, widths, _ = _find_pieces(convex)
    before = np.roll(widths, 1) / 2
    before[convex.starts[:-1]] = convex.flows[convex.starts[:-1]]
    return owners, before + widths / 2


def add_corners(convex: ConvexCosts, flows: Floats) -> ConvexCosts:
    """The same costs, with tangents at these flows too."""
    owners, widths, _ = _find_pieces(convex)
    return _split_pieces(convex, (flows[convex.arcs][owners] - convex.flows) / np.where(widths > 0, widths, math.inf))


def halve_pieces(convex: ConvexCosts) -> ConvexCosts:
    return _split_pieces(convex, np.full(len(convex.flows), 0.5))


def _split_pieces(convex: ConvexCosts, shares: Floats) -> ConvexCosts:
    _, widths, rises = _find_pieces(convex)
    split = np.flatnonzero((rises > 0) & (widths > 0) & (shares > 1e-7) & (shares < 1 - 1e-7))
    return ConvexCosts(
        convex.arcs,
        convex.starts + np.searchsorted(split, convex.starts),
        np.insert(convex.flows, split + 1, convex.flows[split] + shares[split] * widths[split]),
        np.insert(convex.marginals, split + 1, convex.marginals[split] + shares[split] * rises[split]),
    )


def _find_pieces(convex: ConvexCosts) -> tuple[Indices, Floats, Floats]:
    """For each corner, its convex term, and how far the flow and the marginal cost go on to the next corner."""
    widths, rises = np.diff(convex.flows, append=0), np.diff(convex.marginals, append=0)
    widths[convex.starts[1:] - 1], rises[convex.starts[1:] - 1] = math.inf, 0
    return np.repeat(np.arange(len(convex.arcs)), np.diff(convex.starts)), widths, rises
