"""The account of a tableau's verified plan, and the questions that only a tableau can answer."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfreight import Solution
from fuzzyfreight._model.names import ByName, Labels
from fuzzyfreight._results.solution import Duals, Statistics
from fuzzyfreight._text import format_name

from ..admission.analyses import find_money_objective
from ..admission.registry import FUZZY_TOTAL, METHODS
from ..arrays import sum_by
from ..columns import PENALTIES, SHORT_OF, find_given, get_numbers, get_quantities
from ..formulation.transport import formulate
from ..methods.task import Task
from ..plans import Plan, Proposal
from ..solvers.certified import Certified
from ..verify.proof import Verdict
from .answers import Account
from .cost_range import Solved, find_cost_range
from .pareto import trace_front
from .risk import Exposure
from .totals import list_allocations, total_objectives
from .trade_off import place_plan

_ROUNDED_SHORT = "Supply covers demand only until supplies are rounded down and demands up, so the plan has a shortage."


def account_for_tableau(task: Task, proposal: Proposal, verdict: Verdict) -> Account:
    problem, options, plan, potentials = task.problem, task.options, proposal.plan, verdict.potentials
    sources, destinations = problem.source_names, problem.destination_names
    statistics = Statistics(pivots=proposal.pivots, start_value=proposal.start_value)
    if options.improve and proposal.start_value is None and plan is not None:  # It reached the optimum at once.
        statistics = Statistics(start_value=verdict.value)
    fields: dict[str, Any] = {
        "allocations": list_allocations(problem, plan, proposal.fuzzy_quantities),
        "surplus": ByName(sources, np.zeros(len(sources)) if plan is None else plan.surplus, sparse=True),
        "shortage": ByName(destinations, np.zeros(len(destinations)) if plan is None else plan.shortage, sparse=True),
        "statistics": statistics,
        **proposal.extras,
    }
    warnings = (*[_ROUNDED_SHORT] * _is_short_by_rounding(task), *proposal.warnings)
    if plan is None:
        return Account(fields, warnings)
    fields["objectives"] = total_objectives(problem, options.ranker, plan, proposal.fuzzy_quantities)
    if potentials is not None:
        fields["duals"] = Duals(ByName(sources, potentials.sources), ByName(destinations, potentials.destinations))
    breakdown = None
    if METHODS[options.method].info.minimises == FUZZY_TOTAL:
        breakdown = {"shipping": verdict.value or 0.0}
    elif len(problem.objectives) == 1:
        breakdown = {"shipping": fields["objectives"][0].crisp_cost}
        for heading, costs in zip(("surplus", "shortage"), task.tableau.slack_costs, strict=True):
            breakdown[heading] = 0.0 if costs is None else float(costs @ getattr(plan, heading))
    return Account(fields, warnings, breakdown, lambda: _list_exposures(task, plan))


def explore_alternatives(task: Task, proposal: Proposal, verdict: Verdict, solution: Solution) -> Solution:
    """Adds the plan's standing among several objectives, the front and the cost range."""
    problem, options, plan = task.problem, task.options, proposal.plan
    if len(problem.objectives) > 1 and plan is not None:
        standing, doubts = place_plan(task, verdict.status, plan)
        solution = replace(solution, trade_off=standing, warnings=(*solution.warnings, *doubts))
    if options.pareto or options.cost_range is not None:
        task.control.report_solution(solution)
    if options.pareto:
        solution = replace(solution, **trace_front(task))
    if options.cost_range is not None:
        start, name = None, find_money_objective(problem)
        if plan is not None and verdict.potentials is not None:
            quantities = np.append(task.tableau.supply, task.tableau.demand)
            start = Solved(quantities, Certified(plan, verdict.potentials, task.tableau.price(plan)))
        alone = len(problem.objectives) > 1 and name not in (options.priority or ())[:1]
        warnings = (*solution.warnings, *[f"The cost range is that of {format_name(name)}, minimised alone."] * alone)
        solution = replace(solution, cost_range=find_cost_range(task, options.cost_range, start), warnings=warnings)
    return solution


def _is_short_by_rounding(task: Task) -> bool:
    if not task.options.whole_units or task.tableau.excess >= 0:
        return False
    return next(iter(formulate(task.problem, replace(task.options, whole_units=False)).values())).excess >= 0


def _list_exposures(task: Task, plan: Plan) -> list[Exposure]:
    problem, exposures = task.problem, []
    sides = ("supply", "source", problem.source_names), ("demand", "destination", problem.destination_names)
    for (kind, label, names), ends in zip(sides, problem.lanes.find_ends(plan.lanes), strict=True):
        under, over = (get_numbers(problem, kind, column) for column in PENALTIES[kind])
        exposure = Exposure(
            {label: Labels(names, np.arange(len(names)))},
            get_quantities(problem, kind),
            getattr(task.tableau, kind),
            sum_by(ends, plan.quantities, len(names)),
            under,
            over,
            find_given(problem, kind, SHORT_OF[kind]),
            kind == "demand",
        )
        exposures.append(exposure)
    return exposures
