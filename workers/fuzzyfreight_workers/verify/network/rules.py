"""A network's limits and unit costs, as arrays by period, product, and site or lane."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from fuzzyfreight import Network
from fuzzyfreight._model.options import Options
from fuzzyfreight._typing import Floats, Mask

from ...arrays import sum_by
from ..tables import round_limit
from .lanes import LaneTable
from .quantities import Quantities, rank_column


class Rules:
    """An axis along which nothing changes may have length 1."""

    def __init__(self, network: Network, options: Options) -> None:
        self.network, self.options = network, options
        self.shape = len(network.period_names) or 1, len(network.product_names) or 1, len(network.site_names)
        self.sizes = (network.products.numbers("size", 1.0) if len(network.product_names) else np.ones(1))[:, None]
        self.lanes = lanes = LaneTable(network, self.shape)
        self.supply, self.demand = (Quantities(network, kind, options, self.shape) for kind in ("supply", "demand"))
        self.lane_minimums = self._round_load(lanes.read(lanes.shared, "minimum", 0.0), up=True)
        self.lane_capacities = self._round_load(lanes.read(lanes.shared, "capacity", np.inf), up=False)
        self.unit_minimums = round_limit(lanes.read(lanes.own, "minimum", 0.0), options, up=True)
        self.unit_capacities = round_limit(lanes.read(lanes.own, "capacity", np.inf), options, up=False)
        self.site_capacities = self._round_load(network.sites.numbers("capacity", np.inf), up=False)
        keeps = network.sites.given("storage") | network.sites.given("holding_cost")
        before_last = np.arange(self.shape[0])[:, None] < self.shape[0] - 1
        self.storage = np.where(
            keeps & before_last, self._round_load(network.sites.numbers("storage", np.inf), up=False), 0
        )

    @cached_property
    def soft(self) -> Mask:
        """The demand that has no price, and yet need only be met as far as it can be."""
        supply, demand, count = self.supply, self.demand, self.shape[1]
        short = sum_by(supply.products, supply.most, count) < sum_by(demand.products, demand.least, count) * (1 - 1e-13)
        soft: Mask = ~demand.may_miss & (short[demand.products] | self.options.best_effort)
        return soft

    @cached_property
    def lane_costs(self) -> Floats:
        """For a unit, without handling."""
        table, lanes = self.network.lanes, self.lanes
        costs = rank_column(table, "cost", self.options).take(lanes.pricing)
        if "cost_per_km" in table:
            km = np.where(
                table.given("cost_per_km")[lanes.pricing], self.network.measure_km(lanes.sources, lanes.destinations), 0
            )
            costs += rank_column(table, "cost_per_km", self.options)[lanes.pricing] * km
        return costs

    @cached_property
    def unit_limits(self) -> tuple[Floats, Floats]:
        """The least and the most units on a lane, with what the shared limits imply for one product."""
        least, most = self.unit_minimums, np.minimum(self.unit_capacities, self.lane_capacities[:, None] / self.sizes)
        if self.lane_minimums.any():
            alone = self.lanes.usable.sum(axis=1, keepdims=True) == 1
            least = np.maximum(least, alone * self.lane_minimums[:, None] / self.sizes)
        return np.broadcast_to(least, self.lanes.usable.shape), np.broadcast_to(most, self.lanes.usable.shape)

    def _round_load(self, values: Floats, *, up: bool) -> Floats:
        return round_limit(values, self.options, up=up) if (self.sizes == 1).all() else values
