"""Some arcs of a flow that close no cycle."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...formulation.program import Flow
from ..simplex.kernels.layout import make_tree
from .layout import NO_ARC, freeze_ends
from .planting import span_forest, sum_paths, sum_subtrees


def find_needs(flow: Flow, flows: Floats) -> Floats:
    """What each node still lacks with these flows on the first arcs."""
    tails, heads, count = flow.tails[: len(flows)], flow.heads[: len(flows)], len(flow.demands)
    return flow.demands + np.bincount(tails, flows, count) - np.bincount(heads, flows, count)


class Forest:
    """`tops` names each node's tree by one of its nodes: the root, for the root's."""

    def __init__(self, flow: Flow, arcs: Indices) -> None:
        count = len(flow.demands)
        tails, heads = freeze_ends(flow)
        self._flow, self._tree, self._order = flow, make_tree(count), np.empty(count - 1, np.uint32)
        span_forest(self._tree, tails, heads, arcs.astype(np.int64), np.empty(2 * count, np.int64), self._order)
        self.tops = np.arange(count)
        sum_paths(self._tree, heads, self._order, np.zeros(len(heads), np.int64), self.tops)

    def balance(self, flows: Floats) -> Floats:
        """Changes the flows on the forest, whatever their limits, to meet the demands of all nodes but the tops."""
        flow, needs = self._flow, find_needs(self._flow, flows)
        nodes = np.flatnonzero(self._tree.arc != NO_ARC)
        sum_subtrees(self._tree.parent, self._order, needs)
        arcs = self._tree.arc[nodes]
        flows[arcs] += np.where(flow.heads[arcs] == nodes, needs[nodes], -needs[nodes])
        return flows
