"""The few arcs that a search for plans needs to look at. No bound rests on these choices."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ..bounds.lagrangian import Guide
from ..design import Design

_PER_NODE = 10


def choose_candidates(design: Design, guide: Guide) -> Mask:
    """The arcs that the relaxation uses or likes best, into each node and out of it, and all that touch the root."""
    flow, root = design.program.flow, len(design.program.flow.demands) - 1
    ranking = np.argsort(guide.regrets[: len(flow.costs)])
    chosen: Mask = (flow.tails == root) | (flow.heads == root) | (guide.levels[: len(ranking)] > 0)
    for ends in (flow.heads, flow.tails):
        order = ranking[np.argsort(ends[ranking], kind="stable")]
        ranks = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
        chosen[order[ranks < _PER_NODE]] = True
    return chosen & (design.capacities > 0)


def choose_core(design: Design, guide: Guide, flows: Floats) -> Indices:
    """The arcs that might pay if their site were open, with those that `flows` use and all that no site owns."""
    reduced, links = guide.reduced_costs[: len(flows)], design.links
    count = min(2 * int((reduced < 0).sum()) + _PER_NODE * len(design.program.flow.demands), len(flows) - 1)
    chosen = np.ones(len(flows), bool)
    chosen[links.arcs[links.is_implied]] = False
    return np.flatnonzero(chosen | (flows > 0) | (reduced <= np.partition(reduced, count)[count]))
