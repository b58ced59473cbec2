"""What is known so far of the greatest optimal cost."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...verify.proof import require
from .box import Solved

_SAME = 1e-9


@dataclass(eq=False)
class Peak:
    """The dearest case found, and a proved bound on all the others."""

    best: Solved | None = None
    bound: float = math.inf
    tolerance: float = 0.0
    """Costs that differ by less than this are equal."""
    everywhere_feasible: bool | None = None
    flows_solved: int = 0
    """How often the lanes, and not just the totals, have decided which case to try."""

    def offer(self, solved: Solved | None) -> bool:
        """Keeps the dearer case. True if this one is dearer by more than rounding."""
        if solved is None:
            return False
        self.tolerance = max(self.tolerance, _SAME * solved.magnitude)
        gain = math.inf if self.best is None else solved.value - self.best.value
        if gain > 0:
            self.best = solved
        return gain > self.tolerance

    def bound_by(self, bound: float) -> None:
        self.bound = min(self.bound, bound)
        if self.best is not None:
            slip = 1e-6 * abs(self.bound) + 1000 * self.tolerance
            require(self.best.value <= self.bound + slip, "a case costs more than the proved bound")

    @property
    def exact(self) -> bool:
        return self.best is not None and self.bound <= self.best.value + self.tolerance
