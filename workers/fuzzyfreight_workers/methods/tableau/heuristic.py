"""From a rule to a result: fill the table, repair what blocked lanes left undone, then bound or improve the plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...control import Control
from ...formulation.tableau import Tableau
from ...plans import Plan, Proposal
from ...solvers.simplex import optimise
from ..cells import complete_plan
from ..objectives import Blend, combine_objectives
from ..task import Task
from ..tracing import Tracer
from .fuzzy_plan import FuzzyPlan
from .improving import bound_plan, improve
from .rules.table import Filling, FirstCell, Rule, fill

HURRIED = "The time limit came before the method had finished, so the rest was shipped by the north-west rule."
REPAIRED = "The method would have needed a blocked lane, so its plan was repaired by rerouting some shipments."
_DETOURED = "The north-west corner was a blocked lane at times, so the plan was repaired with the next open cell."


@dataclass(frozen=True)
class Draft:
    """A method's own plan; None if there is none, or none was found in time."""

    plan: Plan | None
    warnings: tuple[str, ...] = ()
    rerouted: bool = False


def solve_by(task: Task, rule: Rule, *, tableau: Tableau | None = None, keep_fuzzy: bool = False) -> Proposal:
    """Runs a rule on the ranked costs, or on another `tableau`."""
    blend = combine_objectives(task) if tableau is None else Blend(tableau)
    tableau = blend.tableau
    tracer, fuzzy = Tracer(task), FuzzyPlan(task, tableau) if keep_fuzzy else None
    filling = fill(tableau, rule, task.control, tracer)
    if fuzzy is not None:
        fuzzy.follow(filling.shipments, dummy=True)
    record(tracer, filling, fuzzy)
    return conclude(task, blend, draft_plan(tableau, rule, filling, task.control), tracer, fuzzy)


def record(tracer: Tracer, filling: Filling, fuzzy: FuzzyPlan | None = None) -> None:
    numbers = () if fuzzy is None else fuzzy.list_in_order()
    tracer.add_shipments(filling.shipments, filling.scores, filling.score_name, filling.tables, numbers)


def draft_plan(tableau: Tableau, rule: Rule, filling: Filling, control: Control) -> Draft:
    draft = repair(tableau, filling.shipments.to_plan(tableau), control)
    if draft.plan is None:
        return draft
    detoured = rule is FirstCell and bool(filling.scores.any()) and not draft.warnings
    return replace(draft, warnings=(*[HURRIED] * filling.hurried, *[_DETOURED] * detoured, *draft.warnings))


def repair(tableau: Tableau, partial: Plan, control: Control) -> Draft:
    """If the plan falls short: a full one that keeps all it can on the same lanes, and prefers cheap new ones."""
    if (plan := complete_plan(tableau, partial)) is not None:
        return Draft(plan)
    detours = tableau.costs - tableau.costs.min(initial=0)
    detours = 1 + detours / (detours.max(initial=0) or 1)
    detours[partial.lanes] = 0
    rerouting = Tableau(tableau.lanes, np.round(detours, 6), tableau.supply, tableau.demand)
    if (plan := optimise(rerouting, control, start=partial).plan) is not None:
        return Draft(plan, () if tableau.lanes.complete else (REPAIRED,), rerouted=True)
    return Draft(partial if tableau.prices_shortage else None)


def conclude(task: Task, blend: Blend, draft: Draft, tracer: Tracer, fuzzy: FuzzyPlan | None) -> Proposal:
    if draft.plan is None:
        proposal = Proposal.from_optimum(optimise(blend.tableau, task.control))
    else:
        if fuzzy is not None and draft.rerouted:
            fuzzy.restart(draft.plan)
        if task.options.improve:
            proposal = improve(task, blend.tableau, draft.plan, tracer, fuzzy)
        else:
            proposal = bound_plan(task, blend.tableau, draft.plan)
    proposal = replace(proposal, weights=blend.weights, warnings=(*blend.warnings, *draft.warnings))
    return tracer.attach(proposal if fuzzy is None else fuzzy.attach(proposal))
