"""A run of layers as one crisp network, in which what is left over carries up.

Each layer has its own copy of every source, destination and lane. To carry stock from a source's copy to the next one
up, the upper copy gets extra supply, as much as the source's point, and a buffer demands that same amount from the two.
Whatever the lower copy gives to the buffer, the upper one is free to ship. Unmet demand is carried in the mirror image.
The top layer's leftovers are the network's surplus or shortage. But if the run carries both stock and demand, none may
be dropped on the way, so one last line takes them instead.
"""

from __future__ import annotations

import numpy as np

from fuzzyfreight._lanes import Lanes
from fuzzyfreight._typing import Floats, Indices

from ...network import Network, Plan
from .cells import completed
from .layers import Layers


class Stack:
    """`network` is the run's. For a single layer it is just that layer's table."""

    def __init__(self, layers: Layers, run: range) -> None:
        self.run, self._layers = run, layers
        excess = layers.excess[run.start : run.stop]
        self._carrying = run if min(excess) < 0 < max(excess) else run[:-1]
        self.network = layers.of_layer(run.start) if len(run) == 1 else self._stacked()

    def _stacked(self) -> Network:
        layers, run = self._layers, self.run
        sizes = layers.lanes.source_count, layers.lanes.destination_count
        points = layers.supply, layers.demand
        real = layers.lanes.ends(np.arange(layers.lanes.count))
        quantities = [[side[layer] - (side[layer - 1] if layer else 0) for layer in run] for side in points]
        ends = [[_nodes(real[side] + level * sizes[side]) for level in range(len(run))] for side in (0, 1)]
        for level, layer in enumerate(self._carrying):
            if not (excess := layers.excess[layer]):
                continue
            own, other = (0, 1) if excess > 0 else (1, 0)
            copies, first = level * sizes[own] + np.arange(sizes[own]), sum(map(len, quantities[other]))
            if layer == run[-1]:
                quantities[other].append(np.array([abs(excess)]))
                ends[own].append(_nodes(copies))
                ends[other].append(_nodes(np.full(sizes[own], first)))
            else:
                quantities[own][level + 1] = quantities[own][level + 1] + points[own][layer]
                quantities[other].append(points[own][layer])
                ends[own] += [_nodes(copies), _nodes(copies + sizes[own])]
                ends[other] += [_nodes(first + np.arange(sizes[own]))] * 2
        supply, demand, sources, destinations = (np.concatenate(parts) for parts in (*quantities, *ends))
        extra = len(sources) - len(run) * layers.lanes.count
        blocked = layers.lanes.blocked
        if blocked is not None:
            blocked = np.concatenate([*[blocked] * len(run), np.zeros(extra, bool)])
        costs = np.concatenate([*layers.costs[run.start : run.stop], np.zeros(extra)])
        return Network(Lanes(len(supply), len(demand), sources, destinations, blocked), costs, supply, demand)

    def joined(self, plans: list[Plan]) -> Plan | None:
        """A plan for the network, from each layer's, whose surplus and shortage are what it carries up."""
        if len(self.run) == 1:
            return plans[0]
        layers = self._layers
        amounts: list[Floats] = []
        for layer, plan in zip(self._carrying, plans, strict=False):
            if excess := layers.excess[layer]:
                left, point = (plan.surplus, layers.supply) if excess > 0 else (plan.shortage, layers.demand)
                amounts += [left] if layer == self.run[-1] else [left, np.maximum(point[layer] - left, 0)]
        lanes = [plan.lanes + level * layers.lanes.count for level, plan in enumerate(plans)]
        lanes.append(np.arange(len(plans) * layers.lanes.count, self.network.lanes.count))
        quantities = np.concatenate([*(plan.quantities for plan in plans), *amounts])
        return completed(self.network, self.network.plan(np.concatenate(lanes), quantities))

    def split(self, plan: Plan) -> list[Plan]:
        """Each layer's shipments. Surplus and shortage are left for `Layers` to work out."""
        if len(self.run) == 1:
            return [plan]
        levels, lanes = np.divmod(plan.lanes, max(self._layers.lanes.count, 1))
        real, nothing = plan.lanes < len(self.run) * self._layers.lanes.count, np.empty(0)
        chosen = ((levels == level) & real for level in range(len(self.run)))
        return [Plan(lanes[inside], plan.quantities[inside], nothing, nothing) for inside in chosen]


def _nodes(numbers: Indices) -> Indices:
    return numbers.astype(np.int32)
