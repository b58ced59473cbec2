"""`exact`, for a network: the least cost; in a best effort, among the plans that deliver the most."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..control import Control
from ..formulation.network import NetworkModel
from ..formulation.program import Program, Result
from ..routing import NetworkProposal
from ..solvers.highs import HighsError
from ..solvers.linear import solve_linear


def solve_network(model: NetworkModel, control: Control, gap: float | None, start: Result | None) -> NetworkProposal:
    program, unmet = model.program, model.demand.unmet
    if unmet is None:
        return model.read(_solve(program, control, gap, start))
    control.stage("delivering", "Finding the most that can be delivered")
    effort = _solve(_count_only(program, unmet, model.demand.beyond_supply), control.share(0.5), None, start)
    if effort.flows is None:
        return model.read(effort)
    control.stage("solving", "Finding the least cost")
    # The first plan's own sum may be a last digit short of what the second needs.
    for margin in (0, 1e-11 * float(program.flow.demands[:-1].sum())):
        capacities = program.flow.capacities.copy()
        capacities[unmet] = effort.flows[unmet] + margin
        result = _solve(replace(program, flow=replace(program.flow, capacities=capacities)), control, gap, effort)
        if result.stop != "infeasible":
            break
    if result.flows is None and result.stop != "unbounded":
        result = Result("time" if result.stop == "time" else "rounding", effort.flows)
    return replace(model.read(result), effort=model.read(effort), pivots=effort.pivots + result.pivots)


def _solve(program: Program, control: Control, gap: float | None, start: Result | None) -> Result:
    try:
        return _choose_solver(program, control, gap, start)
    except HighsError:
        return Result("rounding")


def _choose_solver(program: Program, control: Control, gap: float | None, start: Result | None) -> Result:
    if program.switches is None and not program.whole:
        return solve_linear(program, control, start)
    relaxed = replace(program, switches=None, whole=False)
    if program.switches is None and program.convex is None:  # Where the relaxation is whole, its duals are the proof.
        start = solve_linear(relaxed, control, start)
        if start.flows is None or not (start.flows % 1).any():
            return start
    from ..solvers.design import solve_design  # Most networks never need it, and it is slow to import.

    result = solve_design(program, control, gap or 0.0, start)
    if result.stop == "infeasible" and result.potentials is None:  # Duals can name the bottleneck; a search cannot.
        proof = solve_linear(replace(relaxed, convex=None), control)
        return proof if proof.stop == "infeasible" else result
    return result


def _count_only(program: Program, arc: int, offset: float) -> Program:
    """The same limits, with no cost but 1 for each unit on this arc."""
    costs, switches = np.zeros(len(program.flow.costs)), program.switches
    costs[arc] = 1
    if switches is not None:
        restricts = switches.floors.any() or len(switches.quotas)
        switches = replace(switches, costs=np.zeros(len(switches.costs))) if restricts else None
    return replace(program, flow=replace(program.flow, costs=costs), offset=offset, convex=None, switches=switches)
