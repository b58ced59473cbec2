"""What a plan may meet with, when demand and supply turn out other than it assumed."""

from __future__ import annotations

from dataclasses import dataclass, field

from .base import Document
from .records import Records


@dataclass(frozen=True, kw_only=True)
class Risk(Document):
    """How a fixed plan fares over all that the fuzzy quantities may turn out to be, weighed by credibility."""

    expected_cost: float | None = None
    """With the expected shortage, overstock, top-up and surplus. None unless every fuzzy demand has a shortage cost."""
    fill_rate: float = 1.0
    """The share of the expected demand that the plan is expected to serve."""
    demand: Records = field(default_factory=Records)
    """`destination` (`product`, `period`), `planned`, the `credibility` that this is enough, `expected_shortage`."""
    supply: Records = field(default_factory=Records)
    """`source` (`product`, `period`), `planned`, and the `credibility` that so much is there."""
    saving: float | None = None
    """With `hedge`: the expected cost of the plan for the averages, less this plan's."""
    possible_saving: float | None = None
    """Without `hedge`: what it would save, where that was worked out."""
