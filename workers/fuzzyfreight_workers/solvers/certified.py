"""Optima that have been confirmed: the only kind on which a longer search may build."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from fuzzyfreight import CheckFailed

from ..control import Control
from ..formulation.tableau import Tableau
from ..plans import Optimum, Plan, Potentials
from .simplex import optimise


@dataclass(frozen=True, eq=False)
class Certified:
    """An optimal plan, and the potentials that prove it."""

    plan: Plan
    potentials: Potentials
    value: float
    pivots: int = 0


@dataclass(frozen=True)
class Prover:
    """Solves, and has each result confirmed by `certify`, which the pipeline supplies. Its methods raise Unproved."""

    control: Control
    certify: Callable[[Tableau, Optimum], Certified | None]

    def find_optimum(self, tableau: Tableau, near: Certified | Plan | None = None) -> Certified | None:
        """None if no plan exists. `near` is a like tableau's optimum or plan."""
        self.control.keep_going()
        start, hint = (near.plan, near.potentials) if isinstance(near, Certified) else (near, None)
        return self.certify(tableau, optimise(tableau, self.control, start, hint))

    def find_feasible_optimum(self, tableau: Tableau, near: Certified | Plan | None = None) -> Certified:
        """For a tableau that is known to have a plan."""
        if (best := self.find_optimum(tableau, near)) is None:
            raise CheckFailed("the result failed its check and was withheld: a feasible problem was called infeasible")
        return best
