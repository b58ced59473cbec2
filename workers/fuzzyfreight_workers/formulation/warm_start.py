"""Where a solve starts that follows another: a what-if, or a hedged plan after the plan for the averages."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import Problem, Solution
from fuzzyfreight._model.names import Labels, Names
from fuzzyfreight._model.network import Instance
from fuzzyfreight._model.table import combine_keys
from fuzzyfreight._results.records import Records
from fuzzyfreight._typing import Floats, Indices

from ..arrays import sum_by
from ..plans import Plan, Potentials
from .network import NetworkModel
from .program import Result


def find_warm_start(problem: Problem, previous: Solution | None) -> tuple[Plan | None, Potentials | None]:
    """The plan before, on the lanes that are still open, and its potentials."""
    if previous is None or not previous.has_plan:
        return None, None
    shipments, lanes = previous.allocations, problem.lanes
    numbers = lanes.find(shipments.source_indices, shipments.destination_indices)
    kept = np.flatnonzero(numbers >= 0)
    if lanes.blocked is not None:
        kept = kept[~lanes.blocked[numbers[kept]]]
    kept = kept[np.argsort(numbers[kept])]
    plan = Plan(numbers[kept], shipments.quantities[kept], previous.surplus.array, previous.shortage.array)
    duals = previous.duals
    return plan, None if duals is None else Potentials(duals.sources.array, duals.destinations.array)


def lay_out_flows(model: NetworkModel, instance: Instance, previous: Solution | None) -> Result | None:
    """The shipments and stock before, on the arcs that still exist. The root makes up what it can of the rest."""
    if previous is None or not previous.has_plan:
        return None
    expansion, flow, network = model.expansion, model.program.flow, model.expansion.network
    flows, stock, potentials = np.zeros(len(flow.costs)), previous.stock, None
    flows[model.legs] = _match_shipments(model, instance, previous)
    if len(stock):
        periods, products, sites = (
            _recode(stock, name, getattr(network, f"{name}_names")) for name in ("period", "product", "site")
        )
        places = expansion.number_places(periods.clip(min=0), products.clip(min=0), sites.clip(min=0))
        kept = sum_by(places, stock.column("quantity") * (sites >= 0), len(flow.demands))
        flows[model.storage.arcs] = kept[flow.tails[model.storage.arcs]]
    used = np.flatnonzero(flows != 0)
    needs = flow.demands + sum_by(flow.tails[used], flows[used], len(flow.demands))
    needs -= sum_by(flow.heads[used], flows[used], len(flow.demands))
    through = model.throughput.arcs
    flows[through] = needs[flow.heads[through]]
    needs[flow.tails[through]] += flows[through]
    for arcs in (model.supply.arcs, model.demand.arcs):
        flows[arcs] = needs[flow.heads[arcs]].clip(0, flow.capacities[arcs])
        needs -= sum_by(flow.heads[arcs], flows[arcs], len(needs))
    if isinstance(instance, Problem) and previous.duals is not None and model.demand.unmet is None:
        potentials = np.concatenate([-previous.duals.sources.array, previous.duals.destinations.array, [0]])
    return Result("time", flows, potentials)


def _match_shipments(model: NetworkModel, instance: Instance, previous: Solution) -> Floats:
    """What each leg carried."""
    expansion, network, before = model.expansion, model.expansion.network, previous.allocations
    if isinstance(instance, Problem):  # Its open lanes are the legs, in order.
        carried, lanes = np.zeros(instance.lanes.count + 1), instance.lanes
        carried[lanes.find(before.source_indices, before.destination_indices)] = before.quantities
        return carried[:-1] if lanes.blocked is None else carried[:-1][~lanes.blocked]
    sources = Labels(before.source_names, before.source_indices).recode(network.site_names).indices
    destinations = Labels(before.destination_names, before.destination_indices).recode(network.site_names).indices
    modes, products, periods = (
        _recode(before.details, name, getattr(network, f"{name}_names"), len(before))
        for name in ("mode", "product", "period")
    )
    legs, count = expansion.routes.take(expansion.leg_routes), len(expansion.leg_routes)
    old = sources, destinations, modes, products.clip(min=0), periods.clip(min=0)
    new = (
        legs.sources,
        legs.destinations,
        network.lanes.indices("mode")[legs.rows],
        expansion.leg_products,
        legs.periods,
    )
    keys = combine_keys(count + len(before), [np.append(*pair) for pair in zip(new, old, strict=True)])
    order = np.argsort(keys[count:])
    known, quantities = np.append(keys[count:][order], -1), np.append(before.quantities[order], 0)
    at = np.searchsorted(known[:-1], keys[:count])
    return np.where(known[at] == keys[:count], quantities[at], 0.0)


def _recode(records: Records, column: str, names: Names, count: int = 0) -> Indices:
    labels: Labels | None = records.column(column)
    return np.full(count or len(records), -1) if labels is None else labels.recode(names).indices
