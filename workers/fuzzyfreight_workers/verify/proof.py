"""What every checker gives: a proof and its verdict, or a refusal of the result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fuzzyfreight import CheckFailed, Status

from ..plans import Potentials

TOLERANCE = 1e-9  # As a share of the figure that is checked.
TOLERANCE_OF_TOTAL = 1e-12  # As a share of all that is shipped.
BRANCH_AND_BOUND = "branch-and-bound"
OUT_OF_TIME = "The time limit came before the optimum was proved."
NO_TIME = "The time limit came before any feasible plan was found."
TOO_MANY_DIGITS = "The figures span so many digits that the optimum cannot be proved in double precision."


@dataclass(frozen=True)
class Verdict:
    """What is known of a proposal's plan. A tableau's `potentials` are given if they alone prove the bound."""

    status: Status
    value: float | None = None
    bound: float | None = None
    message: str = ""
    proof: str = "duals"
    potentials: Potentials | None = None


@dataclass(frozen=True)
class Proof:
    """What some duals prove about a plan."""

    gap: float
    """No plan is better by more than this."""
    size: float
    """The sum of the sizes of the plan's costs, against which the gap is small or not."""
    rounding: float
    """The doubt that the rounding of the duals leaves."""

    @property
    def closed(self) -> bool:
        return self.gap <= TOLERANCE * self.size + 100 * self.rounding

    @property
    def sharp(self) -> bool:
        return self.rounding <= 1e-6 * self.size or not self.size


def judge_proof(
    proof: Proof, value: float, finished: bool, is_imprecise: Callable[[], bool], potentials: Potentials | None = None
) -> Verdict:
    """A solver that says it has `finished` may leave a gap only where rounding can be the cause."""
    if proof.closed and proof.sharp:
        return Verdict(Status.OPTIMAL, value, value, potentials=potentials)
    require(proof.closed or not finished or is_imprecise(), f"its duals leave a gap of {proof.gap:g}")
    message = TOO_MANY_DIGITS if finished else OUT_OF_TIME
    return Verdict(Status.FEASIBLE, value, value - proof.gap - proof.rounding, message, potentials=potentials)


def require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise CheckFailed(f"the result failed its check and was withheld: {fault}")
