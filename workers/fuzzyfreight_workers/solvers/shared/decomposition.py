"""Prices on the shared limits leave a pure flow, which the network simplex solves again and again.

A rough search for the prices shows which few arcs are in doubt. HiGHS solves a master programme in which only those
may change. Its prices go back to the simplex, whose plan either adds arcs to the master or proves its optimum.
"""

from __future__ import annotations

from collections import deque
from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...control import Control
from ...formulation.program import Flow, Result, SharedLimits
from ..flow import NetworkSimplex
from ..highs import Model, Programme
from .programme import add_prices, build_programme, find_floors, read_prices, snap_to_limits, sum_loads

_SEARCH_ROUNDS, _REMEMBERED_ROUNDS, _MOST_ROUNDS = 24, 6, 60
_FARTHEST = 2.0**20  # A price past this, in typical costs, suggests that there is no plan.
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
        """How far each load is above where it should be at its price: at a limit if it has one, else between them."""
        loads, floors, capacities = (
            sum_loads(self.shared.loads, flows),
            find_floors(self.shared),
            self.shared.capacities,
        )
        return loads - np.where(
            prices > 0, capacities, np.where(prices < 0, floors, np.clip(loads, floors, capacities))
        )


def decompose(relaxation: Relaxation, prices: Floats, step: float) -> Result | None:
    """Starts with prices that may be wrong by about `step`. None if the whole programme must decide after all."""
    plans: deque[Floats] = deque(maxlen=_REMEMBERED_ROUNDS)
    steps, last_signs = np.full(len(prices), step), np.zeros(len(prices))
    for _ in range(_SEARCH_ROUNDS):
        relaxed = relaxation.solve(prices)
        if relaxed.stop != "optimal" or relaxed.flows is None:
            return replace(relaxed, flows=None) if relaxed.stop == "time" else None
        plans.append(relaxed.flows)
        # Each price takes steps of its own, which grow until it overshoots. Sizes of the excess would mislead.
        signs = np.sign(relaxation.measure_excess(relaxed.flows, prices))
        steps *= np.choose(1 + (signs * last_signs).astype(int), [0.5, 1, 1.3])
        moved = prices + signs * steps
        prices, last_signs = np.where(moved * prices < 0, 0, moved), signs
    master = _Master(relaxation.flow, relaxation.shared, plans[-1])
    for flows in plans:
        master.admit(flows)
    return _close_gap(relaxation, master, prices, 4 * steps)


def _close_gap(relaxation: Relaxation, master: _Master, prices: Floats, reach: Floats) -> Result | None:
    """The master's prices stay within `reach` of the last, since it lacks the arcs that others would move."""
    flow, best = relaxation.flow, None
    for _ in range(_MOST_ROUNDS):
        found = master.solve(prices - reach, prices + reach, relaxation.control)
        if found is None:
            return Result("time", best) if relaxation.control.must_stop() else None
        flows, prices, is_passed = found
        best = best if is_passed.any() else flows
        relaxed = relaxation.solve(prices)
        if relaxed.stop != "optimal" or relaxed.flows is None:
            return replace(relaxed, flows=best) if relaxed.stop == "time" else None
        gap = add_prices(flow.costs, relaxation.shared.loads, prices) @ (flows - relaxed.flows)
        is_settled = gap <= _GAP * (np.abs(flow.costs) @ flows) or not master.admit(relaxed.flows)
        if is_settled and not is_passed.any():
            return replace(relaxed, flows=flows)
        reach = np.where(is_passed, reach * (8 if is_settled else 2), reach)
        if np.abs(prices).max() > _FARTHEST * max(np.abs(flow.costs).max(), 1):
            break
    return None


class _Master:
    """Changes to the flows `base` on some arcs. Its first columns let each load pass its limits, at a price."""

    def __init__(self, flow: Flow, shared: SharedLimits, base: Floats) -> None:
        self._flow, self._shared, self._base, self._whole = flow, shared, base, build_programme(flow, shared)
        self._arcs: Indices = np.zeros(0, np.int64)
        count, loads, balances = shared.loads.count, sum_loads(shared.loads, base), np.zeros(len(flow.demands) - 1)
        limits = np.append(balances, find_floors(shared) - loads), np.append(balances, shared.capacities - loads)
        columns = self._passes = np.arange(2 * count)
        entries = len(balances) + columns % count, columns, np.repeat([-1.0, 1.0], count)
        zeros = np.zeros(2 * count)
        self._model = Model(Programme(zeros, (zeros, zeros + np.inf), limits, entries))

    def admit(self, flows: Floats) -> bool:
        """Lets the arcs change on which these flows differ from the base. Says whether any is new."""
        is_new = flows != self._base
        is_new[self._arcs] = False
        arcs, (rows, columns, weights), (least, most) = (
            np.flatnonzero(is_new),
            self._whole.entries,
            self._whole.column_limits,
        )
        kept, base = is_new[columns], self._base[arcs]
        entries = rows[kept], np.searchsorted(arcs, columns[kept]), weights[kept]
        self._model.add_columns(self._flow.costs[arcs], (least[arcs] - base, most[arcs] - base), entries)
        self._arcs = np.append(self._arcs, arcs)
        return bool(len(arcs))

    def solve(self, lowest: Floats, highest: Floats, control: Control) -> tuple[Floats, Floats, Floats] | None:
        """With prices between these: the flows, the prices, and which loads pass their limits."""
        self._model.change_costs(self._passes, np.append(highest, -lowest))
        answer = self._model.solve(control)
        if answer.stop != "optimal":
            return None
        flows, (passes, changes) = self._base.copy(), np.split(answer.columns, [len(self._passes)])
        flows[self._arcs] += changes
        prices = read_prices(self._shared, answer.row_duals[-len(lowest) :])
        return snap_to_limits(self._flow, flows), prices, passes.reshape(2, -1).max(axis=0) > 1e-10
