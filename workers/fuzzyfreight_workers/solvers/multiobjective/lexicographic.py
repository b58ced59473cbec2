"""Breaks ties among optimal plans by further objectives, each a network flow on the face that the last one left."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fuzzyfreight._model.lanes import Lanes
from fuzzyfreight._typing import Floats, Indices

from ...formulation.tableau import Tableau
from ...plans import Optimum, Plan
from ..certified import Certified, Prover
from ..simplex.scaling import trim_quantities

_TIED = 1e-10
_ROUNDING = 1e-14


def break_ties(first: Tableau, best: Certified, others: Sequence[Tableau], prover: Prover) -> Certified:
    """Among the optima of `first`, the best for each of `others` in turn. They differ from it only in their costs."""
    face, plan = _Face.from_optimum(first, best), best.plan
    for later in others:
        tableau = face.formulate(later)
        optimum = prover.find_feasible_optimum(tableau, face.project(first, plan))
        plan = face.lift(first, optimum.plan)
        face = face.narrow(tableau, optimum)
    prover.certify(first, Optimum(True, plan, best.potentials))  # No later objective may spoil the first.
    return replace(best, plan=plan, value=first.price(plan))


@dataclass(frozen=True, eq=False)
class _Face:
    """The arcs that optimal plans may use, as a balanced tableau.

    Arcs are numbered as the lanes, then each source's surplus, each destination's shortage, and one more. Surplus
    goes to an extra destination and shortage comes from an extra source, so each can be forbidden node by node.
    """

    arcs: Indices
    lanes: Lanes
    supply: Floats
    demand: Floats
    capacities: Floats
    minimums: Floats

    @classmethod
    def from_optimum(cls, tableau: Tableau, best: Certified) -> _Face:
        (rows, columns), count, plan = tableau.shape, tableau.lanes.count, best.plan
        u, v = best.potentials.sources, best.potentials.destinations
        (lanes, minimums, capacities), tie = _find_usable(tableau, best), _find_tie_tolerance(tableau, plan)
        sources, destinations = tableau.lanes.find_ends(lanes)
        may_keep = tableau.allows_surplus and not tableau.balanced
        spare = _find_slack_nodes(may_keep, tableau.surplus_prices, u, plan.surplus, tie)
        short = _find_slack_nodes(tableau.allows_shortage, tableau.shortage_prices, v, plan.shortage, tie)
        supply, demand = trim_quantities(tableau)
        starts, stops = tableau.lanes.find_ends(plan.lanes)
        left = float((supply - np.bincount(starts, plan.quantities, rows))[plan.surplus > 0].clip(0).sum())
        unmet = float((demand - np.bincount(stops, plan.quantities, columns))[plan.shortage > 0].clip(0).sum())
        # The extra source holds enough for any shortage, and passes what it does not need to the extra destination.
        reserve = max(float(demand[short].sum()), unmet) if len(spare) else unmet
        extra = len(spare) + len(short) + 1
        ends = (
            np.concatenate([sources, spare, np.full(len(short) + 1, rows)]).astype(np.int32),
            np.concatenate([destinations, np.full(len(spare), columns), short, [columns]]).astype(np.int32),
        )
        return cls(
            np.concatenate([lanes, count + spare, count + rows + short, [count + rows + columns]]),
            Lanes(rows + 1, columns + 1, *ends),
            np.append(supply, reserve),
            np.append(demand, left + (reserve - unmet)),
            np.append(capacities, np.full(extra, np.inf)),
            np.append(minimums, np.zeros(extra)),
        )

    def formulate(self, priced: Tableau) -> Tableau:
        """The face under the costs of `priced`."""
        count, slack_costs = priced.lanes.count, np.concatenate([priced.surplus_prices, priced.shortage_prices, [0]])
        real = self.arcs < count
        costs = np.concatenate([priced.costs[self.arcs[real]], slack_costs[self.arcs[~real] - count]])
        capacities = self.capacities if np.isfinite(self.capacities).any() else None
        minimums = self.minimums if self.minimums.any() else None
        return Tableau(self.lanes, costs, self.supply, self.demand, capacities, minimums)

    def narrow(self, tableau: Tableau, best: Certified) -> _Face:
        kept, minimums, capacities = _find_usable(tableau, best)
        lanes = Lanes(*tableau.shape, *self.lanes.find_ends(kept))
        return _Face(self.arcs[kept], lanes, self.supply, self.demand, capacities, minimums)

    def project(self, whole: Tableau, plan: Plan) -> Plan:
        """An optimal plan of the whole tableau, as a plan on the face."""
        count, extra = whole.lanes.count, self.arcs[self.arcs >= whole.lanes.count]
        slack = np.concatenate([plan.surplus, plan.shortage, [max(self.supply[-1] - plan.shortage.sum(), 0)]])
        lanes = np.searchsorted(self.arcs, np.append(plan.lanes, extra))
        quantities = np.append(plan.quantities, slack[extra - count])
        return Plan(lanes[quantities > 0], quantities[quantities > 0], 0 * self.supply, 0 * self.demand)

    def lift(self, whole: Tableau, plan: Plan) -> Plan:
        """A plan on the face, as a plan of the whole tableau."""
        rows, count, arcs = whole.shape[0], whole.lanes.count, self.arcs[plan.lanes]
        real, slack = arcs < count, np.zeros(sum(whole.shape) + 1)
        slack[arcs[~real] - count] = plan.quantities[~real]
        surplus = slack[:rows] + (whole.supply - self.supply[:-1])
        shortage = slack[rows:-1] + (whole.demand - self.demand[:-1])
        return Plan(arcs[real], plan.quantities[real], surplus, shortage)


def _find_usable(tableau: Tableau, best: Certified) -> tuple[Indices, Floats, Floats]:
    """The lanes that some optimal plan uses, and the least and the most that optimal plans may put on each."""
    lanes, plan, tie = tableau.lanes, best.plan, _find_tie_tolerance(tableau, best.plan)
    u, v = best.potentials.sources, best.potentials.destinations
    high_u, high_v = u + _ROUNDING * abs(u) + tie, v + _ROUNDING * abs(v)
    if lanes.sources is None or lanes.destinations is None:
        near = (tableau.costs.reshape(tableau.shape) - high_v <= high_u[:, None]).ravel()
    else:
        near = tableau.costs - high_v[lanes.destinations] <= high_u[lanes.sources]
    if lanes.blocked is not None:
        near &= ~lanes.blocked
    near[plan.lanes] = True
    usable = np.flatnonzero(near)
    sources, destinations = lanes.find_ends(usable)
    reduced = tableau.costs[usable] - u[sources] - v[destinations]
    decided = abs(reduced) > 2 * (_ROUNDING * (abs(u[sources]) + abs(v[destinations])) + tie)
    carried = np.zeros(len(usable))
    carried[np.searchsorted(usable, plan.lanes)] = plan.quantities
    least = np.zeros(len(usable)) if tableau.minimums is None else tableau.minimums[usable]
    most = np.full(len(usable), np.inf) if tableau.capacities is None else tableau.capacities[usable]
    full, bare = np.isclose(carried, most, 1e-9, 0), np.isclose(carried, least, 1e-9, 0)
    stays_full, stays_bare = decided & full & (reduced < 0), decided & bare & (reduced > 0)
    return usable, np.where(stays_full, most, least), np.where(stays_bare, least, most)


def _find_slack_nodes(allowed: bool, costs: Floats, potentials: Floats, left: Floats, tie: float) -> Indices:
    """The nodes at which some optimal plan may leave a surplus, or a shortage."""
    return np.flatnonzero(((costs - potentials <= _ROUNDING * abs(potentials) + tie) | (left > 0)) & allowed)


def _find_tie_tolerance(tableau: Tableau, plan: Plan) -> float:
    """A reduced cost below this is rounding. One vast cost in the plan must not raise it, hence the median."""
    costs = np.abs(tableau.costs[plan.lanes])
    if not costs.any():
        return 0.0
    return _TIED * min(float(np.median(costs[costs > 0])), float(costs @ plan.quantities / plan.quantities.sum()))
