"""Tests a network's plan against the user's tables, and lists what it is charged."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._model.table import Table
from fuzzyfreight._typing import Floats, Indices, Mask

from ...arrays import sum_by
from ...columns import PENALTIES
from ...routing import Routing
from ..proof import TOLERANCE, TOLERANCE_OF_TOTAL, require
from .quantities import Quantities
from .rules import Rules

_Kind = TypeVar("_Kind", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Charge:
    """Each of some `rates`, paid `times` over, under one `heading` of the cost breakdown."""

    heading: str
    rates: FuzzyArray
    times: Floats


class Ledger:
    """A plan's figures. Switches and trucks follow from the loads alone, so nothing can travel for free.

    A *route* is a lane in a period. Those that the plan uses are `routes`, and `route_of` gives each shipment's.
    """

    def __init__(self, rules: Rules, plan: Routing) -> None:
        self.rules, self.plan, (periods, _, sites) = rules, plan, rules.shape
        shipments, self.lanes = plan.shipments, rules.lanes.find(plan.shipments)
        self.cells = shipments.periods, plan.products, self.lanes
        loads, count = shipments.figures * rules.sizes[plan.products, 0], max(len(rules.lanes), 1)
        used, self.route_of = np.unique(shipments.periods.astype(np.int64) * count + self.lanes, return_inverse=True)
        self.routes, self.loads = np.divmod(used, count), sum_by(self.route_of, loads, len(used))
        self.throughput = sum_by(shipments.periods * sites + shipments.sources, loads, periods * sites).reshape(
            periods, sites
        )
        self.stored = (plan.kept * rules.sizes).sum(axis=1)
        self._margin = TOLERANCE_OF_TOTAL * float(max(plan.drawn.sum(), shipments.figures.max(initial=0)))

    @cached_property
    def trucks(self) -> Floats:
        """On each route; not a number where there is no truck size."""
        sizes = self.read_shared("truck_size", np.nan)
        return np.ceil(self.loads / sizes * (1 - TOLERANCE))

    @cached_property
    def is_open(self) -> Mask:
        return self.throughput.any(axis=0) & self.rules.network.sites.given("fixed_cost")

    def get_planned(self, quantities: Quantities) -> Floats:
        return (self.plan.drawn if quantities.kind == "supply" else self.plan.delivered).ravel()[quantities.places]

    def at_routes(self, figures: NDArray[_Kind]) -> NDArray[_Kind]:
        return np.broadcast_to(figures, (self.rules.shape[0], len(self.rules.lanes)))[self.routes]

    def at_shipments(self, figures: NDArray[_Kind]) -> NDArray[_Kind]:
        return np.broadcast_to(figures, self.rules.lanes.usable.shape)[self.cells]

    def read_shared(self, column: str, absent: float) -> Floats:
        return self.rules.lanes.read(self.at_routes(self.rules.lanes.shared), column, absent)

    def check(self) -> None:
        """Raises CheckFailed unless the plan keeps every rule, to within rounding."""
        plan, whole = self.plan, self.rules.options.whole_units
        for amounts in (plan.shipments.figures, plan.drawn, plan.delivered, plan.kept):
            require(
                np.isfinite(amounts).all() and (amounts >= -self._margin).all(),
                "a quantity is negative, or not a number",
            )
            require(not whole or not (amounts % 1).any(), "a quantity is not whole")
        self._check_lanes()
        self._check_balance()
        self._check_quantities()
        self._check_sites()

    def list_charges(self) -> Iterator[Charge]:
        """All but the penalties."""
        rules, network, shipments = self.rules, self.rules.network, self.plan.shipments
        pricing, shared = (
            self.at_shipments(rules.lanes.pricing),
            self.at_routes(rules.lanes.shared),
        )
        sites, supply = np.arange(rules.shape[2]), rules.supply
        yield from _charge("shipping", network.lanes, "cost", pricing, shipments.figures)
        if "cost_per_km" in network.lanes:
            km = np.where(
                network.lanes.given("cost_per_km")[pricing],
                network.measure_km(shipments.sources, shipments.destinations),
                0,
            )
            yield from _charge("shipping", network.lanes, "cost_per_km", pricing, shipments.figures * km)
        yield from _charge("supply", network.supply, "supply_cost", supply.rows, self.get_planned(supply))
        yield from _charge("handling", network.sites, "handling_cost", shipments.sources, shipments.figures)
        yield from _charge("holding", network.sites, "holding_cost", sites, self.plan.kept.sum(axis=(0, 1)))
        yield from _charge("fixed", network.sites, "fixed_cost", sites, self.is_open.astype(float))
        yield from _charge("fixed", network.lanes, "fixed_cost", shared, (shared >= 0).astype(float))
        yield from _charge("trucks", network.lanes, "truck_cost", shared, np.nan_to_num(self.trucks))

    def list_penalties(self) -> Iterator[Charge]:
        for quantities in (self.rules.supply, self.rules.demand):
            misses = quantities.expect_misses(self.get_planned(quantities))
            for column, units in zip(PENALTIES[quantities.kind], misses, strict=True):
                yield from _charge(column.removesuffix("_cost"), quantities.table, column, quantities.rows, units)

    def _check_lanes(self) -> None:
        rules, amounts, usable = self.rules, self.plan.shipments.figures, self.rules.lanes.usable
        require((amounts > 0).all() and usable[self.cells].all(), "a lane is used that the product cannot take")
        require(
            len(np.unique(self.route_of * rules.shape[1] + self.plan.products)) == len(amounts), "a lane comes twice"
        )
        self._require_within(amounts, self.at_shipments(rules.unit_capacities), "a lane's capacity is passed")
        self._require_within(self.loads, self.at_routes(rules.lane_capacities), "a lane's capacity is passed")
        self._require_within(self.read_shared("minimum_if_used", 0.0), self.loads, "a used lane's minimum is not met")
        for minimums, exists, used, carried in (
            (rules.unit_minimums, usable, self.cells, amounts),
            (rules.lane_minimums, usable.any(axis=1), self.routes, self.loads),
        ):
            if minimums.any():
                owed = minimums * exists
                self._require_within(owed[used], carried, "a lane's minimum is not met")
                owed[used] = 0
                self._require_within(owed, np.zeros(1), "a lane with a minimum is not used")

    def _check_balance(self) -> None:
        plan, shipments, shape = self.plan, self.plan.shipments, self.rules.shape

        def gather(periods: Indices, sites: Indices) -> Floats:
            places = np.ravel_multi_index((periods, plan.products, sites), shape)
            return sum_by(places, shipments.figures, plan.kept.size).reshape(shape)

        arrivals = self.at_routes(self.rules.lanes.arrivals)[self.route_of]
        inflow = plan.drawn + gather(arrivals, shipments.destinations)
        inflow[1:] += plan.kept[:-1]
        outflow = plan.delivered + gather(shipments.periods, shipments.sources) + plan.kept
        # What is delivered may be a small difference between a demand and its shortage.
        margins = TOLERANCE * (inflow + outflow) + self._margin
        margins.ravel()[self.rules.demand.places] += 1e-15 * self.rules.demand.most
        require((np.abs(inflow - outflow) <= margins).all(), "a site's goods do not add up")

    def _check_quantities(self) -> None:
        for quantities, amounts in ((self.rules.supply, self.plan.drawn), (self.rules.demand, self.plan.delivered)):
            planned, kind = self.get_planned(quantities), quantities.kind
            require(np.count_nonzero(planned) == np.count_nonzero(amounts), f"a {kind} is used where there is none")
            self._require_within(planned, quantities.most, f"a {kind} is passed")
        demand = self.rules.demand
        self._require_within(demand.least * ~self.rules.soft, self.get_planned(demand), "a demand is not met")

    def _check_sites(self) -> None:
        rules, most = self.rules, self.rules.options.max_open
        self._require_within(self.throughput, rules.site_capacities, "a site's capacity is passed")
        self._require_within(self.stored, rules.storage, "a site keeps more than it can")
        require(most is None or self.is_open.sum() <= most, "too many sites are open")
        if "single_source" in rules.network.sites:
            lanes = np.bincount(rules.lanes.destinations[np.unique(self.lanes)], minlength=rules.shape[2])
            require(
                (lanes * rules.network.sites.numbers("single_source", 0.0) <= 1).all(), "a site has a second source"
            )

    def _require_within(self, amounts: Floats, limits: Floats, fault: str) -> None:
        margin = self._margin * max(float(self.rules.sizes.max()), 1.0)
        require((amounts <= limits * (1 + TOLERANCE) + margin).all(), fault)


def _charge(heading: str, table: Table, column: str, rows: Indices, times: Floats) -> Iterator[Charge]:
    if (rates := table.fuzzy(column)) is not None and len(paid := np.flatnonzero(times > 0)):
        yield Charge(heading, rates.take(rows[paid]), times[paid])
