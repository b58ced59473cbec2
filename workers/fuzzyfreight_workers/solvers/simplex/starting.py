"""Where the search starts: a guess at the potentials, and a first plan."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ...formulation.tableau import Tableau
from ...plans import Plan
from .kernels.layout import ARTIFICIAL, Array, Table
from .kernels.passes import NO_LANE, lower_column_minima, lower_offers, lower_row_minima
from .kernels.start import peel
from .sieves import Sieve

_WILD = 2.0**55
_MOST_FILLS = 6


def guess_potentials(table: Table, guess: Floats | None, *, balanced: bool) -> tuple[Array, Array]:
    """All potentials, from a guess at the sources' or from none; and the lanes that they would fill to capacity."""
    root = table.source_count
    keep, forgo = table.slack_costs[:root], table.slack_costs[root + 1 :]
    may_keep, may_forgo = keep[0] < ARTIFICIAL, forgo[0] < ARTIFICIAL
    if guess is None and may_keep and not balanced:
        guess = keep.astype(np.float64)
    elif guess is None:
        guess = np.full(root, NO_LANE)
        lower_row_minima(table, np.zeros(table.destination_count), guess)
        guess[guess == NO_LANE] = 0
    guess = np.clip(guess, -_WILD, _WILD)
    guess = np.rint(np.minimum(guess, keep) if may_forgo else guess - (guess - keep).max())
    prices, full = np.full(table.destination_count, 4 * _WILD), np.empty(0, np.int64)
    if len(table.capacities):
        full = _fill_cheapest(table, guess, prices)
    else:
        lower_column_minima(table, guess, prices)
    if not may_keep:
        shift = _find_clearing_shift(table, prices - forgo)
        guess, prices = guess + shift, prices - shift
    if may_forgo and len(full):
        full = full[(prices <= forgo)[table.lane_destinations[full] if len(table.lane_sources) else full % len(prices)]]
    return np.concatenate([guess, [0], -np.rint(np.minimum(prices, forgo))]).astype(np.int64), full


def _fill_cheapest(table: Table, guess: Floats, prices: Floats) -> Array:
    """Each destination takes its cheapest lanes in turn. Its price is that of the lane that meets its demand."""
    wanting = table.quantities[table.source_count + 1 :] / table.unit_scale
    floors, full = np.full(len(prices), -np.inf), []
    for _ in range(_MOST_FILLS):
        offers, lanes = np.full(len(prices), 4 * _WILD), np.full(len(prices), -1)
        lower_offers(table, guess, floors, offers, lanes)
        found = lanes >= 0
        np.copyto(prices, offers, where=found)
        wanting = np.where(found, wanting - table.capacities[lanes], 0)
        full.append(lanes[wanting > 0])
        floors = np.where(wanting > 0, offers, np.inf)
        if not len(full[-1]):
            break
    return np.concatenate(full)


def _find_clearing_shift(table: Table, margins: Floats) -> float:
    """With too little supply: the rise in sources' potentials at which just enough destinations are served."""
    order = np.argsort(margins)
    served = np.cumsum(table.quantities[table.source_count + 1 :][order])
    last = min(int(np.searchsorted(served, table.quantities[: table.source_count].sum())), len(order) - 1)
    return float(np.rint(np.clip(margins[order[last]], -_WILD, _WILD)))


def order_by_cost(table: Table) -> Array:
    """All lanes, the cheapest first and equals in their own order. Numbers sort faster than their places do."""
    count, bits = len(table.costs), len(table.costs).bit_length()
    keys = (table.costs * table.cost_scale / 2.0 ** max(bits - 13, 0)).astype(np.int64) << bits | np.arange(count)
    keys.sort()
    return keys & ((1 << bits) - 1)


def order_greedily(sieve: Sieve, count: int, *, wide: bool) -> Array:
    """The sifted lanes, best first. Of the destinations' favourites, those with no near rival go first."""
    lanes, heads, gains = sieve.shortlist.arc[:count], sieve.shortlist.head[:count], sieve.gains[:count]
    if not wide:
        return lanes[np.argsort(gains)]
    favourite = gains <= 2
    rivals = np.flatnonzero(~favourite)
    rivals = rivals[np.argsort(gains[rivals])]
    regret = np.full(len(sieve.basis.table.quantities), np.inf, np.float32)
    regret[heads[rivals[::-1]]] = gains[rivals[::-1]]
    favourites, regret = lanes[favourite], regret[heads[favourite]]
    torn = regret < np.inf
    return np.concatenate([favourites[~torn], favourites[torn][np.argsort(-regret[torn])], lanes[rivals]])


def order_for_replanting(tableau: Tableau, plan: Plan) -> Array:
    """An order of the plan's lanes in which shipping greedily gives the plan again, if it is a basic one."""
    rows, columns = tableau.shape
    floors = 0 if tableau.minimums is None else tableau.minimums[plan.lanes]
    moving = plan.quantities > floors
    full = moving & (plan.quantities >= (np.inf if tableau.capacities is None else tableau.capacities[plan.lanes]))
    lanes = plan.lanes[moving & ~full].astype(np.int64)
    sources, destinations = (ends.astype(np.int64) for ends in tableau.lanes.find_ends(lanes))
    degree = np.concatenate([plan.surplus > 0, plan.shortage > 0]).astype(np.int64)
    order = np.empty(len(lanes), np.int64)
    count = peel(sources, destinations + rows, degree, np.zeros(rows + columns, np.int64), order)
    on_cycles = np.ones(len(lanes), bool)
    on_cycles[order[:count]] = False
    return np.concatenate([plan.lanes[full], lanes[order[:count]], lanes[on_cycles]])
