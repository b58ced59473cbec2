"""From a rule to a result: fill the table, mend what blocked lanes left undone, then judge or improve the plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...analysis.objectives import combined
from ...control import Control
from ...exact import optimise
from ...network import Network, Plan
from ...task import Outcome, Task
from ...verdicts import proved
from .cells import completed
from .fuzzy_plan import FuzzyPlan
from .improving import improved, judged
from .table import Filling, FirstCell, Rule, fill
from .tracing import Tracer

HURRIED = "The time limit came before the method had finished, so the rest was shipped by the north-west rule."
REPAIRED = "The method would have needed a blocked lane, so its plan was repaired by rerouting some shipments."
_DETOURED = "The north-west corner was a blocked lane at times, so the plan was repaired with the next open cell."


@dataclass(frozen=True)
class Draft:
    """A method's own plan; None if there is none, or none was found in time."""

    plan: Plan | None
    warnings: tuple[str, ...] = ()
    rerouted: bool = False


def solve_by(task: Task, rule: Rule, *, network: Network | None = None, keep_fuzzy: bool = False) -> Outcome:
    """Runs a rule on the ranked costs, or on another `network`."""
    network, warnings = combined(task) if network is None else (network, ())
    tracer, fuzzy = Tracer(task), FuzzyPlan(task, network) if keep_fuzzy else None
    filling = fill(network, rule, task.control, tracer)
    if fuzzy is not None:
        fuzzy.follow(filling.shipments, dummy=True)
    record(tracer, filling, fuzzy)
    return concluded(task, network, drafted(network, rule, filling, task.control), tracer, fuzzy, warnings)


def record(tracer: Tracer, filling: Filling, fuzzy: FuzzyPlan | None = None) -> None:
    numbers = () if fuzzy is None else fuzzy.in_order()
    tracer.add_shipments(filling.shipments, filling.scores, filling.score_name, filling.tables, numbers)


def drafted(network: Network, rule: Rule, filling: Filling, control: Control) -> Draft:
    draft = mended(network, filling.shipments.plan(network), control)
    detoured = rule is FirstCell and bool(filling.scores.any()) and draft.plan is not None and not draft.warnings
    return replace(draft, warnings=(*[HURRIED] * filling.hurried, *[_DETOURED] * detoured, *draft.warnings))


def mended(network: Network, partial: Plan, control: Control) -> Draft:
    """If the plan falls short: a full one that keeps all it can on the same lanes, and prefers cheap new ones."""
    if (plan := completed(network, partial)) is not None:
        return Draft(plan)
    detours = network.costs - network.costs.min(initial=0)
    detours = 1 + detours / (detours.max(initial=0) or 1)
    detours[partial.lanes] = 0
    rerouting = Network(network.lanes, np.round(detours, 6), network.supply, network.demand)
    if (plan := optimise(rerouting, control, start=partial).plan) is not None:
        return Draft(plan, () if network.lanes.complete else (REPAIRED,), rerouted=True)
    return Draft(None if network.shortage_costs is None else partial)


def concluded(
    task: Task, network: Network, draft: Draft, tracer: Tracer, fuzzy: FuzzyPlan | None, warnings: tuple[str, ...]
) -> Outcome:
    if draft.plan is None:
        outcome = proved(task, network, optimise(network, task.control))
    else:
        if fuzzy is not None and draft.rerouted:
            fuzzy.restart(draft.plan)
        if task.options.improve:
            outcome = improved(task, network, draft.plan, tracer, fuzzy)
        else:
            outcome = judged(task, network, draft.plan)
    outcome = replace(outcome, warnings=(*warnings, *draft.warnings))
    return tracer.attached(outcome if fuzzy is None else fuzzy.attached(outcome))
