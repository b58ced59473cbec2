"""A run of layers as one crisp tableau, in which what is left over carries up.

Each layer has its own copy of every source, destination and lane. To carry stock from a source's copy to the next one
up, the upper copy gets extra supply, as much as the source's point, and a buffer demands that same amount from the two.
Whatever the lower copy gives to the buffer, the upper one is free to ship. Unmet demand is carried in the mirror image.
The top layer's leftovers are the tableau's surplus or shortage. But if the run carries both stock and demand, none may
be dropped on the way, so one last line takes them instead.
"""

from __future__ import annotations

import numpy as np

from fuzzyfreight._model.lanes import Lanes

from ...formulation.tableau import ROUNDING, Tableau
from ...plans import Blockage, Plan, Potentials
from ..cells import complete_plan
from .layers import Layers


class Stack:
    """`tableau` is the run's. For a single layer it is just that layer's table.

    Levels count the run's layers from 0. Side 0 is the sources, and side 1 the destinations.
    """

    def __init__(self, layers: Layers, run: range) -> None:
        self.run, self._layers = run, layers
        # No more than can ever be shipped: a buffer for an "unlimited" supply would leave no digits for the rest.
        ceiling = 2 * min(layers.supply[run[-1]].sum(), layers.demand[run[-1]].sum()) or 1.0
        self._points = [
            np.minimum(side[run.start : run.stop], ceiling) - (side[run.start - 1] if run.start else 0)
            for side in (layers.supply, layers.demand)
        ]
        excess = layers.excess[run.start : run.stop]
        carrying = excess if min(excess) < 0 < max(excess) else excess[:-1]
        self._carries = [(level, int(spare < 0)) for level, spare in enumerate(carrying) if spare]
        self.tableau = layers.formulate_layer(run.start) if len(run) == 1 else self._stack_layers()

    def _stack_layers(self) -> Tableau:
        lanes, height, points = self._layers.lanes, len(self.run), self._points
        sizes, real = (lanes.source_count, lanes.destination_count), lanes.find_ends(np.arange(lanes.count))
        quantities = [list(np.diff(side, axis=0, prepend=0)) for side in points]
        ends = [[real[side] + level * sizes[side] for level in range(height)] for side in (0, 1)]
        for level, own in self._carries:
            other, size = 1 - own, sizes[own]
            copies, first = level * size + np.arange(size), sum(map(len, quantities[other]))
            if level == height - 1:
                quantities[other].append(np.array([max(points[own][level].sum() - points[other][level].sum(), 0)]))
                ends[own].append(copies)
                ends[other].append(np.full(size, first))
            else:
                quantities[own][level + 1] = points[own][level + 1]
                quantities[other].append(points[own][level])
                ends[own] += [copies, copies + size]
                ends[other] += [first + np.arange(size)] * 2
        supply, demand = (np.concatenate(parts) for parts in quantities)
        sources, destinations = (np.concatenate(parts, dtype=np.int32) for parts in ends)
        extra = len(sources) - height * lanes.count
        blocked = None if lanes.blocked is None else np.concatenate([*[lanes.blocked] * height, np.zeros(extra, bool)])
        costs = np.concatenate([*self._layers.costs[self.run.start : self.run.stop], np.zeros(extra)])
        return Tableau(Lanes(len(supply), len(demand), sources, destinations, blocked), costs, supply, demand)

    def join(self, plans: list[Plan]) -> Plan | None:
        """A plan for the tableau, from each layer's shipments."""
        if len(self.run) == 1:
            return plans[0]
        lanes, amounts = self._layers.lanes, [plan.quantities for plan in plans]
        for level, own in self._carries:
            point = self._points[own][level]
            used = np.zeros(len(point))
            for plan in plans[: level + 1]:
                used += np.bincount(lanes.find_ends(plan.lanes)[own], plan.quantities, len(point))
            left = np.where(used < point * (1 - ROUNDING), point - used, 0.0)
            amounts += [left] if level == len(plans) - 1 else [left, used]
        arcs = [plan.lanes + level * lanes.count for level, plan in enumerate(plans)]
        arcs.append(np.arange(len(plans) * lanes.count, self.tableau.lanes.count))
        return complete_plan(self.tableau, self.tableau.make_plan(np.concatenate(arcs), np.concatenate(amounts)))

    def split(self, plan: Plan) -> list[Plan]:
        """Each layer's shipments. Surplus and shortage are left for `Layers` to work out."""
        if len(self.run) == 1:
            return [plan]
        levels, lanes = np.divmod(plan.lanes, max(self._layers.lanes.count, 1))
        real, nothing = plan.lanes < len(self.run) * self._layers.lanes.count, np.empty(0)
        chosen = ((levels == level) & real for level in range(len(self.run)))
        return [Plan(lanes[inside], plan.quantities[inside], nothing, nothing) for inside in chosen]

    def make_ray(self, blockage: Blockage) -> Potentials:
        """Farkas's proof of a blockage: 1 on its members, and -1 on all that they can reach."""
        lanes, own = self.tableau.lanes, int(blockage.kind == "unreachable")
        ends, sides = lanes.find_ends(lanes.list_open()), [np.zeros(size) for size in self.tableau.shape]
        sides[own][blockage.members] = 1
        sides[1 - own][ends[1 - own][sides[own][ends[own]] > 0]] = -1
        return Potentials(*sides)

    def copy_potentials(self, found: Potentials, into: Potentials) -> None:
        """Fills the run's rows, shifted so that what is left at the top is worth nothing."""
        rows, height, excess = slice(self.run.start, self.run.stop), len(self.run), self._layers.excess[self.run[-1]]
        u = found.sources[: into.sources[rows].size].reshape(height, -1)
        v = found.destinations[: into.destinations[rows].size].reshape(height, -1)
        shift = u[-1].max() if excess > 0 else -v[-1].max() if excess < 0 else 0.0
        into.sources[rows], into.destinations[rows] = u - shift, v + shift
