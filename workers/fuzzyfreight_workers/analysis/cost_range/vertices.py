"""The greatest optimal cost over a box with few uncertain quantities, by visiting every vertex of its feasible part.

The optimal cost is convex in the quantities, so it peaks at a vertex. Blocked lanes and capacities add vertices to
those that the totals make, so each infeasible case that is met cuts the polytope, until none is left.
"""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ...control import Unproved
from ...verify.proof import require
from .box import Box
from .peak import Peak
from .polytope import Polytope
from .rerouting import Graph, Search, visit

_MOST_VERTICES = 1_500_000
_MOST_RECHECKS = 50
_CASES_AT_ONCE = 4096
_TOLERANCE = 1e-12
_ENDLESS = 2**60


def visit_every_vertex(box: Box, peak: Peak) -> None:
    """Raises `peak` to the greatest cost, and lowers its bound to meet it."""
    tour, polytope = _Tour(box), Polytope(box.widths[box.uncertain])
    if not box.tableau.prices_shortage:
        polytope.cut(np.ones(len(box.uncertain), bool), max(box.headroom, 0), tour.tolerance / 4)
    while (stuck := tour.evaluate(polytope)) is not None:
        cut = polytope.cut(stuck[box.uncertain], _bound_deviation(box, stuck), tour.tolerance / 4)
        require(cut, "a feasible case was called infeasible")
        if len(polytope) > _MOST_VERTICES:
            raise Unproved(f"The count of extreme cases passed {_MOST_VERTICES:,}")
    _confirm(box, polytope, tour, peak)


def _confirm(box: Box, polytope: Polytope, tour: _Tour, peak: Peak) -> None:
    """Each value is the cost of some plan, and so a bound. The dearest vertex's is then proved by the checker."""
    values = np.nan_to_num(polytope.values, nan=-np.inf)
    for _ in range(_MOST_RECHECKS):
        vertex, deviation = int(values.argmax()), np.zeros(len(box.widths))
        deviation[box.uncertain] = polytope.points[vertex]
        if (solved := box.solve_on_edge(deviation, peak.best)) is None:
            return
        peak.offer(solved)
        require(
            solved.value <= values[vertex] + tour.rounding_error + peak.tolerance, "a plan beats the proved optimum"
        )
        values[vertex] = solved.value
        peak.bound_by(float(values.max()))
        if peak.exact:
            return


def _bound_deviation(box: Box, inside: Mask) -> float:
    """Gale's condition, from the data alone: the deviation that these nodes can bear, with all that can reach them."""
    tableau, rows, lanes = box.tableau, box.rows, box.tableau.lanes.list_open()
    sources, destinations = tableau.lanes.find_ends(lanes)
    entering = lanes[~inside[sources] & inside[rows + destinations]]
    leaving = lanes[inside[sources] & ~inside[rows + destinations]]
    most = float(box.easy[:rows][inside[:rows]].sum() - box.easy[rows:][inside[rows:]].sum())
    if len(entering):
        most += np.inf if tableau.capacities is None else float(tableau.capacities[entering].sum())
    return max(most - (0 if tableau.minimums is None else float(tableau.minimums[leaving].sum())), 0)


class _Tour:
    """One plan, in whole units, that follows the vertices."""

    def __init__(self, box: Box) -> None:
        tableau, rows, nodes = box.tableau, box.rows, len(box.easy)
        wanted = float(box.hard[rows:].sum())
        idle = np.maximum(box.hard[:rows] - wanted, 0)  # Supply that is left over in every case.
        need = np.append(idle - box.easy[:rows], box.easy[rows:])
        total = max(float(-need[:rows].sum()), wanted)
        self._box, self._scale = box, 2.0 ** (52 - np.frexp(total)[1])
        self.tolerance = total * max(_TOLERANCE, nodes * 2.0**-49)

        lanes = tableau.lanes.list_open()
        sources, destinations = tableau.lanes.find_ends(lanes)
        floors = np.zeros(len(lanes)) if tableau.minimums is None else tableau.minimums[lanes]
        ceilings = np.inf if tableau.capacities is None else tableau.capacities[lanes]
        need += np.bincount(sources, floors, nodes) - np.bincount(rows + destinations, floors, nodes)
        self._fixed_cost = float(tableau.costs[lanes] @ floors + tableau.surplus_prices @ idle)
        short = np.arange(rows, nodes if tableau.prices_shortage else rows)
        tails = np.concatenate([rows + destinations, np.full(rows, nodes), short])
        heads = np.concatenate([sources, np.arange(rows), np.full(len(short), nodes)])
        costs = np.concatenate([tableau.costs[lanes], tableau.surplus_prices, tableau.shortage_prices[: len(short)]])
        rooms = np.append(np.minimum(ceilings - floors, 4 * total) * self._scale, np.full(rows + len(short), _ENDLESS))
        self._graph = _build_graph(tails, heads, costs, np.rint(rooms), np.rint(need * self._scale), rows)
        self._strain = np.zeros(len(box.uncertain), np.int64)
        self.rounding_error = 10 * self.tolerance * float(np.abs(costs).max()) * min(tableau.shape)
        """How far rounding can move a cost."""

    def evaluate(self, polytope: Polytope) -> Mask | None:
        """Fills in the polytope's values. Stops at an infeasible vertex, and gives the nodes that need too much."""
        graph, nodes, arcs = self._graph, len(self._graph.need), len(self._graph.head) + 1
        via, seen = np.zeros((2, nodes), np.int64)
        search = Search(np.full(nodes, np.inf), via, seen, np.zeros(arcs), np.zeros(arcs, np.int64))
        stuck, costs = np.zeros(nodes, bool), np.empty(_CASES_AT_ONCE)
        places, tolerance = self._box.uncertain.astype(np.int64), int(self.tolerance * self._scale)
        waiting = polytope.list_unvalued(only_maximal=self._box.monotone)
        while len(waiting):
            cases = np.rint(polytope.points[waiting[:_CASES_AT_ONCE]] * self._scale).astype(np.int64)
            done = visit(graph, search, places, self._strain, cases, costs, tolerance, stuck)
            polytope.values[waiting[:done]] = self._fixed_cost + costs[:done] / self._scale
            self._box.prover.control.keep_going(done)
            if stuck.any():
                return stuck[:-1]
            waiting = waiting[done:]
        return None


def _build_graph(tails: Indices, heads: Indices, costs: Floats, rooms: Floats, need: Floats, rows: int) -> Graph:
    """With nothing shipped, and potentials under which no arc has a negative reduced cost."""
    root = len(need)
    potential = np.zeros(root + 1)
    potential[heads[tails == root]] = costs[tails == root]
    potential[rows:root] = -np.inf
    np.maximum.at(potential, tails, potential[heads] - costs)
    both_tails, whole_need = np.column_stack([tails, heads]).ravel(), need.astype(np.int64)
    return Graph(
        np.append(0, np.cumsum(np.bincount(both_tails, minlength=root + 1))).astype(np.int64),
        np.argsort(both_tails, kind="stable").astype(np.int64),
        np.column_stack([heads, tails]).ravel().astype(np.int64),
        np.column_stack([costs, -costs]).ravel(),
        np.column_stack([rooms, 0 * rooms]).ravel().astype(np.int64),
        np.append(whole_need, -whole_need.sum()),
        np.nan_to_num(potential, neginf=0.0),
    )
