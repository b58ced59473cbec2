"""The trace of the methods that reach the optimum at once, with no steps worth following."""

from __future__ import annotations

from fuzzyfreight._results.explanation import Step

from ..formulation.tableau import Tableau
from ..plans import Plan, Potentials, Proposal
from .cells import Shipments
from .pricing_table import list_cells, tabulate_prices
from .task import Task
from .tracing import Tracer


def trace_optimum(task: Task, tableau: Tableau, proposal: Proposal, potentials: Potentials | None = None) -> Proposal:
    tracer = Tracer(task)
    if proposal.plan is not None:
        record_optimum(tracer, tableau, proposal.plan, potentials)
    return tracer.attach(proposal)


def record_optimum(tracer: Tracer, tableau: Tableau, plan: Plan, potentials: Potentials | None) -> None:
    """Each shipment with its cost, and then the net evaluations that prove them best."""
    if not tracer.enabled:
        return
    shipments = Shipments(*tableau.lanes.find_ends(plan.lanes), plan.quantities)
    tracer.add_shipments(shipments, tableau.costs[plan.lanes], "" if potentials is None else "cost")
    if potentials is not None and len(plan.lanes) and tracer.has_room_for_table(tableau.shape):
        tracer.add(Step(kind="test", table=tabulate_prices(tracer, tableau, list_cells(tableau, plan), potentials)))
