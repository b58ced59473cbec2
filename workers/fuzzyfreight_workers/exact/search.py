"""The simplex's rounds: price every lane, shortlist the best, pivot among those, and repeat."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ..control import Control
from ..kernels.layout import Array
from ..kernels.pricing import NO_LANE, column_minima, row_minima
from ..kernels.start import peel
from ..network import Network, Plan
from .basis import Basis

SMALL = 2500


def search(network: Network, basis: Basis, control: Control, start: Plan | None, guess: Floats | None) -> bool:
    """Takes a new basis to the optimum. False if time ran out first. `guess` is at the sources' scaled potentials."""
    table = basis.table
    if network.lanes.count <= SMALL:
        basis.plant(np.argsort(network.costs, kind="stable") if start is None else replanting_order(network, start))
        return basis.pivot_among(np.concatenate([np.arange(network.lanes.count), -1 - basis.slack_nodes]), control)
    if guess is None:
        guess = np.full(table.source_count, NO_LANE)
        row_minima(table, np.zeros(table.destination_count), guess)
    guess = np.clip(guess, -(2.0**57), 2.0**57)
    prices = np.full(table.destination_count, 2.0**58)
    column_minima(table, guess, prices)
    arcs, gains = basis.price(np.concatenate([guess, [0], -prices]).astype(np.int64), 8, 8, np.inf)
    lanes = arcs >= 0
    basis.plant(arcs[lanes][np.argsort(gains[lanes])] if start is None else replanting_order(network, start))
    while basis.pivot_among(arcs, control) and not control.must_stop():
        arcs, gains = basis.price(basis.potentials(), 6, 6, np.inf)
        if not (gains < 0).any():
            return True
    return False


def replanting_order(network: Network, plan: Plan) -> Array:
    """An order of the plan's lanes in which shipping greedily gives the plan again, if it is a basic one."""
    rows, columns = network.shape
    floors = 0 if network.minimums is None else network.minimums[plan.lanes]
    moving = plan.quantities > floors
    full = moving & (plan.quantities >= (np.inf if network.capacities is None else network.capacities[plan.lanes]))
    lanes = plan.lanes[moving & ~full].astype(np.int64)
    sources, destinations = (ends.astype(np.int64) for ends in network.lanes.ends(lanes))
    degree = np.concatenate([plan.surplus > 0, plan.shortage > 0]).astype(np.int64)
    order = np.empty(len(lanes), np.int64)
    count = peel(sources, destinations + rows, degree, np.zeros(rows + columns, np.int64), order)
    on_cycles = np.ones(len(lanes), bool)
    on_cycles[order[:count]] = False
    return np.concatenate([plan.lanes[full], lanes[order[:count]], lanes[on_cycles]])
