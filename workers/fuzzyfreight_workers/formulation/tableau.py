"""The crisp model of a Problem."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fuzzyfreight._model.lanes import Lanes
from fuzzyfreight._typing import Floats, Indices

from ..plans import Plan

ROUNDING = 1e-13  # Totals of fractions that differ by less than this share are equal.


@dataclass(frozen=True, eq=False)
class Tableau:
    """Minimise lane costs plus surplus and shortage costs.

    Without shortage costs the smaller total must be shipped in full. Per-lane arrays are flat, numbered as in `lanes`.
    """

    lanes: Lanes
    costs: Floats
    supply: Floats
    demand: Floats
    capacities: Floats | None = None
    minimums: Floats | None = None
    slack_costs: tuple[Floats | None, Floats | None] = (None, None)
    """Of each unit left at a source, and of each unit lacking at a destination."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.supply), len(self.demand)

    @cached_property
    def totals(self) -> tuple[float, float]:
        """Of supply, and of demand."""
        return float(self.supply.sum()), float(self.demand.sum())

    @cached_property
    def excess(self) -> float:
        """Total supply less total demand; exactly 0 if they differ only by rounding."""
        supply, demand = self.totals
        if supply != demand and abs(supply - demand) <= ROUNDING * supply:
            counted_exactly = supply < 2**53 and not (self.supply % 1).any() and not (self.demand % 1).any()
            return supply - demand if counted_exactly else 0.0
        return supply - demand

    @property
    def prices_shortage(self) -> bool:
        return self.slack_costs[1] is not None

    @property
    def allows_surplus(self) -> bool:
        return self.excess >= 0 or self.prices_shortage

    @property
    def allows_shortage(self) -> bool:
        return self.excess < 0 or self.prices_shortage

    @property
    def balanced(self) -> bool:
        """Whether every supply and every demand is met exactly."""
        return self.excess == 0 and not (self.allows_surplus and self.allows_shortage)

    @cached_property
    def surplus_prices(self) -> Floats:
        """The sources' slack costs, or zeros."""
        return np.zeros(len(self.supply)) if self.slack_costs[0] is None else self.slack_costs[0]

    @cached_property
    def shortage_prices(self) -> Floats:
        return np.zeros(len(self.demand)) if self.slack_costs[1] is None else self.slack_costs[1]

    def reprice(self, costs: Floats, factor: float) -> Tableau:
        """With these lane costs, and the slack costs times `factor`."""
        surplus, shortage = (None if own is None else factor * own for own in self.slack_costs)
        return replace(self, costs=costs, slack_costs=(surplus, shortage))

    def list_terms(self, plan: Plan) -> list[tuple[Floats, Floats]]:
        """The unit costs that the plan pays, each array with its amounts."""
        slack = zip(self.slack_costs, (plan.surplus, plan.shortage), strict=True)
        return [(self.costs[plan.lanes], plan.quantities), *((c, amounts) for c, amounts in slack if c is not None)]

    def price(self, plan: Plan) -> float:
        """The plan's cost, shortage and surplus costs included."""
        return sum(float((costs * amounts).sum()) for costs, amounts in self.list_terms(plan))

    def measure_magnitude(self, plan: Plan) -> float:
        """The plan's value with every term taken as positive: what its rounding is a share of."""
        return sum(float(np.abs(costs) @ amounts) for costs, amounts in self.list_terms(plan))

    def make_plan(self, lanes: Indices, quantities: Floats) -> Plan:
        """The plan with these shipments on distinct lanes. What is left, but for rounding, is surplus or shortage."""
        used = np.flatnonzero(quantities > 0)
        used = used[np.argsort(lanes[used])]
        lanes, quantities = lanes[used], quantities[used]
        tolerance, left = ROUNDING * quantities.sum(), []
        for ends, totals in zip(self.lanes.find_ends(lanes), (self.supply, self.demand), strict=True):
            rest = totals - np.bincount(ends, quantities, len(totals))
            left.append(np.where(rest > np.minimum(tolerance, 1e-6 * totals), rest, 0.0))
        return Plan(lanes, quantities, *left)
