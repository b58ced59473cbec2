"""The solver for each program that has no whole-number decisions."""

from __future__ import annotations

from contextlib import nullcontext

from ..compiler import interpret, is_worth_interpreting
from ..control import Control
from ..formulation.program import Program, Result
from .convex import solve_convex
from .flow import NetworkSimplex
from .shared import solve_shared

_TINY = 1000  # Nodes and arcs, which Python alone solves sooner than Numba loads.


def solve_linear(program: Program, control: Control, start: Result | None = None) -> Result:
    """The optimum with its duals, or the proof that there is none. The result is not yet checked.

    `start` may come from any program with the same arcs, and may be infeasible. It only makes the search shorter.
    Raises Cancelled if `control` says so. At its time limit, returns what there is.
    """
    flow, start = program.flow, start or Result("time")
    with interpret() if len(flow.demands) + len(flow.tails) <= _TINY and is_worth_interpreting() else nullcontext():
        if program.convex is not None:
            return solve_convex(flow, program.shared, program.convex, control, start)
        if program.shared is not None:
            return solve_shared(flow, program.shared, control, start)
        return NetworkSimplex(flow, start.flows).solve(control)
