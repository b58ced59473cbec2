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

from fuzzyfreight._results.explanation import Outlet

from ...formulation.tableau import Tableau
from ...plans import Plan, Proposal
from ...solvers.simplex import optimise
from ..cells import Shipments, complete_plan, tabulate_costs
from ..objectives import Blend, combine_objectives
from ..task import Task
from ..tracing import Tracer
from .fuzzy_plan import FuzzyPlan, peel_plan
from .heuristic import HURRIED, conclude, record, repair
from .rules.absolute import CheapestAbsolutePoint
from .rules.table import FirstCell, fill


def run(task: Task) -> Proposal:
    tableau, weights, warnings = combine_objectives(task)
    tracer, fuzzy = Tracer(task), FuzzyPlan(task, tableau)
    filling = fill(tableau, CheapestAbsolutePoint, task.control, tracer, dummy=False)
    shipments = _ship_the_rest(task, tableau, filling.shipments)
    fuzzy.follow(shipments, dummy=False)
    record(tracer, replace(filling, shipments=shipments.drop_dummies()), fuzzy)
    draft = repair(tableau, shipments.to_plan(tableau), task.control)
    if draft.plan is not None and filling.hurried:
        warnings += (HURRIED,)
    elif draft.plan is not None and complete_plan(tableau, filling.shipments.to_plan(tableau)) is None:
        warnings += (_warn_of_no_point(len(filling.scores)),)
    proposal = conclude(task, Blend(tableau, weights, warnings), draft, tracer, fuzzy)
    if proposal.plan is None:
        return proposal
    return replace(proposal, extras={**proposal.extras, "outlets": _find_outlets(task, tableau, proposal.plan)})


def _warn_of_no_point(steps: int) -> str:
    if not steps:
        return "The table has no absolute point, so the exact solver took over."
    return f"No absolute point was left after step {steps:,}, so the exact solver took over."


def _ship_the_rest(task: Task, tableau: Tableau, made: Shipments) -> Shipments:
    """The shipments so far, then the best ones for what they leave, then the surpluses or shortages."""
    left = made.to_plan(tableau)
    rest = replace(tableau, supply=left.surplus, demand=left.shortage)
    plan = None if complete_plan(tableau, left) else optimise(rest, task.control).plan
    if plan is None and not task.control.remaining:
        plan = fill(rest, FirstCell, task.control, Tracer(task), dummy=False).shipments.to_plan(rest)
    more = peel_plan(rest, plan or Plan(left.lanes[:0], left.quantities[:0], left.surplus, left.shortage))
    return Shipments._make(map(np.append, made, more))


def _find_outlets(task: Task, tableau: Tableau, plan: Plan) -> tuple[Outlet, ...]:
    if not plan.surplus.any():
        return ()
    costs, problem = tabulate_costs(tableau), task.problem
    nearest = costs.argmin(axis=1)
    return tuple(
        Outlet(problem.source_names[row], problem.destination_names[nearest[row]], float(costs[row, nearest[row]]))
        for row in np.flatnonzero(plan.surplus)
        if costs[row, nearest[row]] < np.inf
    )
