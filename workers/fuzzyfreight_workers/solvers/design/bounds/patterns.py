"""A Lagrangian bound for fixed charges on the lanes out of sources, where the linear relaxation is weak.

The relaxation lets a lane carry part of a demand for that part of its charge. Here each source divides its supply among
lanes that are charged in full. Two rules at each destination are priced: it gets its demand, and it gets it over one
lane or at least two, so a lane counts 1 if it brings it all and 1/2 if it brings some, and they add up to 1 or more.
"""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ..design import Design
from ..incumbent import Incumbent
from .patterns_kernel import Items, divide_supplies

_MOST_STEPS, _PATIENCE, _LEAST_STEP = 1000, 12, 0.02
_WORTHWHILE = 0.003
"""The share of the gap that a step must close to count as progress."""
_MEMORY = 0.8


def relax_demands(best: Incumbent, slopes: Floats, potentials: Floats, deadline: float) -> None:
    """Raises the incumbent's bound by deflected subgradient steps, from the potentials of the linear relaxation."""
    patterns = _Patterns(best.design, slopes)
    if best.flows is None or best.design.program.convex is not None or not patterns.has_charges:
        return
    # A node's prices are that of all its demand, and the part of this that is paid by the count of lanes.
    prices = np.stack([potentials * patterns.sizes, np.zeros(len(potentials))])
    highest, direction, step, idle = -np.inf, 0 * prices, 0.5, 0
    for _ in range(_MOST_STEPS):
        bound, gradient = patterns.evaluate(prices)
        highest, idle = (bound, 0) if bound > highest + _WORTHWHILE * (best.value - bound) else (highest, idle + 1)
        step = step / 2 if idle % _PATIENCE == _PATIENCE - 1 else step
        best.raise_bound(bound)
        direction = _MEMORY * direction + (1 - _MEMORY) * gradient
        if step < _LEAST_STEP or not gradient.any() or best.is_finished(deadline):
            return
        prices += step * (best.value - bound) / np.sum(gradient**2) * direction
        prices[1] = np.maximum(prices[1], 0)


class _Patterns:
    """A source is a node whose only way in is from the root. Its items are its arcs out, and the supply it keeps."""

    def __init__(self, design: Design, slopes: Floats) -> None:
        flow, switches, loads = design.program.flow, design.switches, design.switches.loads
        nodes, owners = len(flow.demands), switches.owners[loads.rows]
        is_own = ((np.bincount(owners, minlength=len(slopes)) == 1) & (switches.most == 1))[owners]
        self._flow, self._offset, self._widths = flow, design.program.offset, design.capacities.copy()
        self._charges = np.bincount(loads.arcs, is_own * switches.costs[owners], len(flow.costs))
        self._costs = flow.costs + np.bincount(loads.arcs, ~is_own * slopes[owners] * loads.weights, len(flow.costs))

        has_one_way_in = (np.bincount(flow.heads, minlength=nodes) == 1) & (flow.demands == 0)
        is_supply = (flow.tails == nodes - 1) & has_one_way_in[flow.heads] & (self._charges == 0)
        self._supplies = np.flatnonzero(is_supply & (design.capacities > 0))
        sources = np.full(nodes, -1)
        sources[flow.heads[self._supplies]] = np.arange(len(self._supplies))
        self._sources = sources[flow.tails]
        self._sources[self._supplies] = np.arange(len(self._supplies))
        self._items = np.flatnonzero(self._sources >= 0)
        # A supply's arc now stands for what the source keeps.
        self._totals = design.capacities[self._supplies]
        self._widths[self._supplies] -= design.minimums[self._supplies]
        self._offset += float(self._costs[self._supplies] @ self._totals)
        self._costs[self._supplies] *= -1

        self._is_priced = (sources < 0) & (np.arange(nodes) < nodes - 1)
        self._is_counted = self._is_priced & (flow.demands > 0)
        self._is_counted[flow.heads[design.capacities > flow.demands[flow.heads]]] = False
        self.has_charges = bool(self._charges[self._items] @ self._is_counted[flow.heads[self._items]])
        self._full_counts = np.where(design.capacities >= flow.demands[flow.heads] * (1 - 1e-9), 1.0, 0.5)
        self.sizes: Floats = np.where(flow.demands > 0, flow.demands, design.capacities.mean())

    def evaluate(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and a subgradient."""
        flow, nodes, widths = self._flow, len(self.sizes), self._widths
        lane_prices = prices[1] * self._is_counted
        unit_prices = (prices[0] - lane_prices) / self.sizes * self._is_priced
        rates = self._costs + unit_prices[flow.tails] - unit_prices[flow.heads]
        openings = self._charges - lane_prices[flow.heads] / 2
        empty = np.minimum(openings, 0)
        full = self._charges - lane_prices[flow.heads] * self._full_counts + rates * widths

        source_prices = self._find_critical_rates(np.divide(full - empty, widths, 0 * widths, where=widths > 0))
        shifts = np.append(source_prices, 0)[self._sources]
        rates, full = rates - shifts, full - shifts * widths
        least, flips, amounts = np.minimum(empty, full), np.abs(full - empty), widths * (full < empty)
        order = self._items[np.lexsort((flips[self._items], self._sources[self._items]))]
        starts = np.searchsorted(self._sources[order], np.arange(len(self._totals) + 1))
        items = Items(starts, *(each[order] for each in (widths, amounts, flips, openings - least, rates)))
        rests = self._totals - np.bincount(self._sources[order], items.amounts, len(self._totals))
        parted, paths = np.full(len(rests), -1), np.zeros((2, len(order)), int)
        extra = divide_supplies(items, rests, 1e-9 * self._totals.max(), paths, parted)
        amounts[order] = items.amounts
        counts = np.where(amounts > 0, self._full_counts, (openings < 0) / 2)
        counts[order[parted[parted >= 0]]] = 0.5

        paid = source_prices @ self._totals, unit_prices @ flow.demands, lane_prices.sum()
        terms = np.array([least.sum(), extra, *paid])
        inflow, outflow = (np.bincount(ends, amounts, nodes) for ends in (flow.heads, flow.tails))
        counted = np.bincount(flow.heads, counts, nodes)
        missing = (flow.demands - inflow + outflow) / self.sizes * self._is_priced
        bound = self._offset + terms.sum() - 1e-9 * np.abs(terms).sum()
        return float(bound), np.stack([missing, (1 - counted - missing) * self._is_counted])

    def _find_critical_rates(self, rates: Floats) -> Floats:
        """For each source, the rate of the item at which its supply runs out if the cheapest are filled first."""
        order = self._items[np.lexsort((rates[self._items], self._sources[self._items]))]
        starts = np.searchsorted(self._sources[order], np.arange(len(self._totals) + 1))
        filled = np.cumsum(np.append(0, self._widths[order]))
        critical = np.searchsorted(filled, filled[starts[:-1]] + self._totals) - 1
        return np.asarray(rates[order[np.clip(critical, starts[:-1], starts[1:] - 1)]])
