"""Where any method's plan stands among the objectives, and whether another plan beats it on all of them."""

from __future__ import annotations

from fuzzyfreight import Status
from fuzzyfreight._analysis import TradeOff
from fuzzyfreight._typing import Floats

from ..checker import check_plan
from ..network import Plan
from ..task import Outcome, Task
from .admission import follows_weights
from .certified import Unproved
from .frontier import Frontier, frontier_of
from .mixing import Goal, Mixer
from .objectives import weighting
from .whole_units import best_whole, is_whole


def trade_off(task: Task, outcome: Outcome, plan: Plan) -> tuple[TradeOff | None, list[str]]:
    """The plan's standing, and warnings."""
    frontier, options = frontier_of(task), task.options
    task.control.stage("trade-off", "Placing the plan among the objectives")
    try:
        payoff = frontier.payoff
    except Unproved as stop:
        return None, [f"{stop} before the ideal point was found."]
    values, warnings = frontier.values(plan), []
    dominated: bool | None = False
    better = None
    proves_it = options.method == "exact" or (options.method == "max-min" and not options.whole_units)
    if not (proves_it and outcome.status is Status.OPTIMAL):
        better, doubt = _better_plan(task, frontier, plan)
        dominated = True if better is not None else None if doubt else False
        warnings += [doubt] * (dominated is None)
    weighted = follows_weights(options) and options.priority is None
    return TradeOff(
        values=listed(values),
        ideal=listed(payoff.ideal),
        worst=listed(payoff.worst),
        satisfactions=listed(payoff.satisfactions(values)),
        weights=listed(weighting(task)[0]) if weighted else None,
        dominated=dominated,
        dominated_by=None if better is None else listed(frontier.values(better)),
    ), warnings


def _better_plan(task: Task, frontier: Frontier, plan: Plan) -> tuple[Plan | None, str]:
    """A plan that dominates this one; or else why none was found, unless it is proved that there is none."""
    goal, doubt = Goal.no_worse_than(frontier, frontier.values(plan)), ""
    mixer = Mixer(frontier, [plan, *(point.plan for point in frontier.payoff.points)])

    def gains(other: Plan) -> bool:
        return goal.score(frontier.values(other)) < -200 * mixer.tolerance(goal)

    try:
        mixer.pursue(goal)
    except Unproved as stop:
        doubt = f"{stop} before it was settled whether the plan is dominated."
    better = mixer.plan
    if gains(better) and task.options.whole_units and not is_whole(better):
        doubt = "A plan that splits units dominates this one, but no such plan in whole units was found."
        better = best_whole(frontier, goal, plan, [better])
    if not gains(better):
        return None, doubt
    check_plan(task.network, better)
    return better, ""


def listed(values: Floats) -> tuple[float, ...]:
    return tuple((values + 0.0).tolist())
