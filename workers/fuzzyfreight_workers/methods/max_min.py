"""`max-min`: Zimmermann's compromise among several objectives.

1. Each objective's satisfaction falls in a straight line from 1, at its ideal, to 0, at its worst in the payoff table.
2. The least satisfaction is made as great as can be.
3. With no objective any worse, their scaled sum is minimised, which makes the plan efficient.

The value is the greatest dissatisfaction: one less the least satisfaction.

Zimmermann, "Fuzzy programming and linear programming with several objective functions", 1978.
"""

from __future__ import annotations

from dataclasses import replace

from ..control import Unproved
from ..plans import Compromise, Optimum, Plan, Proposal
from ..solvers.multiobjective.frontier import Frontier
from ..solvers.multiobjective.mixing import Goal, Mixer
from ..solvers.multiobjective.whole_units import find_best_whole, is_whole
from ..solvers.simplex import optimise
from .solved import trace_optimum
from .task import Task


def run(task: Task) -> Proposal:
    try:
        goal = Goal.for_least_dissatisfaction(task.frontier)
    except Unproved as stop:  # No plan has a value without the ranges, but infeasibility can still be proved.
        doubt = f"{stop} before the objectives' ranges were known, so no compromise was sought."
        return trace_optimum(task, task.tableau, Proposal(optimum=optimise(task.tableau, task.control), doubt=doubt))
    return trace_optimum(task, task.tableau, _find_compromise(task, task.frontier, goal))


def _find_compromise(task: Task, frontier: Frontier, goal: Goal) -> Proposal:
    corners = sorted(frontier.payoff.points, key=lambda point: goal.score(point.values))
    mixer, doubt = Mixer(frontier, [point.plan for point in corners]), ""
    try:
        try:
            mixer.pursue(goal)
        finally:
            witness = mixer.witness
        mixer.pursue(Goal.for_no_worse_than(frontier, frontier.price(mixer.plan)))
    except Unproved as stop:
        doubt = f"{stop} before the compromise was proved."
    fractional = task.options.whole_units and not is_whole(mixer.plan)
    proposal = Proposal(
        optimum=Optimum(False),
        plan=_make_whole(frontier, goal, mixer) if fractional else mixer.plan,
        compromise=Compromise(goal.origin, goal.elastic / goal.scales, 200 * mixer.find_tolerance(goal)),
        doubt=doubt,
        pivots=frontier.pivots,
    )
    if witness is None:
        return proposal
    weights, point = witness
    return replace(proposal, optimum=Optimum(True, point.plan, point.optimum.potentials), weights=weights)


def _make_whole(frontier: Frontier, goal: Goal, mixer: Mixer) -> Plan:
    def is_allowed(plan: Plan) -> bool:
        return is_whole(plan) and all(frontier.payoff.measure_satisfactions(frontier.price(plan))[goal.elastic == 0])

    start = min(filter(is_allowed, mixer.plans), key=lambda plan: goal.score(frontier.price(plan)))
    fairest = find_best_whole(frontier, goal, start, [mixer.plan])
    return find_best_whole(frontier, Goal.for_no_worse_than(frontier, frontier.price(fairest)), fairest, [mixer.plan])
