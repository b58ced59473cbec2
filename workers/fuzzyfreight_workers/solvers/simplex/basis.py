"""A basis under the simplex's hands: planting it, pricing against it, pivoting it and reading it."""

from __future__ import annotations

import time

import numpy as np

from ...control import Control
from .kernels.layout import ARTIFICIAL, EMPTY, FULL, Array, Shortlist, Table, make_shortlist, make_tree
from .kernels.pricing import fill_shortlist, price_arcs, read_potentials
from .kernels.simplex import run_pivots
from .kernels.start import plant

_SLICE_SECONDS = 0.03
_LONGEST_SLICE = 2048


class Basis:
    """A strongly feasible tree for one scaled table. Until `plant` is called, every node hangs from the root."""

    def __init__(self, table: Table) -> None:
        self.table, self.root = table, table.source_count
        self.tree = make_tree(len(table.quantities))
        self.tree.parent.fill(self.root)
        self.tree.arc.fill(-1 - self.root)
        self.slack_arcs = -1 - np.flatnonzero(table.slack_costs < ARTIFICIAL)
        self.pivots = 0
        self.planted, self._slice = False, 256

    def plant(self, lanes: Array) -> None:
        """Starts afresh, shipping greedily on these lanes in turn."""
        if self.planted and len(self.table.capacities):
            self.table.states[self.table.states == FULL] = EMPTY
        scratch = np.empty((2, len(self.table.quantities)), np.int64)
        plant(self.table, self.tree, np.array(lanes, np.int64), scratch[0], scratch[1])
        self.planted = True

    def read_potentials(self) -> Array:
        potentials = np.empty(len(self.table.quantities), np.int64)
        read_potentials(self.tree, self.root, potentials)
        return potentials

    def read_flows(self) -> Array:
        """The flow on each node's arc to its parent."""
        return np.concatenate([self.tree.room_down[: self.root], self.tree.room_up[self.root :]])

    def list_arcs(self) -> Array:
        return np.concatenate([np.arange(len(self.table.costs)), self.slack_arcs])

    def price(self, potentials: Array, arcs: Array) -> Array:
        """Each arc's reduced cost in the direction in which it can move; infinite if it cannot enter the tree."""
        gains = np.empty(len(arcs))
        price_arcs(self.table, self.tree, potentials, arcs, gains)
        return gains

    def shortlist(self, arcs: Array) -> Shortlist:
        """Those of `arcs` that can enter the tree."""
        shortlist = make_shortlist(len(arcs))
        count = fill_shortlist(self.table, self.tree, arcs, shortlist, 0)
        return Shortlist(*[column[:count] for column in shortlist])

    def pivot_among(self, shortlist: Shortlist, count: int, block: int, control: Control) -> bool:
        """Pivots until no arc on the shortlist improves, pricing `block` at a time. False if time ran out first."""
        cursor = 0
        while True:
            began, most = time.perf_counter(), self._slice
            done, cursor = run_pivots(self.tree, shortlist, self.table.states, self.root, count, block, cursor, most)
            self.pivots += done
            if control.must_stop(done) or done < most:
                return done < most
            slow = time.perf_counter() - began > _SLICE_SECONDS
            self._slice = max(most // 2, 1) if slow else min(most * 2, _LONGEST_SLICE)
