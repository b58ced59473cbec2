"""The search for a quadratic flow's optimum.

Each round solves a linear flow that is most like the quadratic one near the last point, starting from that point, and
tries to finish exactly from what it shows. The linear flows get finer as fast as the points settle.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ...control import Control
from ...formulation.program import Flow, Result
from ..flow import NetworkSimplex
from ..shared import solve_shared
from .conditions import meet_conditions
from .levelling import level_trees
from .pieces import cut_pieces
from .pooling import pool_stores
from .quadratic import Point, Quadratic
from .sifting import find_bar, sift_arcs

_FORGETFUL_ROUNDS = 8  # After these, no arc is dropped again.
_POOLED_ROUNDS = 12  # After these, each round starts from the last one's plan, and so cannot end worse.
_MOST_ROUNDS = 90
_RESTLESS = 0.05  # Pivots for each node. A guess that took more is too far off to finish from.
_FINEST = 2.0**-40  # Pieces this small a share of their arcs are as good as exact.


class Rounds:
    """`_near` is the last point, with flows only for `_arcs`, the few of the whole in `_part` that may matter."""

    def __init__(self, whole: Quadratic, control: Control, start: Result) -> None:
        self._whole, self._control, self._pivots = whole, control, 0
        flow, ranges = whole.flow, whole.slopes * whole.widths
        self._spacing = float(np.median(ranges)) / 3 if len(ranges) else 0.0  # In cost, between the finest cuts.
        self._finest = _FINEST * float(ranges.min(initial=np.inf))
        self._margin = 0.0  # No arc that is left out has a lower reduced cost.
        self._is_vital = _find_vital_arcs(whole)
        flows = np.zeros(len(flow.tails)) if start.flows is None else start.flows
        potentials = np.zeros(len(flow.demands)) if start.potentials is None else start.potentials
        self._arcs: Indices = np.flatnonzero(flows != 0)
        self._near = Point(flows[self._arcs], potentials, start.prices)
        self._best, self._best_arcs = Result("time"), self._arcs
        self._widen(np.inf if start.potentials is None else find_bar(flow, potentials))

    def run(self) -> Result:
        for count in range(_MOST_ROUNDS):
            part = self._part
            guess = self._solve_pooled(part) if count < _POOLED_ROUNDS and part.shared is None else None
            result, basic = guess or self._solve_pieces(part)
            if result.stop == "infeasible" and self._widen(np.inf):
                continue
            if result.stop != "optimal" or result.flows is None or result.potentials is None:
                return self._conclude(result)
            point = Point(result.flows, result.potentials, result.prices)
            is_far = guess is not None and result.pivots > _RESTLESS * len(point.potentials)
            exact = None if is_far else self._finish(part, point, basic)
            if exact:
                self._best, self._best_arcs = Result("optimal", exact.flows, exact.potentials, exact.prices), self._arcs
            self._move_to(part, exact or point)
            can_gain = self._margin <= 0 and self._sift_again(is_forgetful=count < _FORGETFUL_ROUNDS)
            if not can_gain and (exact or (guess is None and self._spacing < self._finest)):
                break
        return self._conclude(Result("optimal"))

    def _solve_pooled(self, part: Quadratic) -> tuple[Result, Indices] | None:
        """A guess, whose flows do not balance."""
        if (pooled := pool_stores(part, self._near, self._spacing)) is None:
            return None
        result, basic = self._solve_flow(*pooled, part.first)
        if result.stop != "optimal" or result.flows is None or result.potentials is None:
            return None
        fills = np.clip(part.find_responses(result.potentials), 0, part.widths)
        return replace(result, flows=np.append(result.flows[: part.first], fills)), basic

    def _solve_pieces(self, part: Quadratic) -> tuple[Result, Indices]:
        """A plan, which is noted as the best so far."""
        pieces, owners, start = cut_pieces(part, self._near, self._spacing)
        if pieces.shared is None:
            result, basic = self._solve_flow(pieces.flow, start, part.first)
        else:
            begin = Result("time", start, prices=self._near.prices)
            result = solve_shared(pieces.flow, pieces.shared, self._control, begin)
            self._pivots, basic = self._pivots + result.pivots, owners[:0]
        if result.flows is not None:
            flows = np.minimum(np.bincount(owners, result.flows, len(self._arcs)), part.flow.capacities)
            self._best = result = replace(result, flows=flows)
            self._best_arcs = self._arcs
        return result, basic

    def _solve_flow(self, flow: Flow, start: Floats, first: int) -> tuple[Result, Indices]:
        """Also gives the basis's arcs before `first`."""
        simplex = NetworkSimplex(flow, start)
        result = simplex.solve(self._control)
        self._pivots += result.pivots
        return result, np.extract(simplex.tree_arcs < first, simplex.tree_arcs)

    def _finish(self, part: Quadratic, point: Point, basic: Indices) -> Point | None:
        if part.shared is None:
            return level_trees(part, basic, point)
        return meet_conditions(part, part.shared, point.flows, self._control)

    def _move_to(self, part: Quadratic, point: Point) -> None:
        """A flow that reached the last cut doubles the spacing."""
        moves = np.abs(point.flows - self._near.flows)[part.first :] * part.slopes
        self._spacing = float(np.clip(moves.max(initial=0) / 2, self._spacing / 8, self._spacing * 2))
        self._margin -= float(np.ptp(point.potentials - self._near.potentials))
        self._near = point

    def _sift_again(self, *, is_forgetful: bool) -> bool:
        bar = min(find_bar(self._whole.flow, self._near.potentials), 4 * self._spacing or np.inf)
        return self._sift(bar, (self._near.flows != 0) | (not is_forgetful))

    def _sift(self, bar: float, is_kept: Mask) -> bool:
        """Chooses the next round's arcs. Says whether any that is not kept from this round's would gain."""
        chosen, kept = self._is_vital.copy(), self._arcs[is_kept]
        chosen[kept] = True
        self._arcs, can_gain = sift_arcs(self._whole.flow, self._near.potentials, bar, chosen)
        self._part, flows = self._whole.take(self._arcs), np.zeros(len(self._arcs))
        flows[np.searchsorted(self._arcs, kept)] = self._near.flows[is_kept]
        self._near, self._margin = replace(self._near, flows=flows), bar
        return can_gain

    def _widen(self, bar: float) -> bool:
        """Adds arcs and drops none. Says whether there were any to add."""
        count = len(self._arcs)
        self._sift(bar, np.ones(count, bool))
        self._margin = 0.0  # So that these arcs are sifted as soon as there are better potentials.
        return len(self._arcs) > count

    def _conclude(self, last: Result) -> Result:
        """In the arcs of the whole."""
        if last.cycle is not None:  # It has no sloping arcs, since they have limits.
            return replace(last, cycle=self._arcs[last.cycle])
        if self._best.flows is None:
            return last
        flows = np.zeros(len(self._whole.flow.tails))
        flows[self._best_arcs] = self._best.flows
        return replace(self._best, stop=last.stop, flows=flows, pivots=self._pivots)


def _find_vital_arcs(whole: Quadratic) -> Mask:
    """Those that every round has. With shared limits that is all of them, since their solver sifts for itself."""
    flow = whole.flow
    is_vital: Mask = (flow.tails == len(flow.demands) - 1) & (flow.capacities > 0)
    is_vital[whole.first if whole.shared is None else 0 :] = True
    return is_vital if flow.minimums is None else is_vital | (flow.minimums != 0)
