"""The proved optimum of a flow with shared limits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Control
from ...formulation.program import Flow, Result, SharedLimits
from ..flow import NetworkSimplex
from ..highs import HighsError, Model
from .decomposition import Relaxation, decompose
from .programme import Scales, build_programme, read_prices, snap_to_limits, sum_loads

WORTH_DECOMPOSING = 4000  # Arcs.
_VAST = 2.0**30  # In scaled units, in which all quantities add up to about 2**14.
_MANY_LOADS = 1000  # From which an interior point method beats the dual simplex.
_INTERIOR = {"solver": "ipm", "presolve": "on"}
_SECOND_TRY = {"primal_feasibility_tolerance": 1e-8, "dual_feasibility_tolerance": 1e-8}


def solve_shared(flow: Flow, shared: SharedLimits, control: Control, start: Result) -> Result:
    """Raises HighsError if the figures span more digits than HiGHS can cope with."""
    scales = Scales.from_flow(flow)
    (flow, shared), start = scales.apply(flow, shared), scales.convert(start, 1)
    if (shared.minimums > shared.capacities).any():
        return Result("infeasible")
    # A limit such as 1e15, which stands for none, would swamp HiGHS's sums. Only a gaining cycle can reach one.
    open_flow = replace(flow, capacities=_drop_vast(flow.capacities))
    result = _solve(open_flow, replace(shared, capacities=_drop_vast(shared.capacities)), control, start)
    flows = np.zeros(len(flow.tails)) if result.flows is None else result.flows
    if result.stop == "unbounded" or (flows > _VAST).any() or (sum_loads(shared.loads, flows) > _VAST).any():
        result = _solve(flow, shared, control, start)
    return scales.convert(result, -1)


def _drop_vast(capacities: Floats) -> Floats:
    return np.where(capacities > _VAST, np.inf, capacities)


def _solve(flow: Flow, shared: SharedLimits, control: Control, start: Result) -> Result:
    relaxation = Relaxation(flow, shared, control, start.flows)
    prices = np.zeros(shared.loads.count) if start.prices is None else read_prices(shared, -start.prices)
    relaxed = relaxation.solve(prices)
    result: Result | None = None
    if relaxed.stop == "infeasible":
        result = replace(relaxed, prices=0 * prices)
    elif relaxed.stop == "unbounded":
        result = _find_gaining_cycle(flow, shared, control)
    elif relaxed.stop == "time" or relaxed.flows is None:
        result = replace(relaxed, flows=None)
    elif not relaxation.measure_excess(relaxed.flows, prices).any():
        result = relaxed
    elif len(flow.tails) >= WORTH_DECOMPOSING:
        paid = np.abs(flow.costs[(relaxed.flows > 0) & (flow.costs != 0)])
        typical = float(np.median(paid)) if len(paid) else 1.0
        result = decompose(relaxation, prices, typical / (8 if start.prices is None else 256))
    return replace(result or _solve_whole(relaxation), pivots=relaxation.pivots)


def _find_gaining_cycle(flow: Flow, shared: SharedLimits, control: Control) -> Result | None:
    """One that no shared capacity limits."""
    capacities = np.where(flow.capacities < np.inf, 0, np.inf)
    capacities[shared.loads.arcs[shared.capacities[shared.loads.rows] < np.inf]] = 0
    found = NetworkSimplex(Flow(0 * flow.demands, flow.tails, flow.heads, flow.costs, capacities)).solve(control)
    return found if found.stop == "unbounded" else None


def _solve_whole(relaxation: Relaxation) -> Result:
    """On HiGHS. The simplex then gives the potentials for its prices, as exact and as telling as a pure flow's."""
    flow, shared, root = relaxation.flow, relaxation.shared, len(relaxation.flow.demands) - 1
    programme = build_programme(flow, shared)
    for options in (_INTERIOR if shared.loads.count >= _MANY_LOADS else {}, _SECOND_TRY):
        answer = Model(programme, **options).solve(relaxation.control)
        relaxation.pivots += answer.pivots
        flows = snap_to_limits(flow, answer.columns) if len(answer.columns) else None
        if answer.stop == "limit":
            return Result("time", flows)
        duals = answer.row_duals if answer.stop == "optimal" else answer.ray
        if answer.stop in ("optimal", "infeasible") and len(duals):
            potentials, prices = np.append(duals[:root], 0.0), read_prices(shared, duals[root:])
            if answer.stop == "infeasible":
                return Result("infeasible", None, potentials, prices)
            relaxed = relaxation.solve(prices)
            return Result("optimal", flows, relaxed.potentials if relaxed.stop == "optimal" else potentials, prices)
    raise HighsError("HiGHS could not solve the programme: the figures may span too many digits")
