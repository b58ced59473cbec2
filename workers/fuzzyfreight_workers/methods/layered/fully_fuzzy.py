"""`fully-fuzzy`: the fuzzy shipments, none negative, whose fuzzy total ranks lowest.

1. Split the problem into layers: the first point of each supply and demand, and the steps from point to point.
2. Solve each layer exactly; where stock or demand carries from one to the next, solve them as one tableau.
3. Add the layers up into fuzzy shipments.
"""

from __future__ import annotations

from ...task import Outcome, Task
from ..cells import Shipments
from ..solved import record_optimum
from ..tracing import Tracer
from .layers import Layers
from .runs import solve_layers, solve_run
from .stack import Stack


def run(task: Task) -> Outcome:
    layers, tracer = Layers(task), Tracer(task)

    def solve(stack: Stack) -> Outcome:
        best = solve_run(task, stack)
        if best.plan is not None and len(stack.run) == 1:
            record_optimum(tracer, stack.tableau, best.plan, best.potentials)
        elif best.plan is not None and tracer.enabled:
            for layer, plan in zip(stack.run, stack.split(best.plan), strict=True):
                tracer.layer = layer + 1
                shipments = Shipments(*layers.lanes.ends(plan.lanes), plan.quantities)
                tracer.add_shipments(shipments, layers.costs[layer, plan.lanes], "cost")
        return best

    return solve_layers(task, layers, tracer, solve)
