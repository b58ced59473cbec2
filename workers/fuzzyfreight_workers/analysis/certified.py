"""Confirms the optima of the tableaux that an analysis derives from the user's."""

from __future__ import annotations

from dataclasses import fields

from ..control import OutOfTime, Unproved
from ..formulation.tableau import Tableau
from ..plans import Optimum
from ..solvers.certified import Certified
from ..verify.proof import require
from ..verify.tableau import TableauChecker


def make_checker(tableau: Tableau) -> TableauChecker:
    return TableauChecker(*(getattr(tableau, field.name) for field in fields(TableauChecker)))


def certify(tableau: Tableau, found: Optimum) -> Certified | None:
    """None if no plan exists. Raises Unproved, or CheckFailed."""
    checker = make_checker(tableau)
    if found.blockage is not None:
        checker.check_blockage(found.blockage)
        return None
    if not found.finished or found.plan is None or found.potentials is None:
        raise OutOfTime
    checker.check_plan(found.plan)
    proof = checker.prove(found.plan, found.potentials)
    require(proof.closed, f"its duals leave a gap of {proof.gap:g}")
    if not proof.sharp:
        raise Unproved("The costs span too many digits for double precision, which stopped the work")
    return Certified(found.plan, found.potentials, checker.price(found.plan), found.pivots)
