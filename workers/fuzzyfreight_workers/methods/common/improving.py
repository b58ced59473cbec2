"""`improve`: MODI from a method's plan to the optimum."""

from __future__ import annotations

from dataclasses import replace

from fuzzyfreight import Status
from fuzzyfreight._array import FuzzyArray
from fuzzyfreight._explanation import Figure, Step, StepTable
from fuzzyfreight._shape import merged

from ...exact import optimise
from ...exact.modi import Modi
from ...network import Network, Plan
from ...task import Outcome, Task
from ...verdicts import compared
from .cells import cell_of
from .fuzzy_plan import FuzzyPlan
from .pricing_table import MOST_POINTS, plan_cells, pricing_table
from .tracing import Tracer

MOST_MODI_LANES = 40_000  # Each of MODI's pivots prices every lane. Beyond this, the tuned simplex takes over.


def judged(task: Task, network: Network, plan: Plan) -> Outcome:
    """The plan as it is, with its distance from the optimum."""
    task.control.stage("bounding", "Finding the optimum, to measure the gap")
    return compared(task, network, plan, optimise(network, task.control))


def improved(
    task: Task, network: Network, plan: Plan, tracer: Tracer, fuzzy: FuzzyPlan | None = None, *, by_steps: bool = True
) -> Outcome:
    """The optimum reached from this plan. Without `by_steps`, or on a large table, pivots are only counted."""
    task.control.stage("improving", "Improving the plan")
    task.check(network, plan)
    start_value, pivots = network.value(plan), 0
    if by_steps and 0 < network.lanes.count <= MOST_MODI_LANES and len(plan.lanes):
        plan, pivots = _modi(task, network, plan, tracer, fuzzy)
    found = optimise(network, task.control, start=plan)
    outcome = compared(task, network, plan, found)
    if outcome.status is not Status.OPTIMAL and found.plan and network.value(found.plan) < network.value(plan):
        outcome, pivots = compared(task, network, found.plan, found), pivots + found.pivots
        tracer.omit(found.pivots)
        if fuzzy is not None:
            fuzzy.restart(found.plan)
    return replace(outcome, pivots=pivots, start_value=start_value)


def _modi(task: Task, network: Network, plan: Plan, tracer: Tracer, fuzzy: FuzzyPlan | None) -> tuple[Plan, int]:
    modi, pivots = Modi(network, plan), 0
    while not task.control.must_stop(1):
        table = _drawn(task, network, modi, tracer, fuzzy)
        if (pivot := modi.step()) is None:
            if table is not None:
                tracer.add(Step(kind="test", table=table))
            break
        pivots += 1
        if fuzzy is None and not tracer.room:
            tracer.omit(1)
            continue
        loop, leaving = [cell_of(network, arc) for arc, _ in pivot.loop], cell_of(network, pivot.leaving)
        entering = tracer.cell(*loop[0])
        step = Step(
            kind="pivot",
            source=entering.source,
            destination=entering.destination,
            quantity=pivot.quantity,
            fuzzy_quantity=None if fuzzy is None else fuzzy.pivot(loop, leaving),
            score=pivot.reduced_cost,
            score_name="net evaluation",
            leaving=tracer.cell(*leaving),
            loop=() if table is None else tuple(tracer.cell(*corner) for corner in loop),
            table=table,
        )
        tracer.add(step)
    return modi.plan() if pivots else plan, pivots


def _drawn(task: Task, network: Network, modi: Modi, tracer: Tracer, fuzzy: FuzzyPlan | None) -> StepTable | None:
    if not tracer.has_room_for_table(network.shape):
        return None
    used = plan_cells(network, modi.plan())
    basis: dict[tuple[int, int], Figure] = {}
    costs = None if fuzzy is None or fuzzy.shape.arity > MOST_POINTS else _fuzzy_costs(task)
    for arc in modi.basic_arcs().tolist():
        cell = cell_of(network, arc)
        basis[cell] = (fuzzy.at(cell) if fuzzy and costs else None) or used.get(cell, 0.0)
    return pricing_table(tracer, network, basis, modi.potentials(), costs)


def _fuzzy_costs(task: Task) -> FuzzyArray | None:
    """None where several objectives were blended into crisp costs, or the numbers are too long to show."""
    costs, *others = task.problem.objectives.values()
    return None if others or merged(costs.shapes, symmetric=True).arity > MOST_POINTS else costs
