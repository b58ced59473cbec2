"""The simplex one pivot at a time, by the textbook's rule, for methods that show or follow each step."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight._typing import Indices

from ...formulation.tableau import Tableau
from ...plans import Plan, Potentials
from .basis import Basis
from .kernels.layout import ARTIFICIAL, FULL
from .kernels.simplex import join_parts, run_pivots
from .reading import find_misplaced, read_flows, read_plan
from .scaling import scale_tableau
from .starting import order_for_replanting

_TIE = 2.0**-40  # Of the largest cost: reduced costs closer than this differ only by the rounding of decimals.


@dataclass(frozen=True)
class Pivot:
    """One pivot. An arc is a lane's number, -1 - i for source i's surplus, or -2 - m - j for j's shortage.

    `loop` starts at the entering arc, and gives each arc with +1 if it gains `quantity` and -1 if it loses it.
    """

    entering: int
    leaving: int
    reduced_cost: float
    quantity: float
    loop: tuple[tuple[int, int], ...]


class Modi:
    """MODI from a given plan: the most negative reduced cost enters, and of equals the first, row by row.

    It cannot cycle, since the tree stays strongly feasible. A degenerate plan is first completed with empty lanes,
    cheapest first where the tree's invariant allows. Each step prices every lane, so this is for small tables; it
    compares costs to about 12 digits of the largest, so prove the end result with `optimise(tableau, start=plan)`.
    """

    def __init__(self, tableau: Tableau, plan: Plan) -> None:
        self._tableau = tableau
        table = scale_tableau(tableau)
        self._balanced = tableau.balanced
        if self._balanced:  # A balanced table has no dummy line.
            table.slack_costs[:] = ARTIFICIAL
        self._basis = Basis(table)
        self._basis.plant(order_for_replanting(tableau, plan))
        self._tie = _TIE * float(np.abs(np.rint(tableau.costs * table.cost_scale)).max())
        if self._balanced and not find_misplaced(self._basis, self._basis.read_flows()).any():
            self._complete()

    def read_plan(self) -> Plan:
        return read_plan(self._tableau, self._basis, read_flows(self._basis))

    def list_basic_arcs(self) -> Indices:
        """The arcs in the basis, empty ones included."""
        tree = self._basis.tree
        real = tree.cost != ARTIFICIAL
        real[self._basis.root] = False
        return np.sort(tree.arc[real])

    def read_potentials(self) -> Potentials:
        """In a balanced table the first source's is 0; otherwise the dummy line's is."""
        potentials, root = self._basis.read_potentials(), self._basis.root
        values = (potentials - (potentials[0] if self._balanced else 0)) / self._basis.table.cost_scale
        return Potentials(values[:root] + 0.0, 0.0 - values[root + 1 :])

    def step(self) -> Pivot | None:
        """Makes the next pivot, or returns None at the optimum."""
        basis = self._basis
        arcs = basis.list_arcs()
        gains = basis.price(basis.read_potentials(), arcs)
        if not gains.min() < -self._tie:
            return None
        tied = arcs[gains <= gains.min() + self._tie]
        entering = int(tied[tied >= 0].min() if (tied >= 0).any() else tied.max())
        return self._pivot(entering, float(gains.min()) / basis.table.cost_scale)

    def _pivot(self, entering: int, gain: float) -> Pivot:
        basis, shortlist = self._basis, self._basis.shortlist(np.array([entering]))
        tree, table = basis.tree, basis.table
        direction, tail, head = int(shortlist.state[0]), int(shortlist.tail[0]), int(shortlist.head[0])
        rising, falling = self._trace_path(head), self._trace_path(tail)
        while rising and falling and rising[-1] == falling[-1]:
            del rising[-1], falling[-1]
        loop = [(entering, direction)]
        loop += [(int(tree.arc[node]), direction if node < basis.root else -direction) for node in rising]
        loop += [(int(tree.arc[node]), -direction if node < basis.root else direction) for node in falling[::-1]]
        forwards, backwards = (falling, rising) if direction == FULL else (rising, falling)
        amount = min([int(shortlist.capacity[0]), *tree.room_up[forwards], *tree.room_down[backwards]])
        basis.pivots += run_pivots(tree, shortlist, table.states, basis.root, 1, 1, 0, 1)[0]
        return Pivot(entering, int(shortlist.arc[0]), gain * direction, float(amount / table.unit_scale), tuple(loop))

    def _trace_path(self, node: int) -> list[int]:
        path = []
        while node != self._basis.root:
            path.append(node)
            node = int(self._basis.tree.parent[node])
        return path

    def _complete(self) -> None:
        """Joins the plan's separate parts: each hangs by an empty lane from its top source to a part already joined."""
        basis, lanes = self._basis, self._tableau.lanes
        tree, root = basis.tree, basis.root
        tops = np.flatnonzero(tree.parent[:root] == root)
        if len(tops) == 1:
            return
        part = np.where(tree.parent == root, np.arange(len(tree.parent)), tree.parent)
        while not np.array_equal(part, higher := part[part]):
            part = higher
        candidates = lanes.list_open()
        sources, destinations = lanes.find_ends(candidates)
        usable = (tree.parent[sources] == root) & (part[root + 1 + destinations] < root)
        if len(basis.table.states):
            usable &= basis.table.states[candidates] > 0
        candidates = candidates[usable][np.argsort(self._tableau.costs[candidates[usable]], kind="stable")]
        joined_to = {int(top): int(top) for top in tops}

        def find_leader(top: int) -> int:
            while joined_to[top] != top:
                joined_to[top] = joined_to[joined_to[top]]
                top = joined_to[top]
            return top

        joints = []
        sources, destinations = lanes.find_ends(candidates)
        for lane, source, top in zip(
            candidates.tolist(), sources.tolist(), part[root + 1 + destinations].tolist(), strict=True
        ):
            if joined_to[source] == source and (other := find_leader(top)) != source:
                joined_to[source] = other
                joints.append(lane)
        join_parts(tree, basis.shortlist(np.array(joints, np.int64)), root)
