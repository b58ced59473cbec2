"""Proved bounds on the greatest optimal cost, for a box with too many vertices to visit."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats

from ...formulation.tableau import Tableau
from ...solvers.certified import Certified
from .box import Box, Solved
from .climbing import solve_steepest
from .lowest import find_lowest
from .peak import Peak

_GUIDED_STARTS = 6
_MOST_CHAINS = 30
# The work that one level may spend on each bound, in lanes solved. A solve costs this many beyond its own.
_LANES_FOR_CHAINS, _LANES_FOR_SOURCES, _LANES_PER_CALL = 2e8, 5e7, 100_000


def bound_by_dearest_lanes(box: Box, peak: Peak) -> None:
    """With no solve: each unit of demand is met in its dearest way, and each quantity lies at its dearer end."""
    tableau, lanes = box.tableau, box.tableau.lanes.list_open()
    sources, destinations = tableau.lanes.find_ends(lanes)
    dearest = np.where(tableau.prices_shortage, tableau.shortage_prices, -np.inf)
    np.maximum.at(dearest, destinations, tableau.costs[lanes] - tableau.surplus_prices[sources])
    rates = np.append(tableau.surplus_prices, np.nan_to_num(dearest, neginf=0.0))
    terms = np.maximum(rates * box.easy, rates * box.hard)
    peak.bound_by(float(terms.sum() + 1e-14 * np.abs(terms).sum()))


def bound_by_hardest(box: Box, peak: Peak, near: Solved | None, *, thorough: bool) -> list[Floats]:
    """Splits the cost into a part that is linear in the quantities and a monotone one, and bounds each alone.

    The monotone part peaks at the hardest case, once shortage is allowed at a price that no feasible case would pay.
    Returns the slopes that gave the bound, which point to dear cases.
    """
    tableau, rows, lanes = box.tableau, box.rows, box.tableau.lanes.list_open()
    sources, destinations = tableau.lanes.find_ends(lanes)
    net = tableau.costs[lanes] - tableau.surplus_prices[sources]
    floors = np.where(tableau.prices_shortage, tableau.shortage_prices, np.inf)
    np.minimum.at(floors, destinations, net)
    floors[np.isinf(floors)] = 0
    costs, prices = np.zeros(tableau.lanes.count), np.zeros(len(floors))
    costs[lanes] = net - floors[destinations]
    if tableau.prices_shortage:
        prices = tableau.shortage_prices - floors
    elif box.unrestricted:
        prices = costs.reshape(tableau.shape).max(axis=0) if tableau.lanes.dense else prices + costs.max()
    else:
        prices += costs.max(initial=0) * min(tableau.shape)
    hardest = replace(box.formulate(box.hard), costs=costs, slack_costs=(None, prices))
    linear = np.append(tableau.surplus_prices, floors)
    slopes = np.append(-linear[:rows], linear[rows:])
    steepest = solve_steepest(box, slopes, peak, near)
    most_linear = float(linear @ (box.deviate(box.widths * (slopes > 0)) if steepest is None else steepest.quantities))
    optima = [box.prover.find_feasible_optimum(hardest)]
    peak.bound_by(optima[0].value + most_linear)
    affordable = rows * (tableau.lanes.count + _LANES_PER_CALL) <= _LANES_FOR_SOURCES
    if thorough and affordable and not box.is_admissible(box.hard):
        optima = heapq.nlargest(_GUIDED_STARTS, _solve_each_ample(box, hardest), key=lambda best: best.value)
        peak.bound_by(optima[0].value + most_linear)
    return [slopes + box.read_slopes(Solved(box.hard, optimum)) for optimum in optima]


def _solve_each_ample(box: Box, hardest: Tableau) -> Iterator[Certified]:
    """Where supply covers demand, more is worth nothing at some source. So the dearest of these is a bound too."""
    for source in range(hardest.shape[0]):
        supply = hardest.supply.copy()
        supply[source] += hardest.demand.sum()
        yield box.prover.find_feasible_optimum(replace(hardest, supply=supply))


def bound_by_dearest_plan(box: Box, peak: Peak) -> None:
    """No optimum costs more than the dearest plan of any case. This is the tighter bound only on sparse tableaux."""
    if box.unrestricted:
        return
    negated = box.tableau.reprice(-box.tableau.costs, -1)
    if (found := find_lowest(replace(box, tableau=negated))) is not None:
        peak.bound_by(-found.value)


def bound_by_chains(box: Box, peak: Peak, easy: Solved) -> None:
    """Where every case is feasible, the cost is supermodular in the deviations: each adds more beside others.

    So the rises along any order of deviating bound every case, and so does a mean of such rises. Frank and Wolfe's
    method seeks the mean nearest to zero, whose bound is exact (Fujishige).
    """
    places = box.uncertain
    solves = _LANES_FOR_CHAINS / (box.tableau.lanes.count + _LANES_PER_CALL)
    guide, mean = (box.read_slopes(peak.best or easy) * box.widths)[places], None
    for _ in range(min(int(solves / len(places)), _MOST_CHAINS)):
        rises, last = np.zeros(len(places)), easy
        for at in np.argsort(-guide, kind="stable"):
            quantities = last.quantities.copy()
            quantities[places[at]] = box.hard[places[at]]
            solved = box.solve_feasible(quantities, last)
            peak.offer(solved)
            rises[at], last = solved.value - last.value, solved
        if mean is None:
            mean = rises
        elif (away := mean - rises).any():
            mean = mean - np.clip(mean @ away / (away @ away), 0, 1) * away
        guide = mean
        peak.bound_by(easy.value + min(float(bounds.clip(0).sum()) for bounds in (mean, rises)))
        if peak.exact:
            return
