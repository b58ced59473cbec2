"""`fully-fuzzy`: the fuzzy shipments, none negative, whose fuzzy total ranks lowest.

1. Split the problem into layers: the first point of each supply and demand, and the steps from point to point.
2. Solve each layer exactly; where stock or demand carries from one to the next, solve them as one network.
3. Add the layers up into fuzzy shipments.
"""

from __future__ import annotations

from ..task import Outcome, Task
from .common.cells import Shipments
from .common.layered import best_of, solve_layers
from .common.layers import Layers
from .common.solved import record_optimum
from .common.stack import Stack
from .common.tracing import Tracer


def run(task: Task) -> Outcome:
    layers, tracer = Layers(task), Tracer(task)

    def solve(stack: Stack) -> Outcome:
        best = best_of(task, stack)
        if best.plan is not None and len(stack.run) == 1:
            record_optimum(tracer, stack.network, best.plan, best.potentials)
        elif best.plan is not None and tracer.enabled:
            for layer, plan in zip(stack.run, stack.split(best.plan), strict=True):
                tracer.layer = layer + 1
                shipments = Shipments(*layers.lanes.ends(plan.lanes), plan.quantities)
                tracer.add_shipments(shipments, layers.costs[layer, plan.lanes], "cost")
        return best

    return solve_layers(task, layers, tracer, solve)
