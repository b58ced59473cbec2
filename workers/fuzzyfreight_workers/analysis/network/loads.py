"""How full a plan's lanes and sites are."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._results.records import Records
from fuzzyfreight._typing import Floats

from ...verify.network.duality import Duality
from ...verify.network.ledger import Ledger
from ...verify.network.verdict import Audit
from .naming import Naming
from .worths import find_worths


def list_lane_loads(audit: Audit, ledger: Ledger, naming: Naming) -> Records:
    """Each route that is used, or that would be if it had any room."""
    rules, table = audit.rules, audit.rules.network.lanes
    shape = rules.shape[0], len(rules.lanes)
    worths = np.broadcast_to(find_worths(audit, Duality.find_lane_worths) if "capacity" in table else np.nan, shape)
    shown = (worths < 0) & (rules.lane_capacities == 0)
    shown[ledger.routes] = True
    periods, lanes = np.divmod(np.flatnonzero(shown), max(shape[1], 1))
    used = np.searchsorted(periods * shape[1] + lanes, ledger.routes[0] * shape[1] + ledger.routes[1])

    def spread(figures: Floats, absent: float) -> Floats:
        column = np.full(len(lanes), absent)
        column[used] = figures
        return column

    capacities = np.broadcast_to(rules.lane_capacities, shape)[periods, lanes]
    return Records(
        **naming.label_lanes(lanes, periods),
        load=spread(ledger.loads, 0.0),
        capacity=_where_limited(capacities, capacities),
        trucks=spread(ledger.trucks, np.nan) if "truck_size" in table else None,
        truck_size=spread(ledger.read_shared("truck_size", np.nan), np.nan) if "truck_size" in table else None,
        worth=_where_limited(worths[periods, lanes], capacities),
    )


def list_site_loads(audit: Audit, ledger: Ledger, naming: Naming) -> Records:
    """Each site in each period in which it sends or keeps anything, or would send if it had any room."""
    rules, shape = audit.rules, ledger.stored.shape
    worths = np.broadcast_to(find_worths(audit, Duality.find_capacity_worths), shape)
    storage_worths = np.broadcast_to(find_worths(audit, Duality.find_storage_worths), shape)
    shown = (ledger.throughput > 0) | (ledger.stored > 0) | ((worths < 0) & (rules.site_capacities == 0))
    periods, sites = np.nonzero(shown)
    capacities, storage = rules.site_capacities[sites], rules.network.sites.numbers("storage", np.inf)[sites]
    return Records(
        **naming.label_sites(sites, periods),
        load=ledger.throughput[shown],
        capacity=_where_limited(capacities, capacities),
        worth=_where_limited(worths[shown], capacities),
        stored=ledger.stored[shown],
        storage=_where_limited(storage, storage),
        storage_worth=_where_limited(storage_worths[shown], storage),
    )


def _where_limited(figures: Floats, limits: Floats) -> Floats:
    return np.where(limits < np.inf, figures, np.nan)
