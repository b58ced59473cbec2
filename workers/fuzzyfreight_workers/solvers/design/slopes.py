"""Linear programs in which each switch is charged by the unit of its loads."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats, Mask

from ...formulation.program import Result
from ..flow import NetworkSimplex, get_minimums
from ..linear import solve_linear
from ..shared import add_prices, sum_loads
from .incumbent import Incumbent
from .tangents import price_convex

_MOST_ROUNDS = 30


class Linearisation:
    """Solves the program without its switches again and again, each time from the last solution."""

    def __init__(self, best: Incumbent, start: Result | None) -> None:
        self._best, program, switches = best, best.design.program, best.design.switches
        self._program = replace(program, switches=None, whole=False)
        self._simplex = NetworkSimplex(program.flow) if program.shared is None and program.convex is None else None
        self._last = start
        greatest = np.bincount(switches.owners, switches.ceilings, len(switches.costs))
        self.slopes: Floats = np.divide(switches.costs, greatest, np.zeros(len(greatest)), where=greatest > 0)
        """At first the least that each switch can cost for a unit, which makes the program a relaxation."""

    def solve(self, slopes: Floats, closed: Mask | None = None) -> Result:
        """With no flow through the switches that are `closed`. The result's bound is its value at these slopes."""
        best, flow, loads = self._best, self._program.flow, self._best.design.switches.loads
        owners = best.design.switches.owners
        costs, capacities = add_prices(flow.costs, loads, slopes[owners]), flow.capacities
        if closed is not None:
            capacities = capacities.copy()
            capacities[loads.arcs[closed[owners[loads.rows]]]] = 0
            if (capacities < get_minimums(flow)).any():
                return Result("infeasible")
        if self._simplex is None:
            program = replace(self._program, flow=replace(flow, costs=costs, capacities=capacities))
            result = solve_linear(program, best.control, self._last)
        else:
            self._simplex.update(costs, None if capacities is self._simplex.flow.capacities else capacities)
            result = self._simplex.solve(best.control)
        best.pivots += result.pivots
        if result.flows is None:
            return result
        self._last = result
        value = self._program.offset + costs @ result.flows + price_convex(self._program.convex, result.flows)
        return replace(result, bound=float(value))


def scale_slopes(best: Incumbent, linear: Linearisation, flows: Floats, deadline: float) -> Floats:
    """Kim and Pardalos's rule: charge each switch what it cost for a unit in the last plan that used it."""
    design, switches = best.design, best.design.switches
    slopes, seen = linear.slopes.copy(), set[float]()
    while len(seen) < _MOST_ROUNDS and (value := design.price(flows)) not in seen and not best.is_finished(deadline):
        seen.add(value)
        used = np.bincount(switches.owners, sum_loads(switches.loads, flows), len(slopes))
        np.divide(switches.costs * design.count_switches(flows), used, slopes, where=used > 0)
        if (found := linear.solve(slopes).flows) is None:
            break
        best.offer(flows := found)
    return flows
