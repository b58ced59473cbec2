"""The simplex's rounds: sift all lanes, pivot among the best, and repeat until an exact pass finds no gain."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Control
from ...formulation.tableau import Tableau
from ...plans import Plan
from .basis import Basis
from .coarsening import merge_table, thin_table
from .kernels.layout import ARTIFICIAL, EMPTY, FULL, UNLIMITED, Array, Table
from .kernels.pricing import fill_shortlist, reprice_slack
from .sieves import ListSieve, Sieve, TableSieve
from .starting import guess_potentials, order_by_cost, order_for_replanting, order_greedily
from .tuning import SQUARE, choose_tuning, is_wide, size_block, size_shortlist

SMALL = 12_000  # Up to this many lanes, all go on one shortlist.
_WORTH_THINNING, _FEWEST_TO_THIN = 8, 7500  # Destinations for each source, and lanes.
_WORTH_MERGING = 300  # Sources.
_STRIDE = 3
_NEAREST = 1 << 30
_FARTHEST = ARTIFICIAL // 8


def search(tableau: Tableau, basis: Basis, control: Control, start: Plan | None, guess: Floats | None) -> bool:
    """Takes a new basis to the optimum. False if time ran out first. `guess` is at the sources' scaled potentials."""
    order = None if start is None else order_for_replanting(tableau, start)
    if tableau.lanes.count > SMALL:
        return _Rounds(basis, control, balanced=tableau.balanced).run(order, guess)
    basis.plant(order_by_cost(basis.table) if order is None else order)
    shortlist = basis.shortlist(basis.list_arcs())
    count = len(shortlist.arc)
    return basis.pivot_among(shortlist, count, size_block(count, SQUARE), control)


class _Rounds:
    """One table's search. With `only_guessing`, it stops once the potentials are near enough to serve as a guess."""

    def __init__(self, basis: Basis, control: Control, *, balanced: bool, only_guessing: bool = False) -> None:
        self._basis, self._table, self._control = basis, basis.table, control
        self._balanced, self._only_guessing = balanced, only_guessing
        self._tuning = choose_tuning(self._table)
        self._length = size_shortlist(self._table, self._tuning)
        self._true_slack = self._table.slack_costs.copy()
        self._surplus_arcs = -1 - np.arange(basis.root)
        self._shortage_arcs = basis.slack_arcs[basis.slack_arcs < -1 - basis.root]
        self._last_pivots = 0

    def run(self, order: Array | None, guess: Floats | None) -> bool:
        basis, table = self._basis, self._table
        guess = self._guess_from_fewer() if guess is None else guess
        potentials, full = guess_potentials(table, guess, balanced=self._balanced)
        sieve = ListSieve(basis) if len(table.lane_sources) else TableSieve(basis, self._tuning)
        if order is None:
            table.states[full] = FULL  # So that the sift looks past them.
            count = sieve.sift(potentials, self._length + table.destination_count)
            table.states[full] = EMPTY
            order = np.concatenate([full, order_greedily(sieve, count, wide=is_wide(table))])
        basis.plant(order)
        in_time = self._place_all(sieve, potentials)
        if not self._only_guessing:
            table.slack_costs[:] = self._true_slack
            reprice_slack(table, basis.tree)
        return in_time and self._finish(sieve)

    def _guess_from_fewer(self) -> Floats | None:
        """The sources' potentials, from a table in which like lines are merged, or else from a sample of a wide one."""
        table, rows = self._table, self._table.source_count
        is_flat = table.destination_count >= _WORTH_THINNING * rows and len(table.costs) > _FEWEST_TO_THIN
        is_plain = not len(table.lane_sources) and not len(table.states)
        if is_plain and (is_flat or rows >= _WORTH_MERGING) and (merged := merge_table(table, rows_too=not is_flat)):
            potentials = self._solve_roughly(merged.table)
            guess = potentials[:rows].astype(np.float64) if is_flat else merged.extend_potentials(table, potentials)
            return guess if self._balanced else np.minimum(guess, table.slack_costs[:rows])
        if is_flat and len((thinned := thin_table(table, _STRIDE)).costs):
            return self._solve_roughly(thinned)[:rows].astype(np.float64)
        return None

    def _solve_roughly(self, table: Table) -> Array:
        basis = Basis(table)
        _Rounds(basis, self._control, balanced=self._balanced, only_guessing=True).run(None, None)
        self._basis.pivots += basis.pivots
        return basis.read_potentials()

    def _place_all(self, sieve: Sieve, potentials: Array) -> bool:
        """Rounds in which slack costs just a little more than the last potentials say, until none is misplaced.

        That keeps potentials near those that chose the shortlist, where an artificial cost would throw them far off.
        """
        basis, table, tuning = self._basis, self._table, self._tuning
        tolerated = int(table.quantities.sum()) // 4000 if self._only_guessing else 0
        reach, unplaced = 0.0, UNLIMITED
        while reach < _FARTHEST:
            count = sieve.sift(potentials, self._length)
            reach = min(max(reach * tuning.growth, sieve.bar * tuning.reach, _NEAREST), _FARTHEST)
            worth = np.concatenate([potentials[: basis.root], -potentials[basis.root :]])
            np.clip(worth + int(reach), -_FARTHEST, self._true_slack, out=table.slack_costs)
            reprice_slack(table, basis.tree)
            if not self._pivot(sieve, count, potentials):
                return False
            earlier, unplaced = unplaced, self._count_unplaced()
            if unplaced <= tolerated or 0.9 * earlier < unplaced <= 50 * tolerated:
                break
            reach *= 16 if not self._last_pivots else 4 if self._last_pivots <= basis.root // 8 else 1
            potentials = basis.read_potentials()
        return True

    def _count_unplaced(self) -> int:
        tree, root = self._basis.tree, self._basis.root
        tops = np.flatnonzero(tree.parent == root)
        tops = tops[(tree.cost[tops] < self._true_slack[tops]) & (tops != root)]
        return int(np.where(tops < root, tree.room_down[tops], tree.room_up[tops]).sum())

    def _finish(self, sieve: Sieve) -> bool:
        basis, idle = self._basis, False
        while True:
            potentials = basis.read_potentials()
            slack_settled = not (basis.price(potentials, basis.slack_arcs) < 0).any()
            if slack_settled and sieve.rules_out_gain(potentials):
                return True
            if not self._pivot(sieve, sieve.sift(potentials, self._length, exactly=idle), potentials):
                return False
            idle = not self._last_pivots
            if (idle and sieve.exact) or (self._only_guessing and self._last_pivots <= basis.root // 4):
                return True

    def _pivot(self, sieve: Sieve, count: int, potentials: Array) -> bool:
        """One round's pivots, among the `count` sifted lanes and the slack arcs. False if time is up."""
        basis, slack, before = self._basis, self._surplus_arcs, self._basis.pivots
        if len(self._shortage_arcs):
            slack = np.concatenate(
                [slack, self._shortage_arcs[basis.price(potentials, self._shortage_arcs) < sieve.bar]]
            )
        count = fill_shortlist(self._table, basis.tree, slack, sieve.shortlist, count)
        ended = basis.pivot_among(sieve.shortlist, count, size_block(count, self._tuning), self._control)
        self._last_pivots = basis.pivots - before
        return ended and not self._control.must_stop()
