"""Adds to a solution the answers that its options ask for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfreight import Solution
from fuzzyfreight._results.analysis import TradeOff
from fuzzyfreight._wording.text import format_figure, format_name

from ..admission.analyses import find_money_objective
from ..solvers.multiobjective.certified import Certified
from ..task import Outcome, Task
from .budget import judge_budget
from .cost_range import Solved, find_cost_range
from .pareto import trace_front
from .trade_off import place_plan
from .what_if import check_previous, find_moves


def analyse(task: Task, outcome: Outcome, solution: Solution) -> Solution:
    problem, options, plan = task.problem, task.options, outcome.plan
    answers: dict[str, Any] = {}
    warnings: list[str] = []
    if options.service_level is not None:
        answers["service_level"] = options.service_level
        warnings += _service_warnings(options.service_level, solution)
    if options.budget is not None and plan is not None:
        answers["budget"] = judge_budget(problem, solution, options.budget)
    if len(problem.objectives) > 1 and plan is not None:
        answers["trade_off"], doubts = place_plan(task, outcome, plan)
        warnings += doubts
    if (previous := check_previous(task)) is not None:
        answers["previous_value"] = (
            previous.value if _comparable(previous, solution, answers.get("trade_off")) else None
        )
        answers["moved"] = None if plan is None else find_moves(previous.allocations, solution.allocations)
    if options.pareto:
        answers |= trace_front(task)
    if options.cost_range is not None:
        answers["cost_range"] = find_cost_range(task, options.cost_range, _start(outcome))
        name = find_money_objective(problem)
        if len(problem.objectives) > 1 and name not in (options.priority or ())[:1]:
            warnings.append(f"The cost range is that of {format_name(name)}, minimised alone.")
    return replace(solution, warnings=(*solution.warnings, *warnings), **answers) if answers else solution


def _comparable(previous: Solution, solution: Solution, standing: TradeOff | None) -> bool:
    """Default weights follow the ranges, so a change can alter what the value measures."""
    reweighted = standing and previous.trade_off and standing.weights != previous.trade_off.weights
    return previous.minimises == solution.minimises and not reweighted


def _service_warnings(level: float, solution: Solution) -> list[str]:
    if not (unmet := float(solution.shortage.array.sum())):
        return []
    wanted, missing = format_figure(level), format_figure(unmet)
    return [f"The plan does not reach the service level of {wanted}: {missing} of that demand is unmet."]


def _start(outcome: Outcome) -> Solved | None:
    """The solve's own optimum, for the first level to start from."""
    tableau, plan, potentials = outcome.tableau, outcome.plan, outcome.potentials
    if plan is None or potentials is None:
        return None
    return Solved(np.append(tableau.supply, tableau.demand), Certified(plan, potentials, tableau.value(plan)))
