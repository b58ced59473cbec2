"""The rules of a transportation problem: tests a plan, prices it, and weighs its duals."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzyfreight._model.lanes import Lanes
from fuzzyfreight._typing import Floats, Indices, Mask

from ..plans import Blockage, Plan, Potentials
from .proof import TOLERANCE, TOLERANCE_OF_TOTAL, Proof, require

_CELLS_AT_ONCE = 32_768
_NO_LANE = 1e300


@dataclass(frozen=True)
class Shortfall:
    """A confirmed blockage in figures: `needed` must move, and only `possible` can. `partners` are the other ends."""

    needed: float
    possible: float
    partners: Indices


@dataclass(frozen=True, eq=False)
class TableauChecker:
    """Without shortage costs, the smaller of total supply and total demand must be shipped in full."""

    lanes: Lanes
    costs: Floats
    supply: Floats
    demand: Floats
    capacities: Floats | None = None
    minimums: Floats | None = None
    slack_costs: tuple[Floats | None, Floats | None] = (None, None)
    """Of each unit left at a source, and of each unit lacking at a destination."""

    @cached_property
    def most(self) -> float:
        """The most that any plan ships."""
        return float(min(self.supply.sum(), self.demand.sum()))

    @cached_property
    def slack(self) -> tuple[bool, bool]:
        """Whether supply may be left, and whether demand may."""
        if self.slack_costs[1] is not None:
            return True, True
        supply, demand = float(self.supply.sum()), float(self.demand.sum())
        if supply != demand and abs(supply - demand) <= 1e-13 * supply:  # Only whole numbers add up exactly.
            inexact = supply >= 2**53 or (self.supply % 1).any() or (self.demand % 1).any()
            supply = demand if inexact else supply
        return supply > demand, supply < demand

    def check_plan(self, plan: Plan) -> None:
        """Raises CheckFailed unless the plan keeps every rule, to within rounding."""
        lanes, amounts, margin = plan.lanes, plan.quantities, TOLERANCE_OF_TOTAL * self.most
        require((lanes[1:] > lanes[:-1]).all(), "a lane comes twice, or out of order")
        require(not len(lanes) or (lanes[0] >= 0 and lanes[-1] < self.lanes.count), "a lane does not exist")
        require(self.lanes.blocked is None or not self.lanes.blocked[lanes].any(), "a blocked lane is used")
        for values in (amounts, plan.surplus, plan.shortage):
            require((values >= 0).all(), "a quantity is negative, or not a number")
        if self.capacities is not None:
            require((amounts <= self.capacities[lanes] * (1 + TOLERANCE) + margin).all(), "a capacity is passed")
        if self.minimums is not None:
            floors = self.minimums[lanes]
            require(np.count_nonzero(floors) == np.count_nonzero(self.minimums), "a lane with a minimum is not used")
            require((amounts >= floors * (1 - TOLERANCE) - margin).all(), "a minimum is not met")
        sources, destinations = self.lanes.find_ends(lanes)
        for ends, totals, rest, allowed, what in (
            (sources, self.supply, plan.surplus, self.slack != (False, True), "supply"),
            (destinations, self.demand, plan.shortage, self.slack[1], "demand"),
        ):
            moved = np.bincount(ends, amounts, len(totals))
            require((np.abs(totals - moved - rest) <= TOLERANCE * totals + margin).all(), f"a {what} does not add up")
            require(allowed or not rest.any(), f"some {what} is left that must be shipped")

    def price(self, plan: Plan) -> float:
        value = float((self.costs[plan.lanes] * plan.quantities).sum())
        for costs, amounts in zip(self.slack_costs, (plan.surplus, plan.shortage), strict=True):
            value += 0.0 if costs is None else float((costs * amounts).sum())
        return value + 0.0

    def prove(self, plan: Plan, potentials: Potentials) -> Proof:
        """Weak duality, term by term: how much better than this feasible plan any other could be."""
        proof = self.prove_lanes(plan, potentials)
        gap, size, (sources, destinations) = proof.gap, proof.size, self.lanes.find_ends(plan.lanes)
        for allowed, prices, own, ends, rest, totals in (
            (self.slack[0], self.slack_costs[0], potentials.sources, sources, plan.surplus, self.supply),
            (self.slack[1], self.slack_costs[1], potentials.destinations, destinations, plan.shortage, self.demand),
        ):
            # What was too small to place is tolerated as rounding, but counts against the proof at its price.
            unplaced = np.abs(totals - np.bincount(ends, plan.quantities, len(totals)) - rest)
            gap += float((np.abs(own) * unplaced * (unplaced > TOLERANCE_OF_TOTAL * totals)).sum())
            if allowed:
                margin = -own if prices is None else prices - own
                gap += float(np.where(margin > 0, margin * rest, -margin * np.minimum(totals, self.most)).sum())
                size += 0.0 if prices is None else float((np.abs(prices) * rest).sum())
        return Proof(gap, size, proof.rounding)

    def prove_lanes(self, plan: Plan, potentials: Potentials) -> Proof:
        """The lanes' terms: a used lane could save by carrying less, and any that is not full by carrying more."""
        u, v, lanes, amounts = potentials.sources, potentials.destinations, plan.lanes, plan.quantities
        require(np.isfinite(u).all() and np.isfinite(v).all(), "a potential is not a number")
        sources, destinations = self.lanes.find_ends(lanes)
        costs, at_sources, at_destinations = self.costs[lanes], u[sources], v[destinations]
        above_minimum = amounts if self.minimums is None else np.maximum(amounts - self.minimums[lanes], 0)
        gap = float((np.maximum(costs - at_sources - at_destinations, 0) * above_minimum).sum())
        undercut = np.maximum(v - self._find_cheapest_offers(u, self._find_full(plan)), 0)
        gap += float((undercut * np.minimum(self.demand, self.most)).sum())
        rounding = 1e-15 * float(((np.abs(at_sources) + np.abs(at_destinations)) * amounts).sum())
        return Proof(gap, float((np.abs(costs) * amounts).sum()), rounding)

    def exceeds_precision(self) -> bool:
        """Whether the data spans so many digits that a gap may be left by rounding, with no fault in the solver."""
        quantities = count_digits(self.supply, self.demand, self.capacities, self.minimums)
        costs = count_digits(self.costs, *self.slack_costs)
        return quantities > 7 or costs > 250 or (quantities > 5 and costs > 12)

    def check_blockage(self, blockage: Blockage) -> Shortfall:
        """Raises CheckFailed unless the blockage rules out every plan."""
        members, lanes = blockage.members, self.lanes.list_open()
        floors = np.zeros(len(lanes)) if self.minimums is None else self.minimums[lanes]
        ceilings = np.full(len(lanes), np.inf) if self.capacities is None else self.capacities[lanes]
        if blockage.kind == "lane-limits":
            chosen = np.isin(lanes, members)
            found = Shortfall(float(floors[chosen].sum()), float(ceilings[chosen].sum()), members[:0])
        else:
            (near, far), own, others = self.lanes.find_ends(lanes), self.supply, self.demand
            if blockage.kind in ("unreachable", "destination-minimums"):
                near, far, own, others = far, near, others, own
            inside, total = np.isin(near, members), float(own[members].sum())
            if blockage.kind.endswith("minimums"):
                found = Shortfall(float(floors[inside].sum()), total, np.unique(far[inside & (floors > 0)]))
            else:
                require(not self.slack[blockage.kind == "unreachable"], "the blocked quantity need not be shipped")
                reach = np.bincount(far[inside], ceilings[inside], len(others))
                free = others - np.bincount(far[~inside], floors[~inside], len(others))
                found = Shortfall(total, float(np.minimum(reach, free).sum()), np.flatnonzero(reach))
        require(found.needed > found.possible, "the problem was called infeasible without proof")
        return found

    def _find_full(self, plan: Plan) -> Mask | None:
        """The lanes that can take no more."""
        full = self.lanes.blocked
        if self.capacities is not None:
            full = self.capacities == 0 if full is None else full | (self.capacities == 0)
            full[plan.lanes[plan.quantities >= self.capacities[plan.lanes] * (1 - TOLERANCE_OF_TOTAL)]] = True
        return full

    def _find_cheapest_offers(self, u: Floats, full: Mask | None) -> Floats:
        """For each destination, the least of cost less source potential over the lanes that are not full."""
        rows, columns, lanes = len(self.supply), len(self.demand), self.lanes
        least = np.full(columns, _NO_LANE)
        if lanes.sources is not None and lanes.destinations is not None:
            offers = self.costs - u[lanes.sources]
            np.minimum.at(least, lanes.destinations, offers if full is None else np.where(full, _NO_LANE, offers))
            return least
        table, step = self.costs.reshape(rows, columns), max(_CELLS_AT_ONCE // columns, 1)
        for top in range(0, rows, step):
            offers = table[top : top + step] - u[top : top + step, None]
            if full is not None:
                offers += full.reshape(rows, columns)[top : top + step] * _NO_LANE
            np.minimum(least, offers[0] if step == 1 else offers.min(axis=0), out=least)
        return least


def count_digits(*arrays: Floats | None) -> float:
    """The powers of ten between the smallest size but 0 and the largest finite one."""
    sizes = np.abs(np.concatenate([array for array in arrays if array is not None]))
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    return float(np.log10(sizes.max()) - np.log10(sizes.min())) if len(sizes) else 0
