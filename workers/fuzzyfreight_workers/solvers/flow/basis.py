"""A basis in whole numbers, and the kernels that move it."""

from __future__ import annotations

import math

import numpy as np

from fuzzyfreight._typing import Indices

from ...control import Control
from ...formulation.program import Flow
from ..simplex.kernels.layout import ARTIFICIAL, CLOSED, EMPTY, FULL, UNLIMITED, Array, make_tree
from .layout import NO_ARC, Arcs, Pricing, freeze_ends
from .pivoting import PAUSED, run_pivots
from .planting import list_nodes, settle_flows, span_forest, sum_paths, thread_tree


class Basis:
    """Its owner fills in the arcs' costs and capacities. Between calls, `order` and all potentials are up to date."""

    def __init__(self, flow: Flow) -> None:
        count, node_count = len(flow.tails), len(flow.demands)
        tails, heads = freeze_ends(flow)
        self.arcs = Arcs(tails, heads, np.zeros(count, np.int64), np.zeros(count, np.int64), np.ones(count, np.int8))
        self.tree, self.order = make_tree(node_count), np.empty(node_count - 1, np.uint32)
        self.pivots = self._cursor = 0
        self._weights = np.ones(node_count, np.uint32)
        self._weights[flow.tails] = self._weights[-1] = 2
        inner_count = int(np.count_nonzero(self._weights == 2))
        self.longest_path = min(2 * inner_count + 1, node_count)
        self._pricing = _choose_pricing(count, inner_count, node_count)

    @property
    def tops(self) -> Indices:
        """The nodes that hang by artificial arcs."""
        return np.flatnonzero(self.tree.arc[:-1] == NO_ARC)

    def plant(self, wanted: Indices, demands: Array) -> None:
        """Starts afresh from as many of the wanted arcs as can be in one basis. Other arcs stay empty or full."""
        tree, arcs, order = self.tree, self.arcs, self.order
        arcs.states[arcs.states == CLOSED] = EMPTY
        arcs.states[arcs.capacities == 0] = CLOSED
        wanted = wanted[arcs.states[wanted] != CLOSED].astype(np.int64)
        span_forest(tree, arcs.tails, arcs.heads, wanted, np.empty(2 * len(demands), np.int64), order)
        arcs.states[tree.arc[tree.arc != NO_ARC]] = EMPTY
        # An arc that cannot stay still says what its node's potential is likely to be, which guides the first pivots.
        tree.potential[:] = 0
        sum_paths(tree, arcs.heads, order, arcs.costs, tree.potential)
        full, needs = np.flatnonzero(arcs.states == FULL), demands.copy()
        np.add.at(needs, arcs.tails[full], arcs.capacities[full])
        np.subtract.at(needs, arcs.heads[full], arcs.capacities[full])
        settle_flows(tree, arcs, order, needs)
        tree.weight[:] = self._weights
        thread_tree(tree, order)
        tops = self.tops
        tree.cost[tops] = tree.potential[tops] + np.where(needs[tops] < 0, -ARTIFICIAL, ARTIFICIAL)
        self.reprice()

    def reprice(self) -> None:
        """Brings the tree up to date with the arcs' costs."""
        tree, arcs = self.tree, self.arcs
        is_real = tree.arc != NO_ARC
        tree.cost[is_real], tree.cost[-1] = arcs.costs[tree.arc[is_real]], 0
        tree.potential[:] = tree.cost
        sum_paths(tree, arcs.heads, self.order, arcs.costs, tree.potential)

    def pivot(self, control: Control) -> int:
        """Pivots to the end. Returns why it stopped, as `run_pivots` does: PAUSED means that time is up."""
        try:
            while True:
                stop, pivots, self._cursor = run_pivots(self.tree, self.arcs, self._pricing, self._cursor)
                self.pivots += pivots
                if control.must_stop(pivots) or stop != PAUSED:
                    return stop
        finally:
            list_nodes(self.tree, self.order)
            self.reprice()

    def read_tree_flows(self) -> tuple[Indices, Indices, Array, Array]:
        """The nodes that have real arcs, those arcs, 1 for each that runs down and -1 for up, and their flows."""
        tree = self.tree
        nodes = np.flatnonzero(tree.arc != NO_ARC)
        arcs = tree.arc[nodes]
        runs_down = self.arcs.heads[arcs] == nodes
        return nodes, arcs, 2 * runs_down - 1, np.where(runs_down, tree.room_up[nodes], tree.room_down[nodes])

    def read_unplaced(self) -> tuple[Indices, Array]:
        """The tops, and what their artificial arcs bring them: negative for what they take away."""
        tree, tops = self.tree, self.tops
        return tops, np.where(tree.cost[tops] > 0, tree.room_up[tops], -tree.room_down[tops])

    def empty_artificial_arcs(self) -> bool:
        """Forgets what they carry, and gives them one cost. Says whether that changed a cost."""
        tree, tops = self.tree, self.tops
        has_changed = bool((tree.cost[tops] != ARTIFICIAL).any())
        tree.cost[tops], tree.room_up[tops], tree.room_down[tops] = ARTIFICIAL, 0, UNLIMITED
        if has_changed:
            self.reprice()
        return has_changed

    def trace_cycle(self, arc: int) -> Indices:
        """The arcs of the cycle that an arc closes with the tree, in order from that arc."""
        tree, start, end = self.tree, self.arcs.tails[arc], self.arcs.heads[arc]
        up, down = [arc], []
        while start != end:
            if tree.weight[start] < tree.weight[end]:
                down.append(tree.arc[start])
                start = tree.parent[start]
            else:
                up.append(tree.arc[end])
                end = tree.parent[end]
        return np.array(up + down[::-1])


def _choose_pricing(arc_count: int, inner_count: int, node_count: int) -> Pricing:
    """The more nodes a pivot may move, the more it pays to choose it well."""
    block, keep = int(0.6 * math.sqrt(arc_count) + 2.5 * math.sqrt(inner_count)), int(0.8 * math.sqrt(inner_count)) + 1
    size = block + keep + 1
    return Pricing(block, keep, inner_count < node_count, np.empty(size, np.uint32), np.empty(size, np.int64))
