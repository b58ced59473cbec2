"""Makes the Solution of a verified plan, with the answers that its options ask for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfreight import Solution
from fuzzyfreight._model.names import ByName
from fuzzyfreight._results.analysis import TradeOff
from fuzzyfreight._results.solution import Duals, Statistics
from fuzzyfreight._text import format_figure, format_name

from ..admission.analyses import find_money_objective
from ..admission.registry import describe_value
from ..formulation.transport import formulate
from ..methods.task import Task
from ..plans import Proposal
from ..solvers.certified import Certified
from ..verify.verdict import Verdict
from .budget import judge_budget
from .cost_range import Solved, find_cost_range
from .pareto import trace_front
from .totals import list_allocations, total_objectives
from .trade_off import place_plan
from .what_if import find_moves

_ROUNDED_SHORT = "Supply covers demand only until supplies are rounded down and demands up, so the plan has a shortage."


def analyse(task: Task, proposal: Proposal, verdict: Verdict) -> Solution:
    problem, options, plan, potentials = task.problem, task.options, proposal.plan, verdict.potentials
    sources, destinations = problem.source_names, problem.destination_names
    duals = None
    if potentials is not None:
        duals = Duals(ByName(sources, potentials.sources), ByName(destinations, potentials.destinations))
    solution = Solution(
        status=verdict.status,
        method=options.method,
        ranking=options.ranking,
        minimises=describe_value(problem, options),
        allocations=list_allocations(problem, plan, proposal.fuzzy_quantities),
        surplus=ByName(sources, np.zeros(len(sources)) if plan is None else plan.surplus, sparse=True),
        shortage=ByName(destinations, np.zeros(len(destinations)) if plan is None else plan.shortage, sparse=True),
        objectives=() if plan is None else total_objectives(problem, options.ranker, plan, proposal.fuzzy_quantities),
        value=verdict.value,
        bound=verdict.bound,
        duals=duals,
        message=verdict.message,
        warnings=(*[_ROUNDED_SHORT] * _is_short_by_rounding(task), *proposal.warnings),
        **proposal.extras,
    )
    answers = _answer_questions(task, proposal, verdict, solution)
    pivots, start_value = proposal.pivots, proposal.start_value
    if options.improve and start_value is None and plan is not None:  # The method reached the optimum at once.
        pivots, start_value = 0, verdict.value
    return replace(solution, statistics=Statistics(task.control.elapsed, pivots, start_value), **answers)


def _is_short_by_rounding(task: Task) -> bool:
    if not task.options.whole_units or task.tableau.excess >= 0:
        return False
    return next(iter(formulate(task.problem, replace(task.options, whole_units=False)).values())).excess >= 0


def _answer_questions(task: Task, proposal: Proposal, verdict: Verdict, solution: Solution) -> dict[str, Any]:
    problem, options, plan = task.problem, task.options, proposal.plan
    answers: dict[str, Any] = {}
    warnings: list[str] = []
    if options.service_level is not None:
        answers["service_level"] = options.service_level
        warnings += _warn_of_service_level(options.service_level, solution)
    if options.budget is not None and plan is not None:
        answers["budget"] = judge_budget(problem, solution, options.budget)
    if len(problem.objectives) > 1 and plan is not None:
        answers["trade_off"], doubts = place_plan(task, verdict.status, plan)
        warnings += doubts
    if (previous := task.previous) is not None:
        answers["previous_value"] = (
            previous.value if _is_comparable(previous, solution, answers.get("trade_off")) else None
        )
        answers["moved"] = None if plan is None else find_moves(previous.allocations, solution.allocations)
    if options.pareto:
        answers |= trace_front(task)
    if options.cost_range is not None:
        start = None
        if plan is not None and verdict.potentials is not None:
            quantities = np.append(task.tableau.supply, task.tableau.demand)
            start = Solved(quantities, Certified(plan, verdict.potentials, task.tableau.price(plan)))
        answers["cost_range"] = find_cost_range(task, options.cost_range, start)
        name = find_money_objective(problem)
        if len(problem.objectives) > 1 and name not in (options.priority or ())[:1]:
            warnings.append(f"The cost range is that of {format_name(name)}, minimised alone.")
    return {**answers, "warnings": (*solution.warnings, *warnings)}


def _is_comparable(previous: Solution, solution: Solution, standing: TradeOff | None) -> bool:
    """Default weights follow the ranges, so a change can alter what the value measures."""
    reweighted = standing and previous.trade_off and standing.weights != previous.trade_off.weights
    return previous.minimises == solution.minimises and not reweighted


def _warn_of_service_level(level: float, solution: Solution) -> list[str]:
    if not (unmet := float(solution.shortage.array.sum())):
        return []
    wanted, missing = format_figure(level), format_figure(unmet)
    return [f"The plan does not reach the service level of {wanted}: {missing} of that demand is unmet."]
