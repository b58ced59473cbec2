"""Branch and bound, by HiGHS, on the whole programme or on a part of it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfreight._typing import Floats, Json, Mask

from ...formulation.program import ConvexCosts
from ..highs import Answer, HighsError, Programme, search
from .bounds.lagrangian import Guide
from .incumbent import Incumbent
from .mip import formulate, place_plan, restrict
from .tangents import add_corners

_MOST_IMPLIED_LINKS = 10_000
_TYPICAL_VALUE, _DEAREST = 1e6, 1e13


class Branching:
    """The programme, less what the guide proves to be in no better plan. Its bounds hold for the whole problem."""

    def __init__(self, best: Incumbent, convex: ConvexCosts | None, guide: Guide | None) -> None:
        self._best, self._convex, self._guide = best, convex, guide
        self._links = self._choose_links()
        self.programme = formulate(best.design, convex, self._links)

    def prove(self, **options: Any) -> None:
        """Searches until the gap is closed or a limit is met.

        HiGHS's optimum can be lower than the plan that it stands for. If tangents fell short of a convex cost, more are
        added. If a switch near 0 let goods through, the cases in which it is off and on are searched apart.
        """
        best, arcs = self._best, len(self._best.design.capacities)
        cases, settled = [(best.bound, *self.find_limits())], math.inf
        while cases and not best.is_finished():
            bound, lower, upper = cases.pop()
            elsewhere = min([settled] + [case[0] for case in cases])
            answer = self.search(lower, upper, elsewhere, options)
            if answer.stop == "infeasible" and not self._holds_incumbent(lower, upper):
                bound = math.inf
            elif answer.stop != "optimal":
                return
            bound, is_open = max(bound, answer.bound), False
            if bound < math.inf and not best.is_within(bound):
                flows, counts = answer.columns[:arcs], np.rint(answer.columns[arcs : len(lower)])
                split = self._split(flows, counts, lower, upper) or [(lower, upper)] * self._add_tangents(flows)
                cases += [(bound, *limits) for limits in split]
                is_open = bool(split)
            settled = settled if is_open else min(settled, bound)
            best.raise_bound(min([settled] + [case[0] for case in cases]))

    def find_limits(self) -> tuple[Floats, Floats]:
        """Of the flows and switches. A switch is fixed where its reduced cost is more than the gap."""
        best, design, guide = self._best, self._best.design, self._guide
        lower = np.append(design.minimums, np.zeros(len(design.switches.costs)))
        upper = np.append(design.capacities, design.switches.most)
        if guide is not None and best.flows is not None:
            gap, arcs, links = best.value - guide.bound + 1e-7 * best.size, len(best.flows), design.links
            is_binary = (np.arange(len(upper)) >= arcs) & (upper == 1)
            upper[is_binary & (guide.regrets > gap)] = 0
            lower[is_binary & (guide.reduced_costs < -gap)] = 1
            upper[arcs + links.switches[links.is_exact & (guide.regrets[links.arcs] > gap)]] = 0
        return lower, upper

    def search(self, lower: Floats, upper: Floats, elsewhere: float, options: Json) -> Answer:
        """Offers each plan found within these limits of the flows and switches. Answers in the program's own units.

        `elsewhere` bounds the plans outside the limits.
        """
        best, design, arcs = self._best, self._best.design, len(self._best.design.capacities)
        lower, upper = (
            np.append(part, full[len(part) :])
            for part, full in zip((lower, upper), self.programme.column_limits, strict=True)
        )
        links, loads = design.links, design.switches.loads
        upper[links.arcs[upper[arcs + links.switches] == 0]] = 0
        upper[loads.arcs[upper[arcs + design.switches.owners[loads.rows]] == 0]] = 0
        if (lower > upper).any():
            return Answer("infeasible")
        part, is_free = restrict(self.programme, lower, upper)
        offset = design.program.offset + float(self.programme.costs[~is_free] @ lower[~is_free])
        part, units, money = _scale(part, best.size or abs(best.bound - design.program.offset))

        def take(answer: Answer) -> Answer:
            columns = lower.copy() if len(answer.columns) else answer.columns
            value, bound = offset + money * answer.value, offset + money * answer.bound
            if len(columns):
                columns[is_free] = answer.columns * units
                if value < best.value - 1e-10 * best.size:
                    best.settle(np.rint(columns[arcs : arcs + len(design.switches.costs)]), columns[:arcs])
            if not self._holds_incumbent(lower, upper) or bound <= best.value + 1e-7 * best.size:
                best.raise_bound(min(bound, elsewhere))
            return replace(answer, value=value, bound=bound, columns=columns)

        start = None
        if best.flows is not None and self._holds_incumbent(lower, upper):
            start = place_plan(design, self._convex, best.flows)[is_free] / units

        def watch(event: Answer) -> bool:
            take(event)
            return best.is_finished()

        try:
            return take(search(part, best.control, start, watch, **options))
        except HighsError:
            return Answer("failed")

    def _holds_incumbent(self, lower: Floats, upper: Floats) -> bool:
        if self._best.flows is None:
            return False
        point = np.append(self._best.flows, self._best.design.count_switches(self._best.flows))
        return bool(((point >= lower[: len(point)] * (1 - 1e-9)) & (point <= upper[: len(point)] * (1 + 1e-9))).all())

    def _choose_links(self) -> Mask:
        """An implied link matters only where the relaxation wants its arc, and many of them slow the simplex method."""
        links = self._best.design.links
        implied, chosen = np.flatnonzero(links.is_implied), ~links.is_implied
        if self._guide is not None:
            implied = implied[np.argsort(self._guide.regrets[links.arcs[implied]], kind="stable")]
        chosen[implied[:_MOST_IMPLIED_LINKS]] = True
        return chosen

    def _add_tangents(self, flows: Floats) -> bool:
        """At these flows and the best plan's. Says whether any was new."""
        if (old := self._convex) is None:
            return False
        self._convex = add_corners(add_corners(old, flows), flows if self._best.flows is None else self._best.flows)
        self.programme = formulate(self._best.design, self._convex, self._links)
        return len(self._convex.flows) > len(old.flows)

    def _split(self, flows: Floats, counts: Floats, lower: Floats, upper: Floats) -> list[tuple[Floats, Floats]]:
        """The two cases of the dearest switch that carries more than its count allows, if there is one."""
        design, arcs = self._best.design, len(flows)
        leaks = np.flatnonzero((design.count_switches(np.maximum(flows, 0)) > counts) & (counts < upper[arcs:]))
        if not len(leaks):
            return []
        switch = leaks[np.argmax(design.switches.costs[leaks])]
        more, no_more = lower.copy(), upper.copy()
        more[arcs + switch], no_more[arcs + switch] = counts[switch] + 1, counts[switch]
        return [(lower, no_more), (more, upper)]


def _scale(programme: Programme, size: float) -> tuple[Programme, Floats, float]:
    """The programme in units that suit HiGHS's fixed tolerances, with the unit of each column, and that of money.

    A cost too great to matter is lowered, which keeps a bound true.
    """
    assert programme.whole is not None
    (rows, columns, coefficients), is_fractional = programme.entries, ~programme.whole
    amounts = np.abs(np.concatenate([programme.column_limits[1][is_fractional], programme.row_limits[0]]))
    amounts = amounts[(amounts > 0) & (amounts < math.inf)]
    typical = float(np.median(amounts)) if len(amounts) else 1.0
    units = np.where(is_fractional, 1.0 if 1 <= typical <= 1e4 else 2.0 ** round(math.log2(typical / 100)), 1.0)
    coefficients, row_units = coefficients * units[columns], np.zeros(len(programme.row_limits[0]))
    np.maximum.at(row_units, rows, np.abs(coefficients) * is_fractional[columns])
    row_units[:] = 2.0 ** np.round(np.log2(np.where(row_units > 0, row_units, 1)))
    money = 1.0 if size == 0 or 1e2 <= size <= 1e8 else 2.0 ** round(math.log2(size / _TYPICAL_VALUE))
    scaled = Programme(
        np.minimum(programme.costs * units / money, _DEAREST),
        (programme.column_limits[0] / units, programme.column_limits[1] / units),
        (programme.row_limits[0] / row_units, programme.row_limits[1] / row_units),
        (rows, columns, coefficients / row_units[rows]),
        programme.whole,
    )
    return scaled, units, money
