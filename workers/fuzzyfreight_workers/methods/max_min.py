"""`max-min`: Zimmermann's compromise among several objectives.

1. Each objective's satisfaction falls in a straight line from 1, at its ideal, to 0, at its worst in the payoff table.
2. The least satisfaction is made as great as can be.
3. With no objective any worse, their scaled sum is minimised, which makes the plan efficient.

The value is the greatest dissatisfaction: one less the least satisfaction.

Zimmermann, "Fuzzy programming and linear programming with several objective functions", 1978.
"""

from __future__ import annotations

from fuzzyfreight import Status

from ..plans import Plan
from ..solvers.multiobjective.certified import Unproved
from ..solvers.multiobjective.frontier import Frontier, get_frontier
from ..solvers.multiobjective.mixing import Goal, Mixer
from ..solvers.multiobjective.whole_units import find_best_whole, is_whole
from ..solvers.simplex import optimise
from ..task import Outcome, Task
from ..verify.verdict import judge_optimum

_SPLIT_UNITS = "The bound is that of plans that may split units, so a whole plan may be unable to reach it."


def run(task: Task) -> Outcome:
    frontier = get_frontier(task)
    try:
        goal = Goal.least_dissatisfaction(frontier)
    except Unproved as stop:
        return _without_payoff(task, stop)
    corners = sorted(frontier.payoff.points, key=lambda point: goal.score(point.values))
    mixer, bound, message = Mixer(frontier, [point.plan for point in corners]), 0.0, ""
    try:
        try:
            mixer.pursue(goal)
        finally:
            bound = max(mixer.bound, 0.0)
        mixer.pursue(Goal.no_worse_than(frontier, frontier.values(mixer.plan)))
    except Unproved as stop:
        message = f"{stop} before the compromise was proved."
    plan = mixer.plan
    if task.options.whole_units and not is_whole(plan):
        plan = _made_whole(frontier, goal, mixer)
    value = goal.score(frontier.values(plan))
    if not message and value > bound + 200 * mixer.tolerance(goal):
        message = _SPLIT_UNITS if task.options.whole_units else "Rounding left the bound short of the value."
    return Outcome(
        status=Status.FEASIBLE if message else Status.OPTIMAL,
        tableau=task.tableau,
        plan=plan,
        value=value,
        bound=min(bound, value) if message else value,
        message=message,
        pivots=frontier.pivots,
    )


def _made_whole(frontier: Frontier, goal: Goal, mixer: Mixer) -> Plan:
    def allowed(plan: Plan) -> bool:
        return is_whole(plan) and bool((frontier.payoff.satisfactions(frontier.values(plan))[goal.elastic == 0]).all())

    start = min(filter(allowed, mixer.plans), key=lambda plan: goal.score(frontier.values(plan)))
    fairest = find_best_whole(frontier, goal, start, [mixer.plan])
    return find_best_whole(frontier, Goal.no_worse_than(frontier, frontier.values(fairest)), fairest, [mixer.plan])


def _without_payoff(task: Task, stop: Unproved) -> Outcome:
    """The proof of infeasibility, if that is the cause. Without the ranges, no plan has a value."""
    found = judge_optimum(task, task.tableau, optimise(task.tableau, task.control))
    if found.status is Status.INFEASIBLE:
        return found
    message = f"{stop} before the objectives' ranges were known, so no compromise was sought."
    return Outcome(status=Status.NO_SOLUTION, tableau=task.tableau, message=message)
