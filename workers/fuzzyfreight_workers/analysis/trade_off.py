"""Where any method's plan stands among the objectives, and whether another plan beats it on all of them."""

from __future__ import annotations

from fuzzyfreight import Status
from fuzzyfreight._results.analysis import TradeOff
from fuzzyfreight._typing import Floats

from ..admission.analyses import follows_weights
from ..control import Unproved
from ..methods.objectives import choose_weights
from ..methods.task import Task
from ..plans import Plan
from ..solvers.multiobjective.frontier import Frontier
from ..solvers.multiobjective.mixing import Goal, Mixer
from ..solvers.multiobjective.whole_units import find_best_whole, is_whole
from ..verify.tables import read_tableau


def place_plan(task: Task, status: Status, plan: Plan) -> tuple[TradeOff | None, list[str]]:
    """The plan's standing, and warnings."""
    frontier, options = task.frontier, task.options
    task.control.stage("trade-off", "Placing the plan among the objectives")
    try:
        payoff = frontier.payoff
    except Unproved as stop:
        return None, [f"{stop} before the ideal point was found."]
    values, warnings = frontier.price(plan), []
    dominated: bool | None = False
    better = None
    proves_it = options.method == "exact" or (options.method == "max-min" and not options.whole_units)
    if not (proves_it and status is Status.OPTIMAL):
        better, doubt = _find_better_plan(task, frontier, plan)
        dominated = True if better is not None else None if doubt else False
        warnings += [doubt] * (dominated is None)
    weighted = follows_weights(options) and options.priority is None
    return TradeOff(
        values=to_tuple(values),
        ideal=to_tuple(payoff.ideal),
        worst=to_tuple(payoff.worst),
        satisfactions=to_tuple(payoff.measure_satisfactions(values)),
        weights=to_tuple(choose_weights(task)[0]) if weighted else None,
        dominated=dominated,
        dominated_by=None if better is None else to_tuple(frontier.price(better)),
    ), warnings


def _find_better_plan(task: Task, frontier: Frontier, plan: Plan) -> tuple[Plan | None, str]:
    """A plan that dominates this one; or else why none was found, unless it is proved that there is none."""
    goal, doubt = Goal.for_no_worse_than(frontier, frontier.price(plan)), ""
    mixer = Mixer(frontier, [plan, *(point.plan for point in frontier.payoff.points)])

    def is_better(other: Plan) -> bool:
        return goal.score(frontier.price(other)) < -200 * mixer.find_tolerance(goal)

    try:
        mixer.pursue(goal)
    except Unproved as stop:
        doubt = f"{stop} before it was settled whether the plan is dominated."
    better = mixer.plan
    if is_better(better) and task.options.whole_units and not is_whole(better):
        doubt = "A plan that splits units dominates this one, but no such plan in whole units was found."
        better = find_best_whole(frontier, goal, plan, [better])
    if not is_better(better):
        return None, doubt
    read_tableau(task.problem, task.options).check_plan(better)
    return better, ""


def to_tuple(values: Floats) -> tuple[float, ...]:
    return tuple((values + 0.0).tolist())
