"""`exact`: the proved optimum of the ranked costs; with several objectives, the weighted or lexicographic one."""

from __future__ import annotations

from dataclasses import replace

from fuzzyfreight import Status

from ..analysis.what_if import find_warm_start
from ..solvers.multiobjective.certified import Certified, Unproved
from ..solvers.multiobjective.lexicographic import break_ties
from ..solvers.simplex import optimise
from ..task import Outcome, Task
from ..verify.verdict import judge_optimum
from .objectives import combine_objectives, list_tie_breakers


def run(task: Task) -> Outcome:
    start, hint = find_warm_start(task)
    tableau, warnings = combine_objectives(task)
    found = optimise(tableau, task.control, start, hint)
    outcome = judge_optimum(task, tableau, found)
    if (others := list_tie_breakers(task)) and outcome.status is Status.OPTIMAL and found.plan and found.potentials:
        try:
            first = Certified(found.plan, found.potentials, tableau.value(found.plan))
            outcome = judge_optimum(
                task, tableau, replace(found, plan=break_ties(tableau, first, others, task.control).plan)
            )
        except Unproved as stop:
            message = f"{stop} before ties were broken by the other objectives."
            outcome = replace(outcome, status=Status.FEASIBLE, message=message)
    return replace(outcome, warnings=warnings) if warnings else outcome
