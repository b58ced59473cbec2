"""`improve`: MODI from a method's plan to the optimum."""

from __future__ import annotations

from dataclasses import replace

from fuzzyfreight import Status
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.shape import merge_shapes
from fuzzyfreight._results.explanation import Figure, Step, StepTable

from ...formulation.tableau import Tableau
from ...plans import Plan
from ...solvers.simplex import optimise
from ...solvers.simplex.modi import Modi
from ...task import Outcome, Task
from ...verify.verdict import judge_plan
from ..cells import locate_cell
from ..pricing_table import MOST_POINTS, list_cells, tabulate_prices
from ..tracing import Tracer
from .fuzzy_plan import FuzzyPlan

MOST_MODI_LANES = 40_000  # Each of MODI's pivots prices every lane. Beyond this, the tuned simplex takes over.


def bound_plan(task: Task, tableau: Tableau, plan: Plan) -> Outcome:
    """The plan as it is, with its distance from the optimum."""
    task.control.stage("bounding", "Finding the optimum, to measure the gap")
    return judge_plan(task, tableau, plan, optimise(tableau, task.control))


def improve(
    task: Task, tableau: Tableau, plan: Plan, tracer: Tracer, fuzzy: FuzzyPlan | None = None, *, by_steps: bool = True
) -> Outcome:
    """The optimum reached from this plan. Without `by_steps`, or on a large table, pivots are only counted."""
    task.control.stage("improving", "Improving the plan")
    task.check(tableau, plan)
    start_value, pivots = tableau.value(plan), 0
    if by_steps and 0 < tableau.lanes.count <= MOST_MODI_LANES and len(plan.lanes):
        plan, pivots = _modi(task, tableau, plan, tracer, fuzzy)
    found = optimise(tableau, task.control, start=plan)
    outcome = judge_plan(task, tableau, plan, found)
    if outcome.status is not Status.OPTIMAL and found.plan and tableau.value(found.plan) < tableau.value(plan):
        outcome, pivots = judge_plan(task, tableau, found.plan, found), pivots + found.pivots
        tracer.omit(found.pivots)
        if fuzzy is not None:
            fuzzy.restart(found.plan)
    return replace(outcome, pivots=pivots, start_value=start_value)


def _modi(task: Task, tableau: Tableau, plan: Plan, tracer: Tracer, fuzzy: FuzzyPlan | None) -> tuple[Plan, int]:
    modi, pivots = Modi(tableau, plan), 0
    while not task.control.must_stop(1):
        table = _drawn(task, tableau, modi, tracer, fuzzy)
        if (pivot := modi.step()) is None:
            if table is not None:
                tracer.add(Step(kind="test", table=table))
            break
        pivots += 1
        if fuzzy is None and not tracer.room:
            tracer.omit(1)
            continue
        loop, leaving = [locate_cell(tableau, arc) for arc, _ in pivot.loop], locate_cell(tableau, pivot.leaving)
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


def _drawn(task: Task, tableau: Tableau, modi: Modi, tracer: Tracer, fuzzy: FuzzyPlan | None) -> StepTable | None:
    if not tracer.has_room_for_table(tableau.shape):
        return None
    used = list_cells(tableau, modi.plan())
    basis: dict[tuple[int, int], Figure] = {}
    costs = None if fuzzy is None or fuzzy.shape.arity > MOST_POINTS else _fuzzy_costs(task)
    for arc in modi.basic_arcs().tolist():
        cell = locate_cell(tableau, arc)
        basis[cell] = (fuzzy.at(cell) if fuzzy and costs else None) or used.get(cell, 0.0)
    return tabulate_prices(tracer, tableau, basis, modi.potentials(), costs)


def _fuzzy_costs(task: Task) -> FuzzyArray | None:
    """None where several objectives were blended into crisp costs, or the numbers are too long to show."""
    costs, *others = task.problem.objectives.values()
    return None if others or merge_shapes(costs.shapes, symmetric=True).arity > MOST_POINTS else costs
