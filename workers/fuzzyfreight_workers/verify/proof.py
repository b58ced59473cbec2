"""What every checker gives: a proof, or a refusal of the result."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight._errors import CheckFailed

TOLERANCE = 1e-9  # As a share of the figure that is checked.
TOLERANCE_OF_TOTAL = 1e-12  # As a share of all that is shipped.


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


def require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise CheckFailed(f"the result failed its check and was withheld: {fault}")
