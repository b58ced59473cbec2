"""`trace` and `improve` for the methods that reach the optimum at once, with no steps worth following."""

from __future__ import annotations

from dataclasses import replace

from fuzzyfreight._results.explanation import Step

from ..formulation.tableau import Tableau
from ..plans import Plan, Potentials
from ..task import Outcome, Task
from .cells import Shipments
from .pricing_table import list_cells, tabulate_prices
from .tracing import Tracer


def explain_optimum(task: Task, outcome: Outcome) -> Outcome:
    """Fills in whichever of the two was asked for and the method left out."""
    if task.options.improve and outcome.start_value is None and outcome.plan is not None:
        outcome = replace(outcome, start_value=outcome.value, pivots=0)
    if not task.options.trace or "trace" in outcome.extras:
        return outcome
    tracer = Tracer(task)
    if outcome.plan is not None:
        record_optimum(tracer, outcome.tableau, outcome.plan, outcome.potentials)
    return tracer.attached(outcome)


def record_optimum(tracer: Tracer, tableau: Tableau, plan: Plan, potentials: Potentials | None) -> None:
    """Each shipment with its cost, and then the net evaluations that prove them best."""
    if not tracer.enabled:
        return
    shipments = Shipments(*tableau.lanes.ends(plan.lanes), plan.quantities)
    tracer.add_shipments(shipments, tableau.costs[plan.lanes], "" if potentials is None else "cost")
    if potentials is not None and len(plan.lanes) and tracer.has_room_for_table(tableau.shape):
        tracer.add(Step(kind="test", table=tabulate_prices(tracer, tableau, list_cells(tableau, plan), potentials)))
