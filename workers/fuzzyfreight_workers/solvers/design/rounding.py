"""Whole units near a plan that splits some."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Control
from ...formulation.program import Program, Result
from ..flow import NetworkSimplex
from ..linear import solve_linear
from ..shared import sum_loads

_MOST_ROUNDS = 8


def round_flows(program: Program, result: Result, control: Control) -> Iterator[Floats]:
    """Roundings of a linear program's solution, until one keeps the shared limits.

    Each flow can go up or down to a whole number with every node still in balance. Where that breaks a shared limit,
    the program is solved again with a wider margin there.
    """
    limits = program.shared
    for attempt in range(_MOST_ROUNDS):
        if result.flows is None:
            return
        near = replace(program.flow, minimums=np.floor(result.flows + 1e-9), capacities=np.ceil(result.flows - 1e-9))
        if (flows := NetworkSimplex(near).solve(control).flows) is None:
            return
        yield flows
        if limits is None or program.shared is None:
            return
        loads = sum_loads(limits.loads, flows)
        over, under = np.maximum(loads - limits.capacities, 0), np.maximum(limits.minimums - loads, 0)
        if not (over + under > 1e-10 * loads).any():
            return
        minimums, capacities = (
            program.shared.minimums + 2**attempt * under,
            program.shared.capacities - 2**attempt * over,
        )
        program = replace(program, shared=replace(limits, minimums=minimums, capacities=capacities))
        result = solve_linear(program, control, result)
