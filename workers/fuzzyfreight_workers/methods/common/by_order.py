"""The frame of Sam'an and Ifriza's methods: a classical rule on each layer, with places in an order for costs."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from fuzzyfreight._typing import Floats

from ...network import Plan
from ...task import Outcome, Task
from .ahp import analysis_of, inconsistencies
from .heuristic import REPAIRED, drafted, record
from .improving import improved, judged
from .lane_order import lane_places
from .layered import best_of, solve_layers
from .layers import Layers
from .stack import Stack
from .table import FirstCell, Rule, fill
from .tracing import Tracer

_BLURRED = "The quantities span too many digits for the method's layers to add up, so the exact solver took over."


def solve_by_order(task: Task, rule: Rule) -> Outcome:
    layers, tracer = Layers(task), Tracer(task)
    unseen = rule is FirstCell and not tracer.enabled and layers.lanes.complete
    places = layers.costs[0] if unseen else lane_places(task.problem, task.control)
    outcome = solve_layers(task, layers, tracer, partial(_solve_run, task, layers, tracer, rule, places))
    doubts = (f"Used as given, though {fault.message} ({fault.field})." for fault in inconsistencies(task.problem))
    extras = {**outcome.extras, "ahp": analysis_of(task.problem)}
    return replace(outcome, warnings=(*doubts, *outcome.warnings), extras=extras)


def _solve_run(task: Task, layers: Layers, tracer: Tracer, rule: Rule, places: Floats, stack: Stack) -> Outcome:
    task.control.stage("solving", f"Solving by {task.options.method}")
    plans: list[Plan] = []
    warnings: list[str] = []
    for layer in stack.run:
        carried = (plans[-1].surplus, plans[-1].shortage) if plans else ()
        network, tracer.layer = replace(layers.of_layer(layer, *carried), costs=places), layer + 1
        filling = fill(network, rule, task.control, tracer)
        tables = [replace(table, title="Places in the lane order") for table in filling.tables]
        record(tracer, replace(filling, tables=tables, score_name=filling.score_name.replace("cost", "place")))
        draft = drafted(network, rule, filling, task.control)
        if draft.plan is None:
            break
        plans.append(draft.plan)
        warnings += draft.warnings
    plan = stack.joined(plans) if len(plans) == len(stack.run) else None
    if plan is None:  # What the lower layers carried up cannot be shipped, so they must change too.
        best = best_of(task, stack)
        start_value = best.value if task.options.improve else None
        warning = _BLURRED if layers.lanes.complete else REPAIRED
        return replace(best, warnings=(warning,), pivots=0, start_value=start_value)
    if task.options.improve:
        outcome = improved(task, stack.network, plan, tracer, by_steps=len(stack.run) == 1)
    else:
        outcome = judged(task, stack.network, plan)
    return replace(outcome, warnings=tuple(warnings))
