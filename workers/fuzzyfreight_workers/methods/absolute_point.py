"""`absolute-point`, as in Rathi and Muruganatham, section 5. No dummy line is added.

1. Find the absolute points: cells (q, r) such that, for every other row i, column r minimises c[q] - c[i].
2. On the cheapest, ship the fuzzy supply or demand that ranks lower, and take it from the other.
3. Strike each line that is used up, and repeat on the table that is left.
4. Name the destination that each surplus could reach most cheaply.

The paper does not say what to do when there is no absolute point. Here the exact solver ships the rest.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._explanation import Outlet

from ..analysis.objectives import combined
from ..exact import optimise
from ..network import Network, Plan
from ..task import Outcome, Task
from .common.absolute_rule import CheapestAbsolutePoint
from .common.cells import Shipments, completed, cost_table
from .common.fuzzy_plan import FuzzyPlan, in_peeling_order
from .common.heuristic import HURRIED, concluded, mended, record
from .common.table import FirstCell, fill
from .common.tracing import Tracer


def run(task: Task) -> Outcome:
    network, warnings = combined(task)
    tracer, fuzzy = Tracer(task), FuzzyPlan(task, network)
    filling = fill(network, CheapestAbsolutePoint, task.control, tracer, dummy=False)
    if filling.hurried:
        warnings += (HURRIED,)
    elif completed(network, filling.shipments.plan(network)) is None:
        warnings += (_no_absolute_point(len(filling.scores)),)
    shipments = _with_the_rest(task, network, filling.shipments)
    fuzzy.follow(shipments, dummy=False)
    record(tracer, replace(filling, shipments=shipments.real()), fuzzy)
    draft = mended(network, shipments.plan(network), task.control)
    outcome = concluded(task, network, draft, tracer, fuzzy, warnings)
    if outcome.plan is None:
        return outcome
    return replace(outcome, extras={**outcome.extras, "outlets": _outlets(task, network, outcome.plan)})


def _no_absolute_point(steps: int) -> str:
    if not steps:
        return "The table has no absolute point, so the exact solver took over."
    return f"No absolute point was left after step {steps:,}, so the exact solver took over."


def _with_the_rest(task: Task, network: Network, made: Shipments) -> Shipments:
    """The shipments so far, then the best ones for what they leave, then the surpluses or shortages."""
    left = made.plan(network)
    rest = replace(network, supply=left.surplus, demand=left.shortage)
    plan = None if completed(network, left) else optimise(rest, task.control).plan
    if plan is None and not task.control.remaining:
        plan = fill(rest, FirstCell, task.control, Tracer(task), dummy=False).shipments.plan(rest)
    more = in_peeling_order(rest, plan or Plan(left.lanes[:0], left.quantities[:0], left.surplus, left.shortage))
    return Shipments(
        np.concatenate([made.rows, more.rows]),
        np.concatenate([made.columns, more.columns]),
        np.concatenate([made.amounts, more.amounts]),
    )


def _outlets(task: Task, network: Network, plan: Plan) -> tuple[Outlet, ...]:
    if not plan.surplus.any():
        return ()
    costs, problem = cost_table(network), task.problem
    nearest = costs.argmin(axis=1)
    return tuple(
        Outlet(problem.source_names[row], problem.destination_names[nearest[row]], float(costs[row, nearest[row]]))
        for row in np.flatnonzero(plan.surplus)
        if costs[row, nearest[row]] < np.inf
    )
