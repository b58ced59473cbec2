"""What a replay of the past found."""

from __future__ import annotations

from dataclasses import dataclass

from .._typing import Json
from .base import Document
from .records import Records

PLANS = ("average", "hedged", "hindsight")


@dataclass(frozen=True)
class Outcome(Document):
    """How one way of planning fared against the demand that really came, over all dates."""

    cost: float
    """The total, with `shortage_cost` and `overstock_cost` in it."""
    fill_rate: float
    """The share of the real demand that was served."""
    shortage_cost: float
    overstock_cost: float


@dataclass(frozen=True)
class Calibration(Document):
    """How often the real demand fell inside the fitted alpha-cut at one level, and how often on either side."""

    alpha: float
    expected: float
    """The share that would fall inside if the fit were the true distribution: 1 less alpha."""
    inside: float
    below: float
    above: float


@dataclass(frozen=True, kw_only=True)
class Backtest(Document):
    """Plans made from the past alone, each charged for the demand that really came."""

    dates: int
    """How many were replayed."""
    plans: dict[str, Outcome]
    """`average` plans for the fit's expected demand, `hedged` for all of the fit, and `hindsight` for what came."""
    calibration: tuple[Calibration, ...]
    """By rising alpha."""
    days: Records
    """For each `date`: the real `demand`, and under each plan's name its cost."""
    warnings: tuple[str, ...] = ()
    """What to know before trusting the figures."""

    @property
    def saving(self) -> float:
        """What the plans for the average cost, less what the hedged plans cost."""
        return self.plans["average"].cost - self.plans["hedged"].cost

    def to_json(self) -> Json:
        """The document that `--json` prints."""
        return super().to_json() | {"saving": self.saving}
