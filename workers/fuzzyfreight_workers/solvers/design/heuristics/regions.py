"""Large neighbourhood search: HiGHS plans one region of the network afresh, while the rest stays as it is."""

from __future__ import annotations

import math

import numpy as np

from fuzzyfreight._typing import Floats, Mask

from ..branching import Branching, Case
from ..design import Design
from ..incumbent import Incumbent

FIRST_ARCS, _GROWTH = 150, 1.2
_OPTIONS = {"time_limit": 1.0, "mip_max_nodes": 200, "mip_allow_restart": False, "mip_pscost_minreliable": 2}


class Regions:
    """Regions grow while HiGHS finishes them and gains nothing, and shrink when it cannot finish."""

    def __init__(self, best: Incumbent, branching: Branching, candidates: Mask, rng: np.random.Generator) -> None:
        self._best, self._branching, self._candidates, self._rng = best, branching, candidates, rng
        self._size, self._credit = float(FIRST_ARCS), 0.0
        self.is_exhausted = False
        """Whether a region has grown to hold every candidate."""

    def search(self, patience: float, deadline: float) -> None:
        """Until so many seconds have brought no better plan. Time overdrawn is taken from the next search."""
        best = self._best
        self._credit += patience
        while self._credit > 0 and best.flows is not None and not best.is_finished(deadline):
            begun = best.control.elapsed
            before, usable = best.value, self._candidates | (best.flows > 0)
            if self._size >= usable.sum():
                self.is_exhausted = True
                return
            region = _choose_region(best.design, best.flows, usable, int(self._size), self._rng)
            answer = self._branching.search(self._hold_outside(region, best.flows), -math.inf, _OPTIONS)
            is_better = best.value < before - 1e-9 * best.size
            self._credit = max(self._credit, patience) if is_better else self._credit - (best.control.elapsed - begun)
            self._size *= 1 / _GROWTH if answer.stop == "limit" else 1 if is_better else _GROWTH

    def assign(self, is_open: Mask) -> None:
        """Plans all the candidate lanes afresh for just these sites."""
        best, case, arcs = self._best, self._branching.reduce(), len(self._candidates)
        case.upper[:arcs][~self._candidates] = case.lower[:arcs][~self._candidates]
        case.lower[arcs + best.design.sites] = case.upper[arcs + best.design.sites] = is_open
        self._branching.search(case, -math.inf, _OPTIONS, must_gain=True)

    def _hold_outside(self, region: Mask, flows: Floats) -> Case:
        design, case = self._best.design, self._branching.reduce()
        loads, is_touched = design.switches.loads, np.zeros(len(design.switches.costs), bool)
        is_touched[design.switches.owners[loads.rows[region[loads.arcs]]]] = True
        is_free, point = np.append(region, is_touched), np.append(flows, design.count_switches(flows))
        return Case(np.where(is_free, case.lower, point), np.where(is_free, case.upper, point))


def _choose_region(design: Design, flows: Floats, usable: Mask, size: int, rng: np.random.Generator) -> Mask:
    """The usable arcs nearest to a random one that is used, where arcs have random lengths and used ones are short."""
    flow, loads, root = design.program.flow, design.switches.loads, len(design.program.flow.demands) - 1
    inner = np.flatnonzero(usable & (flow.tails != root) & (flow.heads != root))
    lengths = rng.random(len(inner)) * np.where(flows[inner] > 0, 0.3, 1)
    # The arcs of one load, which carry different products, are no distance apart.
    fellows = np.zeros(loads.count, int)
    fellows[loads.rows] = flow.heads[loads.arcs]
    one, other = np.append(flow.tails[inner], flow.heads[loads.arcs]), np.append(flow.heads[inner], fellows[loads.rows])
    lengths = np.append(lengths, np.zeros(len(loads.arcs)))
    one, other, lengths = one[one != other], other[one != other], lengths[one != other]
    distances = np.full(root + 1, math.inf)
    distances[rng.choice(one)] = 0
    for _ in range(20):
        np.minimum.at(distances, one, distances[other] + lengths)
        np.minimum.at(distances, other, distances[one] + lengths)
    distances[root] = 0
    reach = np.where(usable, np.maximum(distances[flow.tails], distances[flow.heads]), math.inf)
    return np.isfinite(reach) & (reach <= float(np.partition(reach, size)[size]))
