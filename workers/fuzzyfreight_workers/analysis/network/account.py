"""The Solution's fields for a network's plan: its shipments, what is left, and its total."""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyfreight import FuzzyNumber, Network, Objective
from fuzzyfreight._fuzzy.number import unpack
from fuzzyfreight._model.names import ByName
from fuzzyfreight._model.network import Instance
from fuzzyfreight._results.allocations import Allocations
from fuzzyfreight._results.records import Records
from fuzzyfreight._results.solution import Statistics
from fuzzyfreight._typing import Floats

from ...columns import PENALTIES
from ...verify.network.ledger import Ledger
from ...verify.network.quantities import Quantities
from ...verify.network.verdict import Audit
from ..answers import Account
from ..risk import Exposure
from .loads import list_lane_loads, list_site_loads
from .naming import Naming
from .worths import list_duals


def account_for_network(instance: Instance, audit: Audit, pivots: int) -> Account:
    """A Problem that took the network's road gets only the fields that any Problem has."""
    rules, ledger, naming, is_network = (
        audit.rules,
        audit.ledger,
        Naming(instance, audit.rules),
        isinstance(instance, Network),
    )
    warnings = rules.network.warnings if is_network else ()
    fields: dict[str, Any] = {
        "allocations": Allocations(naming.sources, naming.destinations),
        "surplus": ByName(naming.sources, np.zeros(len(naming.sources)), sparse=True),
        "shortage": ByName(naming.destinations, np.zeros(len(naming.destinations)), sparse=True),
        "statistics": Statistics(pivots=pivots, start_value=audit.verdict.value if rules.options.improve else None),
    }
    if ledger is None:
        return Account(fields, warnings)
    unmet = _find_left(ledger, rules.demand)
    fields |= {
        "allocations": _list_shipments(ledger, naming, in_full=is_network),
        "surplus": naming.total_by_site(rules.supply, _find_left(ledger, rules.supply), sparse=True),
        "shortage": naming.total_by_site(rules.demand, unmet, sparse=True),
        "objectives": (_total_cost(ledger),),
        "duals": list_duals(audit, naming, in_full=is_network),
    }
    if is_network:
        demand, short, kept = rules.demand, unmet > 0, ledger.plan.kept
        periods, products, sites = np.nonzero(kept)
        fields |= {
            "unmet": Records(
                **naming.label_sites(demand.sites[short], demand.periods[short], demand.products[short]),
                quantity=unmet[short],
            ),
            "stock": Records(**naming.label_sites(sites, periods, products), quantity=kept[periods, products, sites]),
            "open_sites": tuple(rules.network.site_names[site] for site in np.flatnonzero(ledger.is_open)),
            "lane_loads": list_lane_loads(audit, ledger, naming),
            "site_loads": list_site_loads(audit, ledger, naming),
        }
    sides = rules.supply, rules.demand
    return Account(fields, warnings, audit.breakdown, lambda: [_expose(ledger, side, naming) for side in sides])


def _list_shipments(ledger: Ledger, naming: Naming, *, in_full: bool) -> Allocations:
    shipments, details = ledger.plan.shipments, None
    if in_full:
        labels = naming.label_lanes(ledger.lanes, shipments.periods, ledger.plan.products)
        trucks = ledger.trucks[ledger.route_of] if "truck_size" in ledger.rules.network.lanes else None
        details = Records(**{name: labels[name] for name in ("mode", "product", "period")}, trucks=trucks)
    ends = shipments.sources, shipments.destinations - naming.first_destination
    return Allocations(naming.sources, naming.destinations, *ends, shipments.figures, details=details)


def _total_cost(ledger: Ledger) -> Objective:
    ranking, crisp, fuzzy = ledger.rules.options.ranker, 0.0, FuzzyNumber(0)
    for charge in ledger.list_charges():
        crisp += float(charge.rates.values(ranking) @ charge.times)
        fuzzy += charge.rates.sum_weighted(charge.times)
    return Objective("cost", crisp, fuzzy, ranking.rank(*unpack(fuzzy)))


def _find_left(ledger: Ledger, side: Quantities) -> Floats:
    """The supply that is not drawn, or the demand that is not met, but for rounding."""
    left = side.limits - ledger.get_planned(side)
    return np.where(left > 1e-9 * np.minimum(side.limits, ledger.plan.drawn.sum()), left, 0.0)


def _expose(ledger: Ledger, side: Quantities, naming: Naming) -> Exposure:
    under, over = (
        None if (own := side.table.fuzzy(name)) is None else own.take(side.rows) for name in PENALTIES[side.kind]
    )
    planned, is_demand = ledger.get_planned(side), side.kind == "demand"
    return Exposure(naming.label_rows(side), side.given, side.limits, planned, under, over, side.may_miss, is_demand)
