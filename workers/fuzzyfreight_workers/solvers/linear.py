"""The solver for each program that has no whole-number decisions."""

from __future__ import annotations

from ..control import Control
from ..formulation.program import Program, Result
from .convex import solve_convex
from .flow import NetworkSimplex
from .shared import solve_shared


def solve_linear(program: Program, control: Control, start: Result | None = None) -> Result:
    """The optimum with its duals, or the proof that there is none. The result is not yet checked.

    `start` may come from any program with the same arcs, and may be infeasible. It only makes the search shorter.
    Raises Cancelled if `control` says so. At its time limit, returns what there is.
    """
    start = start or Result("time")
    if program.convex is not None:
        return solve_convex(program.flow, program.shared, program.convex, control, start)
    if program.shared is not None:
        return solve_shared(program.flow, program.shared, control, start)
    return NetworkSimplex(program.flow, start.flows).solve(control)
