"""Branch and bound, by HiGHS, on the whole programme or on a part of it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fuzzyfreight._typing import Floats, Json, Mask

from ...formulation.program import ConvexCosts
from ..highs import Answer, search
from .bounds.lagrangian import Guide
from .incumbent import Incumbent
from .mip import formulate, place_plan, restrict
from .scaling import Units
from .tangents import add_corners

_MOST_IMPLIED_LINKS = 10_000
_MOST_DRIFT = 1000
"""How far the value may move from the one for which the unit of money was chosen."""


class Case(NamedTuple):
    """The plans within these limits, which are of the flows and then the switches."""

    lower: Floats
    upper: Floats
    bound: float = -math.inf


class Branching:
    """`flows` are any that keep the linear constraints. They give the sizes of figures until there is a plan."""

    def __init__(self, best: Incumbent, convex: ConvexCosts | None, flows: Floats, guide: Guide | None = None) -> None:
        self._best, self._design, self._convex, self._flows, self._guide = best, best.design, convex, flows, guide
        self._links = self._choose_links()
        self.programme = formulate(best.design, convex, self._links)

    def reduce(self) -> Case:
        """A case that holds the best plan and all better ones: a switch is fixed if changing it costs the whole gap."""
        best, design, guide = self._best, self._design, self._guide
        lower = np.append(design.minimums, np.zeros(len(design.switches.costs)))
        upper = np.append(design.capacities, design.switches.most)
        if guide is not None and best.flows is not None:
            gap, arcs, links = best.value - guide.bound + 1e-7 * best.size, len(best.flows), design.links
            is_binary = (np.arange(len(upper)) >= arcs) & (upper == 1)
            upper[is_binary & (guide.regrets[: len(upper)] > gap)] = 0
            lower[is_binary & (guide.reduced_costs[: len(upper)] < -gap)] = 1
            upper[arcs + links.switches[links.is_exact & (guide.regrets[links.arcs] > gap)]] = 0
        return Case(lower, upper, best.bound)

    def prove(self, **options: Any) -> None:
        """Searches until the gap is closed, or a limit among HiGHS's `options` is met."""
        best, cases, settled = self._best, [self.reduce()], math.inf
        while cases and not best.is_finished():
            case, size = cases.pop(), best.size
            answer = self.search(case, min([settled, *(each.bound for each in cases)]), options)
            if answer.stop == "optimal":
                case = case._replace(bound=max(case.bound, answer.bound))
                again = [] if best.is_within(case.bound) else self._refine(case, answer.columns, size)
                cases, settled = cases + again, settled if again else min(settled, case.bound)
            elif answer.stop != "infeasible" or self._holds_best(case):
                return
            best.raise_bound(min([settled, *(each.bound for each in cases)]))

    def search(self, case: Case, elsewhere: float, options: Json, *, must_gain: bool = False) -> Answer:
        """Offers each plan that HiGHS finds in a case. `elsewhere` bounds the plans outside it."""
        best, design, arcs = self._best, self._design, len(self._flows)
        lower, upper = (limits.copy() for limits in self.programme.column_limits)
        lower[: len(case.lower)], upper[: len(case.upper)] = case.lower, case.upper
        links, loads = design.links, design.switches.loads
        upper[links.arcs[upper[arcs + links.switches] == 0]] = 0
        upper[loads.arcs[upper[arcs + design.switches.owners[loads.rows]] == 0]] = 0
        if (lower > upper).any():
            return Answer("infeasible")
        (part, is_free), size = restrict(self.programme, lower, upper), best.size
        units = Units.from_plan(design, self._flows if best.flows is None else best.flows)
        part, column_units = units.apply(part)
        offset = design.program.offset + float(self.programme.costs[~is_free] @ lower[~is_free])

        def take(answer: Answer) -> Answer:
            value, bound = (offset + units.money * each for each in (answer.value, answer.bound))
            if len(columns := answer.columns):
                columns = lower.copy()
                columns[is_free] = answer.columns * column_units
                if value < best.value - 1e-10 * best.size:
                    best.settle(columns[:arcs], np.rint(columns[arcs : len(case.lower)]))
            # HiGHS has lost its digits if it bounds a plan from above, or if the value has become tiny in its units.
            is_false = bound > best.value + 1e-7 * best.size and self._holds_best(case)
            if is_false or 0 < _MOST_DRIFT * best.size < size:
                bound = -math.inf
            best.raise_bound(min(bound, elsewhere))
            return replace(answer, value=value, bound=bound, columns=columns)

        def watch(event: Answer) -> bool:
            take(event)
            return best.is_finished()

        start = None
        if best.flows is not None and self._holds_best(case):
            start = place_plan(design, self._convex, best.flows)[is_free] / column_units
        elif must_gain:
            options = {**options, "objective_bound": (best.value - offset) / units.money}
        return take(search(part, best.control, start, watch, **options))

    def _refine(self, case: Case, columns: Floats, size: float) -> list[Case]:
        """What to search next when HiGHS's optimum is below the plan that it stands for, if anything can help."""
        flows, counts = np.maximum(columns[: len(self._flows)], 0), np.rint(columns[len(self._flows) : len(case.lower)])
        if not size / _MOST_DRIFT <= self._best.size <= size * _MOST_DRIFT or self._add_tangents(flows):
            return [case]
        # A switch near 0 let goods through, or a truck was a little too full.
        leaks = np.flatnonzero((self._design.count_switches(flows) > counts) & (counts < case.upper[len(flows) :]))
        if not len(leaks):
            return []
        switch = leaks[np.argmax(self._design.switches.costs[leaks])]
        more, no_more = case.lower.copy(), case.upper.copy()
        more[len(flows) + switch], no_more[len(flows) + switch] = counts[switch] + 1, counts[switch]
        return [case._replace(upper=no_more), case._replace(lower=more)]

    def _add_tangents(self, flows: Floats) -> bool:
        """At the best plan's flows, and at these. Says whether any was new."""
        if (old := self._convex) is None:
            return False
        self._convex = add_corners(add_corners(old, flows), flows if self._best.flows is None else self._best.flows)
        self.programme = formulate(self._design, self._convex, self._links)
        return len(self._convex.flows) > len(old.flows)

    def _choose_links(self) -> Mask:
        """An implied link matters only where the relaxation wants its arc, and many of them slow the simplex method."""
        links = self._design.links
        implied, chosen = np.flatnonzero(links.is_implied), ~links.is_implied
        if self._guide is not None:
            implied = implied[np.argsort(self._guide.regrets[links.arcs[implied]], kind="stable")]
        chosen[implied[:_MOST_IMPLIED_LINKS]] = True
        return chosen

    def _holds_best(self, case: Case) -> bool:
        if (flows := self._best.flows) is None:
            return False
        point = np.append(flows, self._design.count_switches(flows))
        return bool(((point >= case.lower * (1 - 1e-9)) & (point <= case.upper * (1 + 1e-9))).all())
