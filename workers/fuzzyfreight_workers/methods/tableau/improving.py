"""`improve`: MODI from a method's plan to the optimum."""

from __future__ import annotations

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.shape import merge_shapes
from fuzzyfreight._results.explanation import Figure, Step, StepTable

from ...formulation.tableau import Tableau
from ...plans import Plan, Proposal
from ...solvers.simplex import optimise
from ...solvers.simplex.modi import Modi
from ..cells import locate_cell
from ..pricing_table import MOST_POINTS, list_cells, tabulate_prices
from ..task import Task
from ..tracing import Tracer
from .fuzzy_plan import FuzzyPlan

MOST_MODI_LANES = 40_000  # Each of MODI's pivots prices every lane. Beyond this, the tuned simplex takes over.


def bound_plan(task: Task, tableau: Tableau, plan: Plan) -> Proposal:
    """The plan as it is, with its distance from the optimum."""
    task.control.stage("bounding", "Finding the optimum, to measure the gap")
    return Proposal(optimum=optimise(tableau, task.control), plan=plan)


def improve(
    task: Task, tableau: Tableau, plan: Plan, tracer: Tracer, fuzzy: FuzzyPlan | None = None, *, by_steps: bool = True
) -> Proposal:
    """The optimum reached from this plan. Without `by_steps`, or on a large table, pivots are only counted."""
    task.control.stage("improving", "Improving the plan")
    start_value, pivots = tableau.price(plan), 0
    if by_steps and 0 < tableau.lanes.count <= MOST_MODI_LANES and len(plan.lanes):
        plan, pivots = _run_modi(task, tableau, plan, tracer, fuzzy)
    found = optimise(tableau, task.control, start=plan)
    if found.plan and tableau.price(plan) - tableau.price(found.plan) > 1e-12 * tableau.measure_magnitude(plan):
        plan, pivots = found.plan, pivots + found.pivots
        tracer.omit(found.pivots)
        if fuzzy is not None:
            fuzzy.restart(found.plan)
    return Proposal(optimum=found, plan=plan, pivots=pivots, start_value=start_value)


def _run_modi(task: Task, tableau: Tableau, plan: Plan, tracer: Tracer, fuzzy: FuzzyPlan | None) -> tuple[Plan, int]:
    modi, pivots = Modi(tableau, plan), 0
    while not task.control.must_stop(1):
        table = _draw_table(task, tableau, modi, tracer, fuzzy)
        if (pivot := modi.step()) is None:
            if table is not None:
                tracer.add(Step(kind="test", table=table))
            break
        pivots += 1
        if fuzzy is None and not tracer.room:
            tracer.omit(1)
            continue
        loop, leaving = [locate_cell(tableau, arc) for arc, _ in pivot.loop], locate_cell(tableau, pivot.leaving)
        entering = tracer.name_cell(*loop[0])
        step = Step(
            kind="pivot",
            source=entering.source,
            destination=entering.destination,
            quantity=pivot.quantity,
            fuzzy_quantity=None if fuzzy is None else fuzzy.pivot(loop, leaving),
            score=pivot.reduced_cost,
            score_name="net evaluation",
            leaving=tracer.name_cell(*leaving),
            loop=() if table is None else tuple(tracer.name_cell(*corner) for corner in loop),
            table=table,
        )
        tracer.add(step)
    return modi.read_plan() if pivots else plan, pivots


def _draw_table(task: Task, tableau: Tableau, modi: Modi, tracer: Tracer, fuzzy: FuzzyPlan | None) -> StepTable | None:
    if not tracer.has_room_for_table(tableau.shape):
        return None
    used = list_cells(tableau, modi.read_plan())
    basis: dict[tuple[int, int], Figure] = {}
    costs = None if fuzzy is None or fuzzy.shape.arity > MOST_POINTS else _get_fuzzy_costs(task)
    for arc in modi.list_basic_arcs().tolist():
        cell = locate_cell(tableau, arc)
        basis[cell] = (fuzzy.get_quantity(cell) if fuzzy and costs else None) or used.get(cell, 0.0)
    return tabulate_prices(tracer, tableau, basis, modi.read_potentials(), costs)


def _get_fuzzy_costs(task: Task) -> FuzzyArray | None:
    """None where several objectives were blended into crisp costs, or the numbers are too long to show."""
    costs, *others = task.problem.objectives.values()
    return None if others or merge_shapes(costs.shapes, symmetric=True).arity > MOST_POINTS else costs
