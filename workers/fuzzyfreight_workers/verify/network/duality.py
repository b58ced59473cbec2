"""Weak duality for a network: how much better than a plan any other could be, term by term.

Under given prices, each decision stands alone, and its term is what the plan pays beyond that decision's best choice.
With no costs and no plan, the same sum is Farkas's lemma: if it is negative, no plan exists.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...routing import Prices
from ..proof import require
from .ledger import Ledger
from .quantities import Quantities, rank_column

_ROUNDING = 1e-15


@dataclass(frozen=True, eq=False)
class Terms:
    """Decisions of one kind, by period, product (or -1), and site or lane: reduced costs, best choices and terms."""

    kind: str
    cells: tuple[Indices, ...]
    reduced: Floats
    best: Floats
    gaps: Floats


class Duality:
    """`costed` false takes every cost as 0, but for the prices' own `unmet`."""

    def __init__(self, ledger: Ledger, prices: Prices, *, costed: bool = True) -> None:
        figures = prices.potentials, prices.throughput, prices.storage, prices.lanes.figures
        require(all(np.isfinite(each).all() for each in figures), "a price is not a number")
        self._ledger, self._rules, self._prices, self._costed = ledger, ledger.rules, prices, costed
        rules = self._rules
        # A limit that does not exist has no price.
        self._throughput: Floats = prices.throughput.clip(min=0) * (rules.site_capacities < np.inf)
        self._storage = prices.storage.clip(min=0) * (rules.storage < np.inf)
        self._priced_routes = prices.lanes.periods, rules.lanes.find(prices.lanes)
        self._lane_prices = np.zeros((1, 1))
        if len(prices.lanes.figures):
            self._lane_prices = np.zeros((rules.shape[0], len(rules.lanes)))
            self._lane_prices[self._priced_routes] = prices.lanes.figures
            self._lane_prices[(self._lane_prices > 0) & (rules.lane_capacities == np.inf)] = 0

    @cached_property
    def rounding(self) -> float:
        plan, potentials = self._ledger.plan, np.abs(self._prices.potentials)
        leaving = potentials[plan.shipments.periods, plan.products, plan.shipments.sources] @ plan.shipments.figures
        return 2 * _ROUNDING * float(leaving + (potentials * (plan.drawn + plan.delivered + plan.kept)).sum())

    @cached_property
    def tolerance(self) -> float:
        """A difference of prices that is smaller than this is rounding."""
        return 10 * _ROUNDING * float(np.abs(self._prices.potentials).max(initial=0))

    def list_terms(self) -> list[Terms]:
        rules, ledger = self._rules, self._ledger
        loads = np.zeros(self._lane_prices.shape)
        if self._lane_prices.any():
            loads[ledger.routes] = ledger.loads
        minimums = rules.lane_minimums * rules.lanes.usable.any(axis=1) if self._lane_prices.any() else 0.0
        return [
            self._weigh_quantities(rules.supply),
            self._weigh_quantities(rules.demand),
            self._weigh_shipments(),
            _weigh(
                "storage",
                self._reduce_holding_costs(),
                ledger.plan.kept,
                0,
                np.minimum(rules.storage[:, None] / rules.sizes, self._reach),
            ),
            _weigh("lane", -self._lane_prices, loads, minimums, rules.lane_capacities),
            _weigh("capacity", -self._throughput, ledger.throughput, 0, rules.site_capacities),
            _weigh("storage", -self._storage, ledger.stored, 0, rules.storage),
        ]

    def find_quantity_worths(self, quantities: Quantities) -> Floats:
        """The change in the least cost for one more unit of each supply, or of each demand."""
        rates, under, over = self._price_quantities(quantities)
        if quantities.kind == "demand":
            return np.where(quantities.may_miss | self._rules.soft, np.minimum(rates, under), rates)
        return np.minimum(under, np.where(quantities.may_miss, np.maximum(rates, -over), rates))

    def find_lane_worths(self) -> Floats:
        """The same for one more unit of each route's capacity, by period and lane."""
        rules = self._rules
        held_back = rules.lanes.usable & (rules.lane_capacities[:, None] < rules.unit_capacities * rules.sizes)
        gains: Floats = np.where(held_back, self._reduced_costs / rules.sizes, 0).min(axis=1, initial=0)
        return gains - np.maximum(self._lane_prices, 0)

    def find_product_worths(self) -> Floats:
        """The same for a product's own capacity on a route, by period, product and lane."""
        rules, own = self._rules, self._rules.unit_capacities
        held_back = rules.lanes.usable & (own < np.inf) & (own * rules.sizes <= rules.lane_capacities[:, None])
        return np.where(held_back, self._reduced_costs.clip(max=0), 0)

    def find_capacity_worths(self) -> Floats:
        """The same for a site's capacity, by period and site."""
        return -self._throughput

    def find_storage_worths(self) -> Floats:
        """Likewise. Nothing is kept past the last period, so room is worth nothing then."""
        worths: Floats = (self._reduce_holding_costs() / self._rules.sizes).min(axis=1, initial=0) - self._storage
        worths[-1] = 0
        return worths

    @cached_property
    def _reach(self) -> float:
        """Some optimal plan moves no more than this anywhere: what is delivered, and what may go round in circles."""
        rules = self._rules
        reach = min(rules.demand.most.sum(), rules.supply.most.sum())
        if rules.unit_minimums.any() or rules.lane_minimums.any():
            reach += (rules.lanes.usable * (rules.unit_minimums + rules.lane_minimums[:, None] / rules.sizes)).sum()
        if self._costed and min(rules.lane_costs.min(initial=0), self._rank_sites("handling_cost").min()) < 0:
            for limits in (rules.unit_limits[1], rules.site_capacities / rules.sizes):
                reach += limits[limits < np.inf].sum() * rules.shape[0]
        return float(reach)

    @cached_property
    def _reduced_costs(self) -> Floats:
        """Of a unit on each lane."""
        rules, lanes, potentials = self._rules, self._rules.lanes, self._prices.potentials
        leaving = potentials + self._rank_sites("handling_cost") + self._throughput[:, None] * rules.sizes
        reduced: Floats = leaving.take(lanes.sources, axis=2)
        if "lead_time" in rules.network.lanes:
            arrivals = lanes.arrivals.clip(max=rules.shape[0] - 1)[:, None]
            reduced -= potentials[arrivals, np.arange(rules.shape[1])[:, None], lanes.destinations]
        else:
            reduced -= potentials.take(lanes.destinations, axis=2)
        if self._lane_prices.any():
            reduced += self._lane_prices[:, None] * rules.sizes
        if self._costed:
            reduced += rules.lane_costs
        return reduced

    def _reduce_holding_costs(self) -> Floats:
        potentials = self._prices.potentials
        reduced = self._rank_sites("holding_cost") + self._storage[:, None] * self._rules.sizes + potentials
        reduced[:-1] -= potentials[1:]
        return np.where(np.abs(reduced) > 4 * _ROUNDING * np.abs(potentials), reduced, 0)

    def _weigh_shipments(self) -> Terms:
        """Only a lane that is used, or ought to be, has a term."""
        rules, ledger, (least, most) = self._rules, self._ledger, self._rules.unit_limits
        matters = self._reduced_costs < 0
        matters[ledger.cells] = True
        if rules.unit_minimums.any() or rules.lane_minimums.any():
            matters |= least > 0
        numbers = np.flatnonzero(matters & rules.lanes.usable)
        cells, amounts = np.unravel_index(numbers, matters.shape), np.zeros(len(numbers))
        amounts[np.searchsorted(numbers, np.ravel_multi_index(ledger.cells, matters.shape))] = (
            ledger.plan.shipments.figures
        )
        ends = rules.lanes.sources[cells[2]], rules.lanes.destinations[cells[2]]
        reduced, size = (
            self._reduced_costs[cells],
            sum(np.abs(self._prices.potentials[*cells[:2], end]) for end in ends),
        )
        reduced[np.abs(reduced) <= 2 * _ROUNDING * size] = 0
        # What goes to a site that can neither keep it nor pass it on must be delivered there.
        passes = (np.bincount(rules.lanes.sources, minlength=rules.shape[2]) > 0) | rules.storage.any(axis=0)
        taken = np.zeros(rules.shape[2])
        np.maximum.at(taken, rules.demand.sites, rules.demand.most)
        reach = np.where(passes, self._reach, np.minimum(taken, self._reach))[ends[1]]
        best = np.where(reduced >= 0, least[cells], np.maximum(np.minimum(most[cells], reach), least[cells]))
        return Terms("lane", cells, reduced, best, reduced * (amounts - best))

    def _weigh_quantities(self, quantities: Quantities) -> Terms:
        (rates, under, over), planned = self._price_quantities(quantities), self._ledger.get_planned(quantities)
        least = quantities.least * ~self._rules.soft if quantities.kind == "demand" else quantities.least
        best = quantities.find_best(
            rates, under, over, least, np.minimum(quantities.most, np.maximum(self._reach, least))
        )
        # E(X - q)+ is E(q - X)+ less q plus a constant, which drops out, and takes a vast X with it.
        beyond = quantities.expect_misses(planned)[1] - quantities.expect_misses(best)[1]
        gaps = (rates - under) * (planned - best) + (under + over) * beyond
        return Terms(
            quantities.kind, (quantities.periods, quantities.products, quantities.sites), rates - under, best, gaps
        )

    def _price_quantities(self, quantities: Quantities) -> tuple[Floats, Floats, Floats]:
        """What a planned unit costs under the prices, and the two penalties."""
        potentials = self._prices.potentials.ravel()[quantities.places]
        under, over = quantities.under * self._costed, quantities.over * self._costed
        if quantities.kind == "demand":
            return potentials, np.where(self._rules.soft, max(self._prices.unmet, 0), under), over
        unit = rank_column(quantities.table, "supply_cost", self._rules.options)[quantities.rows] * self._costed
        return unit - potentials, under, over

    def _rank_sites(self, column: str) -> Floats:
        return rank_column(self._rules.network.sites, column, self._rules.options) * self._costed


def _weigh(kind: str, reduced: Floats, amounts: Floats, least: Floats | float, most: Floats) -> Terms:
    """For decisions with a cost for each unit, between two limits."""
    cells = np.nonzero(reduced)
    best = np.where(reduced > 0, least, most)[cells] if len(cells[0]) else np.empty(0)
    gaps = reduced[cells] * (amounts[cells] - best)
    return Terms(
        kind, cells if len(cells) == 3 else (cells[0], np.full(len(best), -1), cells[1]), reduced[cells], best, gaps
    )
