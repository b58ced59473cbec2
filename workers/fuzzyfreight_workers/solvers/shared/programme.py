"""A flow with shared limits as HiGHS takes it: a column for each arc; a row for each node, then for each load."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fuzzyfreight._typing import Floats

from ...formulation.program import Flow, Loads, Result, SharedLimits
from ..flow import get_minimums, sum_quantities
from ..highs import Programme
from ..simplex.scaling import find_binary_scale

_NOISE = 1e-11  # In scaled units.


def build_programme(flow: Flow, shared: SharedLimits | None) -> Programme:
    """The root has no row."""
    root, arcs = len(flow.demands) - 1, np.flatnonzero(flow.tails != flow.heads)
    arriving, leaving = (arcs[ends[arcs] != root] for ends in (flow.heads, flow.tails))
    entries = [
        (flow.heads[arriving], arriving, np.ones(len(arriving))),
        (flow.tails[leaving], leaving, -np.ones(len(leaving))),
    ]
    limits = [(flow.demands[:-1], flow.demands[:-1])]
    if shared is not None:
        entries.append((root + shared.loads.rows, shared.loads.arcs, shared.loads.weights))
        limits.append((find_floors(shared), shared.capacities))
    rows, columns, weights = map(np.concatenate, zip(*entries, strict=True))
    least, most = map(np.concatenate, zip(*limits, strict=True))
    return Programme(flow.costs, (get_minimums(flow), flow.capacities), (least, most), (rows, columns, weights))


def find_floors(shared: SharedLimits) -> Floats:
    """The loads' minimums. One of 0 limits nothing, and is dropped so that it gets no price."""
    return np.where(shared.minimums > 0, shared.minimums, -np.inf)


def sum_loads(loads: Loads, flows: Floats) -> Floats:
    return np.bincount(loads.rows, loads.weights * flows[loads.arcs], loads.count).astype(np.float64)


def add_prices(costs: Floats, loads: Loads, prices: Floats) -> Floats:
    """Each arc's cost with what it pays for the loads that it adds to."""
    return costs + np.bincount(loads.arcs, loads.weights * prices[loads.rows], len(costs))


def read_prices(shared: SharedLimits, duals: Floats) -> Floats:
    """From the loads' duals, without the noise that would price a limit that does not exist."""
    return np.clip(-duals, np.where(shared.minimums > 0, -np.inf, 0), np.where(shared.capacities < np.inf, np.inf, 0))


def snap_to_limits(flow: Flow, flows: Floats) -> Floats:
    least, most = get_minimums(flow), flow.capacities
    return np.where(flows <= least + _NOISE, least, np.where(flows >= most - _NOISE, most, flows))


@dataclass(frozen=True)
class Scales:
    """Powers of two that bring quantities and costs to sizes at which HiGHS's absolute tolerances are fine enough."""

    quantity: float
    cost: float

    @classmethod
    def from_flow(cls, flow: Flow) -> Scales:
        sizes = np.abs(flow.costs[flow.costs != 0])
        typical = float(np.quantile(sizes, 0.25, method="lower")) if len(sizes) else 1.0
        return cls(find_binary_scale(14, sum_quantities(flow) or 1e4), find_binary_scale(3, typical))

    def apply(self, flow: Flow, shared: SharedLimits) -> tuple[Flow, SharedLimits]:
        unit = self.quantity
        with np.errstate(over="ignore"):
            limits = flow.capacities * unit, get_minimums(flow) * unit
            shared = SharedLimits(shared.loads, shared.minimums * unit, shared.capacities * unit)
        return Flow(flow.demands * unit, flow.tails, flow.heads, flow.costs * self.cost, *limits), shared

    def convert(self, result: Result, power: int) -> Result:
        """To scaled units for a power of 1, and back for -1."""
        quantity, cost = self.quantity**power, self.cost**power if result.stop != "infeasible" else 1.0
        return replace(
            result,
            flows=None if result.flows is None else result.flows * quantity,
            potentials=None if result.potentials is None else result.potentials * cost,
            prices=None if result.prices is None else result.prices * cost,
        )
