"""What a fixed plan may meet when the supplies and demands turn out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.credibility import expect_excess, expect_shortfall, find_uncertain, measure_credibility
from fuzzyfreight._fuzzy.ranking import Ranking
from fuzzyfreight._results.records import Labels, Records
from fuzzyfreight._results.risk import Risk
from fuzzyfreight._typing import Floats, Mask

_ROUNDING = 1e-9  # A plan that misses a jump of F by no more than this share has reached it.


@dataclass(frozen=True, eq=False)
class Exposure:
    """The supplies, or the demands, and what is `planned` against each.

    `under` prices each unit by which the number turns out above the plan, and `over` each by which it turns out below.
    """

    labels: dict[str, Labels | None]
    given: FuzzyArray
    assumed: Floats
    """The crisp figures that the options make of the given numbers."""
    planned: Floats
    under: FuzzyArray | None
    over: FuzzyArray | None
    priced: Mask
    """Whether running short has a price: a shortage cost for a demand, and a top-up cost for a supply."""
    is_demand: bool

    @cached_property
    def uncertain(self) -> Mask:
        return find_uncertain(self.given)

    @cached_property
    def numbers(self) -> FuzzyArray:
        """Plain numbers count as the plan took them, which may be rounded."""
        return self.given if self.uncertain.any() else FuzzyArray.of(self.assumed)

    @cached_property
    def credibility(self) -> Floats:
        """That the plan covers each demand, or that each supply covers the plan."""
        nudged = self.planned * (1 + _ROUNDING) if self.is_demand else np.nextafter(self.planned * (1 - _ROUNDING), -1)
        at, near = (measure_credibility(self.numbers, figures) for figures in (self.planned, nudged))
        reached = np.where(np.abs(near - at) > 1e-6, near, at)
        return reached if self.is_demand else 1 - reached

    @cached_property
    def misses(self) -> tuple[Floats, Floats]:
        """The units that `under` and `over` are expected to be paid on."""
        above, below = expect_excess(self.numbers, self.planned), expect_shortfall(self.numbers, self.planned)
        tolerance = 1e-13 * self.planned
        return above * (above > tolerance), below * (below > tolerance)


def assess_risk(supply: Exposure, demand: Exposure, *, certain_cost: float, ranking: Ranking) -> Risk:
    """`certain_cost` is all that the plan pays whatever turns out."""
    expected_cost = certain_cost
    for side in (supply, demand):
        for prices, units in zip((side.under, side.over), side.misses, strict=True):
            expected_cost += 0.0 if prices is None else float(prices.values(ranking) @ units)
    wanted, shortages = float(demand.numbers.values().sum()), demand.misses[0]
    return Risk(
        expected_cost=expected_cost if demand.priced[demand.uncertain].all() else None,
        fill_rate=max(1 - float(shortages.sum()) / wanted, 0.0) if wanted else 1.0,
        demand=Records(
            **demand.labels, planned=demand.planned, credibility=demand.credibility, expected_shortage=shortages
        ),
        supply=Records(**supply.labels, planned=supply.planned, credibility=supply.credibility),
    )
