"""The frame of Sam'an and Ifriza's methods: a classical rule on each layer, with places in an order for costs."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from fuzzyfreight._typing import Floats

from ...admission.judgements import analyse_judgements, find_inconsistencies
from ...plans import Plan, Proposal
from ...solvers.simplex import optimise
from ..tableau.heuristic import REPAIRED, draft_plan, record
from ..tableau.improving import bound_plan, improve
from ..tableau.rules.table import FirstCell, Rule, fill
from ..task import Task
from ..tracing import Tracer
from .lane_order import rank_lanes
from .layers import Layers
from .runs import solve_layers
from .stack import Stack

_IMPRECISE = "The quantities span too many digits for the method's layers to add up, so the exact solver took over."


def solve_by_order(task: Task, rule: Rule) -> Proposal:
    layers, tracer = Layers(task), Tracer(task)
    unseen = rule is FirstCell and not tracer.enabled and layers.lanes.complete
    places = layers.costs[0] if unseen else rank_lanes(task.problem, task.control)
    proposal = solve_layers(task, layers, tracer, partial(_solve_run, task, layers, tracer, rule, places))
    doubts = (f"Used as given, though {fault.message} ({fault.field})." for fault in find_inconsistencies(task.problem))
    extras = {**proposal.extras, "ahp": analyse_judgements(task.problem)}
    return replace(proposal, warnings=(*doubts, *proposal.warnings), extras=extras)


def _solve_run(task: Task, layers: Layers, tracer: Tracer, rule: Rule, places: Floats, stack: Stack) -> Proposal:
    task.control.stage("solving", f"Solving by {task.options.method}")
    plans: list[Plan] = []
    warnings: list[str] = []
    for layer in stack.run:
        carried = (plans[-1].surplus, plans[-1].shortage) if plans else ()
        tableau, tracer.layer = replace(layers.formulate_layer(layer, *carried), costs=places), layer + 1
        filling = fill(tableau, rule, task.control, tracer)
        tables = [replace(table, title="Places in the lane order") for table in filling.tables]
        record(tracer, replace(filling, tables=tables, score_name=filling.score_name.replace("cost", "place")))
        draft = draft_plan(tableau, rule, filling, task.control)
        if draft.plan is None:
            break
        plans.append(draft.plan)
        warnings += draft.warnings
    plan = stack.join(plans) if len(plans) == len(stack.run) else None
    if plan is None:  # What the lower layers carried up cannot be shipped, so they must change too.
        best = optimise(stack.tableau, task.control)
        start_value = stack.tableau.price(best.plan) if task.options.improve and best.plan else None
        warning = _IMPRECISE if layers.lanes.complete else REPAIRED
        return Proposal(optimum=best, plan=best.plan, warnings=(warning,), start_value=start_value)
    if task.options.improve:
        proposal = improve(task, stack.tableau, plan, tracer, by_steps=len(stack.run) == 1)
    else:
        proposal = bound_plan(task, stack.tableau, plan)
    return replace(proposal, warnings=tuple(warnings))
