"""Rows that every plan keeps because sites and trucks come whole, and that the linear relaxation would break."""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...arrays import sum_by
from ...formulation.program import Flow, Switches
from ..flow.paths import find_paths
from ..highs import Entries
from ..shared import add_prices

Rows: TypeAlias = tuple[Floats, Floats, list[Entries]]
"""Lower limits, upper limits and entries. Rows are numbered from 0, and columns are the flows and then the switches."""
_LEAST_FRACTION = 0.01
"""Rounding up from just past a whole number would rest on the last digits."""


def define_fewest_sites(flow: Flow, switches: Switches, sites: Indices) -> Rows:
    """sum of open sites >= how many of the largest it takes to hold the load that no route can avoid"""
    lengths = add_prices(np.zeros(len(flow.costs)), switches.loads, np.isin(switches.owners, sites).astype(float))
    distances, takes = np.where(flow.demands < 0, 0, math.inf), np.flatnonzero(flow.demands[:-1] > 0)
    distances[-1] = 0
    if len(sites) > 1:
        find_paths(flow.tails, flow.heads, np.where(flow.capacities > 0, lengths, math.inf), distances)
    load = distances[takes] @ flow.demands[takes]
    if not 0 < load < math.inf:
        return np.zeros(0), np.zeros(0), []
    sizes = sum_by(switches.owners, switches.ceilings, len(switches.costs))
    fewest = 1.0 + np.count_nonzero(np.cumsum(np.sort(sizes[sites])[::-1]) < load * (1 - 1e-9))
    entries = np.zeros(len(sites), int), len(flow.costs) + sites, np.ones(len(sites))
    return np.array([fewest]), np.array([math.inf]), [entries]


def define_fewest_trucks(flow: Flow, switches: Switches) -> Rows:
    """Trucks into a place, and what comes by other ways, must hold its demand: that row, mixed-integer rounded.

    A place is the nodes, one for each product, that the same trucks reach.
    """
    loads, nodes = switches.loads, len(flow.demands)
    is_truck = (switches.most > 1) & (np.bincount(switches.owners, minlength=len(switches.most)) == 1)
    entries = np.flatnonzero(is_truck[switches.owners[loads.rows]] & (flow.demands[flow.heads[loads.arcs]] > 0))
    rows, arcs, heads = loads.rows[entries], loads.arcs[entries], flow.heads[loads.arcs[entries]]
    # A place has the number of its first node, and a node that no truck reaches is in a place of no weight.
    first_heads, places, weights = np.full(loads.count, nodes), np.full(nodes, nodes), np.full(nodes, math.inf)
    np.minimum.at(first_heads, rows, heads)
    np.minimum.at(places, heads, first_heads[rows])
    np.minimum.at(weights, heads, loads.weights[entries])
    weights[places == nodes] = 0
    largest = np.full(nodes + 1, 1e-300)
    np.maximum.at(largest, places[heads], switches.ceilings[rows])
    needed = sum_by(places, weights * flow.demands, nodes + 1) / largest
    is_cut = needed % 1 >= _LEAST_FRACTION
    numbers, last_loads = np.cumsum(is_cut) - 1, needed % 1 * largest

    truck_places, trucks = np.unique(np.stack([places[heads], rows])[:, is_cut[places[heads]]], axis=1)
    shares = np.minimum(switches.ceilings[trucks] / last_loads[truck_places], 1)
    is_other = is_cut[places[flow.heads]]
    is_other[arcs] = False
    others, ends = np.flatnonzero(is_other), flow.heads[is_other]
    by_truck = numbers[truck_places], len(flow.costs) + switches.owners[trucks], shares
    by_other_ways = numbers[places[ends]], others, weights[ends] / last_loads[places[ends]]
    return np.ceil(needed[is_cut]), np.full(is_cut.sum(), math.inf), [by_truck, by_other_ways]
