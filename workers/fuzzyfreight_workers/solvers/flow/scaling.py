"""Turns a flow's quantities into whole numbers, and back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...formulation.program import Flow
from ..simplex.kernels.layout import FULL, UNLIMITED, Array
from ..simplex.scaling import find_binary_scale, find_decimal_scale, freeze
from .basis import Basis
from .planting import sum_subtrees

_BITS = 56
_ROUNDING = 2.0**-48  # Of the figures in a sum: what a few operations on each of them may have lost.


def get_minimums(flow: Flow) -> Floats:
    return np.broadcast_to(0.0, len(flow.tails)) if flow.minimums is None else flow.minimums


def sum_quantities(flow: Flow) -> float:
    """The most that an arc need carry, unless a cycle gains."""
    return float(np.abs(flow.demands).sum() + (0 if flow.minimums is None else np.abs(flow.minimums).sum()))


def sum_at_nodes(flow: Flow, arcs: Indices, amounts: Array, needs: Array) -> Array:
    """Adds what these arcs take from their tails to `needs`, less what they bring to their heads."""
    np.add.at(needs, flow.tails[arcs], amounts)
    np.subtract.at(needs, flow.heads[arcs], amounts)
    return needs


@dataclass(frozen=True, eq=False)
class Units:
    """A scale for flows of up to twice `total`. A decimal one is exact, so that 0.1 + 0.2 meets a demand of 0.3."""

    flow: Flow
    total: float
    scale: float
    is_exact: bool

    @classmethod
    def from_flow(cls, flow: Flow, total: float) -> Units:
        signed = [flow.demands[:-1]] + ([] if flow.minimums is None else [flow.minimums])
        figures = [*map(np.abs, signed), flow.capacities]
        for parts in (1, 3):  # Rankings often give thirds.
            multiples = [freeze(array if parts == 1 else array * parts, np.float64) for array in figures]
            if scale := find_decimal_scale(multiples, total * parts):
                return cls(flow, total, scale * parts, is_exact=True)
        return cls(flow, total, find_binary_scale(_BITS, total), is_exact=False)

    @property
    def tolerance(self) -> float:
        """How many units may go unplaced through rounding alone."""
        return 0 if self.is_exact else self.total * self.scale * _ROUNDING + len(self.flow.demands)

    def round(self, quantities: Floats) -> Array:
        scaled = np.minimum(quantities, UNLIMITED / self.scale)
        scaled *= self.scale
        return np.rint(scaled, out=scaled).astype(np.int64)

    def scale_limits(self, capacities: Array) -> Array:
        """Fills `capacities`, and returns the demands, both net of the minimums."""
        flow = self.flow
        capacities[:], demands = self.round(flow.capacities), self.round(flow.demands)
        if flow.minimums is not None:
            arcs = np.flatnonzero(flow.minimums)
            minimums = self.round(flow.minimums[arcs])
            capacities[arcs] = np.clip(capacities[arcs] - minimums, 0, UNLIMITED)
            sum_at_nodes(flow, arcs, minimums, demands)
        return demands

    def read_flows(self, basis: Basis) -> Floats:
        """An arc at a limit has exactly that limit."""
        flow, (nodes, arcs, signs, amounts) = self.flow, basis.read_tree_flows()
        flows = get_minimums(flow).astype(np.float64)
        np.copyto(flows, flow.capacities, where=basis.arcs.states == FULL)
        least, most = flows[arcs], flow.capacities[arcs]
        errors, noise = (0.0, 0.0) if self.is_exact else self._sum_rounding(basis, flows)[:, nodes]
        found = (self.round(least) + amounts + signs * errors) / self.scale
        margin = noise + np.abs(found) * 2.0**-51
        flows[arcs] = np.where(found <= least + margin, least, np.where(found >= most - margin, most, found))
        return flows

    def _sum_rounding(self, basis: Basis, limits: Floats) -> Floats:
        """For each subtree: the units that rounding took from its need, and how much of that need may be noise.

        Giving the first back keeps every digit of a small quantity that stands beside a vast one.
        """
        flow, arcs = self.flow, np.flatnonzero(limits != 0)
        errors, limit_errors = (x * self.scale - self.round(x) for x in (flow.demands, limits[arcs]))
        noise = np.abs(flow.demands)
        for ends in (flow.tails, flow.heads):
            np.add.at(noise, ends[arcs], np.abs(limits[arcs]))
        sums = np.array([sum_at_nodes(flow, arcs, limit_errors, errors), noise * _ROUNDING])
        for values in sums:
            sum_subtrees(basis.tree.parent, basis.order, values)
        return sums
