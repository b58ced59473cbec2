"""Opening, closing and swapping sites. The flows for each set of sites are solved from the last set's basis."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fuzzyfreight._typing import Floats, Mask

from ....arrays import sum_by
from ...shared import sum_loads
from ..bounds.lagrangian import Guide
from ..incumbent import Incumbent
from ..slopes import Linearisation

_CLOSINGS_TRIED = 2
_MOST_FAILURES = 3
_NO_PLAN = (math.inf, math.inf)


class _Layout(NamedTuple):
    score: tuple[float, float]
    """How many sites are open beyond the quota, and the cost."""
    is_open: Mask
    throughputs: Floats


class Sites:
    """`flows` are those of the best set so far. They may yet break rules of the lanes, such as single sourcing."""

    def __init__(self, best: Incumbent, linear: Linearisation, guide: Guide, rng: np.random.Generator) -> None:
        self._best, self._linear, self._rng, self._sites = best, linear, rng, best.design.sites
        columns = len(best.design.capacities) + self._sites
        self._levels, self._regrets, self._bound = guide.levels[columns], guide.regrets[columns], guide.bound
        self._ranking = np.lexsort((self._regrets, -self._levels.round(2)))
        self._slopes = linear.slopes.copy()
        self._slopes[self._sites] = 0
        self._seen: dict[bytes, _Layout] = {}
        self._score, self._deadline = _NO_PLAN, math.inf
        self._thresholds = np.full(len(self._sites), 0.5)
        self.flows: Floats | None = None

    def search(self, deadline: float) -> None:
        """Descends from the relaxation's sites, rounded at a half and then at random, until that stops paying."""
        self._deadline, first, failures = deadline, self._score, 0
        while len(self._sites) and failures < _MOST_FAILURES and not self._best.is_finished(deadline):
            before = self._score
            self._descend(self._round_levels())
            if not self._best.is_finished(deadline):  # Otherwise the next search retraces this descent and goes on.
                self._thresholds = self._rng.random(len(self._sites))
            failures = 0 if self._score < before else failures + 1
        if self._score < first and self.flows is not None:
            self._best.settle(self.flows)  # Over all arcs.

    def list_rivals(self, deadline: float) -> Iterator[Mask]:
        """The sets that would beat the best plan if the lanes had no rules, the cheapest first. Seeks more between."""
        best, given = self._best, set[bytes]()
        while not best.is_finished(deadline):
            left = (each for each in self._seen.values() if each.is_open.tobytes() not in given)
            rival = min(left, key=lambda each: each.score, default=None)
            if rival is None or rival.score >= (0, best.value - 1e-9 * best.size):
                return
            given.add(rival.is_open.tobytes())
            begun = best.control.elapsed
            yield rival.is_open
            self.search(min(deadline, best.control.elapsed + (best.control.elapsed - begun) / 4))

    def _round_levels(self) -> _Layout:
        """Opens the sites that the relaxation opens this far, and more in its order until they are enough."""
        is_open, more = self._levels > self._thresholds, 1
        while (layout := self._evaluate(is_open)).score == _NO_PLAN and not is_open.all():
            is_open[self._ranking[~is_open[self._ranking]][:more]] = True
            more += 1
        return layout

    def _descend(self, layout: _Layout) -> None:
        """Tries the sites in turn, until none of them leads to a better set."""
        place = idle = 0
        while idle < len(self._sites) and not self._best.is_finished(self._deadline):
            site = self._ranking[place % len(self._sites)]
            found = self._toggle(layout, site) if layout.is_open[site] else self._bring_in(layout, site)
            layout, idle = (found, 0) if found.score < layout.score else (layout, idle + 1)
            place += 1

    def _bring_in(self, layout: _Layout, site: int) -> _Layout:
        """Opens a site, and then closes those that lose most to it for as long as that pays."""
        if not layout.score[0] and self._regrets[site] > (layout.score[1] - self._bound) / 2:
            return layout
        current = self._toggle(layout, site)
        while current.is_open[site]:
            others = np.flatnonzero(current.is_open & layout.is_open)
            kept = current.throughputs[others] / layout.throughputs[others]
            trials = [self._toggle(current, other) for other in others[np.argsort(kept)[:_CLOSINGS_TRIED]]]
            found = min([current, *trials], key=lambda each: each.score)
            if found is current:
                break
            current = found
        return current

    def _toggle(self, layout: _Layout, site: int) -> _Layout:
        return self._evaluate(layout.is_open ^ (np.arange(len(self._sites)) == site))

    def _evaluate(self, is_open: Mask) -> _Layout:
        key, best, switches = is_open.tobytes(), self._best, self._best.design.switches
        if key in self._seen:
            return self._seen[key]
        closed = np.zeros(len(switches.costs), bool)
        closed[self._sites] = ~is_open
        layout = _Layout(_NO_PLAN, is_open.copy(), np.ones(len(is_open)))
        if best.is_finished(self._deadline):
            return layout
        if (flows := self._linear.solve(self._slopes, closed).flows) is not None:
            throughputs = sum_by(switches.owners, sum_loads(switches.loads, flows), len(closed))[self._sites]
            counts = np.zeros(len(closed))
            counts[self._sites] = throughputs > 0
            score = float(best.design.count_excess(counts).sum()), best.design.price(flows)
            layout = _Layout(score, throughputs > 0, throughputs)
            if score < self._score:
                self._score, self.flows = score, flows
                best.offer(flows)
        self._seen[key] = layout
        return layout
