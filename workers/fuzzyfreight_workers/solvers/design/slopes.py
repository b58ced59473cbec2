"""Linear programs in which each switch is charged by the unit of its loads."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ...arrays import sum_by
from ...formulation.program import Flow, Result
from ..flow import NetworkSimplex, get_minimums
from ..linear import solve_linear
from ..shared import add_prices, sum_loads
from .incumbent import Incumbent
from .tangents import price_convex

_MOST_ROUNDS = 30


class Linearisation:
    """Solves the program without its switches again and again, each time from the last solution.

    A pure flow can be kept to a `core` of its arcs, which is faster.
    """

    def __init__(self, best: Incumbent, start: Result | None, core: Indices | slice = slice(None)) -> None:
        self._best, program, switches = best, best.design.program, best.design.switches
        self._program, self._last, self._core = replace(program, switches=None, whole=False), start, core
        self._simplex: NetworkSimplex | None = None
        greatest = sum_by(switches.owners, switches.ceilings, len(switches.costs))
        self.slopes: Floats = np.divide(switches.costs, greatest, np.zeros(len(greatest)), where=greatest > 0)
        """The least that each switch can cost for a unit. At these the program is a relaxation."""

    def solve(self, slopes: Floats, closed: Mask | None = None) -> Result:
        """With no flow through the switches that are `closed`. The result's bound is its value at these slopes."""
        program, switches = self._program, self._best.design.switches
        costs, capacities = (
            add_prices(program.flow.costs, switches.loads, slopes[switches.owners]),
            program.flow.capacities,
        )
        if closed is not None:
            capacities = capacities.copy()
            capacities[switches.loads.arcs[closed[switches.owners[switches.loads.rows]]]] = 0
            if (capacities < get_minimums(program.flow)).any():
                return Result("infeasible")
        flow = replace(program.flow, costs=costs, capacities=capacities)
        if program.shared is None and program.convex is None:
            result = self._solve_core(flow)
        else:
            result = solve_linear(replace(program, flow=flow), self._best.control, self._last)
        self._best.pivots += result.pivots
        if result.flows is None:
            return result
        self._last = result
        return replace(
            result, bound=program.offset + float(costs @ result.flows) + price_convex(program.convex, result.flows)
        )

    def _solve_core(self, flow: Flow) -> Result:
        core, flows = self._core, np.zeros(len(flow.costs))
        costs, capacities = flow.costs[core], flow.capacities[core]
        if self._simplex is None:
            part = Flow(flow.demands, flow.tails[core], flow.heads[core], costs, capacities, get_minimums(flow)[core])
            self._simplex = NetworkSimplex(part)
        else:
            self._simplex.update(
                costs, None if np.array_equal(capacities, self._simplex.flow.capacities) else capacities
            )
        result = self._simplex.solve(self._best.control)
        if result.flows is None:
            return result
        flows[core] = result.flows
        return replace(result, flows=flows)


def scale_slopes(best: Incumbent, linear: Linearisation, flows: Floats, deadline: float) -> Floats:
    """Kim and Pardalos's rule: charge each switch what it cost for a unit in the last plan that used it."""
    design, switches = best.design, best.design.switches
    slopes, seen = linear.slopes.copy(), set[float]()
    while len(seen) < _MOST_ROUNDS and (value := design.price(flows)) not in seen and not best.is_finished(deadline):
        seen.add(value)
        used = sum_by(switches.owners, sum_loads(switches.loads, flows), len(slopes))
        np.divide(switches.costs * design.count_switches(flows), used, slopes, where=used > 0)
        if (found := linear.solve(slopes).flows) is None:
            break
        best.offer(flows := found)
    return flows
