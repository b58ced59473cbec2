"""Confirms a result from the tableau's data alone. It shares no code with the solvers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight._errors import CheckFailed
from fuzzyfreight._typing import Floats, Indices, Mask

from ..formulation.tableau import Tableau
from ..plans import Blockage, Plan, Potentials

_RELATIVE = 1e-9
_OF_TOTAL = 1e-12
_CELLS_AT_ONCE = 32_768
_NO_LANE = 1e300


@dataclass(frozen=True)
class Proof:
    """What some potentials prove about a plan."""

    gap: float
    """No plan is better by more than this."""
    size: float
    """The sum of the sizes of the plan's costs, against which the gap is small or not."""
    blur: float
    """The doubt that the rounding of the potentials leaves."""

    @property
    def closed(self) -> bool:
        return self.gap <= _RELATIVE * self.size + 100 * self.blur

    @property
    def sharp(self) -> bool:
        return self.blur <= 1e-6 * self.size or not self.size


def check_plan(tableau: Tableau, plan: Plan) -> None:
    """Raises CheckFailed unless the plan keeps every rule, to within rounding."""
    lanes, amounts = plan.lanes, plan.quantities
    _require(bool((lanes[1:] > lanes[:-1]).all()), "a lane comes twice, or out of order")
    _require(not len(lanes) or (lanes[0] >= 0 and lanes[-1] < tableau.lanes.count), "a lane does not exist")
    _require(tableau.lanes.blocked is None or not tableau.lanes.blocked[lanes].any(), "a blocked lane is used")
    for values in (amounts, plan.surplus, plan.shortage):
        _require(bool((values >= 0).all()), "a quantity is negative, or not a number")
    dust = _OF_TOTAL * float(min(tableau.supply.sum(), tableau.demand.sum()))
    if tableau.capacities is not None:
        _require(bool((amounts <= tableau.capacities[lanes] * (1 + _RELATIVE) + dust).all()), "a capacity is passed")
    if tableau.minimums is not None:
        floors = tableau.minimums[lanes]
        _require(np.count_nonzero(floors) == np.count_nonzero(tableau.minimums), "a lane with a minimum is not used")
        _require(bool((amounts >= floors * (1 - _RELATIVE) - dust).all()), "a minimum is not met")
    sources, destinations = tableau.lanes.ends(lanes)
    for ends, totals, rest, allowed, what in (
        (sources, tableau.supply, plan.surplus, tableau.allows_surplus, "supply"),
        (destinations, tableau.demand, plan.shortage, tableau.allows_shortage, "demand"),
    ):
        moved = np.bincount(ends, amounts, len(totals))
        _require(bool((np.abs(totals - moved - rest) <= _RELATIVE * totals + dust).all()), f"a {what} does not add up")
        _require(allowed or not rest.any(), f"some {what} is left that must be shipped")


def prove(tableau: Tableau, plan: Plan, potentials: Potentials) -> Proof:
    """Weak duality, term by term: how much better than this feasible plan any other could be."""
    u, v, lanes, amounts = potentials.sources, potentials.destinations, plan.lanes, plan.quantities
    _require(bool(np.isfinite(u).all() and np.isfinite(v).all()), "a potential is not a number")
    sources, destinations = tableau.lanes.ends(lanes)
    costs, at_sources, at_destinations = tableau.costs[lanes], u[sources], v[destinations]
    reduced = costs - at_sources - at_destinations
    size = float((np.abs(costs) * amounts).sum())
    blur = 1e-15 * float(((np.abs(at_sources) + np.abs(at_destinations)) * amounts).sum())

    # A used lane could save by carrying less, and any lane that is not full by carrying more.
    above_minimum = amounts if tableau.minimums is None else np.maximum(amounts - tableau.minimums[lanes], 0)
    gap = float((np.maximum(reduced, 0) * above_minimum).sum())
    most = float(min(tableau.supply.sum(), tableau.demand.sum()))
    undercut = np.maximum(v - _cheapest_offers(tableau, u, _closed(tableau, plan)), 0)
    gap += float((undercut * np.minimum(tableau.demand, most)).sum())

    for allowed, prices, own, ends, rest, totals in (
        (tableau.allows_surplus, tableau.surplus_costs, u, sources, plan.surplus, tableau.supply),
        (tableau.allows_shortage, tableau.shortage_costs, v, destinations, plan.shortage, tableau.demand),
    ):
        # What was too small to place is tolerated as rounding, but counts against the proof at its price.
        unplaced = np.abs(totals - np.bincount(ends, amounts, len(totals)) - rest)
        gap += float((np.abs(own) * unplaced * (unplaced > _OF_TOTAL * totals)).sum())
        if allowed and not tableau.balanced:
            margin = -own if prices is None else prices - own
            gap += float(np.where(margin > 0, margin * rest, -margin * np.minimum(totals, most)).sum())
            size += 0.0 if prices is None else float((np.abs(prices) * rest).sum())
    return Proof(gap, size, blur)


def exceeds_precision(tableau: Tableau) -> bool:
    """Whether the data spans so many digits that a gap may be left by rounding, with no fault in the solver."""

    def span(*arrays: Floats | None) -> float:
        sizes = np.abs(np.concatenate([array for array in arrays if array is not None]))
        return float(np.log10(sizes[np.isfinite(sizes)].max()) - np.log10(sizes[sizes > 0].min())) if sizes.any() else 0

    quantities = span(tableau.supply, tableau.demand, tableau.capacities, tableau.minimums)
    costs = span(tableau.costs, tableau.surplus_costs, tableau.shortage_costs)
    return quantities > 7 or costs > 250 or (quantities > 5 and costs > 12)


def _closed(tableau: Tableau, plan: Plan) -> Mask | None:
    """The lanes that can take no more."""
    closed = tableau.lanes.blocked
    if tableau.capacities is not None:
        closed = tableau.capacities == 0 if closed is None else closed | (tableau.capacities == 0)
        closed[plan.lanes[plan.quantities >= tableau.capacities[plan.lanes] * (1 - _OF_TOTAL)]] = True
    return closed


def _cheapest_offers(tableau: Tableau, u: Floats, closed: Mask | None) -> Floats:
    """For each destination, the least of cost less source potential over the lanes that are not closed."""
    (rows, columns), lanes = tableau.shape, tableau.lanes
    least = np.full(columns, _NO_LANE)
    if lanes.sources is not None and lanes.destinations is not None:
        offers = tableau.costs - u[lanes.sources]
        np.minimum.at(least, lanes.destinations, offers if closed is None else np.where(closed, _NO_LANE, offers))
        return least
    table, step = tableau.costs.reshape(rows, columns), max(_CELLS_AT_ONCE // columns, 1)
    for top in range(0, rows, step):
        offers = table[top : top + step] - u[top : top + step, None]
        if closed is not None:
            offers += closed.reshape(rows, columns)[top : top + step] * _NO_LANE
        np.minimum(least, offers[0] if step == 1 else offers.min(axis=0), out=least)
    return least


@dataclass(frozen=True)
class Shortfall:
    """A confirmed blockage in figures: `needed` must move, and only `possible` can. `partners` are the other ends."""

    needed: float
    possible: float
    partners: Indices


def check_blockage(tableau: Tableau, blockage: Blockage) -> Shortfall:
    """Raises CheckFailed unless the blockage rules out every plan."""
    members, lanes = blockage.members, tableau.lanes.open()
    floors = np.zeros(len(lanes)) if tableau.minimums is None else tableau.minimums[lanes]
    ceilings = np.full(len(lanes), np.inf) if tableau.capacities is None else tableau.capacities[lanes]
    if blockage.kind == "lane-limits":
        chosen = np.isin(lanes, members)
        found = Shortfall(float(floors[chosen].sum()), float(ceilings[chosen].sum()), members[:0])
    else:
        near, far = tableau.lanes.ends(lanes)
        own, others = tableau.supply, tableau.demand
        if blockage.kind in ("unreachable", "destination-minimums"):
            near, far, own, others = far, near, others, own
        inside = np.isin(near, members)
        total = float(own[members].sum())
        if blockage.kind.endswith("minimums"):
            found = Shortfall(float(floors[inside].sum()), total, np.unique(far[inside & (floors > 0)]))
        else:
            optional = tableau.allows_shortage if blockage.kind == "unreachable" else tableau.allows_surplus
            _require(tableau.balanced or not optional, "the blocked quantity need not be shipped")
            reach = np.bincount(far[inside], ceilings[inside], len(others))
            free = others - np.bincount(far[~inside], floors[~inside], len(others))
            found = Shortfall(total, float(np.minimum(reach, free).sum()), np.flatnonzero(reach))
    _require(found.needed > found.possible, "the problem was called infeasible without proof")
    return found


def _require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise CheckFailed(f"the result failed its check and was withheld: {fault}")
