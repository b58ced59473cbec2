"""`exact`: the proved optimum of the ranked costs; with several objectives, the weighted or lexicographic one."""

from __future__ import annotations

from dataclasses import replace

from fuzzyfreight import Status

from ..analysis.certified import Certified, Unproved
from ..analysis.lexicographic import break_ties
from ..analysis.objectives import combined, tie_breakers
from ..analysis.what_if import warm_start
from ..exact import optimise
from ..task import Outcome, Task
from ..verdicts import proved


def run(task: Task) -> Outcome:
    start, hint = warm_start(task)
    network, warnings = combined(task)
    found = optimise(network, task.control, start, hint)
    outcome = proved(task, network, found)
    if (others := tie_breakers(task)) and outcome.status is Status.OPTIMAL and found.plan and found.potentials:
        try:
            first = Certified(found.plan, found.potentials, network.value(found.plan))
            outcome = proved(task, network, replace(found, plan=break_ties(network, first, others, task.control).plan))
        except Unproved as stop:
            message = f"{stop} before ties were broken by the other objectives."
            outcome = replace(outcome, status=Status.FEASIBLE, message=message)
    return replace(outcome, warnings=warnings) if warnings else outcome
