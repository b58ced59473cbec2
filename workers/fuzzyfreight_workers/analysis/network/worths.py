"""What one more unit of each supply, demand and capacity would change the value by."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from fuzzyfreight._model.names import ByName
from fuzzyfreight._results.records import Records
from fuzzyfreight._results.solution import Duals
from fuzzyfreight._typing import Floats

from ...verify.network.duality import Duality
from ...verify.network.verdict import Audit
from .naming import Naming


def find_worths(audit: Audit, find: Callable[[Duality], Floats]) -> Floats:
    """Not a number where there are no duals."""
    if not audit.dualities:
        return np.array(np.nan)
    worths = np.sum([weight * find(duality) for weight, duality in audit.dualities], axis=0)
    return np.where(np.abs(worths) > audit.dualities[0][1].tolerance, worths, 0.0)


def list_duals(audit: Audit, naming: Naming, *, in_full: bool) -> Duals | None:
    """A site has one figure of its own only where there is one product and one period."""
    if not audit.dualities:
        return None
    sides = audit.rules.supply, audit.rules.demand
    worths = [find_worths(audit, partial(Duality.find_quantity_worths, quantities=side)) for side in sides]
    by_site = [ByName(naming.sources, np.empty(0)), ByName(naming.destinations, np.empty(0))]
    if audit.rules.shape[:2] == (1, 1):
        by_site = [naming.total_by_site(side, worth) for side, worth in zip(sides, worths, strict=True)]
    if not in_full:
        return Duals(by_site[0], by_site[1])
    supply, demand = (
        Records(**naming.label_rows(side), worth=worth) for side, worth in zip(sides, worths, strict=True)
    )
    return Duals(by_site[0], by_site[1], supply, demand, _list_binding_lanes(audit, naming))


def _list_binding_lanes(audit: Audit, naming: Naming) -> Records:
    """Each route's shared capacity, as product -1, and then its products' own."""
    worths = np.zeros((0, 0, 0))
    if "capacity" in audit.rules.network.lanes:
        shared = np.where(audit.rules.lane_capacities < np.inf, find_worths(audit, Duality.find_lane_worths), 0)
        worths = np.concatenate([shared[:, None], find_worths(audit, Duality.find_product_worths)], axis=1)
    periods, products, lanes = binding = np.nonzero(worths)
    return Records(**naming.label_lanes(lanes, periods, products - 1), worth=worths[binding])
