"""The best plan and the best bound so far."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Control
from ...formulation.program import Result
from ..flow import get_minimums
from ..highs import HighsError
from ..linear import solve_linear
from ..shared import sum_loads
from .design import TOLERANCE, Design
from .rounding import round_flows

OPTIMAL_GAP = 9e-7
"""A little under the promised 1e-6, since the checker prices the plan in its own way."""
_ROUNDING = 1e-11


class Incumbent:
    def __init__(self, design: Design, control: Control, gap: float) -> None:
        self.design, self.control, self._gap = design, control, max(gap * (1 - 1e-9), OPTIMAL_GAP)
        self.flows: Floats | None = None
        self.value, self.bound, self.pivots = math.inf, -math.inf, 0
        self.size = 0.0
        """What the rounding of the value is a share of."""

    def is_finished(self, deadline: float = math.inf) -> bool:
        """Whether the gap is closed, time is up, or the clock has passed `deadline`. Raises Cancelled."""
        return self.control.must_stop() or self.is_within(self.bound, self._gap) or self.control.elapsed >= deadline

    def is_within(self, bound: float, gap: float = OPTIMAL_GAP) -> bool:
        if self.flows is None:
            return bound == math.inf
        return self.value - bound <= max(gap * abs(self.value), _ROUNDING * self.size)

    def offer(self, flows: Floats) -> float:
        """Takes flows that keep the linear constraints. Gives their value, which is infinite if they are no plan."""
        design = self.design
        value = design.price(flows) if design.is_plan(flows) else math.inf
        if value < self.value:
            self.flows, self.value, self.size = flows.copy(), value, design.measure(flows)
            self._report()
        return value

    def settle(self, flows: Floats, counts: Floats | None = None) -> None:
        """Solves exactly for the switches that rough `flows` use, so that nothing passes one that is off."""
        design = self.design
        program = design.fix_switches(design.count_switches(flows) if counts is None else counts)
        if design.program.whole:
            self._offer_whole(np.rint(flows) + 0.0)
        if (get_minimums(program.flow) > program.flow.capacities).any():
            return
        with contextlib.suppress(HighsError):
            result = solve_linear(program, self.control, Result("time", flows))
            self.pivots += result.pivots
            if design.program.whole:
                for rounded in round_flows(program, result, self.control):
                    self._offer_whole(rounded)
            elif result.flows is not None:
                self.offer(result.flows)

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._report()

    def conclude(self) -> Result:
        bound = min(self.bound, self.value) if self.bound > -math.inf else None
        if self.flows is None:
            if self.bound == math.inf:
                return Result("infeasible")
            if not self.control.must_stop():
                raise HighsError("HiGHS found no plan that holds exactly: the figures may span too many digits")
            return Result("time", bound=bound)
        if self.is_within(self.bound):
            exact = self.value if self.is_within(self.bound, 0) else bound
            return Result("optimal", self.flows, bound=exact, pivots=self.pivots)
        is_early = self.is_within(self.bound, self._gap) or not self.control.must_stop()
        return Result("gap" if is_early else "time", self.flows, bound=bound, pivots=self.pivots)

    def _offer_whole(self, flows: Floats) -> None:
        flow, shared = self.design.program.flow, self.design.shared
        inflow, outflow = (np.bincount(ends, flows, len(flow.demands)) for ends in (flow.heads, flow.tails))
        loads = sum_loads(shared.loads, flows)
        if (
            np.array_equal((inflow - outflow)[:-1], flow.demands[:-1])
            and ((get_minimums(flow) <= flows) & (flows <= flow.capacities)).all()
            and ((shared.minimums * (1 - TOLERANCE) <= loads) & (loads <= shared.capacities * (1 + TOLERANCE))).all()
        ):
            self.offer(flows)

    def _report(self) -> None:
        self.control.report_plan(self.value, min(self.bound, self.value))
