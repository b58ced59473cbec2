"""Prices on the shared limits leave a pure flow, which the network simplex solves again and again.

A rough search for the prices shows which few arcs are in doubt. HiGHS solves a master programme in which only those
may change. Its prices go back to the simplex, whose plan either puts more arcs in doubt or proves the optimum.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ...control import Control
from ...formulation.program import Flow, Result, SharedLimits
from ..flow import NetworkSimplex
from ..highs import Model, Programme
from .programme import add_prices, build_programme, find_floors, read_prices, snap_to_limits, sum_loads

_SEARCH_ROUNDS, _LAST_ROUNDS, _MASTER_ROUNDS = 40, 8, 30
_MOST_IN_DOUBT = 0.25  # Of the arcs. With more, the whole programme is quicker.
_GAP = 1e-12


class Relaxation:
    """The flow alone, paying prices for its loads in place of keeping their limits."""

    def __init__(self, flow: Flow, shared: SharedLimits, control: Control, start: Floats | None) -> None:
        self.flow, self.shared, self.control, self.pivots = flow, shared, control, 0
        self._simplex = NetworkSimplex(flow, start)

    def solve(self, prices: Floats) -> Result:
        self._simplex.update(costs=add_prices(self.flow.costs, self.shared.loads, prices))
        result = self._simplex.solve(self.control)
        self.pivots += result.pivots
        return replace(result, prices=prices)

    def measure_excess(self, flows: Floats, prices: Floats) -> Floats:
        """How far each load is above where it should be: at a limit if it has a price, and else between them."""
        floors, capacities = find_floors(self.shared), self.shared.capacities
        loads = sum_loads(self.shared.loads, flows)
        return loads - np.select([prices > 0, prices < 0], [capacities, floors], np.clip(loads, floors, capacities))


def decompose(relaxation: Relaxation, prices: Floats, step: float) -> Result | None:
    """Starts with prices that may be wrong by about `step`. None if the whole programme must decide after all."""
    steps, last_signs = np.full(len(prices), step), np.zeros(len(prices))
    base, is_in_doubt = np.zeros(len(relaxation.flow.tails)), np.zeros(len(relaxation.flow.tails), bool)
    for left in range(_SEARCH_ROUNDS, 0, -1):
        relaxed = relaxation.solve(prices)
        if relaxed.stop != "optimal" or relaxed.flows is None:
            return replace(relaxed, flows=None) if relaxed.stop == "time" else None
        if left < _LAST_ROUNDS:
            is_in_doubt |= relaxed.flows != base
        # Each price takes steps of its own, which grow until it overshoots. The size of an excess would mislead.
        base, signs = relaxed.flows, np.sign(relaxation.measure_excess(relaxed.flows, prices))
        steps *= np.choose(1 + (signs * last_signs).astype(int), [0.5, 1, 1.3])
        moved = prices + signs * steps
        prices, last_signs = np.where(moved * prices < 0, 0, moved), signs
    return _close_gap(relaxation, _Master(relaxation, base, is_in_doubt), prices, np.maximum(4 * steps, step / 4))


def _close_gap(relaxation: Relaxation, master: _Master, prices: Floats, reach: Floats) -> Result | None:
    """The master's prices stay within `reach` of the last, since it lacks the arcs that others would move."""
    flow, best = relaxation.flow, None
    for _ in range(_MASTER_ROUNDS):
        if master.is_in_doubt.mean() > _MOST_IN_DOUBT:
            break
        if (found := master.solve(prices - reach, prices + reach)) is None:
            return Result("time", best) if relaxation.control.must_stop() else None
        flows, prices, is_feasible = found
        best = flows if is_feasible else best
        relaxed = relaxation.solve(prices)
        if relaxed.stop != "optimal" or relaxed.flows is None:
            return replace(relaxed, flows=best) if relaxed.stop == "time" else None
        gap = add_prices(flow.costs, relaxation.shared.loads, prices) @ (flows - relaxed.flows)
        is_settled = gap <= _GAP * (np.abs(flow.costs) @ flows) or not master.admit(relaxed.flows)
        if is_settled and is_feasible:
            return replace(relaxed, flows=flows)
        reach = reach * (1 if is_feasible else 16 if is_settled else 4)
    return None


class _Master:
    """Changes to the flows `base`, on the arcs in doubt. Each load may pass its limits, at a price."""

    def __init__(self, relaxation: Relaxation, base: Floats, is_in_doubt: Mask) -> None:
        self._relaxation, self._base, self.is_in_doubt = relaxation, base, is_in_doubt
        self._whole = build_programme(relaxation.flow, relaxation.shared)

    def admit(self, flows: Floats) -> bool:
        """Puts the arcs in doubt on which these flows differ from the base. Says whether any is new."""
        is_new = (flows != self._base) & ~self.is_in_doubt
        self.is_in_doubt |= is_new
        return bool(is_new.any())

    def solve(self, lowest: Floats, highest: Floats) -> tuple[Floats, Floats, bool] | None:
        """With prices between these: the flows, the prices, and whether all loads keep their limits."""
        relaxation, arcs = self._relaxation, np.flatnonzero(self.is_in_doubt)
        model = Model(self._restrict(arcs, np.append(highest, -lowest)), presolve="on")
        answer = model.solve(relaxation.control, wants_ray=False)
        if answer.stop != "optimal":
            return None
        flows, (changes, excesses) = self._base.copy(), np.split(answer.columns, [len(arcs)])
        flows[arcs] += changes
        prices = read_prices(relaxation.shared, answer.row_duals[-len(lowest) :])
        return snap_to_limits(relaxation.flow, flows), prices, bool(excesses.max() <= 1e-10)

    def _restrict(self, arcs: Indices, penalties: Floats) -> Programme:
        """After the arcs' columns come those of the loads' excesses, then those of their shortfalls."""
        whole, shared, base = self._whole, self._relaxation.shared, self._base[arcs]
        (rows, columns, weights), count = whole.entries, shared.loads.count
        kept, passes, first = self.is_in_doubt[columns], np.arange(2 * count), len(whole.row_limits[0]) - count
        entries = (
            np.append(rows[kept], first + passes % count),
            np.append(np.searchsorted(arcs, columns[kept]), len(arcs) + passes),
            np.append(weights[kept], np.repeat([-1.0, 1.0], count)),
        )
        sums = np.append(whole.row_limits[0][:first], sum_loads(shared.loads, self._base))
        least, most = (limits[arcs] - base for limits in whole.column_limits)
        return Programme(
            np.append(whole.costs[arcs], penalties),
            (np.append(least, np.zeros(2 * count)), np.append(most, np.full(2 * count, np.inf))),
            (whole.row_limits[0] - sums, whole.row_limits[1] - sums),
            entries,
        )
