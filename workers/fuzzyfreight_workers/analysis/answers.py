"""Adds to a solution the answers that its options ask for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfreight import Solution
from fuzzyfreight._analysis import TradeOff
from fuzzyfreight._text import figure, plain

from ..task import Outcome, Task
from .admission import money_objective
from .budget import budget
from .certified import Certified
from .cost_range import Solved, cost_range
from .pareto import pareto
from .trade_off import trade_off
from .what_if import moves, previous_of


def analysed(task: Task, outcome: Outcome, solution: Solution) -> Solution:
    problem, options, plan = task.problem, task.options, outcome.plan
    answers: dict[str, Any] = {}
    warnings: list[str] = []
    if options.service_level is not None:
        answers["service_level"] = options.service_level
        warnings += _service_warnings(options.service_level, solution)
    if options.budget is not None and plan is not None:
        answers["budget"] = budget(problem, solution, options.budget)
    if len(problem.objectives) > 1 and plan is not None:
        answers["trade_off"], doubts = trade_off(task, outcome, plan)
        warnings += doubts
    if (previous := previous_of(task)) is not None:
        answers["previous_value"] = (
            previous.value if _comparable(previous, solution, answers.get("trade_off")) else None
        )
        answers["moved"] = None if plan is None else moves(previous.allocations, solution.allocations)
    if options.pareto:
        answers |= pareto(task)
    if options.cost_range is not None:
        answers["cost_range"] = cost_range(task, options.cost_range, _start(outcome))
        name = money_objective(problem)
        if len(problem.objectives) > 1 and name not in (options.priority or ())[:1]:
            warnings.append(f"The cost range is that of {plain(name)}, minimised alone.")
    return replace(solution, warnings=(*solution.warnings, *warnings), **answers) if answers else solution


def _comparable(previous: Solution, solution: Solution, standing: TradeOff | None) -> bool:
    """Default weights follow the ranges, so a change can alter what the value measures."""
    reweighted = standing and previous.trade_off and standing.weights != previous.trade_off.weights
    return previous.minimises == solution.minimises and not reweighted


def _service_warnings(level: float, solution: Solution) -> list[str]:
    if not (unmet := float(solution.shortage.array.sum())):
        return []
    return [f"The plan does not reach the service level of {figure(level)}: {figure(unmet)} of that demand is unmet."]


def _start(outcome: Outcome) -> Solved | None:
    """The solve's own optimum, for the first level to start from."""
    network, plan, potentials = outcome.network, outcome.plan, outcome.potentials
    if plan is None or potentials is None:
        return None
    return Solved(np.append(network.supply, network.demand), Certified(plan, potentials, network.value(plan)))
