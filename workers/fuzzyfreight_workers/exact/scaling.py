"""Turns a network into whole numbers, which the simplex can compare exactly."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fuzzyfreight._typing import Floats, read_only

from ..kernels.layout import ARTIFICIAL, Array, Table
from ..kernels.passes import all_whole, largest_magnitude
from ..kernels.start import close_unusable
from ..network import Network

_MOST_DECIMALS = 9


def frozen(array: Array | None, dtype: type[Any]) -> Array:
    """Always contiguous and read-only, so that each kernel is compiled once. None gives an empty array."""
    plain = np.empty(0, dtype) if array is None else np.ascontiguousarray(array, dtype)
    return read_only(plain if plain.flags.aligned else plain.copy())


def cost_bits(network: Network) -> int:
    """How large a scaled cost may be, so that no path through the network costs as much as an artificial arc."""
    return min(ARTIFICIAL.bit_length() - 2 - longest_path(network).bit_length(), 49)


def longest_path(network: Network) -> int:
    return 2 * min(network.shape) + 3


def scaled(network: Network, cost_scale: float | None = None) -> Table:
    """The network as the kernels take it. No node's minimums may add up to more than its quantity."""
    lanes, (rows, columns) = network.lanes, network.shape
    costs = frozen(network.costs, np.float64)
    if cost_scale is None:
        prices = (costs, network.surplus_costs, network.shortage_costs)
        largest = max(largest_magnitude(frozen(array, np.float64)) for array in prices if array is not None)
        cost_scale = _power_of_two(cost_bits(network), largest)
    capacities, minimums = frozen(network.capacities, np.float64), frozen(network.minimums, np.float64)
    quantities, unit_scale = _quantities(network, capacities, minimums)
    states = np.ones(len(capacities), np.int8) if lanes.blocked is None else (~lanes.blocked).view(np.int8)
    slack_costs = np.full(rows + 1 + columns, ARTIFICIAL)
    if network.allows_surplus:
        slack_costs[:rows] = 0 if network.surplus_costs is None else np.rint(network.surplus_costs * cost_scale)
    if network.allows_shortage:
        slack_costs[rows + 1 :] = 0 if network.shortage_costs is None else np.rint(network.shortage_costs * cost_scale)
    ends = (frozen(indices, np.int32).view(np.uint32) for indices in (lanes.sources, lanes.destinations))
    table = Table(
        rows,
        columns,
        costs,
        cost_scale,
        next(ends),
        next(ends),
        states,
        capacities,
        minimums,
        unit_scale,
        quantities,
        slack_costs,
    )
    if len(capacities):
        close_unusable(table)
    return table


def usable_quantities(network: Network) -> tuple[Floats, Floats]:
    """Supply and demand, without the part of a vast one ("unlimited") that no plan could touch."""
    supply, demand = network.supply, network.demand
    ceiling = 4 * min(supply.sum(), demand.sum()) or 1.0
    return np.minimum(supply, ceiling), np.minimum(demand, ceiling)


def _quantities(network: Network, capacities: Floats, minimums: Floats) -> tuple[Array, float]:
    supply, demand = usable_quantities(network)
    rows, total = len(supply), float(max(supply.sum(), demand.sum()))
    exact = frozen(np.concatenate([supply, [0.0], demand]), np.float64)
    scale = _decimal_scale([exact, capacities, minimums], total) or _power_of_two(60, total)
    quantities = np.rint(exact * scale).astype(np.int64)
    if len(minimums):
        bound = np.flatnonzero(minimums)
        amounts = np.rint(minimums[bound] * scale).astype(np.int64)
        for first, ends in zip((0, rows + 1), network.lanes.ends(bound), strict=True):
            np.subtract.at(quantities, ends + first, amounts)
        np.maximum(quantities, 0, out=quantities)
    # Totals that must meet can differ here only by rounding, which the largest quantity absorbs.
    missing = int(quantities[rows + 1 :].sum() - quantities[:rows].sum())
    if missing > 0 and not network.allows_shortage:
        quantities[supply.argmax()] += missing
    elif missing < 0 and not network.allows_surplus:
        quantities[rows + 1 + demand.argmax()] -= missing
    return quantities, scale


def _decimal_scale(arrays: list[Floats], total: float) -> float | None:
    """A power of ten that makes every quantity whole, so that 0.1 + 0.2 meets a demand of 0.3 exactly."""
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if total * scale >= (2**48 if decimals else 2**60):
            return None
        if all(all_whole(array, scale, 2 * total + 1) for array in arrays if len(array)):
            return scale
    return None


def _power_of_two(bits: int, largest: float) -> float:
    """The scale that brings `largest` just under 2**bits."""
    return math.ldexp(1.0, min(bits - math.frexp(largest)[1], 1000))
