"""Runs one problem through its method, the checker and the analyses."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module

import numpy as np

from fuzzyfreight import Problem, Solution
from fuzzyfreight._model.names import ByName
from fuzzyfreight._model.options import Options
from fuzzyfreight._results.solution import Duals, Statistics

from .admission import registry
from .analysis.answers import analyse
from .analysis.totals import list_allocations, total_objectives
from .control import Control
from .methods.solved import explain_optimum
from .task import Outcome, Task


def run(
    problem: Problem, options: Options, control: Control | None = None, previous: Solution | None = None
) -> Solution:
    """Raises InvalidInput, Cancelled or CheckFailed. `previous` is the solution before a what-if's changes."""
    registry.admit(problem, options)
    method = import_module(registry.METHODS[options.method].module)
    task = Task(problem, options, control or Control(), previous)
    task.control.limit(options.time_limit)
    task.control.stage("solving", f"Solving by {options.method}")
    outcome = explain_optimum(task, method.run(task))
    if outcome.plan is not None:
        task.check(outcome.tableau, outcome.plan)
    solution = analyse(task, outcome, _solution(task, outcome))
    return replace(solution, statistics=replace(solution.statistics, seconds=task.control.elapsed))


def _solution(task: Task, outcome: Outcome) -> Solution:
    problem, options, plan = task.problem, task.options, outcome.plan
    sources, destinations = problem.source_names, problem.destination_names
    duals = None
    if (potentials := outcome.potentials) is not None:
        duals = Duals(ByName(sources, potentials.sources), ByName(destinations, potentials.destinations))
    return Solution(
        status=outcome.status,
        method=options.method,
        ranking=options.ranking,
        minimises=registry.describe_value(problem, options),
        allocations=list_allocations(problem, plan, outcome.fuzzy_quantities),
        surplus=ByName(sources, np.zeros(len(sources)) if plan is None else plan.surplus, sparse=True),
        shortage=ByName(destinations, np.zeros(len(destinations)) if plan is None else plan.shortage, sparse=True),
        objectives=() if plan is None else total_objectives(problem, options.ranker, plan, outcome.fuzzy_quantities),
        value=outcome.value,
        bound=outcome.bound,
        duals=duals,
        message=outcome.message,
        warnings=(*_rounding_warnings(task, outcome), *outcome.warnings),
        statistics=Statistics(pivots=outcome.pivots, start_value=outcome.start_value),
        **outcome.extras,
    )


def _rounding_warnings(task: Task, outcome: Outcome) -> list[str]:
    if not task.options.whole_units or outcome.tableau.excess >= 0:
        return []
    unrounded = Task(task.problem, replace(task.options, whole_units=False), task.control).tableau
    warning = "Supply covers demand only until supplies are rounded down and demands up, so the plan has a shortage."
    return [warning] if unrounded.excess >= 0 else []
