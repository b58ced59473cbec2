"""Word from a solve that is still running."""

from __future__ import annotations

from dataclasses import dataclass

from .analysis import CostLevel
from .solution import Solution


@dataclass(frozen=True)
class Progress:
    """Where a solve has got to."""

    stage: str
    """Such as `solving`, `improving`, `bounding`, `cost-range` or `checking`."""
    message: str = ""
    """The stage, in words for a person."""
    iterations: int = 0
    """Steps or pivots so far in this stage."""
    elapsed: float = 0.0
    """Seconds since the solve began."""
    cost_level: CostLevel | None = None
    """A level of the cost range that has just been finished. A later one of the same alpha replaces it."""
    value: float | None = None
    """That of the best plan so far."""
    bound: float | None = None
    """The best bound so far."""
    solution: Solution | None = None
    """The verified plan, once, ahead of a cost range or a front. The service leaves out one of more than 512 KiB."""
