"""What `fully-fuzzy` and the AHP methods share: solve each run of layers, prove it, and add the results up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from fuzzyfreight import Status

from ...plans import Plan
from ...solvers.simplex import optimise
from ...task import Outcome, Task
from ...verify.checker import check_blockage
from ...verify.infeasibility import explain
from ...verify.verdict import judge_optimum
from ..tracing import Tracer
from .layers import Layers
from .stack import Stack

_NO_ORDER = (
    "Each point of the supplies and demands can be met on its own, but with these blocked lanes no plan can meet them "
    "all with shipments that grow from point to point. Open a lane, or use exact, which ships crisp quantities."
)


def solve_layers(task: Task, layers: Layers, tracer: Tracer, solve: Callable[[Stack], Outcome]) -> Outcome:
    """`solve` gives the checked outcome of one run of layers."""
    outcomes: list[Outcome] = []
    plans: list[Plan] = []
    for run in layers.runs():
        stack, tracer.layer = Stack(layers, run), run.start + 1
        outcome = solve(stack)
        if outcome.plan is None:
            message = _why_infeasible(task, layers) if outcome.status is Status.INFEASIBLE else outcome.message
            return tracer.attached(Outcome(status=outcome.status, tableau=task.tableau, message=message))
        outcomes.append(replace(outcome, tableau=task.tableau))
        plans += stack.split(outcome.plan)
    whole = Outcome(
        status=Status.OPTIMAL if all(part.status is Status.OPTIMAL for part in outcomes) else Status.FEASIBLE,
        tableau=task.tableau,
        value=_total([part.value for part in outcomes]),
        bound=_total([part.bound for part in outcomes]),
        message=next((part.message for part in outcomes if part.message), ""),
        warnings=tuple(dict.fromkeys(warning for part in outcomes for warning in part.warnings)),
        pivots=sum(part.pivots for part in outcomes),
        start_value=_total([part.start_value for part in outcomes]),
    )
    return tracer.attached(layers.attached(whole, plans))


def solve_run(task: Task, stack: Stack) -> Outcome:
    """The run's optimum. A blockage is checked, but not put in words: its nodes may be copies and buffers."""
    found = optimise(stack.tableau, task.control)
    if found.blockage is None:
        return judge_optimum(task, stack.tableau, found)
    check_blockage(stack.tableau, found.blockage)
    return Outcome(status=Status.INFEASIBLE, tableau=stack.tableau)


def _total(figures: list[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return sum(known) if len(known) == len(figures) else None


def _why_infeasible(task: Task, layers: Layers) -> str:
    for point in range(layers.shape.arity):
        tableau = layers.at_point(point)
        found = optimise(tableau, task.control)
        if found.blockage is not None:
            reason = explain(task.problem, tableau, found.blockage, check_blockage(tableau, found.blockage))
            return reason if layers.shape.arity == 1 else f"At point {point + 1} of the supplies and demands: {reason}"
        if not found.finished:
            return "With these blocked lanes, no fuzzy shipments meet every point of the supplies and demands."
    return _NO_ORDER
