"""What `fully-fuzzy` and the AHP methods share: solve each run of layers, and add the results up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...plans import Blockage, Optimum, Plan, Potentials, Proposal
from ...solvers.simplex import optimise
from ..task import Task
from ..tracing import Tracer
from .layers import Layers
from .stack import Stack


def solve_layers(task: Task, layers: Layers, tracer: Tracer, solve: Callable[[Stack], Proposal]) -> Proposal:
    """`solve` gives the proposal for one run of layers."""
    parts: list[Proposal] = []
    plans: list[Plan] = []
    best: list[Plan] = []
    potentials = Potentials(np.zeros_like(layers.supply), np.zeros_like(layers.demand))
    for run in layers.list_runs():
        stack, tracer.layer = Stack(layers, run), run.start + 1
        parts.append(part := solve(stack))
        found = part.optimum
        if found.blockage is not None:
            ray = Potentials(np.zeros_like(layers.supply), np.zeros_like(layers.demand))
            stack.copy_potentials(stack.make_ray(found.blockage), ray)
            found = Optimum(True, blockage=_find_blocked_point(task, layers, ray))
        if part.plan is None or found.potentials is None:
            return tracer.attach(Proposal(optimum=found))
        plans += stack.split(part.plan)
        best += [] if found.plan is None else stack.split(found.plan)
        stack.copy_potentials(found.potentials, potentials)
    finished, starts = all(part.optimum.finished for part in parts), [part.start_value for part in parts]
    whole = Proposal(
        optimum=Optimum(finished, layers.add_up(best) if len(best) == len(plans) else None, potentials),
        warnings=tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        pivots=sum(part.pivots for part in parts),
        start_value=None if None in starts else sum(filter(None, starts), 0.0),
    )
    return tracer.attach(layers.attach(whole, layers.add_up(plans)))


def _find_blocked_point(task: Task, layers: Layers, ray: Potentials) -> Blockage:
    """A point that cannot be met even on its own is easier to understand than the ray."""
    for point in range(layers.shape.arity):
        found = optimise(layers.formulate_point(point), task.control)
        if found.blockage is not None:
            return replace(found.blockage, point=point)
        if not found.finished:
            return Blockage("layers", np.empty(0, np.int64), point, ray)
    return Blockage("layers", np.empty(0, np.int64), layers.shape.arity, ray)
