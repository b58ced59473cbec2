"""`fully-fuzzy`: the fuzzy shipments, none negative, whose fuzzy total ranks lowest.

1. Split the problem into layers: the first point of each supply and demand, and the steps from point to point.
2. Solve each layer exactly; where stock or demand carries from one to the next, solve them as one tableau.
3. Add the layers up into fuzzy shipments.
"""

from __future__ import annotations

from ...plans import Proposal
from ...solvers.simplex import optimise
from ..cells import Shipments
from ..solved import record_optimum
from ..task import Task
from ..tracing import Tracer
from .layers import Layers
from .runs import solve_layers
from .stack import Stack


def run(task: Task) -> Proposal:
    layers, tracer = Layers(task), Tracer(task)

    def solve(stack: Stack) -> Proposal:
        best = Proposal.from_optimum(optimise(stack.tableau, task.control))
        if best.plan is not None and len(stack.run) == 1:
            record_optimum(tracer, stack.tableau, best.plan, best.optimum.potentials)
        elif best.plan is not None and tracer.enabled:
            for layer, plan in zip(stack.run, stack.split(best.plan), strict=True):
                tracer.layer = layer + 1
                shipments = Shipments(*layers.lanes.find_ends(plan.lanes), plan.quantities)
                tracer.add_shipments(shipments, layers.costs[layer, plan.lanes], "cost")
        return best

    return solve_layers(task, layers, tracer, solve)
