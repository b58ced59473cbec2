"""A basis under the simplex's hands: planting it, pricing against it, pivoting it and reading it."""

from __future__ import annotations

import math
import time

import numpy as np

from ..control import Control
from ..kernels.layout import ARTIFICIAL, EMPTY, FULL, Array, Table, new_shortlist, new_tree
from ..kernels.pricing import STRETCH, Picks, fill_shortlist, gather, read_potentials, scan_list, scan_table
from ..kernels.simplex import run_pivots
from ..kernels.start import plant

_SLICE_SECONDS = 0.03
TUNE = {"block": 0.5}


class Basis:
    """A strongly feasible tree for one scaled table. Until `plant` is called, every node hangs from the root."""

    def __init__(self, table: Table) -> None:
        self.table, self.root = table, table.source_count
        self.tree = new_tree(len(table.quantities))
        self.tree.parent.fill(self.root)
        self.pivots = 0
        self._slice = 256
        slack = np.flatnonzero(table.slack_costs < ARTIFICIAL)
        self.slack_nodes = slack[(slack < self.root) | (table.quantities[slack] > 0)]

    def plant(self, lanes: Array) -> None:
        """Starts afresh, shipping greedily on these lanes in turn."""
        if self.pivots and len(self.table.capacities):
            self.table.states[self.table.states == FULL] = EMPTY
        scratch = np.empty((2, len(self.table.quantities)), np.int64)
        plant(self.table, self.tree, np.require(lanes, np.int64, "CW"), scratch[0], scratch[1])

    def potentials(self) -> Array:
        potentials = np.empty(len(self.table.quantities), np.int64)
        read_potentials(self.tree, self.root, potentials)
        return potentials

    def flows(self) -> Array:
        """The flow on each node's arc to its parent."""
        return np.concatenate([self.tree.room_down[: self.root], self.tree.room_up[self.root :]])

    def price(self, potentials: Array, row_slots: int, column_slots: int, bar: float) -> tuple[Array, Array]:
        """Each node's best arcs outside the tree whose gain is below `bar`, and their gains."""
        table = self.table
        rows, columns = _picks(table.source_count, row_slots, bar), _picks(table.destination_count, column_slots, bar)
        if len(table.lane_sources):
            scan_list(table, self.tree, potentials, rows, columns)
        else:
            rough = potentials.astype(np.float64)
            idle = table.quantities[self.root + 1 :] == 0
            rough[self.root + 1 :][idle] = 0
            largest = float(np.abs(rough).max())
            rough[self.root + 1 :][idle] = np.inf
            flags = np.empty(STRETCH, np.uint8)
            margin = largest * 2.0**-50 if largest >= 2.0**51 else 0.0
            scan_table(table, self.tree, potentials, rough, margin, rows, columns, flags, flags.view(np.uint64))
        slack_arcs, slack_gains = self._price_slack(potentials, bar)
        size = int(rows.filled.sum() + columns.filled.sum())
        arcs, gains = np.empty(size, np.int64), np.empty(size)
        count = gather(table, rows, columns, arcs, gains)
        return np.concatenate([arcs[:count], slack_arcs]), np.concatenate([gains[:count], slack_gains])

    def _price_slack(self, potentials: Array, bar: float) -> tuple[Array, Array]:
        nodes = self.slack_nodes
        gains = self.table.slack_costs[nodes] + np.where(nodes < self.root, -potentials[nodes], potentials[nodes])
        worthy = gains < bar
        return -1 - nodes[worthy], gains[worthy]

    def pivot_among(self, arcs: Array, control: Control) -> bool:
        """Pivots until no arc among these, or among those that leave, improves. False if time ran out first."""
        shortlist = new_shortlist(len(arcs))
        count = fill_shortlist(self.table, self.tree, arcs, shortlist)
        block, cursor = max(int(TUNE["block"] * math.sqrt(count)), 10), 0
        while True:
            began, most = time.perf_counter(), self._slice
            done, cursor = run_pivots(self.tree, shortlist, self.table.states, self.root, count, block, cursor, most)
            self.pivots += done
            stop = control.must_stop(done)
            if done < most or stop:
                return done < most
            slow = time.perf_counter() - began > _SLICE_SECONDS
            self._slice = max(most // 2, 1) if slow else min(most * 2, 4096)


def _picks(nodes: int, slots: int, bar: float) -> Picks:
    bars = np.full(nodes, bar if slots else -np.inf)
    return Picks(np.empty((nodes, slots)), np.empty((nodes, slots), np.int64), np.zeros(nodes, np.int64), bars)
