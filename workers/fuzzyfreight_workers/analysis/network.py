"""The account of a network's verified plan, by the user's own names."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from fuzzyfreight import FuzzyNumber, Network, Objective, Problem
from fuzzyfreight._fuzzy.number import unpack
from fuzzyfreight._model.names import ByName, Names
from fuzzyfreight._results.allocations import Allocations
from fuzzyfreight._results.records import Labels, Records
from fuzzyfreight._results.solution import Duals, Statistics
from fuzzyfreight._typing import Floats, Indices

from ..arrays import sum_by
from ..columns import PENALTIES
from ..verify.network.duality import Duality
from ..verify.network.ledger import Ledger
from ..verify.network.quantities import Quantities
from ..verify.network.verdict import Audit
from .answers import Account
from .risk import Exposure


def account_for_network(instance: Problem | Network, audit: Audit, pivots: int) -> Account:
    clerk, ledger = _Clerk(instance, audit), audit.ledger
    start_value = audit.verdict.value if audit.rules.options.improve else None
    fields = clerk.describe_plan() | {"statistics": Statistics(pivots=pivots, start_value=start_value)}
    warnings = instance.warnings if isinstance(instance, Network) else ()
    return Account(fields, warnings, audit.breakdown, None if ledger is None else lambda: clerk.list_exposures(ledger))


class _Clerk:
    """`instance` is what the user gave. If that is a Problem, its sources and destinations are the network's sites."""

    def __init__(self, instance: Problem | Network, audit: Audit) -> None:
        self._audit, self._rules, self._network = audit, audit.rules, audit.rules.network
        self._is_network, count = isinstance(instance, Network), len(self._network.site_names)
        self._names = {"supply": self._network.site_names, "demand": self._network.site_names}
        self._sites = {"supply": slice(0, count), "demand": slice(0, count)}
        if isinstance(instance, Problem):
            self._names = {"supply": instance.source_names, "demand": instance.destination_names}
            self._sites = {"supply": slice(0, instance.shape[0]), "demand": slice(instance.shape[0], count)}

    def describe_plan(self) -> dict[str, Any]:
        """Fields of the Solution."""
        (sources, destinations), ledger, rules = self._names.values(), self._audit.ledger, self._rules
        if ledger is None:
            nothing = {
                key: ByName(names, np.zeros(len(names)), sparse=True)
                for key, names in (("surplus", sources), ("shortage", destinations))
            }
            return {"allocations": Allocations(sources, destinations), **nothing}
        shipments, left = ledger.plan.shipments, [_find_left(ledger, side) for side in (rules.supply, rules.demand)]
        details = Records(
            mode=_label(self._network.mode_names, rules.lanes.modes[ledger.lanes]),
            **self._label_when(shipments.periods, ledger.plan.products),
            trucks=ledger.trucks[ledger.route_of] if "truck_size" in self._network.lanes else None,
        )
        ends = shipments.sources, shipments.destinations - self._sites["demand"].start
        fields = {
            "allocations": Allocations(
                sources, destinations, *ends, shipments.figures, details=details if self._is_network else None
            ),
            "surplus": self._total_by_site(rules.supply, left[0], sparse=True),
            "shortage": self._total_by_site(rules.demand, left[1], sparse=True),
            "objectives": (self._total_cost(ledger),),
            "duals": self._list_duals(),
        }
        return fields | self._describe_network(ledger, left[1]) if self._is_network else fields

    def list_exposures(self, ledger: Ledger) -> list[Exposure]:
        exposures, sides = [], (self._rules.supply, self._rules.demand)
        for side in sides:
            under, over = (
                None if (own := side.table.fuzzy(name)) is None else own.take(side.rows)
                for name in PENALTIES[side.kind]
            )
            exposures.append(
                Exposure(
                    self._label_rows(side),
                    side.given,
                    side.limits,
                    ledger.get_planned(side),
                    under,
                    over,
                    side.may_miss,
                    side.kind == "demand",
                )
            )
        return exposures

    def _describe_network(self, ledger: Ledger, unmet: Floats) -> dict[str, Any]:
        network, demand, kept = self._network, self._rules.demand, ledger.plan.kept
        short, held = np.flatnonzero(unmet), np.nonzero(kept)
        return {
            "unmet": self._list_places(
                demand.periods[short], demand.products[short], demand.sites[short], unmet[short]
            ),
            "stock": self._list_places(held[0], held[1], held[2], kept[held]),
            "open_sites": tuple(network.site_names[site] for site in np.flatnonzero(ledger.is_open)),
            "lane_loads": self._list_lane_loads(ledger),
            "site_loads": self._list_site_loads(ledger),
        }

    def _total_cost(self, ledger: Ledger) -> Objective:
        ranking, crisp, fuzzy = self._rules.options.ranker, 0.0, FuzzyNumber(0)
        for charge in ledger.list_charges():
            crisp += float(charge.rates.values(ranking) @ charge.times)
            fuzzy += charge.rates.sum_weighted(charge.times)
        return Objective("cost", crisp, fuzzy, ranking.rank(*unpack(fuzzy)))

    def _list_duals(self) -> Duals | None:
        if not self._audit.dualities:
            return None
        sides = self._rules.supply, self._rules.demand
        worths = [self._find_worths(lambda duality: duality.find_quantity_worths(side)) for side in sides]  # noqa: B023
        single = self._rules.shape[:2] == (1, 1)
        sources, destinations = (
            self._total_by_site(side, worth) if single else ByName(self._names[side.kind], np.empty(0))
            for side, worth in zip(sides, worths, strict=True)
        )
        if not self._is_network:
            return Duals(sources, destinations)
        supply, demand = (
            Records(**self._label_rows(side), worth=worth) for side, worth in zip(sides, worths, strict=True)
        )
        return Duals(sources, destinations, supply=supply, demand=demand)

    def _list_lane_loads(self, ledger: Ledger) -> Records:
        """Each route that is used, or that would be if it had room."""
        network, lanes, shape = self._network, self._rules.lanes, (self._rules.shape[0], len(self._rules.lanes))
        worths, shown = np.full(shape, np.nan), np.zeros(shape, bool)
        if "capacity" in network.lanes and self._audit.dualities:
            worths[:] = self._find_worths(Duality.find_lane_worths)
            shown = (worths < 0) & (self._rules.lane_capacities == 0)
        shown[ledger.routes] = True
        periods, numbers = routes = np.nonzero(shown)
        used = np.searchsorted(periods * shape[1] + numbers, ledger.routes[0] * shape[1] + ledger.routes[1])

        def spread(figures: Floats, absent: float) -> Floats:
            column = np.full(len(numbers), absent)
            column[used] = figures
            return column

        capacities, has_trucks = (
            np.broadcast_to(self._rules.lane_capacities, shape)[routes],
            "truck_size" in network.lanes,
        )
        return Records(
            source=Labels(network.site_names, lanes.sources[numbers]),
            destination=Labels(network.site_names, lanes.destinations[numbers]),
            mode=_label(network.mode_names, lanes.modes[numbers]),
            period=_label(network.period_names, periods),
            load=spread(ledger.loads, 0.0),
            capacity=_where_limited(capacities, capacities),
            trucks=spread(ledger.trucks, np.nan) if has_trucks else None,
            truck_size=spread(ledger.read_shared("truck_size", np.nan), np.nan) if has_trucks else None,
            worth=_where_limited(worths[routes], capacities),
        )

    def _list_site_loads(self, ledger: Ledger) -> Records:
        rules = self._rules
        worths = np.broadcast_to(
            self._find_worths(lambda duality: np.array(duality.find_site_worths())), (2, *ledger.stored.shape)
        )
        periods, sites = shown = np.nonzero(
            (ledger.throughput > 0) | (ledger.stored > 0) | ((worths[0] < 0) & (rules.site_capacities == 0))
        )
        capacities, storage = rules.site_capacities[sites], self._network.sites.numbers("storage", np.inf)[sites]
        return Records(
            site=Labels(self._network.site_names, sites),
            period=_label(self._network.period_names, periods),
            load=ledger.throughput[shown],
            capacity=_where_limited(capacities, capacities),
            worth=_where_limited(worths[0][shown], capacities),
            stored=ledger.stored[shown],
            storage=_where_limited(storage, storage),
            storage_worth=_where_limited(worths[1][shown] * (periods < rules.shape[0] - 1), storage),
        )

    def _find_worths(self, find: Callable[[Duality], Floats]) -> Floats:
        """Not a number where there are no duals."""
        if not (dualities := self._audit.dualities):
            return np.array(np.nan)
        worths = np.sum([weight * find(duality) for weight, duality in dualities], axis=0)
        return np.where(np.abs(worths) > dualities[0][1].tolerance, worths, 0.0)

    def _total_by_site(self, side: Quantities, figures: Floats, *, sparse: bool = False) -> ByName:
        totals = sum_by(side.sites, figures, self._rules.shape[2])[self._sites[side.kind]]
        return ByName(self._names[side.kind], totals, sparse=sparse)

    def _list_places(self, periods: Indices, products: Indices, sites: Indices, quantities: Floats) -> Records:
        return Records(
            site=Labels(self._network.site_names, sites), **self._label_when(periods, products), quantity=quantities
        )

    def _label_rows(self, side: Quantities) -> dict[str, Any]:
        places = Labels(self._names[side.kind], side.sites - self._sites[side.kind].start)
        return {
            "source" if side.kind == "supply" else "destination": places,
            **self._label_when(side.periods, side.products),
        }

    def _label_when(self, periods: Indices, products: Indices) -> dict[str, Any]:
        return {
            "product": _label(self._network.product_names, products),
            "period": _label(self._network.period_names, periods),
        }


def _find_left(ledger: Ledger, side: Quantities) -> Floats:
    """The supply that is not drawn, or the demand that is not met, but for rounding."""
    left = side.limits - ledger.get_planned(side)
    return np.where(left > 1e-9 * np.minimum(side.limits, ledger.plan.drawn.sum()), left, 0.0)


def _where_limited(figures: Floats, limits: Floats) -> Floats:
    return np.where(limits < np.inf, figures, np.nan)


def _label(names: Names, indices: Indices) -> Labels | None:
    return Labels(names, indices) if len(names) else None
