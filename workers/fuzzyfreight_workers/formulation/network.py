"""Formulates a Network as a Program, and reads the solver's result back in the user's terms."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fuzzyfreight import Network
from fuzzyfreight._model.options import Options
from fuzzyfreight._typing import Floats, Indices

from ..arrays import sum_by
from ..routing import LaneFigures, NetworkProposal, Prices, Routing
from .builder import Builder
from .components import design, lanes, quantities, sites
from .components.context import Context
from .expansion import Expansion
from .program import Result


class NetworkModel:
    """At each place: drawn + arriving + kept from before = delivered + leaving + kept. Places are the first nodes."""

    def __init__(self, network: Network, options: Options) -> None:
        self.expansion = expansion = Expansion(network)
        routes, at_legs = expansion.routes, expansion.at_legs
        products = np.broadcast_to(np.arange(expansion.shape[1], dtype=np.int32)[:, None], expansion.shape).ravel()
        context = Context(expansion, options, Builder(products))
        departures = expansion.number_places(at_legs(routes.periods), expansion.leg_products, at_legs(routes.sources))

        self.throughput = sites.define_throughput(context, departures)
        self.storage = sites.define_storage(context)
        self.legs = lanes.define_legs(context, self.throughput.exits.take(departures))
        self._lane_limits = lanes.define_lane_limits(context, self.legs)
        self.supply = quantities.define_supply(context)
        self.demand = quantities.define_demand(context, self.supply)
        design.define_lane_switches(context, self.legs)
        design.define_trucks(context, self.legs)
        design.define_open_sites(context, self.throughput.loads)
        design.define_single_sourcing(context, self.legs)

        program = context.builder.build()
        splits = program.shared or program.convex or program.switches or (expansion.sizes != 1).any()
        self.program = replace(program, whole=options.whole_units and bool(splits))

    def read(self, result: Result) -> NetworkProposal:
        flows = result.flows
        if result.cycle is not None:
            flows = np.bincount(result.cycle, minlength=len(self.program.flow.costs)).astype(float)
        return NetworkProposal(
            stop=result.stop,
            plan=None if flows is None else self._read_plan(flows),
            prices=None if result.potentials is None else self._read_prices(result.potentials, result.prices),
            bound=result.bound,
            pivots=result.pivots,
        )

    def _read_plan(self, flows: Floats) -> Routing:
        flow, shape, used = self.program.flow, self.expansion.shape, np.flatnonzero(flows[self.legs] != 0)

        def gather(arcs: slice, ends: Indices) -> Floats:
            return sum_by(ends[arcs], flows[arcs], math.prod(shape)).reshape(shape)

        demands = flow.demands[: np.prod(shape)].reshape(shape)
        return Routing(
            self._name_routes(self.expansion.leg_routes[used], flows[self.legs][used]),
            self.expansion.leg_products[used],
            drawn=gather(self.supply.arcs, flow.heads),
            delivered=demands - gather(self.demand.arcs, flow.heads),
            kept=gather(self.storage.arcs, flow.tails),
        )

    def _read_prices(self, potentials: Floats, prices: Floats | None) -> Prices:
        shape, sizes, exits = self.expansion.shape, self.expansion.sizes, self.throughput.exits
        inside, shared = potentials[: len(exits)].reshape(shape), np.append([] if prices is None else prices, 0)
        throughput = ((potentials[exits].reshape(shape) - inside) / sizes[:, None]).max(axis=1, initial=0)
        limits = np.empty(0, int) if self._lane_limits is None else self._lane_limits
        binding = np.flatnonzero(shared[limits])
        unmet = 0.0 if self.demand.unmet is None else float(potentials[self.program.flow.heads[self.demand.unmet]])
        storage = shared[self.storage.limits].reshape(throughput.shape)
        return Prices(inside, throughput, storage, self._name_routes(binding, shared[limits[binding]]), unmet)

    def _name_routes(self, chosen: Indices, figures: Floats) -> LaneFigures:
        routes = self.expansion.routes.take(chosen)
        return LaneFigures(routes.rows, routes.sources, routes.destinations, routes.periods, figures)
