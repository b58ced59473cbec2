"""Optima that have passed the independent checker: the only kind that the analyses build on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight import CheckFailed

from ...control import Control
from ...formulation.tableau import Tableau
from ...plans import Optimum, Plan, Potentials
from ...verify.checker import check_blockage, check_plan, prove
from ..simplex import optimise


class Unproved(Exception):
    """An answer cannot be proved. The text says why, as the start of a sentence."""


class OutOfTime(Unproved):
    def __init__(self) -> None:
        super().__init__("The time limit came")


@dataclass(frozen=True, eq=False)
class Certified:
    """An optimal plan, and the potentials that prove it."""

    plan: Plan
    potentials: Potentials
    value: float
    pivots: int = 0


def keep_going(control: Control, iterations: int = 0) -> None:
    """Raises OutOfTime or Cancelled."""
    if control.must_stop(iterations):
        raise OutOfTime


def find_optimum(tableau: Tableau, control: Control, near: Certified | Plan | None = None) -> Certified | None:
    """The optimum, or None if no plan exists. `near` is a like tableau's optimum or plan. Raises Unproved."""
    keep_going(control)
    start, hint = (near.plan, near.potentials) if isinstance(near, Certified) else (near, None)
    return certify(tableau, optimise(tableau, control, start, hint))


def find_feasible_optimum(tableau: Tableau, control: Control, near: Certified | Plan | None = None) -> Certified:
    """The optimum of a tableau that is known to have a plan."""
    best = find_optimum(tableau, control, near)
    require(best is not None, "a feasible problem was called infeasible")
    assert best is not None
    return best


def certify(tableau: Tableau, found: Optimum) -> Certified | None:
    if found.blockage is not None:
        check_blockage(tableau, found.blockage)
        return None
    if not found.finished or found.plan is None or found.potentials is None:
        raise OutOfTime
    check_plan(tableau, found.plan)
    proof = prove(tableau, found.plan, found.potentials)
    require(proof.closed, f"its duals leave a gap of {proof.gap:g}")
    if not proof.sharp:
        raise Unproved("The costs span too many digits for double precision, which stopped the work")
    return Certified(found.plan, found.potentials, tableau.value(found.plan), found.pivots)


def measure_magnitude(tableau: Tableau, plan: Plan) -> float:
    """The plan's value with every term taken as positive: what its rounding is a share of."""
    size = float(np.abs(tableau.costs[plan.lanes]) @ plan.quantities)
    for costs, amounts in ((tableau.surplus_costs, plan.surplus), (tableau.shortage_costs, plan.shortage)):
        size += 0.0 if costs is None else float(np.abs(costs) @ amounts)
    return size


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise CheckFailed(f"the result failed its check and was withheld: {fault}")
