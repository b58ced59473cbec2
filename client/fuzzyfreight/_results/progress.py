"""Word from a solve that is still running."""

from __future__ import annotations

from dataclasses import dataclass

from .analysis import CostLevel


@dataclass(frozen=True)
class Progress:
    """Where a solve has got to."""

    stage: str
    """Such as `solving`, `improving`, `bounding`, `cost-range` or `checking`."""
    message: str = ""
    iterations: int = 0
    """Steps or pivots so far in this stage."""
    elapsed: float = 0.0
    """Seconds since the solve began."""
    cost_level: CostLevel | None = None
    """A level of the cost range that has just been finished."""
