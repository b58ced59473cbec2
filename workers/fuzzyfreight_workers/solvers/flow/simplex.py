"""The proved optimum of a minimum-cost flow."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...control import Control
from ...formulation.program import Flow, Result
from ..simplex.kernels.layout import EMPTY, FULL, UNLIMITED
from .basis import Basis
from .duals import cap_idle_costs, read_cut, read_potentials, sum_tree_costs
from .layout import NO_ARC
from .paths import find_paths
from .pivoting import OPTIMAL, PAUSED
from .refining import Digits
from .scaling import Units, get_minimums, sum_quantities


class NetworkSimplex:
    """Solves a flow, and solves it again from the last basis after each change.

    `start` gives flows to begin near. They need not be feasible, and only make the search shorter.
    """

    def __init__(self, flow: Flow, start: Floats | None = None) -> None:
        self.flow, self._basis = flow, Basis(flow)
        self._wanted = self._adopt(start)
        self._units: Units | None = None

    @property
    def tree_arcs(self) -> Indices:
        """The arcs of the last basis."""
        arcs = self._basis.tree.arc
        return np.extract(arcs != NO_ARC, arcs)

    def update(
        self, costs: Floats | None = None, capacities: Floats | None = None, minimums: Floats | None = None
    ) -> None:
        """Replaces whole arrays. One that was changed in place must be given again."""
        changes: dict[str, Any] = {"costs": costs, "capacities": capacities, "minimums": minimums}
        self.flow = replace(self.flow, **{name: array for name, array in changes.items() if array is not None})
        if capacities is not None or minimums is not None:
            self._drop_units()

    def solve(self, control: Control) -> Result:
        """Raises Cancelled if `control` says so. At its time limit, returns the flows so far if they are feasible."""
        flow, basis = self.flow, self._basis
        if (flow.capacities < get_minimums(flow)).any():
            return Result("infeasible")
        basis.pivots = 0
        result = self._optimise(flow.costs, control)
        if result.stop == "optimal" and result.flows is not None and result.potentials is not None:
            capped = cap_idle_costs(flow, result.flows, result.potentials)
            if capped is not None and (finer := self._optimise(capped, control)).stop == "optimal":
                result = finer
        return replace(result, pivots=basis.pivots)

    def _adopt(self, start: Floats | None) -> Indices:
        """Puts arcs at their nearer limits, and lists those wanted in the basis: free ones, then shortest paths."""
        flow, free, has_room = self.flow, np.zeros(0, np.int64), self.flow.capacities > 0
        if start is not None:
            has_room = np.maximum(start, 0) < flow.capacities
            self._basis.arcs.states[2 * start > get_minimums(flow) + flow.capacities] = FULL
            free = np.flatnonzero(has_room & (start > get_minimums(flow)))
        distances = np.full(len(flow.demands), np.inf)
        distances[-1] = 0
        paths = find_paths(flow.tails, flow.heads, np.where(has_room, flow.costs, np.inf), distances)
        return np.concatenate([free, paths[paths != NO_ARC]])

    def _drop_units(self) -> None:
        if self._units is not None:
            self._wanted, self._units = self.tree_arcs, None

    def _plant(self, total: float) -> Units:
        units, arcs = Units.from_flow(self.flow, total), self._basis.arcs
        demands = units.scale_limits(arcs.capacities)
        # What was full may have grown since, past what can be added up.
        full = np.flatnonzero(arcs.states == FULL)
        sizes = arcs.capacities[full].astype(np.float64)
        crowding = max(np.bincount(ends[full], sizes, 1).max() for ends in (arcs.tails, arcs.heads))
        arcs.states[full[(sizes > 2 * total * units.scale) | (crowding > UNLIMITED / 8)]] = EMPTY
        self._basis.plant(self._wanted, demands)
        return units

    def _optimise(self, costs: Floats, control: Control, total: float | None = None) -> Result:
        """`total` is a guess at the largest flow. Where a gaining cycle carries more, this starts again with more."""
        basis, digits = self._basis, Digits(costs, self._basis)
        if self._units is None:
            self._units = self._plant(total or sum_quantities(self.flow) or 1.0)
        else:
            basis.reprice()
        units = self._units
        while True:
            stop = basis.pivot(control)
            is_feasible = np.abs(basis.read_unplaced()[1]).sum(dtype=np.float64) <= units.tolerance
            if stop == OPTIMAL and is_feasible and basis.empty_artificial_arcs():
                continue
            flows = units.read_flows(basis)
            if stop == PAUSED:
                return Result("time", flows if is_feasible else None, sum_tree_costs(basis, costs))
            largest = flows.max(initial=0)
            if stop != OPTIMAL:
                cycle = basis.trace_cycle(stop)
                if digits.are_refined and abs(math.fsum(costs[cycle])) <= 1e-15 * np.abs(costs[cycle]).sum():
                    break  # It gains only in digits that are noise, as 0.3 - 0.1 - 0.2 does.
                if (largest := self._measure_cycle(cycle, units)) == math.inf:
                    return Result("unbounded", cycle=cycle)
            if largest > 2 * units.total:
                self._drop_units()
                return self._optimise(costs, control, 4 * largest)
            if not is_feasible:
                return Result("infeasible", potentials=read_cut(self.flow, basis, flows))
            if digits.are_enough(flows):
                break
            digits.add_more()
        return Result("optimal", flows, read_potentials(self.flow, basis, flows, costs))

    def _measure_cycle(self, cycle: Indices, units: Units) -> float:
        """About how much can go round a cycle that could take more than the units hold."""
        flow, arcs = self.flow, cycle[cycle != NO_ARC]
        is_directed = len(arcs) == len(cycle) and (flow.heads[arcs] == flow.tails[np.roll(arcs, -1)]).all()
        return float(flow.capacities[arcs].min()) if is_directed else UNLIMITED / units.scale
