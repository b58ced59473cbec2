"""Turns a tableau into whole numbers, which the simplex can compare exactly."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fuzzyfreight._typing import Floats, read_only

from ...formulation.tableau import Tableau
from .kernels.layout import ARTIFICIAL, Array, Table
from .kernels.passes import are_whole, find_largest_magnitude
from .kernels.start import close_unusable

_MOST_DECIMALS = 9
_EMPTY: dict[Any, Array] = {kind: read_only(np.empty(0, kind)) for kind in (np.float64, np.int64, np.int32, np.uint32)}


def freeze(array: Array | None, dtype: type[Any]) -> Array:
    """Always contiguous and read-only, so that each kernel is compiled once. None gives an empty array."""
    if array is None:
        return _EMPTY[dtype]
    plain = np.ascontiguousarray(array, dtype)
    return read_only(plain if plain.flags.aligned else plain.copy())


def count_cost_bits(tableau: Tableau) -> int:
    """How large a scaled cost may be, so that no path through the tableau costs as much as an artificial arc."""
    return min(ARTIFICIAL.bit_length() - 2 - bound_path_length(tableau).bit_length(), 49)


def bound_path_length(tableau: Tableau) -> int:
    return 2 * min(tableau.shape) + 3


def scale_tableau(tableau: Tableau, cost_scale: float | None = None) -> Table:
    """The tableau as the kernels take it. No node's minimums may add up to more than its quantity."""
    lanes, (rows, columns) = tableau.lanes, tableau.shape
    costs = freeze(tableau.costs, np.float64)
    if cost_scale is None:
        prices = (costs, *tableau.slack_costs)
        largest = max(find_largest_magnitude(freeze(array, np.float64)) for array in prices if array is not None)
        cost_scale = find_binary_scale(count_cost_bits(tableau), largest)
    capacities, minimums = freeze(tableau.capacities, np.float64), freeze(tableau.minimums, np.float64)
    quantities, unit_scale = _scale_quantities(tableau, capacities, minimums)
    states = np.ones(len(capacities), np.int8) if lanes.blocked is None else (~lanes.blocked).view(np.int8)
    slack_costs = np.full(rows + 1 + columns, ARTIFICIAL)
    sides = (slack_costs[:rows], tableau.allows_surplus), (slack_costs[rows + 1 :], tableau.allows_shortage)
    for (scaled, allowed), own in zip(sides, tableau.slack_costs, strict=True):
        if allowed:
            scaled[:] = 0 if own is None else np.rint(own * cost_scale)
    tails, heads = (freeze(indices, np.int32).view(np.uint32) for indices in (lanes.sources, lanes.destinations))
    limits = states, capacities, minimums
    table = Table(rows, columns, costs, cost_scale, tails, heads, *limits, unit_scale, quantities, slack_costs)
    if len(capacities):
        close_unusable(table)
    return table


def trim_quantities(tableau: Tableau) -> tuple[Floats, Floats]:
    """Supply and demand, without the part of a vast one ("unlimited") that no plan could touch."""
    ceiling = 4 * min(tableau.totals) or 1.0
    if max(tableau.totals) <= ceiling:
        return tableau.supply, tableau.demand
    return np.minimum(tableau.supply, ceiling), np.minimum(tableau.demand, ceiling)


def _scale_quantities(tableau: Tableau, capacities: Floats, minimums: Floats) -> tuple[Array, float]:
    supply, demand = trim_quantities(tableau)
    rows, total = len(supply), float(max(supply.sum(), demand.sum()))
    exact = freeze(np.concatenate([supply, [0.0], demand]), np.float64)
    scale = find_decimal_scale([exact, capacities, minimums], total) or find_binary_scale(60, total)
    quantities = np.rint(exact * scale).astype(np.int64)
    if len(minimums):
        bound = np.flatnonzero(minimums)
        amounts = np.rint(minimums[bound] * scale).astype(np.int64)
        for first, ends in zip((0, rows + 1), tableau.lanes.find_ends(bound), strict=True):
            np.subtract.at(quantities, ends + first, amounts)
        np.maximum(quantities, 0, out=quantities)
    # Totals that must meet can differ here only by rounding, which the largest quantity absorbs.
    missing = int(quantities[rows + 1 :].sum() - quantities[:rows].sum())
    if missing > 0 and not tableau.allows_shortage:
        quantities[supply.argmax()] += missing
    elif missing < 0 and not tableau.allows_surplus:
        quantities[rows + 1 + demand.argmax()] -= missing
    return quantities, scale


def find_decimal_scale(arrays: list[Floats], total: float) -> float | None:
    """A power of ten that makes every quantity whole, so that 0.1 + 0.2 meets a demand of 0.3 exactly."""
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if total * scale >= (2**48 if decimals else 2**60):
            return None
        if all(are_whole(array, scale, 2 * total + 1) for array in arrays if len(array)):
            return scale
    return None


def find_binary_scale(bits: int, largest: float) -> float:
    """The scale that brings `largest` just under 2**bits."""
    return math.ldexp(1.0, min(bits - math.frexp(largest)[1], 1000))
